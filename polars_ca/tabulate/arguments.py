"""Names, expressions and selectors, checked against the data before any of it is read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import polars as pl

from polars_ca.errors import CAError, first_few, unknown_name
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import one_or_many
from polars_ca.tabulate.sources import Source, root_names, selection

Columns: TypeAlias = Column | Iterable[Column]


def resolve(source: Source, argument: str, given: Columns | None) -> tuple[Column, ...]:
    """One entry for each column that `given` stands for: its name, or else an expression."""
    if given is None:
        return ()
    if isinstance(given, pl.Series) and not set(given) <= set(source.names):
        hint = f"pass the name of a column of the data, such as {given.name!r}."
        raise CAError(f"`{argument}` is a Series of values.", hint)
    items = one_or_many(given)
    columns = tuple(column for item in items for column in _expand(source, argument, item))
    names = [name_of(column) for column in columns]
    if repeats := sorted({name for name in names if names.count(name) > 1}):
        raise CAError(
            f"`{argument}` names {first_few(repeats)} twice.",
            "list each column once, and give expressions their own names with `.alias`.",
        )
    return columns


def has_columns(source: Source, *columns: Column) -> bool:
    roots = ([c] if isinstance(c, str) else c.meta.root_names() for c in columns)
    return all(name in source.names for names in roots for name in names)


def resolve_some(source: Source, argument: str, given: Columns | None) -> tuple[Column, ...]:
    columns = resolve(source, argument, given)
    if not columns:
        raise CAError(f"`{argument}` selects no column.", f"choose from {first_few(source.names)}.")
    return columns


def resolve_one(source: Source, argument: str, given: Column | None) -> Column | None:
    if given is None:
        return None
    columns = resolve_some(source, argument, given)
    if len(columns) > 1:
        names = first_few([name_of(column) for column in columns])
        raise CAError(f"`{argument}` must be one column, not {names}.")
    return columns[0]


def dtypes_of(source: Source, wanted: Mapping[str, Column]) -> dict[str, pl.DataType]:
    schema = source.schema_of(root_names(wanted.values(), source.names))
    plain = {name: schema[column] for name, column in wanted.items() if isinstance(column, str)}
    if len(plain) == len(wanted):
        return plain
    return dict(pl.LazyFrame(schema=schema).select(selection(wanted)).collect_schema())


def _expand(source: Source, argument: str, item: object) -> list[Column]:
    if isinstance(item, str):
        if item not in source.names:
            raise unknown_name("column", item, source.names)
        return [item]
    if not isinstance(item, pl.Expr):
        raise CAError(
            f"`{argument}` takes column names or Polars expressions, not {type(item).__name__}."
        )
    empty = pl.LazyFrame(schema=source.schema_of(source.names))
    try:
        outputs = empty.select(item).collect_schema().names()
    except pl.exceptions.ColumnNotFoundError as error:
        quoted = re.search(r'"(.*?)"', str(error))
        absent = [name for name in item.meta.root_names() if name not in source.names]
        missing = absent[0] if absent else quoted[1] if quoted else str(item)
        raise unknown_name("column", missing, source.names) from error
    except pl.exceptions.PolarsError as error:
        reason = str(error).splitlines()[0]
        raise CAError(f"The expression in `{argument}` does not work: {reason}") from error
    if item.meta.is_column_selection():
        return list(outputs)
    if not source.takes_expressions:
        raise CAError(
            f"`{argument}` is a Polars expression, which this kind of data cannot run.",
            "compute the column in the data's own engine first, and pass its name.",
        )
    if len(outputs) != 1:
        raise CAError(
            f"An expression in `{argument}` gives {len(outputs)} columns.",
            "pass a list with one expression for each.",
        )
    return [item.alias(outputs[0])]


def active_variables(
    chosen: tuple[Column, ...], given: Columns, others: list[Column]
) -> tuple[Column, ...]:
    """A selector skips columns that have another job; naming one outright is a mistake."""
    taken = {name_of(column) for column in others}
    twice = [name_of(column) for column in chosen if name_of(column) in taken]
    if twice and not isinstance(given, pl.Expr):
        raise CAError(f"{first_few(twice)} is among `variables` but has another role too.")
    return tuple(column for column in chosen if name_of(column) not in taken)
