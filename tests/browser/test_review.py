"""A review loses nothing: not to a reload, a restart, a slip of the hand, or the way to a colleague."""

import re

import numpy as np

from skycore import Scenario, load_scenario
from skycore.saved.review import Review
from skycore.saved.scenario_file import to_toml
from tests.browser import driving as do
from tests.browser.harness import settle, skycore_server

STANDS = b"0,0\n5,0\n0,6\n7,7\n"


def reload(page):
    page.reload()
    settle(page)


def step(page, direction):
    page.evaluate(f"new Promise((done) => {{ addEventListener('popstate', done); history.{direction}() }})")
    settle(page)


def value(page, name):
    return page.locator(f"#input-{name}").input_value()


def run_a_sweep(page):
    do.press(page, "Sweep", "tab")
    do.press(page, "Run")
    return do.download(page, "sweep.nc")


def kept(page):
    do.press(page, "Export")
    text = page.locator("#kept").inner_text()
    page.keyboard.press("Escape")
    return text


def test_uploads_and_a_finished_sweep_come_back_after_a_restart(visit, tmp_path):
    start = Review(Scenario(frequency_mhz=74, layout="square", antenna_count=4)).pinned(
        "Kept", Scenario(layout="rings")
    )
    (tmp_path / "start.toml").write_text(to_toml(start) + '[sweep]\nvalues0 = "30,60"\nvalues1 = "0,12"\n')
    with skycore_server("--scenario", tmp_path / "start.toml") as first:
        page = visit(f"{first.url}/?view.tab=station", tolerate=["ERR_CONNECTION", "ERR_EMPTY", "not connected"])
        do.upload(page, "layout", "mine.csv", STANDS)
        figures = page.locator("#station-figures").inner_text()
        sweep = run_a_sweep(page)
    page.locator("#offline").wait_for()
    with skycore_server(port=first.port) as second:
        page.locator("#offline").wait_for(state="hidden", timeout=60_000)
        settle(page)
        assert page.locator("#sweep figure:visible").count() > 0
        assert do.download(page, "sweep.nc") == sweep
        do.press(page, "Station", "tab")
        assert page.locator("#station-figures").inner_text() == figures
        assert (value(page, "frequency_mhz"), "Kept" in page.locator("#pins").inner_text()) == ("74", True)
        assert page.locator(":is(.error, .banner):visible").count() == 0
        page.close()
        assert "Traceback" not in second.log


def test_the_report_keeps_its_sections_through_a_reload(visit):
    def sections(page):
        return re.findall(r'<section[^>]* id="([\w-]+)"', do.download(page, "review.html").decode())

    page = visit("view.tab=band&layout=square&antenna_count=4")
    for view in ("Observation", "Band and day"):
        do.press(page, view, "radio")
    do.press(page, "Station", "tab")
    for view in ("Beam", "Sensitivity"):
        do.press(page, view, "radio")
    do.press(page, "Pair", "tab")
    before = sections(page)
    assert {"band", "observe", "beam", "station"} < set(before)
    reload(page)
    reload(page)
    assert sections(page) == before
    assert "beam" not in sections(visit(page.url))


def test_measurements_survive_a_reload_until_the_store_is_cleared(visit, run, tmp_path):
    paths = [tmp_path / "dusk.npz", tmp_path / "night.npz"]
    for path, utc in zip(paths, ("2025-01-01T18:00", "2025-01-01T23:00"), strict=True):
        run("matrix", "--layout", "random", "--antenna-count", 24, "--utc", utc, "-o", path)
    page = visit("view.tab=measurement")
    do.upload(page, "measurement.files", None, paths)
    assert "2 files" in page.locator("[id='measurement.files-file']").inner_text()
    figures = page.locator("#measurement-figures").inner_text()
    reload(page)
    assert page.locator("#measurement-figures").inner_text() == figures
    assert re.fullmatch(r"2 files, 0\.0\d+ of 500 MB", kept(page))
    do.press(page, "Export")
    do.press(page, "Clear")
    page.locator("#kept", has_text="0 files").wait_for()
    reload(page)
    assert "dusk.npz, night.npz" in page.locator("#missing").inner_text()
    assert page.locator(".error:visible").count() == 0


