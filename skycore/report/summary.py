"""A review's answer: its designs over the band, against one reference, and how far the sky map could change that."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from skycore.design.observing import band_setup
from skycore.design.observing.band import Band, band_key, filling
from skycore.report.sections import Section, Table
from skycore.report.sections.beam_band import over_band
from skycore.report.words import band as words
from skycore.report.words.beam import decibels
from skycore.report.words.figures import jansky, setting
from skycore.report.words.optimised import change
from skycore.report.words.pins import UNLIKE, told_apart, what_differs
from skycore.saved.pins import BAND
from skycore.saved.review import Review
from skycore.scenarios.scenario import SKY_BANDS_MHZ
from skycore.scenarios.tracks import toward
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.errors import InputError

_ALIKE = 0.0005  # which rounds to 0.0%
_METHOD = (
    "An average is the mean phased SEFD over the band and the day, so lower is better. The worst sidelobe is over the "
    "band and both polarisations, without coupling. A section that names a frequency and a time is of that moment "
    "alone."
)


class _Design(NamedTuple):
    name: str
    band: Band


def summary(review: Review, known: band_setup.Known) -> Section:
    """Scenarios that differ only in their frequency or time are one design. The reference comes first."""
    bands, requirement = band_setup.bands(review, known), band_setup.requirement(review)
    designs = _designs(review, bands)
    averages_jy = np.array([each.band.average_jy for each in designs])
    are_alike = len({frozenset(each.band.gaps) for each in designs}) == 1
    on_skies_jy = _on_skies_jy(designs) if are_alike else None
    columns = {
        "Design": [each.name for each in designs],
        "Band average": [" ".join(jansky(each)) for each in averages_jy],
    }
    if len(designs) > 1:
        columns["Difference"] = ["reference", *(words.difference(each.band, designs[0].band) for each in designs[1:])]
        if on_skies_jy is not None:
            columns["On the three skies"] = ["", *map(_span, (on_skies_jy / on_skies_jy[:, :1] - 1).T[1:])]
    lobes_db = np.array([_sidelobe_db(review, each.band) for each in designs])
    columns["Worst sidelobe"] = [f"{decibels(each)} dB" if np.isfinite(each) else "–" for each in lobes_db]
    said = [_ranking(designs, averages_jy), *_paid(designs, int(averages_jy.argmin()), lobes_db)]
    said = said if are_alike else [_unranked(designs)]
    if requirement:
        margins = [each.band.held_to(requirement) for each in designs]
        columns["Margin"] = list(map(words.margin_text, margins))
        said += _met(designs, [each.db for each in margins])
    said += [] if on_skies_jy is None else [_on_skies(averages_jy, on_skies_jy)]
    notes = [f"{pin.name} is left out. {why}" for pin, why in bands.pins.items() if isinstance(why, str)]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    apart = zip(designs, what_differs(review, [each.band.scenario for each in designs], BAND), strict=True)
    notes += [f"{each.name} · {values}" for each, values in apart if values]
    line = f"{designs[0].name}: " * (len(designs) > 1) + told_apart(
        words.band_line(designs[0].band), review, designs[0].band.scenario
    )
    findings = [Table("Over the band and the day", rows)]
    return Section("Summary", line, " ".join(said), findings=findings, notes=[*notes, _METHOD])


def beside_a_snapshot(found: Section) -> str:
    """What a summary has to say of a comparison at one moment."""
    if not found.findings or any(UNLIKE in row[1:] for row in found.findings[0].rows):
        return ""
    head, _, *others = found.findings[0].rows
    differences = ", ".join(f"{row[head.index('Difference')]} for {row[0]}" for row in others)
    whole = f" Over the band and the day, the difference is {differences}." * bool(others)
    return f"One frequency at one hour can rank designs either way.{whole}"


def _designs(review: Review, bands: band_setup.Bands) -> list[_Design]:
    def key(band: Band) -> Hashable:
        return band_key(band.scenario, band.planned_mhz)

    found: dict[Hashable, _Design] = {}
    for name, band in [*((pin.name, each) for pin, each in bands.pinned.items()), (bands.name, bands.current)]:
        found.setdefault(key(band), _Design(name, band))
    reference = bands.reference(review)
    del found[key(reference)]
    return [_Design(words.reference_name(bands, review), reference), *found.values()]


def _on_skies_jy(designs: list[_Design]) -> Reals | None:
    """As (sky, design). None unless all are on one bundled sky, and the others have the same part of the band."""
    skies = {each.band.scenario.sky for each in designs}
    if len(skies) > 1 or not skies <= SKY_BANDS_MHZ.keys():
        return None
    found_jy = []

    def add(case: tuple[str, Band]) -> None:
        sky, own = case
        if sky not in skies:
            *_, band = filling(own.scenario.replace(sky=sky), own.planned_mhz)
        else:
            band = own
        found_jy.append(band.polarised(own.polarisation).average_jy if band.gaps.keys() == own.gaps.keys() else np.nan)

    try:
        progress.each([(sky, each.band) for each in designs for sky in SKY_BANDS_MHZ], add)
    except InputError:
        return None
    return np.reshape(found_jy, (len(designs), -1)).T if np.isfinite(found_jy).all() else None


def _ranking(designs: list[_Design], averages_jy: Reals) -> str:
    band = designs[0].band
    if len(designs) == 1:
        return words.band_verdict(band)
    low_mhz, high_mhz = band.averaged_mhz
    pointings = {toward(each.band.scenario) for each in designs}
    where = pointings.pop() if len(pointings) == 1 else "at each design's own pointing"
    over = f"From {low_mhz:g} to {high_mhz:g} MHz, in {band.polarisation} {where}"
    best, second = np.argsort(averages_jy, kind="stable")[:2]
    other = 0 if best else second
    if np.ptp(averages_jy) < _ALIKE * averages_jy[0]:
        return f"{over}, the designs are equally sensitive."
    if best:
        against = f"its SEFD is {1 - averages_jy[best] / averages_jy[0]:.1%} below that of {designs[0].name}"
    else:
        against = f"the SEFD of {designs[other].name} is {averages_jy[other] / averages_jy[0] - 1:.1%} higher"
    return f"{over}, {designs[best].name} is the most sensitive: {against}."


def _unranked(designs: list[_Design]) -> str:
    """SEFD changes steeply with frequency, so averages over different parts of a band cannot be compared."""
    spans = ", ".join("{} {:g} to {:g} MHz".format(each.name, *each.band.averaged_mhz) for each in designs)
    return (
        f"The designs have different gaps in the band ({spans}), so they are not ranked; choose a band that all have."
    )


def _paid(designs: list[_Design], best: int, lobes_db: Reals) -> list[str]:
    lowest = int(np.where(np.isfinite(lobes_db), lobes_db, np.inf).argmin())
    if not np.isfinite(lobes_db[[best, lowest]]).all() or (higher_db := lobes_db[best] - lobes_db[lowest]) < 1:
        return []
    return [
        f"But the worst sidelobe of {designs[best].name} is {higher_db:.1f} dB above that of {designs[lowest].name}."
    ]


def _met(designs: list[_Design], margins_db: list[float]) -> list[str]:
    judged = {"met": [db >= 0 for db in margins_db], "missed": [db < 0 for db in margins_db]}
    names = {how: [each.name for each, so in zip(designs, are, strict=True) if so] for how, are in judged.items()}
    parts = [how + f" by {', '.join(each)}" * (len(designs) > 1) for how, each in names.items() if each]
    return [f"The requirement is {', and '.join(parts)}."] * bool(parts)


def _on_skies(averages_jy: Reals, on_skies_jy: Reals) -> str:
    *others, last = (setting("sky", each) for each in SKY_BANDS_MHZ)
    moved = f"On the {', '.join(others)} and {last} skies, the averages move by {_span(on_skies_jy / averages_jy - 1)}"
    if averages_jy.size == 1 or np.ptp(averages_jy) < _ALIKE * averages_jy[0]:
        return f"{moved}."
    holds = (np.argsort(on_skies_jy, kind="stable") == np.argsort(averages_jy, kind="stable")).all()
    return f"{moved}, and the ranking {'holds' if holds else 'changes'}."


def _span(changes: Reals) -> str:
    return " to ".join(dict.fromkeys(change(each) for each in (changes.min(), changes.max())))


def _sidelobe_db(review: Review, band: Band) -> float:
    try:
        with progress.share(1, 1):
            return over_band(review, band.scenario).worst_db
    except InputError:
        return np.nan
