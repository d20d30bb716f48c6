"""Small frames to and from other engines, with their keys exact both ways."""

from __future__ import annotations

from typing import Any, TypeAlias

import narwhals as nw
import polars as pl

from polars_ca.errors import CAError
from polars_ca.tabulate.foreign import from_arrow_table, from_pandas

Query: TypeAlias = "nw.LazyFrame[Any]"


def to_polars(frame: nw.DataFrame[Any] | Query) -> pl.DataFrame:
    """Collect. Ordered categories keep their order, as an Enum."""
    if isinstance(frame, nw.LazyFrame) and frame.implementation.is_polars():
        return pl.DataFrame(frame.to_native().collect(engine="streaming"))
    eager = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    if eager.implementation.is_pandas():
        return pl.DataFrame({name: from_pandas(col) for name, col in eager.to_native().items()})
    converted = from_arrow_table(eager.to_arrow())
    enums = _enums(frame.collect_schema())
    return converted.with_columns(converted[n].cast(pl.String).cast(e) for n, e in enums.items())


def _enums(schema: nw.Schema) -> dict[str, pl.Enum]:
    return {
        name: pl.Enum(dtype.categories)
        for name, dtype in schema.items()
        if isinstance(dtype, nw.Enum) and all(isinstance(c, str) for c in dtype.categories)
    }


def polars_schema(frame: Query) -> pl.Schema:
    """Near enough to tell numbers, lists and text apart, without running a query."""

    def near(dtype: Any) -> pl.DataType:
        if isinstance(dtype, nw.List | nw.Array):
            return pl.List(near(dtype.inner))
        return _same_dtype(dtype) or pl.String()

    return pl.Schema({name: near(dtype) for name, dtype in frame.collect_schema().items()})


def polars_dtype(frame: Query, name: str) -> pl.DataType | None:
    """The dtype that holds just the values of a column, if that is known without reading any."""
    if frame.implementation.is_polars():
        return pl.Schema(frame.to_native().collect_schema())[name]
    dtype = frame.collect_schema()[name]
    has_months = dtype == nw.Duration and frame.implementation.is_duckdb()
    return None if has_months else _same_dtype(dtype)


def _same_dtype(dtype: Any) -> pl.DataType | None:
    if isinstance(dtype, nw.Datetime | nw.Duration):
        unit = "ms" if dtype.time_unit == "s" else dtype.time_unit
        if isinstance(dtype, nw.Duration):
            return pl.Duration(unit)
        return pl.Datetime(unit, "UTC" if dtype.time_zone else None)
    if dtype in (nw.Enum, nw.Categorical):
        return pl.String()
    if isinstance(dtype, nw.Decimal):
        return pl.Decimal(dtype.precision, dtype.scale)
    if isinstance(dtype, nw.Struct):
        return pl.Struct({f.name: _same_dtype(f.dtype) or pl.String() for f in dtype.fields})
    if dtype.is_numeric() or dtype in (nw.String, nw.Boolean, nw.Date, nw.Time, nw.Binary):
        same: pl.DataType = getattr(pl, type(dtype).__name__)()
        return same
    return None


def in_engine_of(small: pl.DataFrame, host: Query) -> Query:
    """A local frame inside the engine, and the connection or session, that holds `host`."""
    native, engine = host.to_native(), host.implementation
    placed: Any
    if engine.is_polars():
        placed = small.lazy()
    elif engine.is_duckdb():
        placed = _in_duckdb(small, native)
    elif engine.is_dask():
        placed = _in_dask(small, native)
    elif engine.is_spark_like():
        placed = _in_spark(small, native)
    else:
        raise CAError(
            f"Rows cannot be scored inside {engine.name}.",
            "use a Polars, DuckDB, Dask or Spark frame, or collect the data first.",
        )
    result: Query = nw.from_native(placed)
    return result


def _in_duckdb(small: pl.DataFrame, host: Any) -> Any:
    """A relation does not give away its connection, so the values ride on one of its own rows."""
    import duckdb

    types = dict(zip(host.columns, host.types, strict=True))

    def unnested(column: pl.Series) -> Any:
        # A key goes as text: a Python value would lose nanoseconds, and have its type guessed.
        column = column.cast(pl.String) if column.name in types else column
        values = duckdb.FunctionExpression("unnest", duckdb.ConstantExpression(column.to_list()))
        return (values.cast(types[column.name]) if column.name in types else values).alias(
            column.name
        )

    return host.limit(0).aggregate("count(*)").select(*map(unnested, small))


def _in_dask(small: pl.DataFrame, host: Any) -> Any:
    """pandas merges on like dtypes, and its plain integers and Booleans hold no null."""
    import dask.dataframe
    import numpy as np

    dtypes = {name: host.dtypes[name] if name in host.columns else float for name in small.columns}
    plain = [n for n, t in dtypes.items() if isinstance(t, np.dtype) and t.kind in "iub"]
    local = small.drop_nulls(plain) if plain else small
    local = local.to_pandas(use_pyarrow_extension_array=True).astype(dtypes)
    return dask.dataframe.from_pandas(local, npartitions=1)  # type: ignore[no-untyped-call]


def _in_spark(small: pl.DataFrame, host: Any) -> Any:
    """With the host's types, or a datetime without a zone would be given the session's."""
    from pyspark.sql import types  # type: ignore[import-not-found, unused-ignore]

    known = {field.name: field.dataType for field in host.schema}
    fields = [types.StructField(n, known.get(n, types.DoubleType())) for n in small.columns]
    frame = host.sparkSession.createDataFrame(small.to_arrow(), types.StructType(fields))
    return frame.hint("broadcast")
