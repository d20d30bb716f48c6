"""Work split over the cores, for calls of NumPy, SciPy and Polars that release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def n_threads() -> int:
    """The cores open to this process, within the cap that the user gave Polars."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cap = os.environ.get("POLARS_MAX_THREADS", "")
    return max(1, min(cores or 1, int(cap)) if cap.isdigit() else cores or 1)


def in_threads(job: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`job` of each item, in order."""
    if len(items) < 2 or n_threads() == 1:
        return [job(item) for item in items]
    # A pool that outlived the call would hang in a forked process.
    with ThreadPoolExecutor(n_threads()) as pool:
        return list(pool.map(job, items))


def slices(length: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
