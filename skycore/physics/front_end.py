"""One antenna alone with its amplifier: the standard to which a station's temperatures are referred."""

from dataclasses import dataclass, replace

import numpy as np

from skycore.antennas.kinds.base import Mounted
from skycore.antennas.ports import POLARISATIONS
from skycore.physics.integrand import pattern_integral_m2, resistance_ohm
from skycore.physics.network import transfer_matrix
from skycore.receivers.amplifier import Amplifier
from skycore.receivers.receiver import USUAL_LOAD_OHM
from skycore.stations.station import Station
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, wavelength_m
from skycore.support.display import ohms
from skycore.support.errors import InputError


@dataclass(frozen=True)
class FrontEnd:
    """Temperatures are those of the available power at the antenna's terminals.

    `radiation_efficiency` is the sky's share of the antenna's resistance, and 1 unless losses count. An antenna that is
    simply taken to be matched has no `own_ohm` and no `amplifier`.
    """

    antenna: Mounted
    frequency_mhz: float
    radiation_efficiency: float
    ground_k: float
    receiver_k: float
    own_ohm: complex | None = None
    amplifier: Amplifier | None = None
    notes: tuple[str, ...] = ()

    @property
    def mismatch_efficiency(self) -> float:
        """The share of the available power that reaches the load."""
        if self.own_ohm is None or self.amplifier is None:
            return 1.0
        load_ohm = self.amplifier.load_ohm
        return 4 * self.own_ohm.real * load_ohm.real / abs(self.own_ohm + load_ohm) ** 2

    @property
    def area_per_m2(self) -> float:
        """A_e over |l|²: by directivity, or by gain if losses count."""
        integral_m2 = pattern_integral_m2(self.antenna.pattern, self.frequency_mhz)
        return self.radiation_efficiency * wavelength_m(self.frequency_mhz) ** 2 / integral_m2

    @property
    def transfer(self) -> complex:
        """Q: the load's voltage over the open circuit's."""
        assert self.own_ohm is not None
        assert self.amplifier is not None
        return self.amplifier.load_ohm / (self.own_ohm + self.amplifier.load_ohm)

    @property
    def loaded_ohm(self) -> float:
        """Q · Re Z · Q*, which takes a temperature to V²/Hz over 4k at the load."""
        assert self.own_ohm is not None
        return self.own_ohm.real * abs(self.transfer) ** 2

    @property
    def kelvin_per_m2(self) -> float:
        """What takes ∫ T g·g* dΩ of loaded patterns to a temperature."""
        return self.area_per_m2 / (wavelength_m(self.frequency_mhz) * abs(self.transfer)) ** 2


def lone_antenna(station: Station, frequency_mhz: float, polarisation: str) -> FrontEnd:
    """The antenna and its losses, taken to be matched."""
    lone = station.mounted(frequency_mhz, polarisation)
    front = FrontEnd(lone, frequency_mhz, 1.0, 0.0, station.receiver.temperature_k or 0.0)
    if station.ground_temperature_k is None:
        return front
    to_sky_ohm = FREE_SPACE_IMPEDANCE_OHM / (4 * wavelength_m(frequency_mhz) ** 2)
    to_sky_ohm *= pattern_integral_m2(lone.pattern, frequency_mhz)
    if (efficiency := station.antenna.efficiency(lone, to_sky_ohm, frequency_mhz)) is None:
        return replace(front, notes=("This antenna's losses are not known, so it counts as lossless.",))
    kept, port = 1.0, POLARISATIONS.index(polarisation)
    if lone.feeds_ohm is not None and lone.resistance_ohm:  # what the other feed's load takes is not lost to the ground
        row = transfer_matrix(lone.feeds_ohm, station.receiver.amplifier(frequency_mhz)[0].load_ohm)[port]
        kept = (row @ lone.feeds_ohm.real @ row.conj()).real / lone.resistance_ohm / abs(row[port]) ** 2
    ground_k = station.ground_temperature_k * max(kept - efficiency, 0)
    return replace(front, radiation_efficiency=float(min(efficiency, kept)), ground_k=float(ground_k))


def front_end(station: Station, frequency_mhz: float, polarisation: str) -> FrontEnd:
    """The `lone_antenna` with its amplifier. A file's impedances take the place of the antenna's own."""
    own_ohm = None
    if impedances := station.array.impedances:
        own_ohm = complex(impedances.block_ohm(polarisation, frequency_mhz).diagonal().mean())
    front = lone_antenna(station, frequency_mhz, polarisation)
    lone, given = front.antenna, station.receiver.has_load
    own_ohm = lone.impedance_ohm if own_ohm is None else own_ohm
    ideal = own_ohm is None
    if own_ohm is None:
        if not (given or station.coupled):
            return front
        own_ohm = _ideal_ohm(station, lone, frequency_mhz)
    if not own_ohm.real > 0:
        raise InputError("The antenna's resistance is not positive; check its file or its height.", "antenna")

    amplifier, notes = station.receiver.amplifier(frequency_mhz, own_ohm.conjugate() if ideal else USUAL_LOAD_OHM)
    front = replace(front, own_ohm=own_ohm, amplifier=amplifier)
    row, port = np.array([[front.transfer]]), 0
    if lone.feeds_ohm is not None and not impedances:
        port = POLARISATIONS.index(polarisation)
        row = transfer_matrix(lone.feeds_ohm, amplifier.load_ohm)[[port]]
    receiver_k = amplifier.covariance_k_ohm(row[:, [port]], row @ row.conj().T).real.item() / front.loaded_ohm
    if not ideal or (given and not station.receiver.is_matched):
        notes += (
            f"The antenna ({ohms(own_ohm)}) passes {100 * front.mismatch_efficiency:.3g}% of its available power "
            f"to the load ({ohms(amplifier.load_ohm)}). Sky temperatures are referred to the antenna's terminals, "
            "the receiver's to the load.",
        )
    return replace(front, receiver_k=receiver_k, notes=front.notes + notes)


def _ideal_ohm(station: Station, lone: Mounted, frequency_mhz: float) -> complex:
    if own_ohm := station.antenna.ideal_ohm(frequency_mhz) or resistance_ohm(lone, frequency_mhz):
        return complex(own_ohm)
    if station.receiver.source is not None:
        raise InputError("This pattern file has no impedance for a receiver; clear --receiver.", "receiver")
    raise InputError("This pattern file has no impedance to load; clear the load.", "load_resistance_ohm")
