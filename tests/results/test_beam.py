import json

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from skycore import InputError, Scenario, sefd
from skycore.cli import main
from skycore.numerics.geometry import horizontal
from skycore.results.beam import beam

IDEAL = Scenario(antenna="isotropic", ground="none", sky="uniform")
WAVELENGTH_M = IDEAL.wavelength_m


def line_power(count, phase_rad):
    """Of so many antennas in a line, with this phase from each to the next."""
    return (np.sinc(count * phase_rad / (2 * np.pi)) / np.sinc(phase_rad / (2 * np.pi))) ** 2


def half_power_sine(count, spacing):
    return brentq(lambda phase: line_power(count, phase) - 0.5, 1e-6, 2 * np.pi / count) / (2 * np.pi * spacing)


def first_sidelobe_db(count):
    bounds = 2 * np.pi / count, 4 * np.pi / count
    return 10 * np.log10(-minimize_scalar(lambda phase: -line_power(count, phase), bounds=bounds).fun)


@pytest.mark.parametrize(("count", "spacing"), [(5, 0.5), (16, 0.5), (120, 0.7)])
def test_a_line_has_its_closed_form(count, spacing):
    result = beam(IDEAL.replace(layout=np.outer(np.arange(count), [spacing * WAVELENGTH_M, 0])))
    angles_deg = np.linspace(0, 89, 4000)
    exact = line_power(count, 2 * np.pi * spacing * np.sin(np.radians(angles_deg)))
    assert result.phased.at(90, 90 - angles_deg) == pytest.approx(exact, abs=1e-4)
    width_deg = 2 * np.degrees(np.arcsin(half_power_sine(count, spacing)))
    assert result.phased.widths_deg == pytest.approx({"across": width_deg, "elevation": 180}, rel=1e-3)
    assert result.peak_sidelobe_db == pytest.approx(first_sidelobe_db(count), abs=0.02)
    assert not result.grating_lobes
    assert "before the horizon" in result.notes[-1]


@pytest.mark.parametrize(("side", "elevation_deg"), [(4, 90), (8, 90), (16, 60), (16, 35)])
def test_a_square_grid_has_its_closed_form(side, elevation_deg):
    grid = IDEAL.replace(layout="square", antenna_count=side**2, spacing_m=WAVELENGTH_M / 2)
    result = beam(grid.replace(pointing_deg=(90, elevation_deg)))
    sine, off = half_power_sine(side, 0.5), np.cos(np.radians(elevation_deg))
    assert result.phased.widths_deg["elevation"] == pytest.approx(
        np.degrees(np.arcsin(off + sine) - np.arcsin(off - sine)), rel=1e-3
    )
    assert result.phased.widths_deg["across"] == pytest.approx(2 * np.degrees(np.arcsin(sine)), rel=2e-3)
    assert result.width_deg == pytest.approx(np.mean(list(result.phased.widths_deg.values())))
    if elevation_deg > 45:  # lower down, the skirt of a grating lobe is higher
        assert result.peak_sidelobe_db == pytest.approx(first_sidelobe_db(side), abs=0.02)


@pytest.mark.parametrize(("spacing", "pointing_deg"), [(1.5, (0, 90)), (0.8, (90, 40)), (2.3, (200, 70))])
def test_grating_lobes_are_where_the_reciprocal_grid_puts_them(spacing, pointing_deg):
    result = beam(
        IDEAL.replace(layout="square", antenna_count=400, spacing_m=spacing * WAVELENGTH_M, pointing_deg=pointing_deg)
    )
    east, north, _ = horizontal(*pointing_deg)
    orders = [complex(m, n) for m in range(-5, 6) for n in range(-5, 6) if m or n]
    expected = [place for order in orders if abs(place := complex(east, north) + order / spacing) < 1]
    found = [complex(*horizontal(*lobe[:2])[:2]) for lobe in result.grating_lobes if lobe.elevation_deg > 0]
    assert len(found) == len(expected) > 0
    assert abs(np.subtract.outer(found, expected)).min(axis=0).max() < 1e-3
    assert result.peak_sidelobe_db == pytest.approx(0, abs=0.01)


