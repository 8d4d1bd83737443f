"""Sums of fringes over the sky's nodes, for many baselines at once.

Positions and baselines are in radians here: metres times β.
"""

from collections.abc import Iterator

import finufft
import numpy as np

from skycore.numerics import gridding, pairs, quadrature
from skycore.numerics.phasors import phasors
from skycore.numerics.thinning import AXES, Patch, coarse_count, fringed_k, joined_directions, narrowed, thinned
from skycore.support import progress
from skycore.support.constants import Complexes, Reals

_TOLERANCE = 6e-5  # finufft's; the largest error is about a tenth of it
_SINGLE_PRECISION_RAD = 400
_DENSE_TOLERANCE = 1e-7
_FLAT_RAD = 1e-6
_LAYERED_RAD = 30
_MAX_GRID_CELLS = 12_000_000
_MAX_PATCH_NODES = 2_000_000
_BLOCK_VALUES = 500_000
_MAX_FLAT_LAYERS = 12
_MAX_OUTRIGGERS = 5


def steering(positions_rad: Reals, directions: Reals, *, single: bool = False) -> Complexes:
    """exp(+jβ p·r̂), as (antenna, direction)."""
    phase = positions_rad @ directions
    return phasors(phase) if single else np.asarray(np.exp(1j * phase))


def pair_sums_k(sky: Patch, positions_rad: Reals) -> Complexes:
    """Σ weight·exp(+j (p_m − p_n)·r̂) for every pair, as a Hermitian matrix."""
    centred = positions_rad - np.median(positions_rad, axis=0)
    far = outriggers(sky, centred)
    core = np.delete(np.arange(len(centred)), far)
    matrix_k = np.empty((len(centred),) * 2, complex)
    total_k, dense = sky.weights_k.sum(axis=1).sum(dtype=float), _is_dense(centred[core])
    if far.size and not dense:  # once, for the core and for every outrigger
        sky = narrowed(sky, float(np.hypot(*np.ptp(centred @ AXES[:, 1:], axis=0))))
    pairs.fill(matrix_k, core, _compact_sums_k(sky, centred[core], _DENSE_TOLERANCE if dense else _TOLERANCE))
    # Seen from an outrigger the sky has that antenna's fringe on it, and the baselines left are all short.
    for place, m in enumerate(far):
        matrix_k[m, core] = baseline_sums_k(sky, -centred[core], plus_rad=centred[m])
        for n in far[:place]:
            matrix_k[m, n] = fringed_k(sky, centred[m] - centred[n]).sum(dtype=complex)
        matrix_k[:, m] = matrix_k[m].conj()
    np.fill_diagonal(matrix_k, total_k)
    pairs.mirror(matrix_k)
    return matrix_k


def baseline_sums_k(sky: Patch, baselines_rad: Reals, plus_rad: Reals | None = None) -> Complexes:
    """Σ weight·exp(+j b·r̂) for (n, 3) baselines, each `plus` one long vector, by a type-3 non-uniform FFT."""
    frame = principal_axes(baselines_rad)
    return _turned_sums_k(sky, frame, frame @ baselines_rad.T, _TOLERANCE, plus_rad)


def _turned_sums_k(
    sky: Patch, frame: Reals, turned: Reals, tolerance: float, plus_rad: Reals | None = None
) -> Complexes:
    """For (3, n) baselines along the axes of a frame."""
    reach_rad = np.maximum(turned.max(axis=1), -turned.min(axis=1))
    single = _is_single(reach_rad, tolerance)
    real, complex_ = (np.float32, np.complex64) if single else (np.float64, np.complex128)
    # The range of the third direction cosine above the horizon.
    span = np.copysign(1, frame[2, 2]) * np.array([1, -np.hypot(*frame[2, :2])])
    flat = single and gridding.layer_count(reach_rad[2] * np.ptp(span) / 2) <= _MAX_FLAT_LAYERS
    longest_rad = float(np.sqrt(np.einsum("ij,ij->j", turned, turned).max()))
    patches = thinned(sky, longest_rad, plus_rad=plus_rad, past_horizon=flat)
    turned = turned.astype(real, copy=False)

    at_once = sum(patch.weights_k.size for patch in patches) <= _MAX_PATCH_NODES
    if flat and at_once:
        directions = joined_directions(patches, frame, real)
        weights_k = np.concatenate([patch.weights_k.ravel() for patch in patches])
        return np.asarray(gridding.flat_sums(directions, weights_k[None], turned, span)[0], complex)

    sums_k = np.zeros(turned.shape[1], complex)
    at_once &= _grid_cells(reach_rad, np.ones(3)) <= _MAX_GRID_CELLS
    layered = not at_once and _FLAT_RAD < reach_rad[2] < _LAYERED_RAD
    gridded_rad = reach_rad * [1, 1, not layered]
    used = np.flatnonzero((gridded_rad > _FLAT_RAD) | (np.arange(3) == 0))

    def add(group: list[Patch]) -> None:
        directions = joined_directions(group, frame, real)
        weights_k: Complexes = np.concatenate([patch.weights_k.ravel() for patch in group], dtype=complex_)
        plan = finufft.Plan(3, used.size, eps=tolerance, dtype=complex_, nthreads=1, upsampfac=1.25)
        nodes, targets = ([*part[used], None, None][:3] for part in (directions, turned))
        plan.setpts(*nodes, *targets)
        if not layered:
            sums_k[:] += plan.execute(weights_k)
            return
        for cosine, share in _layers(directions[2], reach_rad[2]):
            sums_k[:] += plan.execute(weights_k * share) * phasors(cosine * turned[2])

    if at_once:
        add(patches)
    else:
        progress.each([[piece] for patch in patches for piece in _pieces(patch, frame, gridded_rad)], add)
    return sums_k


