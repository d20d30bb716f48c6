"""An MCA that set outlying records aside, and shows them and their levels as supplementary."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Mask
from polars_ca.core.answers import category_sums
from polars_ca.core.scalings import divided_or_zero
from polars_ca.fits.scoring.records import RecordScorer
from polars_ca.methods.mca.fit import MCA
from polars_ca.methods.mca.ordination import record_cloud
from polars_ca.methods.mca.outliers import Trimmed
from polars_ca.model.answers import Answers
from polars_ca.model.keys import positions
from polars_ca.model.points import ACTIVE, SUPPLEMENTARY, Points
from polars_ca.options import RowSide, Scaling, Sides
from polars_ca.results import point_frames
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.stored import stored_as


@stored_as("TrimmedMCA", "findings ordination survey answers codebook everyone moved")
@dataclass(frozen=True, eq=False, repr=False)
class TrimmedMCA(MCA):
    """The MCA of the records that stayed: its tests and samples are theirs."""

    _everyone: Answers
    """In all the categories, the lost ones too."""
    _moved: Mask

    def columns(self, scaling: Scaling = "principal") -> pl.DataFrame:
        """As `MCA.columns`. The categories that only outlying records hold come last."""
        whole = self._with_points_of("column")
        return point_frames.one_side(whole, whole.columns.shown, "column", scaling)

    @cached_property
    def _recoded(self) -> Answers:
        return Trimmed(self._everyone, self._moved).recoded()

    @cached_property
    def _with_outliers(self) -> Ordination:
        records = self._records_of(self._recoded, True)
        return replace(self._ordination, rows=records, columns=self._with_lost_levels(records))

    def _with_points_of(self, side: Sides) -> Ordination:
        return self._with_outliers

    def _scorer(self, side: RowSide, scaling: Scaling) -> RecordScorer:
        return replace(super()._scorer(side, scaling), fitted_keys=self._everyone.keys)

    def _records_of(self, answers: Answers, is_fitted: bool | None) -> Cloud:
        cloud = record_cloud(self._ordination, self._survey, answers, active=False)
        if not (answers.repeats(self._recoded) if is_fitted is None else is_fitted):
            return cloud
        # Records that answer alike were moved together, so a batch needs no keys to tell.
        moved = pl.DataFrame(self._recoded.active_codes[0][:, self._moved].T, orient="row").unique()
        stayed = positions(pl.DataFrame(answers.active_codes[0].T, orient="row"), moved) < 0
        role = np.where(stayed, ACTIVE, SUPPLEMENTARY).astype(np.int8)
        return replace(cloud, points=replace(cloud.points, role=role))

    def _with_lost_levels(self, records: Cloud) -> Cloud:
        """Each at the mean of its records, as the levels of a supplementary variable are."""
        everyone, fitted = self._everyone, self._ordination.columns
        lost = ~Trimmed(everyone, self._moved).kept_levels & everyone.categories.shown
        if not lost.any():
            return fitted
        mass = records.mass * np.isfinite(records.squared_distance)
        principal = np.nan_to_num(records.standard) * self._survey.record_spread.values
        share, placed, *sums = (
            category_sums(everyone.codes, everyone.sizes, terms)[lost]
            for terms in (records.mass, mass, *(mass * principal.T))
        )
        means = np.reshape(sums, (-1, len(share))).T / np.where(placed > 0, placed, np.nan)[:, None]
        power = 2 if self._survey.method == "indicator" else 1
        keys = pl.concat([fitted.points.keys, everyone.categories.keys.filter(lost)])
        role = np.append(fitted.points.role, np.full(len(share), SUPPLEMENTARY, np.int8))
        return Cloud(
            replace(Points.of(keys, are_categories=True), role=role),
            np.append(fitted.mass, share / everyone.n_active),
            np.vstack(
                [fitted.standard, divided_or_zero(means, self._ordination.kept_values**power)]
            ),
            np.append(fitted.squared_distance, np.full(len(share), np.nan)),
        )
