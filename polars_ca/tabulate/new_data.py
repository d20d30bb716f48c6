"""New data, counted by the recipe of a fit."""

from __future__ import annotations

from typing import Any

from polars_ca.model.recipe import Recipe
from polars_ca.options import Side
from polars_ca.tabulate.long import Tabulated, count_records
from polars_ca.tabulate.sources import source_of
from polars_ca.tabulate.wide import count_matrix, count_wide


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
