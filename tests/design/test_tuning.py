"""The search of a deck's symbols, against grids of `band`."""

import itertools
import json

import numpy as np
import pytest

from skycore import InputError, Scenario, band, tune
from skycore.cli import main
from skycore.design.tuning import setup
from skycore.design.tuning.tuned import Tuned
from skycore.report.sections import tune as section
from skycore.report.words.tuned import tuned_verdict
from skycore.saved.review import Review
from skycore.support import progress
from skycore.support.files import UserFile

START = Scenario(antenna="crossed-vee", layout="square", antenna_count=4, sky="uniform")
BAND = (45, 70)
LOADED = b"""SY turns=3
GW 1 9 0 -0.9 1.2 0 0.9 1.2 0.003
GE 1
GN 1
SY coil=turns*1e-7
LD 0 1 5 5 0 coil 0
LD 4 1 1 turns 0.01 0
EX 0 1 5 0 1 0
EN
"""


def average_jy(scenario, frequencies=2, **symbols):
    try:
        return band(scenario.replace(symbols=symbols), *BAND, frequencies=frequencies).average_jy
    except InputError:
        return np.inf


@pytest.mark.slow
def test_it_is_as_good_as_a_fine_grid_with_impossible_antennas_in_it():
    found = tune(START, {"arm": (0.6, 2.4), "lift_m": (-1.5, 1.5)}, BAND, frequencies=2)
    places = itertools.product(np.linspace(0.6, 2.4, 13), np.linspace(-1.5, 1.5, 13))
    grid = [average_jy(START, arm=arm, lift_m=lift_m) for arm, lift_m in places]
    assert found.after_jy <= min(grid) * 1.0001
    assert found.impossible > 0
    assert "stepped round" in found.notes[0]


@pytest.mark.slow
def test_a_search_that_begins_at_fewer_frequencies_ends_at_the_whole_bands_best(monkeypatch):
    monkeypatch.setattr("skycore.design.tuning.search._ROUGH_FREQUENCIES", 2)
    found = tune(START, "arm=0.6:2.4", BAND, frequencies=4)
    assert 0 < found.rough < found.tried_jy.size
    assert found.after_jy <= min(average_jy(START, 4, arm=arm) for arm in np.linspace(0.6, 2.4, 13)) * 1.0001


@pytest.mark.parametrize(("polarisation", "coupling"), [("Y", False), ("I", True)])
def test_its_figures_are_bands(polarisation, coupling):
    start = START.replace(coupling=coupling, symbols={"droop": 40})
    found = tune(start, "symbol.arm=0.7:1.6", BAND, frequencies=2, polarisation=polarisation)
    written = start.replace(antenna=found.file, symbols=None)
    for scenario, figure_jy in ((start, found.before_jy), (found.scenario, found.after_jy), (written, found.after_jy)):
        expected_jy = band(scenario, *BAND, frequencies=2, polarisation=polarisation).average_jy
        assert figure_jy == pytest.approx(expected_jy, rel=1e-5)


def test_a_whole_number_stays_whole():
    start = START.replace(antenna=UserFile("loaded.nec", LOADED))
    best = min(range(1, 10), key=lambda turns: average_jy(start, turns=turns))
    assert tune(start, "turns=1:9", BAND, frequencies=2).symbols == {"turns": best}


def test_it_says_when_the_best_is_on_a_bound_and_keeps_its_result():
    told = []
    with progress.reporting(told.append):
        found = tune(START, "arm=0.5:0.7", BAND, frequencies=2)
    assert (told == sorted(told), told[-1]) == (True, 1)
    assert (found.symbols, found.on_bound) == ({"arm": 0.7}, {"arm": "high"})
    assert "worse than the antenna as it was. That is with arm at the limit" in tuned_verdict(found)
    assert json.loads(Tuned.opened(found.saved(), None).saved().read()) == json.loads(found.saved().read())
    written = section.section(Review().with_settings({setup.RESULT: (found.saved(),)}))
    assert written.verdict == tuned_verdict(found)
    assert "--vary symbol.arm=0.5:0.7 --band 45:70 --frequencies 2" in written.command
    with pytest.raises(InputError, match="not a whole result"):
        Tuned.opened(UserFile("tuned.json", found.saved().read()[:-40]), None)
    unknown = json.dumps(json.loads(found.saved().read()) | {"symbols": {"arm": np.nan}})
    with pytest.raises(InputError, match="not a whole result"):
        Tuned.opened(UserFile("tuned.json", unknown.encode()), None)


def test_ctrl_c_gives_the_best_so_far_and_the_record_repeats_it():
    def watch(step):
        if step.tried_jy.size == 5:
            raise KeyboardInterrupt

    found = tune(START, "arm, droop", BAND, frequencies=2, watch=watch)
    assert (found.stopped_at, found.after_jy) == (5, pytest.approx(min(found.before_jy, *found.tried_jy)))
    assert setup.run(setup.recorded(found)).symbols == found.symbols
    assert not tune(START, "arm", BAND, frequencies=2, stop=lambda: True).changed


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("arm=2:1", "low to high"),
        ("arm=1", "LOW:HIGH"),
        ("arm=1:nan", "plain number"),
        ("arn=1:2", "did you mean|choose from"),
        ("reach=1:2", "worked out from others"),
        ("arm, symbol.ARM", "twice"),
        ("a b c d e f g", "from 1 to 6"),
        ("lift_m=-9:-5", "No antenna that was tried.*ground"),
    ],
)
def test_bad_ranges_get_a_sentence(vary, words):
    with pytest.raises(InputError, match=words):
        tune(START, vary, BAND, frequencies=2)


def test_the_command_writes_the_deck_that_gives_its_figure(tmp_path, capsys):
    flags = "--antenna crossed-vee --layout square --antenna-count 4 --sky uniform --band 45:70 --frequencies 2"
    deck = tmp_path / "best.nec"
    main(["optimise", *flags.split(), "--vary", "symbol.arm=1:1.6", "--format", "json", "-o", str(deck)])
    printed = json.loads(capsys.readouterr().out)
    assert printed["after_jy"] < printed["before_jy"]
    assert band(START.replace(antenna=deck), *BAND, frequencies=2).average_jy == pytest.approx(
        printed["after_jy"], 1e-4
    )
