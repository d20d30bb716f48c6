"""Multiple correspondence analysis: the entry point and its result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import polars as pl

from polars_ca.api.fitting import check_n_dims
from polars_ca.api.transforming import as_lazy_as
from polars_ca.api.unconstrained import UnconstrainedFit
from polars_ca.arrays import Counts
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import announce
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import MCAMethod, Nulls, RowSide, Scaling, Side, Sides, check_option
from polars_ca.results import (
    bootstrap,
    inference,
    multiple,
    point_frames,
    reading,
    records,
    sampling,
)
from polars_ca.results.bootstrap import Bootstrap
from polars_ca.results.frames import frame
from polars_ca.results.multiple import Survey
from polars_ca.results.ordination import Ordination
from polars_ca.results.summary import sizes
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve, resolve_one, resolve_some
from polars_ca.tabulate.categories import categorize, recode
from polars_ca.tabulate.records import read_records
from polars_ca.tabulate.sources import source_of

if TYPE_CHECKING:
    from polars_ca.api.plots import MCAPlots


@dataclass(frozen=True, eq=False, repr=False)
class MCA(UnconstrainedFit):
    """A multiple correspondence analysis. Its columns are categories and its rows are records.

    `coordinates()` and its kin hold the categories, unless `side` asks for more.
    """

    _survey: Survey
    _answers: Answers
    _codebook: Codebook
    _default_sides: ClassVar[Sides] = "column"

    @cached_property
    def _with_records(self) -> Ordination:
        fit, spread = self._ordination, self._survey.record_spread
        cloud = records.record_cloud(fit, self._answers, fit.n[0], spread, active=True)
        return replace(fit, rows=cloud)

    def _holding(self, side: Sides) -> Ordination:
        return self._ordination if side == "column" else self._with_records

    def _space(self, side: Side) -> Counts:
        return records.indicator_space(self._ordination, self._answers, side)

    @property
    def plot(self) -> MCAPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.api.plots import MCAPlots

        return MCAPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: `n_rows` records, `n_cols` active categories, and the inertia.

        >>> survey.ca.mca(["drink", "meal"]).summary().row(0)
        (40.0, 40, 6, 4, 2.0, 2, 'indicator')
        """
        own = {
            "n_rows": [self._answers.keys.height],
            "n_variables": [self._answers.n_active],
            "method": pl.Series([self._survey.method]),
        }
        return frame(sizes(self._ordination) | own)

    def eigenvalues(self) -> pl.DataFrame:
        """One row for each dimension. Raw shares understate it: read `greenacre_share`.

        >>> survey.ca.mca(["drink", "meal"]).eigenvalues().columns[-2:]
        ['benzecri_share', 'greenacre_share']
        """
        return multiple.eigenvalues(self._ordination, self._survey)

    def variables(self) -> pl.DataFrame:
        """One row for each variable: its η² with each dimension or, if numeric, its correlation.

        >>> fit = survey.ca.mca(["drink", "meal"], supplementary="age")
        >>> fit.variables()["measure"].to_list()
        ['eta2', 'eta2', 'correlation']
        """
        return multiple.variables(self._ordination, self._survey, self._answers)

    def v_tests(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """One row for each category: a z-score of its records' mean on each dimension.

        Past ±2, a supplementary category is unlikely to lie there by chance.

        >>> survey.ca.mca(["drink", "meal"], supplementary="region").v_tests().height
        8
        """
        sampling.check_effective_n(effective_n)
        n = effective_n or self._answers.sample_size
        return multiple.v_tests(self._ordination, self._survey, self._answers, n)

    def transform(self, data: Any, side: RowSide = "row", scaling: Scaling = "principal") -> Any:
        """Place new records, as `rows()` does. Answers that the fit never saw are left out.

        >>> survey.ca.mca(["drink", "meal"]).transform(survey.head(3)).height
        3
        """
        check_option("side", side, RowSide)
        check_option("scaling", scaling, Scaling)
        new, findings = recode(source_of(data), self._codebook, self._answers)
        announce(findings)
        fit, active = self._ordination, records.same_records(new, self._answers)
        cloud = records.record_cloud(fit, new, fit.n[0], self._survey.record_spread, active=active)
        placed = point_frames.one_side(fit, cloud, "row", scaling)
        return as_lazy_as(data, placed)

    def bootstrap(self, n: int = 999, seed: int = 0) -> Bootstrap:
        """Refit `n` samples of the records, for ellipses around the categories.

        >>> survey.ca.mca(["drink", "meal"]).bootstrap(49).ellipses().height
        6
        """
        fit = self._ordination
        inference.require_principal_axes("`bootstrap()`", fit)
        bootstrap.check_replicates(fit, n, seed)
        return Bootstrap(
            {0: bootstrap.of_records(fit, self._answers, self._survey.method, n, seed)}
        )

    def describe(self) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.mca(["drink", "meal"]).describe()["topic"][0]
        'association'
        """
        return reading.of_survey(self._ordination, self._survey, self._answers)

    def _headline(self) -> list[str]:
        answers, fit = self._answers, self._ordination
        return [
            f"MCA ({self._survey.method}) of {counted(answers.keys.height, 'record')} × "
            f"{answers.n_active} variables with {np.sum(answers.categories.active):,} categories",
            f"total inertia {fit.total_inertia[0]:.4g}, {counted(self.n_dims, 'dimension')} kept",
        ]


def mca(
    data: Any,
    variables: Columns,
    *,
    weight: Column | None = None,
    id: Columns | None = None,
    method: MCAMethod = "indicator",
    n_dims: int | None = 5,
    nulls: Nulls = "label",
    supplementary: Columns = (),
    exclude: Mapping[str, Any] | None = None,
    pool_rare: float | None = None,
) -> MCA:
    """Multiple correspondence analysis of records with several categorical variables.

    Parameters
    ----------
    variables
        Names, expressions or a selector. Every distinct value is a category, numbers too.
    weight
        A non-negative weight for each record.
    id
        The key of `rows()`; by default each record's `index` in the input.
    method
        `indicator`, `burt`, `adjusted` (Greenacre), or `joint`, which is fitted in `n_dims`.
    nulls
        A missing answer is the category `(missing)`, drops its record, or is refused.
    supplementary
        Variables that move nothing: numeric ones are correlated with the axes, others placed.
    exclude
        Levels to leave out by subset MCA, such as `{"q1": ["don't know"]}`.
    pool_rare
        Pool each variable's levels that hold less than this share of the records, as `(rare)`.

    Examples
    --------
    >>> fit = polars_ca.mca(survey, ["drink", "meal"], method="adjusted")
    >>> fit.columns().select("variable", "label").row(0)
    ('drink', 'coffee')
    """
    check_n_dims(n_dims)
    check_option("method", method, MCAMethod)
    check_option("nulls", nulls, Nulls)
    source = source_of(data)
    weights, ids = resolve_one(source, "weight", weight), resolve(source, "id", id)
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
        nulls=nulls,
        n_checked=len(active),
    )
    announce(read.findings)
    answers, levels, changes = categorize(read, len(active), exclude, pool_rare)
    ordination, survey, suspect = multiple.fit_survey(answers, read.extras, method, n_dims)
    announce([*changes, *suspect])
    codebook = Codebook(active, weights, ids, nulls, levels)
    return MCA((*read.findings, *changes, *suspect), ordination, survey, answers, codebook)


def active_variables(
    chosen: tuple[Column, ...], given: Columns, others: list[Column]
) -> tuple[Column, ...]:
    """A selector skips columns that have another job; naming one outright is a mistake."""
    taken = {name_of(column) for column in others}
    twice = [name_of(column) for column in chosen if name_of(column) in taken]
    if twice and not isinstance(given, pl.Expr):
        raise CAError(f"{first_few(twice)} is among `variables` but has another role too.")
    return tuple(column for column in chosen if name_of(column) not in taken)
