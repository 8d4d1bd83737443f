"""Embedded patterns from a file: NEC's, the MWA's, and our own solver's as other solvers would write them."""

import io
import json
import pickle
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import skycore
from skycore import InputError, Scenario, correlation_matrix, layout, sefd
from skycore.antennas.embedded.reader import read_set
from skycore.saved.review import Review
from skycore.saved.scenario_file import to_toml
from skycore.support.files import UserFile
from tests.antennas import decks
from tests.antennas.solved_elsewhere import exported, zipped

REFERENCE = Path(__file__).parents[1] / "reference"
MWA = Path(__file__).parents[3] / "shared/samples/embedded"
OURS = decks.scenario(
    decks.VEE, layout="random", antenna_count=6, spacing_m=3.2, frequency_mhz=57, coupling=True, receiver="lofar-lba"
).replace(pointing_deg=(200, 60))


@cache
def files(**options):
    return exported(OURS, **options)


def theirs(impedances, members, **fields):
    return OURS.replace(antenna=None, impedance_file=impedances, embedded_patterns=zipped(members), **fields)


def test_necs_own_export_gives_necs_station():
    case = json.loads((REFERENCE / "coupled.json").read_text())[0]
    scenario = Scenario(
        layout=case["positions_m"],
        impedance_file=REFERENCE / "embedded.s14p",
        embedded_patterns=REFERENCE / "embedded.zip",
        frequency_mhz=57,
        point_sources=False,
        load_resistance_ohm=46,
        load_reactance_ohm=-173,
    )
    for name, real, imag in zip("XY", case["coefficient_real"], case["coefficient_imag"], strict=True):
        found = correlation_matrix(scenario, polarisation=name).coefficient
        assert abs(found - real - 1j * np.array(imag)).max() < 0.005
    best_jy = sefd(scenario.replace(receiver_temperature_k=0, pointing_deg=(45.5, 45.5))).max_snr_jy
    assert best_jy == pytest.approx(case["max_snr_jy"], rel=0.005)


@pytest.mark.skipif(not MWA.exists(), reason="The MWA's patterns are in ../shared, which is absent.")
def test_the_mwas_tile_has_its_area_and_is_questioned_in_the_wrong_load():
    scenario = Scenario(
        layout=MWA / "mwa-tile.csv",
        impedance_file=MWA / "mwa-tile.s16p",
        embedded_patterns=MWA / "mwa-tile.zip",
        frequency_mhz=154.88,
        sky="uniform",
        receiver_temperature_k=0,
        load_resistance_ohm=563,
        load_reactance_ohm=-416,
    )
    right = scenario.replace(pattern_load_ohm="563-416j")
    assert 9000 * sefd(right).a_over_t_m2_per_k["phased"] == pytest.approx(21.1, rel=0.02)
    assert sefd(right.replace(layout=[[0, 0]], tile="mwa")).effective_area_m2 == pytest.approx(21.1, rel=0.02)
    with pytest.raises(InputError, match=r"100 Ω.*--pattern-load"):
        sefd(scenario)
    assert "--pattern-load" in sefd(scenario.replace(pattern_load_ohm=100)).notes[0]


@pytest.mark.parametrize(
    "options", [{}, {"about_antennas": True, "scale": 1e3}, {"load_ohm": 200 - 150j}], ids=["plain", "antennas", "load"]
)
def test_any_solvers_conventions_give_our_own_solvers_station(options):
    scenario = theirs(*files(**options), pattern_load_ohm=options.get("load_ohm"))
    found, wanted = (sefd(each, polarisation="Y") for each in (scenario, OURS))
    figures = [(each.phased_jy, each.max_snr_jy, each.stokes_i_jy) for each in (found, wanted)]
    assert figures[0] == pytest.approx(figures[1], rel=5e-3)
    assert found.uncorrelated_jy == pytest.approx(wanted.uncorrelated_jy, rel=0.1)
    assert ("each antenna" if "about_antennas" in options else "layout's origin") in found.notes[0]


