import numpy as np
import pytest

from skycore import Scenario, band, sefd, sweep
from skycore.plots.sky import pixels, source_marks
from skycore.report.assumptions import assumptions
from skycore.report.words.band import band_line, band_verdict
from skycore.report.words.sweep import extremes
from skycore.saved.review import Review
from skycore.scenarios.settled import alone
from skycore.sweeps import setup

SMALL = Scenario(layout="square", antenna_count=4, spacing_m=5, sky="gsm")


def test_a_bands_verdict_names_what_was_averaged():
    cut, whole = (band(SMALL.replace(antenna="lwa"), 60, high, frequencies=n) for high, n in ((120, 5), (90, 3)))
    assert set(cut.gaps) == {105, 120}
    assert band_verdict(cut) == band_verdict(whole)
    assert band_verdict(cut).startswith("From 60 to 90 MHz")
    assert band_verdict(band(SMALL.replace(antenna="lwa"), 60, 120, frequencies=2)).startswith("At 60 MHz")


def test_a_bands_impedance_is_that_of_the_frequency_named():
    wire = SMALL.replace(antenna="wire", height_m=1.5)
    (over_band,), (at_30,) = (
        [note for note in each.notes if "available power" in note]
        for each in (band(wire, 30, 70, frequencies=3), sefd(wire.replace(frequency_mhz=30)))
    )
    assert over_band == f"{at_30} These figures are for 30 MHz, and vary over the band."


def test_an_ideal_dipole_is_said_to_be_cut_anew():
    real, sentence = (
        SMALL.replace(antenna="lwa"),
        "The ideal dipole is cut anew at each frequency, which no real antenna is",
    )
    assert f"{sentence}." in assumptions(Review(SMALL), True, [])
    assert f"{sentence} (Ideal)." in assumptions(Review(real).pinned("Ideal", SMALL), True, [])
    assert "cut anew" not in " ".join(assumptions(Review(real), True, []))
    assert "Half-wave dipole recut at each frequency, " in band_line(band(SMALL, frequencies=2))
    assert "recut" not in band_line(band(real, frequencies=2))


def test_a_sweep_names_no_best_place_among_equal_rows():
    def said(**over):
        dataset = sweep(SMALL, over, quantity="phased", workers=1)
        return [(each.label, each.detail) for each in extremes(setup.chosen_slice(Review(SMALL), dataset))]

    assert said(wire_length_m=[2, 3], seed=[1, 2])[0][0] == "Always"
    assert {detail for _, detail in said(wire_length_m=[2, 3])} == {
        f"at {each}, whatever the wire length" for each in "XY"
    }
    (_, lowest), (_, highest) = said(wire_length_m=[2, 3], frequency_mhz=[30, 60])
    assert all(each.endswith("0 MHz, whatever the wire length") for each in (lowest, highest))
    assert [label for label, detail in said(spacing_m=[2, 3]) if "whatever" not in detail] == ["Lowest", "Highest"]


@pytest.mark.parametrize(
    ("field", "values", "expected"),
    [
        ("lst_hours", "0:22:12", ["Spacing has no effect without a generated layout."]),
        ("utc", "2024-01-01T00:00", ["Spacing has no effect without a generated layout."]),
        ("layout", "lwa1,square", []),
        ("layout", "no/such.csv", []),
        ("frequency_mhz", "nonsense", []),
        ("frequency_mhz", ":", []),
    ],
)
def test_the_form_says_what_would_have_no_effect(field, values, expected):
    form = {"sweep.field0": "spacing_m", "sweep.values0": "2:10:9", "sweep.field1": field, "sweep.values1": values}
    assert setup.idle_notes(Review(Scenario(layout="lwa1")).with_settings(form)) == expected


def test_the_height_of_an_antenna_that_has_its_own_is_said_to_have_no_effect():
    for antenna, is_idle in (("lwa", True), ("wire", False)):
        dataset = sweep(SMALL.replace(antenna=antenna), {"height_m": [1, 2]}, quantity="phased", workers=1)
        assert ("Height has no effect without" in dataset.attrs["notes"]) == is_idle
        assert np.array_equal(*dataset.phased_jy.to_numpy()) == is_idle


def test_the_command_says_so_once_and_before_it_runs(run, tmp_path):
    status, _, said = run("sweep", "--vary", "wire_length=2,3", "--workers", 1, "-o", tmp_path / "sweep.nc")
    assert (status, said.count("no effect")) == (0, 1)
    assert said.startswith("Note: Wire length has no effect without --antenna wire.")


@pytest.mark.parametrize("name", ["Cas A", "Cyg A"])
def test_the_brightest_source_in_an_image_is_named(name):
    scene = alone(Scenario(lst_hours=21)).conditions
    sources, directions = scene.sources_above_horizon()
    image = np.exp(50 * directions[:, [each.name for each in sources].index(name)] @ pixels(48)[1])
    first, second = (mark for mark in source_marks(scene, 400, (image, 48)) if mark.text)
    assert (first.text, first.rise) == (name, 0)
    assert second.rise == np.sign(second.y - first.y)
