"""A station's system equivalent flux density, three ways.

With R the noise covariance of one polarisation's loads, and a their signals from the pointing:

    as if uncorrelated       2k (T_A + T_rx) / (N A_e)
    weights w                2k wᴴRw / (A_e |wᴴa|²)
    phased                   w is the geometric phases: delay and sum
    max-SNR, w = R⁻¹a        2k / (A_e aᴴR⁻¹a)

Where embedded patterns differ, a has a column for each polarisation of the wave. Their powers add, and the best
weights follow from the larger eigenvalue of aᴴR⁻¹a.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, solve_triangular

from skycore.layouts.layout import Layout
from skycore.numerics.forms import largest_eigenvalues, norms, quadratic_form, steered_form
from skycore.numerics.geometry import horizontal
from skycore.physics.integrand import sources_k_per_m2
from skycore.physics.response import NULL, Response
from skycore.protocols import Antenna, Sky
from skycore.results import stokes
from skycore.results.matrix import CorrelationMatrix, correlation_matrix, matrix_of
from skycore.scenarios import tracks
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled
from skycore.support import progress
from skycore.support.cache import lazy
from skycore.support.constants import BOLTZMANN_J_PER_K, JANSKY_W_PER_M2_HZ, Complexes, Reals
from skycore.support.display import Described
from skycore.support.errors import InputError

WAYS = {"uncorrelated": "As if uncorrelated", "phased": "Phased", "max_snr": "Max-SNR weights"}
NOISES = {"diffuse": "Diffuse sky", "sources": "Sources", "ground": "Ground", "receiver": "Receiver"}
_JY_PER_K_PER_M2 = 2 * BOLTZMANN_J_PER_K / JANSKY_W_PER_M2_HZ
# Errors of about this share of T_A in the matrix's entries move its eigenvalues by √N times as much.
_ENTRY_ERROR = 1e-5
_TRUSTED_SHIFT = 0.01
_BLOCK_VALUES = 1_000_000


@dataclass(frozen=True, eq=False)
class Sefds(Described):
    """The SEFD toward the pointing or the target, in X, Y or Stokes I.

    `without_target_jy` is the SEFD by way less the target's own noise, if the target is a point source of the sky.
    """

    scenario: Scenario
    layout: Layout
    polarisation: str
    azimuth_deg: float
    elevation_deg: float
    uncorrelated_jy: float
    phased_jy: float
    max_snr_jy: float
    without_target_jy: dict[str, float] | None
    notes: tuple[str, ...]

    @property
    def target(self) -> str | None:
        return None if self.scenario.target is None else tracks.target_name(self.scenario)

    @property
    def sefd_jy(self) -> dict[str, float]:
        return dict(zip(WAYS, (self.uncorrelated_jy, self.phased_jy, self.max_snr_jy), strict=True))

    @property
    def a_over_t_m2_per_k(self) -> dict[str, float]:
        """A/T = 2k / SEFD, by way: `uncorrelated`, `phased` and `max_snr`."""
        return {way: _JY_PER_K_PER_M2 / jansky for way, jansky in self.sefd_jy.items()}

    def _facts(self) -> dict[str, str]:
        toward = f"azimuth {self.azimuth_deg:.4g}°, elevation {self.elevation_deg:.3g}°"
        return {
            "Layout": f"{self.layout.title}, {self.polarisation}",
            "Frequency": f"{self.scenario.frequency_mhz:g} MHz",
            "Toward": f"{self.target}, {toward}" if self.target else toward,
            **{WAYS[way]: f"{jansky:,.{0 if jansky >= 1000 else 2}f} Jy" for way, jansky in self.sefd_jy.items()},
        }


@dataclass(frozen=True, eq=False)
class Sensitivity(Sefds):
    """One polarisation's SEFD, with the weights that give it and the origins of its noise.

    The beam is wᴴv. `weights` (max-SNR) and `phased_weights` give it a lone antenna's gain toward the pointing.
    `budget_k` is the beam's noise by way and by origin, as the temperature of N lone antennas with the same SEFD.
    """

    weights: Complexes
    phased_weights: Complexes
    budget_k: dict[str, dict[str, float]]
    antenna_temperature_k: float
    effective_area_m2: float
    mismatch_efficiency: float
    radiation_efficiency: float
    _response: Response
    _settled: Settled

    @property
    def budget_jy(self) -> dict[str, dict[str, float]]:
        """Each way's SEFD in its parts: `diffuse`, `sources`, `ground` and `receiver`."""
        per_k = _JY_PER_K_PER_M2 / (len(self.layout) * self.effective_area_m2)
        return {way: {name: per_k * part for name, part in parts.items()} for way, parts in self.budget_k.items()}

    @lazy
    def stokes_i(self) -> Sefds:
        """The same three ways for Stokes I. The other polarisation is computed when this is first asked for."""
        names = self._settled.station.polarisations
        return stokes_i_of(
            [
                self if name == self.polarisation else Beamformer(matrix_of(self._settled, name)).at_pointing()
                for name in names
            ]
        )

    @property
    def stokes_i_jy(self) -> float:
        """The Stokes I SEFD of the phased X and Y beams."""
        return self.stokes_i.phased_jy


