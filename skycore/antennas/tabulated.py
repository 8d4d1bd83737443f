"""Antennas given as a table of far fields: the bundled NEC models and users' files."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skycore.numerics.geometry import azimuth_elevation_deg
from skycore.support.cache import cached
from skycore.support.constants import FREE_SPACE_IMPEDANCE_OHM, Complexes, Numbers, Reals, wavelength_m
from skycore.support.errors import check_tabulated
from skycore.support.files import asset_path

_NOMINAL_RESISTANCE_OHM = 50.0


@dataclass(frozen=True, eq=False)
class PatternTable:
    """`field` is (frequency, θ or φ component, θ, φ) in any unit, with φ from east toward north.

    θ runs from the zenith to the horizon, and φ once around without its end repeated. A table with no
    frequencies holds for all. One that is not `polarised` has only the square root of the gain, as its θ part.
    `smooth` says that the frequencies are close enough for a cubic between them, rather than a line.
    `bearing_deg` is the compass bearing of the dipole as tabulated, or None if that is unknown. `peaks` take
    each frequency's field back to its file's unit, and `source` names that file's format.
    """

    cache_key: str
    frequencies_mhz: Reals
    theta_deg: Reals
    phi_deg: Reals
    field: Complexes
    impedances_ohm: Complexes | None = None
    polarised: bool = True
    smooth: bool = False
    notes: tuple[str, ...] = ()
    bearing_deg: float | None = 0.0
    bearing_is_stated: bool = True
    peaks: tuple[float, ...] = ()
    source: str = ""

    def bearing_notes(self, turn_deg: float) -> tuple[str, ...]:
        """What a user should know once the table is turned, or put on a layout."""
        turned = f"turned {turn_deg % 360:g}° clockwise" if turn_deg % 360 else "not turned"
        if self.bearing_deg is None:
            return (
                "The pattern file shows no dipole's direction, so its φ = 90° axis is taken for the dipole; "
                f"it is {turned}. --antenna-azimuth sets the turn.",
            )
        if self.bearing_deg == 0 and self.polarised:
            return ()
        evidence = "feed angle" if self.bearing_is_stated else "polarisation" if self.polarised else "shape"
        return (
            f"By its {evidence}, the pattern file's dipole lies at a bearing of {self.bearing_deg:g}°; "
            f"it is {turned}. --antenna-azimuth sets the turn.",
        )

    @cached
    def weights(self, frequency_mhz: float) -> Reals:
        """What each of the table's frequencies contributes at this one."""
        known_mhz = self.frequencies_mhz
        if known_mhz.size:
            check_tabulated(frequency_mhz, known_mhz.tolist(), "this antenna's table")
        if known_mhz.size < 2:
            return np.ones(1)
        spline = cardinal_spline(known_mhz, 3 if self.smooth else 1)
        return np.asarray(spline(np.clip(frequency_mhz, known_mhz[0], known_mhz[-1])))

    def impedance_ohm(self, frequency_mhz: float) -> complex | None:
        weights = self.weights(frequency_mhz)
        return None if self.impedances_ohm is None else complex(weights @ self.impedances_ohm)


@cached
def bundled_table(name: str) -> PatternTable:
    with np.load(asset_path(f"patterns/{name}.npz")) as stored:
        parts = (stored[key] for key in ("frequencies_mhz", "theta_deg", "phi_deg", "field", "impedance_ohm"))
        return PatternTable(name, *parts, smooth=True)  # type: ignore[misc]


@dataclass(frozen=True)
class TabulatedAntenna:
    """The table, turned clockwise by `azimuth_deg` and scaled so that it radiates its resistance to the sky."""

    table: PatternTable
    azimuth_deg: float

    def effective_length_m(self, directions: Reals, frequency_mhz: float) -> tuple[Numbers, Numbers]:
        values = self._interpolated(directions, frequency_mhz, slice(None))
        # The power is interpolated by itself, since a phase that turns between samples would dent it.
        power_m2, parts = self._scaled_m2(values[..., 0], frequency_mhz), values[..., 1:]
        parts[..., 0] += 1e-30
        parts *= np.sqrt(power_m2 / (parts**2).sum(axis=-1))[..., None]
        return parts[..., 0] + 1j * parts[..., 2], parts[..., 1] + 1j * parts[..., 3]

    def power_m2(self, directions: Reals, frequency_mhz: float) -> Reals:
        return self._scaled_m2(self._interpolated(directions, frequency_mhz, 0), frequency_mhz)

    def _interpolated(self, directions: Reals, frequency_mhz: float, parts: int | slice) -> Reals:
        from scipy.interpolate import NdBSpline

        azimuth_deg, elevation_deg = azimuth_elevation_deg(directions)
        start_deg = self.table.phi_deg[0]
        phi_deg = (90 - azimuth_deg + self.azimuth_deg - start_deg) % 360 + start_deg
        knots, coefficients, degrees = _spline(self.table, frequency_mhz)
        spline = NdBSpline(knots, coefficients[..., parts], degrees)
        return np.asarray(spline(np.stack([90 - elevation_deg, phi_deg], axis=-1)))

    def _scaled_m2(self, power: Reals, frequency_mhz: float) -> Reals:
        resistance_ohm = (self.table.impedance_ohm(frequency_mhz) or _NOMINAL_RESISTANCE_OHM).real
        scale_m2 = 4 * wavelength_m(frequency_mhz) ** 2 * resistance_ohm / FREE_SPACE_IMPEDANCE_OHM
        return np.asarray(scale_m2 * np.maximum(power, 0))


@cached
def _spline(table: PatternTable, frequency_mhz: float) -> tuple[Any, Reals, tuple[int, int]]:
    """Knots, coefficients and degrees of a spline in (θ, φ) through the power and the field's four parts."""
    weights = table.weights(frequency_mhz)
    used = np.flatnonzero(abs(weights) > 1e-7)
    fields = table.field[used].astype(complex)
    theta, phi = np.radians(table.theta_deg), np.radians([*table.phi_deg, table.phi_deg[0] + 360])
    fields = np.concatenate([fields, fields[..., :1]], axis=-1)
    powers = (abs(fields) ** 2).sum(axis=1)
    totals = np.trapezoid(np.trapezoid(powers, phi) * np.sin(theta), theta)
    fields /= np.sqrt(totals)[:, None, None, None]
    # Each frequency's field has an arbitrary overall phase, which is lined up with the nearest one's.
    overlaps = np.einsum("fctp,ctp->f", fields.conj(), fields[weights[used].argmax()])
    field = np.tensordot(weights[used] * np.exp(1j * np.angle(overlaps)), fields, 1)
    power = np.tensordot(weights[used] / totals, powers, 1)

    values = np.stack([power, *field.real, *field.imag], axis=-1)
    around, down = (
        cardinal_spline(np.degrees(phi), 3, periodic=True),
        cardinal_spline(table.theta_deg, min(3, theta.size - 1)),
    )
    coefficients = np.tensordot(down.c, around.c @ values[:, :-1], 1)
    return (down.t, around.t), coefficients, (down.k, around.k)


@cached
def cardinal_spline(points: Reals, degree: int, *, periodic: bool = False) -> Any:
    """The spline through each point's unit value. Any other through these points is a product with it."""
    from scipy.interpolate import make_interp_spline

    units = np.eye(points.size - periodic)[np.arange(points.size) % (points.size - periodic)]
    return make_interp_spline(points, units, k=degree, bc_type="periodic" if periodic else None)
