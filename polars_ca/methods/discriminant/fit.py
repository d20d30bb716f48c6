"""The result of discriminant (barycentric) correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import polars as pl

from polars_ca.arrays import Indices
from polars_ca.errors import counted
from polars_ca.findings import Finding
from polars_ca.fits.base import Fit
from polars_ca.fits.record_fit import RecordFit
from polars_ca.fits.scoring.records import Place, Placed, RecordScorer
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.fits.table_fit import TableFit
from polars_ca.methods.discriminant import frames, sentences, verdict
from polars_ca.methods.discriminant.ordination import assign, cross_validated, fold_weights
from polars_ca.model.answers import INDEX, Answers, Codebook
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.options import Scaling, check_whole
from polars_ca.results import point_frames
from polars_ca.results.frames import frame
from polars_ca.results.records import record_cloud
from polars_ca.results.sampling import check_effective_n
from polars_ca.results.table_tests import TableTests
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as
from polars_ca.tabulate.categories import recode
from polars_ca.tabulate.sources import Source

if TYPE_CHECKING:
    from polars_ca.methods.discriminant.plots import DiscriminantPlots
    from polars_ca.report.blocks import Outline


@stored_as("DiscriminantCA", "findings ordination table recipe answers codebook membership")
@dataclass(frozen=True, eq=False, repr=False)
class DiscriminantCA(TableFit, RecordFit):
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

    def _placing(self, scaling: Scaling) -> Place:
        def place(source: Source, codebook: Codebook, *_: object) -> Placed:
            new, findings = recode(source, codebook, self._answers)
            return self._placed(new, scaling), findings

        return place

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
        never saw it, nor any record of its `id`.

        >>> survey.ca.discriminant(["drink", "meal"], "region").confusion(folds=5)["n"].sum()
        40.0
        """
        ordination, answers, actual = self._ordination, self._answers, self._membership
        if folds is None:
            predicted, _ = assign(ordination, answers)
            return frames.confusion(ordination, actual, predicted, answers.record_weights)
        check_whole("folds", folds, 2, self._most_folds)
        check_whole("seed", seed, 0)
        held_out = fold_weights(answers, actual, self._units, folds, seed)
        predictions = cross_validated(answers, actual, max(self.n_dims, 1), held_out)
        return frames.confusion(ordination, *predictions)

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> survey.ca.discriminant(["drink", "meal"], "region").describe()["topic"][0]
        'association'
        """
        check_effective_n(effective_n)
        tests, table = self._tests(effective_n, 0), self._collected_table()
        return sentences.describe(tests, table, lambda: self.confusion(self._usual_folds))

    def _doubts(self) -> list[Finding]:
        n_records, n_units = len(self._membership), self._units.n_units
        message = (
            f"The {n_records:,} records come from {counted(n_units, 'id')}. Tests and folds keep "
            "each one's records together, so the sample is only that large."
        )
        return [Finding("repeated_id", message, warns=False)] if n_units < n_records else []

    @property
    def _most_folds(self) -> int:
        units = self._units
        total = round(self._answers.record_weights.sum()) if units.are_records else 0
        return max(total, units.n_units, 2)

    @property
    def _usual_folds(self) -> int:
        return min(5, self._most_folds)

    def _tests(self, effective_n: float | None, seed: int) -> TableTests:
        records = self._answers, self._membership, self._units
        return verdict.tests_for(
            self._ordination, self._collected_table(), *records, effective_n, seed
        )

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        return self._tests(effective_n, seed).verdict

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
