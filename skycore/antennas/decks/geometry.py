"""What a deck's geometry cards build."""

from dataclasses import dataclass, field

import numpy as np

from skycore.antennas.decks.arithmetic import CONSTANTS
from skycore.antennas.decks.cards import Card
from skycore.antennas.wires.structure import chain
from skycore.support.constants import Numbers, Reals

MAX_SEGMENTS = 4000
SCALES_TAGS = "GS scales tags"
_LARGEST_TAG = 10**9


@dataclass
class Geometry:
    """The segments so far, in NEC's order. `scales_tags` reads GS cards as xnec2c does.
    Without it, `scaled_alike` says that one named a range of tags in vain.

    While the wires are all copies of the first `cell` segments, by GX or GR, NEC-2 solves them by symmetry.
    `cell_over_ground` is what a ground leaves of that. Each is 0 if there is no symmetry.
    """

    scales_tags: bool = False
    helices_start_on_x: bool = False
    notes: set[str] = field(default_factory=set)
    ends_m: Reals = field(default_factory=lambda: np.empty((0, 2, 3)))
    radii_m: Reals = field(default_factory=lambda: np.empty(0))
    tags: Numbers = field(default_factory=lambda: np.empty(0, int))
    awaiting_taper: Card | None = None
    scaled_alike: bool = False
    cell: int = 0
    cell_over_ground: int = 0

    def take(self, card: Card) -> None:
        if self.awaiting_taper is not None and card.name != "GC":
            raise self.awaiting_taper.error("has no radius; give one as its ninth number, or follow it with a GC card")
        if max(abs(card.fields[0]), abs(card.fields[1])) > _LARGEST_TAG:
            raise card.error(f"begins with a number over {_LARGEST_TAG:,}; correct it")
        builders = {"GW": self._wire, "GC": self._taper, "GA": self._arc, "GH": self._helix}
        builders |= {"GM": self._move, "GR": self._repeat, "GS": self._scale, "GX": self._reflect}
        if card.name != "GE":
            before = self.tags.size
            builders[card.name](card)
            if card.name in ("GX", "GR"):
                self.cell = before
                self.cell_over_ground = before * (2 if card.name == "GX" and card.whole(1) % 10 else 1)
            elif self.tags.size > before:
                self.cell = self.cell_over_ground = 0

    def named(self, chosen: Numbers) -> str:
        """The first of these segments, as a deck would address it."""
        index = int(np.argmax(chosen))
        tag = self.tags[index]
        return f"Segment {(self.tags[: index + 1] == tag).sum()} of tag {tag}" if tag else f"Segment {index + 1}"

    def _wire(self, card: Card) -> None:
        if card.fields[8] == 0:
            self.awaiting_taper = card
        else:
            self._add(card, np.linspace(card.fields[2:5], card.fields[5:8], self._count(card) + 1), card.fields[8])

    def _taper(self, card: Card) -> None:
        """Each segment is a fixed ratio longer than the last, and so is its radius."""
        wire, self.awaiting_taper = self.awaiting_taper, None
        ratio, first_m, last_m = card.fields[2:5]
        if wire is None or min(ratio, first_m, last_m) <= 0:
            raise card.error("must follow a GW card of radius 0, and give a positive ratio and two radii")
        shares = np.r_[0, np.cumsum(ratio ** np.arange(self._count(wire)))]
        start_m, end_m = np.array(wire.fields[2:5]), np.array(wire.fields[5:8])
        points_m = start_m + np.outer(shares / shares[-1], end_m - start_m)
        self._add(wire, points_m, np.geomspace(first_m, last_m, shares.size - 1))

    def _arc(self, card: Card) -> None:
        """About the y axis, from x toward z."""
        radius_m, start_deg, end_deg, wire_radius_m = card.fields[2:6]
        if abs(end_deg - start_deg) > 360.001:
            raise card.error("spans over 360°; correct its angles")
        angles = np.radians(np.linspace(start_deg, end_deg, self._count(card) + 1))
        self._add(card, radius_m * np.stack([np.cos(angles), 0 * angles, np.sin(angles)], axis=1), wire_radius_m)

    def _helix(self, card: Card) -> None:
        """Up the z axis from the origin. A negative length makes it left-handed: in NEC-2, by swapping x and y."""
        pitch_m, length_m, x_first, y_first, x_last, y_last, wire_radius_m = card.fields[2:9]
        if pitch_m == 0 or length_m == 0:
            raise card.error("needs NEC-2's spacing of turns and total length, neither of them 0; correct it")
        shares = np.linspace(0, 1, self._count(card) + 1)
        if x_last == x_first:
            y_first = y_last = y_first or x_first
        x_m, y_m = x_first + (x_last - x_first) * shares, y_first + ((y_last or x_last) - y_first) * shares
        angles = 2 * np.pi * abs(length_m) * shares / pitch_m
        plan_m = [x_m * np.cos(angles), y_m * np.sin(angles)]
        if length_m < 0 and self.helices_start_on_x:
            self.notes |= {
                "A left-handed helix is started on x, where it meets the deck's wires; NEC-2 starts it on y."
            }
        if length_m < 0:
            plan_m = [plan_m[0], -plan_m[1]] if self.helices_start_on_x else plan_m[::-1]
        self._add(card, np.stack([*plan_m, abs(length_m) * shares], axis=1), wire_radius_m)

    def _move(self, card: Card) -> None:
        """Turn about x, y and z, then shift, everything from a tag on. 4nec2 writes a range of tags as 1.005."""
        first, last = divmod(round(card.fields[8] * 1000), 1000)
        if first and not (abs(first) < _LARGEST_TAG and first in self.tags):
            raise card.error(f"starts at tag {card.fields[8]:g}, which no wire before it has; correct it")
        chosen = np.arange(self.tags.size) >= (np.argmax(self.tags == first) if first else 0)
        if last:
            chosen &= (self.tags >= first) & (self.tags <= last)
        rotation, shift_m = _rotation(card.fields[2:5]), np.array(card.fields[5:8])
        if card.whole(1) > 0:
            self._copy(card, chosen, card.whole(1), rotation, shift_m, card.whole(0))
        else:
            self.ends_m[chosen] = self.ends_m[chosen] @ rotation.T + shift_m
            self.tags[chosen] += card.whole(0) * (self.tags[chosen] != 0)
            if not chosen.all():
                self.cell = 0
            if not chosen.all() or any(card.fields[2:4]):
                self.cell_over_ground = 0

    def _repeat(self, card: Card) -> None:
        """Evenly round the z axis."""
        if (count := card.whole(1)) < 1:
            raise card.error("needs a count of at least 1; correct it")
        self._copy(card, np.full(self.tags.size, True), count - 1, _rotation((0, 0, 360 / count)), 0, card.whole(0))

    def _scale(self, card: Card) -> None:
        """Everything so far, or in xnec2c's form a range of tags. With no factor, 1 means feet and 2 inches."""
        first, last, factor = card.whole(0), card.whole(1), card.fields[2]
        if factor == last == 0:
            factor = {1: CONSTANTS["ft"], 2: CONSTANTS["in"]}.get(first, 0)
        if factor <= 0:
            raise card.error("needs a positive factor as its third number; correct it")
        chosen = (self.tags >= first) & (self.tags <= last) | (not 0 < first <= last)
        if not (self.scales_tags or chosen.all()):
            chosen[:] = self.scaled_alike = True
            self.notes |= {
                "A GS card names a range of tags. As in NEC-2 and nec2c, it scales every wire before it; xnec2c "
                f"scales only that range, and for that reading add the line 'CM {SCALES_TAGS}' to the deck."
            }
        if not chosen.all():
            self.cell = self.cell_over_ground = 0
        self.ends_m[chosen] *= factor
        self.radii_m[chosen] *= factor

    def _reflect(self, card: Card) -> None:
        """Its three digits ask for mirror images along x, y and z. Those are made from z back to x."""
        digits, step = f"{card.whole(1):03d}", card.whole(0)
        if len(digits) > 3 or not digits.isdigit():
            raise card.error("needs three digits such as 110 as its second number; correct it")
        for axis in (2, 1, 0):
            if digits[axis] != "0":
                mirror = np.diag(1.0 - 2 * (np.arange(3) == axis))
                self._copy(card, np.full(self.tags.size, True), 1, mirror, 0, step)
                step *= 2

    def _copy(self, card: Card, chosen: Numbers, copies: int, matrix: Reals, shift_m: Reals | float, step: int) -> None:
        ends_m, radii_m, tags = self.ends_m[chosen], self.radii_m[chosen], self.tags[chosen]
        self._check_room(card, copies * tags.size)
        for _ in range(copies if tags.size else 0):
            ends_m, tags = ends_m @ matrix.T + shift_m, tags + step * (tags != 0)
            self._append(ends_m, radii_m, tags)

    def _count(self, card: Card) -> int:
        if card.whole(1) < 1:
            raise card.error("has no segments; give their count as its second number")
        self._check_room(card, card.whole(1))
        return card.whole(1)

    def _check_room(self, card: Card, more: int) -> None:
        if (total := self.tags.size + more) > MAX_SEGMENTS:
            raise card.error(f"brings the deck to {total:,} segments, and the limit is {MAX_SEGMENTS:,}; use fewer")

    def _add(self, card: Card, points_m: Reals, radii_m: Reals | float) -> None:
        count = len(points_m) - 1
        if not np.min(radii_m) > 0:
            raise card.error("needs a positive radius of wire; correct it")
        if not np.diff(points_m, axis=0).any(axis=1).all():
            raise card.error("makes a wire of no length; correct it or remove it")
        self._append(chain(points_m), np.broadcast_to(radii_m, count), np.full(count, card.whole(0)))

    def _append(self, ends_m: Reals, radii_m: Reals, tags: Numbers) -> None:
        self.ends_m, self.radii_m = np.concatenate([self.ends_m, ends_m]), np.r_[self.radii_m, radii_m]
        self.tags = np.r_[self.tags, tags]


def _rotation(angles_deg: tuple[float, ...]) -> Reals:
    """Right-handed, about x, then y, then z."""
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_euler("xyz", np.mod(angles_deg, 360), degrees=True).as_matrix())
