"""A CA some of whose cells were ignored, and whose tests therefore differ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from polars_ca.errors import CAError
from polars_ca.fits.scoring.tables import TableScorer
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.ignoring import IgnoringScorer, holes_in
from polars_ca.methods.ca.incomplete_tests import OfOpenCells, tests_of_open_cells
from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.table import Table
from polars_ca.options import Scaling, Side
from polars_ca.results import sampling
from polars_ca.results.bootstrap import Replicates
from polars_ca.results.table_tests import TableTests
from polars_ca.stored import stored_as


@stored_as("IncompleteCA", "findings ordination table recipe observed ignored sample ledger")
@dataclass(frozen=True, eq=False, repr=False)
class IncompleteCA(CA):
    """What `ignore_cells` gives. Its `_table` holds the expected values in those cells."""

    _observed: Table
    _ignored: IgnoredCells

    def summary(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """As `CA.summary`, with a degree of freedom less for each ignored cell."""
        from scipy.special import chdtrc

        summary, table = super().summary(effective_n=effective_n), self._observed
        holes, which = holes_in(table, self._ignored), self._ordination.fitted_groups
        rows, cols = holes.rows.holes, holes.columns.holes
        lost = np.bincount(
            table.rows.group[rows],
            table.rows.active[rows] & table.columns.active[cols],
            table.n_groups,
        )
        df = summary["df"].to_numpy() - lost[which].astype(np.int64)
        testable = sampling.pearson_applies(table, self._recipe, effective_n, self._sample)[which]
        p_value = np.where(testable & (df > 0), chdtrc(df, summary["chi2"].to_numpy()), np.nan)
        return summary.with_columns(df=df, p_value=pl.Series(p_value, nan_to_null=True))

    def _as_observed(self) -> Table:
        return self._observed

    def _scorer(self, side: Side, scaling: Scaling) -> TableScorer:
        return IgnoringScorer(self._ordination, self._recipe, side, scaling, self._ignored)

    def _group_at(self, index: int) -> Self:
        return replace(super()._group_at(index), _observed=self._observed.group(index))

    def _tests(self, effective_n: float | None, seed: int = 0) -> TableTests:
        sampled = self._observed, self._recipe, self._sample
        filled = self._collected_table().active().counts
        return tests_of_open_cells(
            self._ordination, filled, *sampled, self._ignored, effective_n, seed
        )

    def _permuted(self, n: int, seed: int, effective_n: float | None) -> pl.DataFrame:
        return self._drawable("`permutation_test()`", effective_n, seed).simulated(n)

    def _resampled(self, n: int, seed: int, effective_n: float | None) -> Replicates:
        return self._drawable("`bootstrap()`", effective_n, seed).resampled(n)

    def _drawable(self, what: str, effective_n: float | None, seed: int) -> OfOpenCells:
        tests = self._tests(effective_n, seed)
        if not isinstance(tests, OfOpenCells):
            reason, _, hint = tests.words.partition("; ")
            raise CAError(f"{what} has nothing to draw: {reason}.", f"{hint}.")
        return tests

    def _headline(self) -> list[str]:
        title, *rest = super()._headline()
        return [f"{title}, some cells ignored", *rest]
