"""The terms of the correlation integral, on a rule's nodes:

    T_mn = ∫ P(r̂) T(r̂) exp(+jβ (p_m − p_n)·r̂) dΩ / ∫ P(r̂) dΩ

The sky and the pattern are separate cached stages, so a slider recomputes only the one that it changes.
"""

from dataclasses import dataclass

import finufft
import numpy as np

from skycore.antennas.kinds.base import Mounted
from skycore.numerics import quadrature
from skycore.numerics.quadrature import Rule
from skycore.numerics.thinning import Patch
from skycore.physics.scene import Scene, power_pattern_m2
from skycore.protocols import Antenna, BandLimited, SampledOnCircles, Scaling, Sky
from skycore.support import progress
from skycore.support.cache import cached, cached_briefly
from skycore.support.constants import (
    BOLTZMANN_J_PER_K,
    FREE_SPACE_IMPEDANCE_OHM,
    JANSKY_W_PER_M2_HZ,
    Complexes,
    Numbers,
    Reals,
    wavelength_m,
)
from skycore.support.errors import InputError

_DEFAULT_BAND_LIMIT = 2400
_NODES_PER_BLOCK = 65_536
_PATTERN_GRIDS = (44, 64, 96, 192, 384)
_PATTERN_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Integrand:
    """P·T·dΩ/∫P dΩ on the nodes, and S·A_e/2k for each source.

    A pattern is far smoother than the sky, so P·dΩ/∫P dΩ is kept as the product `in_alpha @ in_chi.T` of two
    narrow matrices. `in_alpha` also carries the factor, if any, that takes `brightness_k` to this frequency.
    """

    in_alpha: Numbers
    in_chi: Reals
    brightness_k: Reals
    sources_k: Numbers
    source_directions: Reals

    def on_nodes_k(self) -> Numbers:
        terms_k: Numbers = self.in_alpha @ self.in_chi.T
        terms_k *= self.brightness_k
        return terms_k

    def summed_over_chi_k(self) -> Numbers:
        return np.asarray(np.vecdot(self.brightness_k @ self.in_chi, self.in_alpha))


def band_limit(scene: Scene) -> int:
    """The sky's, or what the rule's ends at the horizon need for the pattern, which a high antenna ripples."""
    of_sky = scene.sky.band_limit if isinstance(scene.sky, BandLimited) else _DEFAULT_BAND_LIMIT
    return max(int(of_sky), 512 + int(8 * scene.antenna.ripple_rad))


def integrand(scene: Scene, rule: Rule, other: Antenna | None = None) -> Integrand:
    """For two of the scene's antennas or, with `other`, for that as antenna m and the scene's as antenna n."""
    antenna, frequency_mhz = scene.antenna.pattern, scene.frequency_mhz
    strengths_k_per_m2, directions = sources_k_per_m2(scene)
    sampled_mhz, scale = _sampled(scene.sky, frequency_mhz)
    in_alpha, in_chi = beam_on_nodes(antenna, other, frequency_mhz, rule)
    return Integrand(
        in_alpha=scale * in_alpha,
        in_chi=in_chi,
        brightness_k=_brightness_on_nodes(scene.sky, sampled_mhz, scene.rotation, rule),
        sources_k=strengths_k_per_m2 * effective_area_m2(scene, directions, other),
        source_directions=directions,
    )


def sources_k_per_m2(scene: Scene) -> tuple[Reals, Reals]:
    """S/2k for each source that is up, and their local directions."""
    sources, directions = scene.sources_above_horizon()
    flux_w_per_m2_hz = JANSKY_W_PER_M2_HZ * np.array([source.flux_jy for source in sources])
    return flux_w_per_m2_hz / (2 * BOLTZMANN_J_PER_K), directions


@dataclass(frozen=True)
class SkyOnNodes:
    """It can be a key in the cache, as the nodes' values are made only when they are asked for."""

    sky: Sky
    frequency_mhz: float
    rotation: Reals
    rule: Rule

    def patch(self) -> Patch:
        """T·dΩ, with no pattern."""
        (sampled_mhz, scale), rule = _sampled(self.sky, self.frequency_mhz), self.rule
        terms_k: Reals = np.outer((scale * rule.alpha_weights).astype(np.float32), rule.chi_weights.astype(np.float32))
        terms_k *= _brightness_on_nodes(self.sky, sampled_mhz, self.rotation, rule)
        return Patch(rule.alpha, rule.chi, terms_k)


