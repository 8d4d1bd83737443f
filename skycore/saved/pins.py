"""How a review's pins are compared: each as it was pinned, or as designs under the current scenario's conditions."""

from dataclasses import dataclass, replace

from skycore.saved.review import Pin, Review
from skycore.scenarios.scenario import CONDITIONS, FIELDS, Scenario
from skycore.support.errors import InputError

CURRENT_NAME = "Current"


@dataclass(frozen=True)
class Subject:
    """What is compared. `switch` is the setting that makes its pins follow, and `ignored` fields do not bear on it."""

    switch: str
    ignored: frozenset[str]

    def followed(self, review: Review) -> Review:
        """With each pin under the scenario's conditions, if the switch is on."""
        if review.text(self.switch) != "true":
            return review
        return replace(review, pins=tuple(_under(pin, review.scenario) for pin in review.pins))

    def is_same(self, first: Scenario, second: Scenario) -> bool:
        differing = first.settings.items() ^ second.settings.items()
        return all(name in self.ignored for name, _ in differing)

    def drawn(self, review: Review) -> tuple[Pin, ...]:
        """The pins that need a line of their own, as they are not the current scenario."""
        return tuple(pin for pin in self.followed(review).pins if not self.is_same(pin.scenario, review.scenario))

    def scenarios(self, review: Review) -> list[Scenario]:
        return [review.scenario, *(pin.scenario for pin in self.drawn(review))]

    def name(self, review: Review) -> str:
        """Of the current scenario, which goes by a pin's name while it is the same: the reference's, of several."""
        followed = self.followed(review)
        pins = (*filter(None, [followed.reference]), *followed.pins)
        return next((pin.name for pin in pins if self.is_same(pin.scenario, review.scenario)), CURRENT_NAME)


def _under(pin: Pin, current: Scenario) -> Pin:
    """A design that cannot take these conditions keeps its own, and the table then shows that they differ."""
    design = {name: value for name, value in pin.scenario.given.items() if name not in CONDITIONS}
    conditions = {name: value for name, value in current.given.items() if name in CONDITIONS}
    try:
        return replace(pin, scenario=Scenario(**design, **conditions))
    except InputError:
        return pin


def _of_group(group: str) -> frozenset[str]:
    return frozenset(name for name, each in FIELDS.items() if each.group == group)


PAIR = Subject("view.pair_pins_follow", _of_group("Station"))
STATION = Subject("view.pins_follow", _of_group("Curve") | {"axis_deg", "second_antenna_azimuth_deg"})
BAND = Subject(STATION.switch, STATION.ignored | {"frequency_mhz", "lst_hours"})
