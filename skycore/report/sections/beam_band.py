"""The report's section on each design's beam across the band."""

from skycore.design.observing import band_setup
from skycore.design.observing.beam_band import FREQUENCIES, BeamOverBand, beam_over_band
from skycore.plots.beam import over_band_plots
from skycore.plots.drawing.colours import BLUE, PIN_COLOURS
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section
from skycore.report.words import beam as words
from skycore.saved import recipes
from skycore.saved.pins import BAND
from skycore.saved.review import Review
from skycore.scenarios.scenario import Scenario
from skycore.support import progress
from skycore.support.errors import InputError

PLACE = 42
CARDS = ("beam-lobes", "beam-width")
SHOWN = "station.beam_over"
SPANS = {"frequency": "This frequency", "band": "Across the band"}


def over_band(review: Review, scenario: Scenario) -> BeamOverBand:
    """Of one of the review's scenarios, over the review's band."""
    planned_mhz = band_setup.frequencies_mhz(review)
    return beam_over_band(scenario, planned_mhz[0], planned_mhz[-1])


def computed(review: Review) -> Section:
    pins, notes = BAND.drawn(review), []
    with progress.share(0, 1 / (1 + len(pins))):
        current = over_band(review, review.scenario)
    designs = [(BAND.name(review), BLUE, current)]
    for done, pin in enumerate(pins, start=1):
        try:
            with progress.share(done / (1 + len(pins)), (done + 1) / (1 + len(pins))):
                designs.append((pin.name, PIN_COLOURS[pin.colour], over_band(review, pin.scenario)))
        except InputError as error:
            notes.append(f"{pin.name} is not drawn. {error}")
    return Section(
        "The beam across the band",
        words.over_band_line(current),
        words.over_band_verdict([(name, found) for name, _, found in designs]),
        plots=dict(zip(CARDS, over_band_plots(designs), strict=True)),
        notes=notes,
        command=recipes.command_line(*command(review, current.pointing_deg)),
    )


def command(review: Review, pointing_deg: tuple[float, float]) -> tuple[list[str], Scenario]:
    """`pointing_deg` is the beam's own, which is a target's at transit. Embedded patterns need their impedances."""
    planned_mhz = band_setup.frequencies_mhz(review)
    vary = f"frequency={planned_mhz[0]:g}:{planned_mhz[-1]:g}:{FREQUENCIES}"
    uncoupled = review.scenario.replace(target=None, pointing_deg=pointing_deg)
    if uncoupled.embedded_patterns is None:
        uncoupled = uncoupled.replace(coupling=None, impedance_file=None)
    return ["sweep", "--quantity", "beam", "--vary", vary, "--keep-going", "-o", "beam.nc"], uncoupled


def plots(review: Review) -> dict[str, Plot]:
    return dict(computed(review).plots)


def is_used(review: Review) -> bool:
    """Wherever layouts are compared, as one that is quieter may pay for it in sidelobes."""
    return len(set(map(_placing, review.scenarios))) > 1 or review.text(SHOWN) == "band"


def section(review: Review, result: object = None) -> Section:
    return computed(review)


def _placing(scenario: Scenario) -> tuple[object, ...]:
    return (
        scenario.layout,
        scenario.antenna_count,
        scenario.spacing_m,
        scenario.diameter_m,
        scenario.seed,
        scenario.tile,
    )
