"""The numbers that a sweep's scenarios give, and which scenarios are best computed together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skycore.antennas.ports import POLARISATIONS
from skycore.physics.response import NULL, response
from skycore.results import stokes
from skycore.results.beam import beam
from skycore.results.matrix import polarisations
from skycore.results.pair import curve
from skycore.results.phased import phased
from skycore.results.phased_moments import MOMENT_FIELDS
from skycore.results.sensitivity import WAYS, sefd, stokes_i_of
from skycore.scenarios import tracks
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.scenarios.settled import Settled
from skycore.support.constants import Reals
from skycore.support.errors import InputError
from skycore.sweeps.grid import Grid

_MOMENTS_AT_ONCE = 512
# Cells that differ only in these share one solution of the coupled antennas.
_AFTER_THE_SOLVE = {*MOMENT_FIELDS, "axis_deg", "delay_step_ns", "receiver_temperature_k", "ground_temperature_k"}
_AFTER_THE_SOLVE |= {"receiver", "load_resistance_ohm", "load_reactance_ohm", "site", "lat_deg", "lon_deg"}
_AFTER_THE_SOLVE |= {name for name, field in FIELDS.items() if field.group == "Sky"}


class Outcome(NamedTuple):
    """`numbers` is None for a gap: the target `is_down`, or else `problem` says why."""

    cell: int
    numbers: Reals | None
    notes: tuple[str, ...] = ()
    problem: str = ""
    is_down: bool = False


class Variable(NamedTuple):
    name: str
    label: str
    unit: str


_OF_A_BEAM = (
    Variable("width_deg", "Beam width, phased", "°"),
    Variable("peak_sidelobe_db", "Peak sidelobe, phased", "dB"),
    Variable("max_snr_width_deg", "Beam width, max-SNR", "°"),
    Variable("max_snr_peak_sidelobe_db", "Peak sidelobe, max-SNR", "dB"),
    Variable("grating_lobes", "Grating lobes", ""),
)
_STOKES_I = Variable("stokes_i_jy", "SEFD, phased, Stokes I", "Jy")


def variables(grid: Grid) -> list[Variable]:
    """What a station's cell holds, each for X and then Y."""
    if grid.quantity == "beam":
        return list(_OF_A_BEAM)
    ways = {way: f"SEFD, {label[0].lower()}{label[1:]}" for way, label in WAYS.items()}
    if grid.quantity == "phased":
        del ways["max_snr"]
    found = [Variable("antenna_temperature_k", "Antenna temperature", "K")]
    found += [Variable(f"{way}_jy", label, "Jy") for way, label in ways.items()]
    return found + grid.tracks * [Variable("phased_without_target_jy", "SEFD, phased, without the target", "Jy")]


def joint_variables(grid: Grid) -> list[Variable]:
    """What follows those, of X and Y together."""
    return [_STOKES_I] if grid.quantity in ("sefd", "phased") else []


def row_length(grid: Grid) -> int:
    if grid.quantity == "curve":
        return 1 + 2 * grid.points
    return len(POLARISATIONS) * len(variables(grid)) + len(joint_variables(grid))


def completed(grid: Grid, kept: Outcome | None) -> Outcome | None:
    """A resume file's cell, with the Stokes I that 0.1 and 0.2 left out. None if it must be computed afresh."""
    if kept is None or kept.numbers is None or kept.numbers.size == row_length(grid):
        return kept
    if (scenario := grid.at(kept.cell)).coupling:  # the solve is most of the work, and is better left to the workers
        return None
    settled = Settled(scenario)
    feeds = [response(settled.station, scenario.frequency_mhz, name) for name in POLARISATIONS]
    phased_jy = kept.numbers.reshape(-1, len(POLARISATIONS))[[each.name for each in variables(grid)].index("phased_jy")]
    overlap = stokes.phased_overlap(feeds, tracks.direction(settled.scenario)[:, None])
    numbers = _row(kept.numbers, stokes.sefd_i_jy(phased_jy, overlap).item())
    return Outcome(kept.cell, numbers, kept.notes + stokes.jones_notes(feeds))


def _row(by_polarisation: Reals, stokes_i_jy: float) -> Reals:
    """Where X and Y give no Stokes I, it alone is a gap."""
    return np.append(by_polarisation, stokes_i_jy if np.isfinite(stokes_i_jy) else np.nan)


