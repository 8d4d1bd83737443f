"""Sentences as the page says them: with controls' names where the library has flags."""

import re

from skycore.scenarios.fields import Choice, Field, Switch
from skycore.scenarios.presets import PRESET_FIELD
from skycore.scenarios.scenario import FIELDS

# A quoted name is a user's own text, and stays as it is.
_FLAG = re.compile(r"(?<!\w)'[^']*'(?!\w)|(?<![\w-])--(no-)?([a-z][a-z-]*[a-z])(?: ([\w:-]*\w))?")
_CONTROLS: dict[str, Field] = {field.flag: field for field in (*FIELDS.values(), PRESET_FIELD)}


def learn(field: Field) -> None:
    """A view's option that stands for one of a command's flags."""
    if field.flag:
        _CONTROLS.setdefault(field.flag, field)


def remedies(sentence: str) -> dict[str, tuple[str, str]]:
    """What a sentence asks for that one click can do: by a button's label, a scenario's field and its value."""
    offered = {}
    for found in _FLAG.finditer(sentence):
        name = next((name for name, field in FIELDS.items() if field.flag == f"--{found[2]}"), None)
        if name is None:
            continue
        field = FIELDS[name]
        if sentence[: found.start()].endswith("clearing "):
            offered[f"Clear “{field.label}”"] = name, ""
        elif isinstance(field, Switch):
            offered[f"Turn {'off' if found[1] else 'on'} “{field.label}”"] = name, "false" if found[1] else "true"
        elif isinstance(field, Choice) and found[3] in field.choices:
            offered[f"Use “{field.choices[found[3]]}”"] = name, found[3]
    return offered


def plainly(sentence: str) -> str:
    """`give --ground soil` becomes `give “Ground: Soil”`. A flag with no control is left for the command line."""

    def named(found: re.Match[str]) -> str:
        field = _CONTROLS.get(f"--{found[2]}")
        if field is None:
            return found[0]
        if isinstance(field, Choice) and found[3] in field.choices:
            return f"“{field.label}: {field.choices[found[3]]}”"
        return f"“{field.label}{': Off' if found[1] else ''}”{f' {found[3]}' if found[3] else ''}"

    return _FLAG.sub(named, sentence)
