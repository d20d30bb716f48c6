"""Work split over the cores, for calls that release the GIL."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]

_this_thread = threading.local()


def n_threads() -> int:
    """The cores open to this process, within the cap that the user gave Polars."""
    if getattr(_this_thread, "is_worker", False):
        return 1  # its siblings have the other cores
    cap = os.environ.get("POLARS_MAX_THREADS", "")
    return max(1, min(_cores(), int(cap))) if cap.isdigit() else _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(
    job: Callable[[Item], Result], items: Sequence[Item], *, is_worth_it: bool = True
) -> list[Result]:
    """`job` of each item, in order."""
    if len(items) < 2 or not is_worth_it:
        return [job(item) for item in items]
    with workers() as each:
        return list(each(job, items))


@contextmanager
def workers() -> Iterator[Map]:
    """A `map` on threads, for many rounds of work."""
    if n_threads() == 1:
        yield map
        return
    # A pool that outlived the call would hang in a forked process.
    mark = partial(setattr, _this_thread, "is_worker", True)
    with ThreadPoolExecutor(n_threads(), initializer=mark) as pool:
        yield pool.map


def slices(length: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
