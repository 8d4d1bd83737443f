"""The `Scenario`: every parameter of a computation, each declared once."""

import inspect
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, ConfigDict

from skycore.antennas import KINDS
from skycore.layouts.sites import SITES, STATIONS
from skycore.layouts.tiles import GRIDS
from skycore.receivers.bundled import BUNDLED
from skycore.scenarios.fields import (
    ArchiveChoice,
    Choice,
    Feeds,
    Field,
    Impedance,
    LayoutChoice,
    Number,
    Pointing,
    Switch,
    Time,
    as_text,
)
from skycore.scenarios.symbols import PREFIX, Symbols, SymbolValues, gathered, one_symbol, symbol_in
from skycore.scenarios.targets import TARGET_FIELD
from skycore.skies import USUAL_SPECTRAL_INDEX
from skycore.support.constants import ANY_BAND_MHZ, wavelength_m
from skycore.support.display import html_table
from skycore.support.errors import InputError, likely, quoted
from skycore.support.files import UserFile

MAX_SEPARATION_WAVELENGTHS = 2000
MAX_HEIGHT_WAVELENGTHS = 10

# The frequencies that each bundled map covers. Other skies allow ANY_BAND_MHZ.
SKY_BANDS_MHZ = {"lfmap": (10.0, 350.0), "gsm": (10.0, 408.0), "lfsm": (10.0, 408.0)}

_STATION_LABELS = {name: site.label for name, (site, _) in STATIONS.items()} | {"lwa-sv": "LWA-SV", "lwa-na": "LWA-NA"}
GENERATED_LAYOUTS = {
    "square": "Square grid",
    "hexagonal": "Hexagonal grid",
    "rings": "Rings",
    "sunflower": "Sunflower spiral",
    "random": "Random",
}

# A layout or a measurement fills these in unless they were given, so giving one, even at its default
# value, makes a different scenario.
OPEN_TO_SUGGESTION = frozenset({"lat_deg", "lon_deg", "antenna_azimuth_deg"})

# Given beside a named receiver, each of these overrides that part of it.
RECEIVER_PARTS = ("receiver_temperature_k", "load_resistance_ohm", "load_reactance_ohm")

# Setting the key in `replace` withdraws the alternatives to it.
_ALTERNATIVES = {
    "utc": ("lst_hours",),
    "lst_hours": ("utc",),
    "target": ("pointing_deg",),
    "pointing_deg": ("target",),
    "receiver": RECEIVER_PARTS,
    "site": ("lat_deg", "lon_deg"),
    "soil": ("soil_permittivity", "soil_conductivity_s_per_m"),
}


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Tidy(ModelMetaclass):
    """Keeps pydantic's workings out of `help`."""

    def __dir__(cls) -> list[str]:  # noqa: N805
        return ["files", "given", "replace", "settings", "suggest", "wavelength_m"]

    @property
    def __signature__(cls) -> inspect.Signature:  # noqa: N805
        return inspect.Signature([inspect.Parameter("fields", inspect.Parameter.VAR_KEYWORD)])

    @__signature__.setter
    def __signature__(cls, signature: object) -> None:  # noqa: N805
        """pydantic's own, which it sets on first use, spells out every annotation."""


