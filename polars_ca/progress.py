"""A progress bar for work that runs long, shown only where a person is watching."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

DELAY_SECONDS = 2.0


@contextmanager
def progress(task: str, unit: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount of work done."""
    started, done = time.monotonic(), 0
    bar: Any = None

    def advance(amount: int) -> None:
        nonlocal bar, done
        done += amount
        if bar is not None:
            bar.update(amount)
        elif time.monotonic() - started > DELAY_SECONDS and _watched():
            with warnings.catch_warnings():
                # Without ipywidgets tqdm complains, then draws a text bar that serves as well.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            bar = tqdm(
                desc=task, unit=f" {unit}", total=total, initial=done, unit_scale=True, leave=False
            )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def _watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith(("ipykernel", "marimo"))
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
