"""A station's sensitivity against frequency, against sky time and over both; and an observation's noise."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np

from skycore.design.observing.band import Band
from skycore.design.observing.band_setup import SHOWN, Bands
from skycore.design.observing.beside import Beside
from skycore.design.observing.observation import Observation
from skycore.design.requirements.bundled import given_requirement
from skycore.design.requirements.requirement import Requirement
from skycore.plots.dispatch import plot
from skycore.plots.drawing import guides
from skycore.plots.drawing.colours import BLUE, GREY, MEASURED, ORANGE, PIN_COLOURS
from skycore.plots.drawing.elements import GUIDE, Dash, Plot, area, cells, chart, dimension, line, styled, tabled
from skycore.plots.drawing.scales import edges, log_dimension
from skycore.results.phased import JY_PER_K_PER_M2
from skycore.results.sensitivity import NOISES
from skycore.saved.pins import CURRENT_NAME
from skycore.saved.review import Pin
from skycore.scenarios.clock import sidereal_time_hours
from skycore.scenarios.scenario import Scenario
from skycore.support.constants import Reals
from skycore.support.errors import InputError, quoted

_TIME = dimension("Sky time", "h", 0, 24)
_HOURS = tuple((hours, str(hours)) for hours in range(0, 25, 4))
# An observation's noise grows without limit as its target sets.
_MOST_NOISE_RATIO = 30
# The sky's noises have one colour, and the station's own another.
_NOISE_LOOKS: dict[str, tuple[str, Dash]] = {
    "diffuse": (BLUE, "solid"),
    "sources": (BLUE, "dotted"),
    "ground": (ORANGE, "dotted"),
    "receiver": (ORANGE, "solid"),
}
# The budget's axis does not stretch for a part that is less of the SEFD than this.
_LEAST_SHARE = 0.01


def plots(
    bands: Bands,
    now: Scenario,
    shown: str = "sefd",
    requirement: Requirement | None = None,
    beside: Beside | None = None,
) -> dict[str, Plot]:
    """`now` is the scenario whose frequency and sky time are marked."""
    return {
        "band-frequency": frequency_plot(bands, now, shown, requirement, beside),
        "band-time": time_plot(bands, now, shown),
        "band-budget": budget_plot(bands.current, now),
        "band-map": map_plot(bands.current, now, shown),
    }


def frequency_plot(
    bands: Bands, now: Scenario, shown: str, requirement: Requirement | None, beside: Beside | None
) -> Plot:
    band, pins = bands.current, bands.pinned
    x, frequency_mhz = _frequency(band.band_mhz, beside), band.frequency_mhz
    (lowest_jy, highest_jy), time = band.day_range_jy, band.nearest_time(now)
    required_mhz = np.union1d(np.linspace(*band.band_mhz, 121), requirement.corners_mhz if requirement else [])
    required_mhz = required_mhz[(required_mhz >= x.range[0]) & (required_mhz <= x.range[1])]
    required_jy = requirement.at(required_mhz) if requirement else np.empty(0)
    others_jy = [each.day_average_jy for each in pins.values()] + _extent_jy(beside)
    y = _level(shown, lowest_jy, highest_jy, required_jy, *others_jy)
    good = np.isfinite(lowest_jy)
    lows, highs = np.sort(_as(shown, np.array([lowest_jy, highest_jy])[:, good]), axis=0)
    day = f"Range above {band.lowest_elevation_deg:.0f}°" if band.scenario.target else "The day's range"
    layers = [
        area(x, y, frequency_mhz[good], lows, highs, day),
        *(
            line(x, y, each.frequency_mhz, _as(shown, each.day_average_jy), pin.name, PIN_COLOURS[pin.colour])
            for pin, each in pins.items()
        ),
        line(x, y, frequency_mhz, _as(shown, band.day_average_jy), bands.name if pins else "Mean"),
        line(x, y, frequency_mhz, _as(shown, band.sefd_jy[:, time]), f"At {band.lst_hours[time]:.1f} h", ORANGE),
    ]
    if requirement:
        ends_mhz = requirement.met_mhz(frequency_mhz, highest_jy)
        met_mhz = [
            np.r_[low, required_mhz[(required_mhz > low) & (required_mhz < high)], high, np.nan]
            for low, high in ends_mhz
        ]
        along_mhz = np.concatenate([*met_mhz, np.empty(0)])
        layers += [
            guides.path(along_mhz, _as(shown, requirement.at(along_mhz)), GREY, 7, 0.45, "Always met"),
            line(x, y, required_mhz, _as(shown, required_jy), "Requirement", GREY, "dashed"),
        ]
    layers += _measured_layers(x, y, beside, shown) if beside else []
    marks = guides.rule(x, y, now.frequency_mhz)
    return chart(_titled(band, shown, "by frequency"), *layers, marks, logy=True)


def time_plot(bands: Bands, now: Scenario, shown: str) -> Plot:
    band, pins = bands.current, bands.pinned
    row = int(abs(band.frequency_mhz - now.frequency_mhz).argmin())
    without_jy = None if band.without_target_jy is None else band.over_band(band.without_target_jy)
    counted_jy = [each.band_average_jy[each.counted] for each in (band, *pins.values())]
    counted_jy += [] if without_jy is None else [without_jy[band.counted]]
    y, best = _level(shown, band.sefd_jy[row, band.counted], *counted_jy), band.best

    def day(of: Band, values_jy: Reals) -> tuple[Reals, Reals]:
        return np.r_[of.lst_hours, 24], _as(shown, np.r_[values_jy, values_jy[0]])

    layers = [
        line(_TIME, y, *day(each, each.band_average_jy), pin.name, PIN_COLOURS[pin.colour])
        for pin, each in pins.items()
    ]
    layers += [
        line(_TIME, y, *day(band, band.band_average_jy), bands.name if pins else "Band average"),
        line(_TIME, y, *day(band, band.sefd_jy[row]), f"At {band.frequency_mhz[row]:.4g} MHz", ORANGE),
    ]
    if without_jy is not None:
        layers.append(line(_TIME, y, *day(band, without_jy), "Without the target", BLUE, "dotted"))
    return chart(
        _titled(band, shown, "by sky time"),
        *layers,
        guides.rule(_TIME, y, band.lst_hours[band.nearest_time(now)]),
        _best_mark(y, band.best_lst_hours, float(_as(shown, band.band_average_jy[best]))),
        logy=True,
        xticks=_HOURS,
    )


def budget_plot(band: Band, now: Scenario) -> Plot:
    """The parts of the day's mean. They are SEFDs even beside plots of A/T, which does not add up."""
    x, total_jy = _frequency(band.band_mhz, None), band.day_average_jy
    parts_jy = {name: part_jy for name, part_jy in band.day_budget_jy.items() if (part_jy > 0).any()}
    y = _level("sefd", total_jy, *(np.maximum(each, _LEAST_SHARE * total_jy) for each in parts_jy.values()))
    parts = (
        line(x, y, band.frequency_mhz, np.where(part_jy > 0, part_jy, np.nan), NOISES[name], *_NOISE_LOOKS[name])
        for name, part_jy in parts_jy.items()
    )
    return chart(
        f"Noise budget, {band.polarisation}" + " (coarse)" * (band.share_done < 1),
        line(x, y, band.frequency_mhz, total_jy, "Mean SEFD", GREY),
        *parts,
        guides.rule(x, y, now.frequency_mhz),
        logy=True,
    )


