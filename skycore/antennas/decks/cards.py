"""A deck's text as cards of numbers, in free format or in NEC-2's fixed columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from skycore.antennas.decks.arithmetic import NAME, UNITS, FormulaError, evaluate
from skycore.support.errors import InputError, quoted

MAX_CARDS = 20_000
MAX_LINE_CHARACTERS = 2000
GEOMETRY = ("GW", "GC", "GA", "GH", "GM", "GR", "GS", "GX", "GE")
CONTROL = ("EX", "LD", "GN", "FR", "EK", "TL", "NT")
RUNS = ("XQ", "RP", "NE", "NH")
# These change no antenna, but like the cards above they end a set of sources or loads.
_PARTING = ("CP", "KH", "WG", "GD")
_IGNORED = ("GP", "PT", "PQ", "PL", "ZO", "Z0")
_UNSUPPORTED = {
    **dict.fromkeys(("SP", "SM", "SC"), ("surface patches", "model the surface as a grid of wires")),
    "GF": ("stored Green's functions", "put those wires in the deck"),
    "NX": ("a second structure", "keep one antenna in a deck"),
    "CW": ("NEC-4's catenary wires", "use GW cards"),
    "IS": ("NEC-4's insulation", "remove it"),
    "UM": ("NEC-4's upper medium", "remove it"),
}
_COMMENT = re.compile(r"'|!|//|;(?![\s\d.,eE+-]*(?:;|$))|#(?!\d)")
# Where one follows the card's name, semicolons part its fields, and a symbol after one begins no remark.
_SEMICOLONS = re.compile(r"(?i).. *; *(?:-?\d|\w+ *[;=])")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_WORDS = re.compile(r"[^\W\d]\S*")
# How many of the fields mean something. Whatever follows them is a remark.
_USED = {"GW": 9, "GC": 5, "GA": 6, "GH": 9, "GM": 9, "GR": 2, "GS": 3, "GX": 2, "GE": 1}
_USED |= {"EX": 6, "LD": 7, "GN": 10, "FR": 6, "TL": 10, "NT": 10}
# The fields that may be a share of a wire, in place of a segment's number.
_SHARES = {"EX": (2, 3), "LD": (2, 3), "TL": (1, 3), "NT": (1, 3)}
# And how many must be there, so that a word among them is a mistake and no remark.
_NEEDED = _USED | {"GM": 8, "GE": 0, "EX": 3, "LD": 5, "GN": 1, "FR": 5, "TL": 5, "NT": 5}


@dataclass(frozen=True)
class Card:
    """Fields that were left out are 0. `percent` is the field that was written as a share of a wire, if any."""

    name: str
    fields: tuple[float, ...]
    place: str
    percent: tuple[int, ...] = ()

    def whole(self, index: int) -> int:
        return round(self.fields[index])

    def error(self, fault: str) -> InputError:
        return InputError(f"The {self.name} card on {self.place} {fault}.", "antenna")


def read_cards(text: str, file_name: str) -> Iterator[Card]:
    """Those that describe the antenna, and without their fields those that run it, up to and with EN."""
    symbols: dict[str, float] = {}
    for _, blank, rest in statements(text, file_name):
        name = blank.name
        if name == "SY":
            list(definitions(blank, rest, symbols))
        elif name == "EK":  # Only −1 means anything, and any word may follow.
            yield Card(name, (-1.0 if re.match(r"[\s,;]*-1\b", rest) else 0.0,), blank.place)
        elif name in (*RUNS, *_PARTING, "EN"):
            yield blank
        elif name not in _IGNORED:
            yield _card(blank, rest, symbols)


def statements(text: str, file_name: str) -> Iterator[tuple[int, Card, str]]:
    """Each card's line number, the card without its fields, and their text without any comment."""
    count, begun = 0, False
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.strip(" \t\f")
        # A spreadsheet quotes a whole line. Elsewhere the mark after a number is for inches.
        line = line.strip(' \t"') if line.startswith('"') else re.sub(r'(?<=[\d.])["″]', "in", line)
        name, place = line[:2].upper(), f"line {number:,} of {quoted(file_name)}"
        if name == "EN" and not line[2:3].isalpha():
            yield number, Card(name, (), place), ""
            return
        if name in ("CM", "CE") or not line.strip(",; \t") or line[0] in "'!#;*%/":
            continue
        count += 1
        blank = Card(name, (), place)
        if count > MAX_CARDS or len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{quoted(file_name)} is over the limit of {MAX_CARDS:,} cards, each of {MAX_LINE_CHARACTERS:,} "
                "characters; use a simpler deck."
            )
        rest = line[2:].replace(";", "\t") if _SEMICOLONS.match(line) else line[2:]
        rest = _COMMENT.split(rest, maxsplit=1)[0].rstrip()
        if rest[:1].isalpha() or name not in (*GEOMETRY, *CONTROL, *RUNS, *_PARTING, *_IGNORED, *_UNSUPPORTED, "SY"):
            if not begun and not re.match(r"[A-Z]{2}[\s,]+[-\d]", line):  # a title
                continue
            word = re.split(r"[\s,]", line, maxsplit=1)[0]
            raise InputError(f"{quoted(word)} on {place} is not a NEC-2 card; remove it, or begin the line with CM.")
        begun = True
        if name in _UNSUPPORTED:
            what, remedy = _UNSUPPORTED[name]
            raise blank.error(f"is not supported, as skycore does not model {what}; {remedy}")
        yield number, blank, rest


