"""The sky integral for antennas whose patterns differ, each being a sum of the same few shapes f_s:

    g_p(r̂) = Σ c[p, s, m] f_s(r̂) exp(+jβ p_m·r̂)

    ∫ T g_p·g_q* dΩ = c K cᴴ,        K[s, m, t, n] = ∫ T f_s·f_t* exp(+jβ (p_m − p_n)·r̂) dΩ

K is the ordinary correlation integral, once for each pair of shapes. Those products are smooth, and span fewer real
functions than there are pairs. So the sky is thinned once, and each function is one more weighting of its nodes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from skycore.antennas.ports import Shapes
from skycore.numerics import fringes, gridding, quadrature
from skycore.numerics.phasors import phasors
from skycore.numerics.thinning import AXIS_DEG, Patch, joined_directions, thinned
from skycore.support import progress
from skycore.support.cache import cached, lazy
from skycore.support.constants import Complexes, Numbers, Reals

_GRIDS = (32, 48, 72, 108, 160, 240)
_SERIES_TOLERANCE = 1e-4
_RANK_TOLERANCE = 2e-5
_COMPACT_RAD = 600
_MOST_LAYERS = 24
_MOST_NODES = 2_000_000
_SETS = 24
_FEW_BASELINES = 120
_FACET_RAD = 220
_MOST_FACETED_BASELINES = 10_000
_NODES_AT_ONCE = 16_000
_BLOCK_VALUES = 100_000


@dataclass(frozen=True)
class Products:
    """f_s·f_t* = Σ mixture[s, t, r] · functions[r], with the real functions on a Chebyshev grid of α and χ."""

    mixture: Complexes
    functions: Reals

    @lazy
    def sizes(self) -> Reals:
        """Of each function, as a share of the largest. An error in its sums counts for so much."""
        norms = np.linalg.norm(self.functions, axis=(1, 2))
        return np.asarray(norms / norms.max())

    def interpolations(self, patch: Patch) -> tuple[Reals, Reals]:
        count = self.functions.shape[1]
        return _interpolation(count, patch.alpha), _interpolation(count, patch.chi)


@cached
def _interpolation(count: int, angles: Reals) -> Reals:
    polynomials = np.cos(np.arccos(2 / np.pi * angles - 1)[:, None] * np.arange(count))
    return np.asarray(polynomials @ quadrature.to_chebyshev_series(count), np.float32)


def products(shapes: Shapes, strengths: Reals, axis_deg: float = AXIS_DEG) -> Products:
    """`strengths` says how much of each shape is in use, so that a weak one is kept to fewer figures."""
    strengths = np.maximum(strengths, 1e-9 * strengths.max())
    for count in _GRIDS:
        angles = quadrature.chebyshev_angles(count)
        fields = shapes.lengths_m(quadrature.directions(quadrature.axes(axis_deg), angles, angles))
        fields = strengths[:, None, None, None] * fields
        power = (abs(fields) ** 2).sum(axis=(0, 1))
        to_series = quadrature.to_chebyshev_series(count)
        series = to_series @ power @ to_series.T
        series[: -count // 6, : -count // 6] = 0
        if np.linalg.norm(series) < _SERIES_TOLERANCE * power.mean():
            break
    pairs = np.einsum("scn,tcn->stn", *(part.reshape(len(fields), 2, -1) for part in (fields, fields.conj())))
    # Each product of two shapes is the conjugate of its mirror image, so this real matrix holds them all.
    real = (pairs.real + pairs.imag).reshape(-1, count**2)
    squares, vectors = np.linalg.eigh(real @ real.T)
    vectors = vectors[:, squares > _RANK_TOLERANCE**2 * squares[-1]]
    parts = vectors.reshape(len(fields), len(fields), -1)
    mixture = (parts * (1 + 1j) + parts.transpose(1, 0, 2) * (1 - 1j)) / 2
    functions = (vectors.T @ real).reshape(-1, count, count).astype(np.float32)
    return Products(mixture / np.outer(strengths, strengths)[..., None], functions)


def covariance(sky: Patch, positions_rad: Reals, terms: Products, coefficients: Complexes) -> Complexes:
    """Σ weight·g_p·g_q* over the nodes, for coefficients (..., port, shape, antenna)."""
    with progress.share(0, 0.8):
        sums = pair_sums(sky, positions_rad, terms)
    with progress.share(0.8, 1):
        return combined(sums, terms, coefficients)


def combined(sums: Complexes, terms: Products, coefficients: Complexes) -> Complexes:
    """c K cᴴ, from the `pair_sums`."""
    count, shapes = sums.shape[1], len(terms.mixture)
    rows = coefficients.astype(np.complex64, copy=False).reshape(-1, shapes * count)
    # K is Hermitian, so only its blocks on and below the diagonal are made and multiplied out.
    columns, below = np.triu_indices(shapes)
    mixture = terms.mixture[below, columns] * np.where(below == columns, 0.5, 1)[:, None]
    blocks, halves = mixture.astype(np.complex64) @ sums.reshape(len(sums), -1), np.empty_like(rows)
    for shape in range(shapes):
        progress.report(shape / shapes)
        column = blocks[slice(*np.searchsorted(columns, [shape, shape + 1]))].reshape(-1, count)
        halves[:, shape * count : (shape + 1) * count] = rows[:, shape * count :] @ column
    grouped = (*coefficients.shape[:-2], -1)
    half = (halves.reshape(grouped) @ rows.conj().reshape(grouped).mT).astype(complex)
    return np.asarray(half + half.conj().mT)


def pair_sums(sky: Patch, positions_rad: Reals, terms: Products) -> Complexes:
    """Σ weight·function·exp(+j (p_m − p_n)·r̂), as (function, m, n)."""
    centred_rad, count = positions_rad - np.median(positions_rad, axis=0), len(positions_rad)
    far = fringes.outriggers(sky, centred_rad)
    core = np.setdiff1d(np.arange(count), far)
    sums = np.empty((len(terms.functions), count * count), np.complex64)

    def fill(first: np.ndarray, second: np.ndarray, values: Numbers) -> None:
        above, below = first * count + second, second * count + first
        for row, each in zip(sums, values, strict=True):
            row[above], row[below] = each, each.conj()

    patches = _thinned(sky, centred_rad[core], terms)
    fill(np.arange(count), np.arange(count), _totals(patches, terms)[:, None])
    first, second = (core[part] for part in np.triu_indices(core.size, 1))
    with progress.share(0, 0.8 if far.size else 1):
        fill(first, second, _baseline_sums(patches, centred_rad[first] - centred_rad[second], terms))
    for place, m in enumerate(far):
        progress.report(0.8 + 0.2 * place / far.size)
        # Seen from an outrigger the sky has that antenna's fringe on it, and the baselines left are all short.
        seen = _thinned(sky, centred_rad[core] / 2, terms, centred_rad[m])
        fill(np.full(core.size, m), core, _summed_directly(seen, -centred_rad[core], terms))
        if place:
            between_rad = centred_rad[m] - centred_rad[far[:place]]
            fill(np.full(place, m), far[:place], _summed_directly([sky], between_rad, terms))
    return sums.reshape(-1, count, count)


def _thinned(sky: Patch, centred_rad: Reals, terms: Products, plus_rad: Reals | None = None) -> list[Patch]:
    """Nodes enough for the fringes times the functions, whose own detail is that of a fringe of their degree."""
    longest_rad = 2 * np.linalg.norm(centred_rad, axis=1).max() + 0.4 * terms.functions.shape[1]
    return thinned(sky, longest_rad, plus_rad=plus_rad)


def _baseline_sums(patches: list[Patch], baselines_rad: Reals, terms: Products) -> Complexes:
    """By one transform for a compact station, one for each facet of the sky for a sparse one, or else finufft's."""
    frame = fringes.principal_axes(baselines_rad)
    turned = frame @ baselines_rad.T
    reach_rad, nodes = abs(turned).max(axis=1, initial=0), sum(patch.weights_k.size for patch in patches)
    layers = gridding.layer_count(reach_rad[2] * (1 + np.hypot(*frame[2, :2])) / 2)
    is_compact = reach_rad.max() < _COMPACT_RAD and layers <= _MOST_LAYERS and nodes <= _MOST_NODES
    if len(baselines_rad) <= _FEW_BASELINES:
        return _summed_directly(patches, baselines_rad, terms)
    sums = np.zeros((len(terms.functions), len(baselines_rad)), np.complex64)

    def add_flat(group: list[Patch]) -> None:
        sums[:] += _flat_sums(group, frame, turned, terms)

    def add_function(index: int) -> None:
        for patch in patches:
            weighted = patch._replace(weights_k=_weighted(patch, terms, [index])[0])
            sums[index] += fringes.baseline_sums_k(weighted, baselines_rad)

    if is_compact:
        add_flat(patches)
    elif len(baselines_rad) <= _MOST_FACETED_BASELINES:
        side = _FACET_RAD / max(reach_rad[0], 10 * reach_rad[2])
        progress.each([[facet] for patch in patches for facet in _facets(patch, side)], add_flat)
    else:
        progress.each(range(len(sums)), add_function)
    return sums