def along_separations(u: Reals, weights: Numbers, longest_rad: float, points: int) -> Complexes:
    """Σ weight·exp(jβs·u) at evenly spaced βs from 0, by one non-uniform FFT for each row of weights."""
    step_rad = longest_rad / (points - 1) * u
    # finufft counts its modes from −points/2, and ours start at 0.
    shifted = weights * np.exp(1j * (points // 2) * step_rad)
    sums: Complexes = finufft.nufft1d1(step_rad % (2 * np.pi), shifted, points, eps=1e-9, nthreads=1)
    sums[..., 0] = weights.sum(axis=-1)
    return sums


def effective_area_m2(scene: Scene, directions: Reals, other: Antenna | None = None) -> Numbers:
    """A_e = λ² P / ∫P dΩ."""
    antenna, frequency_mhz = scene.antenna.pattern, scene.frequency_mhz
    if directions.size == 0:
        return np.zeros(0)
    power_m2 = power_pattern_m2(antenna, directions, frequency_mhz, other)
    return wavelength_m(frequency_mhz) ** 2 * power_m2 / _normalisation_m2(antenna, other, frequency_mhz)


def resistance_ohm(antenna: Mounted, frequency_mhz: float) -> float | None:
    """R_A = η/4λ² · ∫P dΩ over all directions that radiate."""
    if antenna.resistance_ohm is not None or antenna.hemispheres is None:
        return antenna.resistance_ohm
    if antenna.hemispheres == 2 and antenna.impedance_ohm is not None:
        return antenna.impedance_ohm.real  # a drooping wire radiates more downward than upward
    integral_m2 = antenna.hemispheres * pattern_integral_m2(antenna.pattern, frequency_mhz)
    return FREE_SPACE_IMPEDANCE_OHM / (4 * wavelength_m(frequency_mhz) ** 2) * integral_m2


def _sampled(sky: Sky, frequency_mhz: float) -> tuple[float, float]:
    """A sky that only scales with frequency is sampled at one frequency for all."""
    return sky.scaled_from(frequency_mhz) if isinstance(sky, Scaling) else (frequency_mhz, 1.0)


@cached_briefly
def _brightness_on_nodes(sky: Sky, frequency_mhz: float, rotation: Reals, rule: Rule) -> Reals:
    frame, alpha, chi = rotation @ quadrature.axes(rule.axis_deg), rule.alpha, rule.chi
    progress.report(0)
    if isinstance(sky, SampledOnCircles):
        return np.asarray(sky.on_circles_k(*quadrature.circles(frame, alpha, chi, np.float32), frequency_mhz))
    brightness_k = np.empty((alpha.size, chi.size), np.float32)
    rows = max(_NODES_PER_BLOCK // chi.size, 32)
    for start in range(0, alpha.size, rows):
        block = slice(start, start + rows)
        brightness_k[block] = sky.brightness_k(
            quadrature.directions(frame, alpha[block], chi, np.float32), frequency_mhz
        )
    if not np.isfinite(brightness_k.max()):
        raise InputError("The sky's brightness is not finite everywhere above the horizon; check it.", "sky")
    return brightness_k


@cached
def beam_on_nodes(antenna: Antenna, other: Antenna | None, frequency_mhz: float, rule: Rule) -> tuple[Numbers, Reals]:
    """P·dΩ/∫P dΩ. The pattern is sampled coarsely and interpolated."""
    coarse_m2 = _coarse_pattern_m2(antenna, other, frequency_mhz, rule.axis_deg)
    in_alpha, in_chi = (
        quadrature.interpolation(len(coarse_m2), weights.size) * weights[:, None].astype(np.float32)
        for weights in (rule.alpha_weights, rule.chi_weights)
    )
    if other is None:  # by this very rule, so that a uniform sky gives its own temperature
        integral_m2 = in_alpha.sum(axis=0, dtype=float) @ coarse_m2 @ in_chi.sum(axis=0, dtype=float)
    else:
        integral_m2 = _normalisation_m2(antenna, other, frequency_mhz)
    return in_alpha @ (coarse_m2 / integral_m2).astype(np.float32 if other is None else np.complex64), in_chi


@cached
def _coarse_pattern_m2(antenna: Antenna, other: Antenna | None, frequency_mhz: float, axis_deg: float) -> Numbers:
    """P on the coarsest Chebyshev grid on which its series has died away. A kinked pattern gets the finest."""
    for count in _PATTERN_GRIDS:
        angles = quadrature.chebyshev_angles(count)
        directions = quadrature.directions(quadrature.axes(axis_deg), angles, angles)
        power_m2 = power_pattern_m2(antenna, directions, frequency_mhz, other)
        to_series = quadrature.to_chebyshev_series(count)
        series = to_series @ power_m2 @ to_series.T
        series[: -count // 8, : -count // 8] = 0
        if np.linalg.norm(series) < _PATTERN_TOLERANCE * abs(power_m2).mean():
            break
    if not np.isfinite(power_m2).all() or (other is None and not power_m2.any()):
        raise InputError("The antenna's pattern must be finite, and not zero all over the sky.", "antenna")
    return power_m2


@cached
def pattern_integral_m2(antenna: Antenna, frequency_mhz: float) -> float:
    """∫P dΩ over the sky."""
    coarse_m2, rule = _coarse_pattern_m2(antenna, None, frequency_mhz, 90.0), Rule(90.0, 512, 512)
    to_nodes = quadrature.interpolation(len(coarse_m2), 512)
    return float((rule.alpha_weights @ to_nodes) @ coarse_m2 @ (rule.chi_weights @ to_nodes))


def _normalisation_m2(antenna: Antenna, other: Antenna | None, frequency_mhz: float) -> float:
    own_m2 = pattern_integral_m2(antenna, frequency_mhz)
    return own_m2 if other is None else float(np.sqrt(own_m2 * pattern_integral_m2(other, frequency_mhz)))
