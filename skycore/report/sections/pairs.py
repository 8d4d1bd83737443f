"""The report's section on the correlation between a station's antennas."""

import numpy as np

from skycore.plots import station
from skycore.plots.drawing.theme import Plot
from skycore.report.sections import Section
from skycore.report.sections.station import feed_of, has_station, of_one_feed
from skycore.report.words.station import station_line
from skycore.results.matrix import correlation_matrix
from skycore.saved import recipes
from skycore.saved.pins import STATION
from skycore.saved.review import Review

PLACE = 22
CARDS = ("pairs", "plane")
_STRONG = 0.1


def computed(review: Review) -> Section:
    matrix = correlation_matrix(review.scenario, polarisation=feed_of(review))
    count, strengths = len(matrix.layout), np.triu(abs(matrix.coefficient), 1)
    verdict = "One antenna has no pairs."
    if count > 1:
        first, second = np.unravel_index(strengths.argmax(), strengths.shape)
        apart_m = np.linalg.norm(matrix.layout.positions_m[first] - matrix.layout.positions_m[second])
        verdict = (
            f"|ρ| is over {_STRONG:g} for {np.count_nonzero(strengths > _STRONG):,} of {count * (count - 1) // 2:,} "
            f"pairs, and reaches {strengths[first, second]:.2g} at {apart_m:,.3g} m."
        )
    return Section(
        "The station's pairs",
        of_one_feed(review, station_line(matrix)),
        verdict,
        plots={"pairs": station.pairs_plot(matrix, STATION.drawn(review)), "plane": station.plane_plot(matrix)},
        notes=matrix.notes,
        command=recipes.command_line(["matrix"], review.scenario),
    )


def plots(review: Review) -> dict[str, Plot]:
    return dict(computed(review).plots)


def is_used(review: Review) -> bool:
    return has_station(review)


def section(review: Review, result: object = None) -> Section:
    return computed(review)
