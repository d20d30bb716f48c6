"""Columns of any type, read once as numbers and categories."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TypeVar

import numpy as np
import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.findings import warn
from polars_ca.model.labels import labels_of
from polars_ca.model.recipe import Column, name_of
from polars_ca.model.variables import Category, Number, Variable
from polars_ca.tabulate.arguments import Columns, active_variables, dtypes_of, resolve_some
from polars_ca.tabulate.records import narrow, read_records
from polars_ca.tabulate.sources import Source, with_factors

Item = TypeVar("Item")
_FEW_LEVELS = 20


def read_variables(
    source: Source,
    given: Columns | None,
    others: Sequence[Column],
    *,
    label_nulls: bool,
    skipped: Collection[str] = (),
) -> tuple[list[Variable], list[pl.Series]]:
    """The `given` variables, and the `others` as they are.

    By default they are all the columns that have no other role, are not `skipped`, and can
    describe a record. A null category is the level `(missing)`, or else a gap.
    """
    source = with_factors(source, but=others)
    chosen = _chosen(source, given, others, skipped)
    dtypes = dtypes_of(source, {name_of(column): column for column in chosen})
    numeric = [column for column in chosen if dtypes[name_of(column)].is_numeric()]
    categorical = [column for column in chosen if not dtypes[name_of(column)].is_numeric()]
    read = read_records(source, categorical, extras=[*numeric, *others], strict=False)
    if read.keys.is_empty():
        raise CAError("The data holds no records.", "check the filters that came before.")
    found: dict[str, Variable] = {
        values.name: Number(values.name, values.cast(pl.Float64).to_numpy())
        for values in read.extras[: len(numeric)]
    }
    for levels, codes in zip(read.levels, read.codes, strict=True):
        is_level = np.ones(len(levels), bool) if label_nulls else levels.is_not_null().to_numpy()
        size = int(is_level.sum())
        code = narrow(np.where(is_level, np.cumsum(is_level) - 1, size), size)
        labels = labels_of(levels.filter(is_level).to_frame(), np.zeros(size, int))
        found[levels.name] = Category(levels.name, code.take(codes), labels)
    variables = [found[name_of(column)] for column in chosen]
    if given is None:
        variables = _without_identifiers(variables)
    return _some(variables), read.extras[len(numeric) :]


def _chosen(
    source: Source, given: Columns | None, others: Sequence[Column], skipped: Collection[str]
) -> list[Column]:
    if given is not None:
        named = resolve_some(source, "variables", given)
        return _some(list(active_variables(named, given, list(others))))
    taken = {*skipped, *map(name_of, others)}
    free = [name for name in source.names if name not in taken]
    dtypes = dtypes_of(source, {name: name for name in _some(free)})
    if several := [name for name in free if dtypes[name] in (pl.List, pl.Array, pl.Object)]:
        warn(
            f"Left out {first_few(several)}, which holds no single value for each line. Make a "
            "yes-or-no column for each item, or name the `variables`."
        )
    return _some([name for name in free if name not in several])


def _without_identifiers(variables: list[Variable]) -> list[Variable]:
    def hardly_repeats(variable: Category) -> bool:
        n_levels, n = len(variable.labels), len(variable.values)
        return n_levels == n > 2 or n_levels > max(n / 2, _FEW_LEVELS)

    names = [v.name for v in variables if isinstance(v, Category) and hardly_repeats(v)]
    if names:
        warn(
            f"Left out {first_few(names)}, whose values hardly repeat, like an ID or a "
            "timestamp. To choose the columns yourself, name the `variables`."
        )
    return [variable for variable in variables if variable.name not in names]


def _some(variables: list[Item]) -> list[Item]:
    if not variables:
        hint = "give the data a column of numbers or categories that has no other role."
        raise CAError("No column is left to serve as a variable.", hint)
    return variables
