"""The correlation between every pair of a station's antennas."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skycore.antennas.kinds.base import turn_of
from skycore.layouts.layout import Layout
from skycore.numerics import fringes, pairs
from skycore.numerics.quadrature import Rule
from skycore.numerics.thinning import AXIS_DEG, Patch
from skycore.physics.integrand import Integrand, SkyOnNodes, band_limit, integrand, sources_k_per_m2
from skycore.physics.network import covariance
from skycore.physics.response import Response, response
from skycore.physics.scene import Scene
from skycore.protocols import Antenna, Sky
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.scenarios.telescopes import borrowed_layout
from skycore.support import progress
from skycore.support.cache import cached
from skycore.support.constants import Complexes, Numbers, Reals, wavenumber_per_m
from skycore.support.display import Described, counted
from skycore.support.errors import InputError


@dataclass(frozen=True, eq=False)
class CorrelationMatrix(Described):
    """`temperature_k[m, n]` is T_mn for one polarisation: the sky's noise, and the ground's if losses count.

    It is `diffuse_k + sources_k + ground_k`, and `total_k` adds `receiver_k`. `scenario` has the layout's site and this
    polarisation's bearing filled in. `antenna_temperature_k` is that of one antenna alone.
    """

    scenario: Scenario
    layout: Layout
    temperature_k: Complexes
    antenna_temperature_k: float
    notes: tuple[str, ...]
    scene: Scene
    response: Response
    settled: Settled

    @property
    def coefficient(self) -> Complexes:
        return normalised(self.temperature_k)

    @property
    def diffuse_k(self) -> Complexes:
        return np.asarray(self.temperature_k - self.sources_k - self.ground_k)

    @cached_property
    def sources_k(self) -> Complexes:
        return _sources_k(self.scene, self.response)

    @property
    def ground_k(self) -> Numbers:
        return self.response.ground_k

    @property
    def receiver_k(self) -> Numbers:
        return self.response.receiver_k

    @property
    def total_k(self) -> Complexes:
        """All that a correlator would see."""
        return np.asarray(self.temperature_k + self.receiver_k)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Complexes:
        return np.array(self.temperature_k, dtype=dtype, copy=copy)

    def _facts(self) -> dict[str, str]:
        others = abs(self.coefficient - np.eye(len(self.layout)))
        return {
            "Layout": f"{self.layout.title}, {counted(len(self.layout), self.layout.element)}",
            "Frequency": f"{self.scenario.frequency_mhz:g} MHz",
            "Polarisation": self.response.polarisation + ", coupled" * self.scenario.coupling,
            "Antenna temperature": f"{self.antenna_temperature_k:,.5g} K",
            "Strongest correlation": f"{others.max():.3f}",
        }


def correlation_matrix(
    scenario: Scenario, *, polarisation: str = "X", sky: Sky | None = None, antenna: Antenna | None = None
) -> CorrelationMatrix:
    """T_mn for the scenario's layout. X is the dipole along the antenna bearing, and Y is 90° clockwise from it.

    Pass `sky` or `antenna` to use your own; such an antenna is used as it is for either polarisation.
    """
    return matrix_of(Settled(scenario, own_sky=sky, own_antenna=antenna), polarisation)


def matrix_of(settled: Settled, polarisation: str) -> CorrelationMatrix:
    station, scenario = settled.station, settled.scenario
    solved = 0.5 * station.coupled
    with progress.share(0, solved):
        hardware = response(station, scenario.frequency_mhz, polarisation, settled.tile_pointing)
    notes = borrowed_layout(scenario) if settled.on is None else ()
    scene = Scene.of(settled.conditions, hardware.front.antenna)
    with progress.share(solved, 0.9 if hardware.coupled else 1):
        shared = hardware.network is None or hardware.network.shapes is None
        temperature_k, own_k = (_with_one_pattern_k if shared else _with_embedded_patterns_k)(scene, hardware)
    if station.ground_temperature_k:
        with progress.share(0.9, 1):
            temperature_k = temperature_k + hardware.ground_k
    if hardware.polarisation == "Y":
        scenario = scenario.replace(antenna_azimuth_deg=turn_of("Y", station.array.turn_deg))
    return CorrelationMatrix(
        scenario=scenario,
        layout=hardware.layout,
        temperature_k=temperature_k,
        antenna_temperature_k=hardware.radiation_efficiency * own_k + hardware.lone_ground_k,
        notes=notes + hardware.layout.notes + scene.notes + hardware.notes * bool(station.tiles),
        scene=scene,
        response=hardware,
        settled=settled,
    )


def polarisations(scenario: Scenario) -> tuple[str, ...]:
    return Settled(scenario).station.polarisations


def filling_factor(scenario: Scenario) -> float:
    """Without solving the coupling. NaN for a layout that has no area, or that can be read but not simulated."""
    try:
        return response(Settled(scenario).station.uncoupled(), scenario.frequency_mhz).filling_factor or np.nan
    except InputError:
        return np.nan


def normalised(matrix: Complexes) -> Complexes:
    """Correlation coefficients."""
    amplitudes = np.sqrt(matrix.diagonal().real)
    return np.asarray(matrix / np.outer(amplitudes, amplitudes))


def baseline_plane(matrix: CorrelationMatrix, offsets_m: Reals) -> Complexes:
    """The coefficient of two uncoupled antennas, at each (north, east) offset of a square grid."""
    beta = wavenumber_per_m(matrix.scenario.frequency_mhz)
    east, north = np.meshgrid(beta * offsets_m, beta * offsets_m)
    baselines_rad = np.column_stack([east.ravel(), north.ravel(), np.zeros(east.size)])
    # Sampled as for the matrix, where that reaches far enough, so that its sky and pattern are used again.
    longest_rad = np.sqrt(2) * abs(east).max()
    sky, terms = _over_sky(matrix.scene, max(longest_rad, beta * matrix.layout.width_m))
    sums_k = fringes.baseline_sums_k(sky, baselines_rad)
    sums_k += fringes.steering(baselines_rad, terms.source_directions, single=True) @ terms.sources_k
    return sums_k.reshape(east.shape) * (matrix.response.radiation_efficiency / matrix.antenna_temperature_k)


def _with_one_pattern_k(scene: Scene, hardware: Response) -> tuple[Complexes, float]:
    """The sky's noise at the loads, and in a lone antenna with no losses."""
    matrix_k = _shared_pattern_k(scene, hardware.layout.positions_m, hardware.layout.width_m)
    own_k = float(matrix_k[0, 0].real)
    if hardware.mixing is not None:
        matrix_k = hardware.mixing[:, 0] @ matrix_k @ hardware.mixing[:, 0].conj().T
        matrix_k = np.asarray((matrix_k + matrix_k.conj().T) / 2, complex)
    efficiency = hardware.radiation_efficiency
    return matrix_k if efficiency == 1 else np.asarray(efficiency * matrix_k), own_k


