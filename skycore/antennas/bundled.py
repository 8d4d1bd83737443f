"""The LWA and LOFAR low-band antennas: NEC-2's tables of them over their screens, on an absolute scale."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skycore.antennas.tabulated import TabulatedAntenna, bundled_table
from skycore.support.cache import cached
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, Numbers, Reals
from skycore.support.files import asset_path


class Feed(NamedTuple):
    """What lies between NEC's feed and the terminals: a factor, R and L in series, and then C across."""

    factor: float = 1.0
    resistance_ohm: float = 0.0
    inductance_nh: float = 0.0
    capacitance_pf: float = 0.0

    def impedance_ohm(self, nec_ohm: Any, frequency_mhz: Any) -> Any:
        rate = 2j * np.pi * frequency_mhz * 1e6
        inner_ohm = self.factor * nec_ohm + self.resistance_ohm + rate * self.inductance_nh * 1e-9
        return inner_ohm / (1 + rate * self.capacitance_pf * 1e-12 * inner_ohm)


@cached
def feed(name: str) -> Feed:
    """The LWA's is fitted to measured stands, by `assets/feed.py`. LOFAR's antenna is as NEC has it."""
    if name != "lwa":
        return Feed()
    return Feed(*map(float, asset_path("patterns/lwa-feed.csv").read_text().splitlines()[1].split(",")))


def impedance_ohm(name: str, frequency_mhz: float) -> complex:
    return complex(feed(name).impedance_ohm(bundled_table(name).impedance_ohm(frequency_mhz), frequency_mhz))


def radiation_efficiency(name: str, frequency_mhz: float) -> float:
    """The share of NEC's input power that reaches the sky."""
    return float(bundled_table(name).weights(frequency_mhz) @ _efficiencies(name))


@cached
def _efficiencies(name: str) -> Reals:
    """The table holds r·E for 1 V at the feed."""
    table = bundled_table(name)
    assert table.impedances_ohm is not None
    theta, around_v2 = np.radians(table.theta_deg), 2 * np.pi * (abs(table.field) ** 2).sum(axis=1).mean(axis=-1)
    radiated_w = np.trapezoid(around_v2 * np.sin(theta), theta) / FREE_SPACE_IMPEDANCE_OHM
    return np.asarray(radiated_w / (1 / table.impedances_ohm).real)


@dataclass(frozen=True)
class BundledAntenna:
    """It radiates to the sky its efficiency's share of the resistance at its terminals."""

    name: str
    azimuth_deg: float

    def effective_length_m(self, directions: Reals, frequency_mhz: float) -> tuple[Numbers, Numbers]:
        l_theta, l_phi = self._tabulated.effective_length_m(directions, frequency_mhz)
        scale = self._share(frequency_mhz) ** 0.5
        return scale * l_theta, scale * l_phi

    def power_m2(self, directions: Reals, frequency_mhz: float) -> Reals:
        return self._share(frequency_mhz) * self._tabulated.power_m2(directions, frequency_mhz)

    @property
    def _tabulated(self) -> TabulatedAntenna:
        return TabulatedAntenna(bundled_table(self.name), self.azimuth_deg)

    def _share(self, frequency_mhz: float) -> float:
        """Of NEC's resistance, to which the table is scaled."""
        to_sky_ohm = radiation_efficiency(self.name, frequency_mhz) * impedance_ohm(self.name, frequency_mhz).real
        return to_sky_ohm / complex(self._tabulated.table.impedance_ohm(frequency_mhz) or 0).real
