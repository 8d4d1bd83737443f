"""Fewer nodes that give the same sums of fringes, for baselines up to some length.

A fringe is smoother than the sky, so it can be interpolated from a coarser grid. The transpose of that interpolation
carries the sky's weights onto the coarser grid, and no detail of the sky is lost. Baselines are in radians here.
"""

from typing import NamedTuple

import numpy as np

from skycore.numerics import quadrature
from skycore.numerics.banded import transposed_times
from skycore.numerics.phasors import phasors
from skycore.support.compiled import compiled
from skycore.support.constants import Complexes, Numbers, Reals

# The axis of the nodes' α and χ. For a station any level axis does.
AXIS_DEG = 90.0
AXES = quadrature.axes(AXIS_DEG)
_BANDS = 16
_POLAR_BANDS_RAD = (0.6, np.pi - 0.6)
# Under this many Chebyshev points, an even grid's margins outweigh what its banded matrix saves.
_BANDED_COUNT = 64
# For a slower fringe the nodes would run so far past the horizon that a series in height would not hold there.
_LEAST_ACROSS_RAD = 100
_TAPS = 2 * quadrature.SINC_REACH
# A step that keeps more of the nodes than this costs more than it saves.
_WORTHWHILE = 0.75


class Patch(NamedTuple):
    """Weights in kelvin on a grid of α and χ."""

    alpha: Reals
    chi: Reals
    weights_k: Numbers

    def directions(self, frame: Reals, dtype: type = np.float64) -> Reals:
        return quadrature.directions(frame @ AXES, self.alpha, self.chi, dtype).reshape(3, -1)

    def part(self, rows: slice, columns: slice = slice(None)) -> "Patch":
        return Patch(self.alpha[rows], self.chi[columns], self.weights_k[rows, columns])


def joined_directions(patches: list[Patch], frame: Reals, dtype: type) -> Reals:
    """The (3, node) directions of one patch after another."""
    joined: Reals = np.empty((3, sum(patch.weights_k.size for patch in patches)), dtype)
    start = 0
    for patch in patches:
        _fill_circles(*quadrature.circles(frame @ AXES, patch.alpha, patch.chi, dtype), joined, start)
        start += patch.weights_k.size
    return joined


@compiled(fastmath=True)
def _fill_circles(centres: Reals, radii: Reals, around: Reals, joined: Reals, start: int) -> None:
    for axis in range(3):
        for circle in range(radii.size):
            row, centre, radius = joined[axis, start + circle * around.shape[1] :], centres[axis, circle], radii[circle]
            for n in range(around.shape[1]):
                row[n] = centre + radius * around[axis, n]


def coarse_count(fringe_rad: float) -> int:
    """How many Chebyshev points from 0 to π interpolate a fringe."""
    return 8 * int(np.ceil((quadrature.harmonics(fringe_rad * np.pi / 2) + 4) / 8))


def narrowed(sky: Patch, across_rad: float) -> Patch:
    """Thinned in χ alone, for baselines of any length that reach no farther than this across the axis.

    The nodes stay evenly spaced, so they can be `thinned` further, and run a little past the horizon.
    """
    chi, matrix = _interpolation(max(across_rad, _LEAST_ACROSS_RAD), sky.chi, banded=True)
    return sky if matrix is None else Patch(sky.alpha, chi, _carried(matrix, sky.weights_k.T, banded=True).T)


def thinned(
    sky: Patch, longest_rad: float, *, plus_rad: Reals | None = None, past_horizon: bool = False
) -> list[Patch]:
    """The fewest nodes for baselines up to this length, each `plus` one long vector.

    The circles of χ shrink toward the axis, so the bands of α there need fewer points still. It is quicker if the
    nodes may lie a little `past_horizon`, where a fringe has a value but a pattern has none.
    """
    banded = past_horizon and coarse_count(longest_rad) >= _BANDED_COUNT
    alpha, matrix = _interpolation(longest_rad, sky.alpha, banded)
    if plus_rad is not None:
        sky = sky._replace(weights_k=fringed_k(sky, plus_rad))
    if matrix is None:
        return [sky]
    rows_k = _carried(matrix, sky.weights_k, banded)

    # Each band has a matrix of its own, so the large banded ones are few.
    ends = np.searchsorted(alpha, _POLAR_BANDS_RAD) if banded else min(_BANDS, alpha.size // 8)
    patches = []
    for band in np.array_split(np.arange(alpha.size), ends):
        rows = slice(band[0], band[-1] + 1)
        chi, matrix = _interpolation(longest_rad * abs(np.sin(alpha[rows])).max(), sky.chi, banded)
        weights_k = rows_k[rows] if matrix is None else _carried(matrix, rows_k[rows].T, banded).T
        patches.append(Patch(alpha[rows], chi, weights_k))
    return patches


def fringed_k(sky: Patch, baseline_rad: Reals) -> Complexes:
    """The weights with a baseline's fringe on them."""
    fringe = phasors(quadrature.phases(baseline_rad @ AXES, sky.alpha, sky.chi))
    fringe *= sky.weights_k
    return fringe


def _interpolation(fringe_rad: float, fine: Reals, banded: bool) -> tuple[Reals, Reals | None]:
    """Coarse angles from which a fringe can be interpolated, and the (fine, coarse) matrix that does so.

    If they would be too many to be worth it, or the fine ones are not even about π/2, those and no matrix.
    """
    steps = np.diff(fine)
    if steps.size < 2 or np.ptp(steps) > 1e-9 or abs(fine[0] + fine[-1] - np.pi) > 1e-9:
        return fine, None
    stretch = steps[0] * fine.size / np.pi
    if banded:
        count = 4 * int(np.ceil(stretch * (fringe_rad + 2 * np.cbrt(fringe_rad)) / 0.7 / 4))
        if count + _TAPS > _WORTHWHILE * fine.size:
            return fine, None
        coarse, matrix = quadrature.sinc_interpolation(count, fine.size)
    else:
        if (count := coarse_count(stretch * fringe_rad)) > fine.size:
            return fine, None
        coarse, matrix = quadrature.chebyshev_angles(count), quadrature.interpolation(count, fine.size)
    return np.pi / 2 + stretch * (coarse - np.pi / 2), matrix


def _carried(matrix: Reals, weights_k: Numbers, banded: bool) -> Numbers:
    """The transposed matrix times the weights."""
    if np.iscomplexobj(weights_k):  # as pairs of reals, so that the matrix stays real
        pairs_k = np.ascontiguousarray(weights_k, np.complex64).view(np.float32)
        return _carried(matrix, pairs_k, banded).view(np.complex64)
    return transposed_times(matrix, _TAPS, weights_k) if banded else np.asarray(matrix.T @ weights_k)
