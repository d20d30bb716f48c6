"""The result of factor analysis of mixed data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import polars as pl

from polars_ca.errors import CAError, counted
from polars_ca.fits.base import Fit
from polars_ca.fits.record_fit import RecordFit
from polars_ca.fits.scoring.records import Place, Placed
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.methods.famd import frames, inputs, sentences
from polars_ca.methods.famd.algebra import Numbers
from polars_ca.methods.famd.ordination import MixedOrdination, record_cloud
from polars_ca.methods.famd.verdict import verdict
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.recipe import Column
from polars_ca.options import Scaling, Side, Sides
from polars_ca.results import point_frames, sampling
from polars_ca.results.clusters import Space
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Ordination
from polars_ca.results.record_units import category_sizes
from polars_ca.results.summary import sizes
from polars_ca.results.variables import v_tests_frame, variables_frame
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as
from polars_ca.tabulate.sources import Source

if TYPE_CHECKING:
    from polars_ca.methods.famd.plots import FAMDPlots
    from polars_ca.report.blocks import Outline


@stored_as("FAMD", "findings ordination answers numbers codebook number_columns members")
@dataclass(frozen=True, eq=False, repr=False)
class FAMD(UnconstrainedFit, RecordFit):
    """A factor analysis of mixed data. Its rows are records and its columns are categories.

    A category lies at the mean of its records, and `correlations()` holds the numbers.
    `coordinates()` and its kin hold the categories, unless `side` asks for more.
    """

    _ordination: MixedOrdination
    _answers: Answers
    _numbers: Numbers
    _codebook: Codebook
    _number_columns: tuple[Column, ...]
    _members: pl.DataFrame | None
    """Each active `variable` with its `group`, if groups were given."""
    _default_sides: ClassVar[Sides] = "column"

    _stored_records = (*Fit._stored_records, Answers, Codebook, Numbers, MixedOrdination)

    @cached_property
    def _with_records(self) -> Ordination:
        cloud = record_cloud(self._ordination, self._answers, self._numbers, active=True)
        return replace(self._ordination, rows=cloud)

    def _with_points_of(self, side: Sides) -> Ordination:
        return self._ordination if side == "column" else self._with_records

    def _cluster_space(self, side: Side, n_dims: int | None) -> Space:
        self._require_points(side)
        return super()._cluster_space(side, n_dims)

    def _require_points(self, side: Side) -> None:
        if side == "column" and not self._codebook.variables:
            hint = "`correlations()` shows which numbers go together."
            raise CAError("This fit has no active categories to compare.", hint)

    def neighbors(self, side: Side = "row", k: int = 5, n_dims: int | None = None) -> pl.DataFrame:
        """Each record's, or category's, `k` nearest on the map of the first `n_dims` dimensions.

        >>> survey.ca.famd(["drink", "meal", "age"]).neighbors("column", k=1).height
        6
        """
        self._require_points(side)
        return super().neighbors(side, k, n_dims)

    @property
    def plot(self) -> FAMDPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.famd.plots import FAMDPlots

        return FAMDPlots(self)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: `n_rows` records, `n_cols` active categories, and the inertia.

        >>> survey.ca.famd(["drink", "meal", "age"]).summary().select("n_cols", "method").row(0)
        (6, 'famd')
        """
        own = {
            "n_rows": [self._answers.keys.height],
            "n_variables": [len(self._codebook.variables) + len(self._number_columns)],
            "method": pl.Series(["famd" if self._members is None else "mfa"]),
        }
        return frame(sizes(self._ordination) | own)

    def correlations(self) -> pl.DataFrame:
        """One row for each numeric variable, supplementary or not: its correlation with each axis.

        >>> survey.ca.famd(["drink", "meal", "age"], n_dims=2).correlations().columns
        ['variable', 'dim_1', 'dim_2']
        """
        return frames.correlations(self._ordination, self._numbers)

    def variables(self) -> pl.DataFrame:
        """One row for each variable: its η² with each dimension or, if numeric, its correlation.

        >>> survey.ca.famd(["drink", "age"], supplementary="region").variables()["variable"][1]
        'region'
        """
        fit, numbers = self._ordination, self._numbers
        return variables_frame(
            self._answers,
            fit.columns.mass,
            fit.category_means,
            numbers.names,
            fit.correlations,
            numbers.supplementary,
        )

    def groups(self) -> pl.DataFrame:
        """One row for each group: its `weight`, and its share of the inertia and of each axis.

        Without `groups`, each active variable is a group of its own.

        >>> groups = {"habits": ["drink", "meal"], "person": ["age", "region"]}
        >>> round(survey.ca.famd(pl.all(), groups=groups).groups()["dim_1"].sum(), 9)
        1.0
        """
        return frames.groups(self._ordination, self._answers, self._numbers, self._members)

    def contributions(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each category, then each number: its share of each dimension's inertia.

        A number has no `label` or `mass`.

        >>> round(survey.ca.famd(["drink", "meal", "age"]).contributions()["dim_1"].sum(), 9)
        1.0
        """
        points, shares = super().contributions(side=side), self._ordination.number_contributions
        return points if side == "row" else frames.with_numbers(points, self._numbers, shares)

    def cos2(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each category, then each number: how much of it each dimension shows.

        >>> survey.ca.famd(["drink", "meal", "age"]).cos2()["variable"][-1]
        'age'
        """
        points, squares = super().cos2(side=side), self._ordination.correlations**2
        return points if side == "row" else frames.with_numbers(points, self._numbers, squares)

    def v_tests(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """One row for each category: a z-score of its records' mean on each dimension.

        Past ±2, a supplementary category is unlikely to lie there by chance.

        >>> survey.ca.famd(["drink", "age"], supplementary="region").v_tests().height
        5
        """
        sampling.check_effective_n(effective_n)
        fit, answers = self._ordination, self._answers
        n = effective_n or category_sizes(
            answers, self._units, lambda: fit.coordinates(self._with_points_of("row").rows, "row")
        )
        return v_tests_frame(fit, fit.columns.mass, fit.category_means, n)

    def _placing(self, scaling: Scaling) -> Place:
        def place(
            source: Source, codebook: Codebook, columns: tuple[Column, ...], is_fitted: bool | None
        ) -> Placed:
            answers, numbers, findings = inputs.read_new(
                source, codebook, columns, self._answers, self._numbers
            )
            active = self._are_fitted(answers, numbers) if is_fitted is None else is_fitted
            cloud = record_cloud(self._ordination, answers, numbers, active=active)
            return point_frames.one_side(self._ordination, cloud, "row", scaling), findings

        return place

    def _numeric_inputs(self) -> tuple[Column, ...]:
        return self._number_columns

    def _are_fitted(self, answers: Answers, numbers: Numbers) -> bool:
        own = self._numbers.active.values
        return answers.repeats(self._answers) and np.array_equal(
            numbers.values, own, equal_nan=True
        )

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.famd(["drink", "meal", "age"]).describe()["topic"][0]
        'association'
        """
        sampling.check_effective_n(effective_n)
        groups = None if self._members is None else self.groups()
        return sentences.describe(
            self._verdict(effective_n, 0), self._ordination, self._numbers, groups
        )

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return verdict(self._answers, self._numbers, self._units, effective_n, seed)

    def _made_from(self) -> set[str]:
        return set(self.variables().filter(supplementary=False)["variable"])

    def _outline(self) -> Outline:
        from polars_ca.methods.famd.outline import outline

        return outline(self)

    def _headline(self) -> list[str]:
        members, fit = self._members, self._ordination
        grouped = "" if members is None else f" in {counted(members['group'].n_unique(), 'group')}"
        return [
            f"{'MFA' if grouped else 'FAMD'} of {counted(self._answers.keys.height, 'record')} × "
            f"{len(self._number_columns):,} numeric and {len(self._codebook.variables):,} "
            f"categorical variables{grouped}",
            f"total inertia {fit.total_inertia[0]:.4g}, {counted(self.n_dims, 'dimension')} kept",
        ]