def _layers(cosines: Reals, reach_rad: float) -> Iterator[tuple[float, Reals]]:
    """A few values w_k and shares with exp(jbw) = Σ share_k(w)·exp(jbw_k), for b up to the reach.

    For a wide layout that is nearly flat, so many flat transforms cost far less than one with depth.
    """
    middle, half = (cosines.max() + cosines.min()) / 2, np.ptp(cosines) / 2 + 1e-9
    points = middle + half * np.cos(
        quadrature.even_angles(gridding.layer_count(float(reach_rad * half), _TOLERANCE / 10))
    )
    for index, point in enumerate(points):
        share = np.ones_like(cosines)
        for other in np.delete(points, index):
            share *= (cosines - other) / (point - other)
        yield float(point), share


def outriggers(sky: Patch, centred_rad: Reals) -> np.ndarray:
    """The few antennas, if any, that stand over twice as far out as all the rest."""
    radii = np.linalg.norm(centred_rad, axis=1)
    order = np.argsort(-radii)
    if len(radii) >= 32 and sky.weights_k.size <= _MAX_PATCH_NODES:
        for count in range(_MAX_OUTRIGGERS, 0, -1):
            if radii[order[count - 1]] > 2 * radii[order[count]] + 20:
                return order[:count]
    return order[:0]


def _compact_sums_k(sky: Patch, positions_rad: Reals, tolerance: float) -> Complexes:
    """The sums of these antennas' pairs, as a list."""
    count = len(positions_rad)
    centred = positions_rad - positions_rad.mean(axis=0)
    longest_rad = 2 * float(np.linalg.norm(centred, axis=1).max())
    nodes = min(sky.weights_k.size, coarse_count(longest_rad) ** 2 / 2)
    frame = principal_axes(centred)
    turned = frame @ centred.T
    reach_rad = np.ptp(turned, axis=1)
    flat = _is_single(reach_rad, tolerance) and gridding.layer_count(reach_rad[2] / 2) <= _MAX_FLAT_LAYERS
    # Rough costs in nanoseconds. A few antennas are quicker without a transform.
    transform_ns = nodes * 250 + _grid_cells(reach_rad, np.ones(3)) * 30
    if flat:
        transform_ns = min(transform_ns, nodes * 50 + 2e6)
    if nodes * count * (8 + count / 6) < transform_ns:
        return _summed_directly(thinned(sky, longest_rad), centred)[np.triu_indices(count, 1)]
    return _turned_sums_k(sky, frame, pairs.differences(turned), tolerance)


def _is_single(reach_rad: Reals, tolerance: float) -> bool:
    """Whether single precision will do."""
    return bool(reach_rad.max() < _SINGLE_PRECISION_RAD and tolerance >= _TOLERANCE)


def _is_dense(positions_rad: Reals) -> bool:
    """Closer than half a wavelength, the matrix has eigenvalues near 0 that small errors would turn negative."""
    centred = positions_rad - positions_rad.mean(axis=0)
    reach_rad = np.ptp(centred @ principal_axes(centred).T, axis=0)
    return bool(len(centred) * np.pi**2 > 0.7 * reach_rad[0] * max(reach_rad[1], np.pi))


def principal_axes(vectors: Reals) -> Reals:
    """As rows, the longest first. Along them a transform's grid is little more than a plane."""
    return np.asarray(np.linalg.eigh(vectors.T @ vectors)[1][:, ::-1].T)


def _grid_cells(reach_rad: Reals, half_widths: Reals) -> float:
    """About how many cells finufft's grid has, for baselines and direction cosines of these half ranges."""
    return float(np.prod(np.where(reach_rad > _FLAT_RAD, reach_rad * half_widths + 20, 1)))


def _pieces(patch: Patch, frame: Reals, reach_rad: Reals) -> Iterator[Patch]:
    """A patch in pieces small enough that each transform's memory is bounded."""
    alpha, chi = patch.alpha, patch.chi
    outline = quadrature.directions(frame @ AXES, np.linspace(alpha[0], alpha[-1], 9), np.linspace(chi[0], chi[-1], 9))
    cells = _grid_cells(reach_rad, np.ptp(outline, axis=(1, 2)) / 2)
    if cells <= _MAX_GRID_CELLS and patch.weights_k.size <= _MAX_PATCH_NODES:
        yield patch
        return
    split_rows = np.ptp(alpha) >= np.ptp(chi) * np.sin(alpha).max()
    middle = (alpha.size if split_rows else chi.size) // 2
    for half in (slice(None, middle), slice(middle, None)):
        yield from _pieces(patch.part(half) if split_rows else patch.part(slice(None), half), frame, reach_rad)


def _summed_directly(patches: list[Patch], positions_rad: Reals) -> Complexes:
    count = len(positions_rad)
    matrix_k = np.zeros((count, count), complex)

    def add(block: Patch) -> None:
        vectors = steering(positions_rad, block.directions(np.eye(3)), single=True)
        matrix_k[:] += (vectors * block.weights_k.ravel()) @ vectors.conj().T

    rows = max(_BLOCK_VALUES // (count * max(patch.chi.size for patch in patches)), 1)
    blocks = [patch.part(slice(start, start + rows)) for patch in patches for start in range(0, patch.alpha.size, rows)]
    progress.each(blocks, add)
    return np.asarray((matrix_k + matrix_k.conj().T) / 2)
