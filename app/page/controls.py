"""The sidebar: each field's value in force on the tab, and where it is from. Bounds, units and tips are the field's."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from skycore.layouts.layout import Layout
from skycore.report.words.figures import latitude, setting
from skycore.scenarios.fields import Choice, Switch, as_text
from skycore.scenarios.scenario import DEFAULTS, FIELDS, OPEN_TO_SUGGESTION, Scenario
from skycore.scenarios.settled import ORIGINS, InForce, Settled, alone
from skycore.support.errors import InputError

from ..toolkit.messages import plainly
from ..toolkit.options import Files
from ..toolkit.view import Frame, View
from ..transport.bridge import Patch
from ..transport.jobs import Job
from .declared import OPTIONS

GROUPS = {each.group: [name for name in FIELDS if FIELDS[name].group == each.group] for each in FIELDS.values()}
# These stand unfolded below the main controls, on the tabs that they bear on.
AIMS = ("layout", "target")
# The field that a folded group shows beside its name.
_HEADLINES = {"Sky": "sky", "Antenna": "antenna", "Site and date": "site", "Receiver": "receiver"}


class Sidebar(View):
    """A layout file or a deck may be slow to read, so a job does that. Until it has, nothing is taken from them."""

    NAME = "sidebar"
    _read: tuple[object, Layout | None] = (), None

    def jobs(self) -> dict[str, Job]:
        scenario = self.state.scenario
        key = _files(scenario), scenario.layout_frame, scenario.drop_flagged, scenario.lat_deg, scenario.lon_deg
        return {"sidebar": Job(key, partial(self._reading, scenario), heavy=True)} if key[0] else {}

    def act(self, action: str, value: Any) -> None:
        if action == "layouts-site":
            placed = self._ready(Settled(self.state.scenario)).scenario
            self.state.scenario = self.state.scenario.replace(lat_deg=placed.lat_deg, lon_deg=placed.lon_deg)

    def shown(self, settled: Settled, bearing: Collection[str], at_fault: Collection[str]) -> Patch:
        """Only the fields that bear on the tab are shown, and any that a sentence stands beside."""
        state, settled = self.state, self._ready(settled)
        here, given = settled.scenario, state.scenario.given
        idle, state.lon_deg = settled.idle.keys() - state.scenario.settings.keys(), here.lon_deg
        shown: Patch = {
            f"value:{name}": "" if state.options[name] is None else as_text(state.options[name])
            for name, option in OPTIONS.items()
            if not isinstance(option.field, Files)
        }
        found = {name: settled.in_force(name) for name in FIELDS}
        for name, field in FIELDS.items():
            value, origin, reason = found[name]
            resettable = name in OPEN_TO_SUGGESTION or name == "layout" or value != DEFAULTS[name]
            simple = (
                isinstance(field, Switch) or (isinstance(field, Choice) and not field.files) or field.group == "Main"
            )
            # One that is idle but set stays open, to be cleared.
            is_idle, reason = name in settled.idle, plainly(reason)
            shown |= {
                f"value:{name}": _typed(name, found[name]),
                f"text:origin-{name}": reason if is_idle else ORIGINS.get(origin, ""),
                f"disabled:{name}": "" if is_idle else reason,
                f"hidden:field-{name}": (name in idle or name not in bearing) and name not in at_fault,
                f"hidden:reset-{name}": simple or not (name in given and resettable),
            }
        for count, group in enumerate(list(GROUPS)[1:], start=1):
            name, value = _HEADLINES.get(group, ""), found[_HEADLINES[group]].value if group in _HEADLINES else None
            unnamed = latitude(here) if name == "site" and found["lat_deg"].origin != "default" else ""
            shown[f"text:group-{count}-summary"] = unnamed if value is None else setting(name, value, state.review)
        # A pair stands on no layout, so it does not go where a chosen one takes the other tabs.
        there = self._ready(Settled(here)).scenario if "layout" in given and "layout" not in bearing else here
        apart = abs(there.lat_deg - here.lat_deg) > 0.05 or (here.utc and there.lon_deg != here.lon_deg)
        said = f"This pair is at {latitude(here)}, not at the layout's site, {latitude(there)}." if apart else ""
        return shown | {"text:elsewhere": said, "value:preset": state.options["caption"] if state.caption else ""}

    def _reading(self, scenario: Scenario) -> Frame:
        settled = Settled(scenario.replace(symbols=None))
        _ = settled.antenna.bearing_deg
        read = _files(scenario), settled.layout if scenario.files.keys() & {"layout", "tile"} else None
        return Frame(then=partial(setattr, self, "_read", read))

    def _ready(self, settled: Settled) -> Settled:
        """One that reads nothing and cannot fail. What is wrong is for the tab to say."""
        files = _files(self.state.scenario)
        if not files or files == self._read[0]:
            with suppress(InputError):
                settled = replace(settled, on=self._read[1]) if files and settled.on is None else settled
                _ = settled.scenario
                return settled
        return alone(self.state.scenario)


def _files(scenario: Scenario) -> tuple[object, ...]:
    return tuple(each for each in scenario.files.items() if each[0] in ("layout", "antenna", "tile"))


def _typed(name: str, found: InForce) -> str:
    """What was given is shown exactly."""
    if found.value is None or name == "utc":
        return f"{found.value:%Y-%m-%d %H:%M:%S}" if found.value else ""
    if isinstance(found.value, float) and found.origin in ORIGINS:
        return as_text(round(found.value, 2) if name == "lst_hours" else float(f"{found.value:.5g}"))
    return as_text(found.value)
