import numpy as np
import pytest
from astropy import units as u

from skycore import InputError, Scenario, plot, sefd
from skycore.design.observing import band_setup
from skycore.design.observing.band import band, band_key, filling, planned_mhz
from skycore.plots.rendering import contents
from skycore.report.sections import band as section
from skycore.saved.review import Review
from skycore.scenarios.clock import at_sidereal_time

SMALL = Scenario(layout="square", antenna_count=9, site="lwa1")


@pytest.mark.parametrize("fields", [{}, {"target": "Tau A"}, {"target": "Sun", "utc": "2025-06-01 12:00"}], ids=str)
def test_a_band_holds_what_sefd_gives(fields):
    scenario = SMALL.replace(**fields)
    found = band(scenario, "30 MHz", 0.07 * u.GHz, frequencies=3, polarisation="y")
    single = sefd(at_sidereal_time(scenario, 5.6).replace(frequency_mhz=50), polarisation="Y")
    assert float(found.to_xarray().sel(frequency_mhz=50, lst_hours=5.6)) == pytest.approx(single.phased_jy, rel=2e-3)
    assert np.isnan(found.sefd_jy[:, found.elevation_deg <= 0]).all()
    assert found.band_average_jy == pytest.approx(np.trapezoid(found.sefd_jy, dx=20, axis=0) / 40, nan_ok=True)
    assert (found.without_target_jy is None) == (not fields)
    assert "Best sky time" in repr(found)


def test_a_target_is_best_near_its_transit_though_the_zenith_is_not():
    assert band(SMALL.replace(target="Cyg A"), frequencies=3).best_lst_hours == pytest.approx(20, abs=2)
    assert 7 < band(SMALL, frequencies=3).best_lst_hours < 13


def test_a_band_states_the_filling_factor_at_its_ends():
    """A short dipole's directivity is 1.5, and twice that over the half of space that counts."""
    scenario = SMALL.replace(diameter_m=20, antenna="short", ground="none", sky="uniform")
    expected = [9 * 3 * (299.792458 / mhz) ** 2 / (4 * np.pi) / (np.pi * 10**2) for mhz in (20, 80)]
    assert band(scenario, frequencies=2).filling_factors == pytest.approx(expected, rel=1e-4)
    review = Review(scenario).pinned("Alone", scenario.replace(antenna_count=1))
    said = section.section(review.with_settings({"band.frequencies": "2"}))
    assert said.line.startswith("Square, 20 m across: 9 antennas, filling factor 1.5 to 0.096, at")
    assert [row[-1] for row in said.tables[0].rows] == ["Filling", "1.5 to 0.096", "–"]


def test_it_fills_from_coarse_to_fine_and_can_go_on():
    planned = planned_mhz(SMALL, 20, 60, 5)
    steps = list(filling(SMALL, planned))
    assert [each.frequency_mhz.tolist() for each in steps[1:3]] == [[20, 60], [20, 40, 60]]
    resumed = list(filling(SMALL, planned, steps[2]))
    assert len(resumed) == 2
    assert np.array_equal(resumed[-1].sefd_jy, steps[-1].sefd_jy)


def test_the_frequency_and_the_time_do_not_change_a_band():
    dated = SMALL.replace(utc="2025-06-01 12:00")
    assert band_key(SMALL, ()) == band_key(SMALL.replace(frequency_mhz=74, lst_hours=3), ())
    assert band_key(dated, ()) == band_key(at_sidereal_time(dated, 3), ()) != band_key(SMALL, ())


def test_frequencies_that_cannot_be_computed_are_named_gaps():
    found = band(SMALL.replace(antenna="lwa"), 60, 180, frequencies=5)
    assert list(np.isnan(found.sefd_jy[:, 0])) == [False, False, True, True, True]
    assert "120, 150, 180 MHz" in found.notes[0]
    assert found.average_jy == pytest.approx(found.sefd_jy[:2].mean())


@pytest.mark.parametrize(
    ("fields", "ends", "said"),
    [
        ({"antenna": "lwa"}, (200, 300), "Frequency must be"),
        ({"target": "0,-80"}, (), "never rises"),
        ({"target": "Sun"}, (), "--utc"),
        ({"pointing_deg": (0, 0)}, (), "null"),
        ({}, (80, 20), "must rise"),
    ],
)
def test_refusals(fields, ends, said):
    with pytest.raises(InputError, match=said):
        band(SMALL.replace(**fields), *ends, frequencies=2)


def test_the_report_compares_pins_and_says_when_their_sizes_differ():
    review = Review(SMALL).pinned("Wide", SMALL.replace(spacing_m=10)).pinned("South", SMALL.replace(target="0,-80"))
    assert not section.is_used(review)
    review = review.with_settings({"band.frequencies": "3", "band.requirement": "20-80 MHz, 1 MJy"})
    found, averages = section.section(review), [band(each, frequencies=3).average_jy for each in review.scenarios[:2]]
    assert found.tables[0].rows[1][2] == f"{averages[0] / averages[1] - 1:+.1%}".replace("-", "−")
    assert found.notes[0].startswith("Wide differs in size: 9 antennas, 28 m across, filling factor ")
    assert any(note.startswith("South is not drawn") for note in found.notes)
    assert "The requirement is met all day" in found.verdict
    assert {"Wide", "Requirement"} < {key.label for key in contents.legend(found.plots["band-frequency"])}


def test_pins_share_the_current_band_and_its_work():
    review = Review(SMALL).pinned("Later", SMALL.replace(lst_hours=3, frequency_mhz=200))
    assert len(band_setup.completed(review.with_settings({"band.frequencies": "2"}))) == 1


def test_a_band_plots_as_a_over_t():
    found = band(SMALL, frequencies=3)
    mesh = contents.layers(plot(found, against="both", show="a_over_t"))[0]
    assert mesh.dimension_values(2, flat=False) == pytest.approx(2761.298 / found.sefd_jy)
