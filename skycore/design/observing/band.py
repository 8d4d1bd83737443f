"""A station's phased SEFD over a band and a sidereal day."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skycore.design.observing.beside import Beside, beside
from skycore.design.requirements.bundled import given_measured, given_requirement
from skycore.design.requirements.margin import Margin
from skycore.design.requirements.requirement import Requirement
from skycore.layouts.layout import Layout
from skycore.numerics.geometry import azimuth_elevation_deg
from skycore.physics.response import NULL
from skycore.results.matrix import filling_factor
from skycore.results.phased import JY_PER_K_PER_M2, phased
from skycore.results.phased_moments import Change, moments
from skycore.results.sensitivity import NOISES
from skycore.results.stokes import NO_STOKES_I, STOKES_I
from skycore.scenarios import tracks
from skycore.scenarios.clock import SIDEREAL_PER_SOLAR, sidereal_time_hours
from skycore.scenarios.fields import Number
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.scenarios.telescopes import own_band_mhz
from skycore.support import progress
from skycore.support.constants import ANY_BAND_MHZ, Reals
from skycore.support.display import Described
from skycore.support.errors import InputError
from skycore.sweeps.notes import with_frequencies, without_figures

if TYPE_CHECKING:
    import xarray as xr

_LOW, _HIGH = ANY_BAND_MHZ
LOW = Number(label="From", unit="MHz", flag="", group="View", low=_LOW, high=_HIGH, tip="The band's lowest frequency.")
HIGH = Number(label="To", unit="MHz", flag="", group="View", low=_LOW, high=_HIGH, tip="The band's highest frequency.")
COUNT = Number(label="Frequencies", flag="", group="View", low=2, high=301, whole=True, tip="How many, evenly spaced.")
# A target's SEFD grows without limit as it sets, so the day's figures are for the time that it is above this.
LOWEST_ELEVATION_DEG = 20.0
FIRST_FREQUENCIES = 3
# These move only the marks on a band, or have no effect on it.
_NOT_OF_THE_BAND = ("frequency_mhz", "lst_hours", "utc", "axis_deg", "max_separation_m", "points")


@dataclass(frozen=True, eq=False)
class Band(Described):
    """The phased SEFD in X, Y or Stokes I, as (frequency, sky time). It is NaN in a gap, and while the target is down.

    An average is the mean SEFD. The day's figures are for the times in `counted`. `gaps` says, by frequency, why it
    could not be computed.
    """

    scenario: Scenario
    layout: Layout
    polarisation: str
    frequency_mhz: Reals
    lst_hours: Reals
    elevation_deg: Reals
    gaps: Mapping[float, str]
    _all_notes: tuple[tuple[float, str], ...] = field(repr=False)
    _stokes_notes: tuple[str, ...] = field(repr=False)
    # By frequency, as (whole, without the target and then each part; polarisation and lastly I; time). They fill in.
    _rows: Mapping[float, Reals] = field(repr=False)
    planned_mhz: tuple[float, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        own = self._stokes_notes if self.polarisation == STOKES_I else ()
        return (*_gap_notes(self.gaps), *own, *with_frequencies(self._all_notes, "the band"))

    @property
    def share_done(self) -> float:
        return self.frequency_mhz.size / len(self.planned_mhz)

    @property
    def band_mhz(self) -> tuple[float, float]:
        return self.planned_mhz[0], self.planned_mhz[-1]

    @property
    def averaged_mhz(self) -> tuple[float, float]:
        """The ends of what the averages cover: `band_mhz` less any gaps at its ends, once the band is whole."""
        if self.share_done < 1:
            return self.band_mhz
        used_mhz = self.frequency_mhz[self._weights > 0]
        return float(used_mhz[0]), float(used_mhz[-1])

    @cached_property
    def sefd_jy(self) -> Reals:
        return self._stacked(0)

    @cached_property
    def without_target_jy(self) -> Reals | None:
        """The same less the target's own noise, if it is one of the sky's point sources."""
        without_jy = self._stacked(1)
        return None if np.array_equal(without_jy, self.sefd_jy, equal_nan=True) else without_jy

    @cached_property
    def budget_jy(self) -> dict[str, Reals]:
        """`sefd_jy` in its parts: `diffuse`, `sources`, `ground` and `receiver`.

        In Stokes I, X's and Y's parts are weighted so that 1% less of one noise takes off 1% of its part.
        """
        return {name: self._stacked(2 + index) for index, name in enumerate(NOISES)}

    @cached_property
    def day_budget_jy(self) -> dict[str, Reals]:
        """`day_average_jy` in the same parts."""
        return {name: part_jy[:, self.counted].mean(axis=1) for name, part_jy in self.budget_jy.items()}

    @property
    def a_over_t_m2_per_k(self) -> Reals:
        return JY_PER_K_PER_M2 / self.sefd_jy

    @cached_property
    def filling_factors(self) -> tuple[float, float]:
        """At the band's two ends. NaN at one that cannot be computed."""
        low, high = (filling_factor(self.scenario.replace(frequency_mhz=end)) for end in self.band_mhz)
        return low, high

    @property
    def lowest_elevation_deg(self) -> float:
        """Half of a low target's highest elevation takes the place of the usual limit."""
        return min(LOWEST_ELEVATION_DEG, float(self.elevation_deg.max()) / 2)

    @cached_property
    def counted(self) -> np.ndarray:
        return np.asarray((self.elevation_deg >= self.lowest_elevation_deg) & np.isfinite(self.band_average_jy))

    @cached_property
    def band_average_jy(self) -> Reals:
        """At each sky time."""
        return self.over_band(self.sefd_jy)

    @property
    def day_average_jy(self) -> Reals:
        """At each frequency."""
        return np.asarray(self.sefd_jy[:, self.counted].mean(axis=1))

    @property
    def day_range_jy(self) -> tuple[Reals, Reals]:
        """The lowest and the highest SEFD at each frequency."""
        return self.sefd_jy[:, self.counted].min(axis=1), self.sefd_jy[:, self.counted].max(axis=1)

    @property
    def average_jy(self) -> float:
        """Over the band and the day."""
        return float(self.band_average_jy[self.counted].mean())

    @property
    def best(self) -> int:
        """The index of the time with the lowest band average."""
        return int(np.nanargmin(self.band_average_jy))

    @property
    def worst(self) -> int:
        return int(np.nanargmax(np.where(self.counted, self.band_average_jy, np.nan)))

    @property
    def best_lst_hours(self) -> float:
        return float(self.lst_hours[self.best])

    def nearest_time(self, scenario: Scenario) -> int:
        """The index of the sky time nearest to that of a scenario at this site."""
        hours = sidereal_time_hours(scenario.suggest(lon_deg=self.scenario.lon_deg))
        return round(hours / 24 * self.lst_hours.size) % self.lst_hours.size

    def over_band(self, values: Reals) -> Reals:
        """The mean of (frequency, time) values by the trapezium rule, leaving out the gaps."""
        good, weights = self._computed, self._weights
        return np.asarray(weights[good] @ values[good] / weights.sum())

    @property
    def _computed(self) -> np.ndarray:
        return np.array([frequency not in self.gaps for frequency in self.frequency_mhz])

    @property
    def _weights(self) -> Reals:
        good = self._computed
        halves = np.diff(self.frequency_mhz) * (good[1:] & good[:-1])
        return np.asarray(np.r_[halves, 0] + np.r_[0, halves] if halves.any() else good * 1.0)

    def polarised(self, polarisation: str) -> Self:
        """The same for X, Y or I, all of which have been computed."""
        name, known = str(polarisation).upper(), Settled(self.scenario, self.layout).station.polarisations
        if name not in (*known, STOKES_I):
            why = "" if len(known) == 2 else ", as this station has only X ports"
            raise InputError(f"Polarisation must be {', '.join(known)} or I{why}.", "polarisation")
        if name == STOKES_I and not all(np.isfinite(row[0, -1]).any() for row in self._rows.values()):
            raise InputError(NO_STOKES_I, "pointing_deg")
        return self if name == self.polarisation else replace(self, polarisation=name)

    def margin(self, requirement: Any) -> Margin:
        """The required SEFD over ours in decibels, at the worst frequency and time, and where it is met or missed.

        `requirement` is a name such as "ska-low", a table as text, a file, or pairs of MHz and Jy.
        """
        return self.held_to(given_requirement(requirement).for_polarisation(self.polarisation))

    def held_to(self, requirement: Requirement) -> Margin:
        """The same for one that has been read, and is for this polarisation."""
        if not self.is_subject_to(requirement):
            return Margin()
        return requirement.margin(self.frequency_mhz, self.lst_hours[self.counted], self.sefd_jy[:, self.counted])

    def is_subject_to(self, requirement: Requirement) -> bool:
        """A telescope's own is only for some pointings."""
        return bool((90 - self.elevation_deg[self.counted]).max() <= requirement.zenith_angle_deg + 1e-3)

    def beside_measured(self, table: Any = None) -> Beside:
        """A measured SEFD, and ours for the same frequencies, time, pointing and polarisation.

        `table` is a name such as "ska-low", a table as text, a file, or pairs of MHz and Jy. Without it, it is the
        telescope's own.
        """
        return beside(self.scenario, given_measured(table, self.scenario), self.polarisation)

    def to_xarray(self) -> "xr.DataArray":
        import xarray as xr

        coords = {
            "frequency_mhz": ("frequency_mhz", self.frequency_mhz, {"long_name": "Frequency", "units": "MHz"}),
            "lst_hours": ("lst_hours", self.lst_hours, {"long_name": "Sky time", "units": "hour"}),
        }
        about = {"long_name": f"SEFD, phased, {self.polarisation}", "units": "Jy"}
        return xr.DataArray(self.sefd_jy, coords, tuple(coords), "phased_jy", about)

    def _stacked(self, part: int) -> Reals:
        feed, gap = {"X": 0, "Y": 1, STOKES_I: -1}[self.polarisation], np.full(self.lst_hours.size, np.nan)
        return np.array([self._rows[each][part, feed] if each in self._rows else gap for each in self.frequency_mhz])

    def _notes(self) -> tuple[str, ...]:
        return self.notes

    def _facts(self) -> dict[str, str]:
        return {
            "Station": f"{self.layout.title}, {self.polarisation}",
            "Band": "{:g} to {:g} MHz".format(*self.averaged_mhz),
            "Mean phased SEFD": f"{self.average_jy:,.0f} Jy",
            "Best sky time": f"{self.best_lst_hours:.1f} h",
        }


