"""Between a station's matrix and the list of its pairs, which runs along the rows above the diagonal."""

import numpy as np

from skycore.support.compiled import compiled
from skycore.support.constants import Complexes, Reals


@compiled()
def differences(positions: Reals) -> Reals:
    """p_m − p_n as (axis, pair), for (axis, antenna) positions."""
    axes, count = positions.shape
    found, pair = np.empty((axes, count * (count - 1) // 2), positions.dtype), 0
    for m in range(count):
        for axis in range(axes):
            row, later = found[axis, pair:], positions[axis, m + 1 :]
            for n in range(later.size):
                row[n] = positions[axis, m] - later[n]
        pair += count - m - 1
    return found


@compiled()
def fill(matrix: Complexes, places: np.ndarray, values: Complexes) -> None:
    """Put the values of these antennas' pairs above the diagonal. The places must rise."""
    pair = 0
    for m in range(places.size):
        for n in range(m + 1, places.size):
            matrix[places[m], places[n]] = values[pair]
            pair += 1


@compiled()
def mirror(matrix: Complexes) -> None:
    """Make a matrix Hermitian, from what is on and above its diagonal."""
    for first in range(0, len(matrix), 8):  # in strips, as a column's values lie far apart
        for n in range(first, len(matrix)):
            for m in range(first, min(first + 8, n)):
                matrix[n, m] = matrix[m, n].conjugate()
    for n in range(len(matrix)):
        matrix[n, n] = matrix[n, n].real
