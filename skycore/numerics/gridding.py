"""A non-uniform FFT of type 3 for a station that is nearly flat, and for several sets of weights at once.

The thin third dimension becomes a few more sets of weights in a plane. finufft transforms such sets one after another.
Here they lie side by side in the grid and share the kernel's values, which is several times faster.
It works in single precision, to a few millionths of the sum of the weights' sizes.

The nodes are spread onto a grid with a Kaiser-Bessel kernel, the grid is transformed, the same kernel interpolates
the spectrum to the baselines, and the kernel's own transform is divided out once for each of its two uses.
"""

import math

import numpy as np

from skycore.numerics import lanes
from skycore.numerics.phasors import phasors
from skycore.numerics.quadrature import even_angles, to_chebyshev_series
from skycore.support.compiled import as_input, compiled
from skycore.support.constants import Complexes, Numbers, Reals

LAYER_TOLERANCE = 1e-4  # for the worst node on the worst baseline; a sum over the sky is a hundred times closer
_WIDTH = lanes.COUNT
_OVERSAMPLING = 1.5
_SHAPE = 0.98 * np.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)
_STEPS = 512
# Row i has the kernel at the cells round a point that is i / _STEPS of the way through its own cell.
_OFFSETS = np.arange(_WIDTH) - (_WIDTH / 2 - 1) - np.arange(_STEPS + 2)[:, None] / _STEPS
_ARCH = np.sqrt(np.maximum(1 - (2 * _OFFSETS / _WIDTH) ** 2, 0))
_KERNEL = (np.i0(_SHAPE * _ARCH) / np.sinh(_SHAPE)).astype(np.float32).ravel()
_CORRECTION_STEPS = 4096


def _kernel_spectrum(angles: Reals) -> Reals:
    root = np.sqrt(_SHAPE**2 - (_WIDTH / 2 * angles) ** 2)
    return np.asarray(_WIDTH * np.exp(root - _SHAPE) / root)


# What undoes the spreading, from a baseline of no length to the longest.
_CORRECTION = 1 / _kernel_spectrum(np.pi / _OVERSAMPLING * np.arange(_CORRECTION_STEPS + 2) / _CORRECTION_STEPS)


def flat_sums(
    nodes: Reals, weights: Numbers, baselines_rad: Reals, span: Reals | None = None, layers: int | None = None
) -> Complexes:
    """Σ weight·exp(+j b·node) as (set, baseline), for (3, n) nodes, (set, n) weights and (3, baseline) baselines.

    Its time and memory grow with `layer_count`, so the third axis should be the one along which the phases are least.
    `span` is the range of that coordinate over which the sum must hold, if that is less than the nodes' own. Weights
    that matter less can do with fewer `layers`.
    """
    if np.iscomplexobj(weights):
        parts = np.concatenate([weights.real, weights.imag])
        real, imaginary = np.split(flat_sums(nodes, parts, baselines_rad, span, layers), 2)
        return real + 1j * imaginary
    nodes, weights, baselines_rad = map(as_input, (nodes, weights, baselines_rad))
    reach_rad = np.maximum(abs(baselines_rad).max(axis=1), [1e-3, 1e-3, 0])
    # exp(jbw) is a short series of Chebyshev polynomials in w, and each term is one more set of weights.
    middle, half = _middle_and_half(nodes[2] if span is None else span)
    angles = even_angles(layers or layer_count(half * reach_rad[2]))
    fringes = phasors((middle + half * np.cos(angles)).astype(np.float32)[:, None] * baselines_rad[2])

    cells_per_cosine = reach_rad[:2] * _OVERSAMPLING / np.pi
    cells = _covering(nodes[:2].min(axis=1) * cells_per_cosine, nodes[:2].max(axis=1) * cells_per_cosine)
    grid = np.zeros((cells[0].size, len(weights) * angles.size, cells[1].size), np.float32)
    _spread(nodes, cells_per_cosine, _offsets(cells), weights, middle, half, angles.size, _KERNEL, grid)

    last_bins = np.array([abs(each).max() for each in cells])
    bin_rad = np.pi / _OVERSAMPLING / last_bins
    # With real weights the sum at −b is the conjugate of that at b, so half of the plane is enough. It has a row to
    # spare, as the last lanes that are read from a cell may run on into the next.
    bins = _covering(last_bins * [-1, 0], np.add(last_bins, [1, 0]))
    # Only part of the spectrum is wanted, and a product of matrices gives it sooner than an FFT gives the whole.
    first, second = (_transform(*each) for each in zip(cells, bins, bin_rad, strict=True))
    halfway = (grid.reshape(-1, cells[1].size) @ second.view(np.float32)).view(np.complex64)
    # From the series' terms to layers, each at the height of one of the fringes.
    to_layers = np.kron(np.eye(len(weights)), to_chebyshev_series(angles.size)).astype(np.complex64)
    halfway = (halfway.reshape(*grid.shape[:2], -1).mT @ to_layers).reshape(len(grid), -1)
    spectrum = (first.T @ halfway).view(np.float32).reshape(bins[0].size, bins[1].size, -1)

    sums = np.empty((len(weights), baselines_rad.shape[1]), np.complex64)
    _interpolate(baselines_rad, reach_rad, last_bins, _offsets(bins), spectrum, fringes, _KERNEL, _CORRECTION, sums)
    return sums


