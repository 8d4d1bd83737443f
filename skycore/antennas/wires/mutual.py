"""The impedances between the shapes of two antennas, for many offsets between them.

Near neighbours take the whole double sum over their points. From further off an antenna is as well described by a
few of its points, and the impedances less the phase of the distance vary so smoothly that a table stands for them all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from skycore.antennas.wires import moments
from skycore.antennas.wires.currents import Lumps
from skycore.antennas.wires.element import Element
from skycore.antennas.wires.skeleton import FAR_RADII, centred, reach_of_m, skeleton
from skycore.antennas.wires.structure import gaps_m, turned
from skycore.numerics.phasors import phasors
from skycore.support import progress
from skycore.support.constants import Complexes, Numbers, Reals
from skycore.support.errors import InputError

CLOSEST_SHARE = 0.004  # of an antenna's width: wires any nearer touch
MAX_TERMS = 4e9
_RING_RATIO = 4
_BLOCK_VALUES = 60_000
_TINY_RAD = 0.05


@dataclass(frozen=True)
class Neighbours:
    """Two of one element, each turned by its bearing. An offset is the first one's (east, north) from the second."""

    element: Element
    bearings_deg: tuple[float, float]

    def gaps_m(self, offsets_m: Reals) -> Reals:
        """The space between their nearest wires, or infinity where that is plainly over a segment's length."""
        from scipy.spatial import KDTree

        structure, found_m = self.element.structure, np.full(len(offsets_m), np.inf)
        (first_m, second_m), radii_m = (turned(structure.ends_m, each) for each in self.bearings_deg), structure.radii_m
        margin_m = structure.lengths_m.max() + self.closest_m
        close = np.flatnonzero(np.hypot(*self._between_centres_m(offsets_m).T) < 2 * structure.radius_m + margin_m)
        distinct_m, which = np.unique(offsets_m[close].round(6), axis=0, return_inverse=True)
        middles, least_m = KDTree(second_m.mean(axis=1)), np.full(len(distinct_m), np.inf)
        for index, offset_m in enumerate(distinct_m):
            progress.report(0)
            moved_m = first_m + np.r_[offset_m, 0]
            reach_m = margin_m + structure.lengths_m.max() + 2 * radii_m.max()
            near = KDTree(moved_m.mean(axis=1)).sparse_distance_matrix(middles, reach_m, output_type="ndarray")
            here, there = near["i"], near["j"]
            least_m[index] = (gaps_m(moved_m[here], second_m[there]) - radii_m[here] - radii_m[there]).min(
                initial=np.inf
            )
        found_m[close] = least_m[which.ravel()]
        return found_m

    @property
    def closest_m(self) -> float:
        return CLOSEST_SHARE * 2 * self.element.structure.radius_m

    def impedances_ohm(self, offsets_m: Reals) -> Complexes:
        """(offset, shape of the first, shape of the second)."""
        element, between_m = self.element, self._between_centres_m(offsets_m)
        apart_m, start_m = np.hypot(*between_m.T), FAR_RADII * reach_of_m(element)
        rings = np.floor(np.log(np.maximum(apart_m / start_m, 0.5)) / np.log(_RING_RATIO))
        blocks_ohm = np.empty((len(offsets_m), element.shape_count, element.shape_count), np.complex64)

        def fill(ring: float) -> None:
            chosen = rings == ring
            if ring < 0:
                blocks_ohm[chosen] = self._summed_ohm(centred(element), between_m[chosen])
            else:
                blocks_ohm[chosen] = self._ring_ohm(between_m[chosen], apart_m[chosen])

        progress.each(np.unique(rings).tolist(), fill)
        return blocks_ohm

    @cached_property
    def _medium(self) -> moments.Medium:
        return moments.medium(self.element.structure, self.element.frequency_mhz)

    def _between_centres_m(self, offsets_m: Reals) -> Reals:
        first_m, second_m = (turned(self.element.structure.centre_m, each) for each in self.bearings_deg)
        return np.asarray(offsets_m + (first_m - second_m)[:2])

    def _ring_ohm(self, offsets_m: Reals, apart_m: Reals) -> Complexes:
        """By a Chebyshev series in 1/ρ and a Fourier series in the bearing, if that is less work."""
        structure, beta, lumps = self.element.structure, self._medium.beta, skeleton(self.element)
        inner_m, outer_m, width_m = apart_m.min(), apart_m.max() * 1.001, 2 * structure.radius_m
        sagging_rad = beta * (np.hypot(inner_m, np.hypot(width_m, structure.depth_m)) - inner_m)
        steps = 8 + int(0.6 * sagging_rad) + 6 * (self._medium.remainder is not None)
        harmonics = 4 + int(beta * width_m + 2 * (beta * width_m) ** (1 / 3) + 12 * width_m / inner_m)
        if steps * (2 * harmonics + 1) >= len(offsets_m):
            return self._summed_ohm(lumps, offsets_m)
        middle, half = (1 / inner_m + 1 / outer_m) / 2, (1 / inner_m - 1 / outer_m) / 2
        radii_m, angles = 1 / (middle + half * chebpts1(steps)), np.linspace(0, 2 * np.pi, 2 * harmonics + 3)[:-1]
        nodes_m = radii_m[:, None, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
        with progress.share(0, 0.7):
            table = self._summed_ohm(lumps, nodes_m.reshape(-1, 2)).reshape(steps, angles.size, -1)
        table = table * (radii_m * np.exp(1j * beta * radii_m))[:, None, None]
        series = np.tensordot(np.linalg.inv(chebvander(chebpts1(steps), steps - 1)), table, 1)
        series = np.linalg.pinv(_fourier(angles, harmonics)) @ series
        flat = series.reshape(-1, series.shape[-1]).astype(np.complex64).view(np.float32)

        blocks_ohm, size = np.empty((len(offsets_m), series.shape[-1]), np.complex64), 4096
        for start in range(0, len(offsets_m), size):
            progress.report(0.7 + 0.3 * start / len(offsets_m))
            (east_m, north_m), rho_m = offsets_m[start : start + size].T, apart_m[start : start + size]
            radial = chebvander((1 / rho_m - middle) / half, steps - 1).astype(np.float32)
            terms = radial[:, :, None] * _fourier(np.arctan2(north_m, east_m).astype(np.float32), harmonics)[:, None]
            spread = (np.exp(-1j * beta * rho_m) / rho_m).astype(np.complex64)
            blocks_ohm[start : start + size] = (terms.reshape(len(terms), -1) @ flat).view(np.complex64) * spread[
                :, None
            ]
        return blocks_ohm.reshape(-1, self.element.shape_count, self.element.shape_count)

    def _summed_ohm(self, lumps: Lumps, offsets_m: Reals) -> Complexes:
        # Two that are turned alike only change places when the offset is reversed.
        offsets_m = offsets_m.round(9)
        is_reversed = (offsets_m[:, 0] < 0) & (self.bearings_deg[0] == self.bearings_deg[1])
        offsets_m[is_reversed] *= -1
        distinct_m, which = np.unique(offsets_m, axis=0, return_inverse=True)
        first, second = (lumps.turned(each) for each in self.bearings_deg)
        count, shapes = lumps.charges.shape
        if len(distinct_m) * count**2 > MAX_TERMS:
            raise InputError(
                f"{len(distinct_m):,} pairs of antennas stand too close for one as intricate as this; space them "
                "further apart, or use fewer segments.",
                "coupling",
            )
        blocks_ohm = np.zeros((len(distinct_m), shapes, shapes), complex)
        size, rows = max(_BLOCK_VALUES // count**2, 1), max(_BLOCK_VALUES // count, 1)
        # Single precision cannot follow the near cancellation of a tiny antenna's charges.
        single = self._medium.beta * reach_of_m(self.element) > _TINY_RAD
        for start in range(0, len(distinct_m), size):
            for row in range(0, count, rows):
                progress.report((start + row / count) / len(distinct_m))
                part = first.part(slice(row, row + rows))
                block_m = distinct_m[start : start + size]
                blocks_ohm[start : start + size] += _reactions_ohm(part, second, block_m, self._medium, single=single)
        found_ohm: Complexes = blocks_ohm[which.ravel()]
        found_ohm[is_reversed] = found_ohm[is_reversed].mT
        return found_ohm


def _fourier(angles: Reals, harmonics: int) -> Reals:
    multiples = np.outer(angles, np.arange(harmonics + 1, dtype=angles.dtype))
    return np.hstack([np.cos(multiples), np.sin(multiples[:, 1:])])


def _reactions_ohm(first: Lumps, second: Lumps, offsets_m: Reals, around: moments.Medium, *, single: bool) -> Complexes:
    """Z = jβη/4π Σ Σ (I I′ t̂·t̂′ − ∂I ∂I′/β²) exp(−jβR)/R ds ds′, with the second antenna and with its image."""
    kind, count = np.complex64 if single else np.complex128, len(second.points_m)
    east_m, north_m = (
        offsets_m[:, axis, None, None] + np.subtract.outer(first.points_m[:, axis], second.points_m[:, axis])
        for axis in (0, 1)
    )
    level_m2 = east_m**2 + north_m**2

    def potentials(source: Lumps) -> Numbers:
        distance_m = np.sqrt(level_m2 + np.subtract.outer(first.points_m[:, 2], source.points_m[:, 2]) ** 2)
        kernel = phasors(-around.beta * distance_m) if single else np.exp(-1j * around.beta * distance_m)
        kernel *= (1 / distance_m).astype(kernel.real.dtype)
        vectors = _four_vectors(source, around.beta).reshape(count, -1).astype(kind)
        return np.asarray(kernel.reshape(-1, count) @ vectors)

    fields = potentials(second)
    if around.image:
        fields += kind(around.image) * potentials(second.image())
    fields = fields.reshape(len(offsets_m), len(first.points_m), 4, -1)
    if around.remainder is not None:
        dyad = around.remainder.dyad(east_m, north_m, np.add.outer(first.points_m[:, 2], second.points_m[:, 2]))
        for axis, row in enumerate(dyad):
            for part, moments_m in zip(row, second.moments_m.T.astype(np.complex64), strict=True):
                fields[:, :, axis] += part @ moments_m.T
    tests = _four_vectors(first, around.beta).reshape(-1, fields.shape[-1])
    return np.asarray(around.scale_ohm_per_m * tests.T @ fields.reshape(len(offsets_m), len(tests), -1))


def _four_vectors(lumps: Lumps, beta: float) -> Complexes:
    """(point, 4, shape). The product of two is that of their currents less that of their charges."""
    return np.concatenate([lumps.moments_m.mT, 1j / beta * lumps.charges[:, None]], axis=1)
