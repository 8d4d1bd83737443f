import re
from datetime import date
from html import unescape

import pytest

from skycore import InputError, Scenario, band, sweep
from skycore.design.observing import band_setup
from skycore.plots.rendering import contents
from skycore.plots.rendering.export import record
from skycore.report import document, sections
from skycore.report.assumptions import assumptions
from skycore.report.summary import summary
from skycore.saved.review import Review
from skycore.saved.scenario_file import to_toml
from skycore.support.files import UserFile

SMALL = Scenario(layout="square", antenna_count=9, spacing_m=3)


@pytest.fixture(autouse=True)
def _no_printed_plots(monkeypatch):
    """They take most of a report's time, and the browser's test prints them."""
    monkeypatch.setattr(document, "picture", lambda *_, **__: b"")


def headings(html, level=2):
    return [unescape(each) for each in re.findall(rf"<h{level}>(.*?)</h{level}>", html.partition("</main>")[0])]


@pytest.mark.slow
def test_a_report_has_its_title_date_notes_and_each_different_layout():
    review = Review(SMALL).pinned("Wide", SMALL.replace(spacing_m=6)).pinned("High", SMALL.replace(frequency_mhz=60))
    html = document.report_html(
        review.with_settings({"report.title": "<b>Q3</b>", "report.notes": "1 < 2\nNext"}), {"station": True}
    )
    assert headings(html, 1) == ["<b>Q3</b>"]
    assert "<b>Q3" not in html
    assert "1 &lt; 2\nNext" in html
    assert f'datetime="{date.today().isoformat()}"' in html
    assert headings(html)[:5] == ["Notes", "Summary", "The band and the day", "The beam across the band", "The layouts"]
    assert "The stations compared, each at its own frequency and sky time" in headings(html)
    assert any(each.startswith("The station, at 38 MHz and sky time") for each in headings(html))
    assert {"Current, High: 9 antennas", "Wide: 9 antennas"} <= set(headings(html, 3))


@pytest.mark.slow
@pytest.mark.parametrize("reference", [0, 1])
def test_the_summary_ranks_the_designs_by_band_against_the_reference_that_the_band_has(reference):
    designs = {"Close": SMALL, "Wide": SMALL.replace(spacing_m=4)}
    settings = {"band.low_mhz": "30", "band.high_mhz": "50", "band.frequencies": "3", "view.reference": str(reference)}
    averages_jy = {name: band(each, 30, 50, frequencies=3).average_jy for name, each in designs.items()}
    review = Review(SMALL.replace(frequency_mhz=60)).pinned("Close", SMALL).pinned("Wide", designs["Wide"])
    review = review.with_settings(settings | {"band.requirement": "30 to 50 MHz, 1 kJy"})
    found = summary(review, band_setup.completed(review))
    head, first, second = found.findings[0].rows
    assert (first[0], first[head.index("Difference")]) == (list(designs)[reference], "reference")
    difference = f"{averages_jy[second[0]] / averages_jy[first[0]] - 1:+.1%}".replace("-", "−")
    assert second[head.index("Difference")] == difference
    assert f"{min(averages_jy, key=averages_jy.get)} is the most sensitive" in found.verdict
    assert f"The requirement is missed by {first[0]}, {second[0]}." in found.verdict
    assert "the ranking holds" in found.verdict
    assert difference in [row[2] for row in sections.modules()["band"].section(review).tables[0].rows]


def test_the_command_keeps_only_the_sections_named(run, tmp_path):
    output = tmp_path / "a.html"
    assert run("report", "--layout", "square", "--antenna-count", 4, "--sections", "Station", "-o", output)[0] == 0
    assert re.findall(r'<section id="(\w+)"', output.read_text()) == ["station"]
    assert "no section 'bean'" in run("report", "--sections", "bean", "-o", output)[2]


def test_a_report_has_only_the_tabs_that_have_a_result():
    assert re.findall(r'<section id="(\w+)"', document.report_html(Review())) == ["pair"]


def test_the_command_adds_a_saved_sweep(run, tmp_path):
    saved, output = tmp_path / "a.nc", tmp_path / "a.html"
    sweep(Scenario(points=3), {"frequency": [20, 30]}).to_netcdf(saved, engine="h5netcdf")
    assert run("report", "--sweep", saved, "--title", "Mine", "--notes", "Said", "-o", output)[0] == 0
    html = output.read_text()
    assert re.findall(r'<section id="(\w+)"', html) == ["pair", "sweep"]
    assert (headings(html, 1), "Said" in html) == (["Mine"], True)
    saved.write_text("not a sweep")
    code, _, err = run("report", "--sweep", saved, "-o", output)
    assert (code, "a.nc" in err, output.read_text()) == (2, True, html)