def _with_embedded_patterns_k(scene: Scene, hardware: Response) -> tuple[Complexes, float]:
    assert hardware.network is not None
    longest_rad = wavenumber_per_m(scene.frequency_mhz) * hardware.layout.width_m
    rule = Rule.resolving(AXIS_DEG, band_limit(scene), longest_rad, longest_rad)
    terms = integrand(scene, rule)
    own_k = float(terms.summed_over_chi_k().sum(dtype=float) + terms.sources_k.sum())
    _check_bright(own_k)
    sky = SkyOnNodes(scene.sky, scene.frequency_mhz, scene.rotation, rule)
    diffuse_k_m2 = covariance(hardware.network, sky, hardware.positions_rad, hardware.feed)
    return hardware.front.kelvin_per_m2 * diffuse_k_m2 + _sources_k(scene, hardware), own_k


def _over_sky(scene: Scene, longest_rad: float) -> tuple[Patch, Integrand]:
    rule = Rule.resolving(AXIS_DEG, band_limit(scene), longest_rad, longest_rad)
    terms = integrand(scene, rule)
    return Patch(rule.alpha, rule.chi, terms.on_nodes_k()), terms


@cached
def _shared_pattern_k(scene: Scene, positions_m: Reals, width_m: float) -> Complexes:
    beta = wavenumber_per_m(scene.frequency_mhz)
    positions_rad = beta * (positions_m - positions_m.mean(axis=0))
    sky, terms = _over_sky(scene, beta * width_m)
    matrix_k = fringes.pair_sums_k(sky, positions_rad)
    toward_sources = fringes.steering(positions_rad, terms.source_directions)
    matrix_k += (toward_sources * terms.sources_k) @ toward_sources.conj().T
    pairs.mirror(matrix_k)
    _check_bright(matrix_k[0, 0].real)
    return matrix_k


def _sources_k(scene: Scene, hardware: Response) -> Complexes:
    strengths_k_per_m2, directions = sources_k_per_m2(scene)
    if not strengths_k_per_m2.size:
        return np.zeros((len(hardware.layout),) * 2, complex)
    signals, areas_m2 = hardware.signals(hardware.geometric_weights(directions), directions)
    matrix_k = np.hstack(list(signals * (strengths_k_per_m2 * areas_m2))) @ np.hstack(list(signals)).conj().T
    return np.asarray((matrix_k + matrix_k.conj().T) / 2)


def _check_bright(own_k: float) -> None:
    if not own_k > 0:
        raise InputError("The antenna sees no noise from this sky; check that it is bright above the horizon.", "sky")
