"""The plots of a station's beam: over the sky, times the sky, and along a cut."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from skycore.design.observing.beam_band import BeamOverBand
from skycore.numerics.geometry import horizontal
from skycore.physics.response import response
from skycore.plots.dispatch import plot
from skycore.plots.drawing import guides
from skycore.plots.drawing.colours import GREY
from skycore.plots.drawing.elements import Plot, chart, dimension, line
from skycore.plots.drawing.scales import round_up
from skycore.plots.sky import Mark, levels_k, pixels, sky_plot, to_map, track_of
from skycore.plots.station import STYLES, by_scenario, landmarks, per_pin
from skycore.results.beam import BEAM_WAYS, CUTS, Beam, Pattern, phased_pattern, way_named
from skycore.saved.review import Pin
from skycore.scenarios import tracks
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.support.constants import Reals
from skycore.support.errors import InputError, quoted

_FLOOR_DB = -40
_PIXELS = (120, 180, 240, 360)
_MOST_MARKED = 12
_CLEAR_COSINE = np.cos(np.radians(15))
_LEAST_NAMED_SHARE = 0.01


def plots(result: Beam, way: str = "phased", cut: str = "elevation", pins: Sequence[Pin] = ()) -> dict[str, Plot]:
    pattern, scenario = result.pattern(way), result.scenario
    # Two pixels to the narrower of the main lobe's widths, where that can be afforded.
    count = next((each for each in _PIXELS if 360 / each <= min(pattern.widths_deg.values())), _PIXELS[-1])
    directions = pixels(count)[1]
    power, name = pattern.power(directions), BEAM_WAYS[way_named(way)]
    coarse = " (finer than its pixels)" * (180 / count > min(pattern.widths_deg.values()))
    z = dimension("Power, of that at the pointing", "dB", _FLOOR_DB, 0)
    beam = sky_plot(f"{name} beam{coarse}", _decibels(power), count, z, _lobe_marks(pattern), over=track_of(scenario))

    (marks, over), shares = landmarks(scenario, result.scene), result.source_shares(way)
    named = [
        mark._replace(text=f"{mark.text} {shares[mark.text]:.0%}")
        if shares.get(mark.text, 0) >= _LEAST_NAMED_SHARE
        else mark
        for mark in marks
    ]
    top_k = round_up(levels_k(result.scene.sky, scenario.frequency_mhz)[1])
    z, weighted_k = dimension("Weighted brightness", "K", top_k / 1e4, top_k), power * result.brightness_k(directions)
    noise = sky_plot(
        "The beam times the sky", np.maximum(weighted_k, top_k / 1e9), count, z, named, log=True, over=over
    )
    return {"beam": beam, "beam-sky": noise, "beam-cut": cut_plot(result, cut, pins)}


@plot.register
def beam_plot(result: Beam, way: str = "phased", cut: str = "elevation", show: str | None = None) -> Plot:
    """All three side by side, or with `show` the `map`, the beam times the `sky`, or the `cut` alone."""
    drawn = dict(zip(("map", "sky", "cut"), plots(result, way, cut).values(), strict=True))
    if show is not None and show not in drawn:
        raise InputError(f"A beam's plots are map, sky and cut, not {quoted(show)}.")
    return drawn[show] if show else hv.Layout(list(drawn.values())).cols(3)


def cut_plot(result: Beam, cut: str, pins: Sequence[Pin] = ()) -> Plot:
    if cut not in CUTS:
        raise InputError(f"A beam's cut is {' or '.join(CUTS)}, not {quoted(cut)}.")
    # Some ten points to each lobe, but for the very widest stations.
    count = int(np.clip(2 ** np.ceil(np.log2(1500 / result.phased.widths_deg[cut])), 256, 4096))
    offsets_deg = np.linspace(-90, 90, count + 1)
    lines = [(result.pattern(way).cut(cut, offsets_deg), label, *STYLES[way]) for way, label in BEAM_WAYS.items()]
    if (tile := result.tile) is not None and len(result.layout) > 1:
        lines.append((tile.cut(cut, offsets_deg), "One tile", GREY, "dashed"))
    pinned = per_pin(pins, _phased_cut, result.sensitivity.polarisation, cut, count)
    lines += [(power, f"{name}, phased", colour, "solid") for name, colour, power in pinned]
    top_db = 5 * np.ceil(max(np.nanmax(_decibels(each[0])) for each in lines) / 5 + 0.2)
    way = "toward the zenith" if cut == "elevation" else "across"
    if result.phased.elevation_deg == 90:
        way = f"to azimuth {(result.phased.azimuth_deg + (180 if cut == 'elevation' else 90)) % 360:.0f}"
    x, y = dimension(f"Offset {way}", "°", -90, 90), dimension("Power", "dB", _FLOOR_DB - 10, top_db)
    return chart(
        "A cut",
        *(line(x, y, offsets_deg, _decibels(each[0]), *each[1:]) for each in lines),
        guides.level(x, y, -10 * np.log10(2), "half power"),
    )


def over_band_plots(designs: Sequence[tuple[str, str, BeamOverBand]]) -> tuple[Plot, Plot]:
    """The peak sidelobe and the width of each design, given with its name and colour. The first is drawn on top."""
    frequency_mhz, found = designs[0][2].frequency_mhz, [each for *_, each in designs]
    lowest_db = np.fmin.reduce([-10, *(level_db for each in found for level_db in each.peak_sidelobe_db)])
    highest_db = np.fmax.reduce([0, *(each.worst_db for each in found)])
    x = dimension("Frequency", "MHz", *frequency_mhz[[0, -1]])
    level = dimension("Peak sidelobe", "dB", 5 * np.floor(lowest_db / 5 - 0.1), np.ceil(highest_db + 0.5))
    width = dimension("Half-power width", "°", 0, round_up(1.02 * float(np.nanmax([each.width_deg for each in found]))))

    def by_frequency(y: hv.Dimension, figure: str) -> Plot:
        lines = (line(x, y, frequency_mhz, getattr(each, figure), name, colour) for name, colour, each in designs[::-1])
        return chart(f"{y.label} across the band", *lines)

    return by_frequency(level, "peak_sidelobe_db"), by_frequency(width, "width_deg")


@by_scenario
def _phased_cut(scenario: Scenario, polarisation: str, cut: str, count: int) -> Reals:
    settled = Settled(scenario)
    hardware = response(settled.station, scenario.frequency_mhz, polarisation, settled.tile_pointing)
    return phased_pattern(hardware, *tracks.pointing_deg(settled.scenario)).cut(cut, np.linspace(-90, 90, count + 1))


def _lobe_marks(pattern: Pattern) -> list[Mark]:
    """The strongest grating lobes, or else the peak sidelobe. The first is named."""
    lobes, name = pattern.grating_lobes[:_MOST_MARKED], "Grating"
    # One beside the main lobe is plain enough, and its ring would hide both.
    if not lobes and (peak := pattern.peak_sidelobe) and horizontal(*peak[:2]) @ pattern.axes[0] < _CLEAR_COSINE:
        lobes, name = (peak,), "Sidelobe"
    places = (map(float, to_map(horizontal(lobe.azimuth_deg, lobe.elevation_deg))) for lobe in lobes)
    return [Mark(x, y, "" if index else name) for index, (x, y) in enumerate(places)]


def _decibels(power: Reals) -> Reals:
    return np.asarray(10 * np.log10(np.maximum(power, 1e-9)))
