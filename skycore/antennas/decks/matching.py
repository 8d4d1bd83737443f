"""NEC-2's method of solving wires.

On each segment the current is a constant, a sine and a cosine, and the field is matched at the segment's centre.
Currents add to nothing at a junction, where each wire's charge goes as 1/(ln(2/βa) − γ), and a tip holds the charge of
its cap (Burke and Poggio 1981, part I).
"""

from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from skycore.antennas.wires import moments
from skycore.antennas.wires.mesh import MIRROR, in_pairs, tips
from skycore.antennas.wires.structure import Structure
from skycore.support import progress
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, Complexes, Numbers, Reals

_RULE = leggauss(3)
_BLOCK_VALUES = 50_000
_BLOCK_COLUMNS = 256


def admittance_s(
    structure: Structure, frequency_mhz: float, stepped: tuple[int, ...], *, extended_kernel: bool
) -> Complexes:
    """Of the wires alone, between the circuit's taps. The unknowns are the currents at the segments' centres.

    The `stepped` feeds are those of EX 5: no field, but a step in dI/ds at the segment's start, as a bicone would have.
    """
    from scipy.linalg.lapack import zgesv

    around, spans_m, feeds = moments.medium(structure, frequency_mhz), structure.lengths_m, list(structure.circuit.taps)
    count, (to_slopes, charges, at_starts) = spans_m.size, _slopes(structure, around.beta, stepped)
    matrix_ohm, size = np.zeros((count, count + len(stepped)), complex, "F"), max(_BLOCK_VALUES // count, 1)
    np.fill_diagonal(matrix_ohm, structure.loads_ohm(frequency_mhz))
    middles_m, tangents = structure.ends_m.mean(axis=1), np.diff(structure.ends_m, axis=1)[:, 0] / spans_m[:, None]
    tubes = (structure.radii_m, _plain_ends(structure, tangents)) if extended_kernel else None
    for start in range(0, count, size):
        progress.report(start / count)
        rows = slice(start, start + size)
        observers = middles_m[rows], tangents[rows], structure.radii_m[rows]
        fields = _fields(*observers, middles_m, tangents, spans_m / 2, around.beta, tubes)
        if around.image:
            fields -= around.image * _fields(
                *observers, middles_m * MIRROR, tangents * MIRROR, spans_m / 2, around.beta, tubes
            )
        if around.remainder is not None:
            fields[0] += spans_m * around.remainder.between(
                *observers[:2], spans_m[rows], middles_m, tangents, own=start
            )
        of_charges = np.moveaxis(fields[1:], 0, -1).reshape(-1, 2 * count) @ to_slopes
        whole = of_charges.real @ charges + 1j * (of_charges.imag @ charges)
        whole[:, :count] += fields[0]
        matrix_ohm[rows] += around.scale_ohm_per_m * spans_m[rows, None] * whole
    # For 1 V at each feed: the fields along the segments and the steps, and then what gives the feed's current.
    terminals = np.equal.outer(feeds, np.arange(count + len(stepped))).astype(float)
    applied = terminals.T.astype(complex)
    for index, fed in enumerate(stepped):
        bicone_ohm = FREE_SPACE_IMPEDANCE_OHM / np.pi * (np.log(spans_m[fed] / structure.radii_m[fed]) - 1)
        applied[[fed, count + index], feeds.index(fed)] = 0, -2j * around.beta / bicone_ohm
        terminals[feeds.index(fed)] += at_starts[index]
    steps = applied[count:]
    *_, currents, singular = zgesv(
        matrix_ohm[:, :count], applied[:count] - matrix_ohm[:, count:] @ steps, overwrite_a=True
    )
    return np.asarray(terminals @ np.vstack([currents, steps]) * (np.nan if singular else 1))


def _plain_ends(structure: Structure, tangents: Reals) -> Numbers:
    """Where the extended kernel holds: at a tip, square on the ground, or in line with one segment as thick."""
    nodes = structure.nodes.ravel()
    plain = tips(structure.nodes).ravel() | (nodes < 0) & np.repeat(abs(tangents[:, 2]) > 1 - 1e-8, 2)
    paired = np.flatnonzero((nodes >= 0) & (np.bincount(nodes + 1)[nodes + 1] == 2))
    pairs = paired[np.argsort(nodes[paired])].reshape(-1, 2)
    first, second = pairs.T // 2
    in_line = abs(np.vecdot(tangents[first], tangents[second])) > 1 - 1e-6
    plain[pairs[in_line & (abs(structure.radii_m[first] / structure.radii_m[second] - 1) < 1e-6)]] = True
    return np.asarray(plain.reshape(-1, 2))


def _slopes(structure: Structure, beta: float, stepped: tuple[int, ...]) -> tuple[Any, Reals, Reals]:
    """dI/ds at each segment's two ends from the nodes' charges, and those from the currents at the centres.

    The steps follow both the charges and the currents. Last is what each stepped segment's start adds to its current.
    """
    from scipy.sparse import csc_array, csr_array
    from scipy.sparse.linalg import splu

    nodes, radii_m, halves = structure.nodes.ravel(), np.repeat(structure.radii_m, 2), beta * structure.lengths_m / 2
    aloft, starts, count = np.flatnonzero(nodes >= 0), 2 * np.array(stepped, int), len(stepped)
    names, places = np.unique(nodes[aloft], return_inverse=True)
    shares = np.r_[1 / (np.log(2 / (beta * radii_m[aloft])) - np.euler_gamma), np.ones(count)]
    where = np.r_[aloft, starts], np.r_[places, names.size + np.arange(count)]
    to_slopes = csr_array((shares, where), shape=(nodes.size, names.size + count))
    # The current out of an end is that at the centre, and so much of the slopes at this end and at the other.
    blocks = (np.tan(halves)[:, None, None] + np.multiply.outer(np.tan(halves / 2), [[1, -1], [-1, 1]])) / (2 * beta)
    blocks[:, [0, 1], [0, 1]] += tips(structure.nodes) * structure.radii_m[:, None] / 2
    outward = in_pairs(blocks) @ to_slopes
    leaving = (csr_array((np.ones(aloft.size), (places, aloft)), shape=(names.size, nodes.size)) @ outward).tocsc()
    arriving = csc_array((2.0 * (aloft % 2) - 1, (places, aloft // 2)), shape=(names.size, halves.size))
    factors, charges = splu(leaving[:, : names.size]), np.zeros((names.size + count, halves.size + count))
    for start in range(0, halves.size, _BLOCK_COLUMNS):
        columns = slice(start, min(start + _BLOCK_COLUMNS, halves.size))
        charges[: names.size, columns] = -factors.solve(arriving[:, columns].toarray())
    if count:
        charges[:, halves.size :] = np.vstack([-factors.solve(leaving[:, names.size :].toarray()), np.eye(count)])
    return to_slopes, charges, -(outward[starts] @ charges)


def _fields(
    at_m: Reals,
    facing: Reals,
    radii_m: Reals,
    middles_m: Reals,
    tangents: Reals,
    halves_m: Reals,
    beta: float,
    tubes: tuple[Reals, Numbers] | None,
) -> Complexes:
    """The field along each observer from each segment, in units of −jβη/4π.

    It is (3, observer, segment): for 1 A at the segment's centre, and for a unit slope at its start and at its end.
    `tubes` has the segments' radii and plain ends, for the extended kernel. That spreads each current round its wire,
    which to second order adds a²/4 of the transverse Laplacian. It is taken for the field along the source.
    """
    apart_m = at_m.T[..., None] - np.ascontiguousarray(middles_m.T)[:, None]
    ahead_m, parallel = (apart_m * tangents.T[:, None]).sum(axis=0), facing @ tangents.T
    side_m = (apart_m * facing.T[..., None]).sum(axis=0) - ahead_m * parallel
    miss_m2 = np.maximum((apart_m**2).sum(axis=0) - ahead_m**2, 0) + radii_m[:, None] ** 2
    integral = np.zeros(ahead_m.shape, complex)
    for node, weight in zip(*_RULE, strict=True):
        distance_m = np.sqrt(miss_m2 + (node * halves_m - ahead_m) ** 2)
        share = weight * halves_m / distance_m
        integral.real += share * (np.cos(beta * distance_m) - 1)
        integral.imag -= share * np.sin(beta * distance_m)

    sine, cosine = np.sin(beta * halves_m), np.cos(beta * halves_m)
    constant, odd, even = np.zeros((3, *ahead_m.shape), complex)
    for end in (-1, 1):
        past_m = end * halves_m - ahead_m
        distance_m = np.sqrt(miss_m2 + past_m**2)
        integral += end * np.arcsinh(past_m / np.sqrt(miss_m2))
        wave = np.exp(-1j * beta * distance_m)
        # What the current, its slope and its curvature at this end each contribute.
        falling = end * (side_m - past_m * parallel) / distance_m**2
        of_current = wave * (falling / distance_m + 1j * (beta * falling))
        of_slope = wave * (-end / distance_m * (parallel + side_m * past_m / miss_m2))
        of_sinusoid = of_current - wave * (1j * (end * beta * side_m / miss_m2))
        if tubes is not None:
            wider, steeper, gradient = _of_tube(past_m, miss_m2, tubes[0], beta) * (
                end * tubes[1][:, (end + 1) // 2] * parallel
            )
            of_current += steeper - gradient
            of_sinusoid += steeper
            of_slope -= wider
        constant += of_current
        odd += of_sinusoid * (end * sine) + of_slope * (beta * cosine)
        even += of_sinusoid * cosine - of_slope * (beta * end * sine)
    if tubes is not None:
        integral *= 1 - (beta * tubes[0]) ** 2 / 4
    constant += integral * (beta**2 * parallel)
    odd, even = odd * (0.5 / beta / cosine), (even - constant) * (0.5 / beta / sine)
    return np.asarray(np.array([constant, odd + even, odd - even]) * beta**-2)


def _of_tube(past_m: Reals, miss_m2: Reals, radii_m: Reals, beta: float) -> Complexes:
    """What a tube adds to G = exp(−jβR)/R and to ∂G/∂z, and (βa/2)² ∂G/∂z. Within the tube, the two radii swap."""
    inner_m2, outer_m2 = np.minimum(miss_m2, radii_m**2), np.maximum(miss_m2, radii_m**2)
    distance_m2 = outer_m2 + past_m**2
    phase = 1j * beta * np.sqrt(distance_m2)
    scale = inner_m2 / 4 * np.exp(-phase) / distance_m2**1.5
    first, second, third = 1 + phase, 3 + 3 * phase + phase**2, 15 + 15 * phase + 6 * phase**2 + phase**3
    aside = outer_m2 / distance_m2
    # G and ∂G/∂z at the outer radius, less those at the observer's.
    thin_m2 = miss_m2 + past_m**2
    thin_phase = 1j * beta * np.sqrt(thin_m2)
    swapped, thin = np.exp(-phase) / np.sqrt(distance_m2), np.exp(-thin_phase) / np.sqrt(thin_m2)
    steeper = (1 + thin_phase) * thin / thin_m2 - first * swapped / distance_m2
    steeper += scale * (2 * second - aside * third) / distance_m2
    wider = swapped - thin + scale * (aside * second - 2 * first)
    return np.array([wider, steeper * past_m, -(beta**2) * scale * first * past_m])
