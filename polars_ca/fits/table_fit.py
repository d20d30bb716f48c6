"""What the fit of one contingency table, or of one for each group, can do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Counts
from polars_ca.errors import CAError
from polars_ca.findings import Finding
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table
from polars_ca.model.units import Sample
from polars_ca.options import Side, Sides
from polars_ca.progress import progress
from polars_ca.results import cells, diagnostics, distances, sampling, summary
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination


@dataclass(frozen=True, eq=False, repr=False)
class TableFit(UnconstrainedFit):
    _table: Table | RowsLeftBehind
    _recipe: Recipe

    def _sampled(self) -> Sample | None:
        """What the table is a sample of, where that is more than its cells say."""
        return None

    def _doubts(self) -> list[Finding]:
        """Findings that only some methods warn of, and that are looked for on request."""
        return []

    def _require_rows(self) -> None:
        if isinstance(self._table, RowsLeftBehind):
            raise CAError(
                "This needs the rows, which `collect_rows=False` left in the data's engine.",
                '`transform(data)` scores them there, and `side="column"` gives the columns.',
            )

    def _collected_table(self) -> Table:
        self._require_rows()
        assert isinstance(self._table, Table)
        return self._table

    def _with_points_of(self, side: Sides) -> Ordination:
        if side != "column":
            self._require_rows()
        return self._ordination

    def _chosen(self, side: Sides | None) -> tuple[Ordination, Sides]:
        columns_only = side is None and isinstance(self._table, RowsLeftBehind)
        return super()._chosen("column" if columns_only else side)

    def _chi_square_space(self, side: Side) -> Counts:
        ordination = self._ordination
        return distances.chi_square_space(
            ordination, self._collected_table(), side, ordination.cloud(side).points.active
        )

    def _group_at(self, index: int) -> Self:
        return replace(
            self,
            _findings=diagnostics.of_group(self._findings, index),
            _ordination=self._ordination.group(index),
            _table=self._collected_table().group(index),
        )

    def _for_each_group(self, make: Callable[[Self], pl.DataFrame]) -> pl.DataFrame:
        ordination = self._ordination
        if ordination.groups is None:
            return make(self)
        parts = []
        with progress("Working through groups", "groups", len(ordination.fitted_groups)) as advance:
            for index in ordination.fitted_groups:
                parts.append(make(self._group_at(int(index))))
                advance(1)
        group = np.repeat(ordination.fitted_groups, [part.height for part in parts])
        return frame(
            pl.concat(parts, how="diagonal").to_dict(), group_keys(ordination.groups, group)
        )

    def summary(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """One row for the fit: its size, total inertia, and Pearson's test of independence.

        `p_value` applies only to ample counts of independent records, and is null where the cells
        are plainly not such counts: `test()` is the verdict. For weighted counts or percentages,
        `effective_n` says how many records the table is worth.

        >>> fit.summary().select("n", "df", pl.col("chi2").round(2)).row(0)
        (312.0, 8, 25.98)
        """
        ordination, table = self._ordination, self._table
        if isinstance(table, Table):
            return summary.table_summary(
                ordination,
                sampling.pearson_applies(table, self._recipe, effective_n, self._sampled()),
                effective_n,
            )
        testable = sampling.testable_without_rows(
            table, ordination.columns.points, self._recipe, effective_n
        )
        return summary.table_summary(ordination, testable, effective_n, table.n_rows)

    def _overview(self, n_groups: int, effective_n: float | None, seed: int = 0) -> pl.DataFrame:
        """The first groups' summaries, with each one's verdict in place of Pearson's test."""
        first = self._ordination.fitted_groups[:n_groups]
        tested = pl.concat(
            self._group_at(int(g))._verdict(effective_n, seed).frame() for g in first
        )
        figures = self.summary(effective_n=effective_n).head(n_groups).drop("chi2", "df")
        return figures.with_columns(tested["p_value"])

    def _verdict_in_brief(self, effective_n: float | None = None, seed: int = 0) -> str:
        if not self.by:
            return super()._verdict_in_brief(effective_n, seed)
        first = self._group_at(int(self._ordination.fitted_groups[0]))._verdict(effective_n, seed)
        how = "by its own test" if first.p_value is not None else "null where there is no verdict"
        return f"Each group's p-value is {how}. For the first: {first.assumes}."

    def diagnostics(self) -> pl.DataFrame:
        """One row for each thing dropped or suspect: `kind`, `side`, `label`, `message`.

        >>> fit.diagnostics().height
        0
        """
        return diagnostics.findings_frame(
            [*self._findings, *self._doubts()], self._ordination.groups
        )

    def table(self) -> pl.DataFrame:
        """The contingency table, wide: one row for each row point, supplementary ones too.

        >>> fit.table().row(2)
        ('Some primary', 7.0, 5.0, 2.0)
        """
        cells.check_cells("`table()`", self._collected_table(), limits.DENSE_VALUES)
        return self._for_each_group(lambda fit: cells.wide_table(fit._collected_table()))

    def cells(self, n_dims: int | None = None) -> pl.DataFrame:
        """One row for each active cell, zeros too: observed, expected, residuals and profiles.

        `fitted` and `fitted_indexed_residual` are what the first `n_dims` dimensions make of it.

        >>> cell = fit.cells().filter(row_label="Some primary", col_label="Glance")
        >>> cell["indexed_residual"].round(2).item()
        0.95
        """
        cells.check_cells("`cells()`", self._collected_table(), limits.FRAME_ROWS)
        k = self._first_dims(n_dims)
        return self._for_each_group(
            lambda fit: cells.cells(fit._ordination, fit._collected_table(), k)
        )

    def distances(self, side: Side = "row") -> pl.DataFrame:
        """One row for each ordered pair of points: their exact χ² distance, in all dimensions.

        >>> fit.distances("column").shape
        (9, 3)
        """
        self._require_rows()
        distances.check_pairs(self._ordination, side)
        return self._for_each_group(
            lambda fit: distances.distances(fit._ordination, fit._collected_table(), side)
        )
