import numpy as np
import pytest

from skycore.antennas.bundled import BundledAntenna
from skycore.numerics.geometry import horizontal


@pytest.mark.parametrize("name", ["lwa", "lofar-lba"])
def test_a_tables_own_power_is_that_of_its_fields(name):
    random = np.random.default_rng(2)
    antenna, directions = BundledAntenna(name, 25), horizontal(random.uniform(0, 360, 99), random.uniform(0, 90, 99))
    fields_m = np.array(antenna.effective_length_m(directions, 47.3))
    np.testing.assert_allclose(antenna.power_m2(directions, 47.3), (abs(fields_m) ** 2).sum(axis=0), rtol=1e-12)