def map_plot(band: Band, now: Scenario, shown: str) -> Plot:
    # Evenly spaced from the start, so that the map keeps its build as it fills in.
    planned_mhz = np.array(band.planned_mhz)
    nearest = abs(planned_mhz[:, None] - band.frequency_mhz).argmin(axis=1)
    x, y = dimension("Sky time", "h", *edges(band.lst_hours)), dimension("Frequency", "MHz", *edges(planned_mhz))
    z = _level(shown, band.sefd_jy[:, band.counted])
    mesh = cells(x, y, z, band.lst_hours, planned_mhz, _as(shown, band.sefd_jy[nearest]), log=True)
    ring = guides.rings(x, y, [band.lst_hours[band.nearest_time(now)]], [now.frequency_mhz])
    return chart(_titled(band, shown, "map"), mesh, ring, xticks=_HOURS)


def noise_plot(result: Observation, pins: Mapping[Pin, Observation], name: str = CURRENT_NAME) -> Plot:
    shown_jy = [
        np.minimum(each.day_noise_jy, _MOST_NOISE_RATIO * each.best_noise_jy) for each in (result, *pins.values())
    ]
    y = log_dimension("Noise", "Jy", *shown_jy)

    def day(of: Observation, label: str, colour: str) -> Plot:
        return line(_TIME, y, np.r_[of.lst_hours, 24], np.r_[of.day_noise_jy, of.day_noise_jy[0]], label, colour)

    return chart(
        "Stokes I noise beside the target, by the track's centre",
        *(day(each, pin.name, PIN_COLOURS[pin.colour]) for pin, each in pins.items()),
        day(result, name, BLUE),
        guides.rule(_TIME, y, sidereal_time_hours(result.scenario)),
        _best_mark(y, result.best_lst_hours, result.best_noise_jy),
        logy=True,
        xticks=_HOURS,
    )