def test_all_that_is_built_on_coupling_works():
    scenario = theirs(*exported(OURS, [56, 58]), target="Cyg A")
    ours = OURS.replace(target="Cyg A")
    assert skycore.band(scenario, 56, 58, frequencies=2).average_jy == pytest.approx(
        skycore.band(ours, 56, 58, frequencies=2).average_jy, rel=5e-3
    )
    assert "interpolated" in " ".join(sefd(scenario).notes)
    beams = [skycore.beam(each.replace(frequency_mhz=58)) for each in (scenario, ours)]
    assert beams[0].figures == pytest.approx(beams[1].figures, rel=0.01)
    swept = skycore.sweep(pickle.loads(pickle.dumps(scenario)), {"lst": "18,20"}, quantity="sefd", workers=1)
    assert float(swept.phased_jy[0, 0]) == pytest.approx(sefd(scenario).phased_jy)
    assert "impedance file" in " ".join(skycore.curve(scenario).notes)


def test_a_known_scale_gives_the_losses_and_an_unknown_one_says_so():
    lossy = OURS.replace(
        antenna=decks.deck(decks.VEE.replace("GN 1", "LD 5 0 0 0 3e4\nGN 1")), ground_temperature_k=290
    )
    found, wanted = sefd(theirs(*exported(lossy), ground_temperature_k=290)), sefd(lossy)
    assert wanted.radiation_efficiency < 0.7
    assert found.phased_jy == pytest.approx(wanted.phased_jy, rel=0.01)
    assert found.budget_jy["phased"]["ground"] == pytest.approx(wanted.budget_jy["phased"]["ground"], rel=0.05)
    unscaled = sefd(theirs(*files(about_antennas=True, scale=1e3), ground_temperature_k=290))
    assert (unscaled.budget_jy["phased"]["ground"], "losses are not known" in " ".join(unscaled.notes)) == (0, True)


@pytest.mark.parametrize("about_antennas", [False, True])
@pytest.mark.parametrize(
    "order", [np.arange(12) ^ 1, np.r_[0:12:2, 1:12:2], np.roll(np.arange(12), 2)], ids=["xy", "blocks", "shifted"]
)
def test_a_wrong_order_is_named(order, about_antennas):
    impedances, texts = files(about_antennas=about_antennas)
    try:
        said = sefd(theirs(impedances, [texts[port] for port in order])).notes[0]
    except InputError as error:
        said = str(error)
    assert "order of the ports" in said


@pytest.mark.parametrize(
    ("options", "fields", "said"),
    [
        ({"load_ohm": 200 - 150j}, {}, "--pattern-load"),
        ({}, {"pattern_origin": "antenna"}, "--pattern-origin"),
        ({"about_antennas": True}, {"pattern_origin": "layout"}, "--pattern-origin"),
        ({}, {"frequency_mhz": 60}, "57 MHz"),
        ({}, {"antenna_count": 5}, "12 ports"),
        ({}, {"spacing_m": 4.3}, "0.7[0-9]* times the size"),
    ],
)
def test_a_wrong_load_origin_or_layout_is_refused(options, fields, said):
    with pytest.raises(InputError, match=said):
        sefd(theirs(*files(**options), **fields))


@pytest.mark.parametrize("index", ["element.txt", "element.xml"])
def test_hfsss_index_gives_the_order_and_is_held_against_the_layout(index):
    impedances, texts = files(about_antennas=True)
    places_m = np.repeat(layout(OURS).positions_m, 2, axis=0)
    names = [f"exportelement_{12 - port}" for port in range(12)]
    rows = [
        f"A[{port}]:1 {name} {x} {y} {z}" for port, (name, (x, y, z)) in enumerate(zip(names, places_m, strict=True))
    ]
    sources = [
        f'<Source name="{name}"><Filename>{name}.ffd</Filename><ReferenceLocation>{x},{y},{z}</ReferenceLocation></Source>'
        for name, (x, y, z) in zip(names, places_m, strict=True)
    ]
    listing = "\n".join(["PortName ffdFile X Y Z", *rows] if index.endswith("txt") else sources)
    scenario = theirs(
        impedances, {f"out/{name}.ffd": text for name, text in zip(names, texts, strict=True)} | {index: listing}
    )
    assert sefd(scenario).phased_jy == pytest.approx(sefd(OURS).phased_jy, rel=5e-3)
    with pytest.raises(InputError, match="puts port"):
        sefd(scenario.replace(seed=1))


