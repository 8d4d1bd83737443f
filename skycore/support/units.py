"""astropy's Quantities, taken without importing astropy for those who pass none."""

import sys
from typing import Any

import numpy as np

from skycore.support.errors import InputError, quoted

_ASTROPY_NAMES = {"°": "deg", "Ω": "Ohm"}


def is_quantity(value: Any) -> bool:
    # Another thread may be part of the way through importing the module.
    return isinstance(value, getattr(sys.modules.get("astropy.units.quantity"), "Quantity", ()))


def in_unit(value: Any, unit: str, label: str, field: str | None = None) -> Any:
    """A Quantity, or a list that holds some, as plain numbers in `unit`. Anything else comes back as it is.

    `label` starts the sentence for a wrong unit. Hours may be given as an hour angle, and kelvin in Celsius.
    """
    if isinstance(value, list | tuple):
        return [in_unit(item, unit, label, field) for item in value]
    if not is_quantity(value):
        return value
    from astropy import units

    wanted = "hourangle" if unit == "h" and value.unit.is_equivalent("deg") else _ASTROPY_NAMES.get(unit, unit)
    try:
        numbers = np.asarray(value.to_value(wanted, units.temperature()))
    except units.UnitsError:
        kind = f"be in {unit.replace('°', 'degrees')} or a unit of that kind" if unit else "have no unit"
        raise InputError(f"{label} must {kind}, not {quoted(str(value.unit) or 'dimensionless')}.", field) from None
    return numbers if numbers.ndim else numbers.item()
