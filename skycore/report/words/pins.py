"""The table that compares pinned scenarios, and a scenario in one line."""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from skycore.plots.drawing.colours import BLUE, PIN_COLOURS
from skycore.report.words.figures import flux, rounded, setting
from skycore.results.pair import curve
from skycore.results.stokes_beams import sefds
from skycore.saved.pins import BAND, CURRENT_NAME, PAIR, STATION, Subject
from skycore.saved.review import Review
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.scenarios.settled import Settled
from skycore.support import progress
from skycore.support.errors import InputError

_MAX_SETTING_COLUMNS = 3
_APART = "What sets it apart"
UNLIKE = "other band"  # in place of a difference
CURRENT = -1  # as a reference, in place of a pin's colour


class Column(NamedTuple):
    label: str
    unit: str = ""
    if_infinite: str = "–"
    decimals: int | None = None


@dataclass(frozen=True)
class KeyFigures:
    """What a view is about, as columns of the table. It leads with the first.

    `of` gives a scenario's value for each column, or NaN. `key` holds whatever else they depend on. Only the
    scenario's `fields` bear on them. Scenarios whose `gaps` in a band differ have no difference.
    """

    columns: tuple[Column, ...]
    of: Callable[[Scenario], Sequence[float]] = field(compare=False)
    key: Hashable = None
    fields: frozenset[str] = frozenset(FIELDS)
    subject: Subject = STATION
    gaps: Callable[[Scenario], Hashable] = field(default=lambda _: None, compare=False)


@dataclass(frozen=True)
class ComparisonRow:
    """`colour_slot` is None for a current scenario that is no pin. `difference` is of the first figure."""

    name: str
    colour: str
    colour_slot: int | None
    is_current: bool
    figures: list[str]
    difference: str
    is_reference: bool
    settings: list[str]
    problem: str


@dataclass(frozen=True)
class ComparisonTable:
    """Each scenario's key figures, then only the parameters that differ."""

    figure_labels: list[str]
    setting_labels: list[str]
    rows: list[ComparisonRow]

    @property
    def is_folded(self) -> bool:
        """Whether one column has all that differs."""
        return self.setting_labels == [_APART]


# Figures that have been computed, with the reason for any that could not be.
Known = dict[tuple[KeyFigures, Scenario], tuple[Sequence[float], str]]


def _pair_values(scenario: Scenario) -> list[float]:
    result = curve(scenario)
    beyond_m = (result.separation_below_m(level) for level in (0.1, 0.01))
    return [*(math.inf if each is None else each for each in beyond_m), result.antenna_temperature_k]


PAIR_FIGURES = KeyFigures(
    (
        Column("Correlation under 10% beyond", "m", "the curve's end"),
        Column("Under 1% beyond", "m", "the curve's end"),
        Column("Antenna temperature", "K"),
    ),
    _pair_values,
    fields=frozenset(name for name, each in FIELDS.items() if each.group not in ("Station", "Receiver")) | {"coupling"},
    subject=PAIR,
)


def sefd_figures(polarisation: str) -> KeyFigures:
    def values(scenario: Scenario) -> list[float]:
        result = sefds(scenario, polarisation)
        return [result.phased_jy, result.max_snr_jy, result.uncorrelated_jy]

    labels = (f"Phased SEFD, {polarisation}", "Max-SNR", "Uncorrelated")
    fields = frozenset(name for name, each in FIELDS.items() if each.group != "Curve")
    return KeyFigures(
        tuple(Column(label, "Jy") for label in labels),
        values,
        fields=fields - {"axis_deg", "second_antenna_azimuth_deg"},
    )


