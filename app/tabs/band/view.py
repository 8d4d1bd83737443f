"""Band's first view: a station's sensitivity over frequency and sky time.

One lane fills the bands in, and another draws whatever is known, so the frequency and the sky time only move marks.
A third predicts a measured table.
"""

import math
import time
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import islice
from typing import Any, ClassVar, cast

from skycore.design.observing import band, band_setup
from skycore.design.observing.band import Band, band_key
from skycore.design.observing.band_setup import Known
from skycore.design.observing.beside import Beside, beside, beside_key, differ_only_in_moment, unpredicted
from skycore.design.requirements import bundled, measured
from skycore.design.requirements.measured import Measured
from skycore.design.requirements.requirement import Requirement
from skycore.design.requirements.table import requirement_text
from skycore.plots.band import plots
from skycore.report.sections.band import CARDS, command
from skycore.report.words import band as words
from skycore.report.words.pins import Column, KeyFigures, told_apart
from skycore.results.phased import JY_PER_K_PER_M2
from skycore.saved.pins import BAND
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario
from skycore.support.errors import InputError

from ...toolkit import options
from ...toolkit.band import band_boxes, planned_mhz
from ...toolkit.options import Option
from ...toolkit.state import State
from ...toolkit.view import Frame, View, fields_but
from ...toolkit.weight import is_heavy
from ...transport.bridge import Patch
from ...transport.jobs import Job, hand_over

FIELDS = fields_but("Curve", "axis_deg", "second_antenna_azimuth_deg")
_FRAME_INTERVAL_S = 0.3
_TABLE_LENGTH = 4000
_DETAILS = {"budget": "Budget", "map": "Map"}
# The options that hold a table, or a bundled one's name, and what each is called.
_TABLES = {"band.requirement": "requirement", measured.FIELD: measured.WHAT}
# Bands that are kept beyond those on show, for Back and for a slider that returns.
_SPARE_BANDS = 8


