"""An antenna as straight segments of wire, with its feeds, its loads and its ground."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from skycore.antennas.ground import Ground
from skycore.antennas.wires.circuit import Circuit, Line, Network, Shunt
from skycore.support.cache import lazy
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, Complexes, Numbers, Reals, wavenumber_per_m

# NEC-2 joins ends that are nearer than this share of a segment's length.
JOINING_SHARE = 1e-3
_OPEN_OHM = 1e12
_BLOCK_POINTS = 256
_WIRE_H_PER_M = 2e-7  # μ₀/2π


@dataclass(frozen=True)
class Load:
    """In series with each of the `segments`.

    `values` are (Ω, H, F) for `series` and `parallel`, where 0 leaves a part out; (R, X) for `fixed`; and the metal's
    conductivity in S/m for `metal`. With `per_metre`, each of the three parts is multiplied by the segment's length.
    A `trap` is (Q, H, F), a lossy coil beside a capacitor. A `coat` has its permittivity and its outer radius.
    """

    kind: Literal["series", "parallel", "fixed", "metal", "trap", "coat"]
    segments: Numbers
    values: tuple[float, ...]
    per_metre: bool = False

    @property
    def is_spread(self) -> bool:
        """Along the wire, and not at a point of it."""
        return self.per_metre or self.is_material

    @property
    def is_material(self) -> bool:
        """What the wire is made of, or covered in."""
        return self.kind in ("metal", "coat")

    def impedance_ohm(self, lengths_m: Reals, radii_m: Reals, frequency_mhz: float) -> Numbers:
        if self.kind == "fixed":
            return np.full(lengths_m.shape, complex(*self.values[:2]))
        if self.kind == "metal":
            return lengths_m * _internal_ohm_per_m(radii_m, self.values[0], frequency_mhz)
        rate = 2j * np.pi * frequency_mhz * 1e6
        if self.kind == "coat":
            return np.asarray(rate * lengths_m * _coat_h_per_m(radii_m, *self.values[:2]))
        scale = lengths_m if self.per_metre else np.ones_like(lengths_m)
        resistance, inductance, capacitance = self.values
        if self.kind == "trap":
            resistance *= abs(rate) * inductance
        parts = [part * scale for part in (resistance, rate * inductance) if part]
        parts += [1 / (rate * capacitance * scale)] if capacitance else []
        if self.kind == "series":
            return np.asarray(sum(parts, 0 * scale))
        return np.asarray(1 / sum((1 / part for part in parts), 0 * scale + 1 / _OPEN_OHM))


def _coat_h_per_m(radii_m: Reals, permittivity: float, outer_m: float) -> Reals:
    """The inductance that slows a wave as insulation does, with the twelfth root that Cebik fitted to NEC-4."""
    ratio = np.maximum(outer_m / radii_m, 1)
    return np.asarray(_WIRE_H_PER_M * (permittivity * ratio) ** (1 / 12) * (1 - 1 / permittivity) * np.log(ratio))


def _internal_ohm_per_m(radii_m: Reals, conductivity_s_per_m: float, frequency_mhz: float) -> Complexes:
    """A round wire's, with the skin effect."""
    from scipy.special import ive

    inward = np.sqrt(1j * wavenumber_per_m(frequency_mhz) * FREE_SPACE_IMPEDANCE_OHM * conductivity_s_per_m)
    depths = inward * np.minimum(radii_m, 1e6 / abs(inward))
    return np.asarray(inward / (2 * np.pi * radii_m * conductivity_s_per_m) * ive(0, depths) / ive(1, depths))


