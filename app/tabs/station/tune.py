"""Station's search of a deck's symbols: choose them, watch the trials, and keep the result."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from skycore.antennas.decks.symbols import Symbol
from skycore.design.observing import band
from skycore.design.observing.band_setup import frequencies_mhz
from skycore.design.tuning import ranges, setup
from skycore.design.tuning.search import Step
from skycore.design.tuning.tuned import Tuned
from skycore.plots import tuned
from skycore.report.sections import tune as section
from skycore.report.words.figures import jansky
from skycore.report.words.tuned import tuned_figures, tuned_line, tuned_verdict
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario
from skycore.support.errors import InputError
from skycore.support.files import UserFile

from ...toolkit import options
from ...toolkit.band import band_boxes
from ...toolkit.view import Downloads, Frame, View, fields_but
from ...transport.bridge import Patch
from ...transport.jobs import Job, hand_over, stop_requested

_EXAMPLE = "crossed-vee"
_FRAME_S = 0.25
_MAX_BUTTONS = 16


class TuneView(View):
    """The result on show is a file in `station.tuned_result`, which has its own starting scenario."""

    NAME, LABEL = "tune", "Tune"
    FIELDS = fields_but("Curve", "second_antenna_azimuth_deg", "frequency_mhz", "lst_hours", "axis_deg")
    OPTIONS: ClassVar = {
        "polarisation": options.POLARISATION,
        "band.low_mhz": options.Option(band.LOW, None),
        "band.high_mhz": options.Option(band.HIGH, None),
        "band.frequencies": options.Option(band.COUNT, None),
        setup.VARY: options.text("Vary", "Up to six symbols, each as NAME=LOW:HIGH.", "", "--vary", 1000),
        setup.TRIALS: options.Option(setup.MOST_TRIALS, None),
        setup.RESULT: options.files("Tuned antenna", "What the search gave."),
    }
    CARDS = section.CARDS
    ERRORS = ("tune",)
    _shown: Tuned | None = None
    _runs = 0
    # The antenna that was last read, with its symbols.
    _read: tuple[object, tuple[Symbol, ...]] = None, ()

    def cards(self) -> Sequence[str]:
        return self.CARDS[:1] if "tune" in self.tasks else self.CARDS if self.result() else ()

    def patch(self) -> Patch:
        running, found, scenario = "tune" in self.tasks, self.result(), self.state.scenario
        in_use = found is not None and found.applied(scenario) == scenario
        symbols, chosen = self._symbols(), self._chosen()
        return {
            "html:tune-symbols": self.fragment("symbols", symbols[:_MAX_BUTTONS], chosen),
            **band_boxes(self.state.saved),
            "hidden:tune-example": bool(symbols) or self._read[0] != scenario.antenna,
            "hidden:tune-run": running,
            "hidden:tune-stop": not running,
            "hidden:tune-keep": running or found is None or not found.changed,
            "hidden:tune-use": in_use,
            "hidden:tune-in-use": not in_use,
            "hidden:tune-empty": bool(self.cards()),
            "hidden:tune-result": not self.cards(),
        }

    def jobs(self) -> dict[str, Job]:
        files, scenario = self.state.files(setup.RESULT), self.state.scenario
        jobs = {"tunable": Job(scenario.antenna, partial(self._read_symbols, scenario))}
        if files and "tune" not in self.tasks:
            jobs["tuned"] = Job((files, self._runs), partial(self._frame, files[0]))
        return jobs

    def result(self) -> Tuned | None:
        return self._shown if self.state.files(setup.RESULT) else None

    def downloads(self) -> Downloads:
        found = self.result()
        return {} if found is None else {"tuned.nec": lambda: found.file.read()}

    def recipe(self) -> tuple[list[str], str, Scenario] | None:
        """Of the result on show, or else of the form."""
        found = self.result()
        review = setup.recorded(found) if found else self.state.saved
        with suppress(InputError):
            if found or self._symbols():
                planned, feed = frequencies_mhz(review), review.text("view.polarisation", "X")
                given = f"({planned[0]:g}, {planned[-1]:g}), frequencies={len(planned)}, polarisation={feed!r}"
                call = f"skycore.tune(scenario, {setup.varied(review)!r}, {given})"
                return setup.command(review), call, review.scenario
        return None

    def act(self, action: str, value: Any) -> None:
        found = self.result()
        if action == "tune" and "tune" not in self.tasks:
            self._runs += 1
            self.start("tune", partial(self._run, self.state.saved))
        elif action == "stop-tuning":
            self.stop("tune")
        elif action == "tune-example":
            self.state.scenario = self.state.scenario.replace(antenna=_EXAMPLE, symbols=None)
            self.state.edit(setup.VARY, "")
        elif action == "vary-symbol":
            self._toggle(value)
        elif action == "use-tuned" and found is not None:
            self.state.scenario = found.applied(self.state.scenario)
        elif action == "pin-tuned" and found is not None:
            self.state.pin_once("Before tuning", found.applied(self.state.scenario, before=True))
            self.state.pin_once("Tuned", found.applied(self.state.scenario))

    def _symbols(self) -> tuple[Symbol, ...]:
        return self._read[1] if self._read[0] == self.state.scenario.antenna else ()

    def _chosen(self) -> dict[str, str]:
        """The range of each of the antenna's symbols that is to be varied, as text."""
        own = {each.name: f"{each.low:g}:{each.high:g}" for each in self._symbols()}
        typed = ranges.split(setup.varied(self.state.saved)) if own else []
        return {name: ends or own[name] for key, ends in typed if (name := ranges.name_in(key)) in own}

    def _toggle(self, name: str) -> None:
        chosen = self._chosen()
        if chosen.pop(name, None) is None:
            chosen |= {each.name: f"{each.low:g}:{each.high:g}" for each in self._symbols() if each.name == name}
        if not chosen:
            raise InputError("One symbol at least must be varied; choose another first.", "tune")
        self.state.edit(setup.VARY, ", ".join(f"{key}={ends}" for key, ends in chosen.items()))

    def _read_symbols(self, scenario: Scenario) -> Frame:
        return Frame(then=partial(setattr, self, "_read", (scenario.antenna, ranges.offered(scenario))))

    def _run(self, review: Review) -> Frame:
        shown_s = -_FRAME_S

        def watch(step: Step) -> None:
            nonlocal shown_s
            if step.symbols and time.monotonic() > shown_s + _FRAME_S:
                shown_s = time.monotonic()
                values = ", ".join(f"{name} = {value:g}" for name, value in step.symbols.items())
                words = f"The best so far averages about {' '.join(jansky(step.best_jy))}, with {values}."
                html = self.answer(words, "Stop keeps the best antenna so far.", [], [])
                hand_over(Frame({"trials": tuned.trials_plot(step.tried_jy, step.rough)}, html))

        hand_over(Frame(html=self.answer("Working out the band of the antenna as it is.", "", [], [])))
        try:
            result = setup.run(review, watch, stop_requested)
        except InputError as error:
            raise InputError(str(error), "tune") from None
        return Frame(then=partial(self.state.attach, setup.RESULT, result.saved()))

    def _frame(self, file: UserFile) -> Frame:
        found = Tuned.opened(file, self.state.find)
        html = self.answer(tuned_verdict(found), tuned_line(found), tuned_figures(found), found.notes)
        return Frame(tuned.plots(found), html, partial(setattr, self, "_shown", found))