def test_one_dipole_has_its_own_pattern_and_no_sidelobe():
    result = beam(Scenario(layout=[[0, 0]], antenna="short"))
    assert result.phased.widths_deg["across"] == pytest.approx(120, abs=0.05)  # sin²(π/2·cos θ) = ½
    assert np.isnan(result.peak_sidelobe_db)


@pytest.mark.parametrize(
    "fields",
    [{"target": "Cyg A"}, {"coupling": True, "pointing_deg": (30, 50)}, {"antenna": "lwa", "frequency_mhz": 30}],
)
@pytest.mark.parametrize("way", ["phased", "max_snr"])
def test_the_beam_times_the_sky_is_the_noise_that_the_matrix_gives(fields, way):
    scenario = Scenario(layout="random", antenna_count=20, lst_hours=19, **fields)
    result, parts_jy = beam(scenario), sefd(scenario).budget_jy[way]
    ups, azimuths_deg = np.meshgrid((np.arange(200) + 0.5) / 200, np.arange(0, 360, 0.75))
    weighted_k = result.times_sky_k(horizontal(azimuths_deg, np.degrees(np.arcsin(ups))).reshape(3, -1), way)
    diffuse_jy = 2 * 1380.649 * 2 * np.pi * weighted_k.mean() / scenario.wavelength_m**2
    assert diffuse_jy == pytest.approx(parts_jy["diffuse"], rel=0.01)
    sky_jy = parts_jy["diffuse"] + parts_jy["sources"]
    assert sum(result.source_shares(way).values()) == pytest.approx(parts_jy["sources"] / sky_jy, rel=1e-3)


def test_a_filled_aperture_takes_most_of_a_uniform_sky_in_its_main_lobe():
    """A disc has 83.8% within its first null, and 82.7% within one half-power width."""
    dense = IDEAL.replace(
        layout="sunflower", antenna_count=600, spacing_m=0.3 * WAVELENGTH_M, antenna="short", ground="perfect"
    )
    result = beam(dense)
    assert result.peak_sidelobe_db == pytest.approx(-17.6, abs=0.3)
    assert result.width_deg == pytest.approx(np.degrees(1.029 * WAVELENGTH_M / result.layout.diameter_m), rel=0.02)
    assert result.main_lobe_share() == pytest.approx(0.85, abs=0.03)


def test_the_command(capsys, tmp_path):
    flags = ["beam", "--layout", "square", "--antenna-count", "16", "--spacing", "12"]
    assert main([*flags, "--format", "json", "--polarisation", "y"]) == 0
    said, result = (
        json.loads(capsys.readouterr().out),
        beam(Scenario(layout="square", antenna_count=16, spacing_m=12), polarisation="Y"),
    )
    assert (said["width_deg"], said["peak_sidelobe_db"]) == (result.width_deg, result.peak_sidelobe_db)
    assert said["max_snr"]["width_deg"] == result.max_snr.width_deg != result.width_deg
    assert main(flags) == 0
    assert "Grating lobe at azimuth" in capsys.readouterr().out
    assert main([*flags, "-o", str(tmp_path / "beam.png")]) == main([*flags, "-o", str(tmp_path / "beam.csv")]) == 0
    assert (tmp_path / "beam.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "beam.csv").read_text().startswith("azimuth_deg,elevation_deg,polarisation,phased_power")
    assert len(repr(result)) < 300
    with pytest.raises(InputError, match="below the horizon"):
        beam(Scenario(target="Tau A"))


def test_the_filling_factor_is_the_layouts_wherever_it_points(capsys):
    """A short dipole's directivity is 1.5, and twice that over the half of space that counts."""
    scenario = Scenario(layout="square", antenna_count=16, diameter_m=20, antenna="short", ground="none", sky="uniform")
    expected = 16 * 3 * WAVELENGTH_M**2 / (4 * np.pi) / (np.pi * 10**2)
    for pointing_deg in ((0, 90), (0, 10)):
        assert beam(scenario.replace(pointing_deg=pointing_deg)).filling_factor == pytest.approx(expected, rel=1e-4)
    flags = "--antenna-count 16 --diameter 20 --antenna short --ground none --format json"
    assert main(["layout", "square", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["filling_factor"] == pytest.approx(expected, rel=1e-4)
