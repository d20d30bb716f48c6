"""What the decomposition itself shows to be suspect, and the frame of all findings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.arrays import Mask
from polars_ca.core.connectivity import blocks
from polars_ca.errors import first_few
from polars_ca.findings import Finding
from polars_ca.model.table import SIDES, Table
from polars_ca.options import Side
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination

UNIT = 1 - 1e-9
"""Singular values past this are 1 to rounding, as those of disconnected blocks are."""

# An outlier is this light, and makes this much of a dimension this large beside the first.
LIGHT, WHOLE_DIMENSION, LEADING = 0.05, 0.75, 0.25


MOVED_MASS, MOVING_ROUNDS = 0.1, 50
"""`outliers="supplementary"` sets no more than this share aside, in no more rounds than these."""

_POOL = "Pool it with another, or filter it out."
STOPPED = (
    f'`outliers="supplementary"` stops at {MOVED_MASS:.0%} of the mass, at {MOVING_ROUNDS} rounds, '
    "and before too few points are left."
)
REMEDIES = {
    "warn": 'Pass `outliers="supplementary"`, pool it with another, or filter it out.',
    "supplementary": f"{STOPPED} {_POOL}",
}


def suspects(ordination: Ordination, table: Table, remedy: str = _POOL) -> list[Finding]:
    """`table` holds the points of `fit` or, if that has no rows, its columns' cross-products."""
    return [
        *independence(ordination, table),
        *_disconnection(ordination, table),
        *outliers(ordination, table, remedy),
    ]


def independence(ordination: Ordination, table: Table) -> Iterator[Finding]:
    flat = ordination.fitted_groups[ordination.ranks[ordination.fitted_groups] == 0]
    if len(flat):
        grouped = table.groups is not None
        where = f" in {first_few(table.group_names(flat[:5]), len(flat))}" if grouped else ""
        message = (
            f"Rows and columns are independent{where}: every row has the same profile, so there "
            "are no dimensions to map. Check that `count` is what you meant."
        )
        yield Finding("no_inertia", message, groups=tuple(flat.tolist()) if grouped else ())


def _disconnection(ordination: Ordination, table: Table) -> Iterator[Finding]:
    broken = ordination.singular_values.max(axis=1, initial=0) > UNIT
    if not broken.any():
        return
    active = table.active()
    row_block, col_block = blocks(active.counts)
    mass = np.bincount(col_block, ordination.columns.mass[~table.columns.supplementary])
    group = np.zeros(len(mass), int)
    group[row_block] = active.rows.group
    heaviest_first = np.lexsort((-mass.round(12), group))
    apart: Mask = broken[group]
    apart[heaviest_first[np.diff(group[heaviest_first], prepend=-1) > 0]] = False
    if not apart.any():
        return
    rows = active.finding("disconnected", "row", apart[row_block], "{}")
    columns = active.finding("disconnected", "column", apart[col_block], "{}")
    has_rows = len(ordination.rows.points) > 0
    named_rows = f"the rows {rows.message} and " if has_rows else ""
    message = (
        f"The table falls into disconnected blocks: {named_rows}the columns {columns.message} "
        "share no count with the rest. Dimensions of eigenvalue 1 only set the blocks apart. "
        "Filter these out, or analyse each block alone."
    )
    if has_rows:
        yield replace(rows, message=message, warns=False)
    yield replace(columns, message=message)


def outlying(ordination: Ordination, side: Side) -> Mask:
    """Whether each point is light and yet makes most of each leading dimension: (points, dims)."""
    values, cloud = ordination.kept_values, ordination.cloud(side)
    leading = (values**2 >= LEADING * values[:, :1] ** 2) & (values < UNIT)
    dominant = cloud.standard**2 * cloud.mass[:, None] >= WHOLE_DIMENSION
    dominant &= ordination.of_points(leading, cloud)
    return np.asarray(dominant & (cloud.points.active & (cloud.mass <= LIGHT))[:, None])


def outliers(ordination: Ordination, table: Table, remedy: str = _POOL) -> Iterator[Finding]:
    for side in SIDES:
        if (dominant := outlying(ordination, side)).any():
            *rest, last = (str(dim + 1) for dim in np.flatnonzero(dominant.any(axis=0)))
            dims = f"dimensions {', '.join(rest)} and {last}" if rest else f"dimension {last}"
            said = f"The {side} {{}} is small, yet makes most of {dims}. The map shows it"
            if dominant.any(axis=1).sum() > 1:
                said = f"The {side}s {{}} are small, yet make most of {dims}. The map shows them"
            message = f"{said} rather than the table. {remedy}"
            yield table.finding("outlier", side, np.asarray(dominant.any(axis=1)), message)


def of_group(findings: Iterable[Finding], group: int) -> tuple[Finding, ...]:
    """The findings that concern one group, with those that concern all."""

    def narrowed(finding: Finding) -> Finding:
        pairs = zip(finding.labels, finding.groups, strict=False)
        labels = tuple(label for label, place in pairs if place == group)
        return replace(finding, labels=labels, groups=()) if finding.groups else finding

    return tuple(narrowed(f) for f in findings if not f.groups or group in f.groups)


def findings_frame(findings: Iterable[Finding], groups: pl.DataFrame | None = None) -> pl.DataFrame:
    rows = [
        (
            f.groups[i] if f.groups else None,
            f.kind,
            f.side,
            f.labels[i] if f.labels else None,
            f.message,
        )
        for f in findings
        for i in range(max(len(f.labels), len(f.groups), 1))
    ]
    text = dict.fromkeys(("kind", "side", "label", "message"), pl.String)
    listed = pl.DataFrame(rows, {"group": pl.UInt32, **text}, orient="row")
    keys = [] if groups is None else [key.gather(listed["group"]) for key in groups.get_columns()]
    return frame({name: listed[name] for name in text}, keys)
