"""The correlation of two antennas against their separation.

With the baseline as the polar axis and u = cos α, the sky collapses onto one dimension:

    G(u) = ∫ P·T dχ / ∫ P dΩ,        T(s) = ∫ G(u) exp(jβsu) du

and one non-uniform FFT gives every separation.
"""

from dataclasses import dataclass, replace

import numpy as np

from skycore.antennas.kinds.base import Mounted
from skycore.numerics.geometry import along, horizontal
from skycore.numerics.quadrature import Rule
from skycore.physics import coupled_pair
from skycore.physics.front_end import front_end, lone_antenna
from skycore.physics.integrand import Integrand, along_separations, band_limit, integrand, resistance_ohm
from skycore.physics.scene import Scene
from skycore.protocols import Antenna, Resolved, Sky
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import alone
from skycore.support.cache import cached
from skycore.support.constants import BOLTZMANN_J_PER_K, Complexes, Numbers, Reals, wavelength_m, wavenumber_per_m
from skycore.support.display import Described
from skycore.support.errors import InputError
from skycore.support.units import in_unit

_POINTS_PER_WAVELENGTH = 16
_FEWEST_POINTS = 801


@dataclass(frozen=True, eq=False)
class Curve(Described):
    """Antenna m stands at +s along the axis and antenna n at the origin; `temperature_k` is T_mn.

    `antenna_temperature_k` is that of antenna n alone, and `second_antenna_temperature_k` of antenna m, which differs
    only if it is turned. `resistance_ohm` is None for a pattern file that has no impedance. Beyond `resolved_to_m`
    the baseline sees finer detail than the sky map holds.

    With coupling T_mn is at the two loads, and NaN where the antennas touch. `own_k` then has T_nn and T_mm at each
    separation, and `uncoupled` is the curve without coupling.
    """

    scenario: Scenario
    separation_m: Reals
    temperature_k: Complexes
    antenna_temperature_k: float
    second_antenna_temperature_k: float
    resistance_ohm: float | None
    resolved_to_m: float
    notes: tuple[str, ...]
    own_k: Reals | None = None
    uncoupled: "Curve | None" = None

    @property
    def coefficient(self) -> Complexes:
        """The correlation coefficient, T_mn / √(T_mm T_nn)."""
        own_k = [self.antenna_temperature_k, self.second_antenna_temperature_k] if self.own_k is None else self.own_k
        return np.asarray(self.temperature_k * (1 / np.sqrt(np.prod(own_k, axis=0))))

    @property
    def open_circuit_v2_per_hz(self) -> Complexes:
        """The correlation of the open-circuit voltages without coupling, 4 k R_A T_mn (the memo's Eq. 16)."""
        if self.resistance_ohm is None:
            raise InputError("This pattern file has no impedance, so voltages are unknown; use one that has.")
        return 4 * BOLTZMANN_J_PER_K * self.resistance_ohm * (self.uncoupled or self).temperature_k

    def load_power_w_per_hz(self, load_ohm: complex, *, antenna_reactance_ohm: float = 0.0) -> Complexes:
        """ρ·R_L/|Z_A + Z_L|² without coupling (the memo's Eq. 14). At no separation it is the power in one load."""
        load_ohm = in_unit(load_ohm, "Ω", "The load")
        antenna_reactance_ohm = in_unit(antenna_reactance_ohm, "Ω", "The antenna's reactance")
        if not (np.isfinite(load_ohm + antenna_reactance_ohm) and load_ohm.real >= 0):
            raise InputError("The load must be finite, with a resistance of 0 Ω or more.")
        voltages = self.open_circuit_v2_per_hz
        total_ohm = complex(self.resistance_ohm or 0, antenna_reactance_ohm) + load_ohm
        return np.asarray(voltages * load_ohm.real / abs(total_ohm) ** 2)

    def separation_below_m(self, level: float) -> float | None:
        """The separation beyond which |ρ| stays under `level`, or None if the curve ends too soon to tell."""
        magnitude = abs(self.coefficient)
        above = np.flatnonzero(magnitude >= level)
        if above.size == 0:
            return float(self.separation_m[np.isfinite(magnitude).argmax()])
        last = above[-1]
        # The curve may merely end in a null, so it must have stayed down for a while.
        end_m = self.separation_m[-1]
        if self.separation_m[last] >= end_m - max(self.scenario.wavelength_m, end_m / 10):
            return None
        return float(np.interp(level, magnitude[[last + 1, last]], self.separation_m[[last + 1, last]]))

    def _facts(self) -> dict[str, str]:
        scenario, below_m = self.scenario, self.separation_below_m(0.1)
        return {
            "Frequency": f"{scenario.frequency_mhz:g} MHz",
            "Baseline": f"toward {scenario.axis_deg:g}°, to {scenario.max_separation_m:g} m"
            + ", coupled" * (self.uncoupled is not None),
            "Antenna temperature": f"{self.antenna_temperature_k:,.5g} K",
            "Correlation under 10% beyond": "the curve's end" if below_m is None else f"{below_m:.3g} m",
        }


