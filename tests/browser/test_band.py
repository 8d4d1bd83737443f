"""The Band tab."""

import numpy as np
import pytest

import skycore
from skycore import Scenario
from skycore.report.words.band import budget_verdict
from tests.browser import driving as do
from tests.browser.harness import settle

SMALL = "view.tab=band&layout=square&antenna_count=9&band.frequencies=7"
SCENARIO = Scenario(layout="square", antenna_count=9)


def test_it_fills_in_follows_the_controls_and_compares_pins(visit):
    page = visit(SMALL)
    expected = skycore.band(SCENARIO, frequencies=7)
    assert do.lines(page, "band-frequency")["Mean"] == pytest.approx(expected.day_average_jy, rel=1e-4)
    do.press(page, "Show the map")
    assert do.image(page, "band-map") == pytest.approx(expected.sefd_jy.ravel(), rel=1e-4)
    do.press(page, "Go to the best")
    assert f"lst_hours={expected.best_lst_hours:g}" in do.copied_link(page)

    do.pin(page, "Close")
    do.set_field(page, "spacing_m", 8)
    wider = skycore.band(SCENARIO.replace(spacing_m=8), frequencies=7)
    page.locator("#pins", has_text="%").wait_for()  # the difference, once both bands are whole
    settle(page)
    assert do.lines(page, "band-frequency")["Close"] == pytest.approx(expected.day_average_jy, rel=1e-4)
    assert do.lines(page, "band-time")["Current"][:-1] == pytest.approx(wider.band_average_jy, rel=1e-4)
    change = f"{wider.average_jy / expected.average_jy - 1:+.1%}".replace("-", "−")
    assert change in page.locator("#pins").inner_text()
    assert (
        f"{change[1:]} {'more' if '+' in change else 'less'} than for Close"
        in page.locator("#band .verdict:visible").inner_text()
    )
    assert "14 m across" in page.locator("#band-notes").inner_text()

    page.get_by_label("A/T", exact=True).click()
    settle(page)
    assert do.image(page, "band-map") == pytest.approx(wider.a_over_t_m2_per_k.ravel(), rel=1e-4)


def test_a_requirement_is_typed_mended_opened_and_shared(visit):
    page = visit(f"{SMALL}&target=Tau A")
    assert np.isnan(do.lines(page, "band-time")["Band average"][90])
    do.press(page, "Requirement…")
    page.locator("#requirement-dialog textarea").fill("30 <b>12</b> 5")
    do.press(page, "Apply")
    assert "Line 1, '30 <b>12</b> 5'" in page.locator("#band-required").inner_text()
    do.press(page, "Mend the requirement…")
    do.upload(page, "band.requirement_file", "needs.csv", "MHz;kJy\n30;0,5\n70;0,5\n".encode("utf-16"))
    assert "0,5" in page.locator("#requirement-dialog textarea").input_value()
    do.press(page, "Apply")
    other = visit(do.copied_link(page))
    assert "met nowhere in 30 to 70 MHz" in other.locator("#band-required").inner_text()
    assert np.nanmax(do.lines(other, "band-frequency")["Requirement"]) == pytest.approx(500)


def test_the_budget_says_what_limits_each_end(visit):
    page = visit(f"{SMALL}&antenna=lwa&ground_temperature_k=290")
    expected = skycore.band(SCENARIO.replace(antenna="lwa", ground_temperature_k=290), frequencies=7)
    drawn = do.lines(page, "band-budget")
    assert drawn.pop("Mean SEFD") == pytest.approx(do.lines(page, "band-frequency")["Mean"])
    assert np.array([*drawn.values()]) == pytest.approx(np.array([*expected.day_budget_jy.values()]), rel=1e-4)
    assert page.locator("#band-budget-hint").inner_text() == budget_verdict(expected)
    do.press(page, "Export")
    assert b"Receiver" in do.download(page, "band-budget-plot.csv")
    page.keyboard.press("Escape")
    do.click_plot(page, "band-budget", 60, drawn["Diffuse sky"][4])
    assert "frequency_mhz=60" in do.copied_link(page)


