"""The report's sections: a module for each view of the page, found by itself. Each has

    CARDS                    the names of its plots, as on the page
    PLACE                    a number by which the sections are ordered
    plots(review)            the plots on show, by name, from the review alone
    is_used(review)          whether the review itself calls for the section
    section(review, result)  what the report says of them

`result` is what the view of the module's name has already computed. It is None if the page has none, and
for `skycore report`. A module that needs more than a scenario, or whose plots are not of the review's own, also has

    lacks(review)            what must be done before it has a section, if anything
    recorded(review)         the review for its exports to record: the scenario and set-up that gave the numbers
"""

import importlib
import os
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from urllib.parse import parse_qsl

from skycore.plots.drawing.theme import Plot
from skycore.report.words.figures import Figure
from skycore.saved.links import from_query
from skycore.saved.review import Review
from skycore.support.errors import InputError, quoted
from skycore.support.files import MissingFile, UserFile


@dataclass(frozen=True)
class Table:
    """The first row is the header, and the first cell of each other row is its name."""

    title: str
    rows: Sequence[Sequence[str]]
    of_numbers: bool = True


@dataclass(frozen=True)
class Section:
    """`line` says what is shown, and `verdict` what it comes to. The plots named in `wide` span the page.

    `findings` come before the plots, and `tables` and `notes` after them. `assumptions` join the report's list, and
    `command` gives the same numbers.
    """

    title: str
    line: str = ""
    verdict: str = ""
    figures: Sequence[Figure] = ()
    plots: Mapping[str, Plot] = field(default_factory=dict)
    wide: Sequence[str] = ()
    findings: Sequence[Table] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    command: str = ""


@cache
def modules() -> dict[str, Any]:
    found = {each.name: importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)}
    return dict(sorted(found.items(), key=lambda item: item[1].PLACE))


def switch_of(name: str) -> str:
    """The setting that holds the presenter's choice, `true` or `false`. Without it, a section is in if it was used."""
    return f"report.with_{name}"


def recorded(review: Review, card: str) -> Review:
    """What an export of this card records: no other tab's files, and the polarisation even if it is the default."""
    name, module = next(((name, each) for name, each in modules().items() if card in each.CARDS), ("", None))
    others = tuple(f"{each}." for each in ("measurement", "sweep") if each != name)
    review = review.with_settings({key: None for key, _ in review.settings if key.startswith(others)})
    if name not in ("pair", "sweep"):
        review = review.with_settings({"view.polarisation": review.text("view.polarisation", "X")})
    return module.recorded(review) if hasattr(module, "recorded") else review  # type: ignore[union-attr]


def redraw(record: str, *files: str | os.PathLike[str] | UserFile) -> Plot:
    """The plot whose export carries this record. `files` are those that it names, which are known by their content."""
    given = [each if isinstance(each, UserFile) else UserFile.from_path(each) for each in files]
    pairs = parse_qsl(record, keep_blank_values=True)
    review, problems = from_query(
        pairs, lambda name, checksum: MissingFile(name, checksum or ""), max_length=10 * len(record)
    )
    if problems:
        raise problems[0]
    for file in given:
        review = review.supplied(file)
    card, review = review.text("view.card"), review.with_settings({"view.card": None})
    for module in modules().values():
        if card in module.CARDS and card in (drawn := module.plots(review)):
            return drawn[card]
    raise InputError(f"This record names no plot of the page, but {quoted(card)}.")


def chosen(review: Review, key: str, choices: Sequence[str] | Mapping[str, str]) -> str:
    """A setting that is one of `choices`, of which the first is the default."""
    text = review.text(key, next(iter(choices)))
    if text not in choices:
        raise InputError(f"{key} must be one of {', '.join(choices)}, not {quoted(text)}.")
    return text


def switched(review: Review, key: str, default: bool) -> bool:
    return chosen(review, key, ("true", "false") if default else ("false", "true")) == "true"


def number(review: Review, key: str) -> float | None:
    """A setting that is a number, if it is given."""
    text = review.text(key)
    try:
        value = float(text) if text else None
    except ValueError:
        value = float("nan")
    if value is not None and not 0 <= value < 1e12:
        raise InputError(f"{key} must be a number, and not negative, unlike {quoted(text)}.")
    return value
