"""How a station responds at one frequency: all that does not depend on the sky.

A beam is wᴴv, over one polarisation's loads. Its effective area toward r̂ is A(r̂) = |wᴴ a(r̂)|², summed over the
wave's two polarisations, and its noise is ∫ A T dΩ/λ² + Σ S A/2k + wᴴ (ground + receiver) w. The SEFD is 2k times that
noise over A. Temperatures are referred to the terminals of one antenna alone.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skycore.antennas.ports import Patterns
from skycore.layouts.layout import Layout
from skycore.numerics import fringes
from skycore.numerics.geometry import ZENITH, horizontal
from skycore.numerics.phasors import phasors
from skycore.numerics.quadrature import Rule
from skycore.numerics.thinning import AXIS_DEG, Patch
from skycore.physics.front_end import FrontEnd, front_end
from skycore.physics.integrand import SkyOnNodes, beam_on_nodes
from skycore.physics.network import Network, covariance, loaded, passive
from skycore.physics.scene import power_pattern_m2
from skycore.physics.tiles import TileBeam, as_one_antenna
from skycore.protocols import Antenna
from skycore.receivers.amplifier import Amplifier
from skycore.skies.uniform import UniformSky
from skycore.stations.station import Array, Station
from skycore.support import progress
from skycore.support.cache import cached, lazy
from skycore.support.constants import Complexes, Numbers, Reals, wavelength_m, wavenumber_per_m
from skycore.support.errors import InputError

NULL = "The antenna has a null at this pointing; point it elsewhere."
_BLOCK_VALUES = 1_000_000
_ALL_OVER = horizontal(*np.mgrid[0:360:30, 0:91:5].reshape(2, -1))


@dataclass(frozen=True, eq=False)
class Response:
    """`network` is None without coupling.

    In a station of tiles each is one antenna here, and `tile` is the response of the antennas within it.
    """

    station: Station
    polarisation: str
    front: FrontEnd
    network: Network | None
    tile: "Response | None" = None

    @property
    def cache_key(self) -> Any:
        """Not the whole station, whose site has no effect here."""
        return self.layout, self.network, self.polarisation, self.front

    @property
    def layout(self) -> Layout:
        return self.station.layout

    @property
    def frequency_mhz(self) -> float:
        return self.front.frequency_mhz

    @property
    def wavelength_m(self) -> float:
        return wavelength_m(self.frequency_mhz)

    @property
    def null_m2(self) -> float:
        """An effective area under this is a null."""
        return 1e-12 * self.wavelength_m**2

    @property
    def width_m(self) -> float:
        """No two antennas are further apart."""
        return self.layout.width_m + (self.tile.width_m if self.tile else 0)

    @property
    def coupled(self) -> bool:
        return self.network is not None

    @property
    def antenna(self) -> Antenna:
        """The pattern of one antenna alone."""
        return self.front.antenna.pattern

    @property
    def notes(self) -> tuple[str, ...]:
        return self.front.notes + (self.network.notes if self.network else ())

    @property
    def mismatch_efficiency(self) -> float:
        return self.front.mismatch_efficiency

    @property
    def radiation_efficiency(self) -> float:
        return self.front.radiation_efficiency

    @property
    def lone_ground_k(self) -> float:
        return self.front.ground_k

    @property
    def lone_receiver_k(self) -> float:
        return self.front.receiver_k

    @property
    def filling_factor(self) -> float | None:
        """By one antenna's effective area at the peak of its pattern, so that it does not depend on the pointing."""
        return self.layout.filling_factor(float((self.tile or self).lone_area_m2(_ALL_OVER).max()))

    @lazy
    def positions_rad(self) -> Reals:
        """β times each antenna's offset from their mean."""
        positions_m = self.layout.positions_m
        return np.asarray(wavenumber_per_m(self.frequency_mhz) * (positions_m - positions_m.mean(axis=0)))

    @property
    def has_whole_patterns(self) -> bool:
        """Whether the shapes are of the whole station, and not carried by each antenna."""
        return self.network is not None and self.network.shapes is not None and self.network.products is None

    @property
    def shape_positions_rad(self) -> Reals:
        """Where the shapes stand."""
        return np.zeros((1, 3)) if self.has_whole_patterns else self.positions_rad

    @lazy
    def mixing(self) -> Complexes | None:
        """(load, shape, antenna): the loads' voltages over a lone antenna's, in terms of the shapes."""
        if self.network is None:
            return None
        coefficients = self.network.coefficients[self.feed]
        return np.asarray(coefficients * coefficients.dtype.type(1 / self.front.transfer))

    @lazy
    def receiver_k(self) -> Numbers:
        """The amplifiers' noise covariance."""
        if self.network is None:
            return self.lone_receiver_k * np.eye(len(self.layout))
        return np.asarray(self.network.amplifiers_k_ohm[self.feed] / self.front.loaded_ohm)

    @lazy
    def ground_k(self) -> Numbers:
        """The noise covariance of the ground and the wires. Without coupling it is taken to be uncorrelated."""
        if (
            self.network is None
            or not self.station.ground_temperature_k
            or (self.has_whole_patterns and not self.lone_ground_k)
        ):
            return self.lone_ground_k * np.eye(len(self.layout))
        return self.station.ground_temperature_k * _lost_share(self)

    @property
    def feed(self) -> int:
        """Which of the network's blocks is this polarisation's."""
        return self.network.feeds.index(self.polarisation) if self.network else 0

    def geometric_weights(self, directions: Reals, *, single: bool = False) -> Complexes:
        """Delay-and-sum weights toward (3, n) directions, as (antenna, direction)."""
        if single:
            return phasors(self.positions_rad.astype(np.float32) @ directions.astype(np.float32))
        return fringes.steering(self.positions_rad, directions)

    def lone_area_m2(self, directions: Reals) -> Reals:
        if directions.size == 0:
            return np.zeros(directions.shape[1:])
        return self.front.area_per_m2 * power_pattern_m2(self.antenna, directions, self.frequency_mhz)

    def shape_fields(self, directions: Reals) -> Complexes:
        """Each shape toward (3, ...) directions as (shape, θ or φ, ...), scaled so that its square is an area."""
        if self.network is None or self.network.shapes is None:
            lengths_m = np.array([self.antenna.effective_length_m(directions, self.frequency_mhz)], complex)
        else:
            lengths_m = self.network.shapes.lengths_m(directions)
        return np.asarray(self.front.area_per_m2**0.5 * lengths_m)

    def shape_weights(self, weights: Complexes) -> Complexes:
        """The weights of each shape's array factor, as (shape, antenna, ...) for (antenna, ...) weights w of wᴴv."""
        if self.mixing is None:
            return np.asarray(weights).conj()[None]
        return np.tensordot(self.mixing, np.asarray(weights).conj().astype(self.mixing.dtype), (0, 0))

    def signals(self, geometric: Complexes, directions: Reals) -> tuple[Complexes, Reals]:
        """a(r̂) as (component, load, direction) from the geometric weights, and the area that multiplies its square.

        Antennas that share one pattern see only one component of a wave.
        """
        if self.mixing is None:
            return geometric[None], self.lone_area_m2(directions)
        if self.has_whole_patterns:
            return self.mixing[..., 0] @ self.shape_fields(directions).swapaxes(0, 1), np.ones(directions.shape[1])
        count, shapes, _ = self.mixing.shape
        factors = self.mixing.astype(geometric.dtype, copy=False).reshape(-1, count) @ geometric
        if self.network is None or self.network.shapes is None:
            return factors[None], self.lone_area_m2(directions)
        fields, factors = self.shape_fields(directions).astype(geometric.dtype), factors.reshape(count, shapes, -1)
        signals = fields[0, :, None] * factors[:, 0]
        for shape in range(1, shapes):
            signals += fields[shape, :, None] * factors[:, shape]
        return signals, np.ones(directions.shape[1])

    def beam_area_m2(self, weights: Complexes, directions: Reals) -> Reals:
        """The effective area of the beam wᴴv toward (3, ...) directions."""
        flat, per_shape = directions.reshape(3, -1), self.shape_weights(weights)
        area_m2, size, single = np.empty(flat.shape[1]), max(_BLOCK_VALUES // len(self.layout), 1), flat.shape[1] > 256
        for start in range(0, flat.shape[1], size):
            block = flat[:, start : start + size]
            geometric = fringes.steering(self.shape_positions_rad, block, single=single)
            factors = per_shape.astype(geometric.dtype, copy=False) @ geometric
            fields = (self.shape_fields(block) * factors[:, None]).sum(axis=0)
            area_m2[start : start + size] = (abs(fields) ** 2).sum(axis=0)
        return area_m2.reshape(directions.shape[1:])

    def embedded_area_m2(self, index: int, directions: Reals) -> Reals:
        """The effective area of one antenna among its loaded neighbours."""
        return self.beam_area_m2((np.arange(len(self.layout)) == index).astype(complex), directions)

    def own_noise_k(self, weights: Complexes) -> tuple[Any, Any]:
        """The ground's and the receivers' noise in the beams of (antenna,) or (antenna, beam) weights."""
        if self.network is None:
            norms = (abs(weights) ** 2).sum(axis=0)
            return self.lone_ground_k * norms, self.lone_receiver_k * norms
        ground_k, receiver_k = (np.vecdot(weights.T, (part @ weights).T) for part in (self.ground_k, self.receiver_k))
        return ground_k.real, receiver_k.real

    def error_shape(self) -> Complexes | None:
        """How uncorrelated errors at the antennas appear at the loads. None stands for the identity."""
        return None if self.network is None else self.network.spread[self.feed] / abs(self.front.transfer) ** 2


def response(station: Station, frequency_mhz: float, polarisation: str = "X", toward: Reals = ZENITH) -> Response:
    """Any tiles are pointed `toward` a local direction."""
    station.layout.check_limits(frequency_mhz)
    if station.tiles:
        weights = station.tiles.weights(toward[:, None], frequency_mhz)[:, 0]
        tile = response(station.one_tile(), frequency_mhz, polarisation)
        shapes = (tile.network and tile.network.shapes) or Patterns((tile.antenna,), frequency_mhz)
        beam = TileBeam(shapes, tile.shape_weights(weights), tile.shape_positions_rad)
        width_rad = wavenumber_per_m(frequency_mhz) * tile.width_m
        front = as_one_antenna(tile.front, beam, width_rad, *map(float, tile.own_noise_k(weights)))
        notes = tile.notes + station.tiles.notes(toward[:, None], coupled=station.coupled)
        return Response(station, tile.polarisation, replace(front, notes=notes), None, tile)
    if (name := str(polarisation).upper()) not in (known := station.polarisations):
        why = "" if len(known) == 2 else ", as the impedance file describes the X dipoles alone"
        raise InputError(f"Polarisation must be {' or '.join(known)}{why}.", "polarisation")
    if not station.coupled:
        return Response(station, name, front_end(station, frequency_mhz, name), None)
    station.mounted(frequency_mhz, name)  # A file that is missing or unreadable has its own sentence.
    feeds, front = station.array.solved_with(name, frequency_mhz), front_end(station, frequency_mhz, name)
    assert front.amplifier is not None
    return Response(station, name, front, _network(station.array, frequency_mhz, feeds, front.amplifier))


@cached
def _network(array: Array, frequency_mhz: float, feeds: tuple[str, ...], amplifier: Amplifier) -> Network:
    with progress.share(0, 0.85):
        opened = array.ports(frequency_mhz, feeds)
    return loaded(opened, amplifier, (array, frequency_mhz, feeds, amplifier))


@cached
def _lost_share(station: Response) -> Complexes:
    """(Re Z − R_sky) at the loads, over a lone antenna's resistance."""
    network, mixing, frequency_mhz = station.network, station.mixing, station.frequency_mhz
    assert network is not None
    assert mixing is not None
    # Z is that of antennas on level ground.
    level_rad = station.positions_rad * [1, 1, 0]
    longest_rad = wavenumber_per_m(frequency_mhz) * station.layout.width_m
    rule = Rule.resolving(AXIS_DEG, 512 + int(8 * station.front.antenna.ripple_rad), longest_rad, longest_rad)
    if network.shapes is None:
        in_alpha, in_chi = beam_on_nodes(station.antenna, None, frequency_mhz, rule)
        shared = fringes.pair_sums_k(Patch(rule.alpha, rule.chi, in_alpha @ in_chi.T), level_rad)
        to_sky = station.radiation_efficiency * mixing[:, 0] @ shared @ mixing[:, 0].conj().T
    else:
        everywhere = SkyOnNodes(UniformSky(1), frequency_mhz, np.eye(3), rule)
        to_sky = station.front.kelvin_per_m2 * covariance(network, everywhere, level_rad, station.feed)
    return passive(network.resistance_ohm[station.feed] / station.front.loaded_ohm - to_sky)