class BandView(View):
    NAME, LABEL = "band", "Band and day"
    FIELDS = FIELDS
    OPTIONS: ClassVar = {
        "polarisation": options.POLARISATION,
        "band.low_mhz": Option(band.LOW, None),
        "band.high_mhz": Option(band.HIGH, None),
        "band.frequencies": Option(band.COUNT, None),
        "band.show": options.choice("Show as", "A/T is 2k over the SEFD.", band_setup.SHOWN),
        "band.detail": options.choice(
            "Third plot", "The noise's parts, or the SEFD over frequency and time.", _DETAILS
        ),
        "band.requirement": options.text(
            "Requirement",
            "A frequency and an SEFD or an A/T on each line, with their units.",
            length=_TABLE_LENGTH,
        ),
        "band.requirement_file": options.files("Requirement's table", "As text, CSV or a workbook."),
        "band.measured": options.text(
            "Measured SEFD", "A frequency, an SEFD and perhaps its error on each line.", length=_TABLE_LENGTH
        ),
        "band.measured_file": options.files("Measured table", "As text, CSV or a workbook."),
    }
    CARDS = CARDS
    CLICKABLE = CARDS
    ERRORS = ("band",)
    BLANK_RESULT: ClassVar = {}

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._known: Known = {}
        self._wanted: tuple[Hashable, ...] = ()
        self._version = self._forgotten = 0
        # The newest prediction for a measured table, or why there is none, under its key.
        self._predicted: tuple[Hashable, Beside | InputError] | None = None

    def patch(self) -> Patch:
        required, table = (self.state.options[name] for name in _TABLES)
        offered = not table and bundled.measured_for(self.state.scenario)
        boxes = {
            "html:requirement-box": self.fragment("box", required, _TABLE_LENGTH, bundled.REQUIREMENTS),
            "html:measured-box": self.fragment("measured_box", table, _TABLE_LENGTH, bundled.measured_tables()),
            "html:measured-offer": self.fragment("offer", offered),
        }
        return boxes | band_boxes(self.state.saved)

    def cards(self) -> Sequence[str]:
        return (*CARDS[:2], f"band-{self.state.options['band.detail']}")

    def jobs(self) -> dict[str, Job]:
        review = self.state.saved
        if not (planned := planned_mhz(self.state.saved)):  # the job fails with the reason
            return {"band": Job(review, partial(band_setup.frequencies_mhz, review))}
        self._wanted = tuple(band_key(each, planned) for each in BAND.scenarios(review))
        key, jobs = self._wanted[0], {}
        # A quick station's first frequencies are computed with its frame, so that it keeps up with a slider.
        is_quick = key not in self._known and not is_heavy(review.scenario, planned[-1])
        if key in self._known or is_quick:
            jobs["band"] = Job((review, self._version), partial(self._frame, review, self._known, self._predicted))
        if table := self._measured():
            asked = review.scenario, table, self.state.options["polarisation"]
            jobs["band-measured"] = Job(beside_key(*asked), partial(self._predict, *asked), heavy=True)
        if not is_quick and band_setup.unfinished(BAND.scenarios(review), planned, self._known):
            jobs["band-fill"] = Job(
                (self._wanted, self._forgotten), partial(self._fill, review, self._known), heavy=True
            )
        return jobs

    def key_figures(self) -> KeyFigures | None:
        chosen, known = self.state.options, self._known
        polarisation, as_sefd = chosen["polarisation"], chosen["band.show"] == "sefd"
        if not (planned := planned_mhz(self.state.saved)):
            return None
        requirement = self._requirement()

        def values(scenario: Scenario) -> list[float]:
            if isinstance(found := known.get(band_key(scenario, planned)), InputError):
                raise InputError(str(found))
            if found is None or found.share_done < 1:
                return [math.nan] * len(columns)
            found = found.polarised(polarisation)
            levels = found.average_jy, float(found.band_average_jy[found.best])
            levels_shown = [each if as_sefd else JY_PER_K_PER_M2 / each for each in levels]
            margin = requirement and found.held_to(requirement)
            judged = [margin.db, margin.frequency_mhz] if margin else []
            return [*levels_shown, *judged, found.best_lst_hours, found.layout.diameter_m]

        def gaps(scenario: Scenario) -> Hashable:
            found = known.get(band_key(scenario, planned))
            return frozenset(found.gaps) if isinstance(found, Band) else None

        name, unit = ("SEFD", "Jy") if as_sefd else ("A/T", "m²/K")
        own = known.get(band_key(self.state.scenario, planned))
        is_done = isinstance(own, Band) and own.share_done == 1
        low_mhz, high_mhz = cast("Band", own).averaged_mhz if is_done else (planned[0], planned[-1])
        span = f"{low_mhz:g} to " * (low_mhz < high_mhz) + f"{high_mhz:g} MHz"
        columns = (
            Column(f"Phased {name}, {polarisation}, {span}", unit),
            Column("At the best time", unit),
            *([Column("Margin", "dB", decimals=2), Column("Least at", "MHz")] if requirement else []),
            Column("Best sky time", "h"),
            Column("Diameter", "m"),
        )
        done = frozenset(key for key, found in known.items() if not isinstance(found, Band) or found.share_done == 1)
        key = planned, done, chosen["band.requirement"]
        return KeyFigures(columns, values, key, self.FIELDS - {"frequency_mhz", "lst_hours"}, BAND, gaps)

    def recipe(self) -> tuple[list[str], str, Scenario] | None:
        review = self.state.saved
        if not (planned := planned_mhz(self.state.saved)):
            return None
        given = f"{planned[0]:g}, {planned[-1]:g}, frequencies={len(planned)}"
        call = f"skycore.band(scenario, {given}, polarisation={self.state.options['polarisation']!r})"
        return command(review), call, review.scenario

    def result(self) -> Known | None:
        return self._known or None

    def changed(self, name: str) -> None:
        """A file's table goes into the box, where it can be seen and mended, and travels in the link."""
        option = name.removesuffix("_file")
        if option != name and option in _TABLES and (files := self.state.files(name)):
            self.state.attach(name)
            self._set_table(option, requirement_text(files[0], _TABLES[option], option))

    def tap(self, card: str, x: float, y: float) -> None:
        if card in ("band-time", "band-map"):
            self.state.edit("lst_hours", round(min(max(x, 0), 24), 1))
        if card != "band-time":
            self.state.edit("frequency_mhz", round(y if card == "band-map" else x))

    def act(self, action: str, value: Any) -> None:
        found = self._known.get(band_key(self.state.scenario, planned_mhz(self.state.saved)))
        if (option := {"require": "band.requirement", "lay-over": measured.FIELD}.get(action)) is not None:
            self._set_table(option, str(value.get("table", "") if isinstance(value, dict) else value or ""))
        elif action == "measured-station" and (table := self._measured()) and table.telescope:
            self.state.scenario = bundled.on_its_station(self.state.scenario, table)
        elif action == "best-time" and isinstance(found, Band):
            self.state.edit("lst_hours", found.polarised(self.state.options["polarisation"]).best_lst_hours)

    def _set_table(self, option: str, text: str) -> None:
        """The band turns to a measured table's polarisation, so that all lines of the plot are of one."""
        self.state.edit(option, text.strip())
        if option == measured.FIELD and (table := self._measured()) and table.polarisation:
            self.state.edit("polarisation", table.polarisation)

    def _requirement(self) -> Requirement | None:
        """None too if it has a mistake, which the frame names."""
        try:
            return band_setup.requirement(self.state.saved)
        except InputError:
            return None

    def _measured(self) -> Measured | None:
        """None too if the table has a mistake, which the frame names."""
        try:
            return band_setup.measured(self.state.saved)
        except InputError:
            return None

    def _predict(self, scenario: Scenario, table: Measured, polarisation: str) -> Frame:
        found: Beside | InputError
        try:
            found = beside(scenario, table, polarisation)
        except InputError as error:
            found = InputError(str(error))

        def keep() -> None:
            self._predicted, self._version = (beside_key(scenario, table, polarisation), found), self._version + 1

        return Frame(then=keep)

    def _learn(self, found: Known) -> None:
        """Keep whichever of two is further on, and only the newest few."""
        known = dict(self._known)
        for key, new in found.items():
            old = known.get(key)
            if old is None or (isinstance(old, Band) and isinstance(new, Band) and new.share_done > old.share_done):
                known[key] = new
        for key in [key for key in known if key not in self._wanted][:-_SPARE_BANDS]:
            del known[key]
            self._forgotten += 1
        self._known, self._version = known, self._version + 1

    def _fill(self, review: Review, known: Known) -> Frame:
        told_s, found = -math.inf, {}
        for step in band_setup.completing(BAND.scenarios(review), band_setup.frequencies_mhz(review), known):
            found = {key: new for key, new in step.items() if new is not known.get(key)}
            if time.monotonic() > told_s + _FRAME_INTERVAL_S:
                told_s = time.monotonic()
                hand_over(Frame(then=partial(self._learn, found)))
        return Frame(then=partial(self._learn, found))

    def _frame(self, review: Review, known: Known, predicted: tuple[Hashable, Beside | InputError] | None) -> Frame:
        planned, then = band_setup.frequencies_mhz(review), None
        if band_key(review.scenario, planned) not in known:
            *_, first = islice(band_setup.completing([review.scenario], planned, {}), band.FIRST_FREQUENCIES)
            known, then = {**known, **first}, partial(self._learn, first)
        bands, shown = band_setup.bands(review, known), review.text("band.show", "sefd")
        try:
            requirement, mistake = band_setup.requirement(review), ""
        except InputError as error:
            requirement, mistake = None, str(error)
        current, (truth, laid_over) = bands.current, self._laid_over(review, predicted)
        verdict = words.bands_verdict(bands, review, shown)
        figures = words.band_figures(current, review.scenario, shown, requirement)
        line = told_apart(words.band_line(current), review)
        html = self.answer(verdict, line, figures, words.band_notes(bands, requirement, truth))
        met = requirement and words.requirement_verdict(current, requirement)
        html["band-required"] = self.fragment("required", met, mistake)
        html["band-measured"] = laid_over
        html["band-budget-hint"] = self.fragment("limits", words.budget_verdict(current))
        drawn = plots(bands, review.scenario, shown, requirement, truth)
        del drawn["band-budget" if review.text("band.detail") == "map" else "band-map"]
        return Frame(drawn, html, then)

    def _laid_over(
        self, review: Review, predicted: tuple[Hashable, Beside | InputError] | None
    ) -> tuple[Beside | None, str]:
        """The measured table, with ours if that is known for this scenario, and the HTML that speaks of them.

        While the time or the pointing moves, the last prediction stays. Its sentence says which it is for.
        """
        table = None
        try:
            if (table := band_setup.measured(review)) is None:
                return None, ""
            asked = review.scenario, table, review.text("view.polarisation", "X")
            found: Beside | InputError = unpredicted(*asked)
            if predicted and (predicted[0] == beside_key(*asked) or differ_only_in_moment(predicted[1], found)):
                found = predicted[1]
        except InputError as error:
            found = error
        if isinstance(found, InputError):
            elsewhere = table and bundled.is_another_station(review.scenario, table)
            return None, self.fragment("unmeasured", str(found), elsewhere)
        verdict = words.measured_verdict(found, review.text("band.show", "sefd"))
        return found, self.fragment("measured", verdict, words.measured_source(found), found.is_another_station)
