"""The plots of one antenna: its wires from above and from the side, and its impedance against frequency."""

from collections.abc import Sequence

import numpy as np

from skycore.antennas.wires.circuit import Line, Network
from skycore.antennas.wires.structure import Structure, groups, turned
from skycore.plots.dispatch import plot
from skycore.plots.drawing import guides
from skycore.plots.drawing.colours import BLUE, GREY, ORANGE, PIN_COLOURS, SERIES_COLOURS
from skycore.plots.drawing.elements import Dash, Plot, chart, dimension, dots, line, styled
from skycore.plots.drawing.scales import round_up
from skycore.results.wires import Wires
from skycore.saved.review import Pin
from skycore.scenarios.settled import alone
from skycore.support.constants import Complexes, Reals
from skycore.support.errors import InputError

_AXES = ("East", "North", "Up")
_FEED_COLOURS = {"X": BLUE, "Y": ORANGE}
_LINKS = {"Line": (Line, SERIES_COLOURS[2]), "Network": (Network, SERIES_COLOURS[3])}


def wire_plots(structure: Structure, azimuth_deg: float, written: Structure | None = None) -> dict[str, Plot]:
    """The side is the one from which more of the wire can be seen. The axes keep still, as for the `written` wires."""
    ends_m = turned(structure.ends_m, azimuth_deg)
    cube = _cube(written or structure, azimuth_deg, ends_m)
    written_m = turned((written or structure).ends_m, azimuth_deg)
    # Upright wires are as long from any side, so their spread counts too.
    east_m, north_m, _ = abs(np.diff(written_m, axis=1)).sum(axis=(0, 1)) + np.ptp(written_m, axis=(0, 1))
    side = ("From the south", 0) if east_m > 1.001 * north_m else ("From the east", 1)
    return {
        "wires-plan": _drawing("From above", structure, ends_m, cube, [0, 1]),
        "wires-side": _drawing(side[0], structure, ends_m, cube, [side[1], 2]),
    }


def _cube(structure: Structure, azimuth_deg: float, held_m: Reals) -> tuple[Reals, float]:
    """The middle and half the side of a cube round these wires, grown in steps until it holds those points too."""
    points_m, has_floor = turned(structure.ends_m, azimuth_deg).reshape(-1, 3), structure.ground is not None
    low_m, high_m = points_m.min(axis=0) * [1, 1, not has_floor], points_m.max(axis=0)
    middle_m, half_m = (low_m + high_m) / 2, 0.6 * max(2 * structure.radius_m, high_m[2] - low_m[2])
    while abs(held_m - middle_m).max() > half_m:
        half_m *= 1.4
    return middle_m, half_m


def _drawing(title: str, structure: Structure, ends_m: Reals, cube: tuple[Reals, float], axes: list[int]) -> Plot:
    (middle_m, half_m), has_floor = cube, structure.ground is not None
    x, y = (dimension(_AXES[axis], "m", *np.round(middle_m[axis] + [-half_m, half_m], 6).tolist()) for axis in axes)

    layers, left = [], np.full(len(ends_m), True)
    for (name, colour), feed in zip(_FEED_COLOURS.items(), structure.feeds, strict=False):
        own = structure.joined_to(feed) & left
        layers.append(line(x, y, *_strokes(ends_m[own][..., axes]), name, colour))
        left &= ~own
    if left.any():
        layers.append(line(x, y, *_strokes(ends_m[left][..., axes]), "Not fed", GREY))
    for name, links_m in _links_m(structure, ends_m).items():
        layers.append(line(x, y, *_strokes(links_m[..., axes]), name, _LINKS[name][1], "dashed"))
    feeds_m = ends_m[list(structure.feeds)].mean(axis=1)[:, axes]
    feeds = dots(
        x, y, feeds_m[:, 0], feeds_m[:, 1], "Feed", GREY, [f"{name} feed" for name in _FEED_COLOURS][: len(feeds_m)]
    )
    floor = guides.level(x, y, 0 if has_floor else None, "Ground") if axes[1] == 2 else ()
    return chart(title, *layers, styled(feeds, size=8, fill_alpha=1), floor, square=True)


