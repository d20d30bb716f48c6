"""Time two ways of doing one job, in turns, and report their ratio."""

import gc
import threading
import time
import warnings
from dataclasses import dataclass

import numpy as np
import psutil

import polars_ca

MEGABYTE = 1 << 20
shortfalls = []


@dataclass
class Race:
    ours: float
    theirs: float

    @property
    def speedup(self):
        return self.theirs / self.ours


def timed(job):
    gc.collect()
    # Let the thread pools of the job before go to sleep.
    time.sleep(0.05)
    started = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polars_ca.CAWarning)
        result = job()
    return time.perf_counter() - started, result


def race(ours, theirs, repeats=3, rtol=1e-6):
    """The best time of each side. Both return their eigenvalues, which must agree.

    `rtol=None` is for a yardstick that does only part of the job and so has none.
    """
    best = [np.inf, np.inf]
    for _ in range(repeats):
        times, results = zip(*[timed(job) for job in (ours, theirs)], strict=True)
        best = np.minimum(best, times)
        if rtol is not None:
            np.testing.assert_allclose(*results, rtol=rtol)
    return Race(*best)


def peak_growth(job):
    """The seconds that `job` takes, and how far resident memory rises meanwhile, in MB."""
    process, finished = psutil.Process(), threading.Event()
    gc.collect()
    peak = before = process.memory_info().rss

    def watch():
        nonlocal peak
        while not finished.wait(0.005):
            peak = max(peak, process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        seconds, _ = timed(job)
    finally:
        finished.set()
        watcher.join()
    return seconds, (peak - before) / MEGABYTE


def report(workload, against, result, must, aim=None):
    """Print a speed-up beside its targets."""
    targets = f"must {must:.3g}×" + (f", aim {aim:.3g}×" if aim else "")
    figures = f"{result.ours:.4g} s against {result.theirs:.4g} s: {result.speedup:.3g}×"
    verdict(f"{workload} vs {against}", f"{figures} ({targets})", result.speedup >= must)


def verdict(what, figures, holds):
    print(f"{'ok   ' if holds else 'SHORT'} {what}: {figures}", flush=True)
    if not holds:
        shortfalls.append(what)
