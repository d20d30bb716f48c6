"""The sizes past which input is refused, before anything is allocated."""

from polars_ca.errors import CAError

FRAME_ROWS = 20_000_000
"""Rows of `cells()`, `distances()` or `neighbors()`."""

DENSE_VALUES = 200_000_000
"""Numbers in one dense array: `table()`, or the coordinates of a fit."""

FULL_DECOMPOSITION_SIDE = 5_000
"""The shorter side of a table that is decomposed in full."""

COLLECTED_CELLS = 250_000_000
"""Filled cells of a table that is collected on this machine."""

ALL_EIGENVALUES_SIDE = 500
"""Up to this shorter side, a fit knows every eigenvalue."""

CROSSED_COLUMNS = 10_000
"""Columns under `collect_rows=False`."""

VARIABLE_LEVELS = 100_000
"""Levels of one variable."""


RESAMPLED_CELLS = 1_000_000
"""Cells, zeros too, of a table that is bootstrapped or permuted."""

STORED_VALUES = 1_500_000_000
"""Numbers and labels in a stored fit."""

STORED_MANIFEST_BYTES = 100_000_000

CLUSTERED_POINTS = 10_000
"""Points in Ward's method, done exactly."""


def check_size(what: str, size: int, limit: int, unit: str, hint: str) -> None:
    if size > limit:
        raise CAError(f"{what} would take {size:,} {unit}; the limit is {limit:,}.", hint)
