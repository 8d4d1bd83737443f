"""All that the integrator knows of a sky and of an antenna. Users can pass their own.

`directions` are unit vectors of shape (3, ...): see `skycore.numerics.geometry`. Results for an object are cached
only if it has a `cache_key` (a string or tuple) that changes whenever its answers do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from skycore.support.constants import Numbers, Reals


@dataclass(frozen=True)
class PointSource:
    """An unpolarised source at a J2000 position."""

    name: str
    ra_deg: float
    dec_deg: float
    flux_jy: float


class Sky(Protocol):
    """A sky may also meet any of the protocols below this one, which let the integrator do less work."""

    def brightness_k(self, directions: Reals, frequency_mhz: float) -> Reals:
        """Brightness temperature toward J2000 directions, without the point sources."""
        ...

    def sources(self, frequency_mhz: float) -> Sequence[PointSource]:
        """The sources to add to that brightness."""
        ...


@runtime_checkable
class Resolved(Protocol):
    @property
    def resolution_deg(self) -> float:
        """The size of the sky's finest real detail. Without it, LFmap's is assumed."""
        ...


@runtime_checkable
class BandLimited(Protocol):
    @property
    def band_limit(self) -> int:
        """The highest spherical harmonic degree that matters in the sky. Without it, LFmap's is assumed."""
        ...


@runtime_checkable
class Scaling(Protocol):
    def scaled_from(self, frequency_mhz: float) -> tuple[float, float]:
        """The frequency of the map that this one is a multiple of, and the factor. That map is sampled only once."""
        ...


@runtime_checkable
class SampledOnCircles(Protocol):
    def on_circles_k(self, centres: Reals, radii: Reals, around: Reals, sampled_mhz: float) -> Reals:
        """Brightness at `centres[:, i] + radii[i] * around[:, j]`, without the array of those directions."""
        ...


class Antenna(Protocol):
    def effective_length_m(self, directions: Reals, frequency_mhz: float) -> tuple[Numbers, Numbers]:
        """(l_θ, l_φ) toward local directions above the horizon, with the antenna's bearing and ground."""
        ...


@runtime_checkable
class KnowsPower(Protocol):
    """An antenna may also meet this, if its power pattern takes less work than its fields."""

    def power_m2(self, directions: Reals, frequency_mhz: float) -> Reals:
        """|l_θ|² + |l_φ|²."""
        ...
