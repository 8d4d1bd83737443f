"""One visitor's page. Events change the state, views turn the state into jobs, and their frames are shown.

Everything here runs on the server's loop, with the document locked. Only a job's `work` runs elsewhere.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast
from urllib.parse import parse_qsl

import panel as pn

from skycore.plots.rendering.export import KINDS
from skycore.report.document import report_html
from skycore.saved import recipes
from skycore.saved.links import short_query, to_query
from skycore.saved.review import Review
from skycore.scenarios.scenario import FIELDS
from skycore.scenarios.settled import Settled
from skycore.support.errors import InputError

from ..review.pins import PinsView
from ..review.sharing import SharingView
from ..tabs import TABS
from ..toolkit.cards import Cards
from ..toolkit.markup import fragment
from ..toolkit.messages import plainly
from ..toolkit.state import State
from ..toolkit.view import Frame, View
from ..transport.bridge import Bridge, Patch
from ..transport.downloads import DownloadLane
from ..transport.jobs import Lane, run_here
from ..transport.line import Line
from ..transport.memory import give_back_soon
from ..transport.room import COOKIE, ROOM, Seat
from .controls import Sidebar
from .declared import OPTIONS, PLACES, VIEWS
from .files import FileDesk
from .manual import manual
from .shell import full_room, template
from .symbols import SymbolControls

_SENDING_PAGE_MS = 50
_MAX_TEXT = 5000
_MAX_HISTORY_LENGTH = 200_000


def visit(start: Review | None = None) -> Any:
    """The template for a new visitor: their page, the manual, or a polite word if there is no room."""
    if asked := pn.state.session_args.get("manual"):
        return manual(asked[-1].decode(errors="replace"))
    return Page(start).template if ROOM.admits(pn.state.cookies.get(COOKIE)) else full_room()


class Page:
    def __init__(self, start: Review | None = None) -> None:
        arguments = pn.state.session_args.items()
        query = [(key, each.decode(errors="replace")) for key, values in arguments for each in values]
        self._state = state = State(OPTIONS, start or Review(), query)
        self._views = {kind: kind(state) for kind in VIEWS}
        self._pins = cast("PinsView", self._views[PinsView])
        self._sharing = cast("SharingView", self._views[SharingView])
        self._sidebar, self._symbols = Sidebar(state), SymbolControls(state)
        document = cast("Any", pn.state.curdoc)
        self._line = Line(document)
        self._lanes: dict[str, Lane] = {}
        self._owners: dict[str, View] = {}  # of the lanes that are wanted now
        self._failures: dict[str, tuple[View, InputError]] = {}
        self._failed_tasks: dict[str, tuple[View, InputError]] = {}
        self._refusals: dict[str, str] = {}  # by place, for the last event
        self._html: Patch = {}
        self._seen: set[View] = set()  # those that belong in the report, though a reload may have lost their results
        self._received = self._answered = self._openings = 0
        self._links: tuple[object, Patch] = None, {}
        self._downloads = DownloadLane(self._line.later, self._downloaded, self._flush)
        self._files = FileDesk(state, lambda event: self._bridge.tell(event), self._changed, self._sharing.open)
        self._cards = Cards(document, self._tapped, [key for view in VIEWS for key in view.CLICKABLE])
        self._seat = Seat(lambda: self._files.held_bytes, self._close)
        ROOM.enter(self._seat)
        document.on_session_destroyed(self._left)
        # page.js reloads instead, which also works when the server has restarted.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        self._notice_opening()

        # A quick first frame's text goes out with the page, and its figures are built while the browser loads.
        for view in self._on_show():
            first = view.jobs().get(view.FIRST_LANE) if view.FIRST_LANE else None
            if first is not None and not first.heavy and not state.review.pins:
                with contextlib.suppress(InputError):
                    run_here(first, partial(self._take, record=state.saved, draw=False))
                    document.add_timeout_callback(self._cards.draw, _SENDING_PAGE_MS)
        shown = self._patch()
        self._bridge = Bridge(lambda event: self._line.later(partial(self._receive, event)), shown)
        placed = [self._cards.place(key).name for key in self._cards.shown]
        self.template = template(document, self._bridge, placed, shown)

    def _on_show(self) -> list[View]:
        options = self._state.options
        tab = next(tab for tab in TABS if tab.name == options["tab"])
        hidden = tab.alternatives.keys() - {options.get(f"{tab.name}_view")}
        return [self._views[kind] for kind in tab.views if kind.NAME not in hidden]

    def _left(self, session_context: Any) -> None:
        self._close()

    def _close(self) -> None:
        ROOM.leave(self._seat)
        self._line.close()
        self._files.close()
        self._downloads.cancel()
        for lane in self._lanes.values():
            lane.cancel()
        self._links = None, {}
        self._state.close()
        give_back_soon()

    # Events

    def _receive(self, event: dict[str, Any]) -> None:
        kind, name, value = event.get("kind"), str(event.get("name"))[:80], event.get("value")
        self._received = event.get("id", self._received)
        if kind not in ("ready", "chunk") and not event.get("quiet"):
            self._forgive(only_looks=(kind, name) == ("edit", "tab"))
        try:
            if kind == "edit":
                self._state.edit(name, str(value)[:_MAX_TEXT])
                self._changed(name)
            elif kind == "open":
                pairs = parse_qsl(str(value)[: _MAX_HISTORY_LENGTH + 1], keep_blank_values=True)
                self._state.open_link(pairs, _MAX_HISTORY_LENGTH)
            elif kind == "seen":
                names = str(value)[:_MAX_TEXT].split()
                self._seen |= {view for view in self._views.values() if view.NAME in names}
            elif kind == "download":
                self._download(name)
            elif kind == "action":
                self._tell_views(lambda view: view.act(name, value))
            elif kind != "ready":
                self._files.receive(str(kind), name, event)
        except InputError as error:
            self._refuse(name if name in PLACES else self._place(error), error)
        self._refresh()

    def _tapped(self, card: str, x: float, y: float) -> None:
        def tap() -> None:
            self._forgive()
            self._tell_views(lambda view: view.tap(card, x, y))
            self._refresh()

        self._line.later(tap)

    def _tell_views(self, tell: Callable[[View], None]) -> None:
        for view in (*self._on_show(), self._pins, self._sidebar):
            try:
                tell(view)
            except InputError as error:
                self._refuse(self._place(error, view), error)

    def _changed(self, name: str) -> None:
        for view in self._views.values():
            view.changed(name)

    def _notice_opening(self) -> None:
        if self._openings == self._state.openings:
            return
        self._openings = self._state.openings
        for problem in self._state.problems:
            self._refuse(self._place(problem), problem)
        for view in self._views.values():
            view.opened()

    # Sentences

    def _place(self, error: InputError, view: View | None = None) -> str:
        """A field such as `calibration` may be short for an option of the view's, `measurement.calibration`.

        Another view's place is out of sight, so it is never used.
        """
        own = [name for name in (view.OPTIONS if view else ()) if name.endswith(f".{error.field}")]
        places = {*FIELDS, *OPTIONS, *view.ERRORS, "page"} if view else PLACES
        return next(
            place for place in (error.field or "", *own, *(view.ERRORS if view else ()), "page") if place in places
        )

    def _refuse(self, place: str, error: InputError) -> None:
        self._refusals[place] = " ".join(dict.fromkeys(filter(None, [self._refusals.get(place), str(error)])))

    def _forgive(self, *, only_looks: bool = False) -> None:
        """A task may fail while another tab is in view, so its sentence outlasts a change of tab."""
        self._refusals.clear()
        if not only_looks:
            self._failed_tasks.clear()

    def _standing_failures(self) -> list[tuple[View, InputError]]:
        """One goes as soon as slow work on a mended value has begun."""
        wanted = (lane for lane in self._failures if lane in self._owners)
        return [self._failures[lane] for lane in wanted if not self._lanes[lane].is_pending]

    def _sentences(self) -> dict[str, str]:
        """Each is said once, however many jobs it has stopped. The banner alone asks for a missing file."""
        places: dict[str, str] = {}
        on_show = (*self._on_show(), self._pins, self._sharing)
        missing = [file.checksum[:12] for file in self._state.saved.missing_files]
        for view, error in (*self._standing_failures(), *self._failed_tasks.values()):
            if view in on_show and not any(checksum in str(error) for checksum in missing):
                places.setdefault(str(error), self._place(error, view))
        said = {place: sentence for sentence, place in reversed(places.items())} | self._refusals
        return self._symbols.placed({place: plainly(sentence) for place, sentence in said.items()})

    # Downloads

    def _results(self) -> dict[str, Any]:
        blank = {view.NAME: view.BLANK_RESULT for view in self._seen}
        return blank | {view.NAME: found for view in self._views.values() if (found := view.result()) is not None}

    def _download(self, name: str) -> None:
        """The name only picks from what is on offer: it is never a path."""
        review, results = self._state.saved, self._results()
        try:
            makers: dict[str, Callable[[], bytes]] = {
                **{name: make for view in self._views.values() for name, make in view.downloads().items()},
                **self._cards.exporters(),
                "review.html": lambda: report_html(review, results).encode(),
            }
            if name not in makers:
                raise InputError("There is nothing of that kind to download yet.")
            self._downloads.want(name, makers[name])
        except InputError as error:
            self._downloaded(name, error)

    def _downloaded(self, name: str, outcome: bytes | InputError) -> None:
        if isinstance(outcome, InputError):
            self._bridge.tell({"refused": {"name": name, "sentence": plainly(str(outcome))}})
        else:
            self._files.hand_over(f"skycore-{name}", outcome)
        self._flush()

    # Jobs and frames

    def _refresh(self) -> None:
        self._notice_opening()
        on_show = self._on_show()
        self._pins.figures = next(filter(None, (view.key_figures() for view in on_show)), None)
        views = (self._sidebar, self._symbols, *on_show, self._pins)
        wanted = {lane: (view, job) for view in views for lane, job in view.jobs().items()}
        wanted |= {lane: (view, job) for view in self._views.values() for lane, job in view.tasks.items()}
        self._owners = {lane: view for lane, (view, _) in wanted.items()}
        for name in self._lanes.keys() - wanted.keys():
            self._lanes[name].cancel()
        record = self._state.saved
        is_coupled = any(scenario.coupling for scenario in record.scenarios)
        for name, (_, job) in wanted.items():
            if name not in self._lanes:
                self._lanes[name] = Lane(self._line.later, partial(self._done, name), self._flush)
            self._lanes[name].want(replace(job, record=record, long=job.long or is_coupled))
        # A quick frame carries the controls' state with it, so that the browser paints once.
        if not any(lane.answers_soon for lane in self._lanes.values()):
            self._flush()

    def _done(self, lane: str, outcome: Frame | InputError) -> None:
        view = self._owners.get(lane)
        if view is None:
            return
        ends_task = lane in view.tasks and not self._lanes[lane].is_running
        if ends_task:
            del view.tasks[lane]
        self._failures.pop(lane, None)
        before = self._state.saved
        try:
            if isinstance(outcome, InputError):
                raise outcome
            self._take(outcome, self._lanes[lane].record)
        except InputError as error:
            if ends_task:
                self._failed_tasks[lane] = view, error.with_traceback(None)
            else:
                self._failures[lane] = view, error.with_traceback(None)
        if isinstance(outcome, Frame) and outcome.early:
            return
        if view.BLANK_RESULT is not None and view.result() is not None:
            self._seen.add(view)
        if ends_task or self._state.saved is not before:
            self._refresh()
        else:
            self._flush()
            if isinstance(outcome, Frame) and outcome.then:
                self._line.later(self._refresh)

    def _take(self, frame: Frame, record: Review, *, draw: bool = True) -> None:
        """`record` is the whole review as it stood when the frame's job was wanted."""
        self._html |= self._cards.take(frame.plots, record)
        if draw:
            self._cards.draw()
        self._html |= {f"html:{slot}": html for slot, html in frame.html.items()}
        if frame.then is not None:
            frame.then()

    def _flush(self) -> None:
        if not any(lane.answers_soon for lane in self._lanes.values()):
            self._answered = self._received
        self._bridge.update(self._patch())

    def _link_patch(self) -> Patch:
        saved = self._state.saved
        if self._links[0] is not saved:
            short, is_whole = short_query(saved)
            self._links = saved, {"query": short, "whole": "" if is_whole else to_query(saved)}
        return self._links[1]

    def _patch(self) -> Patch:
        state, on_show, sentences = self._state, self._on_show(), self._sentences()
        cards = [key for view in on_show for key in view.cards()]
        recipe = next(filter(None, (view.recipe() for view in reversed(on_show))), None)
        words, call, scenario = recipe or (["curve"], "skycore.curve(scenario)", state.scenario)
        titles = {key: self._cards.title(key) for key in cards if key in self._cards.shown}
        bearing = {name for view in on_show if view.CARDS for name in view.FIELDS} or on_show[0].FIELDS
        settled = next(filter(None, (view.settled() for view in on_show)), Settled(state.scenario))
        return {
            **self._sidebar.shown(settled, bearing, sentences.keys()),
            **self._symbols.shown(sentences),
            **self._html,
            **{key: value for view in (*on_show, self._pins) for key, value in view.patch().items()},
            **self._files.patch(),
            **self._sharing.boxes(self._results()),
            **{f"error:{place}": sentences.get(place, "") for place in PLACES},
            **{f"progress:{name}": lane.progress for name, lane in self._lanes.items()},
            "progress:download": self._downloads.progress,
            **{f"hidden:view-{view.NAME}": view not in on_show for view in self._views.values() if view.LABEL},
            **{f"hidden:card-{key}": key not in cards for view in on_show for key in view.CARDS},
            f"text:{state.options['tab']}-line": next(filter(None, (view.line() for view in on_show)), ""),
            "html:exports": fragment("exports", titles, KINDS),
            "text:caption": state.caption,
            "text:command": recipes.command_line(words, scenario),
            "text:python": recipes.python(call, scenario),
            "stale": any(view in on_show for view, _ in self._standing_failures()),
            **self._link_patch(),
            "seen": " ".join(sorted(view.NAME for view in self._seen)),
            "seat": f"{COOKIE}={self._seat.ticket}",
            "answered": self._answered,
        }
