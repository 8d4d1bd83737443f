"""The plot of `sefd_map`'s result, whose pointings can be any at all."""

import numpy as np

from skycore.plots.dispatch import plot
from skycore.plots.drawing.elements import Plot, cells, chart, coloured_dots, dimension, line
from skycore.plots.drawing.scales import log_dimension
from skycore.plots.station import STYLES
from skycore.results.sefd_map import SefdMap
from skycore.results.sensitivity import WAYS
from skycore.support.errors import InputError, quoted


@plot.register
def sefd_map_plot(result: SefdMap, way: str = "phased") -> Plot:
    """A cut as lines of every way; a grid as a map of one way; any other pointings as dots."""
    if way not in WAYS:
        raise InputError(f"The way must be one of {', '.join(WAYS)}, not {quoted(way)}.")
    if not result.azimuth_deg.size:
        raise InputError("This result has no pointings to plot; give sefd_map some.")
    angles_deg = result.azimuth_deg.ravel(), result.elevation_deg.ravel()
    (azimuths_deg, columns), (elevations_deg, rows) = (np.unique(each, return_inverse=True) for each in angles_deg)
    axes = dimension("Azimuth", "°"), dimension("Elevation", "°")
    if (azimuths_deg.size == 1) != (elevations_deg.size == 1):
        along = int(azimuths_deg.size == 1)
        order, y = np.argsort(angles_deg[along]), log_dimension("SEFD", "Jy", *result.values())
        lines = [
            line(axes[along], y, angles_deg[along][order], jansky.ravel()[order], WAYS[name], *STYLES[name])
            for name, jansky in result.items()
        ]
        return chart(f"SEFD at {axes[1 - along].label.lower()} {angles_deg[1 - along][0]:g}°", *lines, logy=True)
    values_jy = result[way].ravel()
    z = log_dimension("SEFD", "Jy", values_jy)
    if 1 < azimuths_deg.size * elevations_deg.size <= values_jy.size:
        grid_jy = np.full((elevations_deg.size, azimuths_deg.size), np.nan)
        grid_jy[rows, columns] = values_jy
        return chart(WAYS[way], cells(*axes, z, azimuths_deg, elevations_deg, grid_jy, log=True))
    names = [f"{azimuth:g}°, {elevation:g}°" for azimuth, elevation in zip(*angles_deg, strict=True)]
    around = dimension("Azimuth", "°", min(azimuths_deg[0], 0), 360), dimension("Elevation", "°", 0, 92)
    return chart(WAYS[way], coloured_dots(*around, z, *angles_deg, values_jy, names, log=True))