def test_a_requirement_gives_each_pin_its_margin(visit):
    page = visit(f"{SMALL}&band.requirement=30-70 MHz, 300 kJy")
    do.pin(page, "Close")
    do.set_field(page, "spacing_m", 8)
    page.locator("#pins", has_text="%").wait_for()
    for required in ("30-70 MHz, 300 kJy", "40-60 MHz, 900 kJy"):
        do.press(page, "Requirement…")
        page.locator("#requirement-dialog textarea").fill(required)
        do.press(page, "Apply")
        margins = (
            skycore.band(each, frequencies=7).margin(required) for each in (SCENARIO.replace(spacing_m=8), SCENARIO)
        )
        said = [f"{each.db:.2f}".replace("-", "−") for each in margins]
        assert said[0] in page.locator("#band-figures .figures > div").last.inner_text()
        for row, margin in zip(page.locator("#pins tbody tr").all_text_contents(), said, strict=True):
            assert f"{margin} dB" in row
    assert page.evaluate("[...document.querySelectorAll('html, main')].every((e) => e.scrollHeight <= e.clientHeight)")


def test_an_observation(visit):
    page = visit(f"{SMALL}&target=Tau A&lst_hours=4")
    page.get_by_label("Observation", exact=True).click()
    page.get_by_label("Duration").fill("10 min")
    page.keyboard.press("Enter")
    settle(page)
    expected = skycore.observe(SCENARIO.replace(target="Tau A", lst_hours=4), 1, 600)
    assert do.lines(page, "observe-noise")["Current"][:-1] == pytest.approx(expected.day_noise_jy, 1e-4, nan_ok=True)
    assert "--duration 600" in page.locator("#command").text_content()


def test_stokes_i_is_shown_pinned_and_shared(visit):
    page = visit(f"{SMALL}&pointing=45,40")
    pointed = SCENARIO.replace(pointing_deg=(45, 40))
    page.get_by_label("I", exact=True).locator("visible=true").click()
    settle(page)
    expected = skycore.band(pointed, frequencies=7, polarisation="I")
    assert do.lines(page, "band-frequency")["Mean"] == pytest.approx(expected.day_average_jy, rel=1e-4)
    do.pin(page, "Nine")
    other = visit(do.copied_link(page).replace("view.tab=band", "view.tab=station"))
    assert "Stokes I SEFD" in other.locator("#station-figures").inner_text()
    drawn = do.lines(other, "zenith")
    assert drawn["Phased"][0] == pytest.approx(skycore.sefd(SCENARIO).stokes_i_jy, rel=1e-4)
    do.set_field(other, "spacing_m", 8)
    assert do.lines(other, "zenith")["Nine, phased"] == pytest.approx(drawn["Phased"], rel=1e-4)
    other.get_by_label("Beam", exact=True).locator("visible=true").click()
    other.locator("#beam-figures", has_text="Showing X").wait_for()


def test_a_measured_table_is_laid_over_for_its_own_conditions(visit):
    page = visit(SMALL)
    table = "LST: 9.5 h\nPolarisation: Y\nCredit: <b>Night</b> 3\nMHz;kJy;error\n38;91,5;8\n74;64;5"
    do.press(page, "Measured…")
    do.upload(page, "band.measured_file", "night.csv", table.encode("utf-16"))
    do.press(page, "Apply")
    page.locator("#band-measured", has_text="times it").wait_for()
    assert "<b>Night</b> 3. The table gives no pointing" in page.locator("#band-measured").inner_text()
    do.set_field(page, "lst_hours", 2)
    other = visit(do.copied_link(page))
    expected = skycore.band(SCENARIO, frequencies=2).beside_measured(table).predicted_jy
    for each in (page, other):
        each.locator("#band-measured", has_text="times it").wait_for()
        settle(each)
        assert do.lines(each, "band-frequency")["Ours, like for like"] == pytest.approx(expected, rel=1e-4)
        assert each.locator("#band-frequency-title").inner_text().endswith(", Y")

    do.press(other, "Measured…")
    do.press(other, "The published SEFD of LOFAR's outer low band")
    other.locator("#band-measured", has_text="not the station that was measured").wait_for()
    assert "van Haarlem" in other.locator("#band-measured").inner_text()
    do.press(other, "Requirement…")
    do.press(other, "SKA-Low's zenith requirement")
    assert "met nowhere in 50 to 80 MHz" in other.locator("#band-required").inner_text()


def test_a_table_that_this_station_cannot_see_offers_its_own(visit):
    page = visit("view.tab=band&layout=square&antenna_count=9&band.frequencies=2&band.measured=mwa")
    page.locator("#band-measured", has_text="below the horizon").wait_for()
    do.press(page, "Use that station")
    page.locator("#band-measured", has_text="times it").wait_for()
    assert "not the station" not in page.locator("#band-measured").inner_text()
