"""Band's second view: the noise of an observation, and when to make it."""

import math
from functools import partial
from typing import Any, ClassVar

from skycore.design.observing import band_setup, observation
from skycore.design.observing.band_setup import Observations, Observed
from skycore.report.sections.observe import CARDS, command, plots
from skycore.report.words import band as words
from skycore.report.words.pins import Column, KeyFigures, told_apart
from skycore.saved.pins import STATION
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario
from skycore.support.errors import InputError

from ...toolkit.options import Option
from ...toolkit.view import Frame, View
from ...toolkit.weight import is_heavy
from ...transport.jobs import Job
from .view import FIELDS

# Beyond this share of the frequency, a bandwidth is sampled at several.
_QUICK_BANDWIDTH = 0.12


class ObservationView(View):
    NAME, LABEL = "observe", "Observation"
    FIELDS = FIELDS
    OPTIONS: ClassVar = {
        "band.bandwidth_mhz": Option(observation.BANDWIDTH, band_setup.USUAL_BANDWIDTH_MHZ),
        "band.duration_s": Option(observation.DURATION, band_setup.USUAL_DURATION_S),
        "band.stations": Option(observation.STATIONS, 1),
    }
    CARDS = CARDS
    CLICKABLE = CARDS
    ERRORS = ("observe",)
    BLANK_RESULT: ClassVar = {}
    _found: Observations | None = None

    def jobs(self) -> dict[str, Job]:
        review, known = self.state.saved, self.result() or {}
        wanted = band_setup.observing(review)
        new = [each for each in STATION.scenarios(review) if (each, wanted) not in known]
        heavy = len(new) > 1 or any(
            is_heavy(each, each.frequency_mhz) or wanted[0] > _QUICK_BANDWIDTH * each.frequency_mhz for each in new
        )
        return {
            "observe": Job(
                (self.state.review, STATION.drawn(review), wanted), partial(self._frame, review, known), heavy
            )
        }

    def key_figures(self) -> KeyFigures:
        known, wanted = self.result() or {}, band_setup.observing(self.state.saved)

        def values(scenario: Scenario) -> list[float]:
            if isinstance(found := known.get((scenario, wanted)), InputError):
                raise InputError(str(found))
            if found is None:
                return [math.nan] * 4
            return [found.noise_jy, found.on_target_jy, found.best_noise_jy, found.best_lst_hours]

        labels = "Noise beside the target", "On the target", "Beside it, at best"
        columns = (*(Column(label, "Jy") for label in labels), Column("Best sky time", "h"))
        return KeyFigures(columns, values, (wanted, frozenset(known)), self.FIELDS)

    def recipe(self) -> tuple[list[str], str, Scenario]:
        review = self.state.saved
        call = "skycore.observe(scenario, bandwidth_mhz={}, duration_s={}, stations={})"
        return command(review), call.format(*band_setup.observing(review)), review.scenario

    def result(self) -> Observed | None:
        return self._found.known if self._found else None

    def tap(self, card: str, x: float, y: float) -> None:
        if card in CARDS:
            self.state.edit("lst_hours", round(min(max(x, 0), 24), 1))

    def act(self, action: str, value: Any) -> None:
        if action == "best-time" and self._found:
            self.state.edit("lst_hours", self._found.current.best_lst_hours)

    def _frame(self, review: Review, known: Observed) -> Frame:
        found = band_setup.observations(review, known)
        result = found.current
        line = told_apart(words.observation_line(result), review)
        said = words.observation_verdict(result), line, words.observation_figures(result)
        return Frame(plots(review, found), self.answer(*said, found.notes), partial(setattr, self, "_found", found))
