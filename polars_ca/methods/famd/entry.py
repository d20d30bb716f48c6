"""Factor analysis of mixed data: arguments to a fit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from polars_ca.errors import CAError
from polars_ca.findings import announce
from polars_ca.methods.famd import inputs
from polars_ca.methods.famd.fit import FAMD
from polars_ca.methods.famd.ordination import ordinate_mixed
from polars_ca.model.answers import Codebook
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import check_n_dims
from polars_ca.tabulate.arguments import (
    Columns,
    active_variables,
    dtypes_of,
    resolve,
    resolve_one,
    resolve_some,
)
from polars_ca.tabulate.records import read_records
from polars_ca.tabulate.sources import source_of, with_factors


def famd(
    data: Any,
    variables: Columns,
    *,
    groups: Mapping[str, Columns] | None = None,
    weight: Column | None = None,
    id: Columns | None = None,
    supplementary: Columns = (),
    n_dims: int | None = 5,
) -> FAMD:
    """Factor analysis of mixed data: one map of records that hold numbers and categories.

    Parameters
    ----------
    variables
        Names, expressions or a selector. A numeric column is standardized, so cast codes to
        String; any other holds categories. A null is the category `(missing)`, or the mean.
    groups
        A name for each set of variables, such as `{"taste": ["sweet", "sour"], …}`. No group can
        then outweigh another on the first axis: this is multiple factor analysis.
    weight
        Each record's sampling weight. With no `id`, whole numbers stand for that many records.
    id
        The unit that was sampled, and the key of `rows()`; by default each record's `index`.
    supplementary
        Variables that are placed or correlated with the axes, but move nothing.

    Examples
    --------
    >>> fit = polars_ca.famd(survey, ["drink", "meal", "age"])
    >>> fit.variables()["measure"].to_list()
    ['eta2', 'eta2', 'correlation']
    """
    check_n_dims(n_dims)
    source = source_of(data)
    weights, ids = resolve_one(source, "weight", weight), resolve(source, "id", id)
    source = with_factors(source, but=[*ids, weights])
    extra = resolve(source, "supplementary", supplementary)
    others = [*extra, *ids, *([] if weights is None else [weights])]
    active = active_variables(resolve_some(source, "variables", variables), variables, others)
    if len(active) < 2:
        raise CAError("FAMD needs at least two variables.", "name more in `variables`.")
    members = inputs.group_of_each(source, groups, active)
    dtypes = dtypes_of(source, {name_of(column): column for column in (*active, *extra)})

    def among(columns: tuple[Column, ...], *, numeric: bool) -> tuple[Column, ...]:
        return tuple(c for c in columns if dtypes[name_of(c)].is_numeric() == numeric)

    categorical, numeric = among(active, numeric=False), among(active, numeric=True)
    records = read_records(
        source,
        among(active + extra, numeric=False),
        weight=weights,
        id=ids,
        extras=among(active + extra, numeric=True),
        n_checked=len(categorical),
    )
    announce(records.findings)
    answers, levels, changes = inputs.answers_of(records, len(categorical))
    numbers, gaps = inputs.numbers_of(records, len(numeric))
    announce([*changes, *gaps])
    return FAMD(
        (*records.findings, *changes, *gaps),
        ordinate_mixed(answers, numbers, members, n_dims),
        answers,
        numbers,
        Codebook(categorical, weights, ids, "label", levels),
        numeric,
        members,
    )
