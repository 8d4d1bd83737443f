"""What a tab is made of. From the state a view makes jobs, and each job makes a frame."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from skycore.report.words.figures import Figure
from skycore.report.words.pins import KeyFigures
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.scenarios.settled import Settled

from ..transport.bridge import Patch
from ..transport.jobs import Job
from .cards import Plots, prepare
from .markup import APP, fragment
from .options import Option
from .state import State

# Each download's name, with the function that makes its content on another thread.
Downloads = dict[str, Callable[[], bytes]]


@dataclass(frozen=True)
class Frame:
    """Plots for their cards and HTML for named slots.

    `then` is called on the server's loop if the frame is shown, for a view that keeps a result or changes the
    state. An `early` frame is followed at once by another, which carries the page's text for both.
    """

    plots: Plots = field(default_factory=dict)
    html: Mapping[str, str] = field(default_factory=dict)
    then: Callable[[], None] | None = None
    early: bool = False

    def __post_init__(self) -> None:
        prepare(self.plots)


def fields_but(*left_out: str) -> frozenset[str]:
    """The scenario's fields, without these fields and groups of fields."""
    return frozenset(name for name, each in FIELDS.items() if name not in left_out and each.group not in left_out)


class View:
    """One module, with a template of the same name whose macro `view` is its HTML, and perhaps a .css and a .js.

    Names of views, cards, lanes, options, slots and downloads are shared by the whole page, so make them unique.
    """

    NAME: ClassVar[str]
    # Views with a label are alternatives within their tab. One without is on show whenever its tab is.
    LABEL: ClassVar[str] = ""
    # The sidebar shows only these fields.
    FIELDS: ClassVar[frozenset[str]] = frozenset(FIELDS)
    OPTIONS: ClassVar[Mapping[str, Option]] = {}
    CARDS: ClassVar[tuple[str, ...]] = ()
    CLICKABLE: ClassVar[tuple[str, ...]] = ()
    # Places for sentences, each a `ui.error(name)`. An error goes to the place or control that its `field` names,
    # or else to the first of these, or else to the top of the page.
    ERRORS: ClassVar[tuple[str, ...]] = ()
    # The lane whose job, if it is quick, is done while the page is being sent.
    FIRST_LANE: ClassVar[str] = ""
    # Stands in for a `result` that a reload has lost, if the report can compute the section from the review alone.
    BLANK_RESULT: ClassVar[Any] = None

    def __init__(self, state: State) -> None:
        self.state = state
        self.tasks: dict[str, Job] = {}

    @classmethod
    def path(cls, suffix: str) -> Path:
        """Of its template, style sheet or script, from the app's folder."""
        return Path(inspect.getfile(cls)).relative_to(APP).with_suffix(suffix)

    @classmethod
    def fragment(cls, macro: str, *arguments: Any) -> str:
        """One of the macros in its own template."""
        return fragment(macro, *arguments, template=cls.path(".html").as_posix())

    @classmethod
    def answer(cls, verdict: str, line: str, figures: Sequence[Figure], notes: Sequence[str]) -> dict[str, str]:
        """The HTML above and below its plots, for the slots NAME-figures and NAME-notes."""
        above = fragment("answer", verdict, line, figures)
        return {f"{cls.NAME}-figures": above, f"{cls.NAME}-notes": fragment("notes", notes)}

    @classmethod
    def warm_up(cls) -> None:
        """Whatever should be done once, before the first visitor."""

    # Asked after every event while the view is on show, on the server's loop: these must be quick.

    def jobs(self) -> dict[str, Job]:
        """The work that the view needs now, by lane. It is dropped when the view is left."""
        return {}

    def cards(self) -> Sequence[str]:
        """The cards on show."""
        return self.CARDS

    def patch(self) -> Patch:
        """Anything else that follows from the state, such as `{"hidden:sweep-empty": True}`."""
        return {}

    def settled(self) -> Settled | None:
        """What the sidebar asks for the values in force, if that is not the scenario on its own layout."""
        return None

    def line(self) -> str:
        """What the tab shows, in one line. Empty if the view says so itself."""
        return ""

    def key_figures(self) -> KeyFigures | None:
        """The columns of the table of pins, which leads with the first. None hides the table."""
        return None

    def recipe(self) -> tuple[list[str], str, Scenario] | None:
        """The command's words, the Python call and the scenario that reproduce the view."""
        return None

    # Asked of every view, on show or not.

    def downloads(self) -> Downloads:
        """Its `data-download` buttons. Its macro `exports`, if it has one, adds rows of them to the Export dialog."""
        return {}

    def result(self) -> Any:
        """What it hands to the report, or None if it has no result."""
        return None

    def changed(self, name: str) -> None:
        """The visitor has set this field or option, or uploaded to it. It may be `preset`."""

    def opened(self) -> None:
        """The whole state has been replaced, by a file or by Back or Forward."""

    # Events, while it is on show.

    def tap(self, card: str, x: float, y: float) -> None:
        """A click on a plot, in its own coordinates."""

    def act(self, action: str, value: Any) -> None:
        """A button or a form with a `data-action`."""

    # Tasks: work that a button starts, and that goes on while other tabs are in view.

    def start(self, lane: str, work: Callable[[], Frame], *, long: bool = True) -> None:
        """`work` may `hand_over` frames as it goes. The lane leaves `tasks` when it ends."""
        self.tasks[lane] = Job(object(), work, heavy=True, long=long)

    def stop(self, lane: str) -> None:
        """Make `stop_requested()` true within the work, which should then return its best so far."""
        if lane in self.tasks:
            self.tasks[lane].stop.set()

    def cancel(self, lane: str) -> None:
        """Drop the work at its next report of progress."""
        self.tasks.pop(lane, None)


@dataclass(frozen=True)
class Tab:
    """If several of its views have labels, the option `NAME_view` chooses among them. `manual` is its page there."""

    name: str
    label: str
    views: tuple[type[View], ...]
    manual: str = "dashboard"

    @property
    def alternatives(self) -> dict[str, str]:
        labels = {view.NAME: view.LABEL for view in self.views if view.LABEL}
        return labels if len(labels) > 1 else {}
