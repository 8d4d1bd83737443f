"""The sky as seen lying on one's back: the zenith in the middle, north up and east on the left.

The distance from the middle is the zenith angle in degrees.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import holoviews as hv
import numpy as np

from skycore.numerics import quadrature
from skycore.numerics.geometry import along, azimuth_elevation_deg, celestial, horizontal
from skycore.physics.scene import power_pattern_m2
from skycore.plots.dispatch import plot
from skycore.plots.drawing import guides
from skycore.plots.drawing.colours import TRACK
from skycore.plots.drawing.elements import Plot, cells, chart, dimension
from skycore.plots.drawing.scales import centres, round_up
from skycore.protocols import Antenna, Sky
from skycore.results.pair import along_axis
from skycore.scenarios import tracks
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import alone
from skycore.stations.conditions import Conditions
from skycore.support.cache import cached
from skycore.support.constants import Reals, wavenumber_per_m
from skycore.support.errors import InputError

LAYERS = {"sky": "Sky", "pattern": "Pattern", "product": "Product"}
WEST, NORTH = dimension("Toward west", "°", -104, 104), dimension("Toward north", "°", -104, 104)
_PIXELS = 168


class Mark(NamedTuple):
    """A ringed place on the map. Its text is beside it, or above or below for a `rise` of ±1."""

    x: float
    y: float
    text: str = ""
    rise: int = 0


def to_map(directions: Reals) -> tuple[Reals, Reals]:
    azimuth_deg, elevation_deg = azimuth_elevation_deg(directions)
    east, north, _ = horizontal(azimuth_deg)
    return -east * (90 - elevation_deg), north * (90 - elevation_deg)


def from_map(x: Reals | float, y: Reals | float) -> tuple[Reals, Reals]:
    """The azimuth and elevation in degrees."""
    return np.degrees(np.arctan2(-x, y)) % 360, 90 - np.hypot(x, y)


@cached
def pixels(count: int) -> tuple[np.ndarray, Reals]:
    """Which of count × count pixels are above the horizon, and their directions."""
    azimuth_deg, elevation_deg = from_map(*np.meshgrid(centres(-90, 90, count), centres(-90, 90, count)))
    up = elevation_deg > 0
    return up, horizontal(azimuth_deg[up], elevation_deg[up])


@cache
def _graticule() -> guides.Layers:
    """Rings at 60° and 30° of elevation, the horizon, and the points of the compass."""
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 97))
    inner, horizon = np.concatenate([30 * circle, [np.nan], 60 * circle]), 90 * circle
    compass = ((0, 97, "N"), (-97, 0, "E"), (0, -97, "S"), (97, 0, "W"))
    return (
        guides.path(inner.real, inner.imag, alpha=0.45),
        guides.path(horizon.real, horizon.imag, width=2),
        guides.captions(*((*point, "center", 0, 0) for point in compass), bold=True),
    )


def sky_plot(
    title: str,
    values: Reals,
    count: int,
    z: hv.Dimension,
    marks: Sequence[Mark],
    bearing_deg: float | None = None,
    *,
    log: bool = False,
    palette: str = "magnitude",
    over: Sequence[Plot] = (),
) -> Plot:
    """`values` are for the directions of `pixels(count)`. Further layers, on `WEST` and `NORTH`, go `over` the map."""
    image, places = np.full((count, count), np.nan, np.float32), centres(-90, 90, count)
    image[pixels(count)[0]] = values
    layers = [cells(WEST, NORTH, z, places, places, image, log=log, palette=palette), *_graticule(), *over]
    if bearing_deg is not None:
        layers += guides.arrow(-87 * np.sin(np.radians(bearing_deg)), 87 * np.cos(np.radians(bearing_deg)))
    layers += guides.rings(WEST, NORTH, *(zip(*marks, strict=True) if marks else ((), (), ())))
    return chart(title, *layers, square=True, axes=False)


def track_of(scenario: Scenario) -> guides.Layers:
    """To go `over` a map: the target's track, and a ring where it is now. The scenario's site must be filled in."""
    found = tracks.track(scenario)
    if found is None:
        return ()
    now = to_map(found.now[:, None][:, : int(found.now[2] > 0)])
    state = "" if found.now[2] > 0 else " (now down)" if np.isfinite(found.directions).any() else " (never rises)"
    path = guides.path(*to_map(found.directions), TRACK, 1.5, label=f"Track of {found.name}{state}")
    return path, guides.target(*now)


def source_marks(scene: Conditions, label_deg: float = 30, image: tuple[Reals, int] | None = None) -> tuple[Mark, ...]:
    """A ring for each source, named unless a brighter one's name, `label_deg` long, would be in the way.

    With an `image`, as values and their count for `pixels`, brightness is as it shows there. Such a map holds still,
    so a name may also move above or below its ring.
    """

    def overlap(one: Mark, other: Mark) -> bool:
        apart_deg = one.x - other.x + (guides.side(WEST, one.x) - guides.side(WEST, other.x)) * label_deg / 2
        return abs(apart_deg) < 1.2 * label_deg and abs(one.y - other.y) < label_deg / 3

    sources, directions = scene.sources_above_horizon()
    levels = [source.flux_jy for source in sources]
    if image is not None:
        levels = image[0][(directions.T @ pixels(image[1])[1]).argmax(axis=1)].tolist()
    marks: list[Mark] = []
    for _, source, x, y in sorted(zip(levels, sources, *to_map(directions), strict=True), key=lambda each: -each[0]):
        mark = Mark(float(x), float(y), source.name)
        crowding = [other for other in marks if other.text and overlap(mark, other)]
        if image is not None and len(crowding) == 1 and not crowding[0].rise:
            marks.append(mark._replace(rise=1 if mark.y > crowding[0].y else -1))
        else:
            marks.append(Mark(mark.x, mark.y) if crowding else mark)
    return tuple(marks)


@cached
def levels_k(sky: Sky, frequency_mhz: float) -> tuple[float, float, float]:
    """The whole sky's faint level, mean and bright level. They hold a colour scale still as the sky turns."""
    index = np.arange(4000)
    everywhere = celestial(index * 137.50776, np.degrees(np.arcsin((2 * index + 1) / index.size - 1)))
    brightness_k = sky.brightness_k(everywhere, frequency_mhz)
    faint_k, bright_k = np.percentile(brightness_k, [1, 99.7])
    mean_k = max(float(brightness_k.mean()), 1e-30)
    return float(np.clip(faint_k, mean_k / 30, mean_k / 1.5)), mean_k, float(max(bright_k, mean_k * 1.5))


