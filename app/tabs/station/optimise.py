"""Station's optimiser: move the antennas, watch them go, and keep the result."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from skycore.design.optimiser import setup
from skycore.design.optimiser.keep_out import read_grounds
from skycore.design.optimiser.optimised import Optimised
from skycore.design.optimiser.search import POLARISATION, ZENITH_ANGLE, Step
from skycore.design.optimiser.trade import Trade
from skycore.plots import optimised
from skycore.report.sections import optimise as section
from skycore.report.words import optimised as words
from skycore.report.words.figures import setting
from skycore.report.words.pins import KeyFigures, sefd_figures
from skycore.saved.review import MAX_NAME_LENGTH, MAX_PINS, Review
from skycore.scenarios import settled
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.support.errors import InputError
from skycore.support.files import UserFile

from ...toolkit import options
from ...toolkit.view import Downloads, Frame, View, fields_but
from ...transport.bridge import Patch
from ...transport.jobs import Job, hand_over, stop_requested
from .common import with_size

MAX_ANTENNAS = 1024
_FRAME_S = 0.25
_BAND_ENDS = ("band.low_mhz", "band.high_mhz")
_AREAS_FILE = "station.keep_out_file"
_AREAS_TIP = "Rows of name, east, north and radius, or a polygon's corners. One named outline is kept within."
_LIMIT_TIP = "At most this: start for the layout's own, start+1 for 1 dB more, a level in dB, or free."


def _limit(name: str, tip: str) -> options.Option:
    return options.Option(replace(FIELDS[name], tip=tip, group="View"), None)


class OptimiseView(View):
    """The result on show is a file in `station.result`, and the trade is another. Each has its own scenario."""

    NAME, LABEL = "optimise", "Optimise"
    FIELDS = fields_but(
        "Curve", "second_antenna_azimuth_deg", "frequency_mhz", "lst_hours", "axis_deg", "pointing_deg", "target"
    )
    OPTIONS: ClassVar = {
        "station.band": options.text("Band", "From:to, in MHz.", setup.DEFAULTS["station.band"], "--band", 60),
        "station.zenith_angle_deg": options.Option(ZENITH_ANGLE, float(setup.DEFAULTS["station.zenith_angle_deg"])),
        "station.optimised": options.Option(
            replace(POLARISATION, label="Polarisations"), setup.OFFERED["station.optimised"]
        ),
        setup.LIMIT: options.text("Peak sidelobe", _LIMIT_TIP, setup.OFFERED[setup.LIMIT], "--max-sidelobe", 60),
        "station.spacing_m": _limit("spacing_m", "The least distance; the layout's own if not given."),
        "station.diameter_m": _limit("diameter_m", "Of the circle to stay in; the layout's own if not given."),
        "station.seed": _limit("seed", "The same seed gives the same layout."),
        setup.KEEP_OUT: options.text("Keep-out areas", _AREAS_TIP, flag="--keep-out", length=100_000),
        _AREAS_FILE: options.files("Keep-out table", _AREAS_TIP),
        "station.stopped_at": options.Option(setup.STOPPED_AT, None),
        setup.RESULT: options.files("Optimised layout", "What the optimiser gave."),
        setup.TRADE: options.files("Trade", "The gain at several limits on the sidelobes."),
        setup.TRADE_LIMITS: options.text("Limits", "Those of a trade that is to be repeated.", length=200),
        setup.SHOWN: options.choice("Show", "The layout, or the trade.", {"layout": "Layout", "trade": "Trade"}),
    }
    CARDS = section.CARDS
    ERRORS = ("optimise",)
    _shown: Optimised | None = None
    _traded: Trade | None = None
    _band_given: tuple[float, float] | None = None
    _runs = 0

    def cards(self) -> Sequence[str]:
        if self._shows_trade():
            return self.CARDS[3:]
        return self.CARDS[:1] if "optimise" in self.tasks else self.CARDS[:3] if self.result() else ()

    def patch(self) -> Patch:
        running, found = "optimise" in self.tasks, self.result()
        in_use = found is not None and self.state.scenario.layout == found.file
        trading, is_other_band = self._shows_trade(), found is not None and not self._band_follows(found)
        return {
            "hidden:optimise-trade": running,
            "hidden:optimise-shows": running or found is None or self._trade() is None,
            "hidden:trade-result": not trading,
            "hidden:optimise-other-band": not is_other_band,
            "hidden:optimise-run": running,
            "hidden:optimise-stop": not running,
            "hidden:optimise-seed": self.state.scenario.layout == "random",
            "hidden:optimise-keep": running or found is None or not found.moved,
            "hidden:optimise-areas": not self.state.options[setup.KEEP_OUT],
            "hidden:optimise-use": in_use,
            "hidden:optimise-in-use": not in_use,
            "hidden:optimise-empty": bool(self.cards()),
            "hidden:optimise-result": trading or not self.cards(),
        }

    def changed(self, name: str) -> None:
        """A file's areas are kept as text, which travels in the link."""
        if name == _AREAS_FILE and (files := self.state.files(name)):
            self.state.attach(name)
            self.state.edit(setup.KEEP_OUT, read_grounds(files[0]).text)

    def jobs(self) -> dict[str, Job]:
        lanes = {"optimised": (setup.RESULT, self._frame), "traded": (setup.TRADE, self._trade_frame)}
        return {
            lane: Job((files, self._runs, self._shows_trade()), partial(frame, files[0]))
            for lane, (key, frame) in lanes.items()
            if (files := self.state.files(key)) and "optimise" not in self.tasks
        }

    def key_figures(self) -> KeyFigures:
        """At each scenario's own frequency and time, whose controls this view hides."""
        figures = with_size(sefd_figures(self.state.options["polarisation"]))
        first, *others = figures.columns
        return replace(figures, columns=(first._replace(label=f"{first.label}, as on Sensitivity"), *others))

    def result(self) -> Optimised | None:
        return self._shown if self.state.files(setup.RESULT) else None

    def downloads(self) -> Downloads:
        found = self.result()
        return {} if found is None else {"optimised.csv": found.file.read}

    def recipe(self) -> tuple[list[str], str, Scenario]:
        """Of the result on show, or else of the form."""
        found = self._trade() if self._shows_trade() else self.result()
        review = self.state.saved if found is None else setup.recorded(found)
        return setup.command(review), setup.call(review), found.start if found else setup.start_of(review)

    def act(self, action: str, value: Any) -> None:
        found = self.result()
        if action == "optimise":
            self._begin("layout", self._run, self.state.saved)
        elif action == "show-trade":
            self._begin("trade", self._run_trade, self.state.saved)
        elif action == "pick-trade" and (traded := self._trade()) and value in [each.limit for each in traded.points]:
            self.state.edit(setup.LIMIT, value)
            self._begin("layout", self._run, setup.recorded(traded).with_settings({setup.LIMIT: value}))
        elif action == "stop-optimising":
            self.stop("optimise")
        elif action == "use-optimised" and found is not None:
            if len(self.state.review.pins) < MAX_PINS:
                self._pin(found, count=1)
            self.state.scenario = found.moved_in(self.state.scenario)
            self.state.keep(found.file)
            self._lead_band(found)
        elif action == "pin-optimised" and found is not None:
            self._pin(found)
            self._lead_band(found)

    def _trade(self) -> Trade | None:
        return self._traded if self.state.files(setup.TRADE) else None

    def _shows_trade(self) -> bool:
        is_there = "optimise" in self.tasks or bool(self.state.files(setup.TRADE))
        return is_there and self.state.options[setup.SHOWN] == "trade"

    def _begin(self, shown: str, run: Callable[[Review], Frame], review: Review) -> None:
        def work() -> Frame:
            try:
                if len(settled.layout(setup.start_of(review))) > MAX_ANTENNAS:
                    raise InputError(
                        f"The page optimises up to {MAX_ANTENNAS:,} antennas; use skycore optimise for more."
                    )
                return run(review)
            except InputError as error:
                raise InputError(str(error), "optimise") from None

        if "optimise" not in self.tasks:
            self._runs += 1
            self.state.edit(setup.SHOWN, shown)
            self.start("optimise", work)

    def _band_follows(self, found: Optimised) -> bool:
        """Not if the visitor has given Band another band."""
        ends = tuple(self.state.options[name] for name in _BAND_ENDS)
        return ends in ((None, None), self._band_given, found.band_mhz)

    def _lead_band(self, found: Optimised) -> None:
        """So that Band shows the figure that is shown here."""
        if self._band_follows(found) and found.band_mhz[0] < found.band_mhz[1]:
            self._band_given = found.band_mhz
            for name, end_mhz in zip(_BAND_ENDS, found.band_mhz, strict=True):
                self.state.edit(name, end_mhz)
        if found.polarisation != "both":
            self.state.edit("polarisation", found.polarisation)

    def _pin(self, found: Optimised, count: int = 2) -> None:
        """Before, and then after, at the sidebar's frequency, time and hardware, unless they are pinned already."""
        start = setting("layout", found.start.layout)[: MAX_NAME_LENGTH - 20]
        pair = {
            start: found.as_it_was_in(self.state.scenario),
            f"Optimised {start}": found.moved_in(self.state.scenario),
        }
        for name, scenario in list(pair.items())[:count]:
            self.state.pin_once(name, scenario)
        self.state.keep(found.file)

    def _run(self, review: Review) -> Frame:
        shown_s = -_FRAME_S

        def watch(step: Step) -> None:
            nonlocal shown_s
            if step.checking or time.monotonic() > shown_s + _FRAME_S:
                shown_s = time.monotonic()
                doing = "Checking it at other frequencies and times." if step.checking else "Searching."
                show(step.layout, f"The best so far should gain {max(step.gain, 0):.1%}. {doing}")

        def show(now: Any, said: str) -> None:
            html = self.answer(said, "Stop keeps the best layout so far.", [], [])
            hand_over(Frame({"moves": optimised.moves_plot(start, now, scenario.diameter_m, grounds)}, html))

        scenario = setup.start_of(review)
        start = settled.layout(scenario)
        grounds = setup.grounds(review)
        show(start, "Working out how each pair's noise depends on its baseline.")
        return Frame(then=partial(self.state.attach, setup.RESULT, setup.run(review, watch, stop_requested).saved()))

    def _run_trade(self, review: Review) -> Frame:
        def watch(so_far: Trade) -> None:
            said = f"Trying limit {len(so_far.points) + 1}. Stop keeps the points so far."
            hand_over(Frame({"trade": optimised.trade_plot(so_far)}, self._trade_html(so_far, said, is_whole=False)))

        found = setup.run_trade(review, watch, stop_requested)
        return Frame(then=partial(self.state.attach, setup.TRADE, found.saved()) if found.points else None)

    def _frame(self, file: UserFile) -> Frame:
        found = Optimised.opened(file, self.state.find)
        said = words.optimised_verdict(found), words.optimised_line(found), words.optimised_figures(found)
        html = self.answer(*said, words.optimised_notes(found))
        return Frame(optimised.plots(found), html, partial(setattr, self, "_shown", found))

    def _trade_frame(self, file: UserFile) -> Frame:
        found = Trade.opened(file, self.state.find)
        html = self._trade_html(found, words.trade_verdict(found), is_whole=True)
        return Frame({"trade": optimised.trade_plot(found)}, html, partial(setattr, self, "_traded", found))

    def _trade_html(self, trade: Trade, said: str, *, is_whole: bool) -> dict[str, str]:
        return {
            "trade-figures": self.answer(said, words.trade_line(trade), [], [])["optimise-figures"],
            "trade-points": self.fragment("points", words.trade_rows(trade), is_whole),
        }
