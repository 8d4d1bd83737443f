"""The report's section on the band and the day."""

from skycore.design.observing import band_setup
from skycore.design.observing.band_setup import Bands
from skycore.design.observing.beside import Beside
from skycore.plots import band
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, Table, chosen
from skycore.report.words import band as words
from skycore.report.words.pins import told_apart
from skycore.report.words.station import stokes_assumptions
from skycore.results.stokes import STOKES_I
from skycore.saved import recipes
from skycore.saved.review import Review

PLACE = 40
CARDS = ("band-frequency", "band-time", "band-budget", "band-map")
_OWN = {"low_mhz", "high_mhz", "frequencies", "show", "requirement", "measured"}


def plots(review: Review, bands: Bands | None = None, beside: Beside | None = None) -> dict[str, Plot]:
    shown, requirement = chosen(review, "band.show", band_setup.SHOWN), band_setup.requirement(review)
    beside = beside or band_setup.beside_measured(review)
    return band.plots(bands or band_setup.bands(review), review.scenario, shown, requirement, beside)


def is_used(review: Review) -> bool:
    on_show = review.text("view.tab") == "band" and review.text("view.band_view", "band") == "band"
    return on_show or bool(_OWN & review.setup("band").keys())


def section(review: Review, result: band_setup.Known | None = None) -> Section:
    """`result` has the bands that the page has computed, whole or in part."""
    bands = band_setup.bands(review, band_setup.completed(review, result))
    shown, requirement = chosen(review, "band.show", band_setup.SHOWN), band_setup.requirement(review)
    verdicts = [words.bands_verdict(bands, review, shown), words.budget_verdict(bands.current)]
    verdicts += [words.requirement_verdict(bands.current, requirement)] if requirement else []
    rows = words.comparison_rows(bands, review, shown, requirement)
    tables = [Table("Over the band", rows)] if bands.pinned else []
    if beside := band_setup.beside_measured(review):
        verdicts += [words.measured_verdict(beside, shown), words.measured_source(beside)]
        tables.append(Table(beside.table.title, words.measured_rows(beside, shown)))
    tables.append(Table("Noise budget, as the day's mean", words.budget_rows(bands.current)))
    return Section(
        "The band and the day",
        told_apart(words.band_line(bands.current), review),
        " ".join(verdicts),
        words.band_figures(bands.current, review.scenario, shown, requirement),
        plots(review, bands, beside),
        tables=tables,
        notes=words.band_notes(bands, requirement, beside),
        assumptions=[
            "Over a band, the weights are delay-and-sum, and an average is the mean SEFD.",
            *stokes_assumptions(bands.current.polarisation),
            *[words.STOKES_BUDGET] * (bands.current.polarisation == STOKES_I),
            *[words.MARGIN] * bool(requirement),
        ],
        command=recipes.command_line(command(review), review.scenario),
    )


def command(review: Review) -> list[str]:
    planned = band_setup.frequencies_mhz(review)
    times = "lst=0:23.8:120" if review.scenario.target else "lst=0:23.9:240"
    if utc := review.scenario.utc:
        times = f"utc={utc:%Y-%m-%d}T00:00:{utc:%Y-%m-%d}T23:50:144"
    vary = ["--vary", f"frequency={planned[0]:g}:{planned[-1]:g}:{len(planned)}", "--vary", times]
    return ["sweep", "--quantity", "phased", *vary, "--keep-going", "-o", "band.nc"]
