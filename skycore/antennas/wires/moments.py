"""One antenna's currents, by Galerkin's method:

    Z = jβη/4π ∬ (I I′ t̂·t̂′ − ∂I ∂I′/β²) exp(−jβR)/R

A ground adds the same integral with the wires' image. A feed is an even field along its segment, as in NEC-2.
"""

from dataclasses import dataclass

import numpy as np

from skycore.antennas.ground import Ground, PerfectGround, Soil
from skycore.antennas.wires import sommerfeld
from skycore.antennas.wires.mesh import MIRROR, Mesh
from skycore.antennas.wires.structure import Structure
from skycore.support import progress
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, Complexes, Reals, wavenumber_per_m
from skycore.support.errors import InputError

_BLOCK_VALUES = 100_000
_BLOCK_ROWS = 256


@dataclass(frozen=True, eq=False)
class Medium:
    """What lies round the wires. `image` is the strength of their image, and `remainder` what soil reflects besides."""

    beta: float
    image: complex
    remainder: sommerfeld.Remainder | None

    @property
    def scale_ohm_per_m(self) -> complex:
        return 1j * self.beta * FREE_SPACE_IMPEDANCE_OHM / (4 * np.pi)


def ground_for_currents(structure: Structure) -> Ground | None:
    """Soil gives no sound model of a wire that enters it, so such currents flow as over a perfect ground."""
    return PerfectGround() if structure.earthed or structure.mirrored else structure.ground


def medium(structure: Structure, frequency_mhz: float) -> Medium:
    ground, heights_m, remainder = ground_for_currents(structure), structure.ends_m[..., 2], None
    if isinstance(ground, Soil):
        remainder = sommerfeld.remainder(ground, frequency_mhz, 0.9 * heights_m.min(), 1.1 * heights_m.max())
    image = 0 if ground is None else sommerfeld.image_strength(ground, frequency_mhz)
    return Medium(wavenumber_per_m(frequency_mhz), image, remainder)


def matrix_ohm(structure: Structure, mesh: Mesh, frequency_mhz: float) -> Complexes:
    """Between the mesh's unknowns, with the loads in and the feeds shorted."""
    around, count = medium(structure, frequency_mhz), len(mesh.points_m)
    half = np.zeros((mesh.currents.shape[1],) * 2, complex)
    size = max(min(_BLOCK_VALUES // count, count // 2), 1)
    for start in range(0, count, size):
        progress.report(1 - (1 - start / count) ** 2)
        rows, columns = slice(start, start + size), slice(start, None)
        of_currents, of_charges = _kernels(mesh, rows, columns, around)
        for kernel, samples in ((of_currents, mesh.currents), (of_charges, mesh.charges)):
            # The matrix is symmetric, so only the blocks on and above its diagonal are made.
            kernel[:, :size] /= 2
            used = np.unique(samples[rows].indices)
            half[used] += samples[rows][:, used].T @ (kernel @ samples[columns])
    half *= around.scale_ohm_per_m
    for start in range(0, len(half), _BLOCK_ROWS):  # half += half.T, without a second matrix
        rows, columns = slice(start, start + _BLOCK_ROWS), slice(start, None)
        both = half[rows, columns] + half[columns, rows].T
        half[rows, columns], half[columns, rows] = both, both.T
    if structure.loads:
        loaded = (mesh.means.T.multiply(structure.loads_ohm(frequency_mhz)) @ mesh.means).tocoo()
        np.add.at(half, loaded.coords, loaded.data)
    return half


def _kernels(mesh: Mesh, rows: slice, columns: slice, around: Medium) -> tuple[Complexes, Complexes]:
    (east_m, north_m, up_m), sources_m = mesh.points_m[rows].T[..., None], mesh.points_m[columns].T
    east_m, north_m, heights_m = east_m - sources_m[0], north_m - sources_m[1], up_m + sources_m[2]
    level_m2 = east_m**2 + north_m**2 + (mesh.radii_m[rows, None] ** 2 + mesh.radii_m[columns] ** 2) / 2
    here, there = mesh.tangents[rows], mesh.tangents[columns]

    def spread(rise_m: Reals) -> Complexes:
        distance_m = np.sqrt(level_m2 + rise_m**2)
        return np.asarray(np.exp(-1j * around.beta * distance_m) * (1 / distance_m))

    of_charges = spread(up_m - sources_m[2]) + mesh.nearby[rows, columns].toarray()
    of_currents = of_charges * (here @ there.T)
    if around.image:
        image = around.image * (spread(heights_m) + mesh.nearby_images[rows, columns].toarray())
        of_charges -= image
        of_currents -= image * (here @ (there * MIRROR).T)
    if around.remainder is not None:
        observers = mesh.points_m[rows], here, mesh.weights_m[rows]
        of_currents += around.remainder.between(*observers, mesh.points_m[columns], there, own=0)
    return of_currents, of_charges * -(around.beta**-2)


class Factored:
    """A symmetric matrix, overwritten by its LU factors so that a large one is held only once."""

    def __init__(self, matrix: Complexes) -> None:
        from scipy.linalg.lapack import zgetrf

        self._factors, self._pivots, _ = zgetrf(matrix.T, overwrite_a=True)

    def solve(self, columns: Complexes) -> Complexes:
        from scipy.linalg import lu_solve

        return np.asarray(lu_solve((self._factors, self._pivots), columns, check_finite=False))

    def between(self, shapes: Reals) -> Complexes:
        """Sᵀ Z S, with Z = P L U."""
        from scipy.linalg.blas import ztrmm
        from scipy.linalg.lapack import zlaswp

        if not shapes.size:
            return np.zeros((0, 0), complex)
        product = ztrmm(1, self._factors, ztrmm(1, self._factors, shapes), lower=True, diag=True)
        return np.asarray(zlaswp(shapes, self._pivots).T @ product)


def fed(
    structure: Structure, mesh: Mesh, matrix: Factored, frequency_mhz: float, fields_v: Complexes
) -> tuple[Complexes, Complexes, Complexes]:
    """With the feeds open: their impedances, the currents for 1 A into each, and those that each field induces."""
    circuit = structure.circuit
    gaps, count, feeds = mesh.means[list(circuit.taps)].toarray(), len(circuit.taps), list(circuit.fed)
    with np.errstate(all="ignore"):
        solved = matrix.solve(np.hstack([gaps.T, fields_v]))
        per_volt, shorted = solved[:, :count], solved[:, count:]
        terminals_ohm = circuit.impedance_ohm(gaps @ per_volt, frequency_mhz)
        impedance_ohm = terminals_ohm[np.ix_(feeds, feeds)]
        if not (
            np.isfinite(solved).all() and np.isfinite(terminals_ohm).all() and np.linalg.cond(impedance_ohm) < 1e12
        ):
            raise InputError(
                "The antenna's currents have no solution; look for wires that overlap, or two feeds in series.",
                "antenna",
            )
    per_ampere = per_volt @ terminals_ohm[:count]
    induced = shorted - per_ampere[:, :count] @ (gaps @ shorted)
    return (impedance_ohm + impedance_ohm.T) / 2, per_ampere[:, feeds], induced
