import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skycore.numerics import fringes, gridding, quadrature
from skycore.numerics.thinning import Patch


@given(st.integers(0, 99), st.floats(0, 300), st.floats(0, 300), st.floats(0, 3), st.integers(1, 3), st.booleans())
def test_flat_sums_are_the_direct_sums(seed, east_rad, north_rad, up_rad, sets, is_complex):
    random = np.random.default_rng(seed)
    nodes, weights = random.uniform(-1, 1, (3, 200)), random.normal(size=(sets, 200))
    weights = weights + 1j * random.normal(size=weights.shape) if is_complex else weights
    baselines_rad = random.uniform(-1, 1, (3, 30)) * [[east_rad], [north_rad], [up_rad]]
    error = gridding.flat_sums(nodes, weights, baselines_rad) - weights @ np.exp(1j * nodes.T @ baselines_rad)
    assert abs(error).max() < 2e-5 * abs(weights).sum(axis=1).max()


@pytest.mark.parametrize("longest_rad", [5, 30, 120, 400])
@pytest.mark.parametrize("plus_rad", [None, np.array([90.0, -40, 3])])
def test_one_hot_node_keeps_its_fringe_through_the_thinning(longest_rad, plus_rad):
    """No sky is harder, as nothing averages the errors away."""
    random, angles = np.random.default_rng(longest_rad), quadrature.even_angles(320)
    baselines_rad = random.uniform(-0.7, 0.7, (50, 2)) * longest_rad @ np.array([[1, 0, 0.05], [0, 1, -0.02]])
    baselines_rad[:, 2] += random.uniform(-0.5, 0.5, 50)
    for row, column in [(0, 5), (160, 0), (160, 160), (47, 319), (319, 200)]:
        sky = Patch(angles, angles, np.zeros((320, 320), np.float32))
        sky.weights_k[row, column] = 1
        direction = sky.directions(np.eye(3))[:, 320 * row + column]
        exact = np.exp(1j * (baselines_rad + (0 if plus_rad is None else plus_rad)) @ direction)
        assert abs(fringes.baseline_sums_k(sky, baselines_rad, plus_rad=plus_rad) - exact).max() < 1e-4
