"""A deck's lines and networks, in the drawing of its wires."""

import numpy as np
import pytest

from skycore.antennas.decks.reader import read_deck
from skycore.plots.wires import wire_plots
from tests.antennas.decks import deck
from tests.antennas.test_deck_circuits import STUB, TWO


@pytest.mark.parametrize(
    ("cards", "east_m"),
    [
        ("GE 0 / EX 0 1 8", {}),
        ("GE 0 / TL 1 8 2 8 -200 / EX 0 1 8", {"Line": [0, 0.6]}),
        (f"{STUB} / GE 0 / TL 9 1 1 8 50 3 / EX 0 9 1", {}),
        (
            f"{STUB} / GE 0 / TL 9 1 1 8 50 3 / NT 9 1 2 8 0 .01 0 .02 0 .01 / EX 0 9 1",
            {"Line": [0.3, 0], "Network": [0.3, 0.6]},
        ),
    ],
)
def test_each_runs_between_its_segments_and_never_out_to_a_stub(cards, east_m):
    plan = wire_plots(read_deck(deck(f"{TWO} / {cards} / EN")).structure, 0)["wires-plan"]
    drawn = {each.label: each.dimension_values(0) for each in plan if each.label in ("Line", "Network")}
    assert {name: its[np.isfinite(its)].round(9).tolist() for name, its in drawn.items()} == east_m


@pytest.mark.parametrize(("azimuth_deg", "across"), [(0, "East"), (90, "North")])
def test_a_row_of_upright_wires_is_seen_from_its_side(azimuth_deg, across):
    row = read_deck(deck("GW 1 9 0 0 1 0 0 3 .002 / GW 2 9 1 0 1 1 0 3 .002 / GE 0 / EX 0 1 5 / EN")).structure
    assert across in next(iter(wire_plots(row, azimuth_deg)["wires-side"])).kdims[0].label
