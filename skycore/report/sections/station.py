"""The report's section on a station's sensitivity."""

from dataclasses import dataclass

from skycore.layouts.generators import GENERATORS
from skycore.plots import station
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, chosen, number
from skycore.report.words.beam import size_figure
from skycore.report.words.figures import Figure
from skycore.report.words.pins import told_apart
from skycore.report.words.station import station_figures, station_line, stokes_assumptions, verdict
from skycore.results.stokes import STOKES_I
from skycore.results.stokes_beams import AnyBeamformer, beamformer_of
from skycore.saved import recipes
from skycore.saved.pins import STATION
from skycore.saved.review import Review
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.scenarios.tracks import BelowHorizonError
from skycore.support import progress
from skycore.support.constants import Reals

PLACE = 20
CARDS = ("layout", "sefd", "zenith", "spacing")


@dataclass(frozen=True)
class Worked:
    """All of the view that neither the baseline axis nor a click on an antenna changes."""

    scenario: Scenario
    polarisation: str
    shown: str
    beamformer: AnyBeamformer
    values: Reals
    line: str
    verdict: str
    figures: list[Figure]
    notes: tuple[str, ...]


def has_station(review: Review) -> bool:
    """Whether it is on that tab, or any of its scenarios sets anything of a station."""
    groups = {FIELDS[name].group for scenario in review.scenarios for name in scenario.given}
    return review.text("view.tab") == "station" or bool(groups & {"Station", "Receiver"})


def is_on(review: Review, view: str) -> bool:
    return (review.text("view.tab"), review.text("view.station_view")) == ("station", view)


def polarisation_of(review: Review) -> str:
    return chosen(review, "view.polarisation", ("X", "Y", STOKES_I))


def feed_of(review: Review) -> str:
    """For a view of one feed, in which X stands in for Stokes I."""
    return "Y" if polarisation_of(review) == "Y" else "X"


def of_one_feed(review: Review, line: str) -> str:
    """Such a view's line, which says so."""
    line = told_apart(line, review)
    return f"Showing X, not I. {line}" if polarisation_of(review) == STOKES_I else line


def is_one_tile(scenario: Scenario) -> bool:
    return bool(scenario.tile) and scenario.layout in GENERATORS and scenario.antenna_count == 1


def map_of(review: Review) -> str:
    """One tile has no penalty, and no weights to choose."""
    return "phased" if is_one_tile(review.scenario) else chosen(review, "view.sefd_map", station.MAPS)


def worked(review: Review, last: Worked | None = None) -> Worked:
    """`last` is given back if it still holds. While a target is down, the maps are all that there is to show."""
    scenario, polarisation = review.scenario.replace(axis_deg=None), polarisation_of(review)
    shown = map_of(review)
    if last is not None and (last.scenario, last.polarisation, last.shown) == (scenario, polarisation, shown):
        return last
    with progress.share(0, 0.7):
        beamformer = beamformer_of(scenario, polarisation)
    matrix = beamformer.matrix
    size = size_figure(matrix.layout, matrix.response.filling_factor)
    try:
        result = beamformer.at_pointing()
        words, notes = (verdict(result), [*station_figures(result), size]), result.notes
    except BelowHorizonError as error:
        words, notes = (str(error), [size]), beamformer.notes
    with progress.share(0.7, 1):
        values = station.sefd_values(beamformer, shown)
    return Worked(scenario, polarisation, shown, beamformer, values, station_line(matrix), *words, notes)


def drawn(review: Review, found: Worked) -> dict[str, Plot]:
    """All but the plot against spacing, which takes far longer."""
    axis_deg, antenna = review.scenario.axis_deg, number(review, "station.antenna")
    pins = STATION.drawn(review)
    feed = "X" if found.polarisation == STOKES_I else ""
    return {
        "layout": station.layout_plot(found.beamformer.matrix, None if antenna is None else int(antenna), pins, feed),
        "sefd": station.sefd_plot(found.beamformer, found.shown, found.values, axis_deg),
        "zenith": station.zenith_plot(found.beamformer, pins, axis_deg),
    }


def has_spacing(scenario: Scenario) -> bool:
    """A file of impedances or of embedded patterns holds for one spacing only, unless it is a tile's."""
    is_fixed = not scenario.tile and (scenario.impedance_file is not None or scenario.embedded_patterns is not None)
    return scenario.layout in GENERATORS and scenario.antenna_count > 1 and not is_fixed


def against_spacing(review: Review) -> dict[str, Plot]:
    if not has_spacing(review.scenario):
        return {}
    return {"spacing": station.spacing_plot(review.scenario, polarisation_of(review), STATION.drawn(review))}


def plots(review: Review) -> dict[str, Plot]:
    return drawn(review, worked(review)) | against_spacing(review)


def is_used(review: Review) -> bool:
    return has_station(review)


def section(review: Review, result: object = None) -> Section:
    found = worked(review)
    return Section(
        "The station",
        told_apart(found.line, review),
        found.verdict,
        found.figures,
        drawn(review, found) | against_spacing(review),
        notes=found.notes,
        assumptions=stokes_assumptions(found.polarisation),
        command=recipes.command_line(["sefd"], review.scenario),
    )