def layer_count(phase_rad: float, tolerance: float = LAYER_TOLERANCE) -> int:
    """Interpolation at n Chebyshev points is within 2·(x/2)ⁿ/n! for a phase of ±x."""
    logs = math.log(max(phase_rad, 1e-30) / 2), math.log(tolerance / 2)
    return next(n for n in range(1, 2 * int(phase_rad) + 99) if n * logs[0] - math.lgamma(n + 1) < logs[1])


def _middle_and_half(values: Reals) -> tuple[float, float]:
    return float(values.max() + values.min()) / 2, float(np.ptp(values)) / 2 + 1e-9


def _covering(lows: Reals, highs: Reals) -> list[np.ndarray]:
    """Along each axis, the whole numbers that the kernel reaches from within this range."""
    ends = zip(np.floor(lows), np.ceil(highs), strict=True)
    return [np.arange(low - _WIDTH // 2, high + _WIDTH // 2 + 1) for low, high in ends]


def _offsets(cells: list[np.ndarray]) -> Reals:
    return np.array([-each[0] for each in cells])


def _transform(cells: Reals, bins: Reals, bin_rad: float) -> Complexes:
    """The Fourier transform as (cell, bin), with the interpolating kernel divided out."""
    matrix = phasors(np.outer(cells * bin_rad, bins))
    matrix *= (1 / _kernel_spectrum(cells * bin_rad)).astype(np.float32)[:, None]
    return matrix


@compiled(fastmath=True, inline="always")
def _footprint(place: float, kernel: Reals, values: Reals, at: int) -> int:
    """The first cell that the kernel at this place touches. Its values go into `values`, from `at`."""
    steps = place * _STEPS
    row, part = int(steps) % _STEPS * _WIDTH, np.float32(steps - int(steps))
    before = lanes.plus(lanes.zeros(), np.float32(1) - part, lanes.load(kernel, row))
    lanes.store(values, at, lanes.plus(before, part, lanes.load(kernel, row + _WIDTH)))
    return int(steps) // _STEPS - (_WIDTH // 2 - 1)


@compiled(fastmath=True, error_model="numpy")
def _spread(
    nodes: Reals, scales: Reals, offsets: Reals, weights: Reals, middle: float, half: float, terms: int,
    kernel: Reals, grid: Reals,
) -> None:  # fmt: skip
    """Add each set of weights, times each Chebyshev polynomial in height, to a grid of (row, set and term, column)."""
    flat, columns, stride = grid.reshape(-1), grid.shape[2], grid.shape[1] * grid.shape[2]
    values = np.empty(2 * _WIDTH, np.float32)
    for n in range(nodes.shape[1]):
        start = _footprint(nodes[0, n] * scales[0] + offsets[0], kernel, values, 0) * stride
        start += _footprint(nodes[1, n] * scales[1] + offsets[1], kernel, values, _WIDTH)
        across, height = lanes.load(values, _WIDTH), np.float32((nodes[2, n] - middle) / half)
        for each in range(len(weights)):
            weight, last = weights[each, n], weights[each, n] * height
            for _ in range(terms):
                row = lanes.plus(lanes.zeros(), weight, across)
                for i in range(_WIDTH):
                    at = start + i * stride
                    lanes.store(flat, at, lanes.plus(lanes.load(flat, at), values[i], row))
                weight, last, start = np.float32(2) * height * weight - last, weight, start + columns


@compiled(fastmath=True, inline="always")
def _corrected(share: float, correction: Reals) -> float:
    steps = abs(share) * _CORRECTION_STEPS
    at = np.uint64(steps)
    return float(correction[at] + (steps - at) * (correction[at + np.uint64(1)] - correction[at]))


@compiled(fastmath=True, error_model="numpy")
def _interpolate(
    baselines: Reals, reach: Reals, last_bins: Reals, offsets: Reals, spectrum: Reals, fringes: Complexes,
    kernel: Reals, correction: Reals, sums: Complexes,
) -> None:  # fmt: skip
    """Read a spectrum of (row, column, set and layer) at each baseline, and sum each set's layers."""
    flat, depth, stride = spectrum.reshape(-1), spectrum.shape[2], spectrum.shape[1] * spectrum.shape[2]
    values, found = np.empty(2 * _WIDTH, np.float32), np.empty(depth + lanes.COUNT, np.float32)
    for n in range(baselines.shape[1]):
        sign = np.float32(-1 if baselines[1, n] < 0 else 1)
        down, across = sign * baselines[0, n] / reach[0], sign * baselines[1, n] / reach[1]
        start = _footprint(down * last_bins[0] + offsets[0], kernel, values, 0) * stride
        start += _footprint(across * last_bins[1] + offsets[1], kernel, values, _WIDTH) * depth
        for first in range(0, depth, lanes.COUNT):
            total = lanes.zeros()
            for i in range(_WIDTH):
                row = lanes.zeros()
                for j in range(_WIDTH):
                    row = lanes.plus(row, values[_WIDTH + j], lanes.load(flat, start + first + i * stride + j * depth))
                total = lanes.plus(total, values[i], row)
            lanes.store(found, first, total)
        factor = np.float32(_corrected(down, correction) * _corrected(across, correction))
        for each in range(len(sums)):
            summed = np.complex64(0)
            for layer in range(len(fringes)):
                at = np.uint64(2 * (each * len(fringes) + layer))
                summed += fringes[layer, n] * np.complex64(complex(found[at], sign * found[at + np.uint64(1)]))
            sums[each, n] = complex(factor * summed.real, factor * summed.imag)