def stokes_i_of(results: Sequence[Sensitivity]) -> Sefds:
    """From X and Y, or from X where a station has no Y."""
    first, feeds = results[0], [each._response for each in results]
    pointing = horizontal(first.azimuth_deg, first.elevation_deg)[:, None]
    rows = {
        "uncorrelated": [stokes.lone_fields(feed, pointing) for feed in feeds],
        "phased": [stokes.beam_fields(each._response, pointing, each.phased_weights[:, None]) for each in results],
        "max_snr": [stokes.beam_fields(each._response, pointing, each.weights[:, None]) for each in results],
    }
    overlaps = {way: stokes.overlap(feeds, rows[way]) for way in WAYS}

    def combined_jy(parts_jy: list[dict[str, float]]) -> dict[str, float]:
        return {way: stokes.sefd_i_jy(np.array([each[way] for each in parts_jy]), overlaps[way]).item() for way in WAYS}

    sefd_jy = combined_jy([each.sefd_jy for each in results])
    without_jy = [each.without_target_jy for each in results if each.without_target_jy]
    notes = [*stokes.jones_notes(feeds), *[stokes.NO_STOKES_I] * bool(np.isinf(sefd_jy["phased"]))]
    return Sefds(
        scenario=first.scenario,
        layout=first.layout,
        polarisation=stokes.STOKES_I,
        azimuth_deg=first.azimuth_deg,
        elevation_deg=first.elevation_deg,
        uncorrelated_jy=sefd_jy["uncorrelated"],
        phased_jy=sefd_jy["phased"],
        max_snr_jy=sefd_jy["max_snr"],
        without_target_jy=combined_jy(without_jy) if without_jy else None,
        notes=tuple(dict.fromkeys([*notes, *(note for each in results for note in each.notes)])),
    )


