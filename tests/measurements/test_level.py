"""The calibrated scale and the level, on simulated stations whose receivers' noise is known."""

import numpy as np
import pytest

from skycore import Scenario, compare, correlation_matrix, layout, plot, preset, sefd
from skycore.cli.comparison_text import comparison_text, series_text
from skycore.measurements.example import DAY_RECEIVER_K, simulated_day
from skycore.measurements.fitting.gains import fit_phases, with_gains
from skycore.measurements.fitting.level import Phased
from skycore.measurements.fitting.scores import scale
from skycore.report.sections.measurement import section
from skycore.results.matrix import normalised
from tests.measurements.stations import plane_wave, sampled, station_file, with_signal
from tests.measurements.test_formats import FOUR

ONES = {"X": 1, "Y": 1}


def station(seed):
    """Of any size, band, place and time, with a receiver that makes a sixth to a half of the noise or so."""
    random = np.random.default_rng([seed, 2])
    frequency_mhz = random.uniform(35, 90)
    return Scenario(
        layout="random",
        antenna_count=int(random.integers(24, 49)),
        spacing_m=random.uniform(0.5, 1.1) * 300 / frequency_mhz,
        seed=seed,
        frequency_mhz=frequency_mhz,
        lat_deg=random.uniform(-40, 60),
        lon_deg=0,
        utc=f"2024-{random.integers(1, 13):02}-10 {random.integers(24):02}:00",
        receiver="lwa",
        receiver_temperature_k=random.uniform(1000, 4000) * (frequency_mhz / 60) ** -2.5,
    )


def reversing(*antennas):
    def change(name, matrix):
        signs = np.where(np.isin(np.arange(len(matrix)), antennas), -1, 1)
        return matrix * np.outer(signs, signs)

    return change


@pytest.mark.parametrize("seed", range(8))
def test_the_level_is_recovered_through_errors_of_phase_and_reversed_cables(seed):
    truth = station(seed).replace(coupling=seed % 4 == 3)
    scatter_rad = (0.2, 0.4, 3)[seed % 3]  # the last was never calibrated
    turns = np.exp(1j * np.random.default_rng(seed).normal(0, scatter_rad, truth.antenna_count))
    file = station_file(
        truth,
        seed=seed,
        samples=1e7,
        phase_rad=0.1,
        change=lambda name, matrix: reversing(2, 11)(name, matrix) * np.outer(turns, turns.conj()),
    )
    result = compare([file]).series[0]
    assert result["calibrated_scale"] == pytest.approx(ONES, abs=0.01)
    assert max(result["scale"].values()) < 0.9
    assert result["receiver_temperature_k"]["X"] == pytest.approx(truth.receiver_temperature_k, rel=0.04)
    assert result["sefd_jy"]["X"] == pytest.approx(sefd(truth).phased_jy, rel=0.02)


def test_noise_that_the_phases_can_follow_does_not_raise_the_scale():
    sky, random = correlation_matrix(station(0).replace(antenna_count=16)), np.random.default_rng(0)
    predicted, pairs, scales, plain = normalised(sky.total_k), ~np.eye(16, dtype=bool), [], []
    for _ in range(300):
        measured = with_gains(normalised(sampled(sky.total_k, 2000, random)), np.exp(0.3j * random.normal(size=16)))
        scales.append(Phased.of(measured, predicted, pairs, pairs).scale(predicted))
        plain.append(
            scale(with_gains(predicted, fit_phases(measured, predicted, pairs, pairs))[pairs], measured[pairs])
        )
    assert abs(np.mean(scales) - 1) < 3 * np.std(scales) / np.sqrt(len(scales)) < np.mean(plain) - 1


def exchanged(name, matrix):
    order = np.arange(len(matrix))
    order[[3, 20]] = 20, 3
    return matrix[np.ix_(order, order)]


def noisy(name, matrix):
    return matrix + np.diag(1.5 * matrix.diagonal() * np.isin(np.arange(len(matrix)), [5, 9]))


