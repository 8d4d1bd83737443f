"""The few points of an antenna that stand for all of them, as seen from afar."""

from dataclasses import replace

import numpy as np

from skycore.antennas.wires.currents import Lumps
from skycore.antennas.wires.element import Element
from skycore.numerics.geometry import horizontal
from skycore.support import progress
from skycore.support.cache import cached
from skycore.support.constants import Reals, wavenumber_per_m

FAR_RADII = 3.2
_TOLERANCE = 1e-5
_FAR_FIELD_TOLERANCE = 3e-5
_CHECKED: Reals = horizontal(np.arange(60) * 137.5, np.linspace(1, 90, 60))


def reach_of_m(element: Element) -> float:
    """The antenna's radius, or for a slender upright one a share of its height."""
    return max(element.structure.radius_m, float(np.ptp(element.structure.ends_m[..., 2])) / 4)


def centred(element: Element) -> Lumps:
    lumps = element.lumps
    return Lumps(lumps.points_m - element.structure.centre_m, lumps.moments_m, lumps.charges)


@cached
def skeleton(element: Element) -> Lumps:
    """The few points that give the same field as all of them, in the sky and wherever a far neighbour may be."""
    from scipy.linalg import qr, solve_triangular
    from scipy.spatial.distance import cdist

    lumps, reach_m, beta = centred(element), reach_of_m(element), wavenumber_per_m(element.frequency_mhz)
    low_m, high_m = lumps.points_m[:, 2].min() - reach_m / 2, lumps.points_m[:, 2].max() + reach_m / 2
    count = int(min(60 + 12 * beta * reach_m + 2 * (beta * reach_m) ** 2, 400))
    # A spiral round each of several cylinders.
    turns = np.arange(4 * count)
    radii_m = (FAR_RADII - 1) * reach_m * np.array([1, 1, 1.7, 5])[turns % 4]
    angles, heights_m = turns * np.pi * (3 - np.sqrt(5)), np.linspace(low_m, high_m, turns.size)
    probes_m = np.stack([radii_m * np.cos(angles), radii_m * np.sin(angles), heights_m], axis=1)
    if element.structure.ground is not None:
        images_m = probes_m[::3] * [1, 1, -1]
        probes_m = np.concatenate([probes_m, images_m, images_m[::2] * [4, 4, 1]])
    far = horizontal(np.degrees(angles[:count]), np.degrees(np.arcsin(np.linspace(-1, 1, count))))
    probes_m = np.concatenate([probes_m, 1000 * reach_m * far.T])
    distance_m = cdist(probes_m, lumps.points_m)
    fields = np.exp(-1j * beta * distance_m) * (distance_m.min(axis=1, keepdims=True) / distance_m)
    progress.report(0)
    triangle, order = qr(fields, mode="r", pivoting=True, check_finite=False)
    sizes = abs(triangle.diagonal())
    rank = int((sizes > _TOLERANCE * min(1, beta * reach_m) ** 2 * sizes[0]).sum())
    if rank > len(probes_m) // 2:
        return lumps
    spread = solve_triangular(triangle[:rank, :rank], triangle[:rank])
    moments_m = np.tensordot(spread, lumps.moments_m[order], 1)
    return Lumps(lumps.points_m[order[:rank]], moments_m, spread @ lumps.charges[order])


@cached
def radiating(element: Element) -> Lumps:
    """The skeleton in the antenna's own place, if it has the far field too. Otherwise all the points."""
    few = replace(skeleton(element), points_m=skeleton(element).points_m + element.structure.centre_m)
    whole_m, few_m = (
        each.lengths_m(_CHECKED, element.frequency_mhz, element.structure.ground) for each in (element.lumps, few)
    )
    driven_m = abs(whole_m[: element.feed_count]).max()
    return few if abs(few_m - whole_m).max() <= _FAR_FIELD_TOLERANCE * driven_m else element.lumps
