"""Three reviews, from a fresh page to the printed report. The first page answers, and nothing later says otherwise."""

import pytest

import skycore
from tests.browser import driving as do
from tests.browser.harness import settle
from tests.browser.reports import numbers, printed


def headed(page, title, notes):
    do.press(page, "Title and notes")
    for label, text in (("Title", title), ("Notes", notes)):
        page.locator("#notes-dialog").get_by_label(label, exact=True).fill(text)
    do.press(page, "Close")


def option(page, name, value):
    box = page.locator(f"[data-field='{name}']:visible")
    box.fill(str(value))
    box.blur()
    settle(page)


def test_two_layouts_over_a_band(visit, tmp_path):
    page = visit("layout=hexagonal&antenna_count=37&diameter_m=30&view.tab=band&band.low_mhz=30&band.frequencies=11")
    do.pin(page, "Hexagonal")
    do.set_field(page, "layout", "random")
    do.pin(page, "Random")
    do.set_field(page, "frequency_mhz", 74)
    do.press(page, "Station", "tab")
    do.press(page, "Hardware", "radio")
    headed(page, "Hexagonal or random?", "The same antennas, in the same circle.")
    page.reload()
    settle(page)
    report = printed(visit, page, tmp_path)

    first, (hexagonal, random) = report.pages[0], report.summary.values()
    assert first.startswith("Hexagonal or random?")
    assert "The same antennas, in the same circle." in first
    assert list(report.summary) == ["Hexagonal", "Random"]
    designs = [skycore.Scenario(layout=name, antenna_count=37, diameter_m=30) for name in ("hexagonal", "random")]
    hexagonal_jy, random_jy = (skycore.band(each, 30, 80, frequencies=11).average_jy for each in designs)
    assert numbers(random["Difference"])[0] == pytest.approx(100 * (random_jy / hexagonal_jy - 1), abs=0.06)
    assert "Hexagonal is the most sensitive" in first
    assert "But the worst sidelobe of Hexagonal" in first
    assert "the ranking holds" in first
    assert list(report.verdicts) == ["summary", "band", "beam_band", "pins", "station", "hardware"]
    assert f"{random['Difference'].strip('+')} more than for Hexagonal" in report.verdicts["band"]
    for name, row in (("Hexagonal", hexagonal), ("Random", random)):
        assert f"{row['Worst sidelobe']} for {name}" in report.verdicts["beam_band"]
    assert any(f"Over the band and the day, the difference is {random['Difference']}" in each for each in report.pages)
    assert any("The hardware, at 74 MHz and sky time 18.0 h" in each for each in report.pages)


def test_an_antennas_height_against_a_requirement(visit, tmp_path):
    page = visit("antenna=crossed-vee&layout=random&antenna_count=16&view.tab=band&band.low_mhz=40&band.frequencies=5")
    do.press(page, "Requirement…")
    page.get_by_label("Requirement's table").fill("40 to 80 MHz, 250 kJy")
    do.press(page, "Apply")
    for name, height_m in (("Low", 0.5), ("High", 1.3)):
        page.locator("#field-symbols").evaluate("(field) => field.closest('details').open = true")
        page.get_by_label("tip_height, typed").fill(str(height_m))
        page.keyboard.press("Enter")
        settle(page)
        do.pin(page, name)
    headed(page, "Is a higher antenna better?", "It must reach 250 kJy at all times.")
    report = printed(visit, page, tmp_path)

    station = skycore.Scenario(antenna="crossed-vee", layout="random", antenna_count=16)
    for name, height_m in (("Low", 0.5), ("High", 1.3)):
        band = skycore.band(station.replace(symbols={"tip_height": height_m}), 40, 80, frequencies=5)
        margin_db = band.margin("40 to 80 MHz, 250 kJy").db
        assert numbers(report.summary[name]["Margin"])[0] == pytest.approx(margin_db, abs=0.011)
        assert report.summary[name]["Margin"] in report.pages[0]
    assert "Low is the most sensitive" in report.pages[0]
    assert "The requirement is met by Low, and missed by High." in report.pages[0]
    assert "High · tip_height: 1.3 m" in report.pages[0]
    assert "more than for Low" in report.verdicts["band"]
    assert list(report.verdicts) == ["summary", "band"]


def test_rs509s_commissioning(visit, shared, tmp_path):
    page, folder = visit(), shared / "measured/lofar-rs509"
    do.press(page, "Measurement", "tab")
    do.upload(page, "measurement.files", None, folder / "20170621_072634_sb350_xst.dat")
    do.upload(page, "measurement.calibration", None, folder / "CalTable-509-LBA_SPARSE_EVEN-10_90.dat")
    do.press(page, "Use real LOFAR hardware")
    headed(page, "Does the station work?", "One matrix, with its calibration table.")
    on_page = page.locator("#measurement-verdict .verdict").inner_text()
    report = printed(visit, page, tmp_path)

    first = report.pages[0]
    assert list(report.verdicts) == ["measurement"]
    assert report.verdicts["measurement"] == on_page
    assert on_page in first
    assert all(
        words in first for words in ("RS509", "68.359 MHz", "sees the sky that is predicted", "calibrated scale")
    )
    assert not any("38 MHz" in each or "35° N" in each for each in report.pages)
