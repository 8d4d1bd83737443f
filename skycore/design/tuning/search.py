"""The search: DIRECT over all the ranges, and then down the best valleys that it found.

A wide band is explored at fewer frequencies. The last descent, and every figure of the result, is Band's own.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from skycore.design.observing.band import Band, filling, planned_mhz
from skycore.design.optimiser.search import read_band
from skycore.design.tuning.ranges import Range, ranges_of, with_values
from skycore.design.tuning.tuned import Tuned
from skycore.scenarios.scenario import Scenario
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.display import counted
from skycore.support.errors import InputError, quoted

Values = tuple[float, ...]

_ROUGH_FREQUENCIES = 11
_VALLEYS = 2
# In shares of the ranges: how far apart two valleys are, and the first and last steps of a descent.
_APART, _FIRST_STEP, _FINE_STEP, _LAST_STEP = 0.25, 0.1, 0.03, 0.003
# The most trials of each stage, for each symbol.
_EXPLORING, _DESCENDING = 12, 25
# Two runs of one computation differ by less, and so a smaller gain is none.
_ROUNDING = 1e-5


class Step(NamedTuple):
    """After each trial. `symbols` are the best so far, and empty until an antenna was possible."""

    tried_jy: Reals
    rough: int
    symbols: Mapping[str, float]
    best_jy: float


class _Stopped(Exception):  # noqa: N818 - it is no error
    pass


def tune(
    scenario: Scenario,
    vary: Any,
    band_mhz: Any = None,
    *,
    frequencies: Any = None,
    polarisation: str = "X",
    watch: Callable[[Step], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Tuned:
    """The values of up to six of a deck's symbols that give the lowest `band(...).average_jy`.

        skycore.tune(scenario.replace(antenna="crossed-vee"), {"arm": (0.8, 2), "droop": (0, 60)}, (30, 80)).symbols

    The band, its `frequencies` and the `polarisation` are as `band` has them. An antenna that cannot be computed at
    every frequency is stepped round. Ctrl-C, or a `stop` that returns true, ends it with the best so far.
    """
    low, high = (None, None) if band_mhz is None else read_band(band_mhz)
    ranges, planned = ranges_of(scenario, vary), planned_mhz(scenario, low, high, frequencies)
    if (name := str(polarisation).upper()) not in ("X", "Y", "I"):
        raise InputError(f"Polarisation must be X, Y or I for symbols, not {quoted(polarisation)}.", "polarisation")
    search, stopped_at = _Search(scenario, ranges, planned, name, watch), None
    search.try_start()
    try:
        search.run(stop or (lambda: False))
    except (_Stopped, KeyboardInterrupt):
        stopped_at = len(search.tried_jy)
    return search.result(stopped_at)


class _Search:
    """SciPy sees each symbol as a share of its range. An impossible antenna's average is infinite."""

    def __init__(
        self,
        scenario: Scenario,
        ranges: tuple[Range, ...],
        planned: tuple[float, ...],
        polarisation: str,
        watch: Callable[[Step], object] | None,
    ) -> None:
        self.scenario, self.ranges, self.planned, self.polarisation = scenario, ranges, planned, polarisation
        self.tried_jy: list[float] = []
        self._watch, self._start = watch, tuple(each.start for each in ranges)
        self._fewer = planned
        if len(planned) > 1.5 * _ROUGH_FREQUENCIES:
            self._fewer = planned_mhz(scenario, planned[0], planned[-1], _ROUGH_FREQUENCIES)
        # The frequencies of the stage at hand, and the averages that each set of frequencies has given.
        self._now = self._fewer
        self._known: dict[tuple[float, ...], dict[Values, float]] = {self._fewer: {}, planned: {}}
        self._rough, self._done, self._stage = 0, 0.0, (0.0, 0.0)
        self._stop: Callable[[], bool] = lambda: False
        self._before: Band | None = None
        self._problems: dict[Values, InputError] = {}

    def try_start(self) -> None:
        self._before = self._band(self._start, self.planned)
        if self._before is None and self._problems[self._start].field in ("polarisation", "target"):
            raise self._problems[self._start]
        if self._before and all(each.low <= each.start <= each.high for each in self.ranges):
            self._known[self.planned][self._start] = self._before.average_jy

    def run(self, stop: Callable[[], bool]) -> None:
        from scipy.optimize import direct

        self._stop, count = stop, len(self.ranges)
        explored = _EXPLORING * (count + 1)
        self._begin(0.4, explored)
        if self._start in self._known[self.planned]:
            self._average_jy(self._start)
        # `eps` leaves gains under about 1% to the descents, and so spends these trials further afield.
        direct(self._cost, [(0, 1)] * count, maxfun=explored, locally_biased=False, eps=1e-3, len_tol=0.01)
        valleys = self._valleys()
        for index, values in enumerate(valleys):
            self._begin(0.4 + 0.35 * (index + 1) / len(valleys), _DESCENDING * count / 2)
            self._descend(values, _FIRST_STEP)
        self._begin(1, _DESCENDING * count / 2)
        if self._fewer != self.planned:
            valleys, self._now = self._valleys(), self.planned
            if any([math.isfinite(self._average_jy(values)) for values in valleys]):  # noqa: C419 - each is tried
                self._descend(self._ranked()[0], _FINE_STEP)
        if self._ranked():
            self._try_neighbours()

    def result(self, stopped_at: int | None) -> Tuned:
        self._stop = lambda: False
        candidates = [*self._ranked(self.planned)[:1], *self._ranked(self._fewer)[: 1 if stopped_at else 0]]
        bands = {values: band for values in candidates if (band := self._band(values, self.planned))}
        if self._before and (self._start in self._known[self.planned] or (stopped_at is not None and not bands)):
            bands[self._start] = self._before
        if not bands:
            problem = next(reversed(self._problems.values()))
            raise InputError(f"No antenna that was tried can be computed over the whole band. {problem}", "vary")
        best = min(bands, key=lambda values: bands[values].average_jy * (1 + _ROUNDING * (values != self._start)))
        before, after = self._before, bands[best]
        progress.report(1)
        return Tuned(
            start=self.scenario,
            ranges=self.ranges,
            symbols=self._named(best),
            polarisation=self.polarisation,
            frequency_mhz=after.frequency_mhz,
            day_average_jy=np.array(
                [(before or after).day_average_jy * (1 if before else np.nan), after.day_average_jy]
            ),
            before_jy=before.average_jy if before else math.nan,
            after_jy=after.average_jy,
            tried_jy=np.array(self.tried_jy),
            rough=self._rough,
            stopped_at=stopped_at,
            notes=(*self._notes(stopped_at), *after.notes),
        )

    def _descend(self, values: Values, step: float) -> None:
        """By quadratic models, which need few trials. Beside an impossible antenna they fail, unlike a simplex."""
        from scipy.optimize import minimize

        count, before = len(values), len(self.tried_jy)
        bounds, most = [(0, 1)] * count, {"maxfev": _DESCENDING * count}
        ceiling = math.log(2 * self._known[self._now][values])
        steps = {"initial_tr_radius": step, "final_tr_radius": _LAST_STEP}
        found = minimize(
            lambda at: min(self._cost(at), ceiling),
            self._shares(values),
            method="COBYQA",
            bounds=bounds,
            options=steps | most,
        )
        if np.isnan(self.tried_jy[before:]).any() and found.fun < ceiling:
            simplex = found.x + np.r_[np.zeros((1, count)), np.diag(np.where(found.x < 0.5, step, -step))]
            options = {"initial_simplex": simplex, "xatol": _LAST_STEP, "fatol": 10 * _ROUNDING, **most}
            minimize(self._cost, found.x, method="Nelder-Mead", bounds=bounds, options=options)

    def _try_neighbours(self) -> None:
        """The next whole numbers, to which a descent is blind, and any end of a range that it stopped just short of."""
        tried = set[Values]()
        while (best := self._ranked()[0]) not in tried:
            tried.add(best)
            for index, (each, value) in enumerate(zip(self.ranges, best, strict=True)):
                ends = [end for end in (each.low, each.high) if abs(end - value) < _FINE_STEP * (each.high - each.low)]
                for other in (value - 1, value + 1) if each.whole else ends:
                    if each.low <= other <= each.high:
                        self._average_jy((*best[:index], other, *best[index + 1 :]))

    def _valleys(self) -> list[Values]:
        """The best trials that lie well apart."""
        found: list[Values] = []
        for values in self._ranked():
            if all(np.abs(self._shares(values) - self._shares(other)).max() > _APART for other in found):
                found.append(values)
        return found[:_VALLEYS]

    def _ranked(self, frequencies_mhz: tuple[float, ...] | None = None) -> list[Values]:
        known = self._known[frequencies_mhz or self._now]
        return sorted((values for values in known if math.isfinite(known[values])), key=known.__getitem__)

    def _cost(self, shares: Reals) -> float:
        values = tuple(each.value_at(share) for each, share in zip(self.ranges, shares, strict=True))
        return math.log(self._average_jy(values))

    def _average_jy(self, values: Values) -> float:
        known = self._known[self._now]
        if values not in known:
            band = self._band(values, self._now)
            known[values] = band.average_jy if band else math.inf
            self.tried_jy.append(band.average_jy if band else math.nan)
            self._rough += self._now != self.planned
            end, pace = self._stage
            self._done += min(pace, (end - self._done) / 4)
            if self._watch:
                best = self._ranked()[:1]
                so_far = (self._named(best[0]), known[best[0]]) if best else ({}, math.nan)
                self._watch(Step(np.array(self.tried_jy), self._rough, *so_far))
        return known[values]

    def _band(self, values: Values, frequencies_mhz: tuple[float, ...]) -> Band | None:
        """None if it has a gap, as an average that left out a bad frequency would look the better for it."""
        try:
            with progress.share(self._done, self._done):
                self._check_stop()
                for band in filling(with_values(self.scenario, self._named(values)), frequencies_mhz):
                    self._check_stop()
                    for frequency_mhz, why in band.gaps.items():
                        raise InputError(f"At {frequency_mhz:g} MHz: {why}")
            return band.polarised(self.polarisation)
        except InputError as error:
            self._problems[values] = InputError(str(error), error.field)
            return None

    def _check_stop(self) -> None:
        if self._stop():
            raise _Stopped

    def _begin(self, end: float, trials: float) -> None:
        """A stage that takes the progress to `end` in about so many trials."""
        self._done = self._stage[0]
        self._stage = end, (end - self._done) / trials

    def _shares(self, values: Values) -> Reals:
        return np.array([each.share_of(value) for each, value in zip(self.ranges, values, strict=True)])

    def _named(self, values: Values) -> dict[str, float]:
        return {each.name: value for each, value in zip(self.ranges, values, strict=True)}

    def _notes(self, stopped_at: int | None) -> list[str]:
        notes = []
        if stopped_at is not None:
            notes.append(f"It was stopped early, after {counted(stopped_at, 'trial')}, with the best so far.")
        if self._before is None:
            notes.append(f"The antenna that it started from is impossible. {self._problems[self._start]}")
        with suppress(StopIteration):
            first = next(problem for values, problem in self._problems.items() if values != self._start)
            count = np.isnan(self.tried_jy).sum()
            notes.append(f"The search stepped round {count:,} of {len(self.tried_jy):,} trials as impossible. {first}")
        return notes
