"""The report's section on a sweep."""

from typing import TYPE_CHECKING

from skycore.plots import sweep
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section
from skycore.report.words.sweep import extremes, sweep_line, sweep_notes
from skycore.saved import recipes
from skycore.saved.review import Review
from skycore.scenarios.telescopes import TELESCOPES
from skycore.support import progress
from skycore.support.files import MissingFile
from skycore.sweeps import setup

if TYPE_CHECKING:
    import xarray as xr

PLACE = 70
CARDS = ("heat", "lines")


def plots(review: Review) -> dict[str, Plot]:
    return sweep.plots(setup.chosen_slice(review, _dataset(review))) if setup.is_set_up(review) else {}


def recorded(review: Review) -> Review:
    dataset = _dataset(review)
    return setup.recorded(review, dataset, setup.chosen_slice(review, dataset))


def is_used(review: Review) -> bool:
    """Choosing a telescope puts its band in the page's form, which is no sweep yet."""
    offered = [{"values0": "{:g}:{:g}:13".format(*each.band_mhz)} for each in TELESCOPES.values()]
    return setup.is_set_up(review) and review.setup("sweep") not in offered


def lacks(review: Review) -> str:
    return "" if setup.is_set_up(review) else "Run a sweep first."


def section(review: Review, result: "xr.Dataset | None" = None) -> Section:
    dataset = _dataset(review) if result is None else result
    part, scenario = setup.chosen_slice(review, dataset), setup.scenario_of(dataset, setup.finder(review))
    return Section(
        "The sweep",
        sweep_line(dataset, scenario),
        figures=extremes(part),
        plots=sweep.plots(part),
        notes=[*sweep.thinning_notes(part), *sweep_notes(dataset, scenario)],
        command=recipes.command_line(command(*setup.swept(dataset)), scenario),
    )


def command(quantity: str, over: dict[str, str]) -> list[str]:
    flags = [word for name, values in over.items() for word in ("--vary", f"{name}={values}")]
    return ["sweep", "--quantity", quantity, *flags, "--keep-going", "-o", "sweep.nc"]


def _dataset(review: Review) -> "xr.Dataset":
    """The finished sweep if the review has it to hand, and otherwise the one that it sets up."""
    from skycore.sweeps.dataset import read_sweep
    from skycore.sweeps.run import run

    for file in review.attached("sweep.result"):
        if not isinstance(file, MissingFile):
            return file.parsed(read_sweep)
    return run(setup.grid(review), None, 1, None, progress.listener())
