"""A station's beam and size in words and figures."""

import math
from collections.abc import Sequence

from skycore.design.observing.beam_band import BeamOverBand
from skycore.layouts.layout import Layout
from skycore.report.words.figures import Figure, rounded
from skycore.results.beam import BEAM_WAYS, Beam, Lobe
from skycore.results.sensitivity import share
from skycore.scenarios.tracks import toward
from skycore.support.display import counted


def decibels(value_db: float) -> str:
    return "none" if math.isnan(value_db) else f"{round(value_db, 1) + 0:.1f}".replace("-", "−")


def size_figure(station: Layout, filling: float | None) -> Figure:
    far = int(station.outriggers.sum())
    label = "Diameter" + f", without {counted(far, 'outrigger')}" * bool(far)
    detail = [] if filling is None else [f"filling factor {rounded(filling, 2)}"]
    detail += [f"{rounded(station.least_spacing_m)} m apart"] if len(station) > 1 else []
    return Figure(label, rounded(station.extent_m), "m", ", ".join(detail))


def beam_figures(result: Beam, way: str) -> list[Figure]:
    pattern = result.pattern(way)
    widths, lobe, grating = pattern.widths_deg, pattern.peak_sidelobe, pattern.grating_lobes
    strongest = f"up to {decibels(grating[0].level_db)} dB" if grating else "above the horizon"
    return [
        Figure(
            "Half-power width",
            f"{rounded(pattern.width_deg)}°",
            "",
            f"{rounded(widths['elevation'])}° in elevation, {rounded(widths['across'])}° across",
        ),
        Figure("Peak sidelobe", decibels(pattern.peak_sidelobe_db), *(("dB", where(lobe)) if lobe else ())),
        Figure("Grating lobes", f"{len(grating):,}" if grating else "none", "", strongest),
        size_figure(result.layout, result.filling_factor),
    ]


def beam_verdict(result: Beam, way: str) -> str:
    """Where the beam's sky noise comes in."""
    name, most = next(iter(result.source_shares(way).items()), ("", 0))
    source = f"; {name} alone makes {share(most)}" if most >= 0.02 else ""
    main = result.main_lobe_share(way)
    return f"The main lobe takes in {share(main)} of the sky noise, and the other lobes {share(1 - main)}{source}."


def beam_rows(result: Beam) -> list[list[str]]:
    patterns = [result.pattern(way) for way in BEAM_WAYS]
    return [
        ["", *BEAM_WAYS.values()],
        ["Half-power width (°)", *(rounded(each.width_deg) for each in patterns)],
        ["  in elevation", *(rounded(each.widths_deg["elevation"]) for each in patterns)],
        ["  across", *(rounded(each.widths_deg["across"]) for each in patterns)],
        ["Peak sidelobe (dB)", *(decibels(each.peak_sidelobe_db) for each in patterns)],
        ["Grating lobes", *(f"{len(each.grating_lobes):,}" for each in patterns)],
        ["Sky noise in the main lobe", *(share(result.main_lobe_share(way)) for way in BEAM_WAYS)],
    ]


def over_band_line(found: BeamOverBand) -> str:
    aimed = toward(found.scenario) + f" at transit, {found.pointing_deg[1]:.0f}° up" * bool(found.scenario.target)
    return f"The phased beam {aimed}, without coupling. Its sidelobe is the worse of X's and Y's."


def over_band_verdict(designs: Sequence[tuple[str, BeamOverBand]]) -> str:
    """Of one design, its width too. Of several, the best and the worst."""

    def level(found: BeamOverBand) -> str:
        return "none" if math.isnan(found.worst_db) else f"{decibels(found.worst_db)} dB"

    def grating(found: BeamOverBand) -> str:
        return f", with grating lobes from {found.grating_from_mhz:.0f} MHz" if found.grating_from_mhz else ""

    def covered(found: BeamOverBand) -> str:
        return "{:.4g} to {:.4g} MHz".format(*found.frequency_mhz[list(found.ends)])

    def judged(name: str, found: BeamOverBand) -> str:
        elsewhere = f" (from {covered(found)})" * (covered(found) != covered(own))
        return f"{level(found)} for {name}{elsewhere}{grating(found)}"

    own = designs[0][1]
    first, last = own.ends
    span = (
        f"From {covered(own)}" if first < last else f"At {own.frequency_mhz[first]:.4g} MHz, all that can be computed,"
    )
    if len(designs) == 1:
        low, high = map(rounded, own.width_deg[[first, last]])
        widths = f"is {low}°" + " at both ends" * (first < last) if low == high else f"goes from {low}° to {high}°"
        lobes = "it has no sidelobe" if math.isnan(own.worst_db) else f"its worst sidelobe is {level(own)}"
        return f"{span} the beam's width {widths}, and {lobes}{grating(own)}."
    ranked = sorted(designs, key=lambda each: -math.inf if math.isnan(each[1].worst_db) else each[1].worst_db)
    best, worst = judged(*ranked[0]), judged(*ranked[-1])
    return f"{span} the worst sidelobe is {best}, and {worst}."


def where(lobe: Lobe) -> str:
    return f"at azimuth {round(lobe.azimuth_deg) % 360}°, elevation {lobe.elevation_deg:.0f}°"
