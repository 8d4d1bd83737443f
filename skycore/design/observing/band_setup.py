"""The band and the observation that a review sets up. The page, the report and exports all read them here."""

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

from skycore.design.observing import observation
from skycore.design.observing.band import Band, band_key, filling, planned_mhz
from skycore.design.observing.beside import Beside, beside
from skycore.design.observing.observation import Observation
from skycore.design.requirements.bundled import measured_from, requirement_from
from skycore.design.requirements.measured import Measured
from skycore.design.requirements.requirement import Requirement
from skycore.saved.pins import BAND, CURRENT_NAME, STATION
from skycore.saved.review import Pin, Review
from skycore.scenarios.scenario import Scenario
from skycore.support import progress
from skycore.support.errors import InputError

SHOWN = {"sefd": "SEFD", "a_over_t": "A/T"}
USUAL_BANDWIDTH_MHZ, USUAL_DURATION_S = 1.0, 3600.0

# What has been computed so far, or why it cannot be: by `band_key`, and by scenario and `observing`.
Known = Mapping[Hashable, Band | InputError]
Observed = Mapping[Hashable, Observation | InputError]


@dataclass(frozen=True)
class Bands:
    """The current scenario's band, and each pin's, or the reason that it has none.

    A pin is left out if it is not yet begun, or if it is the current scenario, which then has its `name`.
    """

    current: Band
    pins: dict[Pin, Band | str]
    name: str = CURRENT_NAME

    @property
    def pinned(self) -> dict[Pin, Band]:
        return {pin: found for pin, found in self.pins.items() if isinstance(found, Band)}

    def reference(self, review: Review) -> Band:
        """The current one stands in for a pin that has no band of its own."""
        colour = review.reference and review.reference.colour
        return next((found for pin, found in self.pinned.items() if pin.colour == colour), self.current)


@dataclass(frozen=True)
class Observations:
    current: Observation
    pins: dict[Pin, Observation]
    notes: list[str]
    known: Observed
    name: str


def frequencies_mhz(review: Review) -> tuple[float, ...]:
    """Pins have the current scenario's band. If any scenario is coupled, all have its fewer frequencies."""
    given = (review.text(f"band.{name}") or None for name in ("low_mhz", "high_mhz", "frequencies"))
    coupled = any(each.coupling for each in review.scenarios)
    return planned_mhz(review.scenario.replace(coupling=coupled), *given)


def requirement(review: Review) -> Requirement | None:
    text = review.text("band.requirement")
    return requirement_from(text).for_polarisation(review.text("view.polarisation", "X")) if text.strip() else None


def measured(review: Review) -> Measured | None:
    text = review.text("band.measured")
    return measured_from(text) if text.strip() else None


def beside_measured(review: Review) -> Beside | None:
    table = measured(review)
    return beside(review.scenario, table, review.text("view.polarisation", "X")) if table else None


def unfinished(scenarios: list[Scenario], planned: tuple[float, ...], known: Known) -> dict[Hashable, Scenario]:
    wanted = {band_key(each, planned): each for each in scenarios}
    return {
        key: scenario
        for key, scenario in wanted.items()
        if (found := known.get(key)) is None or (isinstance(found, Band) and found.share_done < 1)
    }


def completing(scenarios: list[Scenario], planned: tuple[float, ...], known: Known) -> Iterator[Known]:
    """What is known after each further frequency. The scenarios take turns, so that they fill in together."""
    found = dict(known)
    running = {
        key: filling(scenario, planned, begun if isinstance(begun := known.get(key), Band) else None)
        for key, scenario in unfinished(scenarios, planned, known).items()
    }
    shares = dict.fromkeys(running, 0.0)
    while running:
        key = min(running, key=shares.__getitem__)
        try:
            start = sum(shares.values()) / len(shares)
            with progress.share(start, start):
                found[key] = band = next(running[key])
            shares[key] = band.share_done
        except InputError as error:
            found[key], shares[key] = InputError(str(error), error.field), 1
        if shares[key] == 1:
            del running[key]
        yield dict(found)


def completed(review: Review, known: Known | None = None) -> Known:
    last = deque(completing(BAND.scenarios(review), frequencies_mhz(review), known or {}), maxlen=1)
    return last[0] if last else known or {}


def bands(review: Review, known: Known | None = None) -> Bands:
    """As far as they are `known`. Without that, all are computed here."""
    found, planned = completed(review) if known is None else known, frequencies_mhz(review)

    def polarised(scenario: Scenario) -> Band:
        if isinstance(its := found[band_key(scenario, planned)], InputError):
            raise InputError(str(its), its.field)
        return its.polarised(review.text("view.polarisation", "X"))

    pins = dict[Pin, Band | str]()
    for pin in BAND.drawn(review):
        try:
            if band_key(pin.scenario, planned) in found:
                pins[pin] = polarised(pin.scenario)
        except InputError as error:
            pins[pin] = str(error)
    return Bands(polarised(review.scenario), pins, BAND.name(review))


def observing(review: Review) -> tuple[float, float, int]:
    """The bandwidth, the duration and the number of stations."""
    settings = (
        (observation.BANDWIDTH, "band.bandwidth_mhz", USUAL_BANDWIDTH_MHZ),
        (observation.DURATION, "band.duration_s", USUAL_DURATION_S),
        (observation.STATIONS, "band.stations", 1),
    )
    width_mhz, time_s, count = (field.parse(review.text(key, str(usual)), key) for field, key, usual in settings)
    return width_mhz, time_s, count


def observations(review: Review, known: Observed | None = None) -> Observations:
    wanted, found = observing(review), dict[Hashable, Observation | InputError]()

    def add(scenario: Scenario) -> None:
        try:
            found[scenario, wanted] = (known or {}).get((scenario, wanted)) or observation.observe(scenario, *wanted)
        except InputError as error:
            found[scenario, wanted] = InputError(str(error), error.field)
        if isinstance(its := found[scenario, wanted], InputError) and scenario is review.scenario:
            raise InputError(str(its), its.field)

    progress.each(list(dict.fromkeys(STATION.scenarios(review))), add)
    current, pins = found[review.scenario, wanted], {pin: found[pin.scenario, wanted] for pin in STATION.drawn(review)}
    assert isinstance(current, Observation)
    notes = [f"{pin.name} is not drawn. {its}" for pin, its in pins.items() if isinstance(its, InputError)]
    drawn = {pin: its for pin, its in pins.items() if isinstance(its, Observation)}
    return Observations(current, drawn, [*notes, *current.notes], found, STATION.name(review))