@cached
def _relative_pattern(antenna: Antenna, other: Antenna | None, frequency_mhz: float) -> Reals:
    """|P| over its peak on the map's pixels, from every third of them: a pattern is smooth."""
    from scipy.ndimage import map_coordinates

    count = _PIXELS // 3 + 1
    azimuth_deg, elevation_deg = from_map(*np.meshgrid(np.linspace(-90, 90, count), np.linspace(-90, 90, count)))
    directions = horizontal(azimuth_deg, np.maximum(elevation_deg, 0))
    own_m2 = power_pattern_m2(antenna, directions, frequency_mhz).real
    shown_m2 = own_m2 if other is None else abs(power_pattern_m2(antenna, directions, frequency_mhz, other))
    places = (np.argwhere(pixels(_PIXELS)[0]).T + 0.5) / 3
    return np.asarray(map_coordinates(shown_m2 / own_m2.max(), places, order=1))


@plot.register
def sky_map(scenario: Scenario, layer: str = "sky") -> Plot:
    if layer not in LAYERS:
        raise InputError(f"A sky map's layer is one of {', '.join(LAYERS)}, not {layer!r}.")
    scene, frequency_mhz = alone(scenario).scene, scenario.frequency_mhz
    faint_k, mean_k, bright_k = levels_k(scene.sky, frequency_mhz)
    values: Reals = np.ones(1)
    if layer != "sky":
        values = _relative_pattern(scene.antenna.pattern, alone(scenario).second_antenna, frequency_mhz)
    if layer != "pattern":
        values = values * scene.sky.brightness_k(scene.rotation @ pixels(_PIXELS)[1], frequency_mhz)
    title, *scale = {
        "sky": ("The sky, looking up", "Brightness", "K", faint_k, bright_k),
        "pattern": ("The antenna's pattern", "Power, of the peak", None, 0, 1),
        "product": ("The sky through the pattern", "Weighted brightness", "K", 0, min(bright_k, 3 * mean_k)),
    }[layer]
    marks, over = source_marks(scene), track_of(scenario)
    return sky_plot(title, values, _PIXELS, dimension(*scale), marks, scenario.axis_deg, log=layer == "sky", over=over)


