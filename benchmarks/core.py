"""The library's speed beside fftvis, at errors under 1e-4 of T_A, and how its cost grows."""

import functools
import itertools
import subprocess
import sys
import tracemalloc
from datetime import timedelta

import numpy as np

import skycore
from benchmarks import report
from skycore.support import cache
from tests.authorities.direct import along_axis, direct_sum_k
from tests.authorities.simulator import Simulator

ALLOWED_ERROR = 1e-4
# The Galactic plane is overhead, which is the hardest sky of the day.
NIGHT = skycore.Scenario(site="lwa1", utc="2024-07-01 07:30")
CURVE = NIGHT.replace(max_separation_m=100 * NIGHT.wavelength_m, points=2001)
_simulator = functools.cache(Simulator)


def _later(scenario, step):
    return scenario.replace(utc=scenario.utc + timedelta(seconds=37 * (step + 1)))


def _fftvis(
    scenario, positions_m, pairs, checked, exact_k, nsides=(64, 128, 256, 512), allowed=ALLOWED_ERROR, **options
):
    """A job for it on the coarsest of these maps that reaches the allowed error, and words for that map."""
    for nside in nsides:
        simulator = _simulator(scenario, nside)
        found_k = simulator.temperature_k(scenario.utc, positions_m, pairs, **options)[checked]
        if (error := abs(found_k - exact_k).max() / exact_k[0].real) <= allowed:
            break
    else:
        return None

    def job(step):
        simulator.temperature_k(_later(scenario, step).utc, positions_m, pairs, **options)

    return job, f"error {error:.1e} at nside {nside}"


def curve():
    report.heading("A curve of 2,001 separations to 100 λ")
    result, checked = skycore.curve(CURVE), slice(None, None, 25)
    positions_m = along_axis(CURVE, result.separation_m)
    exact_k = direct_sum_k(CURVE, positions_m[checked], rings=1200)
    report.under(
        "  Error, of T_A", abs(result.temperature_k[checked] - exact_k).max() / exact_k[0].real, ALLOWED_ERROR, "{:.1e}"
    )
    job, words = _fftvis(CURVE, positions_m, [(m, 0) for m in range(2001)], checked, exact_k)
    report.fact("  fftvis", words)
    baseline_s = report.median_s(job, 5)
    for step in range(80):  # a server's steady state, with the cache full
        skycore.curve(_later(CURVE, 1000 + step))
    report.faster("New sky time", report.median_s(lambda n: skycore.curve(_later(CURVE, n)), 100), baseline_s, 50)
    for label, name, start in (
        ("axis", "axis_deg", 20),
        ("frequency", "frequency_mhz", 37),
        ("latitude", "lat_deg", 30),
        ("antenna bearing", "antenna_azimuth_deg", 5),
    ):
        ours_s = report.median_s(
            lambda n, name=name, start=start: skycore.curve(CURVE.replace(**{name: start + n / 100})), 100
        )
        report.faster(f"New {label}", ours_s, baseline_s, 20)
    for antenna in ("short", "wire", "lwa"):

        def turned(n, antenna=antenna):
            skycore.curve(CURVE.replace(antenna=antenna, antenna_azimuth_deg=n + 0.5))

        report.faster(f"New antenna: {antenna}", report.median_s(turned, 30), baseline_s, 20)


