"""Small frames to and from other engines. Nothing else in the package knows one from another."""

from __future__ import annotations

from typing import Any, TypeAlias

import narwhals as nw
import polars as pl

from polars_ca.errors import CAError

Query: TypeAlias = "nw.LazyFrame[Any]"


def to_polars(frame: nw.DataFrame[Any] | Query) -> pl.DataFrame:
    """Collect. Ordered categories keep their order, as an Enum."""
    if isinstance(frame, nw.LazyFrame) and frame.implementation.is_polars():
        return pl.DataFrame(frame.to_native().collect(engine="streaming"))
    enums = _enums(frame.collect_schema())
    eager = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    try:
        converted = eager.to_polars()
    except (TypeError, ValueError, NotImplementedError) as error:
        raise CAError(
            f"A column cannot be read: {error}", "give it one type, as with `.astype(str)`."
        ) from error
    ordered = [converted[name].cast(pl.String).cast(enum) for name, enum in enums.items()]
    return converted.with_columns(ordered)


def _enums(schema: nw.Schema) -> dict[str, pl.Enum]:
    return {
        name: pl.Enum(dtype.categories)
        for name, dtype in schema.items()
        if isinstance(dtype, nw.Enum) and all(isinstance(c, str) for c in dtype.categories)
    }


def polars_schema(frame: Query) -> pl.Schema:
    """Near enough to tell numbers, lists and text apart, without running a query."""

    def converted(dtype: Any) -> pl.DataType:
        if isinstance(dtype, nw.List | nw.Array):
            return pl.List(converted(dtype.inner))
        for plain in ("Boolean", "Date", "Datetime", "Duration", "Time", "Binary"):
            if dtype == getattr(nw, plain):
                return pl.Series(dtype=getattr(pl, plain)).dtype
        if dtype.is_numeric():
            return pl.Int64() if dtype.is_integer() else pl.Float64()
        return pl.String()

    return pl.Schema({name: converted(dtype) for name, dtype in frame.collect_schema().items()})


def in_engine_of(small: pl.DataFrame, host: Query) -> Query:
    """A local frame inside the engine, and the connection or session, that holds `host`."""
    native, engine = host.to_native(), host.implementation
    placed: Any
    if engine.is_polars():
        placed = small.lazy()
    elif engine.is_duckdb():
        import duckdb

        # A relation does not give away its connection, so the values ride on one of its own rows.
        columns = [
            duckdb.FunctionExpression("unnest", duckdb.ConstantExpression(values)).alias(name)
            for name, values in small.to_dict(as_series=False).items()
        ]
        placed = native.limit(0).aggregate("count(*)").select(*columns)
    elif engine.is_dask():
        import dask.dataframe

        placed = dask.dataframe.from_pandas(small.to_pandas(), npartitions=1)  # type: ignore[no-untyped-call]
    elif engine.is_spark_like():
        placed = native.sparkSession.createDataFrame(small.to_arrow()).hint("broadcast")
    else:
        raise CAError(
            f"Rows cannot be scored inside {engine.name}.",
            "use a Polars, DuckDB, Dask or Spark frame, or collect the data first.",
        )
    result: Query = nw.from_native(placed)
    return result
