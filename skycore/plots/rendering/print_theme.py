"""The theme for Matplotlib: the options for Bokeh in its own words, and the hooks that finish a figure."""

import textwrap
import unicodedata
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
from matplotlib import ticker, transforms
from matplotlib.lines import Line2D

from skycore.plots.drawing import theme
from skycore.plots.drawing.colours import BLUE
from skycore.plots.drawing.scales import short, ticks
from skycore.plots.drawing.theme import LOCK, Plot, options_of
from skycore.plots.rendering import contents

_POINTS_PER_PIXEL = 0.68
_SHARED = ("logx", "logy", "xaxis", "yaxis", "xticks", "yticks", "title", "padding", "apply_ranges", "show_legend")
_KEYS: dict[str, dict[str, Any]] = {
    **{style: {"linestyle": style} for style in ("solid", "dashed", "dotted", "none")},
    "dotdash": {"linestyle": "dashdot"},
    "patch": {"linewidth": 6, "alpha": 0.6, "solid_capstyle": "butt"},
    "dot": {"linestyle": "none", "marker": "o", "markersize": 5},
}


def for_matplotlib(plot: Plot) -> Plot:
    """A copy that looks the same with either of HoloViews' back ends."""
    with LOCK:
        for kind, hook in ((hv.Element, _finish_layer), (hv.Overlay, _finish_chart)):
            plot = plot.map(
                lambda each, hook=hook: each.opts(backend="matplotlib", clone=True, hooks=[hook], **_translated(each)),
                kind,
            )
    return plot


def _translated(plot: Plot) -> dict[str, Any]:
    given = options_of(plot)
    options = {name: given[name] for name in _SHARED if name in given}
    options |= {name: list(options[name]) for name in ("xticks", "yticks") if name in options}
    if "frame_width" in given:
        options |= {"aspect": "equal" if "data_aspect" in given else "square", "fig_inches": 5, "show_frame": False}
    if "cmap" in given:
        options |= {"cmap": list(given["cmap"]), "cnorm": given.get("cnorm", "linear")}
        options["clipping_colors"] = {"NaN": "transparent"}
    options["axiswise"] = True
    if isinstance(plot, hv.Overlay):
        return options
    known = hv.Store.options("matplotlib")[type(plot).__name__].groups["style"].allowed_keywords
    return options | {name: value for name, value in _look(plot, given).items() if name in known}


def _look(layer: Plot, given: Mapping[str, Any]) -> dict[str, Any]:
    colour, width = given.get("color", given.get("line_color")), given.get("line_width", 1.8) * _POINTS_PER_PIXEL
    alpha = given.get("fill_alpha", given.get("alpha", given.get("line_alpha", 1)))
    if isinstance(layer, hv.Image | hv.QuadMesh):
        return {}
    if isinstance(layer, hv.Labels | hv.Text):
        bold = given.get("text_font_style") == "bold"
        size = {"size" if isinstance(layer, hv.Labels) else "fontsize": 8}
        return {"color": given.get("text_color", "black"), "weight": "bold" if bold else "normal", **size}
    if isinstance(layer, hv.Points | hv.Scatter):
        edge, is_hollow = given.get("line_color"), given.get("fill_color", "") is None
        face = {"facecolors": "none"} if is_hollow else {"color": colour} if colour else {}
        outline = {"edgecolors": edge, "linewidth": width} if edge else {"linewidth": 0}
        return {"s": (max(given.get("size", 4), 2.6) * _POINTS_PER_PIXEL) ** 2, "alpha": alpha, **face, **outline}
    coloured = {"color": colour} if colour else {}
    if isinstance(layer, hv.VSpans | hv.HSpans | hv.VSpan | hv.HSpan):  # HoloViews' defaults set both colours
        return {"alpha": alpha, "linewidth": 0, "color": colour or BLUE, "facecolor": None}
    if isinstance(layer, hv.Area | hv.Bars | hv.Polygons):
        fill = coloured if isinstance(layer, hv.Bars) else {"facecolor": colour or BLUE}
        return {"alpha": alpha, "edgecolor": "none", **fill}
    dash = given.get("line_dash", "solid")
    if not str(dash).isalpha():
        lengths_px = dash.split() if isinstance(dash, str) else dash
        dash = (0, tuple(float(each) * _POINTS_PER_PIXEL / width for each in lengths_px))
    return {"alpha": alpha, "linewidth": width, "linestyle": "dashdot" if dash == "dotdash" else dash, **coloured}


