"""The far fields of an element's shapes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from skycore.antennas.wires.element import Element
from skycore.antennas.wires.skeleton import radiating
from skycore.numerics.geometry import horizontal
from skycore.protocols import Antenna
from skycore.support.cache import cached
from skycore.support.constants import Complexes, Reals, wavenumber_per_m

_MANY_DIRECTIONS = 4000


@dataclass(frozen=True)
class StandIn:
    """A pattern that radiates in place of a driven shape. Its phase is referred to `height_m`, and `phase` is added."""

    pattern: Antenna
    height_m: float = 0.0
    phase: complex = 1

    def lengths_m(self, directions: Reals, frequency_mhz: float) -> Complexes:
        rise = np.exp(1j * wavenumber_per_m(frequency_mhz) * self.height_m * directions[2]) if self.height_m else 1
        return np.asarray(np.array(self.pattern.effective_length_m(directions, frequency_mhz)) * (self.phase * rise))


@dataclass(frozen=True)
class Shapes:
    """An element on its ground, turned clockwise by `azimuth_deg`. The `stand_ins` are turned already."""

    element: Element
    azimuth_deg: float
    stand_ins: tuple[StandIn, ...] = ()

    def lengths_m(self, directions: Reals) -> Complexes:
        """Effective lengths toward (3, ...) directions, as (shape, θ or φ, ...)."""
        element, taken = self.element, len(self.stand_ins)
        lumps = radiating(element) if directions[0].size > _MANY_DIRECTIONS else element.lumps
        own = lumps.mixed(np.eye(element.shape_count)[:, taken:]).turned(self.azimuth_deg)
        lengths_m = own.lengths_m(directions, element.frequency_mhz, element.structure.ground)
        return np.array([*(each.lengths_m(directions, element.frequency_mhz) for each in self.stand_ins), *lengths_m])

    def keeping(self, count: int) -> Self:
        return replace(self, element=self.element.keeping(count))


@cached
def matched(element: Element, azimuth_deg: float, stand_ins: tuple[StandIn, ...], impedance_ohm: complex) -> Shapes:
    """Shapes that agree with a better model of the lone antenna, whose patterns and impedance these are.

    Each driven current is scaled to send the sky as much power as its stand-in, which takes the current's phase.
    """
    heights, weights = leggauss(12)
    directions = horizontal(
        *np.meshgrid(azimuth_deg + np.arange(7.5, 360, 15), np.degrees(np.arcsin((1 + heights) / 2)))
    )
    ours = Shapes(element, azimuth_deg).lengths_m(directions) * np.sqrt(weights)[:, None]
    scales, phased = np.ones(element.shape_count), []
    for index, each in enumerate(stand_ins):
        theirs = each.lengths_m(directions, element.frequency_mhz) * np.sqrt(weights)[:, None]
        # Rounded, so that an element at any bearing is one and the same to the cache.
        scales[index] = round(float(np.linalg.norm(theirs) / np.linalg.norm(ours[index])), 5)
        phased.append(replace(each, phase=complex(np.exp(1j * np.angle(np.vdot(theirs, ours[index]))))))
    scaled = replace(
        element,
        cache_key=(element.cache_key, scales, impedance_ohm),
        impedance_ohm=impedance_ohm * np.eye(len(stand_ins)),
        lumps=element.lumps.mixed(np.diag(scales)),
    )
    return Shapes(scaled, azimuth_deg, tuple(phased))
