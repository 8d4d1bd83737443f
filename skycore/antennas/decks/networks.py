"""A deck's TL and NT cards as a circuit, and the far stubs of wire that only hold its ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skycore.antennas.decks import controls, matching
from skycore.antennas.decks.cards import Card
from skycore.antennas.decks.geometry import SCALES_TAGS, Geometry
from skycore.antennas.wires.circuit import Circuit, Line, Network, Part
from skycore.antennas.wires.structure import Structure, groups
from skycore.support.constants import Complexes, Numbers, wavelength_m

MAX_NETWORKS = 500
_STUB_WAVELENGTHS = 1 / 15
_FAR_SIZES = 10


@dataclass(frozen=True)
class Stubs:
    """Wires that are left out of the antenna, but whose own small admittance still loads their terminals."""

    terminals: tuple[int, ...]
    wires: Structure

    def admittance_s(self, frequency_mhz: float) -> Complexes:
        with np.errstate(all="ignore"):
            found_s = matching.admittance_s(self.wires, frequency_mhz, (), extended_kernel=False)
        return np.asarray(np.nan_to_num(found_s + found_s.T) / 2)


def connected(
    structure: Structure, geometry: Geometry, cards: Sequence[Card], band_mhz: tuple[float, float] | None
) -> tuple[Structure, Numbers]:
    """With these cards' circuit and without its stubs; and which segments are kept."""
    if not cards:
        return structure, np.full(len(structure.ends_m), True)
    if len(cards) > MAX_NETWORKS:
        raise cards[MAX_NETWORKS].error(f"is past the limit of {MAX_NETWORKS} lines and networks; use fewer")
    pairs = np.array([[controls.segment(geometry, card, at) for at in (0, 2)] for card in cards])
    ports, pieces = np.unique(np.r_[structure.feeds, pairs.ravel()]), structure.pieces
    stubs = _stubs(structure, pieces, pairs, band_mhz)
    taps, loose = ports[~stubs[ports]].tolist(), ports[stubs[ports]].tolist()
    terminal = {segment: index for index, segment in enumerate(taps + loose)}
    spans_m = np.linalg.norm(np.diff(structure.ends_m.mean(axis=1)[pairs], axis=1)[:, 0], axis=-1)
    if geometry.scaled_alike and (together := (spans_m == 0) & (pairs[:, 0] != pairs[:, 1])).any():
        raise cards[together.argmax()].error(
            "joins two wires that lie on top of each other, as a GS card scales every wire before it; for xnec2c's "
            f"range of tags, add the line 'CM {SCALES_TAGS}'"
        )
    parts = [
        _part(card, (terminal[first], terminal[second]), float(span_m))
        for card, (first, second), span_m in zip(cards, pairs.tolist(), spans_m, strict=True)
    ]
    notes = _notes(cards, parts)
    if loose:
        wires = replace(structure, feeds=tuple(loose), ground=None).keeping(stubs)
        parts.append(Stubs(tuple(terminal[segment] for segment in loose), wires))
        notes += (
            f"{geometry.named(stubs)} is a short wire far from the rest, which holds the end of a line or a network. "
            "All such are part of the circuit, but not of the antenna's size, drawing or pattern.",
        )
    circuit = Circuit(tuple(taps), tuple(terminal[feed] for feed in structure.feeds), tuple(parts), len(loose))
    feeds = tuple(_reached(feed, pairs, pieces, stubs) for feed in structure.feeds)
    return replace(structure, feeds=feeds, networks=circuit, notes=structure.notes + notes).keeping(~stubs), ~stubs


def _part(card: Card, terminals: tuple[int, int], span_m: float) -> Part:
    """A line of no length runs straight between its segments."""
    first, second, third = (complex(*card.fields[at : at + 2]) for at in (4, 6, 8))
    if card.name == "NT":
        return Network(terminals, (first, second, third))
    impedance_ohm, length_m = card.fields[4:6]
    if abs(impedance_ohm) < 1e-9:
        raise card.error("needs the line's impedance as its fifth number; correct it")
    if length_m <= 0 and not span_m:
        raise card.error("joins a segment to itself; give the line's length as its sixth number")
    return Line(terminals, impedance_ohm, length_m if length_m > 0 else span_m, (second, third))


def _notes(cards: Sequence[Card], parts: list[Part]) -> tuple[str, ...]:
    notes: tuple[str, ...] = ()
    if any(card.name == "NT" for card in cards):
        notes += ("As in NEC-2, an NT card has the same admittances at every frequency.",)
    if any(card.name == "NT" and card.fields[4:10] == (0, 0, 0, 1, 0, 0) for card in cards):
        notes += (
            "An NT card is the inverter that makes a current source in NEC-2, so the impedance behind it is one over "
            "the antenna's; remove it, and feed the antenna's own segment.",
        )
    for card, part in zip(cards, parts, strict=True):
        losses_s = np.linalg.eigvalsh(part.admittance_s(1).real)
        if losses_s[0] < -0.01 * abs(losses_s[1]) - 1e-9:
            return (*notes, f"The {card.name} card on {card.place} gives out power, so its noise is not right.")
    return notes


def _stubs(structure: Structure, pieces: Numbers, pairs: Numbers, band_mhz: tuple[float, float] | None) -> Numbers:
    """The segments of those pieces that hold a port, are too short to radiate, and lie far from all that are not."""
    from scipy.spatial import KDTree

    ends_m, held = structure.ends_m, np.unique(pieces[pairs])
    lows_m, highs_m = np.full((pieces.max() + 1, 3), np.inf), np.full((pieces.max() + 1, 3), -np.inf)
    np.minimum.at(lows_m, pieces, ends_m.min(axis=1))
    np.maximum.at(highs_m, pieces, ends_m.max(axis=1))
    sizes_m = np.linalg.norm(highs_m - lows_m, axis=1)
    most_m = min(_STUB_WAVELENGTHS * wavelength_m(band_mhz[1]), sizes_m.max() / 2) if band_mhz else sizes_m.max() / 10
    small = np.setdiff1d(held[sizes_m[held] <= most_m], pieces[(structure.nodes < 0).any(axis=1)])
    rest = KDTree(ends_m[~np.isin(pieces, small)].reshape(-1, 3))
    apart_m = rest.query((lows_m + highs_m)[small] / 2)[0]
    stubs = np.isin(pieces, small[apart_m > _FAR_SIZES * sizes_m[small]])
    # A feed whose circuit meets no other wire has only these for its antenna.
    circuits = groups(pieces[pairs], pieces.max() + 1)[pieces]
    return np.asarray(stubs & np.isin(circuits, circuits[~stubs]))


def _reached(feed: int, pairs: Numbers, pieces: Numbers, stubs: Numbers) -> int:
    """The segment of the antenna to which a feed on a stub first leads."""
    seen = [feed]
    for segment in seen:
        if not stubs[segment]:
            return segment
        onward = pairs[(pieces[pairs] == pieces[segment]).any(axis=1)]
        seen += [each for each in onward.ravel().tolist() if each not in seen]
    raise AssertionError("Every stub has a circuit that meets the antenna.")
