"""A station's SEFD toward many pointings."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from skycore.numerics.geometry import azimuth_elevation_deg, horizontal
from skycore.results.matrix import matrix_of
from skycore.results.sensitivity import WAYS, Beamformer
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.display import Described
from skycore.support.errors import InputError
from skycore.support.units import in_unit


class SefdMap(Described, dict[str, Reals]):
    """SEFD in jansky by way, toward pointings that it remembers."""

    def __init__(self, maps_jy: dict[str, Reals], azimuth_deg: Reals, elevation_deg: Reals) -> None:
        super().__init__(maps_jy)
        self.azimuth_deg, self.elevation_deg = azimuth_deg, elevation_deg

    def _facts(self) -> dict[str, str]:
        ranges = {WAYS[way]: f"{each.min():,.0f} to {each.max():,.0f} Jy" for way, each in self.items() if each.size}
        return {"Pointings": f"{self.azimuth_deg.size:,}", **ranges}


def sefd_map(
    scenario: Scenario, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, *, polarisation: str = "X"
) -> SefdMap:
    """SEFD in jansky toward any array of pointings, by way: `uncorrelated`, `phased` and `max_snr`."""
    angles_deg = in_unit(azimuth_deg, "°", "An azimuth"), in_unit(elevation_deg, "°", "An elevation")
    try:
        azimuths_deg, elevations_deg = np.broadcast_arrays(*(np.array(part, float) for part in angles_deg))
    except (TypeError, ValueError):
        raise InputError("Azimuths and elevations must be numbers, in arrays of matching shapes.") from None
    directions = horizontal(azimuths_deg, elevations_deg)
    if not np.all(directions[2] >= 0) or not np.isfinite(directions).all():
        raise InputError("Elevations must be from 0 to 90°, and azimuths finite.")
    maps_jy = pointed_jy(Settled(scenario), polarisation, directions.reshape(3, -1))
    shaped_jy = {way: jansky.reshape(directions.shape[1:]) for way, jansky in maps_jy.items()}
    return SefdMap(shaped_jy, azimuths_deg, elevations_deg)


def pointed_jy(
    settled: Settled, polarisation: str, directions: Reals, ways: tuple[str, ...] = tuple(WAYS)
) -> dict[str, Reals]:
    """`Beamformer.sefd_jy`, but tiles follow each pointing. That takes a matrix for each setting of their delays."""
    if (tiles := settled.station.tiles) is None or directions.size == 0:
        return Beamformer(matrix_of(settled, polarisation)).sefd_jy(directions, ways)
    maps_jy: dict[str, Reals] = {way: np.empty(directions.shape[1]) for way in ways}
    _, firsts, setting_of = np.unique(tiles.delays_ns(directions), axis=1, return_index=True, return_inverse=True)

    def fill(setting: int) -> None:
        azimuth_deg, elevation_deg = azimuth_elevation_deg(directions[:, firsts[setting]])
        pointed = replace(settled, asked=settled.asked.replace(pointing_deg=(azimuth_deg, elevation_deg)))
        chosen = setting_of.ravel() == setting
        for way, jansky in Beamformer(matrix_of(pointed, polarisation)).sefd_jy(directions[:, chosen], ways).items():
            maps_jy[way][chosen] = jansky

    progress.each(range(firsts.size), fill)
    return maps_jy
