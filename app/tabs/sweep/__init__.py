"""The Sweep tab."""

from ...toolkit.view import Tab
from .view import SweepView

TAB = Tab("sweep", "Sweep", (SweepView,), "sweeps")
