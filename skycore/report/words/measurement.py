"""A comparison with measurement, or a series of them, in words and figures."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from skycore.measurements.one_matrix import CONTROL_HOURS, Comparison, both
from skycore.measurements.series import Series, moment
from skycore.measurements.troubles.faults import KINDS, Fault
from skycore.report.words.figures import Figure, rounded, setting, where_and_when
from skycore.scenarios.scenario import FIELDS

Rows = list[list[str]]
_AGREES = 0.7
_LEVEL_HOLDS = (0.8, 1.25)
_MOST_NAMED = 3
_LEVEL_FIGURES = {
    "calibrated_scale": ("Calibrated scale", ".2f"),
    "receiver_temperature_k": ("Implied receiver temperature (K)", ",.0f"),
    "sefd_jy": ("Implied SEFD at the zenith (Jy)", ",.0f"),
}
_SKY_FIGURES = _LEVEL_FIGURES | {
    "agreement": ("Agreement over 2 λ", ".2f"),
    "agreement_all": ("Agreement of all pairs", ".2f"),
    "calibrated_agreement": ("Calibrated, on pairs not fitted", ".2f"),
    "antenna_temperature_k": ("Predicted antenna temperature (K)", ",.0f"),
}


def measurement_line(result: Comparison) -> str:
    scenario = result.scenario
    model = [setting(name, getattr(scenario, name)) for name in ("antenna", "sky")]
    model += [setting("receiver", scenario.receiver)] * (scenario.receiver is not None) + [
        "coupled"
    ] * scenario.coupling
    station = "" if result.source in result.layout.title else f"{result.layout.title}, "
    return f"{result.source}: {station}{len(result.layout):,} antennas, {', '.join(model)}, {where_and_when(scenario)}"


def measurement_verdict(result: Comparison) -> str:
    """What matters most comes first. A mistake in the set-up makes the rest moot."""
    if result.diagnosis:
        return " ".join(result.diagnosis)
    sees = (
        "sees the sky that is predicted"
        if min(result.cleaned_agreement.values()) >= _AGREES
        else "agrees only in part with the prediction"
    )
    said = [f"The station {sees}."]
    if result.interference:
        strongest = max(result.interference, key=lambda each: each.power_share)
        count = max(result.interferers.values())
        what, them = ("is an interferer", "it") if count == 1 else (f"are {count} interferers, the strongest", "them")
        said = [f"There {what} from {strongest.origin}. Without {them} the station {sees}."]
    return " ".join(filter(None, [*said, _level_sentence(result), _faults_sentence(result.faults)]))


def _faults_sentence(faults: Iterable[Fault]) -> str:
    names: dict[str, list[str]] = {}
    for fault in faults:
        names.setdefault(fault.kind, []).append(fault.antenna)
    listed = {kind: f"{len(each)} antennas" if each[_MOST_NAMED:] else ", ".join(each) for kind, each in names.items()}
    sentence = "; ".join(f"{label}: {listed[kind]}" for kind, label in KINDS.items() if kind in listed)
    return sentence and f"{sentence[0].upper()}{sentence[1:]}."


def _level_sentence(result: Comparison) -> str:
    """Nothing, if the station agrees too poorly for its level to mean much."""
    scale = float(np.mean(list(result.calibrated_scale.values())))
    if not np.isfinite(scale) or min(result.cleaned_agreement.values()) < _AGREES:
        return ""
    said = f"Its calibrated scale is {both(result.calibrated_scale)}"
    if _LEVEL_HOLDS[0] <= scale <= _LEVEL_HOLDS[1]:
        return f"{said}."
    if result.scenario.receiver is None:
        return said + ", with no receiver noise predicted" * (scale < 1) + "."
    return f"{said}: {'noisier' if scale < 1 else 'quieter'} than its receiver and this sky should make it."


def _sizes(values: Mapping[str, float], factor: float = 1) -> str:
    return " / ".join(rounded(value / factor) if np.isfinite(value) else "–" for value in values.values())


def measurement_figures(result: Comparison) -> list[Figure]:
    names, in_kilo = " / ".join(result.agreement), any(value >= 1000 for value in result.sefd_jy.values())
    expected = "should be 1" if result.scenario.receiver else "no receiver noise"

    def doubt(key: str, factor: float = 1) -> str:
        spread = _spread([value for each in result.by_sky.values() for value in each[key].values()], factor)
        return f"{spread} on the bundled skies" if spread else "depends on the sky map"

    factor = 1e3 if in_kilo else 1
    return [
        Figure(
            f"Calibrated scale, {names}", both(result.calibrated_scale), "", f"{expected}; raw {both(result.scale)}"
        ),
        Figure("Agreement", both(result.agreement), "", f"all pairs {both(result.agreement_all)}"),
        Figure("Implied receiver", _sizes(result.receiver_temperature_k), "K", doubt("receiver_temperature_k")),
        Figure(
            "Implied SEFD at the zenith",
            _sizes(result.sefd_jy, factor),
            "kJy" if in_kilo else "Jy",
            doubt("sefd_jy", factor),
        ),
    ]


def _spread(values: Iterable[float], factor: float = 1, shown: Callable[[float], str] = rounded) -> str:
    """From the least to the greatest, or nothing if none could be found."""
    found = [value / factor for value in values if np.isfinite(value)]
    return f"{shown(min(found))} to {shown(max(found))}" if found else ""


def _scale_spread(series: Series) -> str:
    scales = [value for entry in series.series for value in entry["calibrated_scale"].values()]
    return _spread(scales, shown="{:.2f}".format)


def sky_rows(result: Comparison) -> Rows:
    """A column for each bundled sky. Only a header, unless they were asked for."""
    return _sky_rows(" / ".join(result.agreement), result.by_sky)


def series_sky_rows(series: Series) -> Rows:
    each = {sky: series.on_sky(sky) for sky in series.skies}
    medians = {sky: {key: one.median(key) for key in _SKY_FIGURES} for sky, one in each.items()}
    steadiness = ["Calibrated scale, least to most", *(_scale_spread(one) or "–" for one in each.values())]
    return _sky_rows(f"Median {' / '.join(series.polarisations)}", medians) + [steadiness] * bool(each)


def _sky_rows(corner: str, by_sky: Mapping[str, Mapping[str, Mapping[str, float]]]) -> Rows:
    return [[corner, *map(FIELDS["sky"].shown, by_sky)]] + [
        [label, *(both(each[key], style) for each in by_sky.values())]
        for key, (label, style) in _SKY_FIGURES.items()
        if by_sky
    ]


def interference_figures(result: Comparison) -> list[Figure]:
    return [
        Figure(
            f"Interferers, {' / '.join(result.agreement)}",
            both(result.interferers, "d"),
            "",
            "strong eigenvectors, and loud pairs",
        ),
        Figure("Agreement", both(result.agreement), "", "as measured"),
        Figure("With them projected out", both(result.cleaned_agreement), "", "of both matrices"),
    ]


def calibration_figures(result: Comparison) -> list[Figure]:
    control = "too close for the score to mean much" if result.control_is_close else "a wrong sky, fitted alike"
    return [
        Figure(
            f"Calibrated, {' / '.join(result.agreement)}",
            both(result.calibrated_agreement),
            "",
            "on pairs that the fit did not see",
        ),
        Figure("Its control", both(result.control_agreement), "", control),
        Figure("With cables corrected", both(result.corrected_agreement), "", f"{both(result.agreement)} as measured"),
        Figure("Left out", str(len(result.flagged)), f"of {len(result.layout):,}", "dead, noisy or flagged"),
    ]


def control_notes(result: Comparison) -> tuple[str, ...]:
    if not np.isfinite(list(result.calibrated_agreement.values())).all():
        return ("There are too few pairs over 2 wavelengths apart to fit gains, or to look for interferers.",)
    close = (
        f"A conjugated sky, or one {CONTROL_HOURS} hours off, calibrates to {both(result.control_agreement)}, so the "
        f"calibrated score of {both(result.calibrated_agreement)} says little about the model."
    )
    return (close,) * result.control_is_close


def score_rows(result: Comparison) -> Rows:
    def row(label: str, values: Mapping[str, float], style: str = ".2f") -> list[str]:
        return [label, *both(values, style).split(" / ")]

    return [
        ["", *result.agreement],
        *(row(label, getattr(result, key), style) for key, (label, style) in _LEVEL_FIGURES.items()),
        row("Scale over 2 λ, as measured", result.scale),
        row("Agreement over 2 λ", result.agreement),
        row("Agreement of all pairs", result.agreement_all),
        row("Interferers", result.interferers, "d"),
        row("Agreement with them projected out", result.cleaned_agreement),
        row("Agreement with cables corrected", result.corrected_agreement),
        row("Calibrated, on pairs not fitted", result.calibrated_agreement),
        row("Its control, a wrong sky", result.control_agreement),
    ]


def agreement_rows(result: Comparison) -> Rows:
    """A header, the overall figures, and a row for each band of baseline length."""
    kinds = {"agreement": "Agreement", "scale": "Scale", "uniform_agreement": "Uniform"}
    overall = {"pairs": int(result.counted.sum()), **{kind: getattr(result, kind) for kind in kinds}}
    bands = {f"{band['from_wavelengths']}–{band['to_wavelengths']} λ": band for band in result.by_length}
    header = ["Length", "Pairs", *(f"{label} {'/'.join(result.agreement)}" for label in kinds.values())]
    return [header] + [
        [label, f"{band['pairs']:,}", *("/".join(f"{value:.2f}" for value in band[kind].values()) for kind in kinds)]
        for label, band in (
            {"Over 2 λ" if result.by_length[-1]["to_wavelengths"] > 2 else "All": overall} | bands
        ).items()
    ]


def interferer_rows(result: Comparison) -> Rows:
    return [["In", "From", "Share of the power"]] + [
        [each.polarisation, each.origin, f"{rounded(100 * each.power_share, 2)}%"] for each in result.interference
    ]


def fault_rows(result: Comparison) -> Rows:
    return [["Antenna", "In", "Fault", "Evidence"]] + [
        [
            each.antenna,
            each.polarisations,
            KINDS[each.kind] + (f" with {each.other}" if each.other else ""),
            each.evidence,
        ]
        for each in sorted(result.faults, key=lambda each: (-list(KINDS).index(each.kind), each.antenna))
    ]


def series_verdict(series: Series) -> str:
    count, entries = len(series), series.series
    plain, cleaned = (
        np.array([min(entry[key].values()) for entry in entries]) for key in ("agreement", "cleaned_agreement")
    )
    agreed = f"{plain.min():.2f} to {plain.max():.2f}"
    said = [f"Over {count:,} matrices the agreement runs from {agreed}."]
    if spread := _scale_spread(series):
        said = [f"Over {count:,} matrices the calibrated scale runs from {spread}, and the agreement from {agreed}."]
    if interfered := sum(bool(entry["interference"]) for entry in entries):
        said.append(f"There is interference in {interfered:,}; without it the lowest agreement is {cleaned.min():.2f}.")
    if wrong := [entry for entry in entries if entry["diagnosis"]]:
        said.append(f"The set-up looks wrong in {len(wrong):,}. At {moment(wrong[0])}: {wrong[0]['diagnosis'][0]}")
    seen = Counter((each["antenna"], each["kind"]) for entry in entries for each in entry["faults"])
    said.append(
        _faults_sentence(Fault(name, kind, "", "") for (name, kind), times in seen.items() if 2 * times > count)
    )
    if series.failures:
        said.append(f"{len(series.failures):,} could not be compared.")
    return " ".join(filter(None, said))


def series_figures(series: Series) -> list[Figure]:
    median = series.median
    drift = Figure("Receiver, from the drift", "–", "", "needs hours of data at one frequency")
    if series.drift:
        fitted_k, errors_k = ({name: each[at] for name, each in series.drift.items()} for at in (0, 1))
        drift = Figure(drift.label, _sizes(fitted_k), "K", f"± {both(errors_k, ',.0f')} K, if the gain holds still")
    return [
        Figure(
            f"Median calibrated scale, {' / '.join(series.polarisations)}",
            both(median("calibrated_scale")),
            "",
            f"raw {both(median('scale'))}",
        ),
        Figure(
            "Median agreement",
            both(median("agreement")),
            "",
            f"{both(median('cleaned_agreement'))} without interferers",
        ),
        Figure("Implied receiver", _sizes(median("receiver_temperature_k")), "K", "the median; depends on the sky map"),
        drift,
    ]


def series_rows(series: Series) -> Rows:
    keys = {
        "calibrated_scale": "Calibrated scale",
        "agreement": "Agreement",
        "cleaned_agreement": "Cleaned",
        "scale": "Scale",
    }
    return [["Time (UTC)", "MHz", *keys.values(), "Interferers", "Faults"]] + [
        [
            moment(entry),
            f"{entry['frequency_mhz']:.5g}",
            *(both(entry[key]) for key in keys),
            both(entry["interferers"], "d"),
            str(len({each["antenna"] for each in entry["faults"]})),
        ]
        for entry in series.series
    ]