def elevation_plot(result: Observation, pins: Mapping[Pin, Observation], name: str = CURRENT_NAME) -> Plot:
    y, hours = dimension("Elevation", "°", 0, 92), np.r_[result.lst_hours, 24]

    def above_deg(of: Observation) -> Reals:
        around_deg = np.r_[of.elevation_deg, of.elevation_deg[0]]
        return np.where(around_deg > 0, around_deg, np.nan)

    centre_hours = sidereal_time_hours(result.scenario)
    on_track = abs((hours - centre_hours + 12) % 24 - 12) <= max(result.duration_s / 7200, 0.101)
    return chart(
        "Elevation",
        *(line(_TIME, y, hours, above_deg(each), pin.name, PIN_COLOURS[pin.colour]) for pin, each in pins.items()),
        line(_TIME, y, hours, above_deg(result), name),
        guides.path(hours, np.where(on_track, above_deg(result), np.nan), ORANGE, 6, 0.8, "This track"),
        guides.rule(_TIME, y, centre_hours),
        xticks=_HOURS,
    )


@plot.register
def _(
    band: Band,
    against: str = "frequency",
    show: str = "sefd",
    requirement: object = None,
    measured: object = None,
    budget: bool = False,
) -> Plot:
    """`against` is "frequency", "time" or "both", and `show` is "sefd" or "a_over_t".

    `requirement` and `measured` are each a name such as "ska-low", a table as text, a file, or pairs of MHz and Jy.
    `measured=True` is the telescope's own. `budget=True` draws the SEFD's parts against frequency instead.
    """
    cards = {"frequency": "band-frequency", "time": "band-time", "both": "band-map"}
    for name, value, offered in (("against", against, cards), ("show", show, SHOWN)):
        if value not in offered:
            raise InputError(f"A band's {name} must be one of {', '.join(offered)}, not {quoted(value)}.")
    if budget:
        if (against, show) != ("frequency", "sefd") or requirement is not None or measured is not None:
            raise InputError("A noise budget is drawn alone, as SEFDs against frequency; leave out the other options.")
        return budget_plot(band, band.scenario)
    required = None if requirement is None or str(requirement) == "" else given_requirement(requirement)
    required = required and required.for_polarisation(band.polarisation)
    beside = None
    if measured is not None and measured is not False and str(measured):
        if against != "frequency":
            raise InputError("A measured SEFD is drawn against frequency; leave out either it or against.")
        beside = band.beside_measured(None if measured is True else measured)
    return plots(Bands(band, {}), band.scenario, show, required, beside)[cards[against]]


