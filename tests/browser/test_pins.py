"""Pins as designs, which follow the conditions."""

import pytest

import skycore
from skycore.saved.review import Review
from skycore.saved.scenario_file import to_toml
from tests.browser import driving as do
from tests.browser.harness import settle

HEXAGONAL = skycore.Scenario(layout="hexagonal", antenna_count=19)


def rows(page):
    return page.locator("#pins tbody th").all_inner_texts()


def follows(page):
    return page.get_by_role("switch", name="Follow the conditions")


def test_new_pins_follow_on_station_and_band_but_not_on_pair(visit):
    page = visit("layout=hexagonal&antenna_count=19&view.tab=station&view.station_view=beam")
    do.pin(page, "Hexagonal")
    do.set_field(page, "layout", "random")
    do.pin(page, "Random")
    do.set_field(page, "frequency_mhz", 100)
    assert rows(page) == ["Hexagonal", "Random"]
    assert list(do.lines(page, "beam-cut")) == ["Phased", "Max-SNR", "Hexagonal, phased"]
    width_deg = skycore.beam(HEXAGONAL.replace(frequency_mhz=100)).width_deg
    assert f"{width_deg:.3g}°" in page.locator("#pins tbody tr").first.inner_text()

    do.press(page, "Across the band", "radio")
    assert list(do.lines(page, "beam-lobes")) == ["Hexagonal", "Random"]
    at_top = [skycore.beam(HEXAGONAL.replace(frequency_mhz=100), polarisation=feed) for feed in "XY"]
    highest_db = max(each.peak_sidelobe_db for each in at_top)
    assert do.lines(page, "beam-lobes")["Hexagonal"][-1] == pytest.approx(highest_db, abs=0.01)
    mean_deg = sum(each.width_deg for each in at_top) / 2
    assert do.lines(page, "beam-width")["Hexagonal"][-1] == pytest.approx(mean_deg, rel=1e-3)

    do.press(page, "Pair", "tab")
    assert not follows(page).is_checked()
    assert rows(page) == ["Current", "Hexagonal", "Random"]
    do.press(page, "Band", "tab")
    do.press(page, "Restore Hexagonal")
    assert page.get_by_label("Frequency, typed").input_value() == "100"

    other = visit(do.copied_link(page))
    assert follows(other).is_checked()
    do.press(other, "Station", "tab")
    do.press(other, "Sensitivity", "radio")
    follows(other).uncheck()
    settle(other)
    assert rows(other) == ["Current", "Hexagonal", "Random"]
    assert "38 MHz" in other.locator("#pins").inner_text()


def test_a_link_from_before_the_switch_keeps_its_pins_as_they_were(visit):
    page = visit(
        "v=1&layout=square&antenna_count=9&frequency_mhz=60&view.tab=station&pin=name%3DOld%26layout%3Dsquare%26antenna_count%3D9"
    )
    do.pin(page, "New")
    assert not follows(page).is_checked()
    assert rows(page) == ["Old", "New"]
    assert "38 MHz" in page.locator("#pins").inner_text()


def test_how_pins_are_compared_comes_and_goes_with_them(visit):
    page = visit("layout=square&antenna_count=4&view.tab=station")
    do.pin(page, "Mine")
    do.upload(page, "scenario", "bare.toml", to_toml(Review(HEXAGONAL, settings=(("view.tab", "station"),))).encode())
    assert (rows(page), follows(page).is_checked()) == (["Current", "Mine"], True)
    do.upload(page, "scenario", "old.toml", to_toml(Review(HEXAGONAL).pinned("Old", HEXAGONAL)).encode())
    assert (rows(page), follows(page).is_checked()) == (["Old"], False)


def test_the_beam_across_a_reversed_band_says_why_and_its_command_is_at_transit(visit):
    across = "view.tab=station&view.station_view=beam&station.beam_over=band&band.low_mhz=90&band.high_mhz=30"
    page = visit(f"layout=square&antenna_count=4&target=0,15&lst=12&{across}")
    assert page.locator("main .error:visible").count() == 1
    assert page.get_by_role("radio", name="This frequency").is_visible()
    page.locator("#beam-across input").first.fill("20")
    page.keyboard.press("Enter")
    settle(page)
    assert page.locator("main .error:visible").count() == 0
    assert "--pointing 180,70" in page.locator("#command").text_content()
