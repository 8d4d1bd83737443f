"""A coupled station with its loads on. With Q = Z_L (Z + Z_L·I)⁻¹ the loads see, in V²/Hz:

    the sky                 Q · (kη/λ²) ∫ T l_p·l_q* dΩ · Qᴴ
    the ground and wires    Q · 4k T_g (Re Z − R_sky) · Qᴴ,     R_sky = (η/4λ²) ∫ l_p·l_q* dΩ over the sky
    the amplifiers          their own noise, and what they send back into the array

None of this depends on the sky or the time, so it is solved once for each frequency.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skycore.antennas.ports import Ports, Shapes, WholePatterns
from skycore.physics import shape_sums, whole_sums
from skycore.physics.integrand import SkyOnNodes
from skycore.physics.shape_sums import Products, products
from skycore.receivers.amplifier import Amplifier
from skycore.support import progress
from skycore.support.cache import cached, cached_briefly
from skycore.support.constants import Complexes, Reals
from skycore.support.errors import InputError

_MOST_KEPT_SUMS = 3_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """Each array has a block for each of the `feeds`. Those in K·Ω are V²/Hz over 4k.

    Load n's voltage for a wave from r̂ is Σ coefficients[feed, n, s, m] f_s(r̂) exp(+jβ p_m·r̂). With no `shapes`, the
    one f is the lone antenna's pattern.
    """

    cache_key: Any
    feeds: tuple[str, ...]
    shapes: Shapes | None
    products: Products | None
    coefficients: Complexes
    spread: Complexes  # Q · Qᴴ
    resistance_ohm: Complexes  # Q · Re Z · Qᴴ
    amplifiers_k_ohm: Complexes
    notes: tuple[str, ...]


@cached
def covariance(network: Network, sky: SkyOnNodes, positions_rad: Reals, feed: int) -> Complexes:
    """∫ T g_p·g_q* dΩ for the loads of one feed, where the patterns are of the network's `shapes`."""
    if network.products is None:
        assert isinstance(network.shapes, WholePatterns)
        return whole_sums.covariance(sky.patch(), positions_rad, network.shapes, network.coefficients, feed)
    if len(network.products.functions) * len(positions_rad) ** 2 > _MOST_KEPT_SUMS:
        return np.asarray(_of_all_feeds(network, sky, positions_rad)[feed])
    with progress.share(0, 0.8):
        sums = _kept_sums(network, sky, positions_rad)
    with progress.share(0.8, 1):
        return shape_sums.combined(sums, network.products, network.coefficients[feed])


@cached_briefly
def _kept_sums(network: Network, sky: SkyOnNodes, positions_rad: Reals) -> Complexes:
    """The other feed has the same ones."""
    assert network.products is not None
    return shape_sums.pair_sums(sky.patch(), positions_rad, network.products)


@cached
def _of_all_feeds(network: Network, sky: SkyOnNodes, positions_rad: Reals) -> Complexes:
    """For a station whose sums are too large to keep."""
    assert network.products is not None
    return shape_sums.covariance(sky.patch(), positions_rad, network.products, network.coefficients)


def loaded(ports: Ports, amplifier: Amplifier, cache_key: Any) -> Network:
    transfer = transfer_matrix(ports.impedance_ohm, amplifier.load_ohm)
    each = [slice(feed, None, len(ports.feeds)) for feed in range(len(ports.feeds))]
    rows = np.stack([transfer[feed] for feed in each])
    if ports.shapes is None or ports.coefficients is None:
        coefficients, terms = rows[:, :, None, :], None
    else:
        open_circuit = ports.coefficients.reshape(len(transfer), -1)
        coefficients = rows.astype(open_circuit.dtype, copy=False) @ open_circuit
        coefficients = coefficients.reshape(*rows.shape[:2], *ports.coefficients.shape[1:])
        terms = None if isinstance(ports.shapes, WholePatterns) else products(ports.shapes, strengths(coefficients))
    own, spread = np.stack([transfer[feed, feed] for feed in each]), rows @ rows.conj().mT
    # Q Z = Z_L (I − Q), so Q Z Qᴴ needs no further product.
    impedance_ohm = amplifier.load_ohm * (own.conj().mT - spread)
    return Network(
        cache_key=cache_key,
        feeds=ports.feeds,
        shapes=ports.shapes,
        products=terms,
        coefficients=coefficients,
        spread=spread,
        resistance_ohm=(impedance_ohm + impedance_ohm.conj().mT) / 2,
        amplifiers_k_ohm=np.stack(list(map(amplifier.covariance_k_ohm, own, spread))),
        notes=ports.notes,
    )


def passive(lost: Complexes) -> Complexes:
    """No mix of ports radiates more than it is fed. Where errors in Z or the patterns say so, it loses nothing."""
    values, vectors = np.linalg.eigh(lost)
    return np.asarray((vectors * np.maximum(values, 0)[..., None, :]) @ vectors.conj().mT)


def transfer_matrix(impedance_ohm: Complexes, load_ohm: complex) -> Complexes:
    """Q, for one impedance matrix or a stack of them."""
    try:
        return np.asarray(load_ohm * np.linalg.inv(impedance_ohm + load_ohm * np.eye(impedance_ohm.shape[-1])))
    except np.linalg.LinAlgError:
        raise InputError("These impedances cancel the load's exactly; check them.", "impedance_file") from None


def strengths(coefficients: Complexes) -> Reals:
    """How much of each shape is in use, from (..., shape, antenna) coefficients."""
    squares = abs(coefficients.reshape(-1, *coefficients.shape[-2:])) ** 2
    return np.asarray(np.sqrt(squares.sum(axis=(0, 2), dtype=float)))
