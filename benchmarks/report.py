"""Timing, and printing each figure beside its baseline and its target."""

import itertools
import time

import numpy as np


def median_s(work, repeats):
    """`work` is given the repeat's number, so that each call can differ."""
    times_s = []
    for repeat in range(repeats):
        start_s = time.perf_counter()
        work(repeat)
        times_s.append(time.perf_counter() - start_s)
    return float(np.median(times_s))


def medians_s(works, repeats):
    """Of several (work, calls in a turn), which take turns so that a machine whose speed drifts is fair to all."""
    steps = itertools.count()
    turns_s = [
        [median_s(lambda _, work=work: work(next(steps)), calls) for work, calls in works] for _ in range(repeats)
    ]
    return np.median(turns_s, axis=0)


def _row(job, ours, baseline, figure, met):
    print(f"{job:<52}{ours:>11}{baseline:>11}   {figure:<34}{'met' if met else 'MISSED'}", flush=True)


def heading(text):
    print(f"\n{text:<52}{'skycore':>11}{'baseline':>11}")


def faster(job, ours_s, baseline_s, target):
    ratio = baseline_s / ours_s
    _row(
        job,
        f"{ours_s * 1e3:,.1f} ms",
        f"{baseline_s * 1e3:,.0f} ms",
        f"{ratio:.1f}× faster (at least {target})",
        ratio >= target,
    )


def within(job, ours, baseline, target, unit="ms"):
    ratio = ours / baseline
    _row(job, f"{ours:,.0f} {unit}", f"{baseline:,.0f} {unit}", f"{ratio:.2f}× (at most {target})", ratio <= target)


def under(job, ours, limit, text):
    _row(job, text.format(ours), "", f"at most {text.format(limit)}", ours <= limit)


def fact(job, text):
    print(f"{job:<52}{text}", flush=True)
