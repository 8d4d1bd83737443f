import io

import numpy as np
import pytest

from skycore import Scenario, beam, correlation_matrix, layout, optimise, sefd
from skycore.report.words.figures import jansky, rounded
from skycore.support.files import UserFile
from tests.browser import driving as do
from tests.browser.harness import settle

SMALL = "view.tab=station&view.station_view=optimise&layout=random&antenna_count=12&sky=uniform"


def fits(page):
    return page.evaluate(
        "(({scrollHeight, clientHeight}) => scrollHeight <= clientHeight)(document.querySelector('main'))"
    )


def test_the_station_follows_the_sliders_and_clicks(visit):
    page = visit("layout=square&antenna_count=16")
    do.press(page, "Station", "tab")
    do.set_field(page, "lst_hours", 6)
    do.click_plot(page, "sefd", -45, 0)
    pointing = page.locator("#input-pointing_deg").input_value()
    scenario = Scenario(layout="square", antenna_count=16, lst_hours=6, pointing_deg=pointing)
    assert scenario.pointing_deg == pytest.approx((90, 45), abs=2)
    expected = [*(jansky(value)[0] for value in sefd(scenario).sefd_jy.values()), "21.2"]
    assert page.locator("#station-figures b").all_inner_texts() == expected
    do.click_plot(page, "layout", 7.5, -7.5)
    coloured = do.on_figure(
        page, "layout", "[...figure.renderers.find((r) => r.data_source.data.name).data_source.data.color]"
    )
    assert coloured == pytest.approx(abs(correlation_matrix(scenario).coefficient[3]), abs=1e-6)
    assert np.isfinite(do.lines(page, "spacing")["Phased"]).all()
    before = do.lines(page, "zenith")["Phased"]
    do.set_field(page, "axis_deg", 0)
    assert do.lines(page, "zenith")["Phased"][45] == pytest.approx(
        sefd(scenario.replace(pointing_deg=(0, 45))).phased_jy
    )
    assert before[45] != do.lines(page, "zenith")["Phased"][45]
    assert fits(page)

    do.press(page, "Export")
    assert do.download(page, "zenith-plot.pdf").startswith(b"%PDF")
    assert np.load(io.BytesIO(do.download(page, "matrix.npz")))["temperature_k"][0] == pytest.approx(
        correlation_matrix(scenario).temperature_k, rel=1e-5
    )
    assert do.download(page, "matrix.uvh5").startswith(b"\x89HDF")
    assert "--lst 6 --layout square" in page.locator("#command").inner_text()


def test_the_pairs_and_the_beam(visit):
    page = visit("view.tab=station&layout=square&antenna_count=16&spacing_m=12")
    do.press(page, "Correlation", "radio")
    assert "of 120 pairs" in page.locator("#pairs-figures").inner_text()
    assert fits(page)
    do.press(page, "Beam", "radio")
    do.pin(page, "Wide")
    do.set_field(page, "spacing_m", 4)
    page.locator("#card-beam").get_by_role("radio", name="Max-SNR").click()
    settle(page)
    pattern = beam(Scenario(layout="square", antenna_count=16, spacing_m=4)).max_snr
    assert page.locator("#beam-figures b").all_inner_texts()[::2] == [f"{rounded(pattern.width_deg)}°", "none"]
    assert do.lines(page, "beam-cut").keys() >= {"Phased", "Max-SNR", "Wide, phased"}
    assert fits(page)
    do.set_field(page, "target", "Tau A")
    assert "below the horizon" in page.locator("#error-target").inner_text()


def test_an_optimised_layout_is_downloaded_pinned_shared_and_kept(visit):
    page = visit(f"{SMALL}&station.band=35:50")
    page.get_by_role("textbox", name="Band", exact=True).fill("50:35")
    do.press(page, "Optimise")
    assert "low to high" in page.locator("#error-optimise").inner_text()
    page.get_by_role("textbox", name="Band", exact=True).fill("35:50")
    do.press(page, "Optimise")
    page.locator("#optimise-keep").wait_for()
    expected = optimise(Scenario(layout="random", antenna_count=12, sky="uniform"), (35, 50), 45)
    assert f"by {expected.band_gain:.1%} in X" in page.locator("#optimise-figures").inner_text()
    assert do.download(page, "optimised.csv") == expected.file.read()
    assert fits(page)

    do.press(page, "Pin before and after")
    do.press(page, "Use this layout")
    other = visit(do.copied_link(page).replace("station_view=optimise", "station_view=station"))
    assert other.locator("#station-figures b").nth(1).inner_text() == jansky(sefd(expected.scenario).phased_jy)[0]
    assert do.lines(other, "zenith").keys() >= {"Random, phased", "Phased"}
    assert other.locator("#pins tbody th").all_inner_texts() == ["Random", "Optimised Random"]
    page.reload()
    page.locator("#optimise-figures", has_text=f"by {expected.band_gain:.1%}").wait_for()


def test_the_layout_moves_and_stop_keeps_the_best_so_far(visit):
    page = visit(SMALL.replace("count=12", "count=200"))
    # The run could end before a look and a click from outside, so the page itself presses Stop at the first step.
    page.locator("#optimise-figures").evaluate("""(figures) => new MutationObserver((_, observer) => {
        if (!figures.textContent.includes("The best so far")) return
        observer.disconnect()
        window.shown = ["card-moves", "optimise-stop"].map((id) => skycore.byId(id).checkVisibility())
        skycore.byId("optimise-stop").click()
    }).observe(figures, { childList: true })""")
    do.press(page, "Optimise")
    page.locator("#optimise-notes", has_text="stopped early").wait_for()
    assert page.evaluate("shown") == [True, True]
    found = layout(Scenario(layout=UserFile("best.csv", do.download(page, "optimised.csv"))))
    assert (len(found), found.least_spacing_m >= 5) == (200, True)
