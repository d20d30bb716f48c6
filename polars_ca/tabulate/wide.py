"""Tables that arrive finished: a wide crosstab, or a matrix."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, best_layout, filled_cells, stored_values
from polars_ca.errors import CAError, first_few
from polars_ca.findings import Finding
from polars_ca.model.points import Points, labels_of
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.model.table import Table
from polars_ca.options import Aggregate, Margins, Nulls, check_option
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve, resolve_some
from polars_ca.tabulate.checks import VALUE, RecordChecks, check_numeric
from polars_ca.tabulate.long import Tabulated, count_records
from polars_ca.tabulate.odd_columns import odd_parts
from polars_ca.tabulate.sources import Source, collected, source_of

ROW, COLUMN = "row", "column"
_NO_COUNT = (
    "a wide table has counts in every column but `row`, or in those of `columns`; "
    "`fit` takes long records."
)


def count_wide(
    source: Source,
    row: Columns | None,
    columns: Columns | None,
    by: Columns | None,
    aggregate: Aggregate,
    nulls: Nulls,
    margins: Margins = "auto",
) -> Tabulated:
    check_option("aggregate", aggregate, Aggregate)
    check_option("nulls", nulls, Nulls)
    check_option("margins", margins, Margins)
    groups, labels = resolve(source, "by", by), resolve(source, "row", row)
    taken = {name_of(column) for column in (*groups, *labels)}
    chosen = () if columns is None else resolve_some(source, "columns", columns)
    if not labels:
        labels = _label_column(source, taken | {name_of(column) for column in chosen})
        taken |= {name_of(column) for column in labels}
    rest = [name for name in source.names if name not in source.index]
    values = [c for c in chosen or rest if name_of(c) not in taken]
    if not values:
        raise CAError("The table has labels but no columns of counts.", "`fit` counts records.")
    keys = {name_of(column): column for column in (*groups, *labels)}
    wanted = {name_of(column): column for column in values}
    for name, dtype in dtypes_of(source, wanted).items():
        check_numeric(name, dtype, _NO_COUNT)
    wide = collected(source, keys | wanted)
    findings = list(_repeated_rows(wide[list(keys)], aggregate)) if labels else []
    names = [name_of(column) for column in labels]
    if not labels:
        names = [_free_name(ROW, wide.columns)]
        wide = wide.with_row_index(names[0])
        message = (
            "No column holds text, so every column counts and the rows are numbered. "
            "If one holds the labels, name it in `row`."
        )
        findings.append(Finding("unlabelled_rows", message))
    findings += odd_parts(wide[list(wanted)], wide[names])
    long = _unpivoted(wide, [*map(name_of, groups), *names], list(wanted))
    *_, column, value = long.columns
    recipe = Recipe(tuple(names), (column,), value, tuple(map(name_of, groups)), aggregate, nulls)
    counted = count_records(source_of(long), recipe, keep_order=True)
    headers = counted.table.columns
    headers = replace(headers, keys=headers.keys.cast(pl.String).rename({column: COLUMN}))
    return Tabulated(
        replace(counted.table, columns=headers),
        Recipe(
            labels,
            tuple(values),
            None,
            groups,
            aggregate,
            nulls,
            layout="wide",
            margins=margins,
            chose_columns=bool(chosen),
        ),
        findings + counted.findings,
    )


def _free_name(name: str, taken: Iterable[str]) -> str:
    return _free_name(f"{name}_", taken) if name in taken else name


def _unpivoted(wide: pl.DataFrame, keys: list[str], values: list[str]) -> pl.DataFrame:
    height, width = wide.height, len(values)
    header = pl.Series(_free_name(COLUMN, keys), values, pl.Enum(values))
    numbers = pl.concat([wide[name].cast(pl.Float64).alias(VALUE) for name in values])
    return wide[keys][np.tile(np.arange(height), width)].with_columns(
        header[np.repeat(np.arange(width), height)], numbers.alias(_free_name(VALUE, keys))
    )


def _label_column(source: Source, taken: set[str]) -> tuple[Column, ...]:
    schema = source.schema_of(source.names)
    countable = (pl.Boolean, pl.Null)
    text = [n for n, t in schema.items() if not (t.is_numeric() or t in countable or n in taken)]
    index = [name for name in source.index if name not in taken]
    if index and set(text) <= set(index):
        return tuple(index)
    if len(text) > 1:
        raise CAError(
            f"More than one column holds text: {first_few(text)}.",
            "name the labels in `row` and the counts in `columns`, cast numbers that were read "
            "as text, or use `fit(row=, col=, count=)` if the data is long.",
        )
    return tuple(text)


def _repeated_rows(keys: pl.DataFrame, aggregate: Aggregate) -> Iterable[Finding]:
    repeats = keys.filter(keys.is_duplicated()).drop_nulls().unique(maintain_order=True)
    if repeats.height:
        labels = labels_of(repeats, np.zeros(repeats.height, int)).to_list()
        message = (
            f"Rows that share a label were combined by their {aggregate}: {first_few(labels)}. "
            "To keep them apart, add a second label column to `row`."
        )
        yield Finding("repeated_label", message, "row", tuple(labels))


def count_matrix(
    matrix: Any, row_labels: Any, col_labels: Any, margins: Margins = "auto"
) -> Tabulated:
    check_option("margins", margins, Margins)
    counts = _numbers(matrix)
    rows = _matrix_keys(ROW, row_labels, counts.shape[0])
    cols = _matrix_keys(COLUMN, col_labels, counts.shape[1])
    checks = RecordChecks({ROW: ROW, COLUMN: COLUMN}, "matrix", "label")
    values = stored_values(counts)
    if not (values.min(initial=0) >= 0 and values.max(initial=0) < np.inf):
        i, j, filled = filled_cells(counts)
        checks.values(pl.DataFrame({ROW: rows[i, 0], COLUMN: cols[j, 0], VALUE: filled}))
        np.nan_to_num(values, copy=False)
    findings = checks.conclude()
    if not isinstance(counts, np.ndarray):
        counts.sum_duplicates()
        counts.eliminate_zeros()
    recipe = Recipe((), (), layout="matrix", matrix_rows=rows, matrix_cols=cols, margins=margins)
    return Tabulated(Table(best_layout(counts), Points.of(rows), Points.of(cols)), recipe, findings)


def _numbers(matrix: Any) -> Counts:
    """A float copy, so that the fit cannot change when the user's array does."""
    is_sparse = hasattr(matrix, "tocsr")
    try:
        array = matrix if is_sparse else np.asanyarray(matrix)
    except ValueError as error:
        raise CAError("The matrix's rows differ in length.") from error
    if array.ndim != 2:
        raise CAError(f"The matrix must have two dimensions, not {array.ndim}.")
    if array.dtype.kind not in "biuf":
        hint = "`fit_table` takes a frame with a column of labels."
        raise CAError(f"The matrix holds {array.dtype}, not real numbers.", hint)
    if not is_sparse:
        return np.array(np.ma.filled(array.astype(np.float64), np.nan), order="C")
    from scipy.sparse import csr_array

    cells = array.tocoo()
    if cells.data.min(initial=0) >= 0:
        return csr_array(array, dtype=np.float64, copy=True)
    # Repeats are not added up yet, or a sum could hide a negative entry.
    order = np.argsort(cells.row, kind="stable")
    pointers = np.searchsorted(cells.row[order], np.arange(cells.shape[0] + 1))
    return csr_array((cells.data[order].astype(float), cells.col[order], pointers), cells.shape)


def _matrix_keys(name: str, labels: Any, size: int) -> pl.DataFrame:
    if labels is None:
        return pl.DataFrame({name: np.arange(size)})
    keys = labels.alias(name) if isinstance(labels, pl.Series) else pl.Series(name, list(labels))
    if len(keys) != size:
        raise CAError(f"The matrix has {size:,} {name}s but {len(keys):,} {name} labels.")
    repeats = keys.filter(keys.is_duplicated()).unique(maintain_order=True).to_list()
    if repeats:
        raise CAError(f"The {name} labels repeat {first_few(repeats)}.", "make them unique.")
    return keys.to_frame()
