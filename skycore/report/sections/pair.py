"""The report's section on a pair of antennas."""

from skycore.plots import pair, sky
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, chosen, number, switched
from skycore.report.words.pair import pair_figures, pair_verdict
from skycore.report.words.pins import PAIR_FIGURES, scenario_line, told_apart
from skycore.results.pair import curve
from skycore.saved import recipes
from skycore.saved.pins import PAIR
from skycore.saved.review import Review

PLACE = 10
CARDS = ("curves", "cuts", "waterfall", "sky", "temperature")
_VIEWS = ("curves", "time", "frequency", "cuts", "wires")


def plots(review: Review) -> dict[str, Plot]:
    """The curves, the sky and the cuts, and the waterfall if that is on show."""
    scenario, view = review.scenario, chosen(review, "view.pair_view", _VIEWS)
    clicked_m = number(review, "pair.clicked_m") if view == "curves" else None
    if clicked_m is not None and clicked_m > scenario.max_separation_m:
        clicked_m = None
    display = pair.Display(
        chosen(review, "view.part", pair.PARTS),
        chosen(review, "view.unit", ("coefficient", "kelvin")) == "kelvin",
        switched(review, "view.uniform", True),
        switched(review, "view.memo", False),
    )
    layer = chosen(review, "view.layer", sky.LAYERS)
    return {
        "curves": pair.curves(scenario, display, PAIR.drawn(review), clicked_m),
        "sky": sky.sky_map(scenario, layer) if clicked_m is None else sky.contribution_map(scenario, clicked_m),
        "cuts": pair.pattern_cuts(scenario),
        **(pair.waterfall(scenario, view) if view in ("time", "frequency") else {}),
    }


def is_used(review: Review) -> bool:
    return True


def section(review: Review, result: object = None) -> Section:
    found = curve(review.scenario)
    return Section(
        "A pair of antennas",
        told_apart(scenario_line(review.scenario, PAIR_FIGURES.fields), review),
        pair_verdict(found),
        figures=pair_figures(found),
        plots=plots(review),
        wide=("curves",),
        notes=found.notes,
        command=recipes.command_line(["curve"], review.scenario),
    )
