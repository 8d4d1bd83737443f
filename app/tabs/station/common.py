"""What Station's views share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from skycore.layouts import stations
from skycore.layouts.generators import GENERATORS
from skycore.physics.response import filling_factor
from skycore.report.sections import Section
from skycore.report.words.pins import Column, KeyFigures, sefd_figures
from skycore.saved.review import Pin
from skycore.scenarios.scenario import Scenario

from ...markup import fragment
from ...transport.jobs import Job
from ...view import Frame, View, fields_but

if TYPE_CHECKING:
    from ...state import State

_QUICK_ANTENNAS = 300
_QUICK_WAVELENGTHS = 130
_WIDEST_NAMED_STATION_M = 310


class StationView(View):
    """One that draws the scenario and its pins, under a verdict in the slot NAME-figures."""

    FIELDS = fields_but("Curve", "second_antenna_azimuth_deg")
    BLANK_RESULT = True

    def __init__(self, state: "State") -> None:
        super().__init__(state)
        self._drawn_pins: tuple[Pin, ...] | None = None

    def line(self) -> str:
        return ""

    def key_figures(self) -> KeyFigures:
        return with_size(sefd_figures(self.state.options["polarisation"]))

    def result(self) -> object:
        """True once it has been on show, as the report can draw it again from the review."""
        return True if self._drawn_pins is not None else None

    def job(self, key: Hashable, work: Callable[[], Section]) -> Job:
        """A pin that has been drawn is in the cache, so only a new one can make the job heavy."""
        review = self.state.review
        new = [pin.scenario for pin in review.pins if pin not in (self._drawn_pins or ())]

        def keep() -> None:
            self._drawn_pins = review.pins

        def frame() -> Frame:
            section = work()
            html = {
                f"{self.NAME}-figures": fragment("answer", section.verdict, section.line, section.figures),
                f"{self.NAME}-notes": fragment("notes", section.notes),
            }
            return Frame(section.plots, html, keep)

        return Job(
            (review, self.state.options["polarisation"], key), frame, any(map(is_heavy, [review.scenario, *new]))
        )


def with_size(figures: KeyFigures) -> KeyFigures:
    """So that stations of different sizes are not compared unawares."""

    def values(scenario: Scenario) -> Sequence[float]:
        return [*figures.of(scenario), stations.layout(scenario).diameter_m, filling_factor(scenario)]

    return replace(figures, columns=(*figures.columns, Column("Diameter", "m"), Column("Filling")), of=values)


def is_heavy(scenario: Scenario) -> bool:
    """Judged without reading or generating the layout, which may itself be slow."""
    generated = scenario.layout in GENERATORS
    generated_m = scenario.diameter_m or 1.6 * scenario.spacing_m * scenario.antenna_count**0.5
    width_m = generated_m if generated else _WIDEST_NAMED_STATION_M
    many = generated and scenario.antenna_count > _QUICK_ANTENNAS
    return bool(scenario.files) or scenario.coupling or many or width_m / scenario.wavelength_m > _QUICK_WAVELENGTHS
