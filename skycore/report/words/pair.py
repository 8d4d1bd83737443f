"""A curve in figures."""

from skycore.report.words.figures import Figure, rounded, setting, where_and_when
from skycore.results.pair import Curve


def pair_verdict(result: Curve) -> str:
    subject = f"Along {result.scenario.axis_deg % 360:g}°, two antennas' noise"
    if (separation_m := result.separation_below_m(0.1)) is None:
        return f"{subject} is still over 10% correlated near the curve's end."
    if not (abs(result.coefficient) >= 0.1).any():
        return f"{subject} is under 10% correlated at any separation."
    return f"{subject} is under 10% correlated once they are {rounded(separation_m)} m apart."


def pair_figures(result: Curve) -> list[Figure]:
    scenario = result.scenario

    def below(level: float) -> Figure:
        label = f"Correlation under {level:.0%} beyond"
        if (separation_m := result.separation_below_m(level)) is None:
            return Figure(
                label,
                f"> {rounded(result.separation_m[abs(result.coefficient) >= level][-1])}",
                "m",
                "not within this curve",
            )
        return Figure(
            label, rounded(separation_m), "m", f"{rounded(separation_m / scenario.wavelength_m, 2)} wavelengths"
        )

    resistance = (
        ("unknown", "")
        if result.resistance_ohm is None
        else (rounded(result.resistance_ohm, 4 + (result.resistance_ohm >= 1000)), "Ω")
    )
    when = f"{scenario.frequency_mhz:.5g} MHz, {scenario.utc:%Y-%m-%d %H:%M} UTC" if scenario.utc else None
    return [
        Figure("Antenna temperature", rounded(result.antenna_temperature_k, 4), "K", when or where_and_when(scenario)),
        Figure("Antenna resistance", *resistance, setting("antenna", scenario.antenna)),
        below(0.1),
        below(0.01),
    ]
