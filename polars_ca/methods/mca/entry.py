"""Multiple correspondence analysis: arguments to a fit."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from polars_ca.errors import CAError
from polars_ca.findings import announce
from polars_ca.methods.mca.algebra import MCAMethod, MCANulls
from polars_ca.methods.mca.assembly import analysed
from polars_ca.methods.mca.fit import MCA
from polars_ca.methods.mca.inputs import expecting_gaps, with_gaps
from polars_ca.methods.mca.ordination import fit_survey
from polars_ca.model.answers import Codebook
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import Nulls, Outliers, check_n_dims, check_option
from polars_ca.tabulate.arguments import (
    Columns,
    active_variables,
    dtypes_of,
    resolve,
    resolve_one,
    resolve_some,
)
from polars_ca.tabulate.categories import categorize
from polars_ca.tabulate.records import read_records
from polars_ca.tabulate.sources import source_of, with_factors


def mca(
    data: Any,
    variables: Columns,
    *,
    weight: Column | None = None,
    id: Columns | None = None,
    method: MCAMethod = "indicator",
    n_dims: int | None = 5,
    nulls: MCANulls = "label",
    supplementary: Columns = (),
    exclude: Mapping[str, Any] | None = None,
    pool_rare: float | None = None,
    outliers: Outliers = "warn",
) -> MCA:
    """Multiple correspondence analysis of records with several categorical variables.

    Parameters
    ----------
    variables
        Names, expressions or a selector. Every distinct value is a category, numbers too.
    weight
        Each record's sampling weight. With no `id`, whole numbers stand for that many records.
    id
        The unit that was sampled, and the key of `rows()`; by default each record's `index`.
    method
        `indicator`, `burt`, `adjusted` (Greenacre), or `joint`, which is fitted in `n_dims`.
    nulls
        A missing answer is the category `(missing)`, drops its record, or is refused.
        `impute` fills it from the record's other answers, by regularised iterative MCA.
    supplementary
        Variables that move nothing: numeric ones are correlated with the axes, others placed.
    exclude
        Levels to leave out by subset MCA, such as `{"q1": ["don't know"]}`.
    pool_rare
        Pool each variable's levels that hold less than this share of the records, as `(rare)`.
    outliers
        `"supplementary"` sets aside the few records, and their rare levels, that take an axis for
        themselves, and refits until none is left, or a tenth of the weight is gone.

    Examples
    --------
    >>> fit = polars_ca.mca(survey, ["drink", "meal"], method="adjusted")
    >>> fit.columns().select("variable", "label").row(0)
    ('drink', 'coffee')
    """
    check_n_dims(n_dims)
    check_option("outliers", outliers, Outliers)
    check_option("method", method, MCAMethod)
    check_option("nulls", nulls, MCANulls)
    impute = nulls == "impute"
    reading: Nulls = "label" if nulls == "impute" else nulls
    source = source_of(data)
    weights, ids = resolve_one(source, "weight", weight), resolve(source, "id", id)
    source = with_factors(source, but=[*ids, weights])
    extra = resolve(source, "supplementary", supplementary)
    others = [*extra, *ids, *([] if weights is None else [weights])]
    active = active_variables(resolve_some(source, "variables", variables), variables, others)
    if len(active) < 2:
        raise CAError("MCA needs at least two variables.", "`fit` crosses a row with a column.")
    dtypes = dtypes_of(source, {name_of(column): column for column in extra}) if extra else {}
    numeric = [column for column in extra if dtypes[name_of(column)].is_numeric()]
    placed = [column for column in extra if not dtypes[name_of(column)].is_numeric()]
    read = read_records(
        source,
        [*active, *placed],
        weight=weights,
        id=ids,
        extras=numeric,
        nulls=reading,
        n_checked=len(active),
    )
    announce(read.findings)
    read = with_gaps(read, len(active)) if impute else read
    answers, levels, changes = categorize(read, len(active), exclude, pool_rare)
    announce(changes)
    codebook = Codebook(
        active, weights, ids, reading, expecting_gaps(levels, answers) if impute else levels
    )
    solve = partial(fit_survey, method=method, n_dims=n_dims, impute=impute)
    return analysed(answers, read.extras, codebook, [*read.findings, *changes], solve, outliers)
