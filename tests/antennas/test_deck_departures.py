"""A deck gives NEC-2's answer, or every result says that it does not. Figures in the tables are nec2c 1.3's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skycore
from skycore import InputError
from skycore.antennas.decks import nec2
from skycore.antennas.decks.reader import read_deck
from skycore.support.constants import wavelength_m
from tests import built
from tests.antennas.decks import deck, scenario, text
from tests.authorities import nec

WIRE = "GW 1 15 .5 -1.9 3 .5 1.9 3 .002"
FED = f"{WIRE} / GE 0 / EX 0 1 8 0 1"
LOADED = "LD 4 1 8 8 0 150 / EX 0 2 8 0 1"
THICK = "GW 1 21 0 -1.8 3 0 1.8 3 .1 / GE 0"
ONE_SEGMENT = "GW 1 1 0 -2.4 5 0 2.4 5 .001 / GE 0 / EX 0 1 1 0 1"
HAIRPIN = (
    "GW 1 9 0 -1.6 3 0 -.05 3 .012 / GW 2 1 0 -.05 3 0 .05 3 .012 / GW 3 9 0 .05 3 0 1.6 3 .012 / "
    "GW 4 2 0 -.05 3 .2 -.05 3 .001 / GW 5 1 .2 -.05 3 .2 .05 3 .001 / GW 6 2 .2 .05 3 0 .05 3 .001 / GE 0 / EX 0 2 1"
)
# A small loop whose sides differ in radius, to which NEC-2 gives a negative resistance.
UNEVEN_LOOP = "GW 1 1 0 0 1 .3 0 1 .02 / GW 2 5 .3 0 1 .3 0 1.3 .0005 / GW 3 1 .3 0 1.3 0 0 1 .0005 / GE 0 / EX 0 1 1"


def solved(cards, frequency_mhz=38):
    found = built.mounted(scenario(f"{cards} / EN", frequency_mhz=frequency_mhz), 0)
    return found.impedance_ohm, " ".join(note for note in found.notes if "has one feed" not in note)


@pytest.mark.parametrize(
    ("cards", "nec2c_ohm", "said"),
    [
        (HAIRPIN, 26.89 + 110.52j, "conserves power gives 14"),
        (f"{FED} / XQ / EX 0 1 4 0 1 / XQ", 72.17 + 1.47j, "several sets of sources"),
        (f"{FED} / RP / EX 1 1 1 / LD 4 1 8 8 50 / RP", 72.17 + 1.47j, "several sets of sources"),
        (f"{WIRE} / GE 0 / EX 1 1 1 / XQ / EX 0 1 8 0 1 / XQ", 72.17 + 1.47j, "several sets of sources"),
        (f"{FED} / XQ / EX 0 1 8 0 2 / XQ", 72.17 + 1.47j, ""),
        (f"{FED} / XQ / LD 4 1 8 8 50", 72.17 + 1.47j, "LD cards after its last"),
        (f"{FED} / GN -1 / EX 0 1 4 0 1", 149.96 - 10.54j, "earlier sources are dropped"),
        (f"{WIRE} / GE 0 / LD 4 1 8 8 0 200 / EX 0 1 8 / LD 4 1 8 8 10", 82.17 + 1.47j, "earlier loads are dropped"),
        (f"{FED} / LD 4 1 8 8 50 / KH 0 0 0 0 1 / LD 4 1 8 8 10", 82.17 + 1.47j, "earlier loads are dropped"),
        (f"{FED} / LD 4 1 8 8 50 / PT -1 / CM and / LD 4 1 8 8 10", 132.17 + 1.47j, ""),
        (f"{FED} / LD 4 1 8 8 50 / FR 0 1 0 0 38 / LD -1", 72.17 + 1.47j, ""),
        (f"{FED} / LD 4 1 9 99 5", 89.02 - 0.23j, ""),
        (f"{FED} / LD 4 0 9 99 5", 89.02 - 0.23j, ""),
        (f"{FED} / LD 4 1 0 3 5", 110.85 - 1.93j, ""),
        (f"{FED} / LD 4 1 20 30 5", 72.17 + 1.47j, "loads nothing"),
        ("GW 1 21 0 -1.9 3 0 1.9 3 .0005 / GE 0 / LD 5 1 1 100 1.4e6 / EX 0 1 11", 77.47 - 2.91j, ""),
        (f"{WIRE} / GX 1 100 / GE 0 / {LOADED}", 66.16 + 172.88j, "every copy"),
        (f"{WIRE} / GX 1 100 / GE 0 / LD 4 2 8 8 0 150 / {LOADED}", 66.16 + 172.88j, ""),
        (f"{WIRE} / GX 1 100 / GE 0 / LD 4 2 8 8 0 150 / EX 0 2 8", 17.35 + 9.66j, "every copy"),
        (f"{WIRE} / GR 1 3 / GE 0 / {LOADED}", 102.64 + 180.94j, "every copy"),
        (f"{WIRE} / GX 1 100 / GS 0 0 1.1 / GE 0 / {LOADED}", 94.61 + 288.06j, "every copy"),
        (f"{WIRE} / GX 1 100 / GX 2 001 / GE 0 / {LOADED}", 59.69 + 23.95j, "every copy"),
        (f"{WIRE} / GX 1 100 / GM 0 0 10 0 0 0 0 1 0 / GE 0 / {LOADED}", 66.16 + 172.88j, "every copy"),
        (f"{WIRE} / GX 1 100 / GM 0 0 10 0 0 0 0 1 0 / GE 1 / GN 1 / {LOADED}", 72.46 + 7.12j, ""),
        (f"{WIRE} / GX 1 101 / GM 0 0 0 0 0 0 0 5 0 / GE 1 / GN 1 / {LOADED}", 13.42 + 13.93j, "every copy"),
        (f"{WIRE} / GX 1 100 / GM 0 0 0 0 0 0 0 1 2 / GE 0 / {LOADED}", 75.84 + 18.87j, ""),
        (f"{WIRE} / GX 1 100 / GW 9 3 0 0 5 0 0 6 .001 / GE 0 / {LOADED}", 66.16 + 22.88j, ""),
        (f"{WIRE} / GE 0 / EX 5 1 4 0 1", 201.51 - 26.14j, ""),
        (f"{WIRE} / GE 0 / EX 5 1 13 0 1", 201.51 - 26.14j, ""),
        ("GW 1 20 0 -1.9 3 0 1.9 3 .002 / GE 0 / EX 5 1 11 0 1", 78.13 + 1.30j, ""),
        (f"{THICK} / EK on / EX 0 1 11", 77.79 + 2.17j, ""),
        (f"{THICK} / EK / EK -1 / EX 0 1 11", 82.79 + 5.00j, ""),
        ("GW 1 11 0 0 0 0 0 1.8 .12 / GE 1 / GN 1 / EK 0 / EX 0 1 1", 39.82 + 3.14j, ""),
        ("GW 1 7 0 0 0 0 0 1 .08 / GW 2 7 0 0 1 1 0 1 .08 / GE 1 / GN 1 / EK 0 / EX 0 1 1", 23.69 + 8.33j, ""),
    ],
)
def test_nec2s_answer(cards, nec2c_ohm, said):
    impedance_ohm, notes = solved(cards)
    assert impedance_ohm == pytest.approx(nec2c_ohm, rel=0.01)
    assert said in notes if said else not notes


def test_a_slope_source_with_nothing_before_it_is_a_gap():
    cards = "GW 1 11 0 0 0 0 0 1.8 .002 / GE 1 / GN 1 / EX {} 1 1"
    impedance_ohm, notes = solved(cards.format(5))
    assert impedance_ohm == solved(cards.format(0))[0]
    assert "taken as EX 0" in notes


@pytest.mark.parametrize(
    ("cards", "finely", "frequency_mhz"),
    [
        (ONE_SEGMENT, "GW 1 21 0 -2.4 5 0 2.4 5 .001 / GE 0 / EX 0 1 11", 30),
        (f"{ONE_SEGMENT} / FR 0 1 0 0 30", "GW 1 21 0 -2.4 5 0 2.4 5 .001 / GE 0 / EX 0 1 11", 30),
        (
            "GW 1 3 0 -7 5 0 7 5 .001 / GE 0 / GN 1 / LD 0 1 1 1 20 1e-7 / LD 2 1 0 0 2 / LD 5 1 3 3 1e6 / EX 0 1 2",
            "GW 1 63 0 -7 5 0 7 5 .001 / GE 0 / GN 1 / LD 0 1 11 11 20 1e-7 / LD 2 1 0 0 2 / LD 5 1 43 63 1e6 / EX 0 1 32",
            31,
        ),
        (
            "GW 1 1 0 0 0 0 0 2 .001 / GW 2 1 0 0 2 4 0 2 .001 / GE 1 / GN 1 / EX 0 2 1",
            "GW 1 11 0 0 0 0 0 2 .001 / GW 2 21 0 0 2 4 0 2 .001 / GE 1 / GN 1 / EX 0 2 11",
            33,
        ),
    ],
)
def test_long_segments_are_divided(cards, finely, frequency_mhz):
    impedance_ohm, notes = solved(cards, frequency_mhz)
    assert impedance_ohm == pytest.approx(nec.deck_impedance_ohm(text(finely), frequency_mhz), rel=0.005)
    assert "divided" in notes


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.integers(0, 5), st.floats(20, 200))
def test_dividing_keeps_the_wires_the_feed_and_the_loads(count, kind, frequency_mhz):
    cards = f"GW 1 {count} 0 -4 5 0 4 5 .001 / GW 2 2 0 4 5 1 4 5 .002 / LD {kind} 0 0 0 9e3 1e-7 1e-10 / EX 0 1 1"
    found = read_deck(deck(cards))
    before, after = found.structure, found.divisions(frequency_mhz)[-1][1]
    assert after.lengths_m.max() <= 0.2001 * wavelength_m(frequency_mhz)
    assert after.lengths_m.sum() == pytest.approx(9)
    assert after.joined_to(0).all()
    assert after.ends_m[after.feeds].mean(axis=0) == pytest.approx(before.ends_m[0].mean(axis=0))
    assert after.loads_ohm(frequency_mhz).sum() == pytest.approx(before.loads_ohm(frequency_mhz).sum())


@pytest.mark.parametrize(
    ("cards", "low_mhz", "high_mhz"),
    [
        (HAIRPIN, 10, 60),
        (UNEVEN_LOOP, 20, 110),
        (ONE_SEGMENT, 8, 56),
        ("GW 1 4 0 -2.4 5 0 2.4 5 .001 / GE 0 / EX 5 1 3", 30, 110),
    ],
    ids=["hairpin", "loop", "one segment", "slope source"],
)
def test_an_impedance_curve_has_no_step(cards, low_mhz, high_mhz):
    """Halving an interval halves the change of a smooth curve, but keeps a step whole."""
    found = read_deck(deck(cards))

    def logarithm(frequency_mhz):
        (impedance_ohm,), _ = nec2.feed_impedances_ohm(found, float(frequency_mhz))
        return np.log([impedance_ohm, impedance_ohm.real])

    grid_mhz = np.geomspace(low_mhz, high_mhz, 50)
    changes = abs(np.diff([logarithm(each) for each in grid_mhz], axis=0)).max(axis=1)
    edges_mhz = np.outer([0.17, 0.2], [1, 2, 4]).ravel() * wavelength_m(1) / found.gapped.lengths_m.max()
    spans = [grid_mhz[at : at + 2] for at in np.argsort(changes)[-3:]]
    for ends_mhz in spans + [[0.999 * each, 1.0011 * each] for each in edges_mhz if each < high_mhz]:
        below, above = ends_mhz
        for _ in range(18):
            middle = (below + above) / 2
            first, second = abs(np.diff([logarithm(each) for each in (below, middle, above)], axis=0)).max(axis=1)
            below, above = (below, middle) if first > second else (middle, above)
        assert max(first, second) < 0.005


def test_the_hairpins_curve_is_nec2s_throughout():
    found = skycore.wires(scenario(f"{HAIRPIN} / FR 0 2 0 0 34 10"))
    theirs_ohm = [nec.deck_impedance_ohm(text(HAIRPIN), each) for each in found.frequencies_mhz[::8]]
    assert found.impedance_ohm[::8, 0] == pytest.approx(theirs_ohm, rel=0.005)


def test_a_negative_resistance_is_not_used_and_is_said():
    assert nec.deck_impedance_ohm(text(UNEVEN_LOOP), 38).real < 0
    impedance_ohm, notes = solved(UNEVEN_LOOP)
    assert impedance_ohm.real > 0
    assert "NEC-2's gives −" in notes
    assert any(note.startswith("Between") for note in skycore.wires(scenario(UNEVEN_LOOP)).notes)


def test_a_curve_says_where_it_is_divided():
    found = skycore.wires(scenario(f"{ONE_SEGMENT} / FR 0 2 0 0 5 10", frequency_mhz=10))
    assert any(note.startswith("From 10.6") for note in found.notes)


@pytest.mark.parametrize(
    "cards",
    [
        f"{WIRE} / GE 1,-1 / GN 0,0,0,0,12.,.004,1.,0. / EX 0 1 8",
        f"{WIRE} / GE 0 / EX 4,1,8,0,1.,0.",
        f"{WIRE} / GE 0 / EX 0,1,-1,0,1.,0.",
        f"{FED} / LD 4,1,-1,0,50.,0.",
        f"CM Written in NEC-5 format. / {FED}",
    ],
)
def test_nec5_is_refused_by_name(cards):
    with pytest.raises(InputError, match=r"NEC-5.*save the deck in NEC-2's format"):
        solved(cards)


def test_a_mention_of_nec5_is_noted():
    assert "read as NEC-2" in solved(f"CM Compare with NEC5 / {FED}")[1]


@pytest.mark.parametrize("coupling", [None, True])
def test_every_result_has_the_notes_of_reading_and_of_method(coupling):
    cards = f"{HAIRPIN} / XQ / EX 0 1 2 / XQ / EN"
    given = scenario(cards, layout="square", antenna_count=4, spacing_m=6, coupling=coupling)
    results = [
        each(given)
        for each in (skycore.impedance, skycore.wires, skycore.curve, skycore.correlation_matrix, skycore.sefd)
    ]
    results += [skycore.beam(given), skycore.band(given, 37, 38, frequencies=2), skycore.observe(given, 0.1, 10)]
    notes = [" ".join(each.notes) for each in results]
    for quantity in ("curve", "sefd"):
        notes.append(skycore.sweep(given, {"frequency_mhz": [37, 38]}, quantity=quantity, workers=1).attrs["notes"])
    for said in ("several sets of sources", "conserves power"):
        assert [said in each for each in notes] == [True] * len(notes)


def test_the_impedance_command_says_that_a_rod_enters_the_soil(run, tmp_path):
    (path := tmp_path / "rod.nec").write_text(text("GW 1 11 0 0 0 0 0 1.9 .002 / GE 1 / GN 2 0 0 0 12 .004 / EX 0 1 1"))
    assert "enter the soil" in run("impedance", "--antenna", path, "--layout", "square", "--antenna-count", 1)[2]


def test_the_report_has_a_decks_notes(run, tmp_path):
    (path := tmp_path / "hairpin.nec").write_text(text(f"{HAIRPIN} / XQ / EX 0 1 2 / XQ / EN"))
    run("report", "--antenna", path, "-o", tmp_path / "review.html")
    written = (tmp_path / "review.html").read_text(encoding="utf-8")
    assert "several sets of sources" in written
    assert "conserves power" in written


@pytest.mark.parametrize("late", ["GN 1", "LD 4 1 1 1 20 / GN 1"])
def test_a_ground_that_ge_asks_for_is_used_though_it_follows_the_run(late):
    monopole = "GW 1 11 0 0 0 0 0 1.9 .002 / GE 1 / EX 0 1 1 0 1"
    (impedance_ohm, notes), (wanted_ohm, _) = solved(f"{monopole} / RP / {late}"), solved(f"{monopole} / {late} / RP")
    assert impedance_ohm == pytest.approx(wanted_ohm)
    assert impedance_ohm.real == pytest.approx(36.5 + 20 * ("LD" in late), abs=1.5)
    assert "NEC-2 would ignore them" in notes
    assert "move them before it" in solved(f"{FED} / RP / GN 1")[1]


def test_copies_that_only_xnec2c_would_scale_apart_are_named_as_the_cause():
    cards = f"{WIRE} / GM 1 1 0 0 0 0 0 0 0 / GS 2 2 .8 / GE 0 / TL 1 8 2 8 300 / EX 0 1 8 / EN"
    with pytest.raises(InputError, match="CM GS scales tags"):
        read_deck(deck(cards))
    assert read_deck(deck(f"CM GS scales tags / {cards}")).structure.lengths_m.sum() == pytest.approx(1.8 * 3.8)


def test_a_symbol_between_semicolons_is_no_remark():
    cards = f"SY x=150 / {FED} / LD 4 1 8 8 10 x"
    assert solved(" / ".join(card.replace(" ", ";") for card in cards.split(" / ")))[0] == pytest.approx(
        82.17 + 151.47j, abs=0.3
    )