@dataclass(frozen=True, eq=False)
class Structure:
    """`ends_m` is (segment, start or end, xyz), with x east, y north and the ground at z = 0.

    Ends that meet have the same number in `nodes`, and those joined to the ground have −1. Each of the `feeds` is a
    segment, whose positive current runs from its start to its end. `shunt_f` is a capacitance across each feed.
    With `networks`, the feeds are terminals of that circuit, and `feeds` has the segments to which they lead.
    With `mirrored`, the currents are those over a perfect ground, and the soil shapes only the pattern.
    """

    cache_key: Any
    ends_m: Reals
    radii_m: Reals
    nodes: Numbers
    feeds: tuple[int, ...]
    ground: Ground | None
    loads: tuple[Load, ...] = ()
    shunt_f: float = 0.0
    notes: tuple[str, ...] = ()
    networks: Circuit | None = None
    mirrored: bool = False

    @property
    def circuit(self) -> Circuit:
        """All that lies across the gaps."""
        fed = tuple(range(len(self.feeds)))
        return self.networks or Circuit(self.feeds, fed, tuple(Shunt((each,), self.shunt_f) for each in fed))

    @property
    def gaps(self) -> Numbers:
        """The segments that have a feed, a network's port or a load, other than the wire's own material."""
        return np.concatenate([self.circuit.taps, *(load.segments for load in self.loads if not load.is_material)])

    @property
    def lengths_m(self) -> Reals:
        return lengths_m(self.ends_m)

    @property
    def earthed(self) -> bool:
        return bool((self.nodes < 0).any())

    @property
    def centre_m(self) -> Reals:
        """The middle of the wires, seen from above."""
        plan_m = self.ends_m.reshape(-1, 3) * [1, 1, 0]
        return np.asarray((plan_m.min(axis=0) + plan_m.max(axis=0)) / 2)

    @property
    def radius_m(self) -> float:
        """How far the wires reach from the upright line through `centre_m`."""
        return float((np.linalg.norm((self.ends_m - self.centre_m)[..., :2], axis=-1) + self.radii_m[:, None]).max())

    @property
    def depth_m(self) -> float:
        """From the lowest point to the highest, images included."""
        heights_m = self.ends_m[..., 2]
        return float(np.ptp(heights_m) if self.ground is None else 2 * heights_m.max())

    @lazy
    def pieces(self) -> Numbers:
        """A number for each segment, shared by those that are joined other than through the ground."""
        (owners, ends), count = np.nonzero(self.nodes >= 0), len(self.nodes)
        links = np.c_[owners, count + self.nodes[owners, ends]]
        return np.asarray(np.unique(groups(links, count + self.nodes.max() + 1)[:count], return_inverse=True)[1])

    def joined_to(self, segment: int) -> Numbers:
        """Which segments are of one piece with this one, or are joined to that by lines and networks."""
        pieces, circuit = self.pieces, self.circuit
        if self.networks is None:
            return np.asarray(pieces == pieces[segment])
        count = pieces.max() + 1
        at = np.r_[pieces[list(circuit.taps)], count + np.arange(circuit.loose)]
        links = np.array([part.terminals for part in circuit.parts if isinstance(part, Line | Network)], int)
        wholes = groups(at[links.reshape(-1, 2)], count + circuit.loose)[pieces]
        return np.asarray(wholes == wholes[segment])

    def keeping(self, kept: Numbers) -> Self:
        """With only these segments, among which are its feeds and its taps."""
        places = np.cumsum(kept) - 1
        return replace(
            self,
            ends_m=self.ends_m[kept],
            radii_m=self.radii_m[kept],
            nodes=self.nodes[kept],
            feeds=tuple(int(places[feed]) for feed in self.feeds),
            loads=tuple(replace(load, segments=places[load.segments[kept[load.segments]]]) for load in self.loads),
            networks=self.networks and self.networks.moved(places),
        )

    def loads_ohm(self, frequency_mhz: float) -> Complexes:
        """What is in series with each segment."""
        total_ohm, spans_m = np.zeros(len(self.ends_m), complex), self.lengths_m
        for load in self.loads:
            chosen = load.segments
            total_ohm[chosen] += load.impedance_ohm(spans_m[chosen], self.radii_m[chosen], frequency_mhz)
        return total_ohm


def lengths_m(ends_m: Reals) -> Reals:
    return np.asarray(np.linalg.norm(ends_m[:, 1] - ends_m[:, 0], axis=-1))


def chain(points_m: Reals) -> Reals:
    """The segments between successive points."""
    return np.stack([points_m[:-1], points_m[1:]], axis=1)


def turned(vectors: Numbers, bearing_deg: float) -> Numbers:
    """(..., xyz) vectors, turned clockwise as seen from above."""
    cosine, sine = np.cos(np.radians(bearing_deg)), np.sin(np.radians(bearing_deg))
    return np.asarray(vectors @ np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]))


def groups(links: Numbers, count: int) -> Numbers:
    """A number for each of so many things, shared by those that the (link, 2) pairs connect."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(links), bool), tuple(links.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def joined(ends_m: Reals, *, to_ground: bool = False) -> Numbers:
    """The `nodes` of segments that are joined wherever their ends meet."""
    from scipy.spatial.distance import cdist

    points_m, reach_m = ends_m.reshape(-1, 3), np.repeat(JOINING_SHARE * lengths_m(ends_m), 2)
    links = []
    for start in range(0, len(points_m), _BLOCK_POINTS):
        rows, columns = slice(start, start + _BLOCK_POINTS), slice(start, None)
        meet = cdist(points_m[rows], points_m[columns]) <= np.minimum.outer(reach_m[rows], reach_m[columns])
        links.append(start + np.argwhere(meet))
    nodes = groups(np.concatenate(links), len(points_m))
    if to_ground:
        nodes[np.isin(nodes, nodes[abs(points_m[:, 2]) <= reach_m])] = -1
    return np.asarray(nodes.reshape(-1, 2))


def gaps_m(first_m: Reals, second_m: Reals) -> Reals:
    """The least distance between segments, given as (..., start or end, xyz) arrays that broadcast."""
    along, other = first_m[..., 1, :] - first_m[..., 0, :], second_m[..., 1, :] - second_m[..., 0, :]
    apart = first_m[..., 0, :] - second_m[..., 0, :]
    aa, ao, oo = np.vecdot(along, along), np.vecdot(along, other), np.vecdot(other, other)
    on_along, on_other = np.vecdot(along, apart), np.vecdot(other, apart)
    # The nearest points of the two lines, each in turn brought back within its segment.
    here = np.clip((ao * on_other - oo * on_along) / np.maximum(aa * oo - ao**2, 1e-12 * aa * oo), 0, 1)
    there = np.clip((ao * here + on_other) / oo, 0, 1)
    here = np.clip((ao * there - on_along) / aa, 0, 1)
    return np.asarray(np.linalg.norm(apart + here[..., None] * along - there[..., None] * other, axis=-1))
