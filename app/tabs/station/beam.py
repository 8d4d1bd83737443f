"""Station's view of the beam: its lobes, and where its noise comes in."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from skycore.design.observing.beam_band import FREQUENCIES
from skycore.report.sections import beam as section
from skycore.report.sections import beam_band
from skycore.report.words.pins import Column, KeyFigures
from skycore.results.beam import BEAM_WAYS, CUTS, beam
from skycore.saved.pins import BAND
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario

from ...toolkit import options
from ...toolkit.band import band_boxes, planned_mhz
from ...toolkit.view import Frame
from ...transport.bridge import Patch
from ...transport.jobs import Job
from .common import StationView, with_size
from .sensitivity import point_at


class BeamView(StationView):
    NAME, LABEL = "beam", "Beam"
    FIELDS = StationView.FIELDS - {"axis_deg"}
    OPTIONS: ClassVar = {
        "station.weights": options.choice("Weights", "Delay and sum, or those with the least noise.", BEAM_WAYS),
        "station.cut": options.choice("Cut", "Through the pointing and the zenith, or across that.", CUTS),
        beam_band.SHOWN: options.choice(
            "Span", "The beam at one frequency, or each design's across the band.", beam_band.SPANS
        ),
    }
    CARDS = (*section.CARDS, *beam_band.CARDS)
    CLICKABLE = ("beam", "beam-sky")
    _pointing_deg = (0.0, 90.0)  # of the beam across the band that is on show

    @property
    def _is_over_band(self) -> bool:
        return bool(self.state.options[beam_band.SHOWN] == "band")

    def cards(self) -> Sequence[str]:
        return beam_band.CARDS if self._is_over_band else section.CARDS

    def patch(self) -> Patch:
        shown: Patch = {f"hidden:beam-{name}": self._is_over_band for name in ("now", "feed")}
        return shown | {"hidden:beam-across": not self._is_over_band} | band_boxes(self.state.saved)

    def jobs(self) -> dict[str, Job]:
        if self._is_over_band:
            review = self.state.saved
            return {"beam": Job(review, partial(self._frame_over_band, review), heavy=True)}
        key = tuple(self.state.options[name] for name in self.OPTIONS)
        return {"beam": self.job(key, partial(section.computed, self.state.saved))}

    def key_figures(self) -> KeyFigures | None:
        if self._is_over_band:
            return _figures_over_band(self.state.saved)
        polarisation, way = self.feed, self.state.options["station.weights"]

        def values(scenario: Scenario) -> list[float]:
            result = beam(scenario, polarisation=polarisation)
            return [
                result.pattern(way).width_deg,
                result.pattern(way).peak_sidelobe_db,
                result.sensitivity.sefd_jy[way],
            ]

        columns = (
            Column(f"{BEAM_WAYS[way]} width, {polarisation}", "°"),
            Column("Peak sidelobe", "dB"),
            Column("SEFD", "Jy"),
        )
        return with_size(KeyFigures(columns, values, fields=self.FIELDS))

    def tap(self, card: str, x: float, y: float) -> None:
        if card in self.CLICKABLE:
            point_at(self.state, x, y)

    def recipe(self) -> tuple[list[str], str, Scenario] | None:
        if self._is_over_band:
            if not (planned := planned_mhz(self.state.saved)):
                return None
            words, uncoupled = beam_band.command(self.state.saved, self._pointing_deg)
            over = {"frequency_mhz": np.linspace(planned[0], planned[-1], FREQUENCIES).round(4).tolist()}
            return words, f"skycore.sweep(scenario, {over}, quantity='beam', keep_going=True)", uncoupled
        call = f"skycore.beam(scenario, polarisation={self.feed!r})"
        return section.command(self.state.saved), call, self.state.scenario

    def _frame_over_band(self, review: Review) -> Frame:
        found = beam_band.computed(review)
        keep = partial(setattr, self, "_pointing_deg", beam_band.over_band(review, review.scenario).pointing_deg)
        return Frame(found.plots, self.answer(found.verdict, found.line, (), found.notes), keep)


def _figures_over_band(review: Review) -> KeyFigures | None:
    if not (planned := planned_mhz(review)):
        return None

    def values(scenario: Scenario) -> list[float]:
        found = beam_band.over_band(review, scenario)
        return [found.worst_db, *found.width_deg[[0, -1]]]

    ends_mhz = planned[0], planned[-1]
    widths = (Column(f"Width at {end_mhz:g} MHz", "°") for end_mhz in ends_mhz)
    columns = Column("Worst sidelobe in the band", "dB", decimals=1), *widths
    return KeyFigures(columns, values, key=ends_mhz, fields=BeamView.FIELDS - BAND.ignored, subject=BAND)
