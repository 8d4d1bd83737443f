"""One antenna solved finely, and reduced to the few shapes of current that it carries in a station.

The first shapes are the driven ones: the currents for 1 A into each feed, with any other open. The rest are passive:
the strongest, by singular value, of those that plane waves induce with the feeds open.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from skycore.antennas.wires import moments
from skycore.antennas.wires.currents import Lumps
from skycore.antennas.wires.mesh import MIRROR, Mesh, mesh
from skycore.antennas.wires.structure import Structure
from skycore.numerics.geometry import horizontal, polarisation_basis
from skycore.support import progress
from skycore.support.cache import cached
from skycore.support.constants import Complexes, Numbers, Reals, wavelength_m, wavenumber_per_m
from skycore.support.errors import InputError

USUAL_SHAPES = 6
MOST_SHAPES = 16
MAX_WIDTH_WAVELENGTHS = 16
MAX_DEPTH_WAVELENGTHS = 240
MAX_RADIUS_WAVELENGTHS = 0.05
_WEAKEST_SHAPE = 0.15


@dataclass(frozen=True, eq=False)
class Element:
    """`passive_ohm` is the impedance matrix of the passive shapes."""

    cache_key: Any
    structure: Structure
    frequency_mhz: float
    impedance_ohm: Complexes
    lumps: Lumps
    passive_ohm: Complexes
    notes: tuple[str, ...] = ()

    @property
    def feed_count(self) -> int:
        return len(self.impedance_ohm)

    @property
    def shape_count(self) -> int:
        return self.feed_count + len(self.passive_ohm)

    def keeping(self, shapes: int) -> Self:
        """With only the strongest shapes."""
        if shapes >= self.shape_count:
            return self
        passive = slice(shapes - self.feed_count)
        lumps, passive_ohm = self.lumps.mixed(np.eye(self.shape_count, shapes)), self.passive_ohm[passive, passive]
        return replace(self, cache_key=(self.cache_key, shapes), lumps=lumps, passive_ohm=passive_ohm)


@dataclass(frozen=True)
class FedAntenna:
    """The pattern of these currents into an element's feeds."""

    element: Element
    amperes: tuple[complex, ...]
    azimuth_deg: float

    def effective_length_m(self, directions: Reals, frequency_mhz: float) -> tuple[Numbers, Numbers]:
        element = self.element
        lumps = element.lumps.mixed(np.eye(element.shape_count, element.feed_count) @ np.c_[list(self.amperes)])
        l_theta, l_phi = lumps.turned(self.azimuth_deg).lengths_m(directions, frequency_mhz, element.structure.ground)[
            0
        ]
        return l_theta, l_phi


def feed_impedances_ohm(structure: Structure, frequency_mhz: float) -> Complexes:
    """The feeds' impedance matrix alone, which is quicker than `solve`."""
    grid, matrix_ohm = _filled(structure, frequency_mhz)
    return moments.fed(structure, grid, matrix_ohm, frequency_mhz, np.empty((grid.means.shape[1], 0), complex))[0]


@cached
def solve(structure: Structure, frequency_mhz: float) -> Element:
    with progress.share(0, 0.7):
        grid, matrix_ohm = _filled(structure, frequency_mhz)
    fields_v = _plane_waves_v(structure, grid, frequency_mhz)
    impedance_ohm, driven, induced = moments.fed(structure, grid, matrix_ohm, frequency_mhz, fields_v)
    passive = _strongest(grid, induced, len(structure.feeds))
    circuit = structure.circuit
    passive_ohm = matrix_ohm.between(passive)
    passive_ohm += circuit.reactions_ohm(grid.means[list(circuit.taps)] @ passive, frequency_mhz)
    shapes = np.hstack([driven, passive])
    lumps = Lumps(grid.points_m, (grid.currents @ shapes)[..., None] * grid.tangents[:, None], grid.charges @ shapes)
    return Element((structure, frequency_mhz), structure, frequency_mhz, impedance_ohm, lumps, passive_ohm)


def check_size(structure: Structure, frequency_mhz: float) -> None:
    sizes = (
        (2 * structure.radius_m, MAX_WIDTH_WAVELENGTHS, "across"),
        (structure.depth_m, MAX_DEPTH_WAVELENGTHS, "deep"),
    )
    for size_m, limit, way in sizes:
        if (size := size_m / wavelength_m(frequency_mhz)) > limit:
            raise InputError(
                f"At {frequency_mhz:g} MHz the antenna is {size:,.0f} wavelengths {way}, and the limit is {limit}; "
                "lower the frequency, or check that the deck is in metres.",
                "frequency_mhz",
            )
    if structure.radii_m.max() > MAX_RADIUS_WAVELENGTHS * wavelength_m(frequency_mhz):
        raise InputError(
            f"At {frequency_mhz:g} MHz a radius of {structure.radii_m.max():.3g} m is no thin wire, being over "
            f"{MAX_RADIUS_WAVELENGTHS} wavelengths; check that the deck's radii are in metres.",
            "antenna",
        )


def _filled(structure: Structure, frequency_mhz: float) -> tuple[Mesh, moments.Factored]:
    check_size(structure, frequency_mhz)
    with progress.share(0, 0.1):
        grid = mesh(structure, frequency_mhz)
    with progress.share(0.1, 1):
        return grid, moments.Factored(moments.matrix_ohm(structure, grid, frequency_mhz))


def _plane_waves_v(structure: Structure, grid: Mesh, frequency_mhz: float) -> Complexes:
    """(unknown, wave), for waves from all round. They crowd toward the horizon, where the neighbours are."""
    beta = wavenumber_per_m(frequency_mhz)
    around = 4 * min(3 + int(beta * structure.radius_m / 2), 8)
    elevations_deg = np.array([3.0, 12, 25, 45, 70])
    if structure.ground is None:
        elevations_deg = np.r_[elevations_deg, -elevations_deg]
    directions = horizontal(*np.meshgrid(np.arange(around) * 360 / around, elevations_deg)).reshape(3, -1)
    units = np.array(polarisation_basis(directions))
    fields = (grid.tangents @ units) * np.exp(1j * beta * grid.points_m @ directions)
    if (ground := moments.ground_for_currents(structure)) is not None:
        vertical, level = ground.reflection(directions[2], frequency_mhz)
        image = (grid.tangents * MIRROR @ units) * np.exp(1j * beta * (grid.points_m * MIRROR) @ directions)
        fields += np.stack([-vertical * image[0], level * image[1]])
    return np.asarray(grid.currents.T @ np.hstack(list(fields)))


def _strongest(grid: Mesh, induced: Complexes, feeds: int) -> Reals:
    """Real shapes, as only those keep a lossless antenna lossless. Each has a mean square current of 1 A²."""
    from scipy.linalg import eigh

    parts = np.hstack([induced.real, induced.imag])
    samples = grid.currents @ parts / np.sqrt(grid.weights_m * grid.weights_m.sum())[:, None]
    # The few that could be kept are found first, in a fifth of the time that all would take.
    waves = parts.shape[1]
    leading = eigh(samples.T @ samples, subset_by_index=(waves - MOST_SHAPES, waves - 1), check_finite=False)[1]
    parts, samples = parts @ leading, samples @ leading
    _, strengths, mixtures = np.linalg.svd(samples, full_matrices=False)
    count = int(np.clip((strengths > _WEAKEST_SHAPE * strengths[0]).sum(), USUAL_SHAPES - 2, MOST_SHAPES - feeds))
    count = min(count, int((strengths > 1e-7 * strengths[0]).sum()), len(parts) - feeds)
    return np.asarray(parts @ mixtures[:count].T / strengths[:count])
