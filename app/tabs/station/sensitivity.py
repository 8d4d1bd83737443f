"""Station's first view: what correlated sky noise costs a layout."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from skycore.measurements.formats.select import WRITERS, write_matrix
from skycore.plots.sky import from_map
from skycore.plots.station import MAPS
from skycore.report.sections import Section, station
from skycore.report.words.figures import Figure
from skycore.report.words.pins import told_apart
from skycore.results.matrix import polarisations
from skycore.results.sensitivity import sefd
from skycore.results.stokes import STOKES_I
from skycore.saved import exports
from skycore.saved.pins import STATION
from skycore.saved.review import Review
from skycore.scenarios import settled
from skycore.scenarios.scenario import Scenario
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.errors import InputError

from ...toolkit import options
from ...toolkit.markup import fragment
from ...toolkit.state import State
from ...toolkit.view import Downloads, Frame
from ...transport.bridge import Patch
from ...transport.downloads import written
from ...transport.jobs import Job, hand_over
from .common import StationView
from .phased_first import Ahead, comes_first

MAX_MATRIX_ANTENNAS = 1024
# A larger station's matrices are not held for each visitor between frames.
_KEPT_ANTENNAS = 512


class SensitivityView(StationView):
    NAME, LABEL = "station", "Sensitivity"
    OPTIONS: ClassVar = {
        "polarisation": options.POLARISATION,
        "sefd_map": options.choice("SEFD map", "The penalty is the phased SEFD over the uncorrelated estimate.", MAPS),
        "station.antenna": options.number("Antenna", "The one that was clicked.", None, low=0, high=1e9, whole=True),
    }
    CLICKABLE = ("layout", "sefd")
    CARDS = station.CARDS
    _last: station.Worked | None = None
    _places_m: Reals = np.zeros((0, 2))
    _ahead: Ahead | None = None
    _drawn: tuple[Scenario, str] | None = None  # what the plots on show are of
    _verdict = ""

    def downloads(self) -> Downloads:
        scenario = self.state.scenario
        matrices: Downloads = {f"matrix.{kind}": partial(_matrix, scenario, kind) for kind in WRITERS}
        return matrices | {"weights.csv": partial(_weights, scenario)}

    def cards(self) -> Sequence[str]:
        return self.CARDS if station.has_spacing(self.state.scenario) else self.CARDS[:-1]

    def jobs(self) -> dict[str, Job]:
        review, chosen = self.state.saved, self.state.options
        job = self.job((chosen["sefd_map"], chosen["station.antenna"]), partial(self._section, review))
        jobs = {"station": replace(job, work=partial(self._frame, job, review))}
        if station.has_spacing(review.scenario):
            pins = tuple(replace(pin, scenario=pin.scenario.replace(axis_deg=None)) for pin in STATION.drawn(review))
            key = review.scenario.replace(axis_deg=None), pins, chosen["polarisation"]
            jobs["spacing"] = Job(key, lambda: Frame(station.against_spacing(review)), heavy=True)
        return jobs

    def patch(self) -> Patch:
        """While a slow station is worked out, its phased SEFD if that is known, and a mark on all the rest."""
        review = self.state.saved
        awaited = comes_first(review.scenario) and self._drawn != _subject(review)
        first = self._ahead.figures(*_subject(review)) if awaited and self._ahead else None
        shown: Patch = {
            "hidden:station-awaited": not awaited or first is not None,
            "hidden:station-following": first is None,
            "hidden:station-maps": station.is_one_tile(review.scenario),
        }
        if first and self._ahead:
            # The last verdict is hidden, but keeps its room.
            line = told_apart(self._ahead.line(review.scenario), review)
            shown["html:station-figures"] = fragment("answer", self._verdict or "…", line, first)
        return shown

    def tap(self, card: str, x: float, y: float) -> None:
        if card == "layout" and self._places_m.size:
            self.state.edit("station.antenna", int(np.linalg.norm(self._places_m - [x, y], axis=1).argmin()))
        elif card == "sefd":
            point_at(self.state, x, y)

    def recipe(self) -> tuple[list[str], str, Scenario]:
        call = f"skycore.sefd(scenario, polarisation={self.feed!r})"
        if self.state.options["polarisation"] == STOKES_I:
            call = "skycore.sefd(scenario).stokes_i"
        return ["sefd"], call, self.state.scenario

    def _frame(self, job: Job, review: Review) -> Frame:
        frame: Frame = job.work()

        def shown() -> None:
            self._drawn = _subject(review)
            if frame.then:
                frame.then()

        return replace(frame, then=shown)

    def _phased_first(self, scenario: Scenario, polarisation: str) -> Figure | None:
        if not comes_first(scenario):
            return None
        if self._ahead is None or not self._ahead.covers(scenario):
            self._ahead = Ahead.of(scenario)
            hand_over(Frame())
        return self._ahead.phased(scenario, polarisation)

    def _section(self, review: Review) -> Section:
        """A lane does one job at a time, so each may leave its work for the next."""
        with progress.share(0, ahead := 0.4 * comes_first(review.scenario)):
            first = self._phased_first(*_subject(review))
        with progress.share(ahead, 1):
            found = station.worked(review, self._last)
        # The matrix's own figure could round the other way, and the one that was shown first must stay.
        figures = [first if first and first.label == each.label else each for each in found.figures]
        self._verdict = found.verdict
        self._places_m = found.beamformer.matrix.layout.positions_m[:, :2]
        self._last = found if len(self._places_m) <= _KEPT_ANTENNAS and not review.scenario.coupling else None
        line = told_apart(found.line, review)
        return Section("", line, found.verdict, figures, station.drawn(review, found), notes=found.notes)


def _subject(review: Review) -> tuple[Scenario, str]:
    """All that the figures depend on."""
    return review.scenario.replace(axis_deg=None), station.polarisation_of(review)


def point_at(state: State, x: float, y: float) -> None:
    """Toward a click on a sky map."""
    azimuth_deg, elevation_deg = from_map(x, y)
    if elevation_deg >= 1:
        state.edit("pointing_deg", (round(float(azimuth_deg)), round(float(elevation_deg))))


def _weights(scenario: Scenario) -> bytes:
    results = {name: sefd(scenario, polarisation=name) for name in polarisations(scenario)}
    return exports.to_csv(scenario, exports.weight_columns(results)).encode()


def _matrix(scenario: Scenario, kind: str) -> bytes:
    if len(settled.layout(scenario)) > MAX_MATRIX_ANTENNAS:
        raise InputError(
            f"The page exports matrices of up to {MAX_MATRIX_ANTENNAS:,} antennas; use skycore matrix for more."
        )
    return written(lambda path: write_matrix(path, scenario, kind), kind)
