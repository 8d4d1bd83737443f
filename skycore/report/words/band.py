"""A band and an observation in words and figures."""

from collections.abc import Sequence

import numpy as np

from skycore.design.observing.band import Band
from skycore.design.observing.band_setup import Bands
from skycore.design.observing.beside import Beside
from skycore.design.observing.observation import Observation
from skycore.design.requirements.margin import Margin
from skycore.design.requirements.requirement import Requirement
from skycore.layouts.generators import GENERATORS
from skycore.layouts.layout import Layout
from skycore.report.words.figures import Figure, flux, jansky, latitude, rounded, setting
from skycore.report.words.pins import UNLIKE
from skycore.report.words.station import hardware_and_sky, is_recut
from skycore.results.phased import JY_PER_K_PER_M2
from skycore.results.sensitivity import NOISES, share
from skycore.results.stokes import STOKES_I
from skycore.saved.pins import CURRENT_NAME
from skycore.saved.review import Review
from skycore.scenarios.clock import sidereal_time_hours
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.tracks import target_name, toward
from skycore.support.display import counted

MARGIN = "A margin is the required SEFD over the station's, in decibels, at the worst frequency and time."
STOKES_BUDGET = (
    "In Stokes I's budget, X's and Y's parts are weighted so that 1% less of a noise takes off 1% of its part."
)


def clock(hours: float) -> str:
    """As the sky time's control has it."""
    return f"{round(hours, 1) % 24:.1f} h"


def band_line(band: Band) -> str:
    hardware = hardware_and_sky(band.scenario)
    if is_recut(band.scenario):
        antenna = setting("antenna", band.scenario.antenna)
        hardware = hardware.replace(antenna, f"{antenna} recut at each frequency", 1)
    line = f"{_station(band.layout, band.scenario, _filled(band))}. {hardware}"
    return line + f" · {band.frequency_mhz.size} of {len(band.planned_mhz)} frequencies so far" * (band.share_done < 1)


def band_verdict(band: Band, shown: str = "sefd", compared: str = "") -> str:
    """What it is `compared` with takes the place of its best time."""
    low_mhz, high_mhz = band.averaged_mhz
    span = f"From {low_mhz:g} to {high_mhz:g} MHz" if low_mhz < high_mhz else f"At {low_mhz:g} MHz"
    subject, average = "phased SEFD" if shown == "sefd" else "A/T", " ".join(_amount(band.average_jy, shown))
    subject = f"Stokes I {subject.removeprefix('phased ')}" if band.polarisation == STOKES_I else subject
    flat = band.band_average_jy[band.worst] < 1.005 * band.band_average_jy[band.best]
    when = "it is the same all day" if flat else f"it is best at sky time {clock(band.best_lst_hours)}"
    return f"{span} the {subject} {toward(band.scenario)} averages {average}{compared or f'; {when}'}."


def reference_name(bands: Bands, review: Review) -> str:
    """Identical pins share one band, so that cannot say which was chosen."""
    colour = review.reference and review.reference.colour
    return next((pin.name for pin in bands.pinned if pin.colour == colour), bands.name)


def bands_verdict(bands: Bands, review: Review, shown: str = "sefd") -> str:
    """The current design against the reference, or the best of the others against it if it is the reference."""
    current, names = bands.current, {each: pin.name for pin, each in bands.pinned.items()}
    reference = bands.reference(review)
    if not names or any(each.share_done < 1 or each.gaps.keys() != current.gaps.keys() for each in (current, *names)):
        return band_verdict(current, shown)
    other = min(names, key=lambda each: each.average_jy) if reference is current else reference
    ratio = (other if reference is current else current).average_jy / reference.average_jy
    change = ratio ** (1 if shown == "sefd" else -1) - 1
    by = "the same" if abs(change) < 0.0005 else f"{abs(change):.1%} {'more' if change > 0 else 'less'}"
    own = "" if bands.name == CURRENT_NAME else f" for {bands.name}"
    if reference is current:
        return band_verdict(current, shown, f"{own}, and {by} for {names[other]}")
    than = "as" if by == "the same" else "than"
    return band_verdict(current, shown, f"{own}: {by} {than} for {reference_name(bands, review)}")


