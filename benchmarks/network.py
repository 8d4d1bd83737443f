"""Stations with their real hardware, beside the same stations uncoupled."""

import numpy as np

import skycore
from benchmarks import report
from benchmarks.core import in_own_process

STATIONS = {
    "LWA1 at 74 MHz": (skycore.preset("lwa1").replace(frequency_mhz=74), (30, 80)),
    "EDA2 at 110 MHz": (skycore.preset("eda2").replace(frequency_mhz=110), (70, 230)),
}
SPARSE = skycore.preset("lwa1").replace(layout="random", antenna_count=40, diameter_m=1500, frequency_mhz=74)


def _sefd_s(scenario, field, step, repeats):
    def work(n):
        return skycore.sefd(scenario.replace(**{field: getattr(scenario, field) + (n + 1) * step}))

    work(-1)
    return report.median_s(work, repeats)


def _band_s(scenario, band_mhz, count=5):
    """For each frequency."""
    return report.median_s(lambda n: skycore.band(scenario, *np.add(band_mhz, n / 10), frequencies=count), 1) / count


def run():
    for title, (real, band_mhz) in STATIONS.items():
        report.heading(f"{title}: the coupled SEFD, beside the uncoupled")
        uncoupled = real.replace(coupling=False)
        for job, field, target in (("A new sky time", "lst_hours", 8), ("A new frequency", "frequency_mhz", 30)):
            ours_s, baseline_s = _sefd_s(real, field, 0.11, 5), _sefd_s(uncoupled, "lst_hours", 0.3 / target, 15)
            report.within(job, 1e3 * ours_s, 1e3 * baseline_s, target)
        band_s = _band_s(real, band_mhz)
        report.fact("Band, for each frequency", f"{1e3 * band_s:,.0f} ms, {band_s / baseline_s:.0f}× that baseline")
    report.heading("40 coupled antennas over 1.5 km, beside the uncoupled")
    ours_s, baseline_s = (_sefd_s(each, "frequency_mhz", 0.01, 1) for each in (SPARSE, SPARSE.replace(coupling=False)))
    report.fact("A new frequency", f"{ours_s:.1f} s, {ours_s / baseline_s:.1f}× the uncoupled")
    _, peak_mb = in_own_process("skycore.sefd(skycore.preset('lwa1').replace(frequency_mhz=74))")
    report.under("Peak memory of LWA1's SEFD", peak_mb, 2000, "{:,.0f} MB")
