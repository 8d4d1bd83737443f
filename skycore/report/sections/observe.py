"""The report's section on an observation."""

from skycore.design.observing import band_setup
from skycore.design.observing.band_setup import Observations
from skycore.plots import band
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, Table
from skycore.report.words import band as words
from skycore.report.words.figures import flux
from skycore.report.words.pins import told_apart
from skycore.report.words.station import STOKES_ASSUMPTION
from skycore.saved import recipes
from skycore.saved.review import Review
from skycore.scenarios.fields import as_text

PLACE = 45
CARDS = ("observe-noise", "observe-elevation")
_OWN = {"bandwidth_mhz", "duration_s", "stations"}


def plots(review: Review, found: Observations | None = None) -> dict[str, Plot]:
    found = found or band_setup.observations(review)
    drawn = (plot(found.current, found.pins, found.name) for plot in (band.noise_plot, band.elevation_plot))
    return dict(zip(CARDS, drawn, strict=True))


def is_used(review: Review) -> bool:
    on_show = review.text("view.tab") == "band" and review.text("view.band_view") == "observe"
    return on_show or bool(_OWN & review.setup("band").keys())


def section(review: Review, result: band_setup.Observed | None = None) -> Section:
    found = band_setup.observations(review, result)
    rows = [["", "Beside the target", "On the target", "Beside it, at best", "Best sky time"]]
    for name, each in ((found.name, found.current), *((pin.name, its) for pin, its in found.pins.items())):
        noises = (" ".join(flux(value)) for value in (each.noise_jy, each.on_target_jy, each.best_noise_jy))
        rows.append([name, *noises, words.clock(each.best_lst_hours)])
    return Section(
        "The observation",
        told_apart(words.observation_line(found.current), review),
        words.observation_verdict(found.current),
        words.observation_figures(found.current),
        plots(review, found),
        tables=[Table("Stokes I noise", rows)] if found.pins else [],
        notes=found.notes,
        assumptions=[
            "An observation weights each moment and channel by its inverse variance beside the target, and has thermal "
            "noise only. On the target, it is taken to be an unpolarised point.",
            STOKES_ASSUMPTION,
        ],
        command=recipes.command_line(command(review), review.scenario),
    )


def command(review: Review) -> list[str]:
    values = zip(("--bandwidth", "--duration", "--stations"), band_setup.observing(review), strict=True)
    return ["observe", *(word for flag, value in values for word in (flag, as_text(value)))]
