"""What a HoloViews plot says of itself: its title, axes, legend, colour bar and data.

The page and the report set the title, legend and colour bar in HTML around the figure, where they cover no data.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from skycore.plots.drawing.colours import BLUE
from skycore.plots.drawing.elements import DASHES, GUIDE
from skycore.plots.drawing.scales import as_written, short, ticks
from skycore.plots.drawing.theme import NAMED, Plot, options_of

_DASH_NAMES = {pattern: name for name, pattern in DASHES.items()}


class Key(NamedTuple):
    """An entry of a legend. Its `style` is a line's dash, `dot` or `patch`."""

    label: str
    colour: str
    style: str


class ColourBar(NamedTuple):
    """`stops` are for a CSS gradient, and each tick is its place in per cent and its text."""

    label: str
    stops: str
    ticks: tuple[tuple[float, str], ...]


def layers(plot: Plot) -> list[Plot]:
    return list(plot.data.values()) if isinstance(plot, hv.Overlay) else [plot]


def data_layers(plot: Plot) -> list[Plot]:
    return [layer for layer in layers(plot) if layer.group != GUIDE and not isinstance(layer, hv.Annotation)]


def title(plot: Plot) -> str:
    return as_written(plot.label)


def is_square(plot: Plot) -> bool:
    return "data_aspect" in options_of(plot)


def axes(plot: Plot) -> tuple[hv.Dimension, hv.Dimension]:
    first = layers(plot)[0]
    x, y, *_ = first.kdims + first.vdims
    return x, y


def limits(plot: Plot, index: int) -> tuple[float, float]:
    """The ends of the x axis, 0, or the y axis, 1: its dimension's range, or else the data's."""
    low, high = axes(plot)[index].range
    if low is None or high is None:
        found = np.array([layer.range(index) for layer in data_layers(plot) if len(layer)] or [(0, 1)], float)
        low, high = np.nanmin(found) if low is None else low, np.nanmax(found) if high is None else high
    return (float(low), float(high)) if low < high else (float(low) - 0.5, float(low) + 0.5)


def legend(plot: Plot, *, footnotes: bool = False) -> tuple[Key, ...]:
    """A footnote is an unseen layer's label, which only paper shows."""
    keys = []
    for index, layer in enumerate(layers(plot)):
        options = options_of(layer)
        if layer.label and options.get("alpha") == 0:
            keys += [Key(as_written(layer.label), BLUE, "none")] * footnotes
        elif layer.label and options.get("show_legend", True):
            colour, dash = options.get("color", options.get("line_color", BLUE)), options.get("line_dash", "solid")
            style = dash if isinstance(dash, str) else _DASH_NAMES.get(tuple(dash), "dashed")
            if isinstance(layer, hv.Area | hv.Bars | hv.Points | hv.Scatter):
                style = "dot" if isinstance(layer, hv.Points | hv.Scatter) else "patch"
            if isinstance(colour, hv.Cycle):
                colour = colour.values[index % len(colour.values)]
            keys.append(Key(as_written(layer.label), colour, style))
    return tuple(dict.fromkeys(keys))


def colour_scale(layer: Plot) -> tuple[hv.Dimension, float, float] | None:
    """The dimension that colours a layer, and the ends of its scale."""
    options = options_of(layer)
    if "cmap" not in options:
        return None
    z = layer.get_dimension(options["color"]) if "color" in options else layer.vdims[0]
    low, high = layer.range(z) if None in z.range else z.range
    return (z, low, high) if low < high else (z, low, low + 1) if np.isfinite(low) else (z, 1, 10)


def colour_bar(plot: Plot) -> ColourBar | None:
    for layer in layers(plot):
        options = options_of(layer)
        if options.get("colorbar") and (scale := colour_scale(layer)):
            z, low, high = scale
            return _bar(as_written(z.pprint_label), low, high, options.get("cnorm") == "log", tuple(options["cmap"]))
    return None


@lru_cache(maxsize=256)
def _bar(label: str, low: float, high: float, log: bool, palette: tuple[str, ...]) -> ColourBar:
    values, to_bar = ticks(low, high, log), np.log if log else np.asarray
    places = 100 * (to_bar(values) - to_bar(low)) / (to_bar(high) - to_bar(low))
    stops = ", ".join(palette[index] for index in np.linspace(0, len(palette) - 1, 13).astype(int))
    return ColourBar(label, stops, tuple(zip(places.round(1).tolist(), map(short, values), strict=True)))


def table(plot: Plot) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The data as a header and rows: a column for each dimension that has a value, and the cells that are not clear."""
    parts = []
    for layer in data_layers(plot):
        columns = {as_written(each.pprint_label): layer.dimension_values(each) for each in layer.dimensions()}
        is_map = isinstance(layer, hv.Image | hv.QuadMesh)
        if is_map:
            x, y, z, *_ = columns.values()
            order = np.lexsort((x, y))
            columns = {name: values[order[np.isfinite(z[order])]] for name, values in columns.items()}
        for each, marked in zip(axes(plot), ("xticks", "yticks"), strict=True):
            names, label = dict(options_of(plot).get(marked, ())), as_written(each.pprint_label)
            if each.name.startswith(NAMED) and label in columns:
                columns[label] = np.array([as_written(names.get(at, f"{at:g}")) for at in columns[label]], object)
        parts.append((as_written(layer.label) or ("map" if is_map else title(plot)), columns))
    filled = (name for _, columns in parts for name, values in columns.items() if _has_any(values))
    header = list(dict.fromkeys(filled))

    def rows() -> Iterator[tuple[Any, ...]]:
        for series, columns in parts:
            blank = [""] * len(next(iter(columns.values())))
            yield from ((series, *row) for row in zip(*(columns.get(name, blank) for name in header), strict=True))

    return ["series", *header], rows()


def _has_any(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).any()) if values.dtype.kind == "f" else any(each != "" for each in values)
