"""Two coupled antennas alone, at each separation along an axis.

It is the network of `network.py` with two antennas, n at the origin and m at +s. The sky collapses onto the axis as for
an uncoupled curve, once for each pair of shapes.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skycore.antennas.kinds.base import Kind
from skycore.antennas.ports import Shapes
from skycore.numerics.geometry import along, horizontal
from skycore.numerics.quadrature import Rule
from skycore.numerics.thinning import Patch
from skycore.physics.front_end import FrontEnd
from skycore.physics.integrand import SkyOnNodes, along_separations, band_limit, sources_k_per_m2
from skycore.physics.network import passive, strengths, transfer_matrix
from skycore.physics.scene import Scene
from skycore.physics.shape_sums import Products, products
from skycore.stations.station import Station
from skycore.support import progress
from skycore.support.cache import cached
from skycore.support.constants import Complexes, Reals, wavelength_m, wavenumber_per_m
from skycore.support.errors import InputError

_BLOCK = 4000


class Axis(NamedTuple):
    bearing_deg: float
    longest_m: float
    points: int


@dataclass(frozen=True, eq=False)
class _Pairs:
    """As a `Network`'s, for the X loads, at each separation at which the antennas are `clear` of each other."""

    cache_key: Any
    longest_rad: float
    clear: NDArray[np.bool_]
    shapes: Shapes
    products: Products
    coefficients: Complexes
    resistance_ohm: Complexes


def covariance_k(station: Station, scene: Scene, front: FrontEnd, axis: Axis, far_turn_deg: float | None) -> Complexes:
    """The sky's and the ground's noise at the two loads as (separation, 2, 2), m first. NaN where they touch."""
    assert front.amplifier is not None
    near_deg = station.array.turn_deg
    turns_deg = near_deg if far_turn_deg is None else far_turn_deg, near_deg
    with progress.share(0, 0.8):
        pairs = _solved(station.antenna, scene.frequency_mhz, front.amplifier.load_ohm, turns_deg, axis)
    rule = Rule.resolving(axis.bearing_deg, band_limit(scene), pairs.longest_rad)
    matrices_k = front.kelvin_per_m2 * _sky_k_m2(scene, rule, pairs)
    if station.ground_temperature_k:
        lost = pairs.resistance_ohm / front.loaded_ohm - front.kelvin_per_m2 * _to_sky_m2(rule, pairs)
        matrices_k += station.ground_temperature_k * passive(lost)
    whole_k = np.full((axis.points, 2, 2), complex(np.nan, np.nan))
    whole_k[pairs.clear] = matrices_k
    return whole_k


@cached
def _solved(
    antenna: Kind, frequency_mhz: float, load_ohm: complex, turns_deg: tuple[float, float], axis: Axis
) -> _Pairs:
    axis_deg, longest_m, points = axis
    offsets_m = np.linspace(0, longest_m, points)[:, None] * horizontal(axis_deg)[:2]
    parts, shapes = [], []

    def solve(start: int) -> None:
        opened, clear = antenna.pair_ports(offsets_m[start : start + _BLOCK], frequency_mhz, turns_deg)
        assert opened.coefficients is not None
        rows = transfer_matrix(opened.impedance_ohm, load_ohm)[:, :: len(opened.feeds)]
        coefficients = np.einsum("kpq,kqsm->kpsm", rows, opened.coefficients)
        parts.append((clear, coefficients, rows @ opened.impedance_ohm.real @ rows.conj().mT))
        shapes.append(opened.shapes)

    progress.each(range(0, points, _BLOCK), solve)
    clear, coefficients, resistance_ohm = map(np.concatenate, zip(*parts, strict=True))
    if not clear.any():
        raise InputError("The two antennas touch at every separation; raise --max-separation.", "max_separation_m")
    assert shapes[0] is not None
    return _Pairs(
        cache_key=(antenna, frequency_mhz, load_ohm, turns_deg, axis),
        longest_rad=wavenumber_per_m(frequency_mhz) * longest_m,
        clear=clear,
        shapes=shapes[0],
        products=products(shapes[0], strengths(coefficients), axis_deg),
        coefficients=coefficients,
        resistance_ohm=resistance_ohm,
    )


@cached
def _sky_k_m2(scene: Scene, rule: Rule, pairs: _Pairs) -> Complexes:
    """∫ T g·g* dΩ. A point source is one more node."""
    nodes = SkyOnNodes(scene.sky, scene.frequency_mhz, scene.rotation, rule).patch()
    strengths_k_per_m2, directions = sources_k_per_m2(scene)
    u, weights = np.cos(rule.alpha), _on_axis(nodes, pairs.products)
    if strengths_k_per_m2.size:
        fields = pairs.shapes.lengths_m(directions)
        of_sources = np.einsum("scn,tcn,n->stn", fields, fields.conj(), strengths_k_per_m2)
        u = np.concatenate([u, along(horizontal(rule.axis_deg), directions)])
        weights = np.concatenate([weights, wavelength_m(scene.frequency_mhz) ** 2 * of_sources], axis=-1)
    return _loaded(u, weights, pairs)


@cached
def _to_sky_m2(rule: Rule, pairs: _Pairs) -> Complexes:
    """∫ g·g* dΩ over the sky."""
    nodes = Patch(rule.alpha, rule.chi, np.outer(rule.alpha_weights, rule.chi_weights).astype(np.float32))
    return _loaded(np.cos(rule.alpha), _on_axis(nodes, pairs.products), pairs)


def _on_axis(nodes: Patch, terms: Products) -> Complexes:
    """G(u) du for each pair of shapes."""
    in_alpha, in_chi = terms.interpolations(nodes)
    return np.asarray(terms.mixture @ np.vecdot(in_alpha @ terms.functions, nodes.weights_k @ in_chi))


def _loaded(u: Reals, weights: Complexes, pairs: _Pairs) -> Complexes:
    count = len(weights)
    sums = along_separations(u, weights.reshape(count**2, -1), pairs.longest_rad, pairs.clear.size)
    together, apart = weights.sum(axis=-1), sums.T[pairs.clear].reshape(-1, count, count)
    at_m, at_n = pairs.coefficients[..., 0], pairs.coefficients[..., 1]
    across = at_m @ apart @ at_n.conj().mT
    return np.asarray(at_n @ together @ at_n.conj().mT + at_m @ together @ at_m.conj().mT + across + across.conj().mT)
