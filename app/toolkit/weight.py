"""Whether a station is quick enough to follow a slider."""

from skycore.layouts.generators import GENERATORS
from skycore.layouts.named import named_layout
from skycore.layouts.sites import STATIONS
from skycore.scenarios.scenario import Scenario
from skycore.support.constants import wavelength_m

from .sketch import Sketch

_QUICK_ANTENNAS = 300


def is_heavy(
    scenario: Scenario,
    highest_mhz: float,
    quick_wavelengths: float = 50,
    named_m: float = 110,
    *,
    sketch: Sketch | None = None,
) -> bool:
    """Judged without making a layout that may itself be slow. A named one counts as at most `named_m` wide."""
    generated = scenario.layout in GENERATORS
    if isinstance(scenario.layout, str) and scenario.layout in STATIONS and scenario.tile is None:
        named_m = min(named_m, named_layout(scenario.layout).width_m)
    spread_m = scenario.diameter_m or 1.6 * scenario.spacing_m * scenario.antenna_count**0.5
    is_wide = (spread_m if generated else named_m) > quick_wavelengths * wavelength_m(highest_mhz)
    many = generated and scenario.antenna_count > _QUICK_ANTENNAS
    is_slow = bool(scenario.files.keys() - {"antenna"}) or not (sketch or Sketch()).is_quick(scenario)
    return is_slow or scenario.coupling or many or is_wide
