import numpy as np
import pytest

from skycore.numerics import forms


@pytest.mark.parametrize("rise_rad", [0, 0.2])
def test_the_steered_form_is_the_sum_over_all_pairs(rise_rad):
    random = np.random.default_rng(1)
    positions_rad = random.uniform(-1, 1, (150, 3)) * [40, 30, rise_rad]
    mixing = random.normal(size=(150, 200)) + 1j * random.normal(size=(150, 200))
    directions = random.normal(size=(3, 1200))
    directions /= np.linalg.norm(directions, axis=0)
    expected = (abs(mixing.conj().T @ np.exp(1j * positions_rad @ directions)) ** 2).sum(axis=0)
    found = forms.steered_form(mixing @ mixing.conj().T, positions_rad, directions)
    np.testing.assert_allclose(found, expected, rtol=1e-4)
