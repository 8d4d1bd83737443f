"""What Station's views share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from skycore.report.sections import Section
from skycore.report.sections.station import feed_of
from skycore.report.words.pins import Column, KeyFigures, sefd_figures
from skycore.results.matrix import filling_factor
from skycore.saved.pins import STATION
from skycore.saved.review import Pin
from skycore.scenarios import settled
from skycore.scenarios.scenario import Scenario

from ...toolkit.sketch import Sketch
from ...toolkit.view import Frame, View, fields_but
from ...toolkit.weight import is_heavy
from ...transport.jobs import Job

_QUICK_WAVELENGTHS = 130
_WIDEST_NAMED_STATION_M = 310


class StationView(View):
    """One that draws the scenario and its pins, under a verdict in the slot NAME-figures."""

    FIELDS = fields_but("Curve", "second_antenna_azimuth_deg")
    BLANK_RESULT = True
    _drawn_pins: tuple[Pin, ...] | None = None

    @property
    def feed(self) -> str:
        return feed_of(self.state.saved)

    def key_figures(self) -> KeyFigures | None:
        return with_size(sefd_figures(self.state.options["polarisation"]))

    def result(self) -> object:
        """True once it has been on show, as the report can draw it again from the review."""
        return True if self._drawn_pins is not None else None

    def job(self, key: Hashable, work: Callable[[], Section]) -> Job:
        """A pin that has been drawn is in the cache, so only a new one can make the job heavy."""
        scenario, pins = self.state.scenario, STATION.drawn(self.state.saved)
        new = [pin.scenario for pin in pins if pin not in (self._drawn_pins or ())]

        def keep() -> None:
            self._drawn_pins = pins

        def frame() -> Frame:
            section = work()
            html = self.answer(section.verdict, section.line, section.figures, section.notes)
            return Frame(section.plots, html, keep)

        return Job(
            (scenario, self.state.review.pins, pins, self.state.options["polarisation"], key),
            frame,
            any(_is_heavy(each, self.state.sketch) for each in (scenario, *new)),
        )


def with_size(figures: KeyFigures) -> KeyFigures:
    """So that stations of different sizes are not compared unawares."""

    def values(scenario: Scenario) -> Sequence[float]:
        return [*figures.of(scenario), settled.layout(scenario).diameter_m, filling_factor(scenario)]

    return replace(figures, columns=(*figures.columns, Column("Diameter", "m"), Column("Filling")), of=values)


def _is_heavy(scenario: Scenario, sketch: Sketch) -> bool:
    return is_heavy(scenario, scenario.frequency_mhz, _QUICK_WAVELENGTHS, _WIDEST_NAMED_STATION_M, sketch=sketch)
