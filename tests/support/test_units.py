import sys
from types import ModuleType

from skycore import Scenario


def test_a_scenario_is_made_while_another_thread_is_importing_astropy(monkeypatch):
    name = "astropy.units.quantity"
    monkeypatch.setitem(sys.modules, name, ModuleType(name))
    assert Scenario(frequency_mhz=50).frequency_mhz == 50