def _facets(patch: Patch, side: float) -> Iterator[Patch]:
    """Pieces that are about so many radians across."""
    for rows in _runs(patch.alpha, side):
        for columns in _runs(patch.chi, side / np.sin(patch.alpha[rows]).max()):
            yield patch.part(rows, columns)


def _runs(angles: Reals, span: float) -> list[slice]:
    steps = np.floor(abs(angles - angles[0]) * (np.ceil(np.ptp(angles) / span) / (np.ptp(angles) + 1e-9)))
    return [slice(*ends) for ends in pairwise([0, *(np.flatnonzero(np.diff(steps)) + 1), angles.size])]


def _flat_sums(patches: list[Patch], frame: Reals, turned: Reals, terms: Products) -> Complexes:
    """About the middle of these nodes, where the phases are small. The weaker a function, the fewer its layers."""
    directions = joined_directions(patches, frame, np.float64)
    middle = (directions.min(axis=1) + directions.max(axis=1)) / 2
    directions, baselines_rad = (directions - middle[:, None]).astype(np.float32), turned.astype(np.float32)
    rise_rad = float(abs(turned[2]).max() * directions[2].max())
    layers = np.array([gridding.layer_count(rise_rad, gridding.LAYER_TOLERANCE / size) for size in terms.sizes])
    sums = np.empty((len(layers), turned.shape[1]), np.complex64)
    for count in np.unique(layers).tolist():
        alike = np.flatnonzero(layers == count)
        for chosen in np.array_split(alike, min(1 + (alike.size * count - 1) // _SETS, alike.size)):
            progress.report(0)
            weights = np.hstack([_weighted(patch, terms, chosen).reshape(chosen.size, -1) for patch in patches])
            sums[chosen] = gridding.flat_sums(directions, weights, baselines_rad, layers=count)
    sums *= phasors(middle @ turned)
    return sums


def _weighted(patch: Patch, terms: Products, chosen: ArrayLike) -> Numbers:
    """The patch's weights times each of the chosen functions."""
    in_alpha, in_chi = terms.interpolations(patch)
    functions = in_alpha @ terms.functions[np.asarray(chosen)] @ in_chi.T
    return np.asarray(
        functions * patch.weights_k.astype(np.complex64 if np.iscomplexobj(patch.weights_k) else np.float32)
    )


def _summed_directly(patches: list[Patch], baselines_rad: Reals, terms: Products) -> Complexes:
    sums, turned = (
        np.zeros((len(terms.functions), len(baselines_rad)), np.complex64),
        baselines_rad.T.astype(np.float32),
    )
    size = max(_BLOCK_VALUES // max(len(baselines_rad), 1), 256)
    for patch in (part for whole in patches for part in _by_rows(whole)):
        progress.report(0)
        weights = _weighted(patch, terms, range(len(sums))).reshape(len(sums), -1)
        directions = patch.directions(np.eye(3), np.float32).T
        for start in range(0, len(directions), size):
            fringed = phasors(directions[start : start + size] @ turned)
            # Real weights act on the real and imaginary parts side by side.
            sums += (weights[:, start : start + size] @ fringed.view(weights.dtype)).view(np.complex64)
    return sums


def _totals(patches: list[Patch], terms: Products) -> Reals:
    """With no fringe, the sky is carried onto the functions' own coarse grid, and summed there."""
    maps = zip(patches, map(terms.interpolations, patches), strict=True)
    coarse = np.sum([in_alpha.T @ patch.weights_k @ in_chi for patch, (in_alpha, in_chi) in maps], axis=0, dtype=float)
    return np.asarray(np.tensordot(terms.functions, coarse))


def _by_rows(patch: Patch) -> Iterator[Patch]:
    rows = max(_NODES_AT_ONCE // patch.chi.size, 1)
    return (patch.part(slice(start, start + rows)) for start in range(0, patch.alpha.size, rows))
