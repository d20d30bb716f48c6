"""New data through a fit's recipe and on to its axes."""

from __future__ import annotations

from typing import Any

import polars as pl

from polars_ca.findings import announce
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import other
from polars_ca.options import Scaling, Side, check_option
from polars_ca.results import new_points, point_frames
from polars_ca.results.frames import group_keys
from polars_ca.results.ordination import Ordination
from polars_ca.results.scorecard import scorecard
from polars_ca.tabulate.long import Tabulated, count_batches, count_records
from polars_ca.tabulate.plan import plan_for
from polars_ca.tabulate.sources import Source, source_of
from polars_ca.tabulate.wide import count_matrix, count_wide


def transform(
    ordination: Ordination, recipe: Recipe, data: Any, side: Side, scaling: Scaling
) -> Any:
    check_option("side", side, Side)
    check_option("scaling", scaling, Scaling)
    if recipe.layout == "long" and (source := source_of(data)).is_lazy:
        return _in_engine(ordination, recipe, source, side, scaling)
    new = count_like(recipe, data, side)
    cloud, findings = new_points.place(ordination, new.table, side)
    if recipe.layout == "wide":
        findings += new_points.absent(ordination, new.table, other(side))
    announce([*new.findings, *findings])
    by = group_keys(new.table.groups, new.table.points(side).group)
    placed = point_frames.one_side(ordination, cloud, side, scaling, by)
    return as_lazy_as(data, placed)


def _in_engine(
    ordination: Ordination, recipe: Recipe, source: Source, side: Side, scaling: Scaling
) -> Any:
    """One scan now finds what to refuse or warn of. The scores wait until they are asked for."""
    from polars_ca.tabulate.engines import pushdown, scoring

    plan = plan_for(source, recipe)
    checks = plan.checks()
    records = pushdown.records_in_engine(source, plan, checks)
    lines = pushdown.pooled_cells(records, plan, plan.row if side == "row" else plan.col, checks)
    tabulated = count_batches([lines], plan, checks, lines.height)
    pooled, findings = new_points.place(ordination, tabulated.table, side)
    announce([*tabulated.findings, *findings])
    all_fitted = new_points.has_fitted_margin(pooled)
    return scoring.scores(
        records, plan, side, scorecard(ordination, side, scaling), all_fitted=all_fitted
    )


def count_like(recipe: Recipe, data: Any, side: Side) -> Tabulated:
    """Read new data as the fitted data was read."""
    if recipe.layout == "matrix":
        assert recipe.matrix_rows is not None
        assert recipe.matrix_cols is not None
        if side == "row":
            return count_matrix(data, None, recipe.matrix_cols[:, 0])
        return count_matrix(data, recipe.matrix_rows[:, 0], None)
    source = source_of(data)
    if recipe.layout == "wide":
        return count_wide(source, recipe.row, None, recipe.by, recipe.aggregate, recipe.nulls)
    return count_records(source, recipe)


def as_lazy_as(data: Any, result: pl.DataFrame) -> pl.DataFrame | pl.LazyFrame:
    """For results that had to be computed at once."""
    return result.lazy() if isinstance(data, pl.LazyFrame) else result
