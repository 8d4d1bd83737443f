"""Each limit on a job's size, just below and just above, under a cap on memory and time.

The limits on files and links are cheap to reach, so the tests try those.
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import healpy
import numpy as np

import skycore
from benchmarks import report
from benchmarks.embedded import STATION
from tests.antennas.solved_elsewhere import exported, zipped

_CAP_GB, _CAP_S = 6, 600
# The child tells its own peak, since the system's account of it starts from this process's.
_MEASURED = """import sys, skycore.cli
code = skycore.cli.main(sys.argv[1:])
print(open("/proc/self/status").read(), file=sys.stderr)
sys.exit(code)"""


def _run(words):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (_CAP_GB * 2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (_CAP_S,) * 2)

    start_s = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", _MEASURED, *words.split()], preexec_fn=cap, capture_output=True)
    peak = re.search(rb"VmHWM:\s*(\d+)", done.stderr)
    return done.returncode, time.perf_counter() - start_s, int(peak[1]) / 1e3 if peak else np.nan


def _write_inputs(folder):
    for nside in (1024, 2048):
        ones_k = np.ones(12 * nside**2, np.float32)
        healpy.write_map(folder / f"{nside}.fits", ones_k, dtype=np.float32, coord="G", column_units="K")
    # A rough disc, which is far harder than a flat one.
    index = np.arange(256)
    disc = np.sqrt(index / 255) * np.exp(2.399963j * index)
    for name, radius_m in (("fits", 3940), ("over", 4100)):
        positions_m = np.column_stack([radius_m * disc.real, radius_m * disc.imag, np.sin(index)])
        np.savetxt(folder / f"{name}.csv", positions_m, delimiter=",", header="east,north,up", comments="")
    _write_decks(folder)
    _write_patterns(folder)


def _write_decks(folder):
    """A dipole over a screen of 39 wires, on soil."""
    screen = ["GW 2 100 -1.9 -2 .3 -1.9 2 .3 .001", "GM 1 38 0 0 0 .1 0 0 0"]
    for total in (4000, 4001):
        dipole = f"GW 1 {total - 3900} 0 -1 1.5 0 1 1.5 .001"
        cards = ["CE", *screen, dipole, "GE 0", "GN 2 0 0 0 13 .005", "EX 0 1 50 0 1", "EN"]
        (folder / f"{total}.nec").write_text("\n".join(cards))


def _write_patterns(folder):
    coupled = skycore.Scenario(**STATION, antenna="wire", wire_length_m=1.9, coupling=True)
    impedances, texts = exported(coupled, step_deg=1)
    (folder / impedances.name).write_bytes(impedances.read())
    (folder / "fits.zip").write_bytes(zipped(texts).read())
    finer = "0 90 92\n0 360 362\nFrequencies 1\nFrequency 75e6\n" + "1 0 0 0\n" * 92 * 362
    (folder / "over.zip").write_bytes(zipped([finer] * len(texts)).read())


def run():
    print(f"\nLimits, under {_CAP_GB} GB and {_CAP_S} s of processor time")
    with tempfile.TemporaryDirectory() as name:
        _write_inputs(Path(name))
        for label, command, below, above in (
            ("2,000 λ and 100,000 points", "curve --points 100000 --max-separation ", "15778", "15779"),
            ("100,000 points", "curve --points ", "100000", "100001"),
            ("nside 1024", f"curve --sky-frequency 74 --sky {name}/", "1024.fits", "2048.fits"),
            ("4,096 antennas", "sefd --layout square --antenna-count ", "4096", "4097"),
            ("1,000 λ across, not flat", f"sefd --layout {name}/", "fits.csv", "over.csv"),
            ("Its beam", f"beam --layout {name}/", "fits.csv", "over.csv"),
            ("1,024 wire antennas, coupled", "sefd --preset lwa1 --layout sunflower --antenna-count ", "1024", "1025"),
            (
                "4,096 dipoles and 1,000 λ, coupled",
                "sefd --layout sunflower --antenna-count 4096 --coupling --spacing ",
                "95",
                "100",
            ),
            ("A deck of 4,000 segments", f"curve --antenna {name}/", "4000.nec", "4001.nec"),
            (
                "512 embedded patterns on a 1° grid",
                "sefd --layout random --antenna-count 256 --diameter 100 --frequency 75 "
                f"--impedance-file {name}/station.s512p --embedded-patterns {name}/",
                "fits.zip",
                "over.zip",
            ),
        ):
            (code, time_s, peak_mb), (refusal, refusal_s, _) = _run(command + below), _run(command + above)
            verdict = "met" if (code, refusal) == (0, 2) else f"MISSED: exits {code} and {refusal}"
            report.fact(
                label, f"{time_s:6.1f} s, {peak_mb:5,.0f} MB; above it refused in {refusal_s:.1f} s   {verdict}"
            )