def deaf(name, matrix):
    hears = ~np.isin(np.arange(len(matrix)), [5, 9])
    return matrix * (np.outer(hears, hears) | np.eye(len(matrix), dtype=bool))


def interfered(name, matrix):
    return with_signal(matrix, plane_wave(layout(station(1)), station(1).frequency_mhz, 130, 20), 0.3)


@pytest.mark.parametrize("change", [exchanged, noisy, deaf, interfered])
def test_faults_and_interferers_leave_the_calibrated_scale(change):
    result = compare(station_file(station(1), samples=1e7, phase_rad=0.15, change=change))
    assert result.faults or result.interference
    assert result.calibrated_scale == pytest.approx(ONES, abs=0.015)


def test_a_station_too_small_for_gains_has_a_level():
    result = compare(station_file(FOUR, receiver_k=2000, samples=1e10, phase_rad=0.3))
    assert result.receiver_temperature_k == pytest.approx({"X": 2000, "Y": 2000}, rel=0.02)


def test_lofars_hardware_on_another_station_whatever_noise_is_assumed():
    truth = preset("lofar-lba").replace(layout="lofar:RS106:lba-outer", frequency_mhz=41, utc="2024-09-01 22:00")
    file = station_file(truth.replace(receiver_temperature_k=150), samples=1e8, phase_rad=0.3, change=reversing(7))
    result = compare(file, Scenario(receiver_temperature_k=20))
    assert result.receiver_temperature_k == pytest.approx({"X": 150, "Y": 150}, rel=0.02)
    assert max(result.calibrated_scale.values()) < 0.9


def test_each_sky_gives_what_it_gives_alone_and_the_true_one_gives_the_truth():
    truth = station(2).replace(sky="gsm")
    file = station_file(truth, recorded=truth.replace(sky="lfmap"), samples=1e8, phase_rad=0.2)
    plain, result = compare(file), compare(file, skies=True)
    assert (plain.by_sky, list(result.by_sky)) == ({}, ["lfmap", "gsm", "lfsm"])
    assert result.calibrated_scale == pytest.approx(plain.calibrated_scale, rel=1e-4)
    assert result.by_sky["gsm"]["calibrated_scale"] == pytest.approx(ONES, abs=0.005)
    alone = compare(file, Scenario(sky="lfsm"))
    for key in ("calibrated_scale", "agreement", "receiver_temperature_k", "sefd_jy"):
        assert result.by_sky["lfsm"][key] == pytest.approx(getattr(alone, key), rel=1e-3)

    asked, unasked = (section(each.record()) for each in (result, plain))
    assert "--skies" in asked.command
    assert (len(asked.findings), len(asked.plots)) == (len(unasked.findings) + 1, len(unasked.plots) + 1)


def test_the_command_leads_with_the_calibrated_scale(run_json, tmp_path):
    (path := tmp_path / "station.npz").write_bytes(station_file(station(2), phase_rad=0.3).read())
    found = run_json("compare", path, "--skies")
    assert found["calibrated_scale"] == pytest.approx(ONES, abs=0.03)
    assert found["by_sky"]["lfmap"]["calibrated_scale"] == found["calibrated_scale"]
    assert "by_sky" not in run_json("compare", path)
    text = comparison_text(compare(path, skies=True))
    assert text.index("Calibrated scale") < text.index("Agreement") < text.index("LFSM")


@pytest.mark.slow
def test_a_series_has_the_level_on_each_sky():
    series = compare(simulated_day()[3:6], skies=True)  # two of them have an interferer
    share = 1 + DAY_RECEIVER_K / series.column("antenna_temperature_k", "X")
    assert series.column("calibrated_scale", "X") == pytest.approx(1 / share, rel=0.03)
    assert (
        series.on_sky("lfmap").median("sefd_jy") == series.median("sefd_jy") != series.on_sky("gsm").median("sefd_jy")
    )
    assert "least to most" in series_text(series)
    assert {"LFmap", "GSM 2008", "LFSM"} <= set(plot(series).traverse(lambda each: each.label))
