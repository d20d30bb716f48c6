"""Records from any frame or stream that this machine reads itself, batch by batch."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import polars as pl
import polars.selectors as cs

from polars_ca.errors import CAError
from polars_ca.model.labels import as_text
from polars_ca.model.recipe import Column
from polars_ca.tabulate import foreign
from polars_ca.tabulate.datasets import dataset_batches

STREAM_BATCH = 1_000_000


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
    row_labels: Callable[[], pl.Series] | None = None
    """A pandas index of numbers or dates that has no name. It is no column, yet may label rows."""
    factors: tuple[str, ...] = ()
    """The columns that were categoricals, and so are no measurements whatever they hold."""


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
    if foreign.is_pandas(data, "DataFrame"):
        return _pandas(data)
    return _other_engine(data)


def with_factors(source: Source, but: Iterable[object] = ()) -> Source:
    """Categoricals of numbers, dates or Booleans as Enums. As keys they keep their own dtype."""
    names = set(source.factors) - {name for name in but if isinstance(name, str)}
    if not names:
        return source

    def as_factor(column: pl.Series) -> pl.Series:
        if column.dtype in (pl.Enum, pl.Categorical):
            return column
        return as_text(column).cast(pl.Enum(as_text(column.drop_nulls().unique().sort())))

    def read(wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
        chosen = [name for name, c in wanted.items() if isinstance(c, str) and c in names]
        for batch in source.read(wanted):
            yield batch.with_columns(as_factor(batch[name]) for name in chosen)

    def schema_of(columns: list[str]) -> pl.Schema:
        schema = source.schema_of(columns).items()
        plain = (pl.Enum, pl.Categorical)
        return pl.Schema(
            {n: pl.Categorical() if n in names and t not in plain else t for n, t in schema}
        )

    return replace(source, schema_of=schema_of, read=read)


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
            batches = dataset_batches(data, names)
        else:
            batches = (batch.select(names) for batch in data)
        for batch in batches:
            yield _picked(foreign.from_arrow_table(batch, whole=False), wanted)

    def schema_of(names: list[str]) -> pl.Schema:
        return foreign.from_arrow_table(data.schema.empty_table().select(names), whole=False).schema

    return Source(data.schema.names, schema_of, read, takes_expressions=False)


def _other_engine(data: Any) -> Source:
    import narwhals as nw

    from polars_ca.tabulate.engines.dialects import selected
    from polars_ca.tabulate.engines.transfer import polars_schema, to_polars

    if nw.dependencies.is_dask_dataframe(data) and data.index.name not in (None, *data.columns):
        data = data.reset_index()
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
    schema = frame.collect_schema()
    names = schema.names()
    factors = tuple(name for name in names if schema[name] in (nw.Categorical, nw.Enum))
    if isinstance(frame, nw.DataFrame):
        source = _in_memory(names, lambda columns: to_polars(frame.select(columns)), len(frame))
        return replace(source, factors=factors)

    def read(wanted: Mapping[str, Column]) -> Iterator[pl.DataFrame]:
        columns = root_names(wanted.values(), names)
        batch = to_polars(selected(frame, {f"c{i}": name for i, name in enumerate(columns)}))
        batch.columns = columns
        yield _picked(batch, wanted)

    near = polars_schema(frame)
    return Source(
        names,
        lambda columns: pl.Schema({name: near[name] for name in columns}),
        read,
        is_lazy=True,
        remote=frame,
        takes_expressions=False,
        factors=factors,
    )


def _pandas(data: Any) -> Source:
    """pandas keeps labels in the index, as `crosstab` does. Those become the first columns."""
    names, index = foreign.column_names(data), data.index
    levels: dict[str, int] = {}
    if index.dtype.kind == "O" or index.name is not None:
        unnamed = "index" if index.nlevels == 1 and "index" not in names else "level_{}"
        given = (unnamed.format(i) if n is None else str(n) for i, n in enumerate(index.names))
        levels = {name: i for i, name in enumerate(given) if name not in names}
    places = {name: i for i, name in enumerate(names)}

    @cache
    def column(name: str) -> pl.Series:
        values = (
            index.get_level_values(levels[name]) if name in levels else data.iloc[:, places[name]]
        )
        return foreign.from_pandas(values).alias(name)

    dtypes = {name: index.get_level_values(i).dtype for name, i in levels.items()}
    dtypes |= dict(zip(names, data.dtypes, strict=True))
    is_numbered = foreign.is_pandas(index, "RangeIndex") and (index.start, index.step) == (0, 1)
    return replace(
        _in_memory(list(dtypes), lambda some: pl.DataFrame([column(n) for n in some]), len(data)),
        index=tuple(levels),
        row_labels=None
        if levels or is_numbered or index.nlevels > 1
        else lambda: foreign.from_pandas(index),
        factors=tuple(name for name, dtype in dtypes.items() if dtype.name == "category"),
    )
