"""The report's section on a station's hardware: its noise budget, and an embedded pattern."""

from dataclasses import replace

from skycore.plots import hardware
from skycore.plots.drawing.theme import Plot
from skycore.plots.station import chosen_antenna
from skycore.report.sections import Section, Table, number
from skycore.report.sections.station import feed_of, is_on, of_one_feed
from skycore.report.words.station import (
    budget_rows,
    budget_verdict,
    hardware_assumptions,
    hardware_figures,
    hardware_line,
    station_line,
)
from skycore.results.matrix import correlation_matrix
from skycore.results.sensitivity import Beamformer
from skycore.saved import recipes
from skycore.saved.pins import STATION
from skycore.saved.review import Review
from skycore.scenarios.tracks import BelowHorizonError

PLACE = 25
CARDS = ("budget", "gains", "embedded-cuts", "embedded", "alone", "scattering")


def whole(review: Review) -> Section:
    """With every plot, as on the page."""
    matrix = correlation_matrix(review.scenario, polarisation=feed_of(review))
    result, clicked = Beamformer(matrix).at_pointing(), number(review, "station.antenna")
    antennas = matrix.response.tile or matrix.response
    index = chosen_antenna(antennas.layout, None if clicked is None else int(clicked))
    toward_deg = result.azimuth_deg, result.elevation_deg
    drawn = {
        "budget": hardware.budget_plot(result, STATION.drawn(review)),
        "gains": hardware.gains_plot(antennas, toward_deg, index),
        **hardware.pattern_plots(matrix, toward_deg, index),
    }
    return Section(
        "The hardware",
        of_one_feed(review, station_line(result)),
        budget_verdict(result),
        hardware_figures(result),
        drawn,
        tables=[Table("Noise budget", budget_rows({result.polarisation: result}))],
        notes=result.notes,
        assumptions=hardware_assumptions(review.scenario),
        command=recipes.command_line(["sefd"], review.scenario),
    )


def plots(review: Review) -> dict[str, Plot]:
    return dict(whole(review).plots)


def is_used(review: Review) -> bool:
    scenario = review.scenario
    modelled = scenario.coupling or scenario.receiver is not None or scenario.ground_temperature_k is not None
    return modelled or is_on(review, "hardware")


def section(review: Review, result: object = None) -> Section:
    scenario = review.scenario
    try:
        found = whole(review)
    except BelowHorizonError as down:
        return Section("The hardware", hardware_line(scenario), str(down))
    # Without coupling the other plots only repeat the lone antenna's.
    return found if scenario.coupling else replace(found, plots={key: found.plots[key] for key in ("budget", "alone")})
