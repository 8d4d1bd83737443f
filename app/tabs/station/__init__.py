"""The Station tab."""

from ...toolkit.view import Tab
from .as_built import AsBuiltView
from .beam import BeamView
from .hardware import HardwareView
from .optimise import OptimiseView
from .pairs import PairsView
from .sensitivity import SensitivityView
from .tune import TuneView

TAB = Tab(
    "station",
    "Station",
    (AsBuiltView, SensitivityView, PairsView, BeamView, HardwareView, OptimiseView, TuneView),
    "design",
)
