"""A `Scene`: one antenna under the sky, which is all that the integrator works on."""

from dataclasses import dataclass

import numpy as np

from skycore.antennas.kinds.base import Mounted
from skycore.protocols import Antenna, KnowsPower
from skycore.stations.conditions import Conditions
from skycore.support.constants import Numbers, Reals


@dataclass(frozen=True)
class Scene(Conditions):
    antenna: Mounted

    @classmethod
    def of(cls, conditions: Conditions, antenna: Mounted) -> "Scene":
        notes = conditions.notes + antenna.notes
        return cls(conditions.sky, conditions.frequency_mhz, conditions.rotation, notes, antenna)


def power_pattern_m2(
    antenna: Antenna, directions: Reals, frequency_mhz: float, other: Antenna | None = None
) -> Numbers:
    """P = |l|², or l_other · l* for two antennas."""
    if other is None and isinstance(antenna, KnowsPower):
        return antenna.power_m2(directions, frequency_mhz)
    l_theta, l_phi = antenna.effective_length_m(directions, frequency_mhz)
    if other is None:
        power_m2: Numbers = abs(l_theta) ** 2 + abs(l_phi) ** 2
    else:
        other_theta, other_phi = other.effective_length_m(directions, frequency_mhz)
        power_m2 = other_theta * np.conj(l_theta) + other_phi * np.conj(l_phi) + 0j
    return power_m2