def test_a_section_that_cannot_be_computed_says_why_and_spoils_no_other():
    html = document.report_html(Review().with_settings({"sweep.result": (UserFile("a.nc", b"no"),)}))
    assert "This could not be computed." in html
    assert "Correlation against separation" in headings(html, 3)


def test_assumptions_name_the_scenarios_that_differ():
    said = assumptions(Review(SMALL).pinned("Real", SMALL.replace(coupling=True)), True, [])
    assert "Mutual coupling counts (Real)." in said
    assert "Losses in the ground and the antennas, and their noise, are left out." in said


def test_a_record_redraws_with_its_file_and_asks_for_it_without():
    file = UserFile("mine.csv", b"0,0\n5,0\n0,7\n")
    review = Review(Scenario(layout=file)).with_settings({"sweep.result": (UserFile("private.nc", b""),)})
    link = record(sections.recorded(review, "layout"), "layout")
    assert "private" not in link
    assert "view.polarisation=X" in link
    assert len(contents.layers(sections.redraw(link, file))[0]) == 3
    with pytest.raises(InputError, match=r"needs the file 'mine\.csv'"):
        sections.redraw(link)


def test_every_card_of_the_page_belongs_to_one_section():
    from skycore_app.page.declared import VIEWS

    drawn = [card for module in sections.modules().values() for card in module.CARDS]
    assert sorted(drawn) == sorted({card for view in VIEWS for card in view.CARDS})


def test_stokes_i_is_reported_and_views_of_one_feed_say_that_they_show_x():
    settings = {"view.polarisation": "I", "band.frequencies": "2", "band.stations": "5"}
    review = Review(SMALL.replace(target="Cyg A", lst_hours=17)).with_settings(settings)
    found = {name: sections.modules()[name].section(review, None) for name in ("station", "band", "observe")}
    assert all("Stokes I SEFD" in found[name].verdict for name in ("station", "band"))
    assert "on the target" in found["observe"].verdict
    for name in ("pairs", "beam", "hardware"):
        assert sections.modules()[name].section(review, True).line.startswith("Showing X, not I.")


def test_the_beams_command_has_its_weights_and_polarisation():
    review = Review(SMALL).with_settings({"station.weights": "max_snr", "view.polarisation": "Y"})
    assert "beam --polarisation Y --weights max-snr" in sections.modules()["beam"].section(review).command


def test_a_summary_that_is_not_wanted_is_not_computed_and_an_unused_section_can_be_named(run, tmp_path, monkeypatch):
    monkeypatch.setattr(document.band_setup, "completed", None)
    saved, output = tmp_path / "a.toml", tmp_path / "a.html"
    saved.write_text(to_toml(Review(SMALL).pinned("Wide", SMALL.replace(spacing_m=8))))
    assert run("report", "--scenario", saved, "--sections", "hardware,tune", "-o", output)[0] == 0
    assert re.findall(r'<section id="(\w+)"', output.read_text()) == ["pins", "hardware"]


@pytest.mark.parametrize("spacing_m", [8, None])
def test_of_two_identical_pins_the_chosen_one_alone_is_the_reference(spacing_m):
    twin = SMALL.replace(spacing_m=spacing_m) if spacing_m else SMALL
    review = Review(SMALL).pinned("First", twin).pinned("Second", twin).pinned("Wide", SMALL.replace(spacing_m=9))
    review = review.with_settings({"view.reference": "1", "band.frequencies": "2"})
    tables = summary(review, band_setup.completed(review)).findings + sections.modules()["band"].section(review).tables
    assert [row[0] for table in tables for row in table.rows if "reference" in row] == ["Second", "Second"]


def test_designs_that_cover_different_parts_of_the_band_are_not_ranked():
    review = Review(SMALL).pinned("Real", SMALL.replace(receiver="mwa"))
    review = review.with_settings({"band.low_mhz": "20", "band.high_mhz": "80", "band.frequencies": "3"})
    found = summary(review, band_setup.completed(review))
    assert "(Real 50 to 80 MHz, Current 20 to 80 MHz), so they are not ranked" in found.verdict
    tables = found.findings[0], sections.modules()["band"].section(review).tables[0]
    assert [row[2] for table in tables for row in table.rows if row[0] == "Current"] == ["other band"] * 2
