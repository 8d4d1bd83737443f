"""Bilinear look-up in a plate carrée grid: nearly all of the time that a curve takes, so it is compiled."""

import numba
import numpy as np
from numpy.typing import NDArray

from skycore.numerics.geometry import celestial
from skycore.support.compiled import as_input, compiled
from skycore.support.constants import Reals

_F = np.float32
_BLOCK = 1024
# Abramowitz and Stegun 4.4.49: arctan(t)/t as a polynomial in t², within 2e-8 for t from 0 to 1.
_ARCTAN = tuple(
    _F(c)
    for c in (
        0.0028662257, -0.0161657367, 0.0429096138, -0.0752896400, 0.1065626393,
        -0.1420889944, 0.1999355085, -0.3333314528, 1.0,
    )
)  # fmt: skip


def padded(grid_k: Reals) -> Reals:
    """A grid made ready for `look_up`, with one more pixel all round: wrapped in RA, repeated at the poles.

    Pixel [i, j] of the grid is centred on declination −90° + (i + ½)·180°/rows and right ascension
    (j + ½)·360°/columns, at J2000.
    """
    wrapped = np.pad(grid_k.astype(np.float32), ((0, 0), (1, 1)), mode="wrap")
    return np.pad(wrapped, ((1, 1), (0, 0)), mode="edge")


def pixel_directions(rows: int, chosen_rows: NDArray[np.int64]) -> Reals:
    """The centres of some rows' pixels, in a grid of `rows` × 2·`rows`."""
    pixel_deg = 180 / rows
    return celestial((np.arange(2 * rows) + 0.5) * pixel_deg, (chosen_rows[:, None] + 0.5) * pixel_deg - 90)


def look_up(table_k: Reals, directions: Reals) -> Reals:
    """The values of a `padded` grid toward J2000 directions."""
    values = look_up_circles(table_k, np.zeros((3, 1)), np.ones(1), directions.reshape(3, -1))
    return values.reshape(directions.shape[1:])


def look_up_circles(table_k: Reals, centres: Reals, radii: Reals, around: Reals) -> Reals:
    """The same on the `quadrature.circles` of a rule, whose directions then need never be stored."""
    values = np.empty((radii.size, around.shape[1]), np.float32)
    _interpolate(as_input(table_k), as_input(centres), as_input(radii), as_input(around), values)
    return values


@numba.njit(inline="always", fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def _angle(y: np.float32, x: np.float32) -> np.float32:
    """arctan2 for y ≥ 0. Unlike the C library's, it is vectorised."""
    t = min(y, abs(x)) / max(y, abs(x), _F(1e-30))
    a, b, c, d, e, f, g, h, i = _ARCTAN
    s = t * t
    angle = t * ((((((((a * s + b) * s + c) * s + d) * s + e) * s + f) * s + g) * s + h) * s + i)
    angle = _F(np.pi / 2) - angle if y > abs(x) else angle
    return _F(np.pi) - angle if x < 0 else angle


@compiled(fastmath=True, error_model="numpy")
def _interpolate(table: Reals, centres: Reals, radii: Reals, around: Reals, values: Reals) -> None:
    """values[i, n] = the table toward centres[:, i] + radii[i] · around[:, n]."""
    height, width = table.shape
    rows_per_rad, columns_per_rad = _F((height - 2) / np.pi), _F((width - 2) / (2 * np.pi))
    flat, last, one = table.reshape(-1), np.uint32(table.size - width - 2), np.uint64(1)
    corner, down, across = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, _F), np.empty(_BLOCK, _F)
    for circle in range(radii.size):
        x0, y0, z0, radius = centres[0, circle], centres[1, circle], centres[2, circle], radii[circle]
        for start in range(0, around.shape[1], _BLOCK):
            block = slice(start, start + _BLOCK)
            xs, ys, zs, out = around[0][block], around[1][block], around[2][block], values[circle][block]
            # Two loops, as the arithmetic vectorises only when it is apart from the scattered reads.
            for n in range(xs.size):
                x, y, z = x0 + radius * xs[n], y0 + radius * ys[n], z0 + radius * zs[n]
                ra = _angle(abs(y), x)
                column = (_F(2 * np.pi) - ra if y < 0 else ra) * columns_per_rad + _F(0.5)
                row = _angle(np.sqrt(x * x + y * y), -z) * rows_per_rad + _F(0.5)
                i, j = np.int32(row), np.int32(column)
                corner[n] = min(np.uint32(i * np.int32(width) + j), last)
                down[n], across[n] = row - _F(i), column - _F(j)
            for n in range(xs.size):
                k, below = np.uint64(corner[n]), np.uint64(corner[n]) + np.uint64(width)
                first = flat[k] + across[n] * (flat[k + one] - flat[k])
                second = flat[below] + across[n] * (flat[below + one] - flat[below])
                out[n] = first + down[n] * (second - first)
