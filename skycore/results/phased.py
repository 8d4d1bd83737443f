"""The phased SEFD at many moments at once, with no matrix.

A beam's sky noise is its effective area times the sky: ∫ A T dΩ/λ² + Σ S A/2k. The beams of all moments come from
one product with the antennas' fringes, and a beam that stays put is one correlation along the rings of the sky.
In a station of tiles the beam is one tile's, times the array factor of their centres.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skycore.numerics.phasors import phasors
from skycore.physics import rings
from skycore.physics.response import Response, response
from skycore.physics.scene import Scene
from skycore.results import stokes
from skycore.results.phased_moments import Change, Moments, equator_of_date, moments
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.skies.mapped import MappedSky
from skycore.skies.uniform import UniformSky
from skycore.stations.tiles import Tiles
from skycore.support import progress
from skycore.support.constants import BOLTZMANN_J_PER_K, JANSKY_W_PER_M2_HZ, Complexes, Reals, wavenumber_per_m
from skycore.support.errors import InputError

JY_PER_K_PER_M2 = 2 * BOLTZMANN_J_PER_K / JANSKY_W_PER_M2_HZ
# Harmonics that an antenna's own pattern adds to those of the fringes.
_PATTERN_HARMONICS = 12
# An outrigger's fringes with the other antennas are left out of a bundled map's noise if they are under this share of
# all pairs. That share is the error were the whole sky one unresolved spot in the main beam.
_OUTRIGGER_SHARE = 0.01
_ALL = slice(None)
_BEAMS_AT_ONCE = 64
_FRINGES_AT_ONCE = 131_072


@dataclass(frozen=True, eq=False)
class Phased:
    """Arrays are (polarisation, moment): NaN while the target is down, and infinite in a null of the antenna.

    `without_target_jy` leaves out the noise of the target itself, where that is one of the point sources.
    `budget_jy` is `phased_jy` in its parts, along a first axis: the diffuse sky, sources, ground and receiver.
    `overlap` is the c of `stokes` at each moment, and `stokes_notes` bear only on Stokes I.
    """

    scenario: Scenario
    polarisations: tuple[str, ...]
    moments: Moments
    phased_jy: Reals
    without_target_jy: Reals
    uncorrelated_jy: Reals
    antenna_temperature_k: Reals
    budget_jy: Reals
    overlap: Reals
    notes: tuple[str, ...]
    stokes_notes: tuple[str, ...]

    @property
    def stokes_i_jy(self) -> Reals:
        return stokes.sefd_i_jy(self.phased_jy, self.overlap)

    @property
    def stokes_i_without_target_jy(self) -> Reals:
        return stokes.sefd_i_jy(self.without_target_jy, self.overlap)

    @property
    def stokes_i_budget_jy(self) -> Reals:
        return stokes.budget_i_jy(self.budget_jy, self.overlap)


def phased(scenario: Scenario, changes: Sequence[Change]) -> Phased:
    """The delay-and-sum SEFD after each set of changes to the scenario's time, pointing or target."""
    settled = Settled(scenario)
    station, sited = settled.station, settled.scenario
    when, names, tiles = moments(sited, changes), station.polarisations, station.tiles
    values = np.full((8, len(names), len(when)), np.nan)
    notes = dict.fromkeys(station.layout.notes)
    overlap, stokes_notes = np.zeros(len(when)), tuple[str, ...]()
    if when.visible.any():
        solving = 0.8 * scenario.coupling
        with progress.share(0, solving):
            station.layout.check_limits(scenario.frequency_mhz)
            feeds = [response(station.one_tile(), scenario.frequency_mhz, name) for name in names]

        def add(places: np.ndarray) -> None:
            utc = when.utc[places[0]]
            time = {"utc": utc} if utc else {"lst_hours": when.lst_hours[places[0]]}
            scene = Scene.of(Settled(sited.replace(**time), station.layout).conditions, feeds[0].front.antenna)
            values[:, :, places] = _on_one_date(feeds, tiles, scene, when, places)
            notes.update(dict.fromkeys(scene.notes))

        with progress.share(solving, 1):
            progress.each(when.by_date(), add)
        notes.update(dict.fromkeys(feeds[-1].notes))
        pointings, beam_of = np.unique(when.directions[:, when.visible], axis=1, return_inverse=True)
        weights = _weights(feeds[0], tiles, pointings)
        rows = [stokes.beam_fields(feed, pointings, weights) for feed in feeds]
        overlap[when.visible] = stokes.overlap(feeds, rows)[beam_of.ravel()]
        notes.update(dict.fromkeys(tiles.notes(pointings, coupled=station.coupled) if tiles else ()))
        stokes_notes = stokes.jones_notes(feeds)
    phased_jy, without_target_jy, uncorrelated_jy, own_k = values[:4]
    figures = phased_jy, without_target_jy, uncorrelated_jy, own_k, values[4:]
    return Phased(sited, names, when, *figures, overlap, tuple(notes), stokes_notes)


