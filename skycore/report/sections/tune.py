"""The report's section on a search of a deck's symbols."""

from skycore.design.tuning import setup
from skycore.design.tuning.tuned import Tuned
from skycore.plots import tuned
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section
from skycore.report.words.tuned import tuned_figures, tuned_line, tuned_verdict
from skycore.saved import recipes
from skycore.saved.review import Review

PLACE = 36
CARDS = ("trials", "tuned")


def plots(review: Review) -> dict[str, Plot]:
    return tuned.plots(setup.result_of(review))


def recorded(review: Review) -> Review:
    return setup.recorded(setup.result_of(review)) if setup.holds_result(review) else review


def is_used(review: Review) -> bool:
    return setup.holds_result(review)


def lacks(review: Review) -> str:
    return "" if is_used(review) else "Tune a deck's symbols first."


def section(review: Review, result: Tuned | None = None) -> Section:
    found = result or setup.result_of(review)
    command = recipes.command_line(setup.command(setup.recorded(found)), found.start)
    words = tuned_line(found), tuned_verdict(found), tuned_figures(found)
    return Section("The tuned antenna", *words, tuned.plots(found), notes=found.notes, command=command)
