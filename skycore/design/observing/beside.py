"""A measured SEFD beside ours, for the same frequencies, time, pointing and polarisation."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from skycore.design.requirements.bundled import is_another_station
from skycore.design.requirements.measured import FIELD, Measured
from skycore.physics.response import NULL
from skycore.results.phased import phased
from skycore.results.phased_moments import MOMENT_FIELDS
from skycore.results.stokes import NO_STOKES_I, STOKES_I
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.tracks import target_name, toward
from skycore.support import progress
from skycore.support.constants import Reals
from skycore.support.display import Described
from skycore.support.errors import InputError
from skycore.sweeps.notes import one_of_each_kind

# These have no effect on a prediction.
_NOT_OF_THE_TABLE = dict.fromkeys(("frequency_mhz", "axis_deg", "max_separation_m", "points"))


@dataclass(frozen=True, eq=False)
class Beside(Described):
    """Arrays are by the table's rows. `scenario` has the table's time and pointing, where it states them.

    An error that is not given is NaN, and so is a prediction that cannot be made; `notes` then say why.
    """

    table: Measured
    scenario: Scenario
    polarisation: str
    predicted_jy: Reals
    notes: tuple[str, ...]

    @property
    def frequency_mhz(self) -> Reals:
        return np.array(self.table.frequency_mhz)

    @property
    def measured_jy(self) -> Reals:
        return np.array(self.table.sefd_jy)

    @property
    def error_jy(self) -> Reals:
        return np.array(self.table.error_jy, float)

    @property
    def ratio(self) -> Reals:
        """Our SEFD over the measured."""
        return self.predicted_jy / self.measured_jy

    @property
    def credit(self) -> str:
        return self.table.credit

    @property
    def is_another_station(self) -> bool:
        return is_another_station(self.scenario, self.table)

    @property
    def conditions(self) -> str:
        """In words."""
        utc, name = self.scenario.utc, "Stokes I" if self.polarisation == STOKES_I else self.polarisation
        when = f"{utc:%Y-%m-%d %H:%M} UTC" if utc else f"sky time {round(self.scenario.lst_hours, 2):g} h"
        return f"in {name} {toward(self.scenario)} at {when}"

    def _notes(self) -> tuple[str, ...]:
        return ("This is not the station that was measured.",) * self.is_another_station + self.notes

    def _facts(self) -> dict[str, str]:
        facts = {
            "Table": f"{self.table.title}, {self.conditions}",
            "From the scenario": ", ".join(self.table.left_open),
            "Ours over it": f"{np.nanmin(self.ratio):.2f} to {np.nanmax(self.ratio):.2f}",
            "Credit": self.credit,
        }
        return {name: fact for name, fact in facts.items() if fact}


def unpredicted(scenario: Scenario, table: Measured, polarisation: str) -> Beside:
    """With the conditions settled, and nothing yet computed."""
    its = scenario.replace(**_NOT_OF_THE_TABLE, **dict(table.conditions))
    return Beside(table, its, table.polarisation or polarisation, np.full(len(table.sefd_jy), np.nan), table.notes)


def beside_key(scenario: Scenario, table: Measured, polarisation: str) -> Hashable:
    """Equal for those that have the same prediction."""
    begun = unpredicted(scenario, table, polarisation)
    return begun.scenario, table, begun.polarisation


def differ_only_in_moment(first: object, second: object) -> bool:
    """Whether both are of one table, station and sky, perhaps at other times and pointings."""
    if not (isinstance(first, Beside) and isinstance(second, Beside)):
        return False
    one, other = (
        (each.table, each.polarisation, each.scenario.replace(**dict.fromkeys(MOMENT_FIELDS)))
        for each in (first, second)
    )
    return one == other


def beside(scenario: Scenario, table: Measured, polarisation: str) -> Beside:
    """The station and the sky are the scenario's. So is whatever else the table leaves open."""
    begun = unpredicted(scenario, table, polarisation)
    found_jy, gaps = dict[float, float](), dict[float, str]()

    def add(frequency_mhz: float) -> None:
        try:
            found_jy[frequency_mhz] = _sefd_jy(begun.scenario.replace(frequency_mhz=frequency_mhz), begun.polarisation)
        except InputError as error:
            gaps[frequency_mhz] = str(error)

    progress.each(list(dict.fromkeys(table.frequency_mhz)), add)
    if not found_jy:
        raise InputError(f"{table.title} has no prediction {begun.conditions}. {next(iter(gaps.values()))}", FIELD)
    notes = one_of_each_kind([f"Ours is left out at {at:g} MHz. {why}" for at, why in gaps.items()], "the table")
    predicted_jy = np.array([found_jy.get(each, np.nan) for each in table.frequency_mhz])
    return replace(begun, predicted_jy=predicted_jy, notes=(*notes, *begun.notes))


def _sefd_jy(scenario: Scenario, polarisation: str) -> float:
    result = phased(scenario, [{}])
    if not result.moments.visible[0]:
        raise InputError(f"{target_name(scenario)} is then below the horizon; give another time or site.")
    if polarisation not in (*result.polarisations, STOKES_I):
        raise InputError("This station has only X ports.")
    is_stokes = polarisation == STOKES_I
    value_jy = result.stokes_i_jy[0] if is_stokes else result.phased_jy[result.polarisations.index(polarisation), 0]
    if not np.isfinite(value_jy):
        raise InputError(NO_STOKES_I if is_stokes else NULL)
    return float(value_jy)