def batches(grid: Grid, indices: Iterable[int]) -> list[list[int]]:
    """Cells that one worker should take in turn, since they share most of their work."""
    if grid.quantity != "curve" and (grid.ever("coupling") or "impedance_file" in grid.axes):
        return grid.groups(indices, grid.axes.keys() - _AFTER_THE_SOLVE)
    if grid.quantity == "phased":
        return [part for group in grid.groups(indices, grid.axes.keys() - MOMENT_FIELDS) for part in _parts(group)]
    return [[index] for index in indices]


def evaluate(grid: Grid, indices: Sequence[int]) -> Iterator[Outcome]:
    if grid.quantity != "phased":
        yield from (_one(grid, index) for index in indices)
        return
    for group in grid.groups(indices, grid.axes.keys() - MOMENT_FIELDS):
        for part in _parts(group):
            yield from _phased(grid, part)


def _parts(group: list[int]) -> Iterator[list[int]]:
    return (group[start : start + _MOMENTS_AT_ONCE] for start in range(0, len(group), _MOMENTS_AT_ONCE))


def _one(grid: Grid, index: int) -> Outcome:
    try:
        scenario = grid.at(index)
        if grid.quantity == "curve":
            result = curve(scenario.replace(points=grid.points))
            along_k = result.temperature_k
            return Outcome(index, np.r_[result.antenna_temperature_k, along_k.real, along_k.imag], result.notes)
        return Outcome(index, *(_beam(scenario) if grid.quantity == "beam" else _sefd(grid, scenario)))
    except InputError as error:
        return _gap(grid, index, error)


def _sefd(grid: Grid, scenario: Scenario) -> tuple[Reals, tuple[str, ...]]:
    values = np.full((len(variables(grid)), len(POLARISATIONS)), np.nan)
    results = [sefd(scenario, polarisation=name) for name in polarisations(scenario)]
    for column, result in enumerate(results):
        without_target = [(result.without_target_jy or result.sefd_jy)["phased"]] * grid.tracks
        values[:, column] = result.antenna_temperature_k, *result.sefd_jy.values(), *without_target
    both = stokes_i_of(results)
    return _row(values, both.phased_jy), both.notes


def _beam(scenario: Scenario) -> tuple[Reals, tuple[str, ...]]:
    values = np.full((len(_OF_A_BEAM), len(POLARISATIONS)), np.nan)
    for column, name in enumerate(polarisations(scenario)):
        result = beam(scenario, polarisation=name)
        values[:, column] = [result.figures[each.name] for each in _OF_A_BEAM]
    return values.ravel(), result.notes


def _phased(grid: Grid, indices: list[int]) -> list[Outcome]:
    try:
        changes = [grid.changes_at(index) for index in indices]
        shared = {name: value for name, value in changes[0].items() if name not in MOMENT_FIELDS}
        each = [{name: value for name, value in change.items() if name not in shared} for change in changes]
        result = phased(grid.scenario.replace(**shared), each)
    except InputError as error:
        if len(indices) > 1 and error.field in MOMENT_FIELDS:  # the fault may lie with only some of them
            return [*_phased(grid, indices[: len(indices) // 2]), *_phased(grid, indices[len(indices) // 2 :])]
        return [_gap(grid, index, error) for index in indices]
    parts = [result.antenna_temperature_k, result.uncorrelated_jy, result.phased_jy]
    values = np.full((len(indices), len(variables(grid)), len(POLARISATIONS)), np.nan)
    values[:, :, : len(result.polarisations)] = np.transpose(
        parts + grid.tracks * [result.without_target_jy], (2, 0, 1)
    )
    return [
        Outcome(index, None, is_down=True)
        if not visible
        else _gap(grid, index, InputError(NULL, "pointing_deg"))
        if np.isinf(numbers).any()
        else Outcome(index, _row(numbers, stokes_i_jy), result.notes + result.stokes_notes)
        for index, numbers, stokes_i_jy, visible in zip(
            indices, values, result.stokes_i_jy, result.moments.visible, strict=True
        )
    ]


def _gap(grid: Grid, index: int, error: InputError) -> Outcome:
    if isinstance(error, tracks.BelowHorizonError):
        return Outcome(index, None, is_down=True)
    if not grid.keep_going:
        raise InputError(f"At {grid.where(index)}: {error}", error.field) from None
    return Outcome(index, None, problem=str(error))
