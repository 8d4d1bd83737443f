"""All that one visitor has chosen. Views read it, and only the visitor's events change it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from skycore.design.optimiser import setup as optimiser
from skycore.saved.links import MAX_LENGTH, from_query
from skycore.saved.pins import STATION
from skycore.saved.review import Review, put_in, renamed, safe_value
from skycore.scenarios.clock import at_sidereal_time
from skycore.scenarios.fields import as_text
from skycore.scenarios.presets import FIGURE_PRESETS, PRESET_FIELD, PRESETS
from skycore.scenarios.scenario import FIELDS, Scenario
from skycore.scenarios.symbols import symbol_in
from skycore.scenarios.telescopes import TELESCOPES, in_band, moved, own_band_mhz, with_telescope
from skycore.support import cache
from skycore.support.errors import InputError, quoted
from skycore.support.files import MissingFile, UserFile

from .options import Files, Option, Text
from .sketch import Sketch, built_in, sketch_key

_SMALL_BYTES = 2_000_000
# Added to links by login pages and by Panel itself.
_NOT_OURS = ("theme", "code", "state", "next", "fbclid", "utm_", "bokeh-", "_")
_BAND_ENDS = ("band.low_mhz", "band.high_mhz")
_BAND_FORMS = {"station.band": "{:g}:{:g}", "sweep.values0": "{:g}:{:g}:13"}
_EXPORTED_CARD = "view.card"  # in the record of an exported plot


class State:
    """`review` has the scenario and the pins, and `options` the value of each `declared` option, already checked.

    `openings` counts the links and files that have been opened, and `problems` are what was wrong with the last.
    """

    def __init__(self, declared: Mapping[str, Option], start: Review, query: list[tuple[str, str]]) -> None:
        self._declared = declared
        # Each option's key in a review. The first links had every option under `view`.
        self._keys = {name: name if "." in name else f"view.{name}" for name in declared}
        self._names = {f"view.{name.rpartition('.')[2]}": name for name in declared}
        self._names |= {key: name for name, key in self._keys.items()}
        self.review = Review()
        self.options: dict[str, Any] = {}
        self.problems: list[InputError] = []
        self.openings = 0
        self.lon_deg = 0.0  # in force on the tab, and so where the sky-time slider's hours are counted
        self._saved: tuple[Review, list[Any], Review] | None = None
        self.last_symbol = ""  # the one that was last edited
        self._sketch = Sketch()
        self._start = start
        self._uploads: list[UserFile] = []
        self.open_link(query)

    @property
    def scenario(self) -> Scenario:
        return self.review.scenario

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self.review = replace(self.review, scenario=scenario)

    @property
    def sketch(self) -> Sketch:
        """Of the antenna. It is empty until a job has read a visitor's file."""
        scenario = self.scenario
        if self._sketch.key == sketch_key(scenario):
            return self._sketch
        return built_in(scenario.antenna) if isinstance(scenario.antenna, str) else Sketch()

    @sketch.setter
    def sketch(self, sketch: Sketch) -> None:
        self._sketch = sketch

    @property
    def caption(self) -> str:
        """Of a figure of the memo, while its scenario is the one on show. Each tab's own line names hardware."""
        preset = FIGURE_PRESETS.get(self.options["caption"])
        return preset.caption if preset and preset.scenario == self.scenario else ""

    @property
    def saved(self) -> Review:
        """The review with every option that is not at its default: what links, files and the report hold."""
        values = list(self.options.values())
        if self._saved is None or self._saved[0] is not self.review or self._saved[1] != values:
            settings = {
                self._keys[name]: value if isinstance(self._declared[name].field, Files) else as_text(value)
                for name, value in self.options.items()
                if value not in (None, self._declared[name].default) and (name != "caption" or self.caption)
            }
            if settings.keys() & optimiser.KEYS or settings.get("view.station_view") == "optimise":
                settings |= {name: self.options[name] for name in optimiser.OFFERED if name in self.options}
            self._saved = self.review, values, self.review.with_settings(settings)
        return self._saved[2]

    @property
    def uploaded_bytes(self) -> int:
        return sum({file.checksum: file.size_bytes for file in self._uploads}.values())

    def files(self, name: str) -> tuple[UserFile, ...]:
        """An option's files, or none while any of them is yet to be supplied."""
        files: tuple[UserFile, ...] = self.options[name]
        return () if any(isinstance(file, MissingFile) for file in files) else files

    def attach(self, name: str, *files: UserFile) -> None:
        """Make these an option's files. With none, it is emptied."""
        self.edit(name, files)
        for file in files:
            self._hold(file)
        self.free_unused()

    def edit(self, name: str, value: Any) -> None:
        """Set a scenario field or an option. An empty value returns it to its default."""
        if name == "preset":
            # A figure of the memo is a whole scenario. A telescope leaves the sky and the time.
            self.options["caption"] = chosen = PRESET_FIELD.parse(value, name)
            if chosen in TELESCOPES:
                self.enter_band(chosen, with_telescope(self.scenario, chosen))
            else:
                self.scenario = PRESETS[chosen].scenario
        elif name in self._declared:
            field, default = self._declared[name]
            self.options[name] = default if value == "" and not isinstance(field, Text) else field.parse(value, name)
        elif name == "lst_hours" and value != "":
            hours = FIELDS[name].parse(value, name)
            if self.scenario.utc:
                hours = (hours - (self.lon_deg - self.scenario.lon_deg) / 15) % 24
            self.scenario = at_sidereal_time(self.scenario, hours)
        else:
            self.last_symbol = symbol_in(name) or self.last_symbol
            edited = self.scenario.replace(**{name: safe_value(name, None if value == "" else value, self.find)})
            if edited.antenna != self.scenario.antenna:
                edited = edited.replace(symbols=None, feeds=None)
            self.scenario = moved(self.scenario, edited) if name == "layout" else edited
            if isinstance(value, UserFile):
                self.keep(value)

    def pin(self, name: str, scenario: Scenario) -> None:
        """A review's first pin sets a station's pins to follow the conditions. One that was saved keeps its way."""
        is_first, self.review = not self.review.pins, self.review.pinned(name, scenario)
        if is_first:
            self.edit(self._names[STATION.switch], True)

    def pin_once(self, name: str, scenario: Scenario) -> None:
        """Unless it is pinned already. A name that is taken gets a number."""
        pins = STATION.followed(self.saved).pins
        if not any(STATION.is_same(pin.scenario, scenario) for pin in pins):
            names = (f"{name} {count}" if count > 1 else name for count in range(1, 10))
            self.pin(next(each for each in names if all(pin.name != each for pin in pins)), scenario)

    def enter_band(self, telescope: str, scenario: Scenario) -> None:
        """Take a scenario with this telescope's hardware. A frequency or a band outside its own is brought inside."""
        self.scenario = in_band(scenario, telescope)
        ends = [end for name in _BAND_ENDS if (end := self.options.get(name)) is not None]
        if not all(map(TELESCOPES[telescope].covers, ends)):
            self.options.update(dict.fromkeys(_BAND_ENDS))
        self._offer_band()

    def _offer_band(self) -> None:
        """The forms that start from a band start from the telescope's own, unless the visitor has typed another."""
        own_mhz = own_band_mhz(self.scenario)
        for name, form in _BAND_FORMS.items():
            if name in self._declared and (name != "sweep.values0" or self.options["sweep.field0"] == "frequency_mhz"):
                usual = self._declared[name].default
                if self.options[name] in (usual, *(form.format(*each.band_mhz) for each in TELESCOPES.values())):
                    self.options[name] = form.format(*own_mhz) if own_mhz else usual

    def open(self, review: Review) -> None:
        """Replace everything. A setting that cannot be used is left out, and named in `problems`."""
        self.review, self.problems = replace(review, settings=()), []
        self.options.update({name: option.default for name, option in self._declared.items()})
        if any(self._names.get(key) in optimiser.KEYS for key, _ in review.settings):
            self.options.update({name: optimiser.DEFAULTS[name] for name in optimiser.OFFERED})
        for key, value in review.with_settings({_EXPORTED_CARD: None}).settings:
            try:
                if key not in self._names:
                    raise InputError(f"The page has no setting {quoted(key)}, so it was left out.")
                self.edit(self._names[key], value)
            except InputError as error:
                self.problems.append(InputError(str(error)))
        self.openings += 1
        for file in review.files:
            self._hold(file)

    def open_link(self, query: list[tuple[str, str]], max_length: int = MAX_LENGTH) -> None:
        """A link that says only how to look at things leaves the scenario that the server was started on."""
        pairs = [(key, value) for key, value in query if not key.startswith(_NOT_OURS)]
        pairs += [
            ("view.caption", value.lower()) for key, value in pairs if key == "preset" and value.lower() in PRESETS
        ]
        review, problems = from_query(pairs, self.find, max_length)
        if all(key.startswith("view.") for key, _ in pairs):
            review = self._start.with_settings(dict(review.settings))
        self.open(review)
        self.problems[:0] = problems
        if own_band_mhz(self.scenario) and not any(key in _BAND_FORMS for key, _ in pairs):
            self._offer_band()

    def find(self, name: str, checksum: str | None) -> UserFile:
        """One of this visitor's uploads, or of the files that the server was started on. Never the disk."""
        held = [file for file in reversed(self._start.files + self._uploads) if not isinstance(file, MissingFile)]
        fitting = [file for file in held if file.checksum == checksum or (checksum is None and file.name == name)]
        if fitting:
            return renamed(next((file for file in fitting if file.name == name), fitting[0]), name)
        if checksum is None:
            raise InputError(f"No file called {quoted(name)} has been uploaded; upload it first.")
        return MissingFile(name, checksum)

    def keep(self, file: UserFile) -> None:
        """Hold a file for this visitor, and put it wherever its checksum was recorded."""
        if isinstance(file, MissingFile):
            return
        self._hold(file)
        self.review = self.review.supplied(file)
        for name, option in self._declared.items():
            if isinstance(option.field, Files):
                self.options[name] = put_in(self.options[name], file)

    def free_unused(self) -> None:
        used = {file.checksum for file in self.saved.files}
        unused = [file for file in self._uploads if file.checksum not in used]
        # The last few small ones stay, so that a mistaken upload does not cost the one before it.
        spared = [file for file in unused if file.size_bytes < _SMALL_BYTES][-4:]
        self._forget([file for file in unused if file not in spared])

    def close(self) -> None:
        self.open(Review())
        self._saved, self._sketch = None, Sketch()
        self._forget(list(self._uploads))

    def _hold(self, file: UserFile) -> None:
        if not isinstance(file, MissingFile) and file not in self._start.files:
            self._uploads = [*(old for old in self._uploads if old != file), file]

    def _forget(self, files: Iterable[UserFile]) -> None:
        for file in files:
            self._uploads.remove(file)
            cache.forget(file.checksum)
