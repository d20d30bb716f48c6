"""Time several ways of doing one job, in turns, and print the rows of docs/performance.md."""

import gc
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import psutil

from polars_ca import kernel
from polars_ca.findings import silenced
from polars_ca.kernel import twins

MEGABYTE = 1 << 20
PATHS = "C kernel", "NumPy path"
ROUNDS = 5
SECONDS_EACH = 6
"""A job sits out the remaining rounds once it has run this long in all."""

EVERY_TURN = np.inf
"""As `seconds_each`, where two turns of each side are too few to tell a ratio from its floor."""

shortfalls = []


@dataclass
class Peer:
    """Another way to do the job. Each set-up is tried, and the fastest stands for it."""

    name: str
    setups: dict
    """Functions, by name, that return the eigenvalues."""
    floor: float | None = None
    """The run fails if the kernel's ratio is under this."""
    rtol: float | None = 1e-6
    """How far its eigenvalues may lie from ours; None if it does only part of the job."""


@dataclass
class Race:
    ours: float
    theirs: float

    @property
    def speedup(self):
        return self.theirs / self.ours


@dataclass
class OwnClock:
    """The result of a job that has timed its own core, as R's do."""

    seconds: float
    result: object


@contextmanager
def on_path(path):
    """For this process and those that it starts."""
    if path == "C kernel":
        assert kernel.is_compiled(), f"the benchmarks need the kernel ({kernel.path_in_use()})"
        yield
        return
    with patch.object(kernel, "loops", twins), patch.dict("os.environ", {kernel.SWITCH: "1"}):
        yield


def timed(job):
    gc.collect()
    # Let the thread pools of the job before go to sleep.
    time.sleep(0.05)
    started = time.perf_counter()
    with silenced():
        result = job()
    if isinstance(result, OwnClock):
        return result.seconds, result.result
    return time.perf_counter() - started, result


def race(ours, theirs, repeats=3, rtol=1e-6):
    """The best time of each of two jobs, on the path in use. `rtol` is as for a `Peer`."""
    best = [np.inf, np.inf]
    for _ in range(repeats):
        times, results = zip(*[timed(job) for job in (ours, theirs)], strict=True)
        best = np.minimum(best, times)
        if rtol is not None:
            np.testing.assert_allclose(*results, rtol=rtol)
    return Race(*best)


def compare(work, ours, *peers, seconds_each=SECONDS_EACH):
    """Print a row for each peer: its best time, then ours and the ratio on each path."""
    times = {path: [] for path in PATHS} | {(p.name, s): [] for p in peers for s in p.setups}

    def fastest(peer):
        return min(peer.setups, key=lambda setup: min(times[peer.name, setup]))

    for turn in range(ROUNDS):
        for path in PATHS:
            if turn < 2 or sum(times[path]) < seconds_each:
                with on_path(path):
                    seconds, result = timed(ours)
                times[path].append(seconds)
                if turn == 0 and path == PATHS[0]:
                    expected = result
                elif result is not None:
                    np.testing.assert_allclose(result, expected, rtol=1e-9)
        for peer in peers:
            for setup in [fastest(peer)] if turn else peer.setups:
                # A first run may pay for imports, so only a very long one is the last.
                if sum(times[peer.name, setup]) < seconds_each * (3 if turn == 1 else 1):
                    seconds, result = timed(peer.setups[setup])
                    times[peer.name, setup].append(seconds)
                    if peer.rtol is not None:
                        np.testing.assert_allclose(expected, result, rtol=peer.rtol)
    for peer in peers:
        setup = fastest(peer)
        theirs, (with_kernel, with_numpy) = (
            min(times[peer.name, setup]),
            (min(times[p]) for p in PATHS),
        )
        against = f"{peer.name} ({setup})" if setup else peer.name
        ratio = theirs / with_kernel
        cells = duration(with_kernel), f"**{times_as(ratio)}**", duration(with_numpy)
        row(work, against, duration(theirs), *cells, times_as(theirs / with_numpy))
        if peer.floor is not None:
            require(ratio >= peer.floor, f"{work} against {peer.name}: under {peer.floor:.3g}×")


def duration(seconds):
    return (
        f"{1000 * seconds:.2g} ms"
        if seconds < 0.0995
        else f"{seconds:.2f} s"
        if seconds < 10
        else f"{seconds:.1f} s"
    )


def times_as(ratio):
    return f"{ratio:.0f}×" if ratio >= 20 else f"{ratio:.1f}×" if ratio >= 1 else f"{ratio:.2f}×"


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def require(holds, otherwise):
    if not holds:
        shortfalls.append(otherwise)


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


def report(work, against, result, floor):
    figures = f"{duration(result.ours)} against {duration(result.theirs)}"
    verdict(
        f"{work} vs {against}", f"{figures}: {times_as(result.speedup)}", result.speedup >= floor
    )


def verdict(what, figures, holds):
    print(f"{'ok   ' if holds else 'SHORT'} {what}: {figures}", flush=True)
    require(holds, what)
