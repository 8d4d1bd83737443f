"""The report's section on the antenna's wires and its impedance."""

from skycore.plots.drawing.theme import Plot
from skycore.plots.wires import impedance_plot, wire_plots
from skycore.report.sections import Section
from skycore.report.words.pins import scenario_line, told_apart
from skycore.report.words.wires import wires_figures
from skycore.results.wires import wires
from skycore.saved import recipes
from skycore.saved.pins import PAIR
from skycore.saved.review import Review
from skycore.scenarios.settled import alone
from skycore.support.errors import InputError

PLACE = 15
CARDS = ("wires-plan", "wires-side", "wires-impedance")


def drawings(review: Review) -> dict[str, Plot]:
    scenario = review.scenario
    antenna = alone(scenario).antenna
    written = antenna.written_structure if scenario.symbols else None
    return wire_plots(antenna.structure(scenario.frequency_mhz), scenario.antenna_azimuth_deg, written)


def plots(review: Review) -> dict[str, Plot]:
    impedance = impedance_plot(wires(review.scenario), PAIR.drawn(review))
    return {**drawings(review), "wires-impedance": impedance}


def is_used(review: Review) -> bool:
    """For a deck, which a reader cannot look up, and for any antenna whose wires are on show."""
    return "antenna" in review.scenario.files or review.text("view.pair_view") == "wires"


def lacks(review: Review) -> str:
    try:
        return "" if alone(review.scenario).antenna.has_wires else "Choose an antenna that is made of wires."
    except InputError as error:
        return str(error)


def section(review: Review, result: object = None) -> Section:
    scenario = review.scenario
    found = wires(scenario)
    return Section(
        "The antenna",
        told_apart(scenario_line(scenario, ("antenna", "receiver")), review),
        figures=wires_figures(found),
        plots=plots(review),
        wide=("wires-impedance",),
        notes=found.notes,
        command=recipes.command_line(["wires"], scenario),
    )