def band_figures(
    band: Band, now: Scenario, shown: str = "sefd", requirement: Requirement | None = None
) -> list[Figure]:
    def at(label: str, time: int) -> Figure:
        detail = f"sky time {clock(band.lst_hours[time])}"
        detail += f", {band.elevation_deg[time]:.0f}° up" if band.scenario.target else ""
        if np.isnan(band.band_average_jy[time]):
            return Figure(label, "–", "", f"below the horizon at {clock(band.lst_hours[time])}")
        return Figure(label, *_amount(band.band_average_jy[time], shown), detail)

    over = "along the track" if band.scenario.target else "over the whole day"
    if band.without_target_jy is not None:
        without_jy = band.over_band(band.without_target_jy)[band.counted].mean()
        over = f"{' '.join(_amount(without_jy, shown))} without the target's own"
    above = f", above {band.lowest_elevation_deg:.0f}°" * bool(band.scenario.target)
    return [
        Figure(f"Band average{above}", *_amount(band.average_jy, shown), over),
        at("At the best time", band.best),
        at("At the worst time", band.worst),
        at("At the chosen time", band.nearest_time(now)),
        *([_margin_figure(band.held_to(requirement))] if requirement else []),
    ]


def _margin_figure(margin: Margin) -> Figure:
    if np.isnan(margin.db):
        return Figure("Margin, at worst", "–", "", "not judged")
    return Figure("Margin, at worst", _decibels(margin), "dB", f"at {_megahertz(margin)}, {clock(margin.lst_hours)}")


def _decibels(margin: Margin) -> str:
    return f"{margin.db:.2f}".replace("-", "−")


def _megahertz(margin: Margin) -> str:
    return f"{rounded(margin.frequency_mhz)} MHz"


def budget_verdict(band: Band) -> str:
    """The largest part of the day's mean at each end of the band, and any other that leads between them."""
    good = np.isfinite(band.day_average_jy)
    at_mhz, shares = band.frequency_mhz[good], (np.array([*band.day_budget_jy.values()]) / band.day_average_jy)[:, good]
    names, leads = [f"the {label.lower()}" for label in NOISES.values()], shares.argmax(axis=0)
    low, high = (f"{at_mhz[end]:.4g} MHz ({share(shares[leads[end], end])})" for end in (0, -1))
    if leads[0] == leads[-1]:
        verdict = f"Most noise is from {names[leads[0]]} at {' and '.join(dict.fromkeys((low, high)))}"
    else:
        verdict = f"Most noise is from {names[leads[0]]} at {low}, and from {names[leads[-1]]} at {high}"
    if min(shares[leads[0], 0], shares[leads[-1], -1]) <= 0.5:
        verdict = verdict.replace("Most noise", "The largest part")
    between = [names[lead] for lead in dict.fromkeys(leads) if lead not in (leads[0], leads[-1])]
    verdict += f"; in between, from {_listed(between, 'or')}." if between else "."
    return verdict + " Losses are not counted." * (band.scenario.ground_temperature_k is None)


def budget_rows(band: Band) -> list[list[str]]:
    """At up to five frequencies, with the band's ends."""
    good, rows = np.flatnonzero(np.isfinite(band.day_average_jy)), [["Frequency", "Mean SEFD", *NOISES.values()]]
    for row in good[np.unique(np.linspace(0, good.size - 1, 5).round().astype(int))]:
        total_jy = band.day_average_jy[row]
        shares = [share(part_jy[row] / total_jy) for part_jy in band.day_budget_jy.values()]
        rows.append([f"{band.frequency_mhz[row]:.4g} MHz", " ".join(jansky(total_jy)), *shares])
    return rows


def requirement_verdict(band: Band, requirement: Requirement) -> str:
    """A telescope's own is named, and gives no verdict on a pointing that it is not for."""
    name, furthest_deg = requirement.title or "The requirement", requirement.zenith_angle_deg
    if band.is_subject_to(requirement):
        return name + _where_met(band, requirement)
    meant = f"within {furthest_deg:g}° of the zenith" if furthest_deg else "at the zenith"
    return f"{name} holds only {meant}, so it is drawn here as a guide and not judged."


def _where_met(band: Band, requirement: Requirement) -> str:
    if not requirement.covered_mhz(band.frequency_mhz):
        ends = requirement.frequency_mhz[[0, -1]]
        return f", for {_stretches([(ends[0], ends[1])])}, lies outside this band."
    if not (covered := requirement.covered_mhz(band.frequency_mhz, np.isfinite(band.day_average_jy))):
        return " lies in the band's gaps, so it is not judged."
    at_best, always = (requirement.met_mhz(band.frequency_mhz, each) for each in band.day_range_jy)
    day = f"all along the track above {band.lowest_elevation_deg:.0f}°" if band.scenario.target else "all day"
    if always == covered:
        return f" is met {day}, throughout {_stretches(covered)}."
    if not at_best:
        return f" is met nowhere in {_stretches(covered)}, at any time."
    sometimes = f" is met at the best times {'throughout' if at_best == covered else 'only at'}"
    return f"{sometimes} {_stretches(at_best)}, " + (
        f"and {day} at {_stretches(always)}." if always else f"but at no frequency {day}."
    )


