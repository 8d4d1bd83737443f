"""What a review's numbers take for granted."""

from collections.abc import Callable, Iterable

from skycore.report.sections import Section
from skycore.report.words.station import is_recut
from skycore.saved.pins import CURRENT_NAME, PAIR, STATION
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario


def assumptions(review: Review, with_station: bool, sections: Iterable[Section]) -> list[str]:
    """Where the scenarios differ, each sentence names those that it holds for."""
    subject = STATION if with_station else PAIR
    own = "the current scenario" if subject.name(review) == CURRENT_NAME else subject.name(review)
    named = [(own, review.scenario), *((pin.name, pin.scenario) for pin in subject.drawn(review))]

    def either(holds: Callable[[Scenario], object], sentence: str, otherwise: str) -> list[str]:
        groups = [
            (text, [name for name, each in named if bool(holds(each)) == wanted])
            for text, wanted in ((sentence, True), (otherwise, False))
        ]
        if not all(names for _, names in groups):
            return [f"{text}." for text, names in groups if names]
        return [f"{text} ({', '.join(names)})." for text, names in groups]

    said = [
        "The sky is unpolarised and ends at a flat horizon.",
        "Sources and the Sun are points. The ionosphere is left out.",
        *either(
            lambda each: each.ground_temperature_k is not None,
            "Losses in the ground and the antennas count, with their noise",
            "Losses in the ground and the antennas, and their noise, are left out",
        ),
        *either(
            lambda each: each.coupling,
            "Mutual coupling counts",
            "Mutual coupling is left out, so every antenna has the pattern of a lone one",
        ),
    ]
    if recut := [name for name, each in named if is_recut(each)]:
        which = f" ({', '.join(recut)})" * (len(recut) < len(named))
        said.append(f"The ideal dipole is cut anew at each frequency, which no real antenna is{which}.")
    if with_station:
        said += either(
            lambda each: each.receiver,
            "Each amplifier has the impedance and noise of the named receiver",
            "Each receiver has one noise temperature, whatever it is connected to",
        )
        said.append("An SEFD is for one polarisation, unless it is said to be for Stokes I.")
    return list(dict.fromkeys([*said, *(sentence for section in sections for sentence in section.assumptions)]))
