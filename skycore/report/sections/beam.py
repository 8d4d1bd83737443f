"""The report's section on a station's beam."""

from skycore.plots import beam as beam_plots
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section, Table, chosen
from skycore.report.sections.station import feed_of, is_on, of_one_feed
from skycore.report.words.beam import beam_figures, beam_rows, beam_verdict
from skycore.report.words.station import station_line
from skycore.results.beam import BEAM_WAYS, CUTS, beam
from skycore.saved import recipes
from skycore.saved.pins import STATION
from skycore.saved.review import Review
from skycore.scenarios.tracks import BelowHorizonError
from skycore.support import progress

PLACE = 30
CARDS = ("beam", "beam-sky", "beam-cut")
_TITLE = "The beam"


def computed(review: Review, *, tabled: bool = False) -> Section:
    way, cut = chosen(review, "station.weights", BEAM_WAYS), chosen(review, "station.cut", CUTS)
    with progress.share(0, 0.6):
        result = beam(review.scenario, polarisation=feed_of(review))
    with progress.share(0.6, 0.8):
        figures = beam_figures(result, way)
    with progress.share(0.8, 1):
        return Section(
            _TITLE,
            of_one_feed(review, station_line(result.sensitivity)),
            beam_verdict(result, way),
            figures,
            beam_plots.plots(result, way, cut, STATION.drawn(review)),
            wide=("beam-cut",),
            tables=[Table("Phased and max-SNR beams", beam_rows(result))] if tabled else [],
            notes=result.sensitivity.notes + result.pattern(way).notes,
            command=recipes.command_line(command(review), review.scenario),
        )


def command(review: Review) -> list[str]:
    max_snr = chosen(review, "station.weights", BEAM_WAYS) != "phased"
    return ["beam", *["--polarisation", "Y"] * (feed_of(review) == "Y"), *["--weights", "max-snr"] * max_snr]


def plots(review: Review) -> dict[str, Plot]:
    return dict(computed(review).plots)


def is_used(review: Review) -> bool:
    return is_on(review, "beam") or bool({"weights", "cut"} & review.setup("station").keys())


def section(review: Review, result: object = None) -> Section:
    try:
        return computed(review, tabled=True)
    except BelowHorizonError as error:
        return Section(_TITLE, verdict=str(error))
