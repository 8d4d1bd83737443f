"""A review as one HTML file that opens offline: live plots on the screen, and vector ones in print."""

import base64
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from bokeh.embed import components
from bokeh.resources import Resources

from skycore.design.observing import band_setup
from skycore.plots.drawing.theme import Plot
from skycore.plots.layouts import pinned_layouts
from skycore.plots.rendering import contents
from skycore.plots.rendering.export import picture
from skycore.plots.rendering.feeding import FedFigure
from skycore.report import choice, sections
from skycore.report.assumptions import assumptions
from skycore.report.sections import Section
from skycore.report.summary import beside_a_snapshot, summary
from skycore.report.templates import TEMPLATES, THEME_CSS
from skycore.report.words.band import clock
from skycore.report.words.figures import latitude, setting, where_and_when
from skycore.report.words.pins import CURRENT, PAIR_FIGURES, comparison_table, sefd_figures
from skycore.saved.pins import PAIR, STATION, Subject
from skycore.saved.review import Review
from skycore.saved.scenario_file import to_toml
from skycore.scenarios import settled
from skycore.scenarios.clock import sidereal_time_hours
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.support import progress
from skycore.support.errors import InputError
from skycore.version import __version__

TITLE = "Sky-noise correlation review"
# The sections that answer a review, in the order in which they open it.
_LEADING = ("summary", "measurement", "band", "beam_band", "optimise", "tune", "pins")


class _Card(NamedTuple):
    title: str
    legend: tuple[contents.Key, ...]
    bar: contents.ColourBar | None
    figure: Any
    printed: str
    wide: bool


def report_html(review: Review, results: Mapping[str, Any] | None = None, needed: Collection[str] = ()) -> str:
    """`results` has what the page's views have already computed, by their names.

    A section that cannot be computed says why, or is an error if it is `needed`.
    """
    results, found = dict(results or {}), dict[str, Section]()
    lacking = choice.lacking(review, results)
    names = [name for name in choice.wanted(review, results) if name not in lacking]
    if "summary" in names:
        try:
            with progress.share(0, 0.1):
                results["band"] = band_setup.completed(review, results.get("band"))
            with progress.share(0.1, 0.3):
                found["summary"] = summary(review, results["band"])
        except InputError as error:
            found["summary"] = _failed("summary", error)
    with progress.share(0.3, 0.6):
        found |= _sections(review, [name for name in names if name != "summary"], results, needed)
        with_station = bool(found.keys() - {"pair", "wires", "measurement", "sweep"})
        used = _used(review.scenario, with_station)
        if "pair" in found and (place := where_and_when(review.scenario)) != where_and_when(used.scenario):
            found["pair"] = replace(found["pair"], line=f"{found['pair'].line} · on no layout, so at {place}")
        kinds = [sefd_figures(review.text("view.polarisation", "X"))] * ("station" in found)
        kinds += [PAIR_FIGURES] * ("pair" in found)
        reference = review.reference.colour if review.reference else CURRENT
        tables = [
            (_compared_at(review, figures.subject), comparison_table(review, figures, reference))
            for figures in kinds
            if figures.subject.drawn(review)
        ]
        if "summary" in found and "band" in found:  # the curves that it averages go on its page
            found["summary"], found["band"] = _with_first_row(found["summary"], found["band"])
        if with_station and len(plans := _layouts(review)) > 1:
            found["pins"] = Section("The layouts", plots=plans)
        for name in found.keys() & choice.SNAPSHOTS:
            moment = _moment(review.scenario if name == "pair" else used.scenario)
            found[name] = replace(found[name], title=f"{found[name].title}, {moment}")

    plots = {f"{name}-{key}": plot for name, section in found.items() for key, plot in section.plots.items()}
    wide = {f"{name}-{key}" for name, section in found.items() for key in _wide(section)}
    cards: dict[str, _Card] = {}
    with progress.share(0.6, 1):
        progress.each(list(plots), lambda key: cards.update({key: _card(key, plots[key], key in wide)}))
    script, live = components({key: card.figure for key, card in cards.items()}) if cards else ("", {})
    today = date.today()
    return TEMPLATES.get_template("report.html").render(
        version=__version__,
        theme=THEME_CSS,
        # Only what is inline: in a server, Bokeh would also list the addresses of Panel's scripts.
        bokeh=Resources(mode="inline", components=["bokeh"]).js_raw,
        script=script,
        live=live,
        cards=cards,
        title=review.title.strip() or TITLE,
        date=today.isoformat(),
        date_in_words=f"{today.day} {today:%B %Y}",
        subtitle=_subtitle(found, used.scenario),
        notes=review.notes.strip(),
        tables=tables,
        reconciled=beside_a_snapshot(found["summary"]) if "summary" in found and "station" in found else "",
        leading={name: found[name] for name in _LEADING if name in found},
        sections={name: section for name, section in found.items() if name not in _LEADING},
        assumptions=assumptions(review, with_station, found.values()),
        settings=_settings(used, with_station, review, is_measured=found.keys() == {"measurement"}),
        toml=to_toml(review),
        files=list(map(review.name_of, review.files)),
    )