def _finish_layer(plot: Any, layer: Plot) -> None:
    axes, artist, options = plot.handles["axis"], plot.handles.get("artist"), options_of(layer)
    if isinstance(layer, hv.Points | hv.QuadMesh) and len(layer) > 2000:
        artist.set_rasterized(True)
    if isinstance(layer, hv.Bars) and "bar_width" in options:  # HoloViews would fill the whole step with each
        for bar in (each for group in artist for each in group):
            bar.set(x=bar.get_center()[0] - options["bar_width"] / 2, width=options["bar_width"])
    if theme.place_captions in options.get("hooks", ()):
        for text, align, right_px, down_px in zip(
            artist, layer["align"], layer["right_px"], layer["down_px"], strict=True
        ):
            offset = {"x": right_px * _POINTS_PER_PIXEL, "y": -down_px * _POINTS_PER_PIXEL, "units": "points"}
            text.set(ha=align, transform=transforms.offset_copy(axes.transData, axes.figure, **offset), in_layout=False)
            if options["text_color"] == "white":
                text.set_bbox({"boxstyle": "round,pad=0.15", "facecolor": "black", "alpha": 0.5, "linewidth": 0})
    if options.get("colorbar") and (scale := contents.colour_scale(layer)) and "bar" not in plot.handles:
        # HoloViews' own bar stands outside the figure's layout, and stays in a table of the class for ever.
        z, low, high = scale
        artist.set_clim(low, high)
        plot.handles["bar"] = bar = axes.figure.colorbar(artist, ax=axes, shrink=0.85, aspect=30)
        values = ticks(low, high, options.get("cnorm") == "log")
        bar.set_ticks([min(max(value, low), high) for value in values], labels=map(short, values), fontsize=9)
        bar.set_label(textwrap.fill(z.pprint_label, 48), parse_math=False)
        bar.minorticks_off()
        bar.outline.set_visible(False)


def _finish_chart(plot: Any, overlay: Plot) -> None:
    """Text may be a user's, so none of it is read as mathematics, and what is long is wrapped."""
    axes, options = plot.handles["axis"], options_of(overlay)
    inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols if axes.get_gridspec() else 5
    width = int(10 * inches) - 10
    axes.set_title("")
    axes.set_title(_wrapped(overlay.label, width), loc="left", fontsize=11)
    axes.tick_params(labelsize=9)
    axes.grid(False)
    if not any(isinstance(layer, hv.Image | hv.QuadMesh) for layer in overlay):
        axes.grid(color="0.92", linewidth=0.6)
    for index, (name, axis) in enumerate((("x", axes.xaxis), ("y", axes.yaxis))):
        axis.label.set(
            text=textwrap.fill(contents.axes(overlay)[index].pprint_label, 48 if index else width), fontsize=10
        )
        axis.set_zorder(-1)
        if options.get(f"log{name}") and f"{name}ticks" not in options:
            values = ticks(*contents.limits(overlay, index), log=True)
            axis.set_major_locator(ticker.FixedLocator(values))
            axis.set_major_formatter(lambda value, _: short(value))
            axis.set_minor_locator(ticker.NullLocator())
    if "xaxis" in options:
        axes.set_axis_off()
    if wavelength_m := theme.wavelength_of(overlay):
        above = axes.secondary_xaxis("top", functions=(lambda m: m / wavelength_m, lambda n: n * wavelength_m))
        above.set_xlabel(f"{contents.axes(overlay)[0].label} (wavelengths)", fontsize=10)
        above.tick_params(labelsize=9)
    _place_legend(plot, contents.legend(overlay, footnotes=True), width)
    texts = [axes.xaxis.label, axes.yaxis.label, *axes.texts, *axes.get_xticklabels(), *axes.get_yticklabels()]
    for text in (*texts, *(each for each in axes.get_children() if hasattr(each, "set_parse_math"))):
        text.set_parse_math(False)


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _wrapped(text: str, columns: int) -> str:
    return textwrap.fill(text, max(columns * len(text) // _columns(text), 1)) if text else ""


def _place_legend(plot: Any, keys: tuple[contents.Key, ...], width: int) -> None:
    """The screen's own, as HoloViews leaves bars and areas out. It goes below the axes, where it covers nothing."""
    axes = plot.handles["axis"]
    if axes.get_legend():
        axes.get_legend().remove()
    if keys:
        labels = [_wrapped(key.label, width) for key in keys]
        columns = max(1, min(4, (width + 30) // (max(_columns(key.label) for key in keys) + 8)))
        below = transforms.offset_copy(axes.transAxes, axes.figure, y=-32 if axes.axison else 0, units="points")
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        marks = [Line2D([], [], color=key.colour, **_KEYS[key.style]) for key in keys]
        legend = axes.legend(marks, labels, ncols=columns, frameon=False, fontsize=8, **place)
        plot.handles.update(legend=legend, bbox_extra_artists=[legend])
        for text in legend.get_texts():
            text.set_parse_math(False)
