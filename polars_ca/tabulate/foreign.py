"""pandas and Arrow columns as Polars ones, with the labels and the order that their user sees."""

from __future__ import annotations

import sys
from numbers import Integral
from typing import Any
from uuid import UUID

import numpy as np
import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.model.labels import as_text, text_of

_NANOSECONDS_A_DAY = 86_400 * 10**9


def is_pandas(data: Any, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, tuple(getattr(pandas, kind) for kind in kinds))


def column_names(frame: Any) -> list[str]:
    """pandas allows any type of name, and the same name twice."""
    names = [str(tuple(map(str, n)) if isinstance(n, tuple) else n) for n in frame.columns]
    if len(set(names)) < len(names):
        repeats = [name for name in dict.fromkeys(names) if names.count(name) > 1]
        raise CAError(f"More than one column is called {first_few(repeats)}.", "rename them.")
    return names


def from_pandas(column: Any) -> pl.Series:
    """A Series or an Index. Python objects that are no labels stay objects."""
    import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]

    pandas = sys.modules["pandas"]
    column = pandas.Series(column, copy=False)
    if isinstance(column.dtype, pandas.SparseDtype):
        column = column.sparse.to_dense()
    if pandas.api.types.infer_dtype(column) in ("interval", "period"):
        column = column.astype("category")
    if isinstance(column.dtype, pandas.CategoricalDtype):
        return _categorical(column.array)
    try:
        return from_arrow(pa.array(column, from_pandas=True))
    except (pa.ArrowException, TypeError, OverflowError):
        return _mixed(column.to_list(), column.isna().to_list())


def _categorical(column: Any) -> pl.Series:
    if is_pandas(column.categories, "IntervalIndex", "PeriodIndex"):
        spelled = pl.Series([str(category) for category in column.categories], dtype=pl.String)
        categories = _in_this_order(spelled)
    else:
        categories = _as_categories(from_pandas(column.categories), ordered=column.ordered)
    codes = pl.Series(column.codes)
    return categories.gather(codes.set(codes < 0, None))


def _as_categories(values: pl.Series, *, ordered: bool) -> pl.Series:
    """Numbers and dates keep their dtype, unless their order is not their own."""
    if values.dtype == pl.String:
        return _in_this_order(values) if ordered else values.cast(pl.Categorical)
    return _in_this_order(as_text(values)) if ordered and not values.is_sorted() else values


def _in_this_order(labels: pl.Series) -> pl.Series:
    return labels.cast(pl.Enum(labels.drop_nulls().unique(maintain_order=True)))


def _mixed(values: list[Any], is_missing: list[bool]) -> pl.Series:
    """Labels of several types, as the years and the "All" of a crosstab, are their text."""
    values = [None if missing else value for value, missing in zip(values, is_missing, strict=True)]
    if all(isinstance(value, Integral | None) for value in values):
        return pl.Series([None if v is None else str(int(v)) for v in values]).cast(pl.Int128)
    try:
        return pl.Series([None if v is None else text_of(v) for v in values], dtype=pl.String)
    except CAError:
        return pl.Series(values, dtype=pl.Object)


def from_arrow_table(table: Any, *, whole: bool = True) -> pl.DataFrame:
    """A batch that is not the `whole` cannot know the order of categories that others hold."""
    import pyarrow as pa

    def is_plain(field: Any) -> bool:
        is_ordered = whole and pa.types.is_dictionary(field.type) and field.type.ordered
        is_from_polars = any(key.startswith(b"_PL") for key in field.metadata or ())
        return is_from_polars or not (is_ordered or _needs_care(field.type))

    plain = [field.name for field in table.schema if is_plain(field)]
    frame = pl.DataFrame(table.select(plain))
    if len(plain) == table.num_columns:
        return frame
    names = table.schema.names
    columns = {name: frame[name] if name in frame else from_arrow(table[name]) for name in names}
    spelled = (
        {}
        if whole
        else {n: pl.String for n in names if n not in frame and columns[n].dtype == pl.Enum}
    )
    return pl.DataFrame(columns).cast(pl.Schema(spelled))


def _needs_care(kind: Any) -> bool:
    import pyarrow as pa

    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    has_offset = pa.types.is_timestamp(kind) and (kind.tz or "").startswith(("+", "-"))
    return has_offset or isinstance(kind, pa.BaseExtensionType) or pa.types.is_interval(kind)


def from_arrow(array: Any) -> pl.Series:
    import pyarrow as pa

    kind = array.type
    if pa.types.is_dictionary(kind):
        if isinstance(array, pa.ChunkedArray):
            array = array.unify_dictionaries().combine_chunks()
        categories = _as_categories(from_arrow(array.dictionary), ordered=kind.ordered)
        return categories.gather(pl.Series(array.indices))
    if not _needs_care(kind):
        return pl.Series(array)
    if pa.types.is_interval(kind):
        return _spans(array.to_pylist())
    if pa.types.is_timestamp(kind):
        # Polars knows fixed offsets only in whole hours.
        return pl.Series(
            array if kind.tz.endswith("00") else array.cast(pa.timestamp(kind.unit, "UTC"))
        )
    if kind.extension_name.startswith("pandas."):
        return from_pandas(pa.table({"_": array}).to_pandas()["_"])
    if kind.extension_name == "arrow.uuid":
        return pl.Series(
            [str(v) if isinstance(v, UUID) else v for v in array.to_pylist()], dtype=pl.String
        )
    return pl.Series(array.cast(kind.storage_type))


def _spans(intervals: list[Any]) -> pl.Series:
    """SQL's intervals. One with months in it has no fixed length, and so is spelled out."""
    lengths = [v and v.days * _NANOSECONDS_A_DAY + v.nanoseconds for v in intervals]
    spans = pl.Series([n and n // 1_000 for n in lengths], dtype=pl.Int64).cast(pl.Duration("us"))
    months = np.array([v.months if v else 0 for v in intervals], int)
    return (
        pl.Series(months).cast(pl.String) + " months, " + as_text(spans) if months.any() else spans
    )
