"""The Sweep tab: run a bounded grid or open a saved one, and look at slices of it."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar
from urllib.parse import parse_qsl

import numpy as np

from skycore.plots import sweep
from skycore.report.sections.sweep import command
from skycore.report.words.sweep import extremes, sweep_line, sweep_notes
from skycore.saved.review import Review
from skycore.scenarios.fields import Choice, Field
from skycore.scenarios.scenario import FIELDS, Scenario, field_named, is_field
from skycore.scenarios.symbols import symbol_in
from skycore.support import progress
from skycore.support.errors import InputError
from skycore.support.files import UserFile
from skycore.sweeps import setup, slices
from skycore.sweeps.grid import unused_fields
from skycore.sweeps.values import usual_values

from ...toolkit import options
from ...toolkit.markup import fragment
from ...toolkit.messages import plainly, remedies
from ...toolkit.view import Downloads, Frame, View
from ...transport.bridge import Patch
from ...transport.downloads import written
from ...transport.jobs import Job

if TYPE_CHECKING:
    import xarray as xr

_QUANTITIES = {"phased": "Phased SEFD (fast)", "sefd": "SEFD, all three ways", "beam": "Beam", "curve": "Curves"}
_SWEEPABLE = {name: field.label for name, field in FIELDS.items() if name not in ("points", "symbols")}
_VIEW = {"show": "Show", "across": "Across", "up": "Up", "held": "Held"}
_MOST_CHOICES = 500
_QUICK_BYTES = 2_000_000


class SweepView(View):
    """The sweep on show is a netCDF file in `sweep.result`, whether it was run here or opened."""

    NAME = "sweep"
    OPTIONS: ClassVar = {
        "sweep.quantity": options.choice("Compute", "What each scenario gives.", _QUANTITIES),
        **{
            f"sweep.field{n}": options.Option(
                Choice(
                    label=f"Field {n + 1}",
                    tip="What to vary.",
                    choices=({"none": "Nothing more"} if n else {}) | _SWEEPABLE,
                    pattern=r"symbol\.[a-z_][a-z_0-9]*",
                    flag="",
                    group="View",
                ),
                field,
            )
            for n, (field, _) in enumerate(setup.FORM)
        },
        **{
            f"sweep.values{n}": options.text(f"Values {n + 1}", "From:to:count, or a list such as 20,38,74.", values)
            for n, (_, values) in enumerate(setup.FORM)
        },
        **{f"sweep.{name}": options.text(label, "Part of the slice on show.") for name, label in _VIEW.items()},
        "polarisation": options.POLARISATION,
        "sweep.files": options.files("Files to sweep", "Layouts, decks or receivers to compare.", many=True),
        "sweep.result": options.files("Sweep", "A sweep that was saved as netCDF."),
    }
    CARDS = ("heat", "lines")
    ERRORS = ("sweep",)
    _cards: Sequence[str] = ()
    _shown: "tuple[xr.Dataset, Scenario] | None" = None

    def cards(self) -> Sequence[str]:
        return self._cards if self.state.files("sweep.result") else ()

    def patch(self) -> Patch:
        chosen, shown = self.state.options, bool(self.cards())
        fields = [self._field(n) for n in range(len(setup.FORM))]
        symbols = self.fragment("symbols", self.state.sketch.symbols)
        idle = " ".join(setup.idle_notes(self.state.saved, self.state.find))
        takes_files = any(isinstance(field, Choice) and field.files for field in fields)
        return {
            **{f"hidden:sweep-{name}": not shown for name in ("download", "result")},
            **{f"hidden:sweep-values{n}": field is None for n, field in enumerate(fields)},
            **{f"html:sweep.field{n}-symbols": symbols for n in range(len(fields))},
            **{f"hidden:sweep.field{n}-symbols": not symbols.strip() for n in range(len(fields))},
            "html:sweep-idle": self.fragment("idle", plainly(idle), remedies(idle) | self._other_quantity()),
            "hidden:sweep-idle": not idle,
            "hidden:sweep-empty": shown,
            "hidden:sweep-cancel": "sweep" not in self.tasks,
            "hidden:sweep-files": not (takes_files or chosen["sweep.files"]),
            "text:sweep-changed": self._change_note() if shown else "",
        }

    def jobs(self) -> dict[str, Job]:
        if not (files := self.state.files("sweep.result")):
            return {}
        key = files, *(self.state.options[name] for name in ("polarisation", *(f"sweep.{each}" for each in _VIEW)))
        is_heavy = not self._cards or files[0].size_bytes > _QUICK_BYTES
        return {"slice": Job(key, partial(self._frame, files[0], self.state.saved), is_heavy)}

    def changed(self, name: str) -> None:
        """A newly chosen field brings its own range or names, and so do files that are added for it."""
        chosen = self.state.options
        for n in range(len(setup.FORM)):
            field = self._field(n)
            names = [file.name for file in chosen["sweep.files"] if isinstance(field, Choice) and field.files]
            if name == f"sweep.field{n}" or (name == "sweep.files" and names):
                listed = ";".join(names) + ";" * ("," in "".join(names))
                usual = usual_values(chosen[f"sweep.field{n}"], self.state.sketch.symbols) if field else ""
                self.state.edit(f"sweep.values{n}", listed or usual)

    def act(self, action: str, value: Any) -> None:
        if action == "run-sweep":
            self.start("sweep", partial(self._run, self.state.saved))
        elif action == "cancel-sweep":
            self.cancel("sweep")
        elif action == "slice" and isinstance(value, dict):
            self._choose({str(key)[:60]: str(item)[:200] for key, item in list(value.items())[:20]})

    def downloads(self) -> Downloads:
        files = self.state.files("sweep.result")
        return {"sweep.nc": files[0].read} if files else {}

    def result(self) -> "xr.Dataset | None":
        return self._shown[0] if self._shown and self.cards() else None

    def recipe(self) -> tuple[list[str], str, Scenario]:
        """Of the sweep on show, or else of the form."""
        chosen, scenario = self.state.options, self.state.scenario
        quantity = chosen["sweep.quantity"]
        over = {chosen[f"sweep.field{n}"]: chosen[f"sweep.values{n}"] for n in range(len(setup.FORM))}
        over.pop("none", None)
        if self._shown and self.cards():
            (quantity, over), scenario = setup.swept(self._shown[0]), self._shown[1]
        call = f"skycore.sweep(scenario, {over!r}, quantity={quantity!r}, keep_going=True)"
        return command(quantity, over), call, scenario

    def _field(self, row: int) -> Field | None:
        name = self.state.options[f"sweep.field{row}"]
        return field_named(name) if is_field(name) else None

    def _other_quantity(self) -> dict[str, tuple[str, str]]:
        """The first on which all the form's fields bear, as a remedy, unless they bear on the chosen one."""
        chosen, coupled = self.state.options, self.state.scenario.coupling
        swept = {chosen[f"sweep.field{n}"] for n in range(len(setup.FORM))}
        fitting = [name for name in _QUANTITIES if swept.isdisjoint(unused_fields(name, coupled=coupled))]
        offered = [] if chosen["sweep.quantity"] in fitting else fitting[:1]
        return {f"Compute “{_QUANTITIES[name]}”": ("sweep.quantity", name) for name in offered}

    def _change_note(self) -> str:
        """The plots stay as they were run, so say when the sidebar has moved on."""
        if self._shown is None:
            return ""
        dataset, scenario = self._shown
        idle = {*map(str, dataset.dims), *unused_fields(str(dataset.attrs["quantity"]), coupled=scenario.coupling)}
        swept = dict.fromkeys(filter(symbol_in, map(str, dataset.dims)))
        now, scenario = self.state.scenario.replace(**swept), scenario.replace(**swept)
        moved = [
            each.label
            for name, each in FIELDS.items()
            if name not in idle and getattr(now, name) != getattr(scenario, name)
        ]
        return f"The sidebar now differs from this sweep in: {', '.join(moved).lower()}." if moved else ""

    def _choose(self, form: dict[str, str]) -> None:
        """Values that are held stay chosen while their dimension is an axis, and from one run to the next."""
        chosen = self.state.options
        for name in ("show", "across", "up"):
            self.state.edit(f"sweep.{name}", form.pop(f"slice-{name}", chosen[f"sweep.{name}"]))
        if "polarisation" in form:
            self.state.edit("polarisation", form["polarisation"])
        held = dict(parse_qsl(chosen["sweep.held"])) | form
        self.state.edit("sweep.held", setup.held_text(dict(list(held.items())[-8:])))

    def _run(self, review: Review) -> Frame:
        from skycore.sweeps.dataset import save
        from skycore.sweeps.run import run

        try:
            dataset = run(setup.grid(review, self.state.find), None, 1, None, progress.listener())
        except InputError as error:
            raise InputError(str(error), "sweep") from None
        file = UserFile("sweep.nc", written(partial(save, dataset), "nc"))
        return Frame(then=partial(self.state.attach, "sweep.result", file))

    def _frame(self, file: UserFile, review: Review) -> Frame:
        from skycore.sweeps.dataset import read_sweep

        dataset = file.parsed(read_sweep)
        scenario, part = setup.scenario_of(dataset, self.state.find), setup.chosen_slice(review, dataset)
        plots = sweep.plots(part)

        def keep() -> None:
            self._cards, self._shown = list(plots), (dataset, scenario)

        html = {
            "sweep-slice": self.fragment("slicer", _selects(dataset, part)),
            "sweep-about": self.fragment("about", sweep_line(dataset, scenario), extremes(part)),
            "sweep-notes": fragment("notes", [*sweep.thinning_notes(part), *sweep_notes(dataset, scenario)]),
        }
        return Frame(plots, html, keep)


def _selects(dataset: "xr.Dataset", part: slices.Slice) -> list[tuple[str, str, dict[str, str], str]]:
    """Each one's name, label, choices and choice."""
    labels = {str(dim): slices.label(part.values[dim]) for dim in part.values.dims}
    offered = {name: slices.label(each) for name, each in slices.variables(dataset).items()}
    selects = [("slice-show", "Show", offered, part.name), ("slice-across", "Across", labels, part.x)]
    if part.y:
        selects.append(("slice-up", "Up", {dim: text for dim, text in labels.items() if dim != part.x}, part.y))
    for dim, index in part.held.items():
        values = part.values[dim].to_numpy()
        places = np.union1d(np.linspace(0, values.size - 1, _MOST_CHOICES).round().astype(int), [index])
        choices = {slices.as_key(values[place]): slices.tick(dim, values[place]) for place in places}
        some = f", {places.size} of {values.size:,}" * (places.size < values.size)
        selects.append((dim, labels[dim] + some, choices, part.held_values[dim]))
    return selects
