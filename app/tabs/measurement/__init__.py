"""The Measurement tab."""

from ...toolkit.view import Tab
from .view import MeasurementView

TAB = Tab("measurement", "Measurement", (MeasurementView,), "measurement")
