"""Which sections a report has: those that were used, unless the presenter has chosen otherwise."""

from collections.abc import Collection

from skycore.report.sections import band, measurement, modules, switch_of
from skycore.report.sections.station import has_station
from skycore.saved.review import Review

# The sections of one frequency and time.
SNAPSHOTS = ("pair", "station", "pairs", "hardware", "beam")


def names() -> list[str]:
    return ["summary", *modules()]


def lacking(review: Review, seen: Collection[str] = ()) -> dict[str, str]:
    """The sections that cannot be had, each with what would give it. `seen` are the views that have a result."""
    asked = (name for name, module in modules().items() if hasattr(module, "lacks") and name not in seen)
    return {name: lack for name in asked if (lack := modules()[name].lacks(review))}


def wanted(review: Review, seen: Collection[str] = ()) -> list[str]:
    """Some may be `lacking`. After an answer, a snapshot that nobody looked at would only cloud it."""
    used = {name for name, module in modules().items() if name in seen or module.is_used(review)}
    if "band" in seen or band.is_used(review) or (review.pins and has_station(review)):
        used |= {"summary", "band"}
    if "summary" in used or measurement.is_used(review):
        tab = review.text("view.tab")
        on_show = review.text("view.station_view", tab) if tab == "station" else tab
        used -= {*SNAPSHOTS} - {*seen, on_show}
    return [name for name in names() if review.text(switch_of(name), str(name in used).lower()) != "false"]