def test_one_file_carries_the_whole_review_to_a_colleague(visit, tmp_path):
    page = visit("view.tab=station&layout=square&antenna_count=4&sweep.values0=30,60&sweep.values1=0,12")
    rows = STANDS + b"".join(b"# %s\n" % np.random.default_rng(n).bytes(500).hex().encode() for n in range(2500))
    do.upload(page, "layout", "mine.csv", rows)  # of several chunks, each way
    do.pin(page, "Mine")
    do.press(page, "Title and notes")
    page.get_by_label("Notes", exact=True).fill("评" * 1500 + "\n<b>two</b>")  # too long for an address
    page.get_by_label("Title", exact=True).fill("Option study")
    page.keyboard.press("Escape")
    sweep = run_a_sweep(page)
    reload(page)
    do.press(page, "Export")
    (tmp_path / "review.zip").write_bytes(do.download(page, "review.zip"))
    assert load_scenario(tmp_path / "review.zip", pin="Mine").layout.read() == rows

    colleague = visit()
    do.upload(colleague, "scenario", None, tmp_path / "review.zip")
    reload(colleague)
    assert do.download(colleague, "sweep.nc") == sweep
    assert colleague.locator("[data-field='report.title']").input_value() == "Option study"
    assert colleague.locator("[data-field='report.notes']").input_value().endswith("评\n<b>two</b>")
    assert colleague.locator("[data-field='sweep.values0']").input_value() == "30,60"
    assert kept(colleague).startswith("2 files")
    do.copied_link(colleague)
    assert "too long for a link" in colleague.locator("#aside-said").inner_text()


def test_back_and_forward_undo_and_redo_and_a_drag_is_one_step(visit):
    page = visit("frequency_mhz=50")
    box = page.get_by_role("slider", name="Sky time").bounding_box()
    page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 12)
    page.mouse.down()
    for share in (0.6, 0.4, 0.2):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 12, steps=3)
        settle(page)
    page.mouse.up()
    dragged, figures = value(page, "lst_hours"), page.locator("#pair-figures").inner_text()
    do.pin(page, "Kept")

    page.get_by_label("Preset").press("ArrowDown")
    page.keyboard.press("Escape")
    settle(page)
    assert value(page, "frequency_mhz") == "50"
    page.get_by_label("Preset").select_option("fig1")
    settle(page)
    assert value(page, "frequency_mhz") == "38"

    step(page, "back")
    assert (page.locator("#pair-figures").inner_text(), page.locator("#pins").is_visible()) == (figures, True)
    step(page, "back")
    assert (value(page, "lst_hours"), page.locator("#pins").is_visible()) == (dragged, False)
    step(page, "back")
    assert value(page, "lst_hours") == "18"
    for _ in range(3):
        step(page, "forward")
    assert value(page, "sky") == "uniform"


def test_back_brings_back_an_upload_that_the_server_has_let_go(visit):
    page = visit("view.tab=station&layout=square&antenna_count=4")
    do.upload(page, "layout", "first.csv", STANDS + (b"# " + b"padding " * 60 + b"\n") * 4400)
    figures = page.locator("#station-figures").inner_text()
    for name in ("second.csv", "third.csv"):
        do.upload(page, "layout", name, b"0,0\n9,0\n")
    for _ in range(2):
        step(page, "back")
    assert page.locator("#station-figures").inner_text() == figures


def test_a_link_holds_a_set_up_under_its_first_name_too(visit):
    page = visit("view.tab=measurement&view.conjugate=true")
    assert page.get_by_role("switch", name="Conjugate").is_checked()
    assert "measurement.conjugate=true" in do.copied_link(page)


def test_hardware_keeps_the_sky_and_the_time(visit):
    page = visit("frequency_mhz=60&lst=3&view.tab=sweep")
    page.get_by_label("Preset").select_option("lwa-sv")
    settle(page)
    do.press(page, "Export")
    scenario = do.download(page, "scenario.toml").decode()
    assert all(line in scenario for line in ("frequency_mhz = 60", 'layout = "lwa-sv"', 'receiver = "lwa"'))


def test_the_presenter_leaves_a_section_out_of_the_report_and_adds_one(visit):
    page = visit("layout=square&antenna_count=4&view.tab=station")
    do.press(page, "Title and notes")

    def boxes(which):
        names = page.locator(f"#notes-dialog input{which}").evaluate_all(
            "(all) => all.map((each) => each.dataset.field)"
        )
        return [name.removeprefix("report.with_") for name in names]

    assert boxes(":checked") == ["pair", "station", "pairs"]
    assert boxes(":disabled") == ["wires", "optimise", "tune", "measurement", "sweep"]
    for label in ("Pair", "Correlation", "Observation"):
        do.press(page, f"{label} in the report", "checkbox")
    page.reload()
    settle(page)
    do.press(page, "Title and notes")
    html = do.download(page, "review.html").decode()
    assert boxes(":checked") == re.findall(r'<section id="(\w+)"', html) == ["station", "observe"]