def contribution_map(scenario: Scenario, separation_m: float) -> Plot:
    """Each direction's part in the correlation at one separation, in phase with the total.

    Neighbouring fringes cancel, so the integrand is smoothed over about one of them. What is left is the sky
    that makes the correlation: sources, edges, and the horizon along the baseline.
    """
    from scipy.ndimage import map_coordinates

    scene = alone(scenario).scene
    rule, terms = along_axis(
        scene, alone(scenario).second_antenna, scenario.axis_deg, max(scenario.max_separation_m, separation_m)
    )
    fringe_rad = wavenumber_per_m(scenario.frequency_mhz) * separation_m
    frame = quadrature.axes(scenario.axis_deg)
    coarse = quadrature.even_angles(_PIXELS)

    def angles(directions: Reals) -> Reals:
        u, v, w = (along(axis, directions) for axis in frame.T)
        return np.stack([np.arccos(np.clip(u, -1, 1)), np.arctan2(w, v)])

    def spread(fine: Reals, width_rad: Reals) -> Reals:
        """From fine angles to the coarse ones, conserving the sum."""
        weights = np.exp(-0.5 * np.minimum(((coarse[:, None] - fine) / width_rad) ** 2, 100))
        return np.asarray(weights / weights.sum(axis=0))

    def in_alpha(alpha: Reals) -> np.ndarray:
        fringe_width = np.minimum(3.5 / (fringe_rad * np.sin(alpha) + 1e-9), 1.5 / np.sqrt(fringe_rad + 1e-9))
        return np.asarray(spread(alpha, np.clip(fringe_width, 0.02, 0.15)) * np.exp(1j * fringe_rad * np.cos(alpha)))

    def in_chi(chi: Reals) -> Reals:
        return spread(chi, np.array(0.03)).T.astype(np.float32)

    source_alpha, source_chi = angles(terms.source_directions)
    parts_k = in_alpha(rule.alpha) @ (terms.on_nodes_k() @ in_chi(rule.chi))
    parts_k += (in_alpha(source_alpha) * terms.sources_k) @ in_chi(source_chi)
    in_phase_k = (parts_k * np.exp(-1j * np.angle(parts_k.sum()))).real
    per_steradian = in_phase_k / (np.maximum(np.sin(coarse), 0.1)[:, None] * (np.pi / _PIXELS) ** 2)
    values = map_coordinates(per_steradian, angles(pixels(_PIXELS)[1]) * _PIXELS / np.pi - 0.5, order=1, mode="nearest")
    limit = round_up(max(float(np.percentile(abs(values), 99.5)), 1e-30))
    z, title = dimension("Contribution", "K/sr", -limit, limit), f"What correlates at {separation_m:.4g} m"
    return sky_plot(
        title, values, _PIXELS, z, source_marks(scene), scenario.axis_deg, palette="signed", over=track_of(scenario)
    )