def matrix():
    report.heading("LWA1's matrix at 74 MHz")
    scenario = NIGHT.replace(frequency_mhz=74)
    result = skycore.correlation_matrix(scenario)
    positions_m, (first, second) = result.layout.positions_m, np.triu_indices(256)
    checked = slice(None, None, 251)
    exact_k = direct_sum_k(scenario, (positions_m[first] - positions_m[second])[checked], rings=1000)
    error = abs(result.temperature_k[first, second][checked] - exact_k).max() / exact_k[0].real
    report.under("  Error, of T_A", error, ALLOWED_ERROR, "{:.1e}")
    fftvis = functools.partial(_fftvis, scenario, positions_m, list(zip(first, second, strict=True)), checked, exact_k)
    lean = [{"upsample_factor": 1.25, "nthreads": threads} for threads in (1, None)]
    rough = {"precision": 1, "coord_method_params": {"update_bcrs_every": 86400}}
    tuned = [each | rough | {"eps": eps} for each in lean for eps in (1e-4, 3e-4, 1e-3, 3e-3)]
    any_map = [each | {"nsides": range(128, 321, 32)} for each in tuned]
    for step in range(40):  # a server's steady state, with the cache full
        skycore.correlation_matrix(_later(scenario, -2 - step))
    steps = itertools.count()

    def ours(_):
        skycore.correlation_matrix(_later(scenario, next(steps)))

    for label, settings, target in (
        ("New sky time", [{}], 12),
        ("  With fftvis upsampling by 1.25", lean, 12),
        ("  With fftvis at its best settings", tuned, 12),
        ("  And on any nside, for our own error", [each | {"allowed": error} for each in any_map], 12),
        ("  And on any nside, for an error up to 1e-4", any_map, None),
    ):
        rivals = [(*rival, options) for options in settings if (rival := fftvis(**options))]
        ours_s, *theirs_s = report.medians_s([(ours, 9), *((job, 1) for job, *_ in rivals)], 9)
        if target:
            report.faster(label, ours_s, min(theirs_s), target)
        else:
            report.fact(
                label, f"{1e3 * ours_s:.1f} against {1e3 * min(theirs_s):.0f} ms, {min(theirs_s) / ours_s:.1f}× faster"
            )
        report.fact("    fftvis", "{1}, with {2}".format(*rivals[int(np.argmin(theirs_s))]))


def growth():
    report.heading("Ten times the job")

    def cost(**fields):
        def work(n):
            skycore.curve(CURVE.replace(lst_hours=n / 7, **fields))

        cache.clear()
        work(99)
        time_s = report.median_s(work, 15)
        tracemalloc.start()
        work(98)
        peak_kb = tracemalloc.get_traced_memory()[1] / 1e3
        tracemalloc.stop()
        return time_s * 1e3, peak_kb

    usual = cost()
    for label, fields in (
        ("separations", {"points": 20_001}),
        ("length", {"max_separation_m": 10 * CURVE.max_separation_m}),
    ):
        tenfold = cost(**fields)
        report.within(f"Ten times the {label}: time", tenfold[0], usual[0], 10)
        report.within(f"Ten times the {label}: memory", tenfold[1], usual[1], 10, "kB")
    for count in (256, 2560):
        time_s, peak_mb = in_own_process(
            f"skycore.correlation_matrix(skycore.Scenario(frequency_mhz=74, layout='random', antenna_count={count}))",
            warm_up="skycore.correlation_matrix(skycore.Scenario())",
        )
        report.under(f"Matrix of {count:,} antennas at 74 MHz ({time_s:.2f} s)", peak_mb, 2000, "{:,.0f} MB")


def in_own_process(statement, warm_up="pass"):
    """The statement's time, and the whole process's peak memory."""
    program = (
        f"import pathlib, time, skycore; {warm_up}; start = time.perf_counter(); {statement}; "
        "status = pathlib.Path('/proc/self/status').read_text().split(); "
        "print(time.perf_counter() - start, int(status[status.index('VmHWM:') + 1]) / 1e3)"
    )
    return map(float, subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout.split())


def command():
    report.heading("The command line")

    def whole_process_ms(*words):
        return 1e3 * report.median_s(
            lambda _: subprocess.run([sys.executable, *words], capture_output=True, check=True), 7
        )

    ours_ms = whole_process_ms("-m", "skycore", "curve", "--preset", "fig4")
    report.within(
        "skycore curve --preset fig4, beside import healpy", ours_ms, whole_process_ms("-c", "import healpy"), 2
    )


def run():
    curve()
    matrix()
    growth()
    command()
