"""The report's section on an optimised layout."""

from skycore.design.optimiser import setup
from skycore.design.optimiser.optimised import Optimised
from skycore.plots import optimised
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, Table
from skycore.report.words import optimised as words
from skycore.saved import recipes
from skycore.saved.review import Review

PLACE = 35
CARDS = ("moves", "gained", "paid", "trade")
_ASSUMED = (
    "The optimised layout's mean penalty is over the day, the cone of pointings and the band, each octave counting "
    "alike, of the phased SEFD over the uncorrelated estimate, at frequencies and times that the search did not use."
)


def plots(review: Review) -> dict[str, Plot]:
    if review.text(setup.SHOWN) == "trade":
        return {"trade": optimised.trade_plot(setup.trade_of(review))}
    return optimised.plots(setup.result_of(review))


def recorded(review: Review) -> Review:
    if review.text(setup.SHOWN) == "trade" and setup.holds_result(review, setup.TRADE):
        return setup.recorded(setup.trade_of(review))
    return setup.recorded(setup.result_of(review)) if setup.holds_result(review) else review


def is_used(review: Review) -> bool:
    return setup.holds_result(review) or setup.holds_result(review, setup.TRADE)


def lacks(review: Review) -> str:
    return "" if is_used(review) else "Optimise a layout first."


def section(review: Review, result: Optimised | None = None) -> Section | None:
    """A set-up that was never run is no result, and is left out."""
    traded = _traded(review)
    if result is None and not setup.holds_result(review):
        return traded
    found = result or setup.result_of(review)
    return Section(
        "The optimised layout",
        words.optimised_line(found),
        words.optimised_verdict(found),
        words.optimised_figures(found),
        {**optimised.plots(found), **(traded.plots if traded else {})},
        tables=traded.tables if traded else (),
        notes=[*words.optimised_notes(found), *([f"The trade is for {traded.line}."] if traded else [])],
        assumptions=[_ASSUMED],
        command=recipes.command_line(setup.command(setup.recorded(found)), found.start),
    )


def _traded(review: Review) -> Section | None:
    if not setup.holds_result(review, setup.TRADE):
        return None
    found = setup.trade_of(review)
    return Section(
        "Gain against sidelobes",
        words.trade_line(found),
        words.trade_verdict(found),
        plots={"trade": optimised.trade_plot(found)},
        tables=[Table("The trade", words.trade_rows(found))],
        command=recipes.command_line(setup.command(setup.recorded(found)), found.start),
    )
