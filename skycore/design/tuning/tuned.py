"""What the search of a deck's symbols found, and the file that keeps it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from skycore.design.tuning.ranges import MAX_VARIED, Range, with_values
from skycore.saved import exports
from skycore.saved.links import to_query
from skycore.saved.review import FindFile, Review
from skycore.saved.searches import opening
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.support.constants import Reals
from skycore.support.display import Described
from skycore.support.files import UserFile

_MAX_BYTES = 1_000_000


@dataclass(frozen=True, eq=False)
class Tuned(Described):
    """`before_jy` and `after_jy` are `band(...).average_jy` of `start` and `scenario`; NaN if the start is impossible.

    `day_average_jy` is (before or after, frequency). `tried_jy` has each trial's band average, NaN for an impossible
    antenna; the first `rough` of them are at fewer frequencies. `stopped_at` counts the trials before a stop.
    """

    start: Scenario
    ranges: tuple[Range, ...]
    symbols: Mapping[str, float]
    polarisation: str
    frequency_mhz: Reals
    day_average_jy: Reals
    before_jy: float
    after_jy: float
    tried_jy: Reals
    rough: int
    stopped_at: int | None
    notes: tuple[str, ...]

    @property
    def scenario(self) -> Scenario:
        return with_values(self.start, self.symbols)

    @property
    def file(self) -> UserFile:
        """The deck with these values, and otherwise as it was written."""
        return Settled(self.scenario).antenna.deck_file()

    @property
    def band_mhz(self) -> tuple[float, float]:
        return float(self.frequency_mhz[0]), float(self.frequency_mhz[-1])

    @property
    def gain(self) -> float:
        return 1 - self.after_jy / self.before_jy

    @property
    def changed(self) -> bool:
        return any(self.symbols[each.name] != each.start for each in self.ranges)

    @property
    def on_bound(self) -> dict[str, str]:
        """The symbols that ended at an end of their range, each with `low` or `high`."""
        ends = ((each.name, {each.low: "low", each.high: "high"}.get(self.symbols[each.name])) for each in self.ranges)
        return {name: end for name, end in ends if end}

    @property
    def impossible(self) -> int:
        return int(np.isnan(self.tried_jy).sum())

    def applied(self, scenario: Scenario, *, before: bool = False) -> Scenario:
        """Another scenario with this antenna, or with the one that the search started from."""
        own = self.start if before else self.scenario
        return scenario.replace(antenna=own.antenna, symbols=own.symbols)

    def values(self) -> dict[str, Any]:
        """The figures, as `skycore optimise --vary … --format json` gives them."""
        names = "symbols before_jy after_jy gain on_bound band_mhz polarisation frequency_mhz impossible tried_jy notes"
        return {name: getattr(self, name) for name in names.split()} | {
            "ranges": {each.name: each._asdict() for each in self.ranges},
            "day_average_jy": dict(zip(("before", "after"), self.day_average_jy, strict=True)),
            "stopped": self.stopped_at is not None,
        }

    def saved(self) -> UserFile:
        """All of it as one file, which `opened` reads."""
        whole = {"start": to_query(Review(self.start)), "rough": self.rough, "stopped_at": self.stopped_at}
        return UserFile("tuned.json", exports.to_json(self.start, self.values() | whole).encode())

    @classmethod
    def opened(cls, file: UserFile, find: FindFile) -> Self:
        """`find` gives the files that its scenario names."""
        with opening(file, find, _MAX_BYTES, "result of the search") as (held, start):
            ranges = tuple(
                Range(name, float(its["low"]), float(its["high"]), float(its["start"]), str(its["unit"]), its["whole"])
                for name, its in held["ranges"].items()
            )
            result = cls(
                start=start,
                ranges=ranges,
                symbols={each.name: float(held["symbols"][each.name]) for each in ranges},
                polarisation=str(held["polarisation"]),
                frequency_mhz=np.array(held["frequency_mhz"], float).ravel(),
                day_average_jy=np.array([held["day_average_jy"][each] for each in ("before", "after")], float),
                before_jy=float(held["before_jy"] or math.nan),
                after_jy=float(held["after_jy"]),
                tried_jy=np.array(held["tried_jy"], float).ravel(),
                rough=int(held["rough"]),
                stopped_at=None if held["stopped_at"] is None else int(held["stopped_at"]),
                notes=tuple(map(str, held["notes"])),
            )
            fits = result.day_average_jy.shape == (2, result.frequency_mhz.size) and 1 <= len(ranges) <= MAX_VARIED
            finite = np.isfinite([(each.low, each.high, result.symbols[each.name]) for each in ranges]).all()
            if not (fits and finite) or not 0 < result.after_jy < math.inf or result.band_mhz[0] <= 0:
                raise ValueError
        return result

    def _facts(self) -> dict[str, str]:
        return {
            "Symbols": ", ".join(f"{name} = {value:g}" for name, value in self.symbols.items()),
            "Band": f"{self.band_mhz[0]:g} to {self.band_mhz[1]:g} MHz, {self.polarisation}",
            "Mean phased SEFD": f"{self.before_jy:,.0f} to {self.after_jy:,.0f} Jy",
        }
