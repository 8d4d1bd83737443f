"""LWA1's SEFD over a band and a day: `phased` beside `sefd`, one core beside two, and memory as the grid grows."""

import numpy as np

import skycore
from benchmarks import report
from benchmarks.core import in_own_process


def _sweep(quantity, frequencies=20, times=24, workers=1, target=None):
    """Each has a process of its own, which has loaded the code and the sky, and computed none of the grid."""
    over = f"{{'frequency_mhz': '20:77:{frequencies}', 'lst_hours': '0:23:{times}'}}"
    statement = f"skycore.sweep(skycore.Scenario(target={target!r}), {over}, quantity={quantity!r}, workers={workers})"
    elsewhere = "skycore.Scenario(frequency_mhz=11, utc='2025-01-01')"
    warm_up = f"skycore.sweep({elsewhere}, {{'lat_deg': [0]}}, quantity={quantity!r})"
    return tuple(in_own_process(statement, warm_up=warm_up))


def _largest_difference(target):
    over = {"frequency_mhz": [20, 47, 77], "lst_hours": [2, 6, 18]}
    fast, slow = (skycore.sweep(skycore.Scenario(target=target), over, quantity=each) for each in ("phased", "sefd"))
    return 100 * float(np.nanmax(abs(fast.phased_jy / slow.phased_jy - 1)))


def run():
    report.heading("LWA1's SEFD over 20 frequencies × 24 sky times")
    # In turns, as a machine's speed drifts.
    (one_s, _), (two_s, whole_mb) = np.median([[_sweep("sefd", workers=n) for n in (1, 2)] for _ in range(3)], axis=0)
    _, tenth_mb = _sweep("sefd", 4, 12, 2)
    report.faster("phased beside sefd, at the zenith", _sweep("phased")[0], one_s, 10)
    tracking_s = (_sweep(quantity, target="Tau A")[0] for quantity in ("phased", "sefd"))
    report.faster("phased beside sefd, tracking Tau A", *tracking_s, 10)
    report.under("Their largest difference, in 15 cells", max(map(_largest_difference, (None, "Tau A"))), 1, "{:.2f}%")
    report.faster("sefd on two workers, beside one", two_s, one_s, 1.6)
    report.within("Its peak memory, beside a tenth of the grid", whole_mb, tenth_mb, 1.15, "MB")
