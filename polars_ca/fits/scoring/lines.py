"""The user's own lines, which scores are put beside, and batches that have none."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.model.recipe import Column, free_name, name_of
from polars_ca.results.frames import dim_names
from polars_ca.tabulate.arguments import Columns, dtypes_of, has_columns, resolve
from polars_ca.tabulate.sources import Source, selection, source_of


class Inputs(NamedTuple):
    """The columns that scoring reads, for a caller that has a file to parse."""

    labels: Sequence[Column]
    numbers: Sequence[Column]
    optional_labels: Sequence[Column] = ()
    optional_numbers: Sequence[Column] = ()
    others: Literal["counts", "answers"] | None = None
    """What the other columns hold, if they are read too."""


def expression(column: Column) -> pl.Expr:
    return selection({name_of(column): column})[0]


def split_columns(source: Source, by: Columns | None) -> tuple[Column, ...]:
    """The `by` of `transform`. An empty JSON batch has no columns to check it against."""
    return resolve(source, "by", by) if source.names else ()


def score_names(source: Source, n_dims: int, prefix: str) -> dict[str, str]:
    """What `augment` calls each dimension. It overwrites no column of the data."""
    if not isinstance(prefix, str):
        raise CAError(f"`prefix` must be a string, not {prefix!r}.")
    names = {dim: prefix + dim for dim in dim_names(n_dims)}
    if taken := [name for name in names.values() if name in source.names]:
        raise CAError(
            f"The data has {first_few(taken)} already.",
            'drop these, or set the new ones apart, as with `prefix="new_"`.',
        )
    return names


def every_line(data: Any, source: Source) -> pl.DataFrame:
    """All of the data as a Polars frame."""
    if isinstance(data, pl.DataFrame):
        return data
    batches = list(source.read({name: name for name in source.names}))
    return pl.concat(batches) if batches else pl.DataFrame(schema=source.schema_of(source.names))


def is_empty(data: Any, source: Source) -> bool:
    if not source.names or source.n_records is not None:
        return not source.n_records
    if isinstance(data, pl.LazyFrame):
        return data.head(1).collect(engine="streaming").is_empty()
    if source.remote is not None:
        return bool(source.remote.head(1).collect().is_empty())
    return False  # A stream may be spent by now, and its dtypes were declared, not guessed.


def no_keys(source: Source, columns: Sequence[Column]) -> list[pl.Series]:
    """Those columns of the data, with no values."""
    dtypes = dtypes_of(source, {name_of(c): c for c in columns}) if columns else {}
    return [pl.Series(name, dtype=dtype) for name, dtype in dtypes.items()]


def as_lazy_as(data: Any, result: pl.DataFrame) -> pl.DataFrame | pl.LazyFrame:
    return result.lazy() if isinstance(data, pl.LazyFrame) else result


def deferred(make: Callable[[], pl.DataFrame], schema: pl.Schema) -> pl.LazyFrame:
    """A query that calls `make` whenever it is collected."""
    # Numbered, since Polars would read some of the user's names as patterns.
    plain = pl.Schema({str(i): dtype for i, dtype in enumerate(schema.dtypes())})

    def typed() -> pl.DataFrame:
        if (made := make()).is_empty():
            return pl.DataFrame(schema=plain)
        return pl.DataFrame({str(i): c.cast(plain[str(i)]) for i, c in enumerate(made)})

    return pl.defer(typed, schema=plain).select(
        pl.col(i).alias(name) for i, name in zip(plain, schema, strict=True)
    )


def as_keys(source: Source, columns: Sequence[Column]) -> list[pl.Expr]:
    """As counting reads them: NaN is null."""
    dtypes = dtypes_of(source, {name_of(column): column for column in columns}).values()
    return [
        expression(column).fill_nan(None) if dtype.is_float() else expression(column)
        for column, dtype in zip(columns, dtypes, strict=True)
    ]


def beside(
    data: pl.LazyFrame, keys: Sequence[Column], scores: pl.LazyFrame, names: dict[str, str]
) -> pl.LazyFrame:
    """Each line with its point's scores. These start with the same keys, taken from this data."""
    source = source_of(data)
    dtypes = dtypes_of(source, {name_of(key): key for key in keys})
    stem = free_name("key", [name[: name.rfind(" ")] for name in (*source.names, *names.values())])
    on = [f"{stem} {i}" for i in range(len(keys))]
    theirs = scores.select(
        *(pl.nth(i).cast(dtype).alias(on[i]) for i, dtype in enumerate(dtypes.values())),
        *(pl.col(dim).alias(name) for dim, name in names.items()),
    )
    ours = data.with_columns(k.alias(n) for k, n in zip(as_keys(source, keys), on, strict=True))
    return ours.join(theirs, on, "left", nulls_equal=True, maintain_order="left").drop(on)


def with_nulls(data: pl.DataFrame | pl.LazyFrame, names: list[str]) -> pl.DataFrame | pl.LazyFrame:
    """For lines of which none has a place, or no lines at all."""
    added = data.with_columns(pl.lit(None, pl.Float64).alias(name) for name in names)
    return added if len(data.collect_schema()) else added.clear()


def refuse_lists(source: Source, keys: Sequence[Column]) -> None:
    present = {name_of(key): key for key in keys if has_columns(source, key)}
    dtypes = dtypes_of(source, present) if present else {}
    if lists := [name for name, dtype in dtypes.items() if dtype in (pl.List, pl.Array)]:
        raise CAError(
            f"{first_few(lists)} holds lists, so a line has no one point to take scores from.",
            "`explode` it first, or augment with the other `side`.",
        )
