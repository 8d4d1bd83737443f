"""An amplifier at one frequency: the load that it presents, and its noise."""

from dataclasses import dataclass

import numpy as np

from skycore.support.constants import Complexes

REFERENCE_TEMPERATURE_K = 290.0


@dataclass(frozen=True)
class NoiseSources:
    """A voltage e in series with the input and a current i across it. Each moment is divided by 4k."""

    voltage_k_ohm: float  # ⟨|e|²⟩
    current_k_per_ohm: float  # ⟨|i|²⟩
    shared_k: complex  # ⟨e·i*⟩

    @classmethod
    def from_parameters(cls, minimum_k: float, optimum_ohm: complex, resistance_ohm: float) -> "NoiseSources":
        """From T_min, the source impedance that gives it, and R_n."""
        voltage, optimum_s = REFERENCE_TEMPERATURE_K * resistance_ohm, 1 / optimum_ohm
        return cls(voltage, voltage * abs(optimum_s) ** 2, minimum_k / 2 - voltage * optimum_s.conjugate())

    @property
    def is_physical(self) -> bool:
        """Two sources cannot be more than fully correlated. A data sheet's rounding is allowed for."""
        return abs(self.shared_k) ** 2 <= 1.1 * self.voltage_k_ohm * self.current_k_per_ohm


@dataclass(frozen=True)
class Amplifier:
    """`noise` is either a temperature at the load, which no neighbour shares, or the sources at the input."""

    load_ohm: complex
    noise: float | NoiseSources

    def covariance_k_ohm(self, own: Complexes, spread: Complexes) -> Complexes:
        """The noise at the loads of some ports over 4k, from their blocks of Q = Z_L (Z + Z_L)⁻¹ and of Q·Qᴴ."""
        load_ohm, unit = self.load_ohm, np.eye(len(own))
        if not isinstance(self.noise, NoiseSources):
            return unit * complex(self.noise * abs(load_ohm) ** 2 / (4 * load_ohm.real))
        # The loads see Q (e + Z i), and Q Z = Z_L (I − Q).
        shared = self.noise.shared_k * np.conj(load_ohm) * (own - spread)
        return np.asarray(
            self.noise.voltage_k_ohm * spread
            + self.noise.current_k_per_ohm * abs(load_ohm) ** 2 * (unit - own - own.conj().T + spread)
            + shared
            + shared.conj().T
        )
