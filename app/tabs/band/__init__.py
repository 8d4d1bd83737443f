"""The Band tab."""

from ...toolkit.view import Tab
from .observation import ObservationView
from .view import BandView

TAB = Tab("band", "Band", (BandView, ObservationView), "band")
