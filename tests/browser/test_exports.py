"""What leaves the page is what was on it, for every card of every view."""

import csv
import io
import json
import re
from functools import cache
from html import unescape
from urllib.parse import parse_qsl

import numpy as np
import pypdfium2
import pytest

import skycore
from skycore.plots.rendering.export import export
from skycore.report import sections
from skycore.saved.review import Review
from skycore_app.page.declared import TABS
from tests.browser import driving as do
from tests.browser.harness import settle
from tests.rounding import assert_same_but_for_rounding

# Nothing is at its default, so that whatever a record leaves out changes the numbers.
STATION = "layout=square&antenna_count=9&spacing_m=3&frequency_mhz=47&lst_hours=5&axis_deg=30&view.polarisation=Y"
PIN = "pin=name%3DWide%26layout%3Dsquare%26antenna_count%3D4%26spacing_m%3D7"
SWEEP = (
    "sweep.quantity=sefd&sweep.values0=30,38&sweep.values1=6,18&sweep.field2=spacing_m&sweep.values2=5,3&view.tab=sweep"
)
# By view: further settings, for as many visits as it takes to show all of its cards.
TRADE = "sky=uniform&station.band=45:50&station.optimiser_shows=trade&station.trade_limits=start free"
BAND = "band.low_mhz=40&band.high_mhz=50&band.frequencies=3"
VISITS = {
    "pair": [
        "view.part=complex&view.unit=kelvin&view.memo=true&view.uniform=false",
        "view.pair_view=cuts&view.layer=product",
        "view.pair_view=time&max_separation_m=20",
    ],
    "wires": ["view.pair_view=wires&antenna=lofar-lba"],
    "station": ["view.sefd_map=max_snr"],
    "hardware": ["coupling=true&ground_temperature_k=290&frequency_mhz=60"],
    "beam": ["station.weights=max_snr&station.cut=across", f"{BAND}&station.beam_over=band"],
    "optimise": ["sky=uniform&station.band=45:50&station.seed=3", TRADE],
    "tune": [f"{BAND}&sky=uniform&antenna=crossed-vee&station.vary=arm%3D1:1.5"],
    "band": [f"{BAND}&band.show=a_over_t", f"{BAND}&band.detail=map"],
    "observe": ["target=Tau A&band.duration_s=600&band.stations=3"],
    "measurement": [
        "measurement.example=true&sky=gsm",
        "measurement.example=true&measurement.show=interferers",
        "measurement.example=true&measurement.show=gains",
        "measurement.example=true&measurement.show=pairs",
        "measurement.example=true&measurement.skies=true&measurement.show=skies",
        "measurement.example=true&measurement.day=true&measurement.show=series&measurement.step=4",
    ],
    "sweep": [SWEEP],
}
VIEWS = {view.NAME: (tab, view) for tab in TABS for view in tab.views if view.CARDS}
_CLIPPED = """() => [...document.querySelectorAll(".card h2")].filter((title) => title.offsetParent && (
    title.scrollWidth > title.clientWidth + 1 || title.scrollHeight > title.clientHeight + 2
    || title.getBoundingClientRect().right > title.closest(".card").getBoundingClientRect().right
)).map((title) => title.textContent)"""


def table(content):
    """Its header, its rows without the record, and the record."""
    header, *rows = csv.reader(io.StringIO(content.decode()))
    assert header[-1] == "provenance"
    return header[:-1], [row[:-1] for row in rows], rows[0][-1]


def assert_same(header, found, expected, card):
    assert len(found) == len(expected), card
    for name, ours, theirs in zip(header, zip(*found, strict=True), zip(*expected, strict=True), strict=True):
        if ours != theirs:
            numbers = [np.array([cell or "nan" for cell in column], float) for column in (ours, theirs)]
            assert_same_but_for_rounding(*numbers, decibels=name.endswith(("(dB)", "(dBi)")), message=f"{card}: {name}")


def click_off_centre(page, card):
    page.locator(f"#{card}-plot").scroll_into_view_if_needed()
    box = page.locator(f"#{card}-plot").bounding_box()
    do.tap(page, box["x"] + 0.6 * box["width"], box["y"] + 0.42 * box["height"])


def opened(visit, name, settings):
    tab, _ = VIEWS[name]
    within = f"&view.{tab.name}_view={name}" if tab.alternatives else ""
    page = visit(f"{STATION}&{PIN}&view.tab={tab.name}{within}&{settings}")
    if settings == TRADE:
        do.press(page, "Show the trade")
        page.get_by_role("button", name="Pick free").wait_for(timeout=120_000)
        settle(page)
        return page
    for action in ("run-sweep", "optimise", "tune"):
        if (form := page.locator(f"[data-action={action}]:visible")).count():
            form.locator("button.primary").click()
            page.locator(f"#card-{VIEWS[name][1].CARDS[0]}").wait_for(timeout=120_000)
            settle(page)
    return page