class Beamformer:
    """A station's noise, factorised once and ready to be pointed anywhere."""

    def __init__(self, matrix: CorrelationMatrix) -> None:
        self.matrix, self._response, self._noise_k = matrix, matrix.response, matrix.total_k
        self._factor, self._added_k = self._factorise()
        self.polarisation, self.notes = (
            matrix.response.polarisation,
            tuple(dict.fromkeys(matrix.notes + matrix.response.notes)),
        )

    def sefd_jy(self, directions: Reals, ways: tuple[str, ...] = tuple(WAYS)) -> dict[str, Reals]:
        """SEFD toward (3, n) local directions. It is infinite in a null. Any tiles stay as they are pointed."""
        count, response = len(self._noise_k), self._response
        k_per_m2: dict[str, Reals] = {way: np.empty(directions.shape[1]) for way in ways}
        size = max(_BLOCK_VALUES // (count if response.mixing is None else response.mixing[0].size), 256)
        # A map is drawn to three figures, and single precision halves its time.
        single = directions.shape[1] > 256
        steered_k = None
        if single and "phased" in ways and not response.coupled:
            steered_k = steered_form(self._noise_k, response.positions_rad, directions)
        left = set(ways) - ({"uncorrelated"} if steered_k is None else {"uncorrelated", "phased"})
        noise_k = self._noise_k.astype(np.complex64) if single and "phased" in left else self._noise_k
        factor = self._factor.astype(np.complex64) if single and "max_snr" in ways else self._factor
        with np.errstate(divide="ignore"):
            if "uncorrelated" in ways:
                lone_k = self.matrix.antenna_temperature_k + response.lone_receiver_k
                k_per_m2["uncorrelated"] = lone_k / (count * response.lone_area_m2(directions))
            if steered_k is not None:
                k_per_m2["phased"] = steered_k / (count**2 * response.lone_area_m2(directions))
            for start in range(0, directions.shape[1] if left else 0, size):
                progress.report(start / directions.shape[1])
                block = slice(start, start + size)
                w = response.geometric_weights(directions[:, block], single=single)
                a, area_m2 = response.signals(w, directions[:, block])
                if "phased" in left:
                    gain = (
                        (abs(np.einsum("nd,cnd->cd", w.conj(), a)) ** 2).sum(axis=0) if response.coupled else count**2
                    )
                    k_per_m2["phased"][block] = quadratic_form(noise_k, w) / (gain * area_m2)
                if "max_snr" in ways:
                    whitened = [solve_triangular(factor, part, lower=True, check_finite=False) for part in a]
                    k_per_m2["max_snr"][block] = 1 / (largest_eigenvalues(whitened) * area_m2)
        return {way: _JY_PER_K_PER_M2 * values for way, values in k_per_m2.items()}

    def fields(self, directions: Reals, way: str) -> Complexes:
        """The response of the beam toward each direction to the wave's two polarisations, at any scale."""
        response = self._response
        if way == "uncorrelated":
            return stokes.lone_fields(response, directions)
        if way == "phased" or response.network is None or response.network.shapes is None:
            return stokes.beam_fields(response, directions)
        a = response.signals(response.geometric_weights(directions, single=True), directions)[0]
        whitened = np.array([solve_triangular(self._factor, part, lower=True, check_finite=False) for part in a])
        # With e the larger eigenvector of aᴴR⁻¹a, the weights R⁻¹a·e respond as eᴴ.
        return np.asarray(np.linalg.eigh(np.einsum("amn,bmn->nab", whitened.conj(), whitened))[1][..., -1].T.conj())

    def at_pointing(self) -> Sensitivity:
        matrix, response, count = self.matrix, self._response, len(self._noise_k)
        azimuth_deg, elevation_deg = tracks.pointing_deg(matrix.scenario)
        pointing = horizontal(azimuth_deg, elevation_deg)[:, None]
        area_m2 = float(response.lone_area_m2(pointing)[0])
        if area_m2 < response.null_m2:
            field = "target" if matrix.scenario.target else "pointing_deg"
            raise InputError(NULL, field)
        geometric = response.geometric_weights(pointing)
        signals, scale_m2 = response.signals(geometric, pointing)
        a = signals[:, :, 0].T * np.sqrt(scale_m2[0] / area_m2)
        best = self._best_weights(self._factor, a)
        weights = {"phased": _with_unit_gain(geometric[:, 0], a), "max_snr": _with_unit_gain(best, a)}
        noise_k = {
            "uncorrelated": matrix.antenna_temperature_k + response.lone_receiver_k,
            "phased": count * np.vdot(weights["phased"], self._noise_k @ weights["phased"]).real,
            "max_snr": count * float(norms(weights["max_snr"].conj() @ self._factor)),
        }
        if noise_k["phased"] < noise_k["max_snr"]:  # only through added noise, or rounding
            noise_k["max_snr"], weights["max_snr"] = noise_k["phased"], weights["phased"]
        sefd_jy = {way: float(_JY_PER_K_PER_M2 * kelvin / (count * area_m2)) for way, kelvin in noise_k.items()}
        notes = self.notes
        if self._added_k:
            notes += (
                "The layout is too dense for so cold a receiver: its best weights would be superdirective, beyond "
                f"the matrix's accuracy. Max-SNR figures include {self._added_k:.3g} K more noise, "
                "so are an upper bound.",
            )
        return Sensitivity(
            scenario=matrix.scenario,
            layout=matrix.layout,
            polarisation=response.polarisation,
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg,
            uncorrelated_jy=sefd_jy["uncorrelated"],
            phased_jy=sefd_jy["phased"],
            max_snr_jy=sefd_jy["max_snr"],
            weights=weights["max_snr"],
            phased_weights=weights["phased"],
            budget_k=self._budget_k(noise_k, weights),
            without_target_jy=self._without_target_jy(sefd_jy, weights),
            antenna_temperature_k=matrix.antenna_temperature_k,
            effective_area_m2=area_m2,
            mismatch_efficiency=response.mismatch_efficiency,
            radiation_efficiency=response.radiation_efficiency,
            notes=notes,
            _response=response,
            _settled=matrix.settled,
        )

    def _budget_k(self, noise_k: dict[str, float], weights: dict[str, Complexes]) -> dict[str, dict[str, float]]:
        """The diffuse sky has what the other three leave."""
        response, count = self._response, len(self._noise_k)
        strengths_k_per_m2, directions = sources_k_per_m2(self.matrix.scene)
        lone_k = strengths_k_per_m2 @ response.lone_area_m2(directions)
        parts_k = {"uncorrelated": [float(lone_k), response.lone_ground_k, response.lone_receiver_k]}
        for way, w in weights.items():
            sources_k = strengths_k_per_m2 @ response.beam_area_m2(w, directions)
            parts_k[way] = [count * float(part) for part in (sources_k, *response.own_noise_k(w))]
        return {
            way: dict(zip(NOISES, map(float, [max(noise_k[way] - sum(parts), 0), *parts]), strict=True))
            for way, parts in parts_k.items()
        }

    def _without_target_jy(self, sefd_jy: dict[str, float], weights: dict[str, Complexes]) -> dict[str, float] | None:
        """A source in the beam's centre adds exactly its flux density, and leaves the best weights as they were."""
        scenario, response = self.matrix.scenario, self._response
        if scenario.target is None:
            return None
        sources, directions = self.matrix.scene.sources_above_horizon()
        if (index := tracks.own_source(scenario, sources)) is None:
            return None
        both = np.column_stack([directions[:, index], tracks.direction(scenario)])
        areas_m2 = {way: response.beam_area_m2(w, both) for way, w in weights.items()}
        areas_m2["uncorrelated"] = response.lone_area_m2(both) * [1, len(self._noise_k)]
        return {
            way: jansky - sources[index].flux_jy * float(areas_m2[way][0] / areas_m2[way][1])
            for way, jansky in sefd_jy.items()
        }

    @staticmethod
    def _best_weights(factor: Complexes, a: Complexes) -> Complexes:
        # The conjugate system's factor is the transpose, which is in LAPACK's order and so is not copied.
        solved = cho_solve((factor.T, False), a.conj(), check_finite=False).conj()
        return np.asarray(solved @ np.linalg.eigh(a.conj().T @ solved)[1][:, -1])

    def _factorise(self) -> tuple[Complexes, float]:
        """R's Cholesky factor, and the noise that had to be added for its inverse to be trusted."""
        count, response = len(self._noise_k), self._response
        doubt_k = _ENTRY_ERROR * np.sqrt(count) * self.matrix.antenna_temperature_k
        pointing = tracks.direction(self.matrix.scenario)[:, None]
        if pointing[2, 0] < 0:  # a map is still wanted while the target is down
            pointing = horizontal(0, 90)[:, None]
        a = response.signals(response.geometric_weights(pointing), pointing)[0][:, :, 0].T
        # Errors arise at the antennas' terminals, and reach the loads as their thermal noise does.
        shape = response.error_shape()
        try:
            factor = np.linalg.cholesky(self._noise_k)  # unlike SciPy's, it lets other threads run
            w = self._best_weights(factor, a)
            # To first order, an error of doubt_k times that shape changes the SEFD by this share of it.
            moved_k = doubt_k * np.vdot(w, w if shape is None else shape @ w).real
            if moved_k <= _TRUSTED_SHIFT * norms(w.conj() @ factor):
                return factor, 0.0
        except LinAlgError:
            pass
        for added_k in doubt_k * 10.0 ** np.arange(1, 5):
            try:
                added = added_k * (np.eye(count) if shape is None else shape)
                return np.linalg.cholesky(self._noise_k + added), float(added_k)
            except LinAlgError:
                continue
        raise InputError(
            "The noise matrix cannot be inverted; raise the receiver temperature.", "receiver_temperature_k"
        )


def sefd(
    scenario: Scenario, *, polarisation: str = "X", sky: Sky | None = None, antenna: Antenna | None = None
) -> Sensitivity:
    """The station's SEFD toward the scenario's pointing or target. The options are those of `correlation_matrix`."""
    if scenario.target is not None:  # before the long part
        tracks.pointing_deg(Settled(scenario).scenario)
    return Beamformer(correlation_matrix(scenario, polarisation=polarisation, sky=sky, antenna=antenna)).at_pointing()


def share(fraction: float) -> str:
    """A part of the noise, in words."""
    return f"{fraction:.1%}" if 5e-4 <= fraction < 0.095 or 0.99 < fraction < 0.9995 else f"{fraction:.0%}"


def _with_unit_gain(weights: Complexes, a: Complexes) -> Complexes:
    """Scaled so that |wᴴa| is 1, and its larger component real."""
    gains = weights.conj() @ a
    return np.asarray(weights * np.exp(1j * np.angle(gains[abs(gains).argmax()])) / np.linalg.norm(gains))