INDEX = "PortName ffdFile X Y Z\nA:1 el_2 1.5 -2.25 0\nB:1 el_1 -3 4 0\n"


def indexed(listing):
    return read_set(zipped({"el_1.ffd": files()[1][0], "el_2.ffd": files()[1][1], "index.txt": listing}), 2)


@pytest.mark.parametrize(
    "listing",
    [
        INDEX.replace(" ", ","),
        INDEX.replace(" ", ";").replace(".", ",").replace("\n", ";\n"),
        INDEX.replace(".", ",").replace("-", "−"),
        INDEX.replace("\n", " more\n"),
        "\n".join("\t".join(f'"{cell}"' for cell in line.split()[::-1]) for line in INDEX.splitlines()),
    ],
)
def test_an_index_that_went_through_a_spreadsheet_still_gives_the_order(listing):
    found = indexed(listing)
    assert found.places_m.tolist() == [[1.5, -2.25, 0], [-3, 4, 0]]
    assert (found.fields == indexed("").fields[:, :, :, ::-1]).all()


@pytest.mark.parametrize("cell", ["n/a", ""])
def test_a_row_of_the_index_with_no_position_is_named(cell):
    with pytest.raises(InputError, match="no clear x, y and z for 'el_1'"):
        indexed(INDEX.replace("-3", cell))


def test_a_folder_does_as_well_and_is_saved_by_its_name(tmp_path):
    impedances, texts = files()
    (folder := tmp_path / "fields").mkdir()
    for name, text in {
        **{f"P{n + 1}.FFD": text for n, text in enumerate(texts)},
        "README": "x",
        "layout.csv": "1,2",
    }.items():
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode())
    (tmp_path / impedances.name).write_bytes(impedances.read())
    scenario = theirs(impedances, texts, pattern_load_ohm="50 Ω").replace(embedded_patterns=folder)
    assert sefd(scenario).phased_jy == pytest.approx(sefd(OURS).phased_jy, rel=5e-3)
    (tmp_path / "review.toml").write_text(to_toml(Review(scenario)))
    assert skycore.load_scenario(tmp_path / "review.toml") == scenario


def test_what_is_no_set_or_too_large_is_refused_at_once():
    impedances, texts = files()
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("port1.ffd", bytes(201_000_000))
    gains = "theta,phi,gain_db\n" + "".join(f"{t},{p},0\n" for t in range(0, 91, 30) for p in range(0, 360, 45))
    cases = {
        "no ZIP": UserFile("a.zip", b"hello"),
        "limit": UserFile("a.zip", stream.getvalue()),
        "11 patterns": zipped(texts[1:]),
        "no phases": zipped([gains] * 12),
        "truncated": zipped([*texts[1:], texts[0][:5000]]),
        "other frequencies or angles": zipped([*texts[1:], files(step_deg=10)[1][0]]),
    }
    for said, patterns in cases.items():
        with pytest.raises(InputError, match=said) as caught:
            sefd(theirs(impedances, texts).replace(embedded_patterns=patterns))
        assert caught.value.field == "embedded_patterns"
    with pytest.raises(InputError, match="--impedance-file"):
        sefd(OURS.replace(embedded_patterns=zipped(texts)))


@pytest.mark.parametrize(
    "text", ["563-416j", "563 − j416 Ω", "(563-416J)", "5.63e2-4.16e+2i", "563,0-j416 ohm", 563 - 416j]
)
def test_a_load_as_people_write_it(text):
    assert Scenario(pattern_load_ohm=text).pattern_load_ohm == 563 - 416j