def _weights(feed: Response, tiles: Tiles | None, pointings: Reals) -> Complexes:
    if tiles:
        return tiles.weights(pointings, feed.frequency_mhz)
    return np.asarray(feed.geometric_weights(pointings) / len(feed.layout))


class _Centres:
    """The tiles' centres, phased to each of some pointings."""

    def __init__(self, tiles: Tiles, frequency_mhz: float, pointings: Reals) -> None:
        positions_m = tiles.centres.positions_m
        self.positions_rad = wavenumber_per_m(frequency_mhz) * (positions_m - positions_m.mean(axis=0))
        self.weights = phasors(-pointings.T @ self.positions_rad.T) / np.float32(len(positions_m))

    def power(self, beams: slice, directions: Reals) -> Reals:
        """As (beam, direction), and 1 at the pointing."""
        positions_rad = self.positions_rad.astype(np.float32)
        blocks = np.array_split(directions, 1 + directions.shape[1] * len(positions_rad) // _FRINGES_AT_ONCE, axis=1)
        return np.hstack([_squared(self.weights[beams] @ phasors(positions_rad @ block)) for block in blocks])


def _on_one_date(feeds: list[Response], tiles: Tiles | None, scene: Scene, when: Moments, places: np.ndarray) -> Reals:
    """With `tiles`, the `feeds` are one tile's."""
    pointings, beam_of = np.unique(when.directions[:, places].round(12), axis=1, return_inverse=True)
    beam_of, weights = beam_of.ravel(), _weights(feeds[0], tiles, pointings)
    per_shape = [feed.shape_weights(weights).astype(np.complex64) for feed in feeds]
    times = equator_of_date(when.utc[places[0]]), when.lst_hours[places], beam_of
    diffuse_k, lone_diffuse_k = _diffuse_k(feeds, per_shape, scene, *times)
    centres, to_sky = None, np.array([[feed.radiation_efficiency] for feed in feeds])
    if tiles:
        centres, lone_diffuse_k = _Centres(tiles, scene.frequency_mhz, pointings), diffuse_k
        diffuse_k = _diffuse_k(feeds, per_shape, scene, *times, centres)[0] if len(tiles.centres) > 1 else diffuse_k
        to_sky = _diffuse_k(feeds, per_shape, replace(scene, sky=UniformSky(1)), *times)[0]

    sources = scene.sky.sources(scene.frequency_mhz)
    toward, is_target = when.toward(sources, places)
    per_m2_k = np.array([source.flux_jy for source in sources]) / JY_PER_K_PER_M2 * (toward[2] > 0)
    toward = np.concatenate([toward, when.directions[:, places, None]], axis=2)  # the pointing comes last
    toward[2] = abs(toward[2])
    fringes = phasors(np.einsum("ins,mi->nms", toward, feeds[0].shape_positions_rad, optimize=True))

    values = []
    for feed, shaped, beam_k, lone_k, share in zip(feeds, per_shape, diffuse_k, lone_diffuse_k, to_sky, strict=True):
        factors = (shaped.transpose(2, 0, 1)[beam_of] @ fringes).swapaxes(0, 1).reshape(len(shaped), 1, -1)
        pattern = _Pattern(feed, toward.reshape(3, -1))
        area_m2, lone_m2 = (each.reshape(places.size, -1) for each in (pattern.area_m2(factors), pattern.lone_m2))
        ground_k, receiver_k = (each[beam_of] for each in feed.own_noise_k(weights))
        count, inner_k = len(feed.layout), np.array([ground_k, receiver_k])
        if centres is None:
            ground_k, receiver_k = feed.lone_ground_k, feed.lone_receiver_k
        else:  # a tile takes the place of the lone antenna
            count, lone_m2 = len(centres.positions_rad), area_m2
            between = phasors(np.einsum("ins,mi->nms", toward, centres.positions_rad, optimize=True))
            area_m2, inner_k = area_m2 * _squared(centres.weights[beam_of, None] @ between)[:, 0], inner_k / count
        sources_k = per_m2_k * area_m2[:, :-1]
        parts_k = np.array([beam_k, sources_k.sum(axis=1), *inner_k])
        noise_k = parts_k.sum(axis=0)
        own_k = lone_k + (per_m2_k * lone_m2[:, :-1]).sum(axis=1)
        if not own_k.min() > 0:
            raise InputError(
                "The antenna sees no noise from this sky; check that it is bright above the horizon.", "sky"
            )
        own_k += ground_k
        null = lone_m2[:, -1] < feed.null_m2
        with np.errstate(divide="ignore"):
            per_k, lone_per_k = (
                JY_PER_K_PER_M2 / np.where(null, 0, each[:, -1].astype(float)) for each in (area_m2, lone_m2)
            )
        target_k, uncorrelated_k = (sources_k * is_target).sum(axis=1), (own_k + receiver_k) / count
        own_k *= feed.radiation_efficiency / share
        parts_jy = np.where(np.isinf(per_k), 1, parts_k) * per_k
        values.append([per_k * noise_k, per_k * (noise_k - target_k), lone_per_k * uncorrelated_k, own_k, *parts_jy])
    return np.array(values).swapaxes(0, 1)


def _diffuse_k(
    feeds: list[Response],
    per_shape: list[Complexes],
    scene: Scene,
    of_date: Reals,
    lst_hours: Reals,
    beam_of: np.ndarray,
    centres: _Centres | None = None,
) -> tuple[Reals, Reals]:
    """∫ A T dΩ/λ² at each moment as (polarisation, moment): for the beam, and for one antenna alone."""
    wavelength_m, beams = feeds[0].wavelength_m, per_shape[0].shape[2]
    apart = _outriggers(feeds[0], scene)
    positions_rad = feeds[0].shape_positions_rad[~apart]
    width_rad = _width(feeds[0].positions_rad if apart.all() else positions_rad) + (
        _width(centres.positions_rad) if centres else 0
    )
    count = rings.ring_count(width_rad + scene.antenna.ripple_rad + _PATTERN_HARMONICS)
    sky_k = rings.sky_series_k(scene.sky, scene.frequency_mhz, of_date, count)
    beam_k, lone_k = np.zeros((2, len(feeds), lst_hours.size))

    def add(work: tuple[slice, slice]) -> None:
        rows, chosen = work
        block = rings.nodes(count, rows.start, rows.stop, feeds[0].station.lat_deg)
        if block.places.size == 0:
            return
        first = _Pattern(feeds[0], block.directions)
        patterns = [first, *(_Pattern(feed, block.directions, first) for feed in feeds[1:])]
        if chosen.start == 0:
            lone_k[:] += [rings.correlated_k(sky_k, block, pattern.lone_m2, lst_hours) for pattern in patterns]
        areas_m2 = _areas_m2(
            patterns, [each[..., chosen] for each in per_shape], positions_rad, apart, block.directions
        )
        if centres:
            areas_m2 *= centres.power(chosen, block.directions)
        mine = np.flatnonzero((beam_of >= chosen.start) & (beam_of < chosen.stop))
        beam = beam_of[mine] - chosen.start
        once = np.bincount(beam)[beam] == 1
        if once.any():
            turned_k = rings.turned_k(sky_k, block, lst_hours[mine[once]])
            for total_k, area_m2 in zip(beam_k, areas_m2, strict=True):
                total_k[mine[once]] += [area_m2[n] @ row for n, row in zip(beam[once], turned_k, strict=True)]
        for n in np.unique(beam[~once]):
            its = mine[beam == n]
            beam_k[:, its] += [rings.correlated_k(sky_k, block, area_m2[n], lst_hours[its]) for area_m2 in areas_m2]

    groups = [slice(start, start + _BEAMS_AT_ONCE) for start in range(0, beams, _BEAMS_AT_ONCE)]
    progress.each([(rows, chosen) for rows in rings.blocks(count, len(per_shape[0])) for chosen in groups], add)
    return beam_k / wavelength_m**2, lone_k / wavelength_m**2


class _Pattern:
    """One polarisation on some nodes. `fields` is None if all antennas share the lone one's pattern."""

    def __init__(self, feed: Response, directions: Reals, other: "_Pattern | None" = None) -> None:
        """The `other` polarisation on these nodes lends its fields, if both are of one network."""
        self.feed, self.lone_m2 = feed, feed.lone_area_m2(directions).astype(np.float32)
        self.fields: Complexes | None = None
        if other is not None and other.fields is not None and other.feed.network is feed.network:
            self.fields = other.fields * np.float32((feed.front.area_per_m2 / other.feed.front.area_per_m2) ** 0.5)
        elif feed.network is not None and feed.network.shapes is not None:
            self.fields = feed.shape_fields(directions).astype(np.complex64)

    def area_m2(self, factors: Complexes, nodes: slice = _ALL) -> Reals:
        """From the shapes' array factors as (shape, beam, node), which may be the same on all nodes."""
        if self.fields is None:
            return np.asarray(_squared(factors[0]) * self.lone_m2[nodes])
        if factors.shape[2] == 1:
            return np.asarray(_squared(factors[..., 0].T @ self.fields[..., nodes].swapaxes(0, 1)).sum(axis=0))
        fields = self.fields[0, :, None, nodes] * factors[0]
        for shape in range(1, len(factors)):
            fields += self.fields[shape, :, None, nodes] * factors[shape]
        return np.asarray(_squared(fields).sum(axis=0))


def _areas_m2(
    patterns: list[_Pattern], per_shape: list[Complexes], positions_rad: Reals, apart: np.ndarray, directions: Reals
) -> Reals:
    """Each beam's effective area, as (polarisation, beam, node). The antennas `apart` add in power."""
    shapes, _, beams = per_shape[0].shape
    rows = [
        np.ascontiguousarray(each[:, ~apart].swapaxes(1, 2)).reshape(shapes * beams, len(positions_rad))
        for each in per_shape
    ]
    positions_rad = positions_rad.astype(np.float32)
    areas_m2 = np.zeros((len(patterns), beams, directions.shape[1]), np.float32)
    size = max(_FRINGES_AT_ONCE // max(len(positions_rad), 1), 64)
    for start in range(0, 0 if apart.all() else directions.shape[1], size):
        nodes = slice(start, start + size)
        progress.report(start / directions.shape[1])
        fringes = phasors(positions_rad @ directions[:, nodes])
        for index, pattern in enumerate(patterns):
            if index == 0 or pattern.feed.coupled:  # uncoupled, X and Y have the same array factor
                factors = (rows[index] @ fringes).reshape(shapes, beams, -1)
            areas_m2[index, :, nodes] = pattern.area_m2(factors, nodes)
    for antenna in np.flatnonzero(apart):
        for area_m2, pattern, shaped in zip(areas_m2, patterns, per_shape, strict=True):
            area_m2 += pattern.area_m2(shaped[:, antenna, :, None])
    return areas_m2


def _outriggers(feed: Response, scene: Scene) -> np.ndarray:
    """The antennas whose fringes with the rest are left out of the map's noise. A user's map may hold anything."""
    if feed.has_whole_patterns:  # whose one place has nothing to make fringes with
        return np.ones(1, bool)
    far = feed.layout.outriggers
    return np.asarray(far & (not isinstance(scene.sky, MappedSky) and 2 * far.mean() <= _OUTRIGGER_SHARE))


def _width(positions: Reals) -> float:
    """The longest baseline, to 1%."""
    angles = np.arange(12) * (np.pi / 12)
    level = np.ptp(positions[:, :2] @ np.array([np.cos(angles), np.sin(angles)]), axis=0).max()
    return float(np.hypot(1.01 * level, np.ptp(positions[:, 2])))


def _squared(values: Complexes) -> Reals:
    return np.asarray(values.real**2 + values.imag**2)