# fmt: off
class Scenario(BaseModel, metaclass=_Tidy):
    """What to compute. Flat, frozen, hashable and validated: bad values raise `InputError`.

        scenario = Scenario(frequency_mhz=74, layout="lwa1", lst_hours="5h34m")
        scenario.replace(height_m=150 * astropy.units.cm)

    A value may be a number in the field's unit, an astropy Quantity, or text such as "1.2 km". None stands for
    "not given". A path stands for the file's content at that moment, and a layout may be an array of positions.
    """

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    frequency_mhz: Annotated[float, Number(
        label="Frequency", unit="MHz", flag="--frequency", group="Main", low=10, high=350,
        slider=(10, 350, 1), tip="Sets wavelength and sky brightness.")] = 38.0
    ground: Annotated[str, Choice(
        label="Ground", flag="--ground", group="Main",
        choices={"none": "Off", "perfect": "Perfect", "soil": "Soil"},
        tip="What lies below the antennas.")] = "perfect"
    axis_deg: Annotated[float, Number(
        label="Baseline axis", unit="°", flag="--axis", group="Main", low=-360, high=360, slider=(0, 360, 1),
        words={"x": 90.0, "y": 0.0}, tip="A compass bearing: 0 is north, 90 east.")] = 90.0
    lst_hours: Annotated[float, Number(
        label="Sky time", unit="h", flag="--lst", group="Main", low=0, high=24, slider=(0, 24, 0.1),
        tip="Local sidereal time: what is overhead.")] = 18.0

    sky: Annotated[str | UserFile, Choice(
        label="Sky", flag="--sky", group="Sky", files=True,
        choices={"lfmap": "LFmap", "gsm": "GSM 2008", "lfsm": "LFSM", "uniform": "Uniform"},
        tip="A map, or a FITS or skyh5 file.")] = "lfmap"
    sky_temperature_k: Annotated[float, Number(
        label="Sky temperature", unit="K", flag="--sky-temperature", group="Sky", low=0.001, high=1e8,
        slider=(100, 30000, 100), tip="The brightness of the uniform sky.")] = 9000.0
    point_sources: Annotated[bool, Switch(
        label="Point sources", flag="--point-sources", group="Sky",
        tip="Off leaves the map as published.")] = True
    sky_frame: Annotated[str | None, Choice(
        label="Sky file's frame", flag="--sky-frame", group="Sky",
        choices={"galactic": "Galactic", "equatorial": "Equatorial", "ecliptic": "Ecliptic"},
        tip="If the file does not state it.")] = None
    sky_unit: Annotated[str | None, Choice(
        label="Sky file's unit", flag="--sky-unit", group="Sky", choices={"K": "K", "mK": "mK"},
        tip="If the file does not state it.")] = None
    sky_frequency_mhz: Annotated[float | None, Number(
        label="Sky file's frequency", unit="MHz", flag="--sky-frequency", group="Sky", low=1, high=1e6,
        tip="If the file does not state it.")] = None
    spectral_index: Annotated[float, Number(
        label="Spectral index", flag="--spectral-index", group="Sky", low=-5, high=5, slider=(-3.5, 0, 0.01),
        tip="For a file with one frequency.")] = USUAL_SPECTRAL_INDEX

    antenna: Annotated[str | UserFile, Choice(
        label="Antenna", flag="--antenna", group="Antenna", files=True,
        choices={name: kind.label for name, kind in KINDS.items()},
        tip="A model, a NEC deck or a pattern file.")] = "half-wave"
    symbols: Annotated[SymbolValues | None, Symbols(
        label="Symbols", flag="--symbol", group="Antenna",
        tip="A deck's SY constant, or lift_m to raise it; may be repeated.")] = None
    feeds: Annotated[str | None, Feeds(
        label="Feeds", flag="--feeds", group="Antenna",
        tip="A deck's ports, X then Y, as in 21:2,42:2.")] = None
    antenna_azimuth_deg: Annotated[float, Number(
        label="Antenna bearing", unit="°", flag="--antenna-azimuth", group="Antenna", low=-360, high=360,
        slider=(0, 360, 1), tip="Clockwise; at 0 a model runs north-south.")] = 0.0
    second_antenna_azimuth_deg: Annotated[float | None, Number(
        label="Second bearing", unit="°", flag="--second-antenna-azimuth", group="Antenna",
        low=-360, high=360, slider=(0, 360, 1), tip="Shows cross-polar correlation.")] = None
    height_m: Annotated[float | None, Number(
        label="Height", unit="m", flag="--height", group="Antenna", low=0.01, high=100, slider=(0.1, 8, 0.05),
        tip="Of the feed; λ/4 if not given.")] = None
    wire_length_m: Annotated[float, Number(
        label="Wire length", unit="m", flag="--wire-length", group="Antenna", low=0.05, high=30,
        slider=(0.2, 8, 0.05), tip="Both arms together.")] = 3.0
    wire_droop_deg: Annotated[float, Number(
        label="Wire droop", unit="°", flag="--wire-droop", group="Antenna", low=0, high=75, slider=(0, 75, 1),
        tip="How far each arm slopes below level.")] = 0.0
    soil: Annotated[str, Choice(
        label="Soil", flag="--soil", group="Antenna",
        choices={"average": "Average", "dry": "Dry", "wet": "Wet", "sea-water": "Sea water"},
        tip="Sets the permittivity and conductivity.")] = "average"
    soil_permittivity: Annotated[float | None, Number(
        label="Soil permittivity", flag="--soil-permittivity", group="Antenna", low=1, high=100,
        slider=(1, 81, 1), tip="The named soil's if not given.")] = None
    soil_conductivity_s_per_m: Annotated[float | None, Number(
        label="Soil conductivity", unit="S/m", flag="--soil-conductivity", group="Antenna", low=0, high=1e8,
        tip="The named soil's if not given.")] = None

    site: Annotated[str | None, Choice(
        label="Site", flag="--site", group="Site and date",
        choices={name: site.label for name, site in SITES.items()},
        tip="Sets the latitude and longitude.")] = None
    lat_deg: Annotated[float, Number(
        label="Latitude", unit="°", flag="--lat", group="Site and date", low=-90, high=90,
        slider=(-90, 90, 1), hemispheres="NS", tip="Positive north.")] = 35.0
    lon_deg: Annotated[float, Number(
        label="Longitude", unit="°", flag="--lon", group="Site and date", low=-180, high=360,
        slider=(-180, 180, 1), hemispheres="EW", tip="Positive east; needed with UTC.")] = 0.0
    utc: Annotated[datetime | None, Time(
        label="UTC time", flag="--utc", group="Site and date",
        tip="Replaces sidereal time; adds the Sun.")] = None

    max_separation_m: Annotated[float, Number(
        label="Longest separation", unit="m", flag="--max-separation", group="Curve", low=0.001, high=600_000,
        slider=(10, 1000, 10), tip="At most 2,000 wavelengths.")] = 160.0
    points: Annotated[int | None, Number(
        label="Points", flag="--points", group="Curve", low=2, high=100_000, whole=True,
        tip="If not given, enough for every null.")] = None

    layout: Annotated[str | UserFile, LayoutChoice(
        label="Layout", flag="--layout", group="Station", files=True, pattern=r"lofar:[a-z0-9:_-]{0,40}",
        choices={**_STATION_LABELS, **GENERATED_LAYOUTS},
        examples="lofar:SE607:lba", tip="A station, a generator or a file.")] = "lwa1"
    antenna_count: Annotated[int, Number(
        label="Antennas", flag="--antenna-count", group="Station", low=1, high=4096, whole=True,
        slider=(2, 512, 1), tip="How many a generator places.")] = 64
    spacing_m: Annotated[float, Number(
        label="Spacing", unit="m", flag="--spacing", group="Station", low=0.05, high=1000,
        slider=(0.5, 15, 0.1), tip="The least distance between antennas.")] = 5.0
    diameter_m: Annotated[float | None, Number(
        label="Diameter", unit="m", flag="--diameter", group="Station", low=0.1, high=100_000,
        slider=(10, 300, 1), tip="Scales a generator, in place of a spacing.")] = None
    seed: Annotated[int, Number(
        label="Seed", flag="--seed", group="Station", low=0, high=1_000_000_000, whole=True,
        slider=(0, 100, 1), tip="Picks one of the random layouts.")] = 0
    layout_frame: Annotated[str | None, Choice(
        label="Layout file's frame", flag="--layout-frame", group="Station",
        choices={"enu": "East, north, up", "ecef": "Earth-centred"},
        tip="What bare x, y, z mean.")] = None
    drop_flagged: Annotated[bool, Switch(
        label="Drop flagged antennas", flag="--drop-flagged", group="Station",
        tip="Those that the layout marks as bad.")] = False
    tile: Annotated[str | UserFile | None, LayoutChoice(
        label="Tile", flag="--tile", group="Station", files=True,
        choices={name: grid.label for name, grid in GRIDS.items()},
        tip="Each place then holds a tile of antennas.")] = None
    delay_step_ns: Annotated[float | None, Number(
        label="Delay step", unit="ns", flag="--delay-step", group="Station", low=0.001, high=100,
        tip="Of a tile's delays; exact if not given.")] = None
    pointing_deg: Annotated[tuple[float, float], Pointing(
        label="Pointing", unit="°", flag="--pointing", group="Station",
        tip="Azimuth and elevation, as in 90,45.")] = (0.0, 90.0)
    target: Annotated[str | None, TARGET_FIELD] = None

    receiver: Annotated[str | UserFile | None, Choice(
        label="Receiver", flag="--receiver", group="Receiver", files=True,
        choices={name: amplifier.label for name, amplifier in BUNDLED.items()},
        tip="An amplifier, its Touchstone file, or a table.")] = None
    receiver_temperature_k: Annotated[float, Number(
        label="Receiver temperature", unit="K", flag="--receiver-temperature", group="Receiver", low=0,
        high=1e6, slider=(0, 2000, 10), tip="Uncorrelated noise at each input.")] = 250.0
    load_resistance_ohm: Annotated[float | None, Number(
        label="Load resistance", unit="Ω", flag="--load-resistance", group="Receiver", low=0.01, high=1e6,
        tip="If not given, the antenna's usual load.")] = None
    load_reactance_ohm: Annotated[float | None, Number(
        label="Load reactance", unit="Ω", flag="--load-reactance", group="Receiver", low=-1e6, high=1e6,
        tip="In series with the load's resistance.")] = None
    ground_temperature_k: Annotated[float | None, Number(
        label="Ground temperature", unit="K", flag="--ground-temperature", group="Receiver", low=0, high=1e6,
        tip="If given, losses and their noise count.")] = None
    coupling: Annotated[bool, Switch(
        label="Mutual coupling", flag="--coupling", group="Receiver",
        tip="Neighbours scatter, and share noise.")] = False
    impedance_file: Annotated[UserFile | None, Choice(
        label="Impedance file", flag="--impedance-file", group="Receiver", choices={}, files=True,
        tip="Touchstone, one or two ports an antenna.")] = None
    embedded_patterns: Annotated[UserFile | None, ArchiveChoice(
        label="Embedded patterns", flag="--embedded-patterns", group="Receiver", choices={}, files=True,
        tip="A ZIP, with one for each of those ports.")] = None
    pattern_load_ohm: Annotated[complex | None, Impedance(
        label="Patterns' load", unit="Ω", flag="--pattern-load", group="Receiver",
        tip="What the solver ended the ports in.")] = None
    pattern_origin: Annotated[str | None, Choice(
        label="Patterns' origin", flag="--pattern-origin", group="Receiver",
        choices={"layout": "The layout's", "antenna": "Each antenna"},
        tip="Of their phases; found if not given.")] = None
    # fmt: on

    def __init__(self, **values: Any) -> None:
        given = _parse(gathered(values, FIELDS["symbols"]))
        super().__init__(**(_implied(given) | given))
        object.__setattr__(self, "__pydantic_fields_set__", set(given))
        self._check_together()

    @property
    def wavelength_m(self) -> float:
        """In free space."""
        return wavelength_m(self.frequency_mhz)

    @property
    def given(self) -> dict[str, Any]:
        """The fields that were set, rather than left to their defaults."""
        return {name: getattr(self, name) for name in FIELDS if name in self.model_fields_set}

    @property
    def settings(self) -> dict[str, Any]:
        """The fewest values that make an equal scenario."""
        given = self.given
        usual = DEFAULTS | _implied(given)
        telling = OPEN_TO_SUGGESTION.union(RECEIVER_PARTS if "receiver" in given else ())
        return {name: value for name, value in given.items() if name in telling or value != usual[name]}

    @property
    def files(self) -> dict[str, UserFile]:
        """The fields whose value is a file."""
        return {name: value for name, value in self.given.items() if isinstance(value, UserFile)}

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. None returns a field to its default. `symbol.NAME` changes one symbol."""
        withdrawn = {
            other for name in changes if changes[name] is not None for other in _ALTERNATIVES.get(name, ())
        }
        kept = {name: value for name, value in self.given.items() if name not in withdrawn}
        return type(self)(**(kept | changes))

    def suggest(self, **values: Any) -> Self:
        """A copy with these values wherever neither the field nor an alternative to it was given."""
        taken = {other for name in self.given for other in (name, *_ALTERNATIVES.get(name, ()))}
        offered = {name: value for name, value in values.items() if name not in taken and value is not None}
        return type(self)(**(offered | self.given)) if offered else self

    def _check_together(self) -> None:
        if self.utc is not None and "lst_hours" in self.model_fields_set:
            raise InputError("Give either a sidereal time or a UTC time, not both.", "utc")
        for name, limit in (
            ("max_separation_m", MAX_SEPARATION_WAVELENGTHS),
            ("height_m", MAX_HEIGHT_WAVELENGTHS),
        ):
            length_m, limit_m = getattr(self, name), limit * self.wavelength_m
            if length_m is not None and length_m > limit_m * (1 + 1e-9):
                raise InputError(
                    f"{FIELDS[name].label} must be above 0 and at most {limit:,} wavelengths, which is "
                    f"{int(limit_m * 10) / 10:,.10g} m at {self.frequency_mhz:g} MHz, not {length_m:,.10g} m.",
                    name,
                )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.settings == other.settings

    def __hash__(self) -> int:
        return hash(tuple(self.settings.items()))

    def __repr__(self) -> str:
        shown = {name: as_text(value) if name == "utc" else value for name, value in self.settings.items()}
        return f"Scenario({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _repr_html_(self) -> str:
        usual = {"frequency_mhz", "ground", "sky", "antenna"} | (set() if self.utc else {"lst_hours"})
        names = [name for name in FIELDS if name in usual | self.settings.keys()]
        return html_table("Scenario", [(FIELDS[name].label, FIELDS[name].shown(getattr(self, name))) for name in names])

    def __str__(self) -> str:
        return " ".join(f"{name}={as_text(value)}" for name, value in self.settings.items()) or "defaults"


FIELDS: dict[str, Field] = {name: info.metadata[0] for name, info in Scenario.model_fields.items()}
DEFAULTS: dict[str, Any] = {name: info.default for name, info in Scenario.model_fields.items()}
# When, where and at what a design looks. Every other field is of the design itself.
CONDITIONS = frozenset(
    {"frequency_mhz", "axis_deg", "lst_hours", "utc", "pointing_deg", "target"}
    | {name for name, each in FIELDS.items() if each.group in ("Sky", "Curve")}
)


def _described(name: str) -> str:
    field, default = FIELDS[name], DEFAULTS[name]
    usual = "" if default is None else f" = {default!r}"
    return f"{name}{usual}\n    {field.label}. {field.tip}\n    {field.allowed[0].upper()}{field.allowed[1:]}."


Scenario.__doc__ = "\n\n".join([inspect.cleandoc(Scenario.__doc__ or ""), "\n".join(map(_described, FIELDS))])

_BY_FLAG = {field.flag.removeprefix("--").replace("-", "_"): name for name, field in FIELDS.items()}


def proper_name(name: str) -> str:
    """The field that is meant by its name or its flag, in any letter case. Anything else comes back as it is."""
    if symbol := symbol_in(name):
        return PREFIX + symbol
    plain = name.strip().lower().removeprefix("--").replace("-", "_")
    return plain if plain in FIELDS else _BY_FLAG.get(plain, name)


def is_field(name: object) -> bool:
    """Whether `field_named` knows it: as a field, or as `symbol.NAME`."""
    return name in FIELDS or symbol_in(str(name)) is not None


def value_of(scenario: Scenario, name: str) -> Any:
    """Of a field, or of `symbol.NAME`, which is None unless it was given."""
    symbol = symbol_in(name)
    return dict[str, float](scenario.symbols or {}).get(symbol) if symbol else getattr(scenario, name)


def field_named(name: str) -> Field:
    if symbol := symbol_in(name):
        return one_symbol(symbol)
    if name not in FIELDS:
        guess = proper_name(likely(name, [*FIELDS, *_BY_FLAG]) or "")
        remedy = f"did you mean {guess}?" if guess else "the manual lists the fields."
        raise InputError(f"A scenario has no field {quoted(name)}; {remedy}")
    return FIELDS[name]


def _implied(given: dict[str, Any]) -> dict[str, Any]:
    """A site brings its coordinates, and an impedance file turns coupling on."""
    site = SITES.get(given.get("site", ""))
    place = {"lat_deg": site.lat_deg, "lon_deg": site.lon_deg} if site else {}
    return place | ({"coupling": True} if "impedance_file" in given else {})


def _parse(values: dict[str, Any]) -> dict[str, Any]:
    fields = {name: field_named(name) for name in values}
    values = {name: value for name, value in values.items() if value is not None}
    sky = FIELDS["sky"].parse(values.get("sky", DEFAULTS["sky"]), "sky")
    if isinstance(frequency := fields.get("frequency_mhz"), Number):
        low, high = SKY_BANDS_MHZ.get(sky, ANY_BAND_MHZ)
        fields["frequency_mhz"] = replace(frequency, low=low, high=high)
    return {
        name: sky if name == "sky" else fields[name].parse(value, name) for name, value in values.items()
    }