def comparison_table(
    review: Review, figures: KeyFigures, reference: int | None = None, known: Known | None = None
) -> ComparisonTable:
    """`reference` is a pin's colour or `CURRENT`, and by default the first pin. `known` saves work between calls."""
    known = {} if known is None else known
    review = figures.subject.followed(review)
    heads: list[tuple[str, str, int | None, bool]] = []
    for pin in review.pins:
        is_current = figures.subject.is_same(pin.scenario, review.scenario)
        heads.append((pin.name, BLUE if is_current else PIN_COLOURS[pin.colour], pin.colour, is_current))
    scenarios = [review.scenario if head[-1] else pin.scenario for head, pin in zip(heads, review.pins, strict=True)]
    if is_unpinned := not any(head[-1] for head in heads):
        heads, scenarios = [(CURRENT_NAME, BLUE, None, True), *heads], [review.scenario, *scenarios]
    progress.each(
        [each for each in dict.fromkeys(scenarios) if (figures, each) not in known],
        lambda each: known.setdefault((figures, each), _computed(figures, each)),
    )
    found = [known[figures, each] for each in scenarios]
    for stale in [key for key in known if key[1] not in scenarios] + list(known)[:-100]:
        known.pop(stale, None)

    wanted = (
        index for index, (*_, slot, own) in enumerate(heads) if (own if reference == CURRENT else slot == reference)
    )
    first_pin = int(is_unpinned and bool(review.pins))
    chosen = first_pin if reference is None else next(wanted, first_pin)
    if figures.subject == BAND and found[chosen][1]:  # as in the headline, the current design stands in for it
        chosen = next(index for index, head in enumerate(heads) if head[-1])
    settings = _differing(review, scenarios, figures.fields)
    if len(settings) > _MAX_SETTING_COLUMNS:
        settings = {_APART: _apart(settings, len(scenarios))}
    differences = [
        _difference(values[0], found[chosen][0][0], figures.columns[0].unit)
        if math.isnan(values[0] + found[chosen][0][0]) or figures.gaps(each) == figures.gaps(scenarios[chosen])
        else UNLIKE
        for each, (values, _) in zip(scenarios, found, strict=True)
    ]
    rows = [
        ComparisonRow(
            *head,
            [_quantity(value, column) for value, column in zip(values, figures.columns, strict=True)],
            "" if index == chosen else differences[index],
            index == chosen,
            [cells[index] for cells in settings.values()],
            problem,
        )
        for index, (head, (values, problem)) in enumerate(zip(heads, found, strict=True))
    ]
    return ComparisonTable([column.label for column in figures.columns], list(settings), rows)


def what_differs(review: Review, scenarios: list[Scenario], subject: Subject) -> list[str]:
    """For each scenario, its values of the fields in which they differ."""
    columns = _differing(review, scenarios, FIELDS.keys() - subject.ignored)
    return [
        " · ".join(f"{label}: {cells[row]}" for label, cells in columns.items() if cells[row] != "–")
        for row in range(len(scenarios))
    ]


def scenario_line(scenario: Scenario, fields: Collection[str] = FIELDS) -> str:
    """Which layout, antenna, receiver and sky, as far as `fields` has them."""

    def shown(name: str) -> str:
        return setting(name, getattr(scenario, name))

    parts = []
    if "layout" in fields:
        parts.append(
            shown("layout") + ("" if "antenna_count" in Settled(scenario).idle else f" of {shown('antenna_count')}")
        )
    ground = {"none": "no ground", "perfect": "perfect ground"}.get(scenario.ground, f"{shown('soil').lower()} soil")
    parts.append(shown("antenna") + ("" if Settled(scenario).antenna.fixed else f", {ground}"))
    if "layout" in fields and scenario.embedded_patterns:
        parts[-1] = shown("embedded_patterns")
    if scenario.symbols and "symbols" not in Settled(scenario).idle:
        parts[-1] += f" with {shown('symbols')}"
    if "tile" in fields and scenario.tile:
        parts.append(shown("tile"))
    if "coupling" in fields:
        parts.append("coupled" if scenario.coupling else "uncoupled")
    if "layout" in fields or (scenario.receiver and "receiver" in fields):
        parts.append(shown("receiver") if scenario.receiver else f"{shown('receiver_temperature_k')} receiver")
    if "ground_temperature_k" in fields and scenario.ground_temperature_k is not None:
        parts.append(f"losses at {shown('ground_temperature_k')}")
    parts.append(f"uniform {shown('sky_temperature_k')} sky" if scenario.sky == "uniform" else f"{shown('sky')} sky")
    if "target" in fields and scenario.target:
        parts.append(f"tracking {shown('target')}")
    return " · ".join(parts)


