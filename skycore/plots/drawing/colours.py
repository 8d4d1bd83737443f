"""The palette, which suits colour-blind readers and a light page or a dark one, and the colour maps."""

from bokeh.palettes import Magma256, RdBu11, interp_palette

# What is on show has these three, after Okabe and Ito, and further lines differ in their dashes.
BLUE, ORANGE, GREY = "#2b87d1", "#e08a00", "#8a93a0"
BEARING = "#45aef5"
TRACK = "#3ecf8e"
MEASURED = "#7b68d9"
GUIDE_GREY = "#7a8593"
# Only pins have these, and none is near the three above.
PIN_COLOURS = ("#009e73", "#cc79a7", "#d62f4f", "#8a5a3c", "#7fb800", "#b03fd0", "#00c2cb", "#4f7a28")
# For a family of lines on a plot that shows no pins.
SERIES_COLOURS = (BLUE, ORANGE, *PIN_COLOURS)

PALETTES: dict[str, tuple[str, ...]] = {
    "magnitude": tuple(Magma256[16::2]),
    "signed": tuple(interp_palette(RdBu11, 121)),
    # For a score, where red is bad. Without the darkest ends, it reads on a dark page too.
    "score": tuple(interp_palette(RdBu11[-3:1:-1], 121)),
    # From faint to solid, so that it reads the same on a light page and a dark one.
    "density": tuple(f"{BLUE}{alpha:02x}" for alpha in range(63, 256, 6)),
}
