import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skycore.numerics import banded, fringes, gridding, pairs, quadrature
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


@pytest.mark.parametrize("rough_rad", [0.3, 20])
@pytest.mark.parametrize("far_rad", [[[300, -60, 2]], [[10, 280, 0]], [[-250, 30, 0], [200, 5, 40]]])
def test_hot_nodes_keep_their_fringes_with_outriggers_on_any_side(far_rad, rough_rad, monkeypatch):
    if rough_rad > 1:  # finufft's own error on one node, 2e-4 in single precision, would hide that of the thinning
        monkeypatch.setattr(fringes, "_TOLERANCE", 1e-6)
        monkeypatch.setattr(fringes, "_SINGLE_PRECISION_RAD", 0)
    random, angles = np.random.default_rng(0), quadrature.even_angles(640)
    core_rad = random.uniform(-1, 1, (120, 3)) * [45, 45, rough_rad] @ np.array([[1, 0, 0.03], [0, 1, 0.05], [0, 0, 1]])
    positions_rad = np.insert(core_rad, 50, far_rad, axis=0)
    sky = Patch(angles, angles, np.zeros((640, 640), np.float32))
    assert fringes.outriggers(sky, positions_rad).size == len(far_rad)
    for row, column in [(0, 5), (320, 0), (320, 320), (94, 639)]:
        sky.weights_k[:] = 0
        sky.weights_k[row, column] = 1
        vector = np.exp(1j * positions_rad @ sky.directions(np.eye(3))[:, 640 * row + column])
        matrix = fringes.pair_sums_k(sky, positions_rad)
        assert np.array_equal(matrix, matrix.conj().T)
        assert abs(matrix - np.outer(vector, vector.conj())).max() < 1e-4


@pytest.mark.parametrize("half_rad", [[150, 0, 0], [150, 3, 2], [150, 8, 3]])
def test_a_node_on_the_horizon_keeps_its_fringe_on_a_strip_along_the_axis(half_rad):
    positions_rad = np.vstack([np.random.default_rng(0).uniform(-1, 1, (40, 3)) * half_rad, [420, 0, 0]])
    sky = Patch(*[quadrature.even_angles(640)] * 2, np.zeros((640, 640), np.float32))
    sky.weights_k[320, 0] = 1
    vector = np.exp(1j * positions_rad @ sky.directions(np.eye(3))[:, 640 * 320])
    assert abs(fringes.pair_sums_k(sky, positions_rad) - np.outer(vector, vector.conj())).max() < 1e-4


@given(st.integers(1, 20), st.integers(0, 9))
def test_pairs_go_to_their_places_in_a_hermitian_matrix(count, seed):
    random = np.random.default_rng(seed)
    positions, places = random.normal(size=(2, count)), np.sort(random.choice(25, count, replace=False))
    matrix, expected = np.zeros((2, 25, 25), complex)
    east, north = pairs.differences(positions)
    pairs.fill(matrix, places, abs(east) + 1j * north)
    pairs.mirror(matrix)
    east, north = positions[:, :, None] - positions[:, None]
    expected[np.ix_(places, places)] = abs(east) + 1j * north
    assert np.array_equal(matrix, expected)


@given(st.integers(1, 90), st.integers(3, 400), st.integers(1, 40), st.sampled_from("CF"))
def test_the_banded_product_is_the_full_one(coarse, fine, columns, order):
    matrix = quadrature.sinc_interpolation(coarse, fine)[1]
    values = np.random.default_rng(fine).normal(size=(fine, columns)).astype(np.float32, order=order)
    found = banded.transposed_times(matrix, 2 * quadrature.SINC_REACH, values)
    assert found == pytest.approx(matrix.T.astype(float) @ values, abs=2e-5)