def _sections(
    review: Review, names: list[str], results: Mapping[str, Any], needed: Collection[str]
) -> dict[str, Section]:
    found = {}
    for index, name in enumerate(names):
        try:
            with progress.share(index / len(names), (index + 1) / len(names)):
                found[name] = sections.modules()[name].section(review, results.get(name))
        except InputError as error:
            if name in needed:
                raise
            found[name] = _failed(name, error)
    return {name: section for name, section in found.items() if section is not None}


def _failed(name: str, error: InputError) -> Section:
    return Section(name.capitalize(), verdict=f"This could not be computed. {error}")


def _with_first_row(first: Section, second: Section) -> tuple[Section, Section]:
    plots = list(second.plots.items())
    return replace(first, plots=dict(plots[:2])), replace(second, plots=dict(plots[2:]))


def _moment(scenario: Scenario) -> str:
    return f"at {scenario.frequency_mhz:.5g} MHz and sky time {clock(sidereal_time_hours(scenario))}"


def _subtitle(found: Mapping[str, Section], scenario: Scenario) -> str:
    """What the report opens with names its own station, or is of no one frequency."""
    if "summary" in found:
        return latitude(scenario)
    return "" if "measurement" in found else where_and_when(scenario)


def _compared_at(review: Review, subject: Subject) -> str:
    moments = {_moment(_used(each, subject != PAIR).scenario) for each in subject.scenarios(review)}
    moment = moments.pop() if len(moments) == 1 else "each at its own frequency and sky time"
    return f"The {'pairs' if subject == PAIR else 'stations'} compared, {moment}"


def _layouts(review: Review) -> dict[str, Plot]:
    named, pins = [], STATION.drawn(review)
    designs = [(STATION.name(review), None, review.scenario), *((pin.name, pin.colour, pin.scenario) for pin in pins)]
    for name, slot, scenario in designs:
        try:
            named.append((name, slot, settled.layout(scenario)))
        except InputError:  # the comparison table says why
            continue
    return {f"plan{index}": plot for index, plot in enumerate(pinned_layouts(named))}


def _wide(section: Section) -> list[str]:
    """Those that it names, and a plot that would be alone in its row, unless that is square."""
    wide, alone = list(section.wide), None
    for key in (*section.plots, None):
        if key is not None and key not in wide:
            alone = None if alone else key
        elif alone:
            wide, alone = wide + [alone] * (not contents.is_square(section.plots[alone])), None
    return wide


def _card(key: str, plot: Plot, wide: bool) -> _Card:
    figure = FedFigure(plot).figure
    figure.name = f"{key.partition('-')[2]}-figure"
    printed = base64.b64encode(picture(plot, "svg", inches=10.6 if wide else 5.2)).decode()
    return _Card(contents.title(plot), contents.legend(plot), contents.colour_bar(plot), figure, printed, wide)


def _used(scenario: Scenario, with_station: bool) -> settled.Settled:
    with suppress(InputError):  # the sections say why
        if with_station and (used := settled.Settled(scenario)).scenario:
            return used
    return settled.alone(scenario)


def _settings(used: settled.Settled, with_station: bool, review: Review, *, is_measured: bool) -> list[tuple[str, str]]:
    """The fields that every reader needs, and those that were set or that the layout brings.

    A measurement alone has its own frequency and antenna, which its section names.
    """
    scenario = used.scenario
    always = {"sky", "point_sources"} | (set() if is_measured else {"frequency_mhz", "ground", "axis_deg", "antenna"})
    if with_station:
        always |= {"layout", "coupling", "receiver" if scenario.receiver else "receiver_temperature_k"}
    found = {name: used.in_force(name) for name in FIELDS if name in always or name in scenario.given}
    return [
        (FIELDS[name].label, setting(name, value, review) + ", from the layout" * (origin == "layout"))
        for name, (value, origin, _) in found.items()
    ]
