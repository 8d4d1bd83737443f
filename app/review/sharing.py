"""The review as a whole: its title and notes, its files to save and open, and the report."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import ClassVar

from skycore.reading.containers import ZIP_MARK
from skycore.report import choice
from skycore.report.sections import switch_of
from skycore.saved.bundle import to_bundle
from skycore.saved.pins import PAIR, STATION
from skycore.saved.review import Review
from skycore.saved.scenario_file import read_review, to_toml
from skycore.support.errors import InputError
from skycore.support.files import UserFile

from ..toolkit import options
from ..toolkit.view import Downloads, Frame, View
from ..transport.bridge import Patch
from ..transport.uploads import MAX_FILE_MB

_LABELS = {
    "station": "Sensitivity",
    "pairs": "Correlation",
    "observe": "Observation",
    "beam_band": "Beam across the band",
}
_TIP = "Until it is chosen, a section is in the report if it was used."
_OF_PINS = ("view.reference", PAIR.switch, STATION.switch)


class SharingView(View):
    NAME = "sharing"
    OPTIONS: ClassVar = {
        "report.title": options.text("Title", "Heads the report.", length=120),
        "report.notes": options.text("Notes", "The presenter's, printed under the title.", length=4000),
        **{
            switch_of(name): options.switch(_LABELS.get(name, name.capitalize()), _TIP, None) for name in choice.names()
        },
    }
    ERRORS = ("scenario",)

    def downloads(self) -> Downloads:
        review = self.state.saved
        return {"scenario.toml": lambda: to_toml(review).encode(), "review.zip": partial(_bundle, review)}

    def boxes(self, seen: Collection[str]) -> Patch:
        """The sections as the report would have them, given the views that have a result."""
        review = self.state.saved
        lacking, wanted = choice.lacking(review, seen), choice.wanted(review, seen)
        shown: Patch = {}
        for name in choice.names():
            shown[f"value:{switch_of(name)}"] = str(name in wanted and name not in lacking).lower()
            shown[f"disabled:{switch_of(name)}"] = lacking.get(name, "")
        return shown

    def open(self, file: UserFile, room_bytes: int) -> None:
        """A bundle may be large, so it is unpacked away from the loop."""

        def work() -> Frame:
            opened = read_review(file, self.state.find, room_bytes / 1e6)
            return Frame(then=partial(self._take, opened, is_whole=file.read(4) == ZIP_MARK))

        self.start("open", work, long=False)

    def _take(self, opened: Review, *, is_whole: bool) -> None:
        """A bundle replaces everything. A scenario file leaves the pins and the sections that it does not have.

        How pins are compared goes with the pins.
        """
        kept = self.state.saved
        if not is_whole:
            others = {key: value for key, value in kept.settings if not opened.setup(key.partition(".")[0])}
            of_pins = {key: (opened if opened.pins else kept).text(key) or None for key in _OF_PINS}
            opened = replace(opened, pins=opened.pins or kept.pins).with_settings({**others, **of_pins})
        self.state.open(opened)


def _bundle(review: Review) -> bytes:
    content = to_bundle(review, to_toml(review))
    if len(content) > MAX_FILE_MB * 1e6:
        raise InputError(
            f"This review packs to more than the {MAX_FILE_MB} MB that a page can open; save the scenario file, and "
            "send its files beside it."
        )
    return content
