"""A banded matrix times a full one, in single precision.

BLAS would multiply the zeros too, or need a call for each block, and threads then queue for the interpreter's lock.
"""

import numpy as np

from skycore.numerics import lanes
from skycore.support.compiled import as_input, compiled
from skycore.support.constants import Reals

_TILE = lanes.COUNT


def transposed_times(matrix: Reals, taps: int, values: Reals) -> Reals:
    """matrix.T @ values, where each row of the matrix has `taps` neighbouring entries, which move evenly across it."""
    if min(matrix.shape[1], values.shape[1]) < _TILE:
        return np.asarray(matrix.T @ values)
    by_rows = not values.flags.f_contiguous
    left, right = map(as_input, (matrix, values) if by_rows else (values.T, matrix))
    product = np.empty((left.shape[by_rows], right.shape[1]), np.float32)
    _multiply(left.reshape(-1), right, by_rows, taps, product)
    return product if by_rows else product.T


@compiled(fastmath=True)
def _multiply(left: Reals, right: Reals, by_rows: bool, taps: int, product: Reals) -> None:
    """`by_rows`, the left is the banded one and is taken transposed. Otherwise the right is the banded one."""
    (rows, columns), inner, flat, out = product.shape, len(right), right.reshape(-1), product.reshape(-1)
    down, along = (1, rows) if by_rows else (inner, 1)
    ratio, step = inner / ((rows if by_rows else columns) - taps), np.uint64(down)
    for first_row in range(0, rows, _TILE):
        for first_column in range(0, columns, _TILE):
            # The last tiles overlap those before them.
            row, column = min(first_row, rows - _TILE), min(first_column, columns - _TILE)
            place = row if by_rows else column
            a = b = c = d = e = f = g = h = lanes.zeros()
            for k in range(int(max(place - taps, 0) * ratio), min(int((place + _TILE) * ratio) + 1, inner)):
                values, at = lanes.load(flat, k * columns + column), np.uint64(row * down + k * along)
                a, b = lanes.plus(a, left[at], values), lanes.plus(b, left[at + step], values)
                at += step + step
                c, d = lanes.plus(c, left[at], values), lanes.plus(d, left[at + step], values)
                at += step + step
                e, f = lanes.plus(e, left[at], values), lanes.plus(f, left[at + step], values)
                at += step + step
                g, h = lanes.plus(g, left[at], values), lanes.plus(h, left[at + step], values)
            for n, total in enumerate((a, b, c, d, e, f, g, h)):
                lanes.store(out, (row + n) * columns + column, total)
