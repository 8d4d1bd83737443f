"""The table that compares the current scenario with the pinned ones."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from skycore.report.words.pins import KeyFigures, Known, comparison_table
from skycore.saved.pins import PAIR
from skycore.saved.review import MAX_PINS, Review

from ..toolkit import options
from ..toolkit.state import State
from ..toolkit.view import Frame, View
from ..transport.bridge import Patch
from ..transport.jobs import Job

_FOLLOW = options.switch(
    "Follow the conditions", "Compare the pins' designs at the current frequency, sky, time and pointing.", False
)


class PinsView(View):
    """`figures` are those of the tab on show, which the page hands it."""

    NAME = "pins"
    OPTIONS: ClassVar = {
        "reference": options.number(
            "Reference", "The pin that the others are compared with.", None, low=-1, high=MAX_PINS - 1, whole=True
        ),
        "pins_open": options.switch("Pins", "Show or fold the table of pins.", True),
        "pins_follow": _FOLLOW,
        "pair_pins_follow": _FOLLOW,
    }

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.figures: KeyFigures | None = None
        self._known: Known = {}

    def jobs(self) -> dict[str, Job]:
        if not (self.state.review.pins and self.figures):
            return {}
        review = replace(self.figures.subject.followed(self.state.saved), settings=())
        inputs = review, self.figures, self.state.options["reference"]
        return {"pins": Job(inputs, partial(self._frame, *inputs), heavy=True)}

    def patch(self) -> Patch:
        is_pair = bool(self.figures and self.figures.subject == PAIR)
        return {
            "hidden:pins": not (self.state.review.pins and self.figures),
            "hidden:pins-follow": is_pair,
            "hidden:pair-pins-follow": not is_pair,
        }

    def act(self, action: str, value: Any) -> None:
        state, form = self.state, value if isinstance(value, dict) else {"slot": value}
        pins = (self.figures.subject.followed(state.saved) if self.figures else state.review).pins
        pin = next((pin for pin in pins if str(pin.colour) == form.get("slot")), None)
        name = str(form.get("name", ""))[:1000]
        if action == "pin" and pin:
            state.review = state.review.renamed(pin.colour, name)
        elif action == "pin":
            state.pin(name, state.scenario)
        elif action == "restore" and pin:
            state.scenario = pin.scenario
        elif action == "unpin" and pin:
            state.review = state.review.unpinned(pin.colour)
            if state.options["reference"] == pin.colour:
                state.edit("reference", "")

    def _frame(self, review: Review, figures: KeyFigures, reference: int | None) -> Frame:
        table = comparison_table(review, figures, reference, self._known)
        return Frame(html={"pins-table": self.fragment("table", table)})