def curve(scenario: Scenario, *, sky: Sky | None = None, antenna: Antenna | None = None) -> Curve:
    """The correlation temperature along the scenario's axis. Pass `sky` or `antenna` to use your own.

    With coupling it is that of two antennas alone, each into its load.
    """
    settled = alone(scenario, sky=sky, antenna=antenna)
    station, lone = settled.station, lone_antenna(settled.station, scenario.frequency_mhz, "X")
    scene, other = Scene.of(settled.conditions, lone.antenna), settled.second_antenna
    separation_m = np.linspace(0, scenario.max_separation_m, point_count(scenario))
    separation_m.flags.writeable = False

    def sky_k(scene: Scene, other: Antenna | None) -> Complexes:
        return _temperature_k(scene, other, scenario.axis_deg, scenario.max_separation_m, separation_m.size)

    own_k = far_k = float(sky_k(scene, None)[0].real)
    if not own_k > 0:
        raise InputError("The antenna sees no noise from this sky; check that it is bright above the horizon.", "sky")
    if other is not None:
        far_k = float(sky_k(Scene.of(settled.conditions, Mounted(other)), None)[0].real)
    temperature_k = sky_k(scene, other)
    if scenario.ground_temperature_k is not None:
        own_k, far_k = (lone.radiation_efficiency * each_k + lone.ground_k for each_k in (own_k, far_k))
        temperature_k = lone.radiation_efficiency * temperature_k
        temperature_k[0] += lone.ground_k * (other is None)
    resolution = np.radians(scene.sky.resolution_deg if isinstance(scene.sky, Resolved) else 1.0)
    uncoupled = Curve(
        scenario=scenario,
        separation_m=separation_m,
        temperature_k=temperature_k,
        antenna_temperature_k=own_k,
        second_antenna_temperature_k=far_k,
        resistance_ohm=resistance_ohm(scene.antenna, scene.frequency_mhz),
        resolved_to_m=float(scenario.wavelength_m / resolution) if resolution else np.inf,
        notes=scene.notes + lone.notes,
    )
    if not scenario.coupling:
        return uncoupled
    reason = station.antenna.why_no_pair(turned=other is not None)
    if reason := "as an impedance file holds for one layout only" if station.array.impedances else reason:
        return replace(uncoupled, notes=(*uncoupled.notes, f"This curve is without coupling, {reason}."))
    front = front_end(station, scenario.frequency_mhz, "X")
    axis = coupled_pair.Axis(scenario.axis_deg, scenario.max_separation_m, separation_m.size)
    matrices_k = coupled_pair.covariance_k(station, scene, front, axis, scenario.second_antenna_azimuth_deg)
    clear_m = separation_m[np.isfinite(matrices_k[:, 0, 0]).argmax()]
    return replace(
        uncoupled,
        temperature_k=matrices_k[:, 0, 1],
        own_k=matrices_k.diagonal(axis1=1, axis2=2).real.T[::-1],
        uncoupled=replace(uncoupled, scenario=scenario.replace(coupling=None)),
        notes=scene.notes
        + front.notes
        + (f"The coupled curve is blank where the antennas touch, so starts at {clear_m:.3g} m.",),
    )


def point_count(scenario: Scenario) -> int:
    wavelengths = scenario.max_separation_m / wavelength_m(scenario.frequency_mhz)
    return scenario.points or max(_FEWEST_POINTS, 100 * int(np.ceil(_POINTS_PER_WAVELENGTH * wavelengths / 100)) + 1)


def along_axis(scene: Scene, other: Antenna | None, axis_deg: float, longest_m: float) -> tuple[Rule, Integrand]:
    """The rule that reaches a separation along an axis, and the integrand on it."""
    rule = Rule.resolving(axis_deg, band_limit(scene), wavenumber_per_m(scene.frequency_mhz) * longest_m)
    return rule, integrand(scene, rule, other)


@cached
def _temperature_k(scene: Scene, other: Antenna | None, axis_deg: float, longest_m: float, points: int) -> Complexes:
    rule, terms = along_axis(scene, other, axis_deg, longest_m)
    # A point source is one more node.
    u = np.concatenate([np.cos(rule.alpha), along(horizontal(axis_deg), terms.source_directions)])
    g_du_k: Numbers = np.concatenate([terms.summed_over_chi_k(), terms.sources_k])

    return along_separations(u, g_du_k, wavenumber_per_m(scene.frequency_mhz) * longest_m, points)
