"""A progress bar for work that runs long, shown only where a person is watching."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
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
            bar = _bar_type()(
                desc=task, unit=f" {unit}", total=total, initial=done, unit_scale=True, leave=False
            )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def _bar_type() -> Any:
    """Without ipywidgets `tqdm.auto` would complain, and then draw a text bar too."""
    if type(sys.stderr).__module__.startswith("ipykernel") and find_spec("ipywidgets"):
        from tqdm import notebook

        return notebook.tqdm
    from tqdm import tqdm

    return tqdm


def _watched() -> bool:
    if type(sys.stderr).__module__.startswith(("ipykernel", "marimo")):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, OSError, ValueError):  # none, closed, or a logger's stand-in
        return False
