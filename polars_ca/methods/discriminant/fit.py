"""The result of discriminant (barycentric) correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import polars as pl

from polars_ca.arrays import Indices
from polars_ca.errors import counted
from polars_ca.fits.base import Fit
from polars_ca.fits.scoring.records import Placed, RecordScorer
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.fits.table_fit import TableFit
from polars_ca.methods.discriminant import frames, sentences
from polars_ca.methods.discriminant.ordination import assign, cross_validated
from polars_ca.model.answers import INDEX, Answers, Codebook
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.options import RowSide, Scaling, check_option, check_whole
from polars_ca.results import point_frames
from polars_ca.results.frames import frame
from polars_ca.results.records import record_cloud
from polars_ca.stored import stored_as
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.categories import recode
from polars_ca.tabulate.sources import Source

if TYPE_CHECKING:
    from polars_ca.methods.discriminant.plots import DiscriminantPlots
    from polars_ca.report.blocks import Outline


@stored_as("DiscriminantCA", "findings ordination table recipe answers codebook membership")
@dataclass(frozen=True, eq=False, repr=False)
class DiscriminantCA(TableFit):
    """The CA of groups × categories. Its rows are the groups; `records()` places each record."""

    _answers: Answers
    _codebook: Codebook
    _membership: Indices

    _stored_records = (*Fit._stored_records, Table, Recipe, Answers, Codebook)

    @property
    def plot(self) -> DiscriminantPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.discriminant.plots import DiscriminantPlots

        return DiscriminantPlots(self)

    def records(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """One row for each fitted record, in input order: its key, its group and its place.

        >>> survey.ca.discriminant(["drink", "meal"], "region").records().columns[:2]
        ['index', 'region']
        """
        group = frames.group_key(self._ordination, self._membership)
        keys = self._answers.keys
        group = group.alias(f"{group.name}_key") if group.name in keys.columns else group
        return self._placed(replace(self._answers, keys=keys.hstack([group])), scaling)

    @typed_by_input
    def transform(
        self,
        data: Any,
        side: RowSide = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
    ) -> object:
        """Place new records among the groups. Answers that the fit never saw are left out.

        A LazyFrame gives a LazyFrame. The columns of `by` lead the result.

        >>> survey.ca.discriminant(["drink", "meal"], "region").transform(survey.head(3)).height
        3
        """
        return self._scorer(side, scaling).transform(data, by)

    @typed_by_input
    def augment(
        self,
        data: Any,
        side: RowSide = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
        prefix: str = "",
    ) -> object:
        """`data`, every line and column in order, with the scores of `transform` beside it.

        >>> survey.ca.discriminant(["drink", "meal"], "region").augment(survey).columns[3:5]
        ['age', 'dim_1']
        """
        return self._scorer(side, scaling).augment(data, by, prefix)

    def _scorer(self, side: RowSide, scaling: Scaling) -> RecordScorer:
        check_option("side", side, RowSide)
        check_option("scaling", scaling, Scaling)

        def place(source: Source, codebook: Codebook, *_: object) -> Placed:
            new, findings = recode(source, codebook, self._answers)
            return self._placed(new, scaling), findings

        return RecordScorer(self._codebook, self._answers.keys, place)

    @typed_by_input
    def predict(self, data: Any) -> object:
        """One row for each record, in input order: the nearest group, and the `distance` to it.

        >>> survey.ca.discriminant(["drink", "meal"], "region").predict(survey).columns
        ['predicted', 'distance']
        """

        def place(source: Source, codebook: Codebook, *_: object) -> Placed:
            new, findings = recode(source, codebook, self._answers)
            nearest, distance = assign(self._ordination, new)
            columns = {
                "predicted": frames.group_key(self._ordination, nearest),
                "distance": distance,
            }
            return frame(columns, new.keys.get_columns()), findings

        plain = replace(self._codebook, weight=None, id=())
        scorer = RecordScorer(plain, pl.DataFrame(schema={INDEX: pl.Int64}), place)
        return scorer.transform(data).drop(INDEX)

    def confusion(self, folds: int | None = None, seed: int = 0) -> pl.DataFrame:
        """One row for each `actual` and `predicted` group, with the records' weight `n`.

        On the fitted data this flatters. With `folds`, each record is predicted by a fit that
        never saw it.

        >>> survey.ca.discriminant(["drink", "meal"], "region").confusion(folds=5)["n"].sum()
        40.0
        """
        ordination, answers, actual = self._ordination, self._answers, self._membership
        if folds is None:
            predicted, _ = assign(ordination, answers)
        else:
            check_whole("folds", folds, 2, len(actual))
            check_whole("seed", seed, 0)
            predicted = cross_validated(answers, actual, max(self.n_dims, 1), folds, seed)
        return frames.confusion(ordination, actual, predicted, answers.record_weights)

    def describe(self) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.discriminant(["drink", "meal"], "region").describe()["topic"][0]
        'association'
        """
        folds = min(5, len(self._membership))
        return sentences.describe(
            self._ordination, self._collected_table(), self._answers, self.confusion(folds)
        )

    def _placed(self, answers: Answers, scaling: Scaling) -> pl.DataFrame:
        ordination, n = self._ordination, float(self._answers.record_weights.sum())
        cloud = record_cloud(ordination, answers, n, None, active=False)
        return point_frames.one_side(ordination, cloud, "row", scaling)

    def _outline(self) -> Outline:
        from polars_ca.methods.discriminant.outline import outline

        return outline(self)

    def _headline(self) -> list[str]:
        ordination, answers = self._ordination, self._answers
        groups, inertia = ordination.rows.points, ordination.total_inertia[0]
        return [
            f"Discriminant CA of {len(groups):,} {groups.variable!r} groups by "
            f"{counted(answers.n_active, 'variable')}, from {answers.keys.height:,} records",
            f"total inertia {inertia:.4g}, {counted(self.n_dims, 'dimension')} kept",
        ]