@pytest.mark.parametrize("name", VIEWS)
def test_every_cards_record_reproduces_its_numbers(visit, name, monkeypatch):
    for module in sections.modules().values():  # the cards of one visit share a review
        monkeypatch.setattr(module, "plots", cache(module.plots))
    view, seen = VIEWS[name][1], set()
    for settings in VISITS.get(name, [""]):
        page = opened(visit, name, settings)
        for card in view.CLICKABLE:
            if page.locator(f"#card-{card}").is_visible():
                click_off_centre(page, card)
        cards = [card for card in view.CARDS if page.locator(f"#card-{card}").is_visible()]
        assert page.evaluate(_CLIPPED) == []
        do.press(page, "Export")
        for card in cards:
            header, rows, record = table(do.download(page, f"{card}-plot.csv"))
            assert all(any(column) for column in zip(*rows, strict=True)), card
            again, expected, _ = table(export(sections.redraw(record), Review(), "csv"))
            assert header == again
            assert_same(header, rows, expected, card)
            # A line without a name is a guide, such as the horizon.
            unnamed = "r.visible && r.glyph.type === 'Line' && r.glyph.tags.includes('apply_ranges') && !r.name"
            assert do.on_figure(page, card, f"figure.renderers.filter((r) => {unnamed}).length") == 0, card
            legend = page.locator(f"#{card}-legend li").all_text_contents()
            assert {line.replace("\u200b", "") for line in do.lines(page, card)} <= set(legend), card
        about = re.search(r"<dc:description>(.*?)<", do.download(page, f"{cards[-1]}-plot.svg").decode())[1]
        assert json.loads(unescape(about))["record"] == record
        seen |= set(cards)
        page.close()
    assert seen == set(view.CARDS)


def test_a_sweeps_slice_records_its_held_spacing_and_polarisation(visit):
    page = opened(visit, "sweep", SWEEP)
    for label, value in (("Spacing (m)", "3"), ("Polarisation", "Y")):
        page.locator("#sweep-slice").get_by_label(label).select_option(label=value)
        settle(page)
    do.press(page, "Export")
    _, rows, record = table(do.download(page, "heat-plot.csv"))
    recorded = dict(parse_qsl(record))
    fields = {
        name: value for name, value in recorded.items() if "." not in name and name not in ("v", "skycore", "pin")
    }
    assert (fields["spacing_m"], recorded["view.polarisation"]) == ("3", "Y")
    for _, frequency_mhz, lst_hours, jansky in rows:
        scenario = skycore.Scenario(**fields).replace(frequency_mhz=frequency_mhz, lst_hours=lst_hours)
        assert float(jansky) == pytest.approx(skycore.sefd(scenario, polarisation="Y").phased_jy, rel=1e-4)


def test_the_report_holds_the_sweep_and_the_measurement_and_prints(visit, tmp_path):
    page = visit(
        "view.tab=sweep&sweep.quantity=curve&sweep.values0=30,38&sweep.field1=none&report.title=Design review&report.notes=Prefer Wide."
    )
    do.press(page, "Run")
    page.locator("#card-lines").wait_for(timeout=120_000)
    do.press(page, "Measurement", "tab")
    do.press(page, "Load a simulated example")
    do.press(page, "Report")
    (tmp_path / "review.html").write_bytes(do.download(page, "review.html"))
    report = visit((tmp_path / "review.html").as_uri(), wait=False)
    report.wait_for_function("window.Bokeh?.documents[0]?.is_idle", timeout=120_000)
    assert {"measurement", "sweep"} == set(
        report.evaluate("[...document.querySelectorAll('section')].map((each) => each.id)")
    )
    assert "could not be computed" not in report.locator("main").inner_text()
    sheets = list(pypdfium2.PdfDocument(report.pdf(format="A4")))
    texts = [sheet.get_textpage().get_text_range().strip().splitlines() for sheet in sheets]
    texts = [[line for line in text if not re.fullmatch(r"\d+ of \d+", line)] for text in texts]
    assert texts[0][0] == "Design review"
    assert "Prefer Wide." in texts[0]
    headings = set(report.locator("h2").all_text_contents())
    assert headings <= {line for text in texts for line in text}
    for sheet, text in zip(sheets, texts, strict=True):
        if text and text[-1] in headings:  # then a row of plots must fit below it
            letters = sheet.get_textpage()
            assert letters.get_charbox(letters.count_chars() - 1)[1] > 200


def test_plots_follow_the_theme_and_bokeh_still_takes_our_savings(visit):
    page = visit("theme=light")
    colour = "Bokeh.index.get_one(figure.below[0]).visuals.major_label_text.get_text_color()"
    light = do.on_figure(page, "curves", colour)
    page.locator("#theme").click()
    assert (light, do.on_figure(page, "curves", colour)) == ("#5a6675", "#9ba7b5")
    assert page.evaluate("Bokeh.require('core/dom').InlineStyleSheet.prototype._update.name") == "unlessSame"
    assert (
        page.evaluate("Bokeh.require('core/visuals/visual').VisualProperties.prototype._get_css_value.name")
        == "remembered"
    )


def test_the_toolbar_takes_clicks_only_on_its_buttons(visit):
    page = visit()
    page.mouse.move(*do.screen_point(page, "curves", 20, 1))
    do.click_plot(page, "curves", 20, 1)  # level with the toolbar
    page.locator("#sky-title", has_text="What correlates at").wait_for()
    do.on_figure(page, "curves", "figure.x_range.setv({start: 5, end: 50})")
    page.locator("#curves-plot").get_by_title("Reset").click()
    assert do.on_figure(page, "curves", "figure.x_range.start") == 0
