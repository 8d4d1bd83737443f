"""The noise of an observation, along its track and across its bandwidth.

One station reaches a Stokes I noise of S/√(bandwidth · time), where S is its Stokes I SEFD. Each moment and channel is
weighted by 1/S², so the noise is 1/√∫∫ S⁻² dν dt. An interferometer of N stations has √(N(N − 1)) less. That is beside
the target. On it the weights w are the same, and a variance v at each moment gives √∫∫ w² v dν dt / ∫∫ w dν dt.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from skycore.design.observing.band import through_the_day
from skycore.layouts.layout import Layout
from skycore.numerics.geometry import azimuth_elevation_deg
from skycore.physics.response import NULL
from skycore.results import stokes
from skycore.results.phased import phased
from skycore.results.phased_moments import Change, moments
from skycore.scenarios import tracks
from skycore.scenarios.clock import SIDEREAL_PER_SOLAR, at_sidereal_time, sidereal_time_hours
from skycore.scenarios.fields import Number
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.scenarios.targets import SUN
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.display import Described
from skycore.support.errors import InputError
from skycore.sweeps.notes import with_frequencies

BANDWIDTH = Number(
    label="Bandwidth", unit="MHz", flag="--bandwidth", group="View", low=1e-6, high=3000,
    tip="Centred on the frequency.",
)  # fmt: skip
DURATION = Number(
    label="Duration", unit="s", flag="--duration", group="View", low=1e-6, high=1e8,
    tip="Centred on the sky time. You can type 10 min or 2 h.",
)  # fmt: skip
STATIONS = Number(
    label="Stations", flag="--stations", group="View", low=1, high=1_000_000, whole=True,
    tip="More than one makes an interferometer.",
)  # fmt: skip

_DAY_S = 86400 / SIDEREAL_PER_SOLAR
_TIMES = 240
_STEP_S = _DAY_S / _TIMES
_TRACK_STEP_S = 120
# The SEFD is sampled this often across the bandwidth, as a share of the frequency.
_CHANNEL_SHARE, _MOST_CHANNELS = 0.06, 9


@dataclass(frozen=True, eq=False)
class Observation(Described):
    """Stokes I noise with phased weights. It is NaN if the target is below the horizon throughout.

    `noise_jy` is the noise beside the target, for a track centred on the scenario's time, and `day_noise_jy` that for
    one centred on each of `lst_hours`. `on_target_jy` is the noise on the target, in the same image.
    `without_target_jy` leaves out the target's own noise, if it is one of the sky's point sources. If it is not, it is
    taken to be faint, and `on_target_jy` is `noise_jy`.
    `sefd_jy` is the steady Stokes I SEFD that would give the same noise in the time that the target is up.
    """

    scenario: Scenario
    layout: Layout
    bandwidth_mhz: float
    duration_s: float
    stations: int
    noise_jy: float
    on_target_jy: float
    without_target_jy: float | None
    sefd_jy: float
    above_horizon_s: float
    best_lst_hours: float
    best_utc: datetime | None
    best_noise_jy: float
    lst_hours: Reals
    day_noise_jy: Reals
    elevation_deg: Reals
    notes: tuple[str, ...]

    def _facts(self) -> dict[str, str]:
        return {
            "Observation": f"{self.bandwidth_mhz:g} MHz for {self.duration_s:,.6g} s",
            "Stations": f"{self.stations:,}",
            "Noise beside the target": f"{self.noise_jy:.4g} Jy",
            "On the target": f"{self.on_target_jy:.4g} Jy",
            "Best sky time": f"{self.best_lst_hours:.1f} h, with {self.best_noise_jy:.4g} Jy",
        }


def observe(scenario: Scenario, bandwidth_mhz: Any, duration_s: Any, stations: Any = 1) -> Observation:
    """The noise toward the scenario's target or pointing, on a track centred on its time, and the best time for it.

        skycore.observe(scenario.replace(target="Tau A"), bandwidth_mhz=4, duration_s="1 h")

    The bandwidth is centred on the scenario's frequency. Several `stations` are alike, and correlated with each other.
    """
    width_mhz = BANDWIDTH.parse(bandwidth_mhz, "band.bandwidth_mhz")
    time_s, count = DURATION.parse(duration_s, "band.duration_s"), STATIONS.parse(stations, "band.stations")
    if scenario.target == SUN and time_s > 86400:
        raise InputError("The Sun moves from day to day; give a --duration of at most 24 h.", "band.duration_s")
    settled = Settled(scenario)
    station, sited = settled.layout, settled.scenario
    lst_hours = np.arange(_TIMES) * (24 / _TIMES)
    days, rest_s = divmod(time_s, _DAY_S)
    steps = max(int(np.ceil(rest_s / _TRACK_STEP_S)), 1) | 1
    # What is left after whole days is centred half a day later for each of them.
    offsets_s = (days % 2) * _DAY_S / 2 + ((np.arange(steps) + 0.5) / steps - 0.5) * rest_s
    changes = through_the_day(sited, lst_hours) + [_later(sited, offset_s) for offset_s in offsets_s]
    when = moments(sited, changes)
    if not when.visible.any():
        raise InputError(tracks.never_rises(sited), "target")

    rates, notes = _rates(sited, changes, width_mhz, count)

    def on_track(values: Reals) -> float:
        return float(days * _DAY_S * values[:_TIMES].mean() + rest_s * values[_TIMES:].mean())

    total, up_s = on_track(rates[0]), on_track(when.visible * 1.0)
    by_time = _around_each_time(rates[0, :_TIMES], time_s)
    # Where the track is longer than the target is up, many centres are as good, and the target's best moment is taken.
    best = int(np.where(by_time >= by_time.max() * (1 - 1e-9), rates[0, :_TIMES], -1).argmax())
    best_hours, best_total = lst_hours[best], by_time[best]
    if total > best_total * (1 + 1e-9):
        best_hours, best_total = sidereal_time_hours(sited), total
    if up_s < time_s * (1 - 1e-9):
        share = "all" if up_s == 0 else f"{100 * (1 - up_s / time_s):.3g}%"
        notes.insert(0, f"{tracks.target_name(sited)} is below the horizon for {share} of this track.")
    noise_jy, is_source = float(_noise_jy(total)), not np.array_equal(rates[0], rates[1])
    on_target_jy = noise_jy**2 * on_track(rates[2]) ** 0.5 if is_source else noise_jy
    if sited.target and not is_source and count > 1:
        notes.append(
            "The target is not one of the sky's point sources, so it is taken to be faint; "
            "on a bright one the noise is higher."
        )
    if on_target_jy < 0.99 * noise_jy:
        notes.append(
            "X and Y share some of this target's noise. Only the figure on the target counts that, "
            "so the one beside it is an upper bound."
        )
    return Observation(
        scenario=sited,
        layout=station,
        bandwidth_mhz=width_mhz,
        duration_s=time_s,
        stations=count,
        noise_jy=noise_jy,
        on_target_jy=on_target_jy,
        without_target_jy=float(_noise_jy(on_track(rates[1]))) if is_source else None,
        sefd_jy=noise_jy * (1e6 * width_mhz * up_s * stokes.ordered_pairs(count)) ** 0.5,
        above_horizon_s=up_s,
        best_lst_hours=round(float(best_hours), 6),
        best_utc=at_sidereal_time(sited, best_hours).utc,
        best_noise_jy=float(_noise_jy(best_total)),
        lst_hours=lst_hours,
        day_noise_jy=_noise_jy(by_time),
        elevation_deg=azimuth_elevation_deg(when.directions[:, :_TIMES])[1],
        notes=tuple(notes),
    )


def _later(scenario: Scenario, offset_s: float) -> Change:
    if scenario.utc is not None:
        return {"utc": scenario.utc + timedelta(seconds=offset_s)}
    return {"lst_hours": (scenario.lst_hours + 24 * offset_s / _DAY_S) % 24}


def _rates(scenario: Scenario, changes: list[Change], width_mhz: float, stations: int) -> tuple[Reals, list[str]]:
    """At each moment: ∫ w dν, with the target's own noise and without it, and ∫ w² v dν on the target."""
    centre_mhz = scenario.frequency_mhz
    count = int(np.clip(np.ceil(width_mhz / centre_mhz / _CHANNEL_SHARE), 1, _MOST_CHANNELS))
    rates, notes = np.zeros((3, len(changes))), set[tuple[float, str]]()

    def at(place: float) -> Scenario:
        return scenario.replace(frequency_mhz=centre_mhz + place * width_mhz / 2, max_separation_m=None)

    def add(channel: tuple[float, float]) -> None:
        result = phased(at(channel[0]), changes)
        if np.isinf(result.stokes_i_jy).all():
            raise InputError(NULL if np.isinf(result.phased_jy).any() else stokes.NO_STOKES_I, "pointing_deg")
        weights = (
            stokes.ordered_pairs(stations) / np.array([result.stokes_i_jy, result.stokes_i_without_target_jy]) ** 2
        )
        with np.errstate(invalid="ignore"):  # a null has no weight
            flux_jy = (result.phased_jy - result.without_target_jy).mean(axis=0)
            weighted = (
                weights[0] * stokes.on_source_jy(result.without_target_jy, result.overlap, flux_jy, stations)
            ) ** 2
        rates[:] += 1e6 * width_mhz * channel[1] / 2 * np.nan_to_num([*weights, weighted])
        notes.update((at(channel[0]).frequency_mhz, note) for note in (*result.notes, *result.stokes_notes))

    try:
        at(-1), at(1)  # both edges must be in range, though neither is sampled
        progress.each(list(zip(*np.polynomial.legendre.leggauss(count), strict=True)), add)
    except InputError as error:
        if error.field != "frequency_mhz" or width_mhz < 1e-3 * centre_mhz:
            raise
        band = f"{centre_mhz - width_mhz / 2:g} to {centre_mhz + width_mhz / 2:g} MHz"
        raise InputError(f"With this --bandwidth the band is {band}. {error}", "band.bandwidth_mhz") from None
    if not rates.any():
        raise InputError(NULL, "pointing_deg")
    return rates, with_frequencies(notes, "the bandwidth")


def _around_each_time(rates: Reals, time_s: float) -> Reals:
    """The integral over so long a time about each of a day's samples, each of which holds for its own step."""
    days, rest_s = divmod(time_s, _DAY_S)
    if time_s <= _STEP_S:
        return rates * time_s
    edges_s, sums = (np.arange(3 * _TIMES + 1) - _TIMES - 0.5) * _STEP_S, np.r_[0, np.tile(rates, 3).cumsum()] * _STEP_S
    centres_s = (np.arange(_TIMES) * _STEP_S + days * _DAY_S / 2) % _DAY_S
    start, end = (np.interp(centres_s + side * rest_s / 2, edges_s, sums) for side in (-1, 1))
    return np.asarray(days * _STEP_S * rates.sum() + end - start)


def _noise_jy(total: Any) -> Reals:
    return np.asarray(np.where(total > 0, total, np.nan) ** -0.5)