def measured_verdict(beside: Beside, shown: str = "sefd") -> str:
    """How far apart the two are, with the worst miss. As A/T, the ratio is turned over."""
    table, known = beside.table, np.isfinite(beside.ratio)
    subject = f"{table.title}, {beside.conditions}"
    if not known.any():
        return f"{subject}: ours is being computed."
    ratio = beside.ratio[known] ** (1 if shown == "sefd" else -1)
    misses, worst = abs(ratio - 1), int(abs(ratio - 1).argmax())
    miss = (
        f"{misses[worst]:.0%} {'over' if ratio[worst] > 1 else 'under'} at {beside.frequency_mhz[known][worst]:.4g} MHz"
    )
    ours = "ours" if shown == "sefd" else "our A/T"
    if ratio.size == 1:
        verdict = f"{subject}: {ours} is {miss}."
    else:
        spread = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (ratio.min(), ratio.max())))
        verdict = (
            f"{subject}: {ours} is {spread} times it, off by a median of {np.median(misses):.0%} and at worst {miss}."
        )
    verdict += f" Ours lacks {(~known).sum()} of its {known.size} frequencies." * (not known.all())
    return verdict + " This is not the station that was measured." * beside.is_another_station


def measured_source(beside: Beside) -> str:
    """Whose figures they are, and which of the conditions are not theirs."""
    table, parts = beside.table, [beside.table.credit.rstrip(".") + "."] * bool(beside.table.credit)
    if left := table.left_open:
        parts.append(f"The table gives no {_listed(left, 'or')}, so the scenario's {'are' if left[1:] else 'is'} used.")
    elif not table.telescope:
        parts.append("The time, pointing and polarisation are the table's.")
    return " ".join(parts)


def measured_rows(beside: Beside, shown: str = "sefd") -> list[list[str]]:
    rows = [["Frequency", beside.table.kind.capitalize(), "Error", "Ours", "Ours over it"]]
    columns = beside.frequency_mhz, beside.measured_jy, beside.error_jy, beside.predicted_jy
    for at_mhz, value_jy, error_jy, ours_jy in zip(*columns, strict=True):
        ratio = (ours_jy / value_jy) ** (1 if shown == "sefd" else -1)
        ours = [" ".join(_amount(ours_jy, shown)), f"{ratio:.2f}"] if np.isfinite(ours_jy) else ["–", "–"]
        error = f"±{error_jy / value_jy:.1%}" if np.isfinite(error_jy) else "–"
        rows.append([f"{at_mhz:g} MHz", " ".join(_amount(value_jy, shown)), error, *ours])
    return rows


def band_notes(bands: Bands, requirement: Requirement | None = None, beside: Beside | None = None) -> list[str]:
    """What makes a comparison other than it seems comes first."""
    current, notes = bands.current, []
    for pin, found in bands.pins.items():
        if isinstance(found, str):
            notes.append(f"{pin.name} is not drawn. {found}")
            continue
        if _differ(found.layout, current.layout):
            notes.append(f"{pin.name} differs in size: {_size(found.layout)}{_filled(found)}.")
        if found.gaps.keys() - current.gaps.keys():
            notes.append(
                f"{pin.name} has gaps, so its average is over less of the band. {next(iter(found.gaps.values()))}"
            )
        # One that is met all day says no more than its margin does, and one that is not judged no more than the banner.
        if requirement and not (margin_db := found.held_to(requirement).db) >= 0:
            said = requirement_verdict(found, requirement)
            is_repeated = np.isnan(margin_db) and said == requirement_verdict(current, requirement)
            notes += [f"{pin.name}: {said}"] * (not is_repeated)
    return [*notes, *(beside.notes if beside else ()), *current.notes, *(requirement.notes if requirement else ())]


def difference(band: Band, reference: Band, shown: str = "sefd") -> str:
    """Of their averages, if those are over the same frequencies."""
    if band.gaps.keys() != reference.gaps.keys():
        return UNLIKE
    change = (band.average_jy / reference.average_jy) ** (1 if shown == "sefd" else -1) - 1
    return f"{round(change, 3) + 0:+.1%}".replace("-", "−")


def comparison_rows(bands: Bands, review: Review, shown: str, requirement: Requirement | None) -> list[list[str]]:
    """The current scenario and each pin, with its difference from the reference."""
    rows = [["", "Band average", "Difference", "At the best time", "Best sky time", "Antennas", "Diameter", "Filling"]]
    rows[0] += ["Margin"] if requirement else []
    for name, band in ((bands.name, bands.current), *((pin.name, each) for pin, each in bands.pinned.items())):
        rows.append(
            [
                name,
                " ".join(_amount(band.average_jy, shown)),
                "reference"
                if name == reference_name(bands, review)
                else difference(band, bands.reference(review), shown),
                " ".join(_amount(band.band_average_jy[band.best], shown)),
                clock(band.best_lst_hours),
                f"{len(band.layout):,}",
                f"{band.layout.diameter_m:,.0f} m",
                _filling(band),
            ]
        )
        if requirement:
            rows[-1].append(margin_text(band.held_to(requirement)))
    return rows


