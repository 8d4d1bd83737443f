"""The report's section on a measurement beside its prediction."""

from typing import NamedTuple

from skycore.measurements.one_matrix import CONTROL_HOURS, Comparison
from skycore.measurements.series import Series
from skycore.measurements.setup import Setup
from skycore.plots import measurement, series
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, Table, chosen
from skycore.report.words import measurement as words
from skycore.saved import recipes
from skycore.saved.review import Review

PLACE = 60
# The page shows one of these groups at a time.
PARTS = {
    "overview": ("measured", "predicted", "antennas"),
    "pairs": ("separation", "scatter"),
    "interferers": ("residual", "cleaned"),
    "gains": ("gain-level", "gain-phase"),
    "skies": ("skies-scale",),
    "series": series.CARDS,
}
CARDS = tuple(key for keys in PARTS.values() for key in keys)
_DRAWN = {
    "overview": measurement.plots,
    "pairs": measurement.pair_plots,
    "interferers": measurement.interference_plots,
    "gains": measurement.gain_plots,
    "skies": measurement.sky_plots,
}
_ASSUMPTIONS = (
    "A measurement's agreement and scale are taken on correlation coefficients, over pairs of live antennas more than "
    "2 wavelengths apart. Only the scale is fitted.",
    "The calibrated scale is taken on all pairs, with interferers and fitted phases removed and the faults mended. The "
    "receiver temperature and the SEFD are those that make it 1, and the sky map is their largest doubt.",
    "Gains are fitted by StEFCal (Salvini and Wijnholds 2014), and scored five-fold on pairs that the fit did not see. "
    f"The control is the better of a conjugated sky and one {CONTROL_HOURS} hours off.",
)


class Compared(NamedTuple):
    """The matrix on show and its step, and the series if there is one and it has been followed."""

    comparison: Comparison
    step: int
    series: Series | None


def part_plots(result: Compared, part: str, wanted: str) -> dict[str, Plot]:
    if part != "series":
        one = result.comparison
        return _DRAWN[part](one, wanted if wanted in one.measured else next(iter(one.measured)))
    if result.series is None:
        return {}
    known = result.series.polarisations
    return series.plots(result.series, wanted if wanted in known else known[0], result.step)


def command_words(setup: Setup, *, as_series: bool) -> list[str]:
    said = ["compare", *(map(recipes.path_of, setup.files) if setup.files else ["FILE"])]
    said += ["--calibration", recipes.path_of(setup.calibration)] if setup.calibration else []
    said += ["--conjugate"] * setup.conjugate + ["--clock", setup.clock] * (setup.clock != "file")
    said += ["--integration", str(setup.integration)] * bool(setup.integration) + ["--skies"] * setup.skies
    return said + ["--series", "--steps", str(setup.steps)] * (as_series and len(setup.files) == 1)


def plots(review: Review, result: Compared | None = None) -> dict[str, Plot]:
    result, wanted = result or _compared(review), chosen(review, "view.polarisation", ("X", "Y", "I"))
    return {key: plot for part in PARTS for key, plot in part_plots(result, part, wanted).items()} if result else {}


def is_used(review: Review) -> bool:
    return bool(review.attached("measurement.files")) or review.text("measurement.example") == "true"


def lacks(review: Review) -> str:
    return "" if is_used(review) else "Open a measurement first."


def section(review: Review, result: Compared | None = None) -> Section | None:
    if (setup := Setup.of(review)) is None or (result := _compared(review, result)) is None:
        return None
    one, many = result.comparison, result.series
    findings = [
        Table("Faulty antennas", words.fault_rows(one), of_numbers=False),
        Table("Interferers", words.interferer_rows(one), of_numbers=False),
        Table("On each bundled sky", words.sky_rows(one)),
    ]
    tables = [
        Table("Scores", words.score_rows(one)),
        Table("Agreement by baseline length", words.agreement_rows(one)),
        *([Table("The series", words.series_rows(many))] if many else []),
        *([Table("The series on each bundled sky", words.series_sky_rows(many))] if many else []),
    ]
    verdict = words.measurement_verdict(one)
    return Section(
        "The measurement",
        f"Plots show {next(iter(one.measured))}, not I. " * (review.text("view.polarisation") == "I")
        + "Simulated, not measured. " * setup.example
        + words.measurement_line(one),
        f"{words.series_verdict(many)} In the matrix on show: {verdict}" if many else verdict,
        words.series_figures(many) if many else words.measurement_figures(one),
        plots(review, result),
        findings=[table for table in findings if table.rows[1:]],
        tables=[table for table in tables if table.rows[1:]],
        notes=(*one.notes, *words.control_notes(one), *((*many.failures, *many.notes) if many else ())),
        assumptions=_ASSUMPTIONS,
        command=""
        if setup.example
        else recipes.command_line(command_words(setup, as_series=bool(many)), setup.scenario),
    )


def _compared(review: Review, known: Compared | None = None) -> Compared | None:
    if (setup := Setup.of(review)) is None:
        return None
    if known and known.series:
        return known
    planned = setup.plan()
    many = setup.series(planned)
    setup = setup.sound_step(planned, many)
    return Compared(known.comparison if known else setup.comparison(planned), setup.step, many)
