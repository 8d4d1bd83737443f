"""Two layouts side by side, by the ordinary path to the SEFD, at frequencies and times that no search has used."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skycore.antennas.ports import POLARISATIONS
from skycore.design.optimiser.pair_noise import cone, middles_mhz
from skycore.layouts.layout import Layout
from skycore.physics.response import response
from skycore.results.beam import phased_pattern
from skycore.results.sefd_map import pointed_jy
from skycore.scenarios.clock import at_sidereal_time
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.support import progress
from skycore.support.constants import Reals, wavelength_m
from skycore.support.errors import InputError

_POINTINGS = 300
_TILE_POINTINGS = 8  # each is a matrix of its own
_OUTSIDE = (0.85, 1 / 0.85, 0.7, 1 / 0.7)
_QUICK_ANTENNAS, _QUICK_WAVELENGTHS = 600, 100
_NARROW_DEG = 10
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Trial:
    """Means over the day and the cone as (layout, polarisation, frequency), NaN where they were not taken.

    The layouts are the start and the result, and the polarisations X and Y. `penalty` is the phased SEFD over the
    uncorrelated estimate. `sidelobe_db` and `width_deg` are (layout, frequency), of the phased beam at the zenith.
    """

    frequencies_mhz: Reals
    in_band: np.ndarray
    penalty: Reals
    phased_jy: Reals
    sidelobe_db: Reals
    width_deg: Reals


def compared(
    scenario: Scenario,
    layouts: tuple[Layout, Layout],
    band_mhz: tuple[float, float],
    zenith_angle_deg: float,
    feeds: tuple[str, ...],
    stop: Callable[[], bool],
) -> Trial:
    """Once `stop` is true, it makes do with a third of the band's frequencies and none outside it."""
    wavelengths = layouts[1].diameter_m / wavelength_m(band_mhz[1])
    is_small = len(layouts[0]) <= _QUICK_ANTENNAS and wavelengths < _QUICK_WAVELENGTHS
    is_quick = is_small and not scenario.coupling
    inside_mhz = middles_mhz(band_mhz, 12 if is_quick else 6)
    # Where the beams cover only a narrow strip of sky, the noise jumps as each source passes through it.
    is_narrow = np.radians(_NARROW_DEG - zenith_angle_deg) * wavelengths > 1
    times = 24 if is_narrow or inside_mhz.size == 1 else 6 if is_quick else 4
    # Each third of them spans the band.
    thirds = [inside_mhz[first::3] for first in (1, 0, 2) if first < inside_mhz.size]
    outside_mhz = [band_mhz[factor > 1] * factor for factor in _OUTSIDE[: 4 if is_quick else 2]]
    plan_mhz, rows = [*np.concatenate(thirds), *outside_mhz], {}
    others = [feed for feed in Settled(scenario, layouts[0]).station.polarisations if feed not in feeds]

    for index, frequency_mhz in enumerate(plan_mhz):
        if index >= thirds[0].size and stop():
            break
        inside = index < inside_mhz.size
        counts = dict.fromkeys(feeds, times // len(feeds)) | dict.fromkeys(others if inside else (), times // 2)
        try:
            with progress.share(index / len(plan_mhz), (index + 1) / len(plan_mhz)):
                here = scenario.replace(frequency_mhz=frequency_mhz)
                rows[frequency_mhz] = _at_frequency(
                    here, layouts, zenith_angle_deg, counts, (0.37 + index * _GOLDEN) % 1
                )
        except InputError:
            if inside:  # outside the band, the sky or the antenna may well have no data
                raise
    frequencies_mhz = np.array(sorted(rows))
    parts = (np.stack(part, axis=-1) for part in zip(*(rows[each] for each in frequencies_mhz), strict=True))
    return Trial(frequencies_mhz, np.isin(frequencies_mhz, inside_mhz), *parts)


def _at_frequency(
    scenario: Scenario, layouts: tuple[Layout, Layout], zenith_angle_deg: float, counts: dict[str, int], offset: float
) -> tuple[Reals, Reals, Reals, Reals]:
    """`counts` has each polarisation's number of times. `offset`, from 0 to 1, shifts them and the pointings."""
    penalty, phased_jy = np.full((2, 2, len(POLARISATIONS)), np.nan)
    sidelobe_db, width_deg = np.empty((2, 2))
    pointings = cone(zenith_angle_deg, _TILE_POINTINGS if scenario.tile else _POINTINGS, 360 * offset)
    done, total = 0, 2 * sum(counts.values())
    for which, station in enumerate(layouts):
        for place, (feed, count) in enumerate(counts.items()):
            sums_jy = np.zeros((2, pointings.shape[1]))
            for hours in 24 * (np.arange(count) + (offset + place / 2) % 1) / count:
                with progress.share(done / total, (done + 1) / total):
                    settled = Settled(at_sidereal_time(scenario, hours), station)
                    sums_jy += list(pointed_jy(settled, feed, pointings, ("uncorrelated", "phased")).values())
                done += 1
            if not (seen := np.isfinite(sums_jy).all(axis=0)).any():
                raise InputError(
                    "The antenna has a null at the zenith; give a wider --zenith-angle.", "zenith_angle_deg"
                )
            penalty[which, POLARISATIONS.index(feed)] = np.mean(sums_jy[1, seen] / sums_jy[0, seen])
            phased_jy[which, POLARISATIONS.index(feed)] = np.mean(sums_jy[1, seen]) / count
            if place == 0:
                with progress.share(done / total, done / total):
                    pattern = phased_pattern(response(settled.station, scenario.frequency_mhz, feed), 0, 90)
                    sidelobe_db[which], width_deg[which] = pattern.peak_sidelobe_db, pattern.width_deg
    return penalty, phased_jy, sidelobe_db, width_deg