def margin_text(margin: Margin) -> str:
    return "–" if np.isnan(margin.db) else f"{_decibels(margin)} dB at {_megahertz(margin)}"


def observation_line(result: Observation) -> str:
    scenario = result.scenario
    stations = "" if result.stations == 1 else f", {result.stations:,} stations"
    return f"{_station(result.layout, scenario)}{stations}. {hardware_and_sky(scenario)}"


def observation_verdict(result: Observation) -> str:
    scenario, best = result.scenario, _moment(result)
    what = f"{result.bandwidth_mhz:g} MHz at {scenario.frequency_mhz:g} MHz for {duration(result.duration_s)}"
    if np.isnan(result.noise_jy):
        return f"{target_name(scenario)} is below the horizon throughout this track; the best time is {best}."
    gain = 1 - result.best_noise_jy / result.noise_jy
    when = f"{best} would take {gain:.0%} off that" if gain >= 0.005 else "no other time does better"
    reached = " ".join(flux(result.noise_jy))
    if result.without_target_jy is not None:
        reached = f"{' '.join(flux(result.on_target_jy))} on the target, and {reached} beside it"
    return f"{what} {toward(scenario)} reaches {reached}; {when}."


def observation_figures(result: Observation) -> list[Figure]:
    centred = f"centred on sky time {clock(sidereal_time_hours(result.scenario))}"
    if result.without_target_jy is not None and np.isfinite(result.noise_jy):
        centred = f"{' '.join(flux(result.without_target_jy))} without the target's own"
    own = "if it is faint" if result.without_target_jy is None else "with all of its own noise"
    return [
        Figure("Noise beside the target", *flux(result.noise_jy), centred),
        Figure("Noise on the target", *flux(result.on_target_jy), own),
        Figure("Beside it, at best", *flux(result.best_noise_jy), _moment(result)),
        Figure("SEFD, Stokes I", *flux(result.sefd_jy), "of one station, over the track"),
    ]


def duration(time_s: float) -> str:
    factor, unit = (3600, "h") if time_s >= 3600 else (60, "min") if time_s >= 60 and time_s % 60 == 0 else (1, "s")
    return f"{time_s / factor:,.4g} {unit}" if time_s < 3.6e7 else f"{time_s / 3600:,.0f} h"


def _moment(result: Observation) -> str:
    return f"sky time {clock(result.best_lst_hours)}" + (f" ({result.best_utc:%H:%M} UTC)" if result.best_utc else "")


def _amount(sefd_jy: float, shown: str) -> tuple[str, str]:
    return jansky(sefd_jy) if shown == "sefd" else (rounded(JY_PER_K_PER_M2 / sefd_jy), "m²/K")


def _filling(band: Band) -> str:
    return " to ".join(dict.fromkeys("–" if np.isnan(each) else rounded(each, 2) for each in band.filling_factors))


def _filled(band: Band) -> str:
    return "" if np.isnan(band.filling_factors).any() else f", filling factor {_filling(band)}"


def _station(station: Layout, scenario: Scenario, more: str = "") -> str:
    titled_by_diameter = scenario.layout in GENERATORS and scenario.diameter_m is not None
    size = counted(len(station), "antenna") if titled_by_diameter else _size(station)
    named = f"{station.title}: {size}"
    if scenario.tile and len(station) == 1:
        named = f"One {setting('tile', scenario.tile)}"
    return f"{named}{more}, at {latitude(scenario)}" + (f", on {scenario.utc:%Y-%m-%d}" if scenario.utc else "")


def _size(station: Layout) -> str:
    return counted(len(station), "antenna") + f", {station.diameter_m:,.0f} m across" * (len(station) > 1)


def _differ(first: Layout, second: Layout) -> bool:
    return len(first) != len(second) or abs(first.diameter_m - second.diameter_m) > 0.05 * second.diameter_m


def _stretches(stretches: Sequence[tuple[float, float]]) -> str:
    parts = [" to ".join(dict.fromkeys(f"{round(end, 1):g}" for end in stretch)) for stretch in stretches]
    listed = parts if len(parts) <= 4 else [*parts[:3], "…", parts[-1]]
    return f"{_listed(listed, 'and')} MHz"


def _listed(parts: Sequence[str], last: str) -> str:
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if parts[1:] else parts[0]
