"""Hermitian forms of many vectors at once, which are the columns of a matrix."""

import numpy as np

from skycore.numerics import fringes, gridding, pairs
from skycore.support.constants import Complexes, Reals

# Beyond these, a product of matrices is quicker than a transform.
_FEWEST_ANTENNAS, _FEWEST_DIRECTIONS = 128, 1000
_WIDEST_RAD = 180
_MOST_LAYERS = 4


def steered_form(matrix: Complexes, positions_rad: Reals, directions: Reals) -> Reals | None:
    """aᴴRa for a = exp(+j p·r̂) toward each direction, as one transform of the pairs. None if that is no quicker."""
    if len(matrix) < _FEWEST_ANTENNAS or directions.shape[1] < _FEWEST_DIRECTIONS:
        return None
    centred = positions_rad - positions_rad.mean(axis=0)
    frame = fringes.principal_axes(centred)
    turned = frame @ centred.T
    reach_rad = np.ptp(turned, axis=1)
    if reach_rad.max() > _WIDEST_RAD or gridding.layer_count(reach_rad[2] / 2) > _MOST_LAYERS:
        return None
    above = matrix[np.triu_indices(len(matrix), 1)].astype(np.complex64)
    sums = gridding.flat_sums(pairs.differences(-turned), above[None], frame @ directions)[0]
    return np.asarray(2 * sums.real + np.trace(matrix).real)


def largest_eigenvalues(columns: list[Complexes]) -> Reals:
    """Of the Gram matrix of one or two sets of vectors, column by column."""
    if len(columns) == 1:
        return norms(columns[0])
    first, second = map(norms, columns)
    return np.asarray((first + second) / 2 + np.hypot((first - second) / 2, abs(np.vecdot(columns[0].T, columns[1].T))))


def norms(vectors: Complexes) -> Reals:
    """The squared length of each column."""
    return _real_products(vectors, vectors)


def _real_products(first: Complexes, second: Complexes) -> Reals:
    """Re(firstᴴ·second), column by column."""
    pairs = (np.ascontiguousarray(part.reshape(len(part), -1)).view(part.real.dtype) for part in (first, second))
    return np.asarray(np.einsum("ij,ij->j", *pairs).reshape(*first.shape[1:], 2).sum(axis=-1))


def quadratic_form(matrix: Complexes, vectors: Complexes) -> Reals:
    """aᴴRa for each column. R is Hermitian, so the blocks above its diagonal are not multiplied out."""
    total, size = np.zeros(vectors.shape[1]), max(len(matrix) // 4, 32)
    for start in range(0, len(matrix), size):
        end = start + size
        row = matrix[start:end, :end].copy()
        row[:, :start] *= 2
        total += _real_products(vectors[start:end], row @ vectors[:end])
    return total
