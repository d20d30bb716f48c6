"""A matrix of counts, dense or sparse, with labels given beside it."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, best_layout, filled_cells, from_cells, stored_values
from polars_ca.errors import CAError, first_few
from polars_ca.model.labels import text_of
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.options import Margins, check_option
from polars_ca.tabulate import foreign
from polars_ca.tabulate.checks import VALUE, RecordChecks
from polars_ca.tabulate.long import Tabulated
from polars_ca.tabulate.sources import collected, source_of

ROW, COLUMN = "row", "column"


def count_matrix(
    matrix: Any, row_labels: Any, col_labels: Any, margins: Margins = "auto"
) -> Tabulated:
    check_option("margins", margins, Margins)
    counts = _numbers(_as_array(matrix))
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
    header = header_of(matrix)
    names = () if header is None else tuple(header)
    recipe = Recipe((), names, layout="matrix", matrix_rows=rows, matrix_cols=cols, margins=margins)
    return Tabulated(Table(best_layout(counts), Points.of(rows), Points.of(cols)), recipe, findings)


def header_of(matrix: Any) -> pl.Series | None:
    """A frame's column names, or None for an array."""
    is_frame = isinstance(matrix, pl.LazyFrame) or hasattr(matrix, "columns")
    if foreign.is_pandas(matrix, "DataFrame"):
        return pl.Series(foreign.column_names(matrix), dtype=pl.String)
    return pl.Series(source_of(matrix).names, dtype=pl.String) if is_frame else None


def labels_as_keys(labels: Any) -> pl.Series:
    if isinstance(labels, pl.Series):
        return labels
    if foreign.is_pandas(labels, "Index", "Series") and not foreign.is_pandas(labels, "MultiIndex"):
        return foreign.from_pandas(labels)
    labels = list(labels)
    try:
        return pl.Series(labels)
    except (TypeError, OverflowError, pl.exceptions.PolarsError):  # of several types
        return pl.Series([None if label is None else text_of(label) for label in labels])


def _as_array(matrix: Any) -> Any:
    """pandas' sparse and nullable columns would reach NumPy as a dense block, or as objects."""
    if not foreign.is_pandas(matrix, "DataFrame"):
        header = header_of(matrix)
        return matrix if header is None else collected(source_of(matrix), {n: n for n in header})
    if any(dtype.kind not in "biuf" for dtype in matrix.dtypes):
        return matrix
    if matrix.size and all(getattr(dtype, "fill_value", None) == 0 for dtype in matrix.dtypes):
        # `sparse.to_coo()` refuses a SciPy that is older than pandas likes.
        columns = [column.array for _, column in matrix.items()]
        rows = np.concatenate([column.sp_index.to_int_index().indices for column in columns])
        cols = np.repeat(np.arange(len(columns)), [column.npoints for column in columns])
        values = np.concatenate([column.sp_values for column in columns], dtype=np.float64)
        return from_cells(rows, cols, values, matrix.shape)
    return matrix.to_numpy(np.float64, na_value=np.nan)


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
        if array.format == "csr":
            return csr_array(array, dtype=np.float64, copy=True)
        # Floats first: SciPy adds repeats up in the matrix's own dtype, which may overflow.
        return csr_array((cells.data.astype(np.float64), (cells.row, cells.col)), cells.shape)
    # Repeats are not added up yet, or a sum could hide a negative entry.
    order = np.argsort(cells.row, kind="stable")
    pointers = np.searchsorted(cells.row[order], np.arange(cells.shape[0] + 1))
    return csr_array((cells.data[order].astype(float), cells.col[order], pointers), cells.shape)


def _matrix_keys(name: str, labels: Any, size: int) -> pl.DataFrame:
    if labels is None:
        return pl.DataFrame({name: np.arange(size)})
    keys = labels_as_keys(labels).alias(name)
    if len(keys) != size:
        raise CAError(f"The matrix has {size:,} {name}s but {len(keys):,} {name} labels.")
    repeats = keys.filter(keys.is_duplicated()).unique(maintain_order=True).to_list()
    if repeats:
        raise CAError(f"The {name} labels repeat {first_few(repeats)}.", "make them unique.")
    return keys.to_frame()
