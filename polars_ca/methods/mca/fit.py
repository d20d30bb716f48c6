"""The result of multiple correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.errors import counted
from polars_ca.fits.base import Fit
from polars_ca.fits.record_fit import RecordFit
from polars_ca.fits.scoring.records import Place, Placed
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.methods.mca import frames, sentences
from polars_ca.methods.mca.algebra.imputation import Imputation
from polars_ca.methods.mca.ordination import Survey, record_cloud, resample_records
from polars_ca.methods.mca.verdict import SurveyTests, weight_sampler
from polars_ca.model.answers import Answers, Codebook
from polars_ca.options import Scaling, Sides
from polars_ca.results import bootstrap, inference, point_frames, sampling
from polars_ca.results.bootstrap import Bootstrap
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.results.record_units import category_sizes
from polars_ca.results.summary import sizes
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as
from polars_ca.tabulate.categories import recode
from polars_ca.tabulate.sources import Source

if TYPE_CHECKING:
    from polars_ca.methods.mca.plots import MCAPlots
    from polars_ca.report.blocks import Outline


@stored_as("MCA", "findings ordination survey answers codebook")
@dataclass(frozen=True, eq=False, repr=False)
class MCA(UnconstrainedFit, RecordFit):
    """A multiple correspondence analysis. Its columns are categories and its rows are records.

    `coordinates()` and its kin hold the categories, unless `side` asks for more.
    """

    _survey: Survey
    _answers: Answers
    _codebook: Codebook
    _default_sides: ClassVar[Sides] = "column"

    _stored_records = (*Fit._stored_records, Answers, Codebook, Survey, Imputation)

    @cached_property
    def _with_records(self) -> Ordination:
        cloud = record_cloud(self._ordination, self._survey, self._answers, active=True)
        return replace(self._ordination, rows=cloud)

    def _with_points_of(self, side: Sides) -> Ordination:
        return self._ordination if side == "column" else self._with_records

    @property
    def plot(self) -> MCAPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.mca.plots import MCAPlots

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
        return frames.eigenvalues(self._ordination, self._survey)

    def variables(self) -> pl.DataFrame:
        """One row for each variable: its η² with each dimension or, if numeric, its correlation.

        >>> fit = survey.ca.mca(["drink", "meal"], supplementary="age")
        >>> fit.variables()["measure"].to_list()
        ['eta2', 'eta2', 'correlation']
        """
        return frames.variables(self._ordination, self._survey, self._answers)

    def v_tests(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """One row for each category: a z-score of its records' mean on each dimension.

        Past ±2, a supplementary category is unlikely to lie there by chance. Records that share
        an `id` count as one unit, and weights as in `test()`.

        >>> survey.ca.mca(["drink", "meal"], supplementary="region").v_tests().height
        8
        """
        sampling.check_effective_n(effective_n)

        def scores() -> Matrix:
            return self._ordination.coordinates(self._with_records.rows, "row")

        n = (
            np.array([[effective_n]])
            if effective_n
            else category_sizes(self._answers, self._units, scores)
        )
        return frames.v_tests(self._ordination, self._survey, self._answers, n)

    def _placing(self, scaling: Scaling) -> Place:
        def place(source: Source, codebook: Codebook, _: object, is_fitted: bool | None) -> Placed:
            new, findings = recode(source, codebook, self._answers)
            cloud = self._records_of(new, is_fitted)
            return point_frames.one_side(self._ordination, cloud, "row", scaling), findings

        return place

    def _records_of(self, answers: Answers, is_fitted: bool | None) -> Cloud:
        active = answers.repeats(self._answers) if is_fitted is None else is_fitted
        return record_cloud(self._ordination, self._survey, answers, active=active)

    def bootstrap(
        self, n: int = 999, seed: int = 0, *, effective_n: float | None = None
    ) -> Bootstrap:
        """Refit `n` samples of the records, or of whole `id`s, for ellipses around the categories.

        >>> survey.ca.mca(["drink", "meal"]).bootstrap(49).ellipses().height
        6
        """
        ordination = self._ordination
        inference.require_principal_axes("`bootstrap()`", ordination)
        bootstrap.check_replicates(ordination, n, seed)
        sampling.check_effective_n(effective_n)
        draw = weight_sampler(self._answers, self._units, effective_n, seed)
        return Bootstrap({0: resample_records(ordination, self._answers, self._survey, n, draw)})

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.mca(["drink", "meal"]).describe()["topic"][0]
        'association'
        """
        sampling.check_effective_n(effective_n)
        tests = SurveyTests(self._answers, self._units, effective_n, 0)
        outliers = [(f.kind, f.message) for f in self._findings if f.kind == "outlier" and f.warns]
        reading = sentences.describe(self._ordination, self._survey, tests)
        return pl.concat([reading, pl.DataFrame(outliers, reading.schema, orient="row")])

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return SurveyTests(self._answers, self._units, effective_n, seed).verdict

    def _outline(self) -> Outline:
        from polars_ca.methods.mca.outline import outline

        return outline(self)

    def _headline(self) -> list[str]:
        answers, fit = self._answers, self._ordination
        return [
            f"MCA ({self._survey.method}) of {counted(answers.keys.height, 'record')} × "
            f"{answers.n_active} variables with {np.sum(answers.categories.active):,} categories",
            f"total inertia {fit.total_inertia[0]:.4g}, {counted(self.n_dims, 'dimension')} kept",
        ]
