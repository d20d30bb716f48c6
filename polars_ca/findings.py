"""What a fit dropped or found suspect: kept for `diagnostics()`, and warned of."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType

from polars_ca.errors import CAWarning
from polars_ca.options import Side
from polars_ca.stored import stored_as

_CALLS_FOR_THE_USER = frozenset(
    {"polars_ca", "polars", "pandas", "narwhals", "dask", "pyspark", "sklearn", "joblib"}
    | {"contextlib", "functools"}
)
"""Packages that stand between the user's line and a warning, as `.pipe` and `Pipeline` do."""

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@stored_as("Finding", "kind message side labels groups warns")
@dataclass(frozen=True)
class Finding:
    """One finding. It makes a row of `diagnostics()` for each label, or one if it has none."""

    kind: str
    message: str
    side: Side | None = None
    labels: tuple[str, ...] = ()
    groups: tuple[int, ...] = ()
    """Under `by`, the group of each label (or of the finding, if it has no labels)."""
    warns: bool = True


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause lies."""
    if (listener := _listener.get()) is not None:
        listener(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and _package_of(frame) in _CALLS_FOR_THE_USER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CAWarning, stacklevel=level)


def _package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


@contextmanager
def heard_by(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's warnings to `listener`. Python's own filters are shared by all threads."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def silenced() -> AbstractContextManager[None]:
    return heard_by(lambda _: None)


def announce(findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.warns:
            warn(finding.message)