def _links_m(structure: Structure, ends_m: Reals) -> dict[str, Reals]:
    """The ends of each kind that it has. An end on a far stub is put amid the segments that its circuit joins."""
    circuit = structure.circuit
    parts = [part for part in circuit.parts if isinstance(part, Line | Network)]
    if not parts:
        return {}
    pairs, taps_m = np.array([part.terminals for part in parts]), ends_m[list(circuit.taps)].mean(axis=1)
    tapped, loose = np.split(groups(pairs, len(taps_m) + circuit.loose), [len(taps_m)])
    amid_m = [taps_m[tapped == each].mean(axis=0) if each in tapped else np.full(3, np.nan) for each in loose]
    links_m = np.vstack([taps_m, *amid_m])[pairs]
    seen = np.ptp(links_m, axis=1).max(axis=1) > 0
    chosen = {name: seen & [isinstance(part, kind) for part in parts] for name, (kind, _) in _LINKS.items()}
    return {name: links_m[its] for name, its in chosen.items() if its.any()}


def _strokes(ends_m: Reals) -> tuple[Reals, Reals]:
    """The two coordinates of one line through all the segments, broken by NaN between them."""
    broken_m = np.pad(ends_m, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    return broken_m[..., 0].ravel(), broken_m[..., 1].ravel()


@plot.register
def impedance_plot(result: Wires, pins: Sequence[Pin] = ()) -> Plot:
    """Y is drawn only if it can be told from X."""
    frequencies_mhz, (x_ohm, *others_ohm) = result.frequencies_mhz, result.impedance_ohm.T
    curves: list[tuple[str, str, Reals, Complexes]] = [("", BLUE, frequencies_mhz, x_ohm)]
    if others_ohm and not np.allclose(x_ohm, others_ohm[0], rtol=0.02, atol=5, equal_nan=True):
        curves = [("X ", BLUE, frequencies_mhz, x_ohm), ("Y ", ORANGE, frequencies_mhz, others_ohm[0])]
    for pin in pins:
        try:
            if (antenna := alone(pin.scenario).antenna).has_wires:
                pinned_mhz, pinned_ohm = antenna.impedance_curve(pin.scenario.frequency_mhz)
                curves.append((f"{pin.name}, ", PIN_COLOURS[pin.colour], pinned_mhz, pinned_ohm[:, 0]))
        except InputError:  # the comparison table says why
            continue

    # The reactance of a small antenna runs off the chart, so that its resonance can be seen.
    all_ohm = np.nan_to_num(np.concatenate([each for *_, each in curves]))
    top_ohm = _next_up(max(all_ohm.real.max(), all_ohm.imag.max(), np.median(abs(all_ohm)), 1))
    bottom_ohm = -min(top_ohm, _next_up(max(-all_ohm.imag.min(), top_ohm / 10)))
    x = dimension("Frequency", "MHz", float(frequencies_mhz[0]), float(frequencies_mhz[-1]))
    y, lines = dimension("Impedance", "Ω", bottom_ohm, top_ohm), []
    for prefix, colour, at_mhz, impedance_ohm in curves:
        parts: tuple[tuple[str, Reals, Dash], ...] = (
            ("resistance", impedance_ohm.real, "solid"),
            ("reactance", impedance_ohm.imag, "dotdash"),
        )
        lines += [
            line(x, y, at_mhz, ohm, prefix + part if prefix else part.title(), colour, dash)
            for part, ohm, dash in parts
        ]
    now_mhz = result.scenario.frequency_mhz
    return chart("Impedance at the feed", *lines, guides.level(x, y, 0), guides.rule(x, y, now_mhz, f"{now_mhz:g} MHz"))


def _next_up(value: float) -> float:
    """A round number a little above it."""
    step = round_up(value) / 10
    return float(step * np.ceil(1.02 * value / step))
