"""How sky noise correlates between low-frequency radio antennas, and what that costs an array.

    import skycore
    result = skycore.curve(skycore.Scenario(frequency_mhz=38, lst_hours=12.5))

What is in `__all__` is the public interface. Each name's module is imported when the name is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skycore.version import __version__

if TYPE_CHECKING:
    from skycore.design.observing.band import band
    from skycore.design.observing.observation import observe
    from skycore.design.optimiser.search import optimise
    from skycore.design.optimiser.trade import trade
    from skycore.design.tuning.search import tune
    from skycore.measurements.compare import compare
    from skycore.plots.dispatch import plot
    from skycore.protocols import Antenna, PointSource, Sky
    from skycore.results.beam import beam
    from skycore.results.impedance import impedance
    from skycore.results.matrix import correlation_matrix
    from skycore.results.pair import curve
    from skycore.results.sefd_map import sefd_map
    from skycore.results.sensitivity import sefd
    from skycore.results.wires import wires
    from skycore.saved.scenario_file import load_scenario
    from skycore.scenarios.presets import preset
    from skycore.scenarios.scenario import Scenario
    from skycore.scenarios.settled import layout
    from skycore.support.errors import InputError
    from skycore.sweeps.run import sweep

_HOMES = {
    "Antenna": "protocols",
    "InputError": "support.errors",
    "PointSource": "protocols",
    "Scenario": "scenarios.scenario",
    "Sky": "protocols",
    "band": "design.observing.band",
    "beam": "results.beam",
    "compare": "measurements.compare",
    "correlation_matrix": "results.matrix",
    "curve": "results.pair",
    "impedance": "results.impedance",
    "layout": "scenarios.settled",
    "load_scenario": "saved.scenario_file",
    "observe": "design.observing.observation",
    "optimise": "design.optimiser.search",
    "plot": "plots.dispatch",
    "preset": "scenarios.presets",
    "sefd": "results.sensitivity",
    "sefd_map": "results.sefd_map",
    "sweep": "sweeps.run",
    "trade": "design.optimiser.trade",
    "tune": "design.tuning.search",
    "wires": "results.wires",
}

__all__ = [
    "Antenna",
    "InputError",
    "PointSource",
    "Scenario",
    "Sky",
    "__version__",
    "band",
    "beam",
    "compare",
    "correlation_matrix",
    "curve",
    "impedance",
    "layout",
    "load_scenario",
    "observe",
    "optimise",
    "plot",
    "preset",
    "sefd",
    "sefd_map",
    "sweep",
    "trade",
    "tune",
    "wires",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'skycore' has no attribute {name!r}")
    return getattr(import_module(f"skycore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
