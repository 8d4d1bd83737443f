"""Layers that help to read a chart and are not its data, so that its CSV leaves them out.

Each function gives a tuple of layers. With nothing to show they are empty, so that a chart keeps its build.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from skycore.plots.drawing import theme
from skycore.plots.drawing.colours import BEARING, GREY, GUIDE_GREY, TRACK
from skycore.plots.drawing.elements import GUIDE, tabled
from skycore.plots.drawing.scales import as_label, dimension
from skycore.plots.drawing.theme import Plot, styled

Layers = tuple[Plot, ...]
# A caption's x, y and text, the end of the text that is at that place, and its distance right and down in pixels.
Caption = tuple[float, float, str, str, float, float]

_X, _Y, _END = dimension("x"), dimension("y"), dimension("End")
_CAPTION = [dimension("Text"), dimension("Align"), dimension("Right", "px"), dimension("Down", "px")]


def _guide(kind: Any, kdims: list[Any], vdims: list[Any], *columns: ArrayLike, label: str = "", **options: Any) -> Plot:
    element = tabled(kind, kdims, vdims, *columns, group=GUIDE, label=as_label(label))
    return styled(element, apply_ranges=False, show_legend=bool(label), **options)


def path(xs: ArrayLike, ys: ArrayLike, colour: str = GREY, width: float = 1, alpha: float = 1, label: str = "") -> Plot:
    """One layer. A NaN breaks it, and a label puts it in the legend."""
    return _guide(hv.Curve, [_X], [_Y], xs, ys, label=label, color=colour, line_width=width, alpha=alpha)


def footnote(text: str) -> Plot:
    """One layer: words in the legend of a chart that stands alone. The page and the report have their own."""
    return path([np.nan], [np.nan], alpha=0, label=text)


@lru_cache(maxsize=256)
def captions(*each: Caption, colour: str = GUIDE_GREY, bold: bool = False) -> Plot:
    """One layer."""
    xs, ys, texts, aligns, rights, downs = zip(*each, strict=True) if each else [()] * 6
    words = (np.array(column, object) for column in ([as_label(text) for text in texts], aligns))
    look = {"text_color": colour, "text_font_size": "12px", "text_font_style": "bold" if bold else "normal"}
    return _guide(hv.Labels, [_X, _Y], _CAPTION, xs, ys, *words, rights, downs, **look, hooks=(theme.place_captions,))


def _holds(axis: hv.Dimension, at: float | None) -> bool:
    low, high = axis.range
    return at is not None and (low is None or low <= at) and (high is None or at <= high)


def _headed(x: hv.Dimension, y: hv.Dimension, at: float | None, text: str, row: int) -> Plot:
    """A caption at the top of the chart, on whichever side of `at` has room."""
    if at is None or not text or None in (*x.range, y.range[1]):
        return captions()
    near_edge = at > x.range[0] + 0.8 * (x.range[1] - x.range[0])
    return captions((at, y.range[1], text, *(("right", -5) if near_edge else ("left", 5)), 16 + 16 * row))


@lru_cache(maxsize=256)
def _span(kind: Any, *places: float) -> Plot:
    axis = _X if kind is hv.VLines else _Y
    return _guide(kind, [axis], [], np.array(places, float), color=GUIDE_GREY, line_dash="2 3", line_width=1)


def rule(x: hv.Dimension, y: hv.Dimension, at: float | None, text: str = "", row: int = 0) -> Layers:
    """An upright line. The text of a further one can go in a lower `row`."""
    if not _holds(x, at):
        return _span(hv.VLines), captions()
    return _span(hv.VLines, at), _headed(x, y, at, text, row)


def level(x: hv.Dimension, y: hv.Dimension, at: float | None, text: str = "") -> Layers:
    """A level line."""
    if not _holds(y, at):
        return _span(hv.HLines), captions()
    said = [(x.range[1], at, text, "right", -5, -9)] if text and x.range[1] is not None else []
    return _span(hv.HLines, at), captions(*said)


@lru_cache(maxsize=256)
def _strips(*ends: tuple[float, float]) -> Plot:
    starts, stops = np.array(ends, float).reshape(-1, 2).T
    return _guide(
        hv.VSpans, [_X, _END], [], starts, stops, color=GREY, fill_alpha=0.14, line_alpha=0, hooks=(theme.put_under,)
    )


def shade(x: hv.Dimension, y: hv.Dimension, start: float | None, end: float | None = None, text: str = "") -> Layers:
    """From `start` to `end`, or to the end of the axis."""
    end = x.range[1] if end is None else end
    if start is None or start >= end:
        return _strips(), captions()
    return _strips((start, end)), _headed(x, y, start, text, 1)


def side(x: hv.Dimension, at: float) -> int:
    """A ring's name is on its right, +1, unless it would run off the chart there."""
    low, high = x.range
    return -1 if at > low + 0.645 * (high - low) else 1


@lru_cache(maxsize=256)
def _rings(xs: tuple[float, ...], ys: tuple[float, ...]) -> Layers:
    return tuple(
        _guide(hv.Points, [_X, _Y], [], xs, ys, size=11, fill_color=None, line_color=colour, line_width=width)
        for colour, width in (("black", 3.5), ("white", 1.5))
    )


def rings(
    x: hv.Dimension,
    y: hv.Dimension,
    xs: Iterable[float],
    ys: Iterable[float],
    names: Sequence[str] | None = None,
    rises: Sequence[int] = (),
) -> Layers:
    """Rings that show on any colour, and any names: beside them, or above or below for a rise of ±1."""
    xs, ys = tuple(map(float, xs)), tuple(map(float, ys))
    if names is None:
        return _rings(xs, ys)
    said = [
        (at, up, name, "center", 0, -16 * rise)
        if rise
        else (at, up, name, "left" if side(x, at) > 0 else "right", 9 * side(x, at), 0)
        for at, up, name, rise in zip(xs, ys, names, rises or [0] * len(xs), strict=True)
        if name
    ]
    return *_rings(xs, ys), captions(*said, colour="white")


def target(xs: ArrayLike, ys: ArrayLike) -> Plot:
    """One layer: a ring that is wider than a source's, in the colour of a track."""
    return _guide(hv.Points, [_X, _Y], [], xs, ys, size=19, fill_color=None, line_color=TRACK, line_width=2)


@lru_cache(maxsize=256)
def arrow(x_tip: float, y_tip: float, label: str = "Baseline axis") -> Layers:
    """Through the origin of a square chart, from as far on the other side."""
    tip = complex(x_tip, y_tip)
    points = tip * np.array([-1, 1, 0.935 + 0.03j, 0.935 - 0.03j, 1, 0.935 + 0.012j, 0.935 - 0.012j, 1])
    return (path(points.real, points.imag, BEARING, 1.5, label=label),)
