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
