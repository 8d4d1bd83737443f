"""The Sweep tab."""

import csv
import io

import numpy as np
import pytest
import xarray as xr

from skycore import Scenario, sefd
from tests.browser import driving as do
from tests.browser.harness import settle

SMALL = "view.tab=sweep&layout=square&antenna_count=9"


def choose(page, label, value):
    page.get_by_label(label, exact=True).select_option(value)
    settle(page)


def test_a_sweep_runs_is_cancelled_saved_and_opened(visit):
    page = visit(f"{SMALL}&sweep.quantity=sefd&sweep.values0=20:80:7")
    page.get_by_label("Values 2").fill("0:23:143")
    do.press(page, "Run")
    assert "from 1 to 1,000" in page.locator("#error-sweep").inner_text()
    page.get_by_label("Values 2").fill("0:23:142")
    page.get_by_role("button", name="Run").click()
    do.press(page, "Cancel")
    assert page.locator("#card-heat").is_hidden()
    page.get_by_label("Values 2").fill("0,12")
    do.press(page, "Run")
    saved = do.download(page, "sweep.nc")

    other = visit("view.tab=sweep")
    do.upload(other, "sweep.result", "saved.nc", saved)
    assert other.locator("#command").text_content() == page.locator("#command").text_content()
    expected_jy = xr.load_dataset(io.BytesIO(saved)).phased_jy[..., 0].to_numpy().T.ravel()
    assert do.image(other, "heat") == pytest.approx(expected_jy, rel=1e-6)


def test_a_slice_is_recorded_and_kept_between_runs_and_over_a_reload(visit):
    page = visit(f"{SMALL}&antenna=lwa&sweep.values0=40,80,120")
    choose(page, "Field 3", "spacing_m")
    assert page.get_by_label("Values 3").input_value() == "2:10:9"
    do.press(page, "Run")
    assert "108 gaps at frequency 120 MHz" in page.locator("#sweep-notes").inner_text()
    assert "8 of 12" in page.locator("#lines-title").inner_text()
    choose(page, "Spacing (m)", "3")
    page.locator("#sweep-slice").get_by_label("Polarisation").select_option("Y")
    page.get_by_label("Values 3").fill("5,3")
    do.press(page, "Run")
    before = do.image(page, "heat")
    assert np.isnan(before[2])

    page.reload()
    page.locator("#card-heat").wait_for()
    do.set_field(page, "antenna", "short")
    assert "differs from this sweep in: antenna" in page.locator("#sweep-changed").inner_text()
    assert do.image(page, "heat") == pytest.approx(before, nan_ok=True)
    do.press(page, "Export")
    first = next(csv.DictReader(io.StringIO(do.download(page, "heat-plot.csv").decode())))
    assert {"spacing_m=3", "view.polarisation=Y", "antenna=lwa"} < set(first["provenance"].split("&"))
    scenario = Scenario(layout="square", antenna_count=9, antenna="lwa", spacing_m=3, frequency_mhz=40, lst_hours=0)
    assert float(first["SEFD, phased (Jy)"]) == pytest.approx(sefd(scenario, polarisation="Y").phased_jy, rel=2e-3)


def test_uploaded_files_are_swept_and_no_path_is(visit):
    page = visit("view.tab=sweep&sweep.values0=30,40")
    choose(page, "Field 2", "layout")
    page.get_by_label("Values 2").fill("rings,assets/stations/lwa-na.csv")
    do.press(page, "Run")
    assert "has been uploaded" in page.locator("#error-sweep").inner_text()
    files = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": f"east_m,north_m\n0,0\n{east_m},0\n".encode()}
        for name, east_m in (("near", 3), ("far", 30))
    ]
    do.upload(page, "sweep.files", None, files)
    do.press(page, "Run")
    assert set(do.lines(page, "lines")) == {"near.csv", "far.csv"}


def test_a_field_of_no_effect_is_given_one_by_the_banners_button(visit):
    page = visit("view.tab=sweep&antenna=lwa&sweep.field0=height_m&sweep.values0=1:3:3&sweep.field1=axis_deg")
    do.press(page, "Use “Wire dipole”")
    assert page.locator("#input-antenna").input_value() == "wire"
    do.press(page, "Compute “Curves”")
    assert page.locator("#sweep-idle").is_hidden()