def definitions(blank: Card, text: str, symbols: dict[str, float]) -> Iterator[tuple[str, str, float]]:
    """Each name on an SY card, with its formula and its value, which is put in `symbols`."""
    for part in re.split(rf"(?i)[,;\s]\s*(?={NAME}\s*=)", text.strip(",; \t")):
        name, equals, formula = (each.strip(",; \t") for each in part.partition("="))
        if not (equals and re.fullmatch(NAME, name.lower(), re.ASCII)):
            raise blank.error(f"has {quoted(part)}; write each symbol as name=value")
        formula = re.sub(r"^([-+]?\d+),(\d+)$", r"\1.\2", formula)
        symbols[name.lower()] = _value(blank, formula, symbols)
        yield name, formula, symbols[name.lower()]


def _card(blank: Card, text: str, symbols: dict[str, float]) -> Card:
    values, percent = [], []
    for index, cell in enumerate(_with_units(blank, cells_of(blank.name, text), symbols)[: _USED[blank.name]]):
        if index in _SHARES.get(blank.name, ()) and cell.endswith("%"):
            percent.append(index)
        elif index >= _NEEDED[blank.name] and _WORDS.fullmatch(cell) and _is_remark(cell, symbols):
            break
        values.append(_value(blank, cell.removesuffix("%") if index in percent else cell or "0", symbols))
    return Card(blank.name, (*values, *[0.0] * (10 - len(values))), blank.place, tuple(percent))


def _with_units(blank: Card, cells: list[str], symbols: dict[str, float]) -> list[str]:
    """A unit that stands apart belongs to the value before it."""
    if blank.name == "GS":  # where a unit is the factor itself, as in 4nec2, or else a remark: ".3048 feet"
        if cells[2:3] and _PLAIN.fullmatch(cells[2]) and float(cells[2]) == 1 and "".join(cells[3:4]).lower() in UNITS:
            return [*cells[:2], f"1 {cells[3]}"]
        return cells
    joined: list[str] = []
    for index, cell in enumerate(cells):
        unit, wholes = cell.lower(), 2 if blank.name in GEOMETRY else 4
        is_unit = unit in (*UNITS, "awg") and unit not in symbols and len(joined) > wholes and joined[-1]
        # After the last field, "in free space" is a remark.
        begins_remark = unit in ("in", "feet") and len(joined) >= _USED[blank.name] and any(cells[index + 1 :])
        if is_unit and not begins_remark:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _is_remark(cell: str, symbols: dict[str, float]) -> bool:
    """A word where a number could have been left out. With symbols about, it is more likely a misspelt one."""
    return not symbols and cell.isalpha() and len(cell) > 2


def _value(blank: Card, cell: str, symbols: dict[str, float]) -> float:
    try:
        value = float(cell) if _PLAIN.fullmatch(cell) else evaluate(cell, symbols)
    except FormulaError as error:
        raise blank.error(f"has {quoted(cell)}, which {error}; correct it") from None
    if not abs(value) < 1e100:
        raise blank.error(f"has {quoted(cell)}, which is too large; correct it")
    return value


def cells_of(name: str, text: str) -> list[str]:
    text = text.replace(";", "\t")
    # Commas that stand only within numbers, which spaces set apart, are decimal marks.
    spaced = text.split()
    if len(spaced) >= max(_NEEDED[name], 3) and all(re.fullmatch(r"[^,]*|[-+]?\d+,\d+([eE]\S+)?", x) for x in spaced):
        text = text.replace(",", ".")
    free = _free(text)
    fixed = _fixed(name, text)
    return free if fixed is None or [cell for cell in fixed if cell] == free == fixed[: len(free)] else fixed


def _free(text: str) -> list[str]:
    """Split at commas and spaces, but not within brackets or round an operator."""
    text = re.sub(r"(?<!\s)\s+([*/^]|[-+](?=\s))", r"\1", text.strip())
    text = re.sub(r"([-+*/^])\s+", r"\1", text)
    cells, depth = [""], 0
    for piece in re.split(r"((?<!\s)\s*,\s*|\s+|[()])", re.sub(r"^,\s*", "", text)):
        depth += (piece == "(") - (piece == ")")
        if depth <= 0 and piece and not piece.replace(",", " ").strip():
            cells.append("")
        else:
            cells[-1] += piece
    return cells


def _fixed(name: str, text: str) -> list[str] | None:
    """NEC-2's own columns, in which numbers may run together and a blank is 0. None if they do not fit the line."""
    edges = [0, 3, 8, *range(18, 79, 10)] if name in GEOMETRY else [0, 3, 8, 13, *range(18, 79, 10)]
    wholes = 2 if name in GEOMETRY else 4
    cells = [text[start:end] for start, end in pairwise(edges)]
    if len(text) > edges[-1] or "\t" in text or not all(_PLAIN.fullmatch(x.strip()) for x in cells if x.strip()):
        return None
    # Whole numbers end at their column's edge, and no number is cut in two unless it then makes no sense as one.
    if not all(re.fullmatch(r" *(-?\d+)?", cell) and (len(cell) in (0, 3, 5)) for cell in cells[:wholes]):
        return None
    for edge in edges[1:-1]:
        before, after = text[:edge].rpartition(" ")[2], text[edge:].partition(" ")[0]
        if before and after and _PLAIN.fullmatch(before + after):
            return None
    # Values that merely stand far apart are free format: a full count of them needs no blank to be read as 0.
    if len(text.split()) >= _USED[name] and all(_PLAIN.fullmatch(cell) for cell in text.split()):
        return None
    return [cell.strip() for cell in cells]
