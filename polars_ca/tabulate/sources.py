"""Records from any frame or stream that this machine reads itself, batch by batch."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl
import polars.selectors as cs

from polars_ca.errors import CAError
from polars_ca.model.recipe import Column

STREAM_BATCH = 1_000_000
_DATASET_BATCH = 32_768


@dataclass(frozen=True)
class Source:
    """Where records come from. `read` takes a name for each column or expression wanted."""

    names: list[str]
    schema_of: Callable[[list[str]], pl.Schema]
    read: Callable[[Mapping[str, Column]], Iterator[pl.DataFrame]]
    n_records: int | None = None
    is_lazy: bool = False
    remote: Any = None
    """The Narwhals frame, if the data lives in an engine that should do the counting."""
    takes_expressions: bool = True
    lazy: Callable[[Mapping[str, Column]], pl.LazyFrame] | None = None
    """The data as a Polars query that has at least the columns wanted."""
    index: tuple[str, ...] = ()
    """The columns that were a pandas index, and so hold labels whatever their type."""


def source_of(data: Any) -> Source:
    if isinstance(data, pl.DataFrame):
        return _in_memory(data.columns, lambda names: data[names], data.height)
    if isinstance(data, pl.LazyFrame):
        schema = data.collect_schema()
        return Source(
            schema.names(),
            lambda _: schema,
            partial(_scan, data),
            is_lazy=True,
            lazy=lambda _: data,
        )
    if _is_arrow_stream(data):
        return _arrow_stream(data)
    return _other_engine(data)


def collected(source: Source, wanted: Mapping[str, Column]) -> pl.DataFrame:
    """All the records at once, for input that is a table already."""
    batches = list(source.read(wanted))
    if not batches:
        raise CAError("The data holds no records.", "check the filters that came before.")
    return pl.concat(batches)


def root_names(columns: Iterable[Column], names: list[str]) -> list[str]:
    """The columns that have to be read; all of them if an expression is among those wanted."""
    wanted = list(columns)
    plain = [column for column in wanted if isinstance(column, str)]
    return list(dict.fromkeys(plain)) if len(plain) == len(wanted) else names


def selection(wanted: Mapping[str, Column]) -> list[pl.Expr]:
    def exactly(name: str) -> pl.Expr:
        # `pl.col` would read such a name as a pattern.
        is_pattern = name == "*" or (name.startswith("^") and name.endswith("$"))
        return cs.matches(f"^{pl.escape_regex(name)}$") if is_pattern else pl.col(name)

    return [(exactly(c) if isinstance(c, str) else c).alias(name) for name, c in wanted.items()]


def _in_memory(names: list[str], take: Callable[[list[str]], pl.DataFrame], height: int) -> Source:
    taken: dict[tuple[str, ...], pl.DataFrame] = {}

    def frame_of(columns: list[str]) -> pl.DataFrame:
        if tuple(columns) not in taken:
            taken[tuple(columns)] = take(columns)
        return taken[tuple(columns)]

    def read(wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
        yield _picked(frame_of(root_names(wanted.values(), names)), wanted)

    def lazy(wanted: Mapping[str, Column]) -> pl.LazyFrame:
        return frame_of(root_names(wanted.values(), names)).lazy()

    return Source(names, lambda columns: frame_of(columns).schema, read, height, lazy=lazy)


def _picked(frame: pl.DataFrame, wanted: Mapping[str, Column]) -> pl.DataFrame:
    plain = {name: frame[column] for name, column in wanted.items() if isinstance(column, str)}
    return pl.DataFrame(plain) if len(plain) == len(wanted) else frame.select(selection(wanted))


def _scan(data: pl.LazyFrame, wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
    yield from data.select(selection(wanted)).collect_batches(chunk_size=STREAM_BATCH)


def _is_arrow_stream(data: Any) -> bool:
    arrow, datasets = sys.modules.get("pyarrow"), sys.modules.get("pyarrow.dataset")
    return bool(
        (arrow and isinstance(data, arrow.RecordBatchReader))
        or (datasets and isinstance(data, datasets.Dataset))
    )


def _arrow_stream(data: Any) -> Source:
    def read(wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
        names = root_names(wanted.values(), data.schema.names)
        if hasattr(data, "scanner"):
            # Left to itself, the scan reads far ahead of the counting.
            batches = data.to_batches(
                columns=names,
                batch_size=_DATASET_BATCH,
                batch_readahead=1,
                fragment_readahead=1,
                use_threads=False,
            )
        else:
            batches = (batch.select(names) for batch in data)
        for batch in batches:
            yield _picked(pl.DataFrame(batch), wanted)

    def schema_of(names: list[str]) -> pl.Schema:
        return pl.DataFrame(data.schema.empty_table().select(names)).schema

    return Source(data.schema.names, schema_of, read, takes_expressions=False)


def _other_engine(data: Any) -> Source:
    import narwhals as nw

    from polars_ca.tabulate.engines.transfer import polars_schema, to_polars

    index: tuple[str, ...] = ()
    if nw.dependencies.is_pandas_dataframe(data):
        named = _with_named_columns(data)
        data, index = named, tuple(named.columns[: named.shape[1] - data.shape[1]])
    try:
        frame = nw.from_native(data)
    except TypeError as error:
        if type(data).__name__ == "DuckDBPyConnection":
            hint = "pass a relation, from `connection.sql(...)` rather than `.execute(...)`."
            raise CAError("Cannot read records from a DuckDB connection.", hint) from error
        raise CAError(
            f"Cannot read records from a {type(data).__name__}.",
            "pass a Polars, pandas, PyArrow, DuckDB, Dask or Spark frame. "
            "`polars_ca.read` opens files, and `fit_matrix` takes arrays.",
        ) from error
    names = frame.collect_schema().names()
    if isinstance(frame, nw.DataFrame):
        source = _in_memory(names, lambda columns: to_polars(frame.select(columns)), len(frame))
        return replace(source, index=index)

    def read(wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
        yield _picked(to_polars(frame.select(root_names(wanted.values(), names))), wanted)

    def schema_of(columns: list[str]) -> pl.Schema:
        return polars_schema(frame.select(columns))

    return Source(names, schema_of, read, is_lazy=True, remote=frame, takes_expressions=False)


def _with_named_columns(data: Any) -> Any:
    """pandas keeps labels in the index, as `crosstab` does, and allows any type of name."""
    index = data.index
    labelled = any(name is not None for name in index.names) or index.dtype.kind == "O"
    data = data.rename(columns=str)
    if labelled and not set(map(str, index.names)) & set(data.columns):
        return data.set_axis(list(data.columns), axis=1).reset_index().rename(columns=str)
    return data
