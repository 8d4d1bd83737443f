"""Pair's view of one antenna: its wires, and its impedance against frequency."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from skycore.report.sections import wires as section
from skycore.report.words.wires import wires_figures
from skycore.results.wires import wires
from skycore.saved import exports
from skycore.saved.pins import PAIR
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import alone

from ...toolkit.markup import fragment
from ...toolkit.view import Downloads, Frame, View
from ...transport.bridge import Patch
from ...transport.jobs import Job, hand_over


class WiresView(View):
    """It is one of the choices of `pair_view`, below that switch."""

    NAME = "wires"
    FIELDS = frozenset()
    CARDS = section.CARDS

    @property
    def _is_chosen(self) -> bool:
        return bool(self.state.options["pair_view"] == "wires")

    def cards(self) -> Sequence[str]:
        return self.CARDS if self._is_chosen and alone(self.state.scenario).antenna.has_wires else ()

    def patch(self) -> Patch:
        return {"hidden:view-wires": not self._is_chosen, "hidden:wires-empty": bool(self.cards())}

    def recipe(self) -> tuple[list[str], str, Scenario] | None:
        return (["wires"], "skycore.wires(scenario)", self.state.scenario) if self.cards() else None

    def jobs(self) -> dict[str, Job]:
        review = replace(PAIR.followed(self.state.saved), settings=())
        if not self.cards():
            return {}
        jobs = {"wires": Job(review, partial(_frame, review), heavy=True)}
        if review.scenario.symbols and self.state.sketch.is_near(review.scenario):
            # A heavy job is dropped when it is overtaken, so by that alone a dragged slider would not be drawn.
            jobs = {"drawings": Job(review, lambda: Frame(section.drawings(review))), **jobs}
        return jobs

    def downloads(self) -> Downloads:
        return {"deck.nec": partial(exports.to_deck, self.state.scenario)}


def _frame(review: Review) -> Frame:
    # The wires are worth seeing at once, and even if they cannot be solved.
    hand_over(Frame(section.drawings(review), early=True))
    result = wires(review.scenario)
    html = {"wires-figures": fragment("figures", wires_figures(result)), "wires-notes": fragment("notes", result.notes)}
    return Frame(section.plots(review), html)
