"""A view's own settings, as against the scenario's fields.

A plain name, such as `polarisation`, says how results are shown. A name such as `sweep.quantity` is part of that
section's set-up. Both kinds travel in links and scenario files.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from skycore.scenarios.fields import Choice, Field, Number, Switch
from skycore.support.files import UserFile

MAX_FILES = 300


class Option(NamedTuple):
    field: Field
    default: Any


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    length: int

    @property
    def allowed(self) -> str:
        return f"text of at most {self.length:,} characters"

    def convert(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.length:
            raise ValueError
        return "".join(letter for letter in value if letter in "\n\t" or not _is_control(letter))


@dataclass(frozen=True, kw_only=True)
class Files(Field):
    """Its value is a tuple of files, and its name is the target of an upload."""

    many: bool

    @property
    def allowed(self) -> str:
        return f"at most {MAX_FILES} files" if self.many else "one file"

    def convert(self, value: Any) -> tuple[UserFile, ...]:
        if not isinstance(value, tuple) or len(value) > (MAX_FILES if self.many else 1):
            raise ValueError
        return value


def _is_control(letter: str) -> bool:
    return letter < " " or "\x7f" <= letter <= "\x9f" or "\ud800" <= letter <= "\udfff"


def choice(label: str, tip: str, choices: Mapping[str, str], flag: str = "") -> Option:
    """The first is the default. A message that names the `flag` will name this control instead."""
    return Option(Choice(label=label, tip=tip, choices=choices, flag=flag, group="View"), next(iter(choices)))


def switch(label: str, tip: str, default: bool | None, flag: str = "") -> Option:
    return Option(Switch(label=label, tip=tip, flag=flag, group="View"), default)


def number(label: str, tip: str, default: float | None, flag: str = "", **limits: Any) -> Option:
    """`limits` are a `Number`'s: low and high, and perhaps unit, whole and slider."""
    return Option(Number(label=label, tip=tip, flag=flag, group="View", **limits), default)


def text(label: str, tip: str, default: str = "", flag: str = "", length: int = 2000) -> Option:
    return Option(Text(label=label, tip=tip, flag=flag, group="View", length=length), default)


def files(label: str, tip: str, flag: str = "", *, many: bool = False) -> Option:
    """Uploads, or a finished result if the name ends in `result`. Both are kept in the visitor's browser."""
    return Option(Files(label=label, tip=tip, flag=flag, group="View", many=many), ())


POLARISATION = choice(
    "Polarisation", "Y is 90° clockwise from X. I is Stokes I, from both.", {"X": "X", "Y": "Y", "I": "I"}
)