@plot.register
def _(beside: Beside, show: str = "sefd") -> Plot:
    """`show` is "sefd" or "a_over_t"."""
    if show not in SHOWN:
        raise InputError(f"A band's show must be one of {', '.join(SHOWN)}, not {quoted(show)}.")
    middle_mhz = float(beside.frequency_mhz.mean())
    x, y = _frequency((middle_mhz, middle_mhz), beside), _level(show, *_extent_jy(beside))
    title = f"{SHOWN[show]} {beside.conditions}"
    return chart(title, *_measured_layers(x, y, beside, show), logy=True)


@plot.register
def _(result: Observation) -> Plot:
    return noise_plot(result, {})


def _frequency(band_mhz: tuple[float, float], beside: Beside | None) -> hv.Dimension:
    """The band, and as much more as holds a measured table's marks whole."""
    low_mhz, high_mhz = band_mhz
    if beside:
        first_mhz, last_mhz = beside.frequency_mhz[[0, -1]].tolist()
        margin_mhz = 0.02 * (max(high_mhz, last_mhz) - min(low_mhz, first_mhz) or last_mhz)
        low_mhz, high_mhz = min(low_mhz, first_mhz - margin_mhz), max(high_mhz, last_mhz + margin_mhz)
    return dimension("Frequency", "MHz", low_mhz, high_mhz)


def _bar_ends_jy(beside: Beside) -> Reals:
    """A logarithmic axis has no zero, so a bar ends at a tenth of its value."""
    value_jy, error_jy = beside.measured_jy, beside.error_jy
    return np.array([np.maximum(value_jy - error_jy, value_jy / 10), value_jy + error_jy])


def _extent_jy(beside: Beside | None) -> list[Reals]:
    return [beside.measured_jy, beside.predicted_jy, _bar_ends_jy(beside)] if beside else []


def _measured_layers(x: hv.Dimension, y: hv.Dimension, beside: Beside, shown: str) -> list[Plot]:
    """An export has the errors beside the values, and the credit."""
    at_mhz, gap = beside.frequency_mhz, np.full(beside.frequency_mhz.size, np.nan)
    ours, values = _as(shown, beside.predicted_jy), _as(shown, beside.measured_jy)
    about = values * beside.error_jy / beside.measured_jy, np.full(at_mhz.size, beside.table.credit, object)
    label = f"{beside.table.kind.capitalize()}, {beside.polarisation}"
    more = [dimension("Error", y.unit), dimension("Credit")]
    rings = tabled(hv.Points, [x, y], [], at_mhz, ours, group=GUIDE)
    ends = np.vstack([_as(shown, _bar_ends_jy(beside)), gap])
    return [
        line(x, y, at_mhz, ours, "Ours, like for like", MEASURED, "dotted"),
        styled(rings, size=6, fill_color=None, line_color=MEASURED, apply_ranges=False, show_legend=False),
        guides.path(np.array([at_mhz, at_mhz, gap]).T.ravel(), ends.T.ravel(), MEASURED, 1.5),
        styled(tabled(hv.Points, [x, y], more, at_mhz, values, *about, label=label), color=MEASURED, size=7),
        guides.footnote(f"{beside.table.title}, {beside.conditions}. {beside.credit}".strip()),
    ]


def _as(shown: str, sefd_jy: Reals) -> Reals:
    return sefd_jy if shown == "sefd" else JY_PER_K_PER_M2 / sefd_jy


def _level(shown: str, *sefd_jy: Reals) -> hv.Dimension:
    return log_dimension(
        f"Phased {SHOWN[shown]}", "Jy" if shown == "sefd" else "m²/K", *(_as(shown, each) for each in sefd_jy)
    )


def _titled(band: Band, shown: str, what: str) -> str:
    return f"{SHOWN[shown]} {what}, {band.polarisation}" + " (coarse)" * (band.share_done < 1)


def _best_mark(y: hv.Dimension, hours: float, value: float) -> Plot:
    """It is named in the legend, where the words cover no line."""
    mark = tabled(hv.Points, [_TIME, y], [], [hours], [value], group=GUIDE, label=f"Best, {hours:.1f} h")
    return styled(mark, color=BLUE, size=11, line_color="white", line_width=1.5, apply_ranges=False)
