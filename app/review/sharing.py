"""The review as a whole: its title and notes, its files to save and open, and the report."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from skycore.reading.containers import ZIP_MARK
from skycore.report.sections import modules, switch_of
from skycore.saved.bundle import to_bundle
from skycore.saved.review import Review
from skycore.saved.scenario_file import read_review, to_toml
from skycore.support.errors import InputError
from skycore.support.files import UserFile

from ..toolkit import options
from ..toolkit.view import Downloads, Frame, View
from ..transport.uploads import MAX_FILE_MB

_LABELS = {
    "station": "Sensitivity",
    "pairs": "Correlation",
    "observe": "Observation",
    "beam_band": "Beam across the band",
}
_TIP = "In the report, if it was used."


class SharingView(View):
    NAME = "sharing"
    OPTIONS: ClassVar = {
        "report.title": options.text("Title", "Heads the report.", length=120),
        "report.notes": options.text("Notes", "The presenter's, printed under the title.", length=4000),
        **{switch_of(name): options.switch(_LABELS.get(name, name.capitalize()), _TIP, True) for name in modules()},
    }
    ERRORS = ("scenario",)

    def downloads(self) -> Downloads:
        review = self.state.saved
        return {"scenario.toml": lambda: to_toml(review).encode(), "review.zip": partial(_bundle, review)}

    def open(self, file: UserFile, room_bytes: int) -> None:
        """A bundle may be large, so it is unpacked away from the loop."""

        def work() -> Frame:
            opened = read_review(file, self.state.find, room_bytes / 1e6)
            return Frame(then=partial(self._take, opened, is_whole=file.read(4) == ZIP_MARK))

        self.start("open", work, long=False)

    def _take(self, opened: Review, *, is_whole: bool) -> None:
        """A bundle replaces everything. A scenario file leaves the pins and the sections that it does not have."""
        kept = self.state.saved
        if not is_whole:
            others = {key: value for key, value in kept.settings if not opened.setup(key.partition(".")[0])}
            opened = replace(opened, pins=opened.pins or kept.pins).with_settings(others)
        self.state.open(opened)


def _bundle(review: Review) -> bytes:
    content = to_bundle(review, to_toml(review))
    if len(content) > MAX_FILE_MB * 1e6:
        raise InputError(
            f"This review packs to more than the {MAX_FILE_MB} MB that a page can open; save the scenario file, and "
            "send its files beside it."
        )
    return content
