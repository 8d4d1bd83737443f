import numpy as np
import pytest

from skycore.numerics import fringes
from skycore.numerics.geometry import polarisation_basis
from skycore.numerics.quadrature import Rule
from skycore.numerics.thinning import AXIS_DEG, Patch
from skycore.physics import shape_sums


class Elements:
    """Small currents at some places and angles."""

    def __init__(self, random, count):
        self.places_rad, self.moments = random.normal(size=(count, 3)), random.normal(size=(count, 3, 2)) @ [1, 1j]

    def lengths_m(self, directions):
        phases = np.exp(1j * np.tensordot(self.places_rad, directions, 1))
        return np.stack([phases * np.tensordot(self.moments, unit, 1) for unit in polarisation_basis(directions)], 1)


@pytest.mark.parametrize(
    ("count", "spread_rad", "outriggers"),
    [
        (1, (0, 0, 0), 0),
        (5, (20, 20, 1), 0),
        (20, (15, 15, 0), 0),
        (34, (8, 8, 0.5), 2),
        (17, (20, 20, 20), 0),
        (18, (400, 300, 2), 0),
    ],
)
def test_the_sums_are_those_of_each_ports_own_pattern(count, spread_rad, outriggers):
    random = np.random.default_rng(count)
    positions_rad, shapes = random.uniform(-1, 1, (count, 3)) * spread_rad, Elements(random, 3)
    positions_rad[:outriggers] += np.array([[70, 0, 1], [0, -75, 2]])[:outriggers]
    coefficients = random.normal(size=(2, 4, 3, count, 2)) @ [1, 1j] * np.array([1, 1, 0.02])[:, None]
    rule = Rule(AXIS_DEG, 224, 224)
    weights = np.outer(rule.alpha_weights, rule.chi_weights) * random.exponential(size=(224, 224)) ** 3
    sky = Patch(rule.alpha, rule.chi, weights.astype(np.float32))
    assert fringes.outriggers(sky, positions_rad).size == outriggers

    directions = sky.directions(np.eye(3))
    factors = coefficients @ fringes.steering(positions_rad, directions)
    fields = np.einsum("fpsn,scn->fpcn", factors, shapes.lengths_m(directions) * np.sqrt(weights.ravel()))
    expected = fields.reshape(2, 4, -1) @ fields.reshape(2, 4, -1).conj().mT
    terms = shape_sums.products(shapes, np.array([1, 1, 0.02]))
    assert (
        abs(shape_sums.covariance(sky, positions_rad, terms, coefficients) - expected).max()
        < 3e-5 * abs(expected).max()
    )
