"""The Pair tab: correlation curves beside the sky, waterfalls, and cuts through the pattern."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from skycore.plots import pair, sky
from skycore.report.words.pair import pair_figures, pair_verdict
from skycore.report.words.pins import PAIR_FIGURES, KeyFigures, scenario_line, told_apart
from skycore.results.pair import curve, point_count
from skycore.saved import exports
from skycore.saved.pins import PAIR
from skycore.saved.review import Review
from skycore.scenarios.own_hardware import can_couple
from skycore.scenarios.scenario import Scenario
from skycore.scenarios.settled import Settled, alone

from ...toolkit import options
from ...toolkit.cards import prepare
from ...toolkit.markup import fragment
from ...toolkit.sketch import Sketch
from ...toolkit.view import Downloads, Frame, View, fields_but
from ...transport.bridge import Patch
from ...transport.jobs import Job, hand_over

_QUICK_WAVELENGTHS = 400
_QUICK_POINTS = 10_000


def display(chosen: dict[str, Any]) -> pair.Display:
    return pair.Display(chosen["part"], chosen["unit"] == "kelvin", chosen["uniform"], chosen["memo"])


class PairView(View):
    NAME = FIRST_LANE = "pair"
    FIELDS = fields_but("Station", "receiver_temperature_k", "impedance_file")
    OPTIONS: ClassVar = {
        "pair_view": options.choice(
            "View",
            "Curves now, a waterfall, cuts through the pattern, or the antenna's wires.",
            {
                "curves": "Curves",
                "time": "By time",
                "frequency": "By frequency",
                "cuts": "Pattern cuts",
                "wires": "Wires",
            },
        ),
        "part": options.choice("Part", "The magnitude on a log or linear axis, both parts, or the phase.", pair.PARTS),
        "unit": options.choice("Unit", "The coefficient, or kelvin.", {"coefficient": "ρ", "kelvin": "K"}),
        "uniform": options.switch("Uniform sky", "Dashed: the same antennas under a uniform sky.", True),
        "memo": options.switch(
            "Memo's model", "Overlay the dipole of Ellingson's 2008 memo and the physical one.", False
        ),
        "layer": options.choice("Map", "The sky, the antenna's pattern, or their product.", sky.LAYERS),
        "pair.clicked_m": options.number("Separation", "Where the curves were clicked.", None, low=0, high=1e9),
    }
    CARDS = ("curves", "cuts", "waterfall", "sky", "temperature")
    CLICKABLE = ("curves",)
    BLANK_RESULT = True
    _is_used = False

    @classmethod
    def warm_up(cls) -> None:
        prepare({"curves": pair.curves(Scenario(), pair.Display()), "sky": sky.sky_map(Scenario())})
        sky.sky_map(Scenario(), "product")

    def settled(self) -> Settled:
        return alone(self.state.scenario)

    def line(self) -> str:
        return told_apart(scenario_line(self.state.scenario, self.FIELDS), self.state.review)

    def patch(self) -> Patch:
        return {
            "hidden:for-curves": self.state.options["pair_view"] != "curves",
            "hidden:for-coupling": not can_couple(self.state.scenario),
            "hidden:for-uncoupled": self.state.scenario.coupling,
        }

    def key_figures(self) -> KeyFigures:
        return PAIR_FIGURES

    def downloads(self) -> Downloads:
        scenario = self.state.scenario
        return {"curve.csv": lambda: exports.to_csv(scenario, exports.curve_columns(curve(scenario))).encode()}

    def result(self) -> bool | None:
        """The page opens here, so it counts as used only once something is changed on it."""
        return self._is_used or None

    def changed(self, name: str) -> None:
        self._is_used |= self.state.options["tab"] == "pair" and name != "tab" and not name.startswith("report.")
        if name == "layer":
            self.state.options["pair.clicked_m"] = None
        elif name == "preset" and self.state.options["caption"].startswith("fig"):
            self.state.options |= {"tab": "pair", "pair_view": "curves", "layer": "sky", "unit": "kelvin"}

    def cards(self) -> Sequence[str]:
        view = self.state.options["pair_view"]
        if view == "wires":
            return ()
        return (view, "sky") if view in self.CARDS else ("waterfall", "temperature")

    def jobs(self) -> dict[str, Job]:
        review, chosen = Review(self.state.scenario, PAIR.drawn(self.state.saved)), self.state.options
        view, scenario = chosen["pair_view"], review.scenario
        clicked_m = chosen["pair.clicked_m"]
        if clicked_m is not None and (view != "curves" or clicked_m > scenario.max_separation_m):
            clicked_m = chosen["pair.clicked_m"] = None
        inputs = review, view, display(chosen), chosen["layer"], clicked_m
        is_heavy = any(_is_heavy(each, self.state.sketch) for each in review.scenarios)
        jobs = {"pair": Job(inputs, partial(_frame, *inputs), is_heavy)}
        if view in ("time", "frequency"):
            # The slider along the waterfall's own axis does not change it.
            if view == "frequency":
                key: Any = {**scenario.settings, "frequency_mhz": scenario.frequency_mhz > 100}
            else:
                key = {**scenario.settings, "lst_hours": None, "utc": scenario.utc and scenario.utc.date()}
            jobs["waterfall"] = Job(
                (view, frozenset(key.items())), lambda: Frame(pair.waterfall(scenario, view)), heavy=True
            )
        return jobs

    def tap(self, card: str, x: float, y: float) -> None:
        if card == "curves" and 0 <= x <= self.state.scenario.max_separation_m:
            self.state.options["pair.clicked_m"] = float(f"{x:.4g}")

    def act(self, action: str, value: Any) -> None:
        if action == "show-sky":
            self.state.options["pair.clicked_m"] = None

    def recipe(self) -> tuple[list[str], str, Scenario]:
        return ["curve"], "skycore.curve(scenario)", self.state.scenario


def _is_heavy(scenario: Scenario, sketch: Sketch) -> bool:
    wavelengths = scenario.max_separation_m / scenario.wavelength_m
    return (
        "sky" in scenario.files
        or not sketch.is_quick(scenario)
        or scenario.coupling
        or wavelengths > _QUICK_WAVELENGTHS
        or point_count(scenario) > _QUICK_POINTS
    )


def _frame(review: Review, view: str, shown: pair.Display, layer: str, clicked_m: float | None) -> Frame:
    scenario, plots = review.scenario, {}
    if view in ("curves", "cuts"):
        drawn = sky.sky_map(scenario, layer) if clicked_m is None else sky.contribution_map(scenario, clicked_m)
        hand_over(
            Frame(
                {"sky": drawn},
                {"sky-hint": PairView.fragment("sky_hint", view == "curves", clicked_m is not None, scenario.coupling)},
                early=True,
            )
        )
        plots[view] = (
            pair.curves(scenario, shown, review.pins, clicked_m) if view == "curves" else pair.pattern_cuts(scenario)
        )
    result = curve(scenario)
    return Frame(
        plots,
        {
            "pair-figures": fragment("answer", pair_verdict(result), "", pair_figures(result)),
            "pair-notes": fragment("notes", result.notes),
        },
    )
