"""What a fit dropped or found suspect: kept for `diagnostics()`, and warned of."""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from polars_ca.errors import CAWarning
from polars_ca.options import Side
from polars_ca.stored import stored_as

_PACKAGE = str(Path(__file__).parent / "_")[:-1]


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
    """Warn at the caller's own line, however deep in the package the cause lies."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CAWarning, stacklevel=level)


def announce(findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.warns:
            warn(finding.message)
