"""A station's phased beam across a band: its width, and the worse of its two polarisations' peak sidelobes.

Coupling is left out. It would take a solve at each frequency, and lobes are set by the layout.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from skycore.numerics.geometry import horizontal
from skycore.physics.response import NULL, response
from skycore.results.beam import phased_pattern
from skycore.scenarios import tracks
from skycore.scenarios.clock import at_sidereal_time
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.stations.station import Station
from skycore.support import progress
from skycore.support.cache import cached
from skycore.support.constants import Reals
from skycore.support.errors import InputError

FREQUENCIES = 13


@dataclass(frozen=True, eq=False)
class BeamOverBand:
    """The arrays are NaN at a frequency that the hardware does not have, and a sidelobe's where there is none."""

    scenario: Scenario
    pointing_deg: tuple[float, float]
    frequency_mhz: Reals
    width_deg: Reals
    peak_sidelobe_db: Reals
    grating_lobes: Reals

    @property
    def worst_db(self) -> float:
        return float(np.fmax.reduce(self.peak_sidelobe_db))

    @property
    def ends(self) -> tuple[int, int]:
        """The first and the last frequency that could be computed."""
        good = np.flatnonzero(np.isfinite(self.width_deg))
        return int(good[0]), int(good[-1])

    @property
    def grating_from_mhz(self) -> float | None:
        return next(iter(self.frequency_mhz[self.grating_lobes > 0].tolist()), None)


def beam_over_band(scenario: Scenario, low_mhz: float, high_mhz: float) -> BeamOverBand:
    """At the scenario's pointing, or toward its target at transit."""
    settled = Settled(scenario)
    station, sited = settled.station.uncoupled(), settled.scenario
    at_transit = at_sidereal_time(sited, tracks.passage_hours(sited)[0]) if sited.target else sited
    azimuth_deg, elevation_deg = (round(each, 2) for each in tracks.pointing_deg(at_transit))
    frequencies_mhz, values = np.linspace(low_mhz, high_mhz, FREQUENCIES), np.full((3, FREQUENCIES), np.nan)

    def fill(index: int) -> None:
        values[:, index] = _figures(station, float(frequencies_mhz[index]), azimuth_deg, elevation_deg)

    def fill_if_possible(index: int) -> None:
        with suppress(InputError):
            fill(index)

    progress.each(range(FREQUENCIES), fill_if_possible)
    if np.isnan(values[0]).all():
        fill(0)  # which says why
    return BeamOverBand(sited, (azimuth_deg, elevation_deg), frequencies_mhz, *values)


@cached
def _figures(station: Station, frequency_mhz: float, *toward_deg: float) -> tuple[float, float, int]:
    x, y = (
        phased_pattern(response(station, frequency_mhz, feed, horizontal(*toward_deg)), *toward_deg)
        for feed in station.polarisations
    )
    if not min(x.area_m2, y.area_m2) > x.response.null_m2:
        raise InputError(NULL, "pointing_deg")
    return (x.width_deg + y.width_deg) / 2, float(np.fmax(x.peak_sidelobe_db, y.peak_sidelobe_db)), len(x.grating_lobes)
