"""The way into simple correspondence analysis from a survey's grid of ticks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from polars_ca.methods.ca.assembly import Remedies, analysed
from polars_ca.methods.ca.fit import CA
from polars_ca.model.recipe import Column
from polars_ca.options import Nulls, Outliers, check_n_dims
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.cleaning import Labels, Roles
from polars_ca.tabulate.grids.arguments import grid_recipe
from polars_ca.tabulate.grids.counting import count_grid
from polars_ca.tabulate.sources import source_of


def fit_grid(
    data: Any,
    columns: Columns | None = None,
    *,
    pattern: str | None = None,
    picked: Iterable[Any] | str | float | None = None,
    id: Columns | None = None,
    weight: Column | None = None,
    by: Columns | None = None,
    wave: Columns | None = None,
    labels: Mapping[str, Mapping[Any, str]] | None = None,
    n_dims: int | None = 5,
    nulls: Nulls = "drop",
    supplementary_rows: Labels = (),
    supplementary_cols: Labels = (),
    subset_rows: Labels | None = None,
    subset_cols: Labels | None = None,
    outliers: Outliers = "warn",
) -> CA:
    """A brand map from a survey with one line for each respondent. Tests resample respondents.

    Parameters
    ----------
    columns
        With no `pattern`, each is a column point, and its cells (a value or a List) name the row
        points that were picked. With one, only these columns are matched.
    pattern
        A regular expression for the columns of ticks. Its two named groups give the row point
        and the column point, and name the keys.
    picked
        The values that are ticks, where that is not plain: 1 where 2 means no, or `[4, 5]`.
    id, weight
        The respondent, if one has several lines, and the respondent's sampling weight.
    by
        Fit each group on its own.
    wave
        Give each row a point for each wave, all on one map.
    labels
        For a key, what to call its codes: `{"brand": {1: "Alpha", 2: "Bravo"}}`.

    The other arguments are those of `fit`.

    Examples
    --------
    >>> ticks = {"A_fun": [1, 1, 1], "A_safe": [0, 1, 0], "B_fun": [0, 0, 1], "B_safe": [1, 1, 0]}
    >>> polars_ca.fit_grid(pl.DataFrame(ticks), pattern="(?P<brand>.+)_(?P<word>.+)").table().rows()
    [('A', 3.0, 1.0), ('B', 1.0, 2.0)]
    """
    check_n_dims(n_dims)
    remedies = Remedies(outliers)
    source = source_of(data)
    recipe = grid_recipe(source, columns, pattern, picked, id, weight, by, wave, labels, nulls)
    grid = count_grid(source, recipe)
    roles = Roles(supplementary_rows, supplementary_cols, subset_rows, subset_cols)
    return analysed(grid.tabulated, roles, n_dims, grid.sample, remedies=remedies)