def band(
    scenario: Scenario,
    low_mhz: Any = None,
    high_mhz: Any = None,
    *,
    frequencies: int | None = None,
    polarisation: str = "X",
) -> Band:
    """The phased SEFD toward the scenario's pointing or target, over a band and a sidereal day.

        skycore.band(scenario.replace(target="Tau A"), 30, 80).best_lst_hours

    The band is 20 to 80 MHz, or a wider one that holds the scenario's frequency. It has 31 `frequencies`, or 11 with
    coupling, for which each is a solve. A scenario with a UTC time keeps its date. `polarisation` is X, Y, or I
    for Stokes I.
    """
    *_, whole = filling(scenario, planned_mhz(scenario, low_mhz, high_mhz, frequencies))
    return whole.polarised(polarisation)


def usual_band_mhz(scenario: Scenario) -> tuple[float, float]:
    """The telescope's, or else one of a few, so that it stays put as the frequency moves."""
    if own_mhz := own_band_mhz(scenario):
        return own_mhz
    frequency_mhz = scenario.frequency_mhz
    usual = ((20.0, 80.0), (10.0, 100.0), (50.0, 350.0), (1.0, 31.0), (300.0, 3000.0))
    return next(each for each in usual if each[0] <= frequency_mhz <= each[1])


def planned_mhz(scenario: Scenario, low: Any = None, high: Any = None, count: Any = None) -> tuple[float, ...]:
    """The frequencies of a band, from values as people give them."""
    usual_low, usual_high = usual_band_mhz(scenario)
    low_mhz = usual_low if low is None else LOW.parse(low, "band.low_mhz")
    high_mhz = usual_high if high is None else HIGH.parse(high, "band.high_mhz")
    if low_mhz >= high_mhz:
        if low is not None and high is not None:
            raise InputError(f"The band must rise, unlike {low_mhz:g} to {high_mhz:g} MHz; change one end.", "band")
        low_mhz, high_mhz = (low_mhz, 2 * low_mhz) if high is None else (high_mhz / 2, high_mhz)
    number = (11 if scenario.coupling else 31) if count is None else COUNT.parse(count, "band.frequencies")
    return tuple(dict.fromkeys(float(f"{each:.10g}") for each in np.linspace(low_mhz, high_mhz, number)))