def told_apart(line: str, review: Review, scenario: Scenario | None = None) -> str:
    """A caption in which each of the scenario's files is told from any other of its name."""
    for file in (scenario or review.scenario).files.values():
        line = line.replace(file.name, review.name_of(file), 1)
    return line


def _computed(figures: KeyFigures, scenario: Scenario) -> tuple[Sequence[float], str]:
    try:
        return figures.of(scenario), ""
    except InputError as error:
        return [math.nan] * len(figures.columns), str(error)


def _differing(review: Review, scenarios: list[Scenario], fields: Collection[str]) -> dict[str, list[str]]:
    """By label, each scenario's value of the fields that differ where they have an effect."""
    idle = [Settled(each).idle for each in scenarios]
    columns: dict[str, list[str]] = {}
    for name in (name for name in FIELDS if name in fields):
        values = {getattr(each, name) for each, unused in zip(scenarios, idle, strict=True) if name not in unused}
        if name == "symbols":
            columns |= _differing_symbols(scenarios)
        elif len(values) > 1:
            columns[FIELDS[name].label] = [
                "–"
                if name in unused
                else "by UTC"
                if name == "lst_hours" and each.utc
                else setting(name, getattr(each, name), review)
                for each, unused in zip(scenarios, idle, strict=True)
            ]
    return columns


def _differing_symbols(scenarios: list[Scenario]) -> dict[str, list[str]]:
    """A column for each symbol whose value in force differs, whether it was set or is so written."""
    labels: dict[str, str] = {}
    rows: list[dict[str, str]] = []
    for scenario in scenarios:
        chosen = dict[str, float](scenario.symbols or {})
        rows.append({})
        with suppress(InputError):  # the row says why
            for each in Settled(scenario).antenna.symbols:
                value = f"{chosen.get(each.name, each.value):.8g}".replace("-", "−")
                rows[-1][each.name] = value + (each.unit if each.unit in ("", "°") else f" {each.unit}")
                labels.setdefault(each.name, each.label)
    return {
        label: [row.get(name, "–") for row in rows]
        for name, label in labels.items()
        if len({row[name] for row in rows if name in row}) > 1
    }


def _apart(columns: dict[str, list[str]], count: int) -> list[str]:
    """Too many columns become one, in which each row names the values that most of the rows do not share."""
    return [
        " · ".join(
            f"{label}: {cells[row]}"
            for label, cells in columns.items()
            if cells[row] != "–" and 2 * cells.count(cells[row]) <= count
        )
        for row in range(count)
    ]


def _quantity(value: float, column: Column) -> str:
    unit = column.unit
    if not math.isfinite(value):
        return column.if_infinite if value == math.inf else "–"
    if unit == "Jy":
        return " ".join(flux(value))
    if column.decimals is not None:
        return f"{value:.{column.decimals}f} {unit}".replace("-", "−")
    return rounded(value, 4 if unit == "K" else 3).replace("-", "−") + (unit if unit in ("", "°", "%") else f" {unit}")


def _difference(value: float, reference: float, unit: str) -> str:
    """In decibels for a figure that is in decibels, and otherwise as a share of the reference."""
    if unit == "dB":
        change, suffix = value - reference, " dB"
    else:
        change, suffix = 100 * (value / reference - 1) if reference else math.nan, "%"
    if not math.isfinite(change + reference):
        return "–"
    return "same" if value == reference else f"{round(change, 1) + 0:+,.1f}{suffix}".replace("-", "−")
