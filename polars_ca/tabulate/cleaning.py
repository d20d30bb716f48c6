"""From a table as counted to one that can be analysed: roles given, margins and empties gone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, both_sums
from polars_ca.errors import CAError, counted, first_few, unknown_name
from polars_ca.findings import Finding, announce
from polars_ca.model.points import OUTSIDE_SUBSET, SUPPLEMENTARY, Points
from polars_ca.model.table import SIDES, Table
from polars_ca.options import Side, one_or_many
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.margins import may_hold_margins, with_margins_found, without_margins

Labels: TypeAlias = pl.Expr | Iterable[Any] | str | int

_EMPTY = (
    "Dropped {n} whose counts in the active table sum to zero: {{}}. "
    "Filter them out to silence this."
)


@dataclass(frozen=True)
class Roles:
    """Which points the user set apart: labels, or a Boolean expression on the keys."""

    supplementary_rows: Labels = ()
    supplementary_cols: Labels = ()
    subset_rows: Labels | None = None
    subset_cols: Labels | None = None


def clean(tabulated: Tabulated, roles: Roles | None = None) -> Tabulated:
    """The table to analyse, with all that was found on the way, which is also warned of."""
    # Each step's warnings go out before the next runs: they often explain its error.
    announce(tabulated.findings)
    table = tabulated.table
    if len(table.rows) == 0:
        raise no_records()
    if roles is not None:
        table = with_roles(table, "row", roles.supplementary_rows, roles.subset_rows)
        table = with_roles(table, "column", roles.supplementary_cols, roles.subset_cols)
    table, margins = without_margins(table) if may_hold_margins(tabulated.recipe) else (table, [])
    table, empties = without_empty_points(table)
    table, skipped = _without_small_groups(table)
    dropped = margins + empties + skipped
    announce(dropped)
    recipe = with_margins_found(tabulated.recipe, margins)
    return replace(tabulated, table=table, recipe=recipe, findings=tabulated.findings + dropped)


def no_records() -> CAError:
    return CAError(
        "The data holds no records to count.",
        "check the filters that came before, and whether a key is always null.",
    )


def with_roles(table: Table, side: Side, supplementary: Labels, subset: Labels | None) -> Table:
    if subset is None and isinstance(supplementary, tuple | list) and not supplementary:
        return table
    points = table.points(side)
    role = points.role.copy()
    if subset is not None:
        role[~_chosen(table, side, subset)] = OUTSIDE_SUBSET
    role[_chosen(table, side, supplementary)] = SUPPLEMENTARY
    return table.with_points(side, replace(points, role=role))


def _chosen(table: Table, side: Side, choice: Labels | None) -> Mask:
    points = table.points(side)
    if isinstance(choice, pl.Expr):
        keys = points.keys
        keys = keys if table.groups is None else table.groups[points.group].hstack(keys)
        for name in choice.meta.root_names():
            if name not in keys.columns:
                raise unknown_name(f"{side} key", name, keys.columns)
        marks = keys.select(choice)
        if marks.dtypes != [pl.Boolean] or marks.height != keys.height:
            raise CAError(f"An expression that picks {side}s must give True or False for each.")
        return np.asarray(marks[:, 0].fill_null(False).to_numpy())
    return points.chosen(choice if isinstance(choice, pl.Series) else one_or_many(choice), side)


def without_empty_points(table: Table, wording: str = _EMPTY) -> tuple[Table, list[Finding]]:
    """Only counts shared with an active point can place a point."""
    live_rows, live_cols = ~table.rows.supplementary, ~table.columns.supplementary

    def sharing(rows: Mask, cols: Mask) -> list[Mask]:
        sums = both_sums(table.counts, cols.astype(float), rows.astype(float))
        return [side > 0 for side in sums]

    keep = sharing(live_rows, live_cols)
    live_rows, live_cols = live_rows & keep[0], live_cols & keep[1]
    if live_rows.all() and live_cols.all():
        return table, []
    keep = sharing(live_rows, live_cols)
    findings = []
    for side, kept in zip(SIDES, keep, strict=True):
        if not kept.all():
            message = empty_message(side, int((~kept).sum()), wording)
            findings.append(table.finding("empty", side, ~kept, message))
    return table.take(*keep), findings


def empty_message(side: Side, n: int, wording: str = _EMPTY) -> str:
    return wording.format(n=counted(n, side))


def check_enough(points: Points, side: Side) -> None:
    if points.active.sum() < 2:
        left = first_few(points.labels.filter(points.active).to_list())
        raise CAError(
            "Correspondence analysis needs at least two rows and two columns, but "
            f"{points.variable!r} has {f'only the {side} {left}' if left else f'no {side}'} left.",
            "check filters, zero counts, and the supplementary and subset labels.",
        )


def _without_small_groups(table: Table) -> tuple[Table, list[Finding]]:
    """Skipped groups lose their points but keep their keys, for `diagnostics()`."""

    def sizes(side: Side) -> Indices:
        points = table.points(side)
        return np.bincount(points.group[points.active], minlength=table.n_groups)

    usable = (sizes("row") >= 2) & (sizes("column") >= 2)
    if usable.all():
        return table, []
    if table.groups is None:
        for side in SIDES:
            check_enough(table.points(side), side)
    skipped = np.flatnonzero(~usable)
    names = first_few(table.group_names(skipped[:5]), len(skipped))
    if not usable.any():
        raise CAError(
            f"No group has at least two rows and two columns: {names}.", "use a coarser `by`."
        )
    message = (
        f"Skipped {counted(len(skipped), 'group')} with fewer than two rows or two columns: "
        f"{names}. Use a coarser `by`, or filter them out."
    )
    finding = Finding("skipped_group", message, groups=tuple(skipped.tolist()))
    return table.take(usable[table.rows.group], usable[table.columns.group]), [finding]