def band_key(scenario: Scenario, frequencies_mhz: tuple[float, ...]) -> Hashable:
    """Equal for scenarios that have the same band."""
    settings = tuple(item for item in scenario.settings.items() if item[0] not in _NOT_OF_THE_BAND)
    return settings, scenario.utc and scenario.utc.date(), frequencies_mhz


def through_the_day(scenario: Scenario, lst_hours: Reals) -> list[Change]:
    """The changes that turn a sited scenario to these sidereal times. One with a UTC time keeps its date."""
    if scenario.utc is None:
        return [{"lst_hours": hours} for hours in lst_hours.tolist()]
    midnight = scenario.utc.replace(hour=0, minute=0, second=0, microsecond=0)
    ahead_hours = (lst_hours - sidereal_time_hours(scenario.replace(utc=midnight))) % 24 / SIDEREAL_PER_SOLAR
    return [{"utc": midnight + timedelta(hours=hours)} for hours in ahead_hours.tolist()]


def filling(scenario: Scenario, frequencies_mhz: tuple[float, ...], begun: Band | None = None) -> Iterator[Band]:
    """The band again after each frequency, from coarse to fine, going on from `begun` if that is given."""
    settled = Settled(scenario.replace(max_separation_m=None))
    station, sited = settled.layout, settled.scenario
    # A target needs a beam for each time, whereas a fixed pointing has them all for nothing.
    lst_hours = np.arange(0, 240, 2 if scenario.target else 1) / 10
    changes = through_the_day(sited, lst_hours)
    when = moments(sited, changes)
    if not when.visible.any():
        raise InputError(tracks.never_rises(sited), "target")
    elevation_deg = azimuth_elevation_deg(when.directions)[1]
    rows, gaps = (dict(begun._rows), dict(begun.gaps)) if begun else ({}, {})
    notes, error = dict.fromkeys(begun._all_notes if begun else ()), None
    stokes_notes = begun._stokes_notes if begun else ()
    for frequency_mhz in _coarse_to_fine(frequencies_mhz):
        if frequency_mhz in rows or frequency_mhz in gaps:
            continue
        done = len(rows) + len(gaps)
        try:
            with progress.share(done / len(frequencies_mhz), (done + 1) / len(frequencies_mhz)):
                result = phased(sited.replace(frequency_mhz=frequency_mhz), changes)
            values_jy = np.array([result.phased_jy, result.without_target_jy, *result.budget_jy])
            if not np.isfinite(values_jy[0]).any(axis=1).all():
                raise InputError(NULL, "pointing_deg")
            stokes_jy = np.array([result.stokes_i_jy, result.stokes_i_without_target_jy, *result.stokes_i_budget_jy])
            values_jy, stokes_notes = np.concatenate([values_jy, stokes_jy[:, None]], axis=1), result.stokes_notes
            rows[frequency_mhz] = np.where(np.isinf(values_jy), np.nan, values_jy)
            notes.update(dict.fromkeys((frequency_mhz, note) for note in result.notes))
        except InputError as problem:
            gaps[frequency_mhz], error = str(problem), error or problem
        if rows:
            known_mhz = np.array(sorted([*rows, *gaps]))
            parts = known_mhz, lst_hours, elevation_deg, dict(gaps), tuple(notes), stokes_notes
            yield Band(sited, station, "X", *parts, dict(rows), frequencies_mhz)
    if error and not rows:
        raise error


def _gap_notes(gaps: Mapping[float, str]) -> list[str]:
    kinds: dict[str, list[float]] = {}
    for frequency_mhz in sorted(gaps):
        kinds.setdefault(without_figures(gaps[frequency_mhz]), []).append(frequency_mhz)
    notes = []
    for each in kinds.values():
        listed = [f"{value:g}" for value in each]
        where = ", ".join(listed if len(listed) <= 5 else [*listed[:3], "…", listed[-1]])
        notes.append(f"Left out of the band and its averages: {where} MHz. {gaps[each[0]]}")
    return notes


def _coarse_to_fine(frequencies_mhz: tuple[float, ...]) -> list[float]:
    """The ends, and then always the middle of the widest stretch that is left."""
    order, stretches = [0, len(frequencies_mhz) - 1], [(0, len(frequencies_mhz) - 1)]
    for start, end in stretches:
        if end - start > 1:
            order.append(middle := (start + end) // 2)
            stretches += [(start, middle), (middle, end)]
    return [frequencies_mhz[index] for index in order]
