"""A finished table that counts each respondent several times, and so has no test."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, dense
from polars_ca.core.groupings import MOST_COLUMNS, repeated_sets
from polars_ca.errors import first_few
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import SIDES, Table, other
from polars_ca.model.total_names import A_GRAND_TOTAL
from polars_ca.options import Side

COUNTED_AGAIN = "the same respondents seem to be counted more than once, as in a banner table"
_MOST_LINES = 200
_MOST_GROUPS = 100
_OVER_THE_TOTAL = 1.2


def banner_obstacles(table: Table, recipe: Recipe) -> list[tuple[Mask, str]]:
    """The groups that are banners, and "why; what to do". Raw records are never one."""
    if (recipe.layout == "long" and recipe.count is None) or table.n_groups > _MOST_GROUPS:
        return []
    return [
        (np.arange(table.n_groups) == group, f"{COUNTED_AGAIN}: {sign}; {_advice(side)}")
        for side in reversed(SIDES)
        for group, sign in _signs(table, side)
    ]


def _advice(side: Side) -> str:
    others = "supplementary_rows" if side == "row" else "supplementary_cols"
    return (
        f"to test one grouping, name the other {side}s in `{others}`, or pass `effective_n`, the "
        "number of respondents, for a cautious test of all"
    )


def _signs(table: Table, side: Side) -> Iterator[tuple[int, str]]:
    points, across = table.points(side), table.points(other(side))
    sizes = np.bincount(points.group, minlength=table.n_groups)
    for group in np.flatnonzero((sizes >= 4) & (sizes <= MOST_COLUMNS)).tolist():
        own = np.flatnonzero(points.group == group)
        lines = np.flatnonzero((across.group == group) & across.active)[:_MOST_LINES]
        rows, cols = (own, lines) if side == "row" else (lines, own)
        block = dense(table.counts[rows][:, cols])
        counts = block.T if side == "row" else block
        # Figures too large to square are no counts of respondents.
        if counts.max(initial=0) > 2**53:
            continue
        labels, is_active = points.labels.gather(own).cast(pl.String), points.active[own]
        if (sets := repeated_sets(counts[:, is_active])) is not None:
            first, second = (first_few(labels.filter(is_active)[at].to_list()) for at in sets)
            yield group, f"the {side}s {first} add up to about the same as {second}"
            continue
        is_total = labels.str.contains(A_GRAND_TOTAL).fill_null(False).to_numpy()
        if is_total.sum() == 1:
            total, parts = counts[:, is_total], counts[:, is_active & ~is_total]
            if (parts <= total).all() and parts.sum() > _OVER_THE_TOTAL * total.sum():
                yield group, f"the {side}s add up to more than {labels.filter(is_total)[0]!r}"
