"""The three ways into simple correspondence analysis: long records, a wide table, a matrix."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from polars_ca.findings import announce
from polars_ca.methods.ca.assembly import Remedies, analysed
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.ignoring import Cells
from polars_ca.methods.ca.ordination import from_cross_products
from polars_ca.model.recipe import Column, Recipe
from polars_ca.options import Aggregate, Margins, Nulls, Outliers, check_n_dims
from polars_ca.results.diagnostics import suspects
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.cleaning import Labels, Roles
from polars_ca.tabulate.long import recipe_for
from polars_ca.tabulate.matrix import count_matrix
from polars_ca.tabulate.sampled import check_in_place, count_sample
from polars_ca.tabulate.sources import Source, source_of
from polars_ca.tabulate.units import design_of
from polars_ca.tabulate.wide import count_wide


def fit(
    data: Any,
    row: Columns,
    col: Columns,
    count: Column | None = None,
    *,
    id: Columns | None = None,
    weight: Column | None = None,
    by: Columns | None = None,
    n_dims: int | None = 5,
    aggregate: Aggregate = "sum",
    nulls: Nulls = "drop",
    supplementary_rows: Labels = (),
    supplementary_cols: Labels = (),
    subset_rows: Labels | None = None,
    subset_cols: Labels | None = None,
    collect_rows: bool = True,
    margins: Margins = "auto",
    outliers: Outliers = "warn",
    ignore_cells: Cells | None = None,
) -> CA:
    """Correspondence analysis of long records.

    Parameters
    ----------
    data
        A Polars, pandas, PyArrow, DuckDB, Dask or Spark frame, or an Arrow stream.
    row, col
        A name, an expression, or a list of them. A List column counts once for each item.
    count
        Non-negative counts or amounts. `None` counts records.
    id
        The unit that was sampled, such as a respondent. Tests and ellipses keep its lines together.
    weight
        That unit's sampling weight, which multiplies `count`. Without `id`, each line is a unit.
    by
        Fit each group on its own.
    n_dims
        Keep at most this many dimensions; `None` keeps all.
    aggregate
        Whether repeated cells add up or are averaged.
    nulls
        Records with a null key are dropped with a warning, labelled `(missing)`, or refused.
    supplementary_rows, supplementary_cols
        Labels, or a Boolean expression on the keys: placed on the map, but moving nothing.
    subset_rows, subset_cols
        Analyse these alone, with the masses of the whole table.
    collect_rows
        `False` leaves the rows in the data's engine; `transform` scores them there.
    margins
        `"auto"` drops a row or column that is named like a total and adds up like one, with a
        warning; `"keep"` never does. Records with no `count` hold no margins.
    outliers
        `"supplementary"` sets aside each light point that takes an axis for itself, and refits
        until none is left, or a tenth of the mass is gone. `diagnostics()` lists them.
    ignore_cells
        Pairs of labels, or `"diagonal"`: replaced by their expected values, to add no inertia.

    Examples
    --------
    >>> fit = polars_ca.fit(readership, row="education", col="readership", count="n")
    >>> fit.eigenvalues()["eigenvalue"].round(4).to_list()
    [0.0704, 0.0129]
    """
    check_n_dims(n_dims)
    remedies = Remedies(outliers, ignore_cells)
    source = source_of(data)
    recipe = recipe_for(
        source, row, col, count, by=by, aggregate=aggregate, nulls=nulls, margins=margins
    )
    ids, weights = design_of(source, id, weight, aggregate)
    recipe = replace(recipe, id=ids, weight=weights)
    roles = Roles(supplementary_rows, supplementary_cols, subset_rows, subset_cols)
    if not collect_rows:
        remedies.refuse_without_rows()
        return _analysed_in_engine(source, recipe, roles, n_dims)
    return analysed(count_sample(source, recipe), roles, n_dims, remedies=remedies)


def fit_table(
    data: Any,
    row: Columns | None = None,
    *,
    columns: Columns | None = None,
    id: Columns | None = None,
    weight: Column | None = None,
    by: Columns | None = None,
    n_dims: int | None = 5,
    aggregate: Aggregate = "sum",
    nulls: Nulls = "drop",
    supplementary_rows: Labels = (),
    supplementary_cols: Labels = (),
    subset_rows: Labels | None = None,
    subset_cols: Labels | None = None,
    margins: Margins = "auto",
    outliers: Outliers = "warn",
    ignore_cells: Cells | None = None,
) -> CA:
    """Correspondence analysis of a wide crosstab, whose order of rows and columns is kept.

    `row` names the label column, by default the only one that is not numeric. `columns` picks
    the counts, by default all the rest. With `id`, there is a line for each unit and row. The
    other arguments are those of `fit`.

    >>> wide = pl.DataFrame({"brand": ["A", "B"], "tasty": [30, 10], "cheap": [10, 30]})
    >>> polars_ca.fit_table(wide).rows()["dim_1"].round(2).to_list()
    [0.5, -0.5]
    """
    check_n_dims(n_dims)
    remedies = Remedies(outliers, ignore_cells)
    counted = count_wide(source_of(data), row, columns, by, aggregate, nulls, margins, id, weight)
    roles = Roles(supplementary_rows, supplementary_cols, subset_rows, subset_cols)
    return analysed(counted, roles, n_dims, remedies=remedies)


def fit_matrix(
    matrix: Any,
    row_labels: Iterable[Any] | None = None,
    col_labels: Iterable[Any] | None = None,
    *,
    n_dims: int | None = 5,
    supplementary_rows: Labels = (),
    supplementary_cols: Labels = (),
    subset_rows: Labels | None = None,
    subset_cols: Labels | None = None,
    margins: Margins = "auto",
    outliers: Outliers = "warn",
    ignore_cells: Cells | None = None,
) -> CA:
    """Correspondence analysis of a NumPy or SciPy sparse matrix. Labels default to 0, 1, 2…

    >>> polars_ca.fit_matrix([[30, 10], [10, 30]]).eigenvalues()["eigenvalue"].round(2).item()
    0.25
    """
    check_n_dims(n_dims)
    remedies = Remedies(outliers, ignore_cells)
    roles = Roles(supplementary_rows, supplementary_cols, subset_rows, subset_cols)
    return analysed(
        count_matrix(matrix, row_labels, col_labels, margins), roles, n_dims, remedies=remedies
    )


def _analysed_in_engine(source: Source, recipe: Recipe, roles: Roles, n_dims: int | None) -> CA:
    from polars_ca.tabulate.engines.cross_products import cross_products

    check_in_place(source, recipe)
    crossed = cross_products(source, recipe, roles)
    ordination = from_cross_products(crossed.table, crossed.row_keys, n_dims)
    findings = (*crossed.findings, *suspects(ordination, crossed.table))
    announce(findings)
    return CA(findings, ordination, crossed.rows, crossed.recipe)
