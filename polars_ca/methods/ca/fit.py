"""The result of simple correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import polars as pl

from polars_ca.errors import CAError, counted
from polars_ca.findings import Finding
from polars_ca.fits.base import Fit
from polars_ca.fits.scoring.tables import TableScorer
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.fits.table_fit import TableFit
from polars_ca.methods.ca import sentences
from polars_ca.methods.ca.ledger import Ledger
from polars_ca.methods.ca.resampling import resample_table
from polars_ca.model.grid import Grid
from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.points import Points
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import RowsLeftBehind, Table, span
from polars_ca.model.units import Sample, Units
from polars_ca.options import Scaling, Side, check_whole
from polars_ca.progress import progress
from polars_ca.results import bootstrap, choice, inference
from polars_ca.results.bootstrap import Bootstrap, Replicates
from polars_ca.results.table_tests import TableTests
from polars_ca.results.verdict import Verdict
from polars_ca.stored import stored_as
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.merging import Tally

if TYPE_CHECKING:
    from polars_ca.methods.ca.plots import CAPlots
    from polars_ca.report.blocks import Outline


@stored_as("CA", "findings ordination table recipe sample ledger")
@dataclass(frozen=True, eq=False, repr=False)
class CA(TableFit):
    """A correspondence analysis, as `fit`, `fit_table` and `fit_matrix` return it.

    >>> fit
    CA of 5 'education' × 3 'readership'
    n = 312, total inertia 0.08326, 2 dimensions kept
    dim  eigenvalue  share  cumulative_share
      1     0.07037  84.5%             84.5%
      2     0.01289  15.5%            100.0%
    """

    _sample: Sample | None = field(default=None, kw_only=True)
    _ledger: Ledger | None = field(default=None, kw_only=True)

    _stored_records = (
        *Fit._stored_records,
        Table,
        RowsLeftBehind,
        Recipe,
        Sample,
        Units,
        Ledger,
        Tally,
        IgnoredCells,
        Grid,
    )

    @property
    def plot(self) -> CAPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.ca.grid_plots import GridPlots
        from polars_ca.methods.ca.plots import CAPlots

        return GridPlots(self) if self._recipe.grid else CAPlots(self)

    @typed_by_input
    def transform(
        self,
        data: Any,
        side: Side = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
    ) -> object:
        """Place new rows (or columns) on the fitted axes. The result has the shape of `rows()`.

        `data` is laid out as the fitted data was. A lazy frame gives a lazy frame of its own
        engine; anything else gives a Polars DataFrame. Labels that the fit has not seen are left
        out of the profiles, with a warning. `by` places each day's or market's profiles apart.

        >>> new = pl.DataFrame({"education": "PhD", "readership": ["Very thorough"], "n": 9})
        >>> fit.transform(new)["dim_1"].round(2).item()
        1.21
        """
        return self._scorer(side, scaling).transform(data, by)

    @typed_by_input
    def augment(
        self,
        data: Any,
        side: Side = "row",
        scaling: Scaling = "principal",
        *,
        by: Columns | None = None,
        prefix: str = "",
    ) -> object:
        """`data`, every line and column in order, with the scores of `transform` beside it.

        Each line gets `dim_1`… of the row (or column) that it counts towards. Data that names
        points but has no counts, such as a list of customers, gets their fitted places.

        >>> fit.augment(readership).columns
        ['education', 'readership', 'n', 'dim_1', 'dim_2']
        """
        return self._scorer(side, scaling).augment(data, by, prefix)

    def update(self, data: Any) -> CA:
        """The fit of the old records and these together, new labels included, by the same options.

        Only `data` is read. Flips and turns are not kept: `fit.update(data).align(fit)` restores
        them. A fit of means, of `id`s, of a matrix or with `collect_rows=False` refuses.

        >>> fit.update(readership).summary()["n"].item()
        624.0
        """
        from polars_ca.methods.ca.updating import updated

        return updated(self, data)

    def _scorer(self, side: Side, scaling: Scaling) -> TableScorer:
        if side == "column":
            self._require_rows()
        return TableScorer(self._ordination, self._recipe, side, scaling)

    def group(self, *key: object) -> Self:
        """One group's own fit, by its value of each `by` column.

        >>> waves = pl.concat([readership.with_columns(wave=w) for w in (1, 2)])
        >>> waves.ca.fit("education", "readership", "n", by="wave").group(2).summary()["n"].item()
        312.0
        """
        groups = self._ordination.groups
        if groups is None:
            raise CAError("This fit has no groups.", "pass `by` to `fit`.")
        key = key[0] if len(key) == 1 and isinstance(key[0], tuple) else key
        if len(key) != groups.width:
            raise CAError(f"A group takes one value for each of {groups.columns}, not {key!r}.")
        index = int(np.argmax(Points.of(groups).locate(key, "group")))
        if index not in self._ordination.fitted_groups:
            raise CAError(f"The group {key!r} was skipped.", "`diagnostics()` says why.")
        return self._group_at(index)

    def dimension_test(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """One row for each dimension: Malinvaud's test that it and those after it are noise.

        It follows the same units as `test()`. For units, presences and sparse tables it reaches
        only as far as the kept dimensions. For weighted counts or percentages, `effective_n` says
        how many records the table is worth.

        >>> fit.dimension_test()["p_value"].round(3).to_list()
        [0.001, 0.259]
        """
        self._require_sample("`dimension_test()`", effective_n, takes_presences=True)
        inference.require_principal_axes("`dimension_test()`", self._ordination)
        return self._for_each_group(lambda fit: inference.dimension_test(fit._tests(effective_n)))

    def permutation_test(
        self, n: int = 9999, seed: int = 0, *, effective_n: float | None = None
    ) -> pl.DataFrame:
        """One row: χ², and its p-value among `n` random tables with the same margins.

        Unlike the p-value of `summary()`, it holds when expected counts are small. It takes the
        cells for counts of independent records, as `test()` need not.

        >>> fit.permutation_test(999)["p_value"].item() < 0.01
        True
        """
        check_whole("n", n)
        check_whole("seed", seed, 0)
        self._require_sample("`permutation_test()`", effective_n, takes_units=False)
        inference.check_resampling("`permutation_test()`", self._ordination)
        return self._for_each_group(lambda fit: fit._permuted(n, seed, effective_n))

    def bootstrap(
        self, n: int = 999, seed: int = 0, *, effective_n: float | None = None
    ) -> Bootstrap:
        """Refit `n` samples of the table, for ellipses around points and intervals of eigenvalues.

        Units are drawn whole: each `id`, or each line that has a weight or a list.

        >>> fit.bootstrap()
        Bootstrap of 999 replicates: see eigenvalues() and ellipses()
        """
        whole = self._ordination
        self._require_sample("`bootstrap()`", effective_n)
        inference.require_principal_axes("`bootstrap()`", whole)
        inference.check_resampling("`bootstrap()`", whole)
        bootstrap.check_replicates(whole, n, seed)
        parts = {}
        with progress("Bootstrapping", "groups", len(whole.fitted_groups)) as advance:
            for group in np.flatnonzero(whole.ranks).tolist():
                parts[group] = self._group_at(group)._resampled(n, seed, effective_n)
                advance(1)
        return Bootstrap(parts, whole.groups)

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the map in plain sentences: one row for each `topic`, with its `text`.

        >>> fit.describe()["topic"].to_list()[:3]
        ['association', 'map', 'dimension 1']
        """
        return self._for_each_group(
            lambda fit: sentences.describe(
                fit._tests(effective_n), fit._collected_table(), fit._findings
            )
        )

    def _permuted(self, n: int, seed: int, effective_n: float | None) -> pl.DataFrame:
        return inference.permutation_test(self._ordination, n, seed, effective_n)

    def _resampled(self, n: int, seed: int, effective_n: float | None) -> Replicates:
        table = self._collected_table()
        return resample_table(self._tests(effective_n), table, self._sample, n, seed)

    def _as_observed(self) -> Table:
        """The table before any cell was replaced."""
        return self._collected_table()

    def _sampled(self) -> Sample | None:
        return self._sample

    def _group_at(self, index: int) -> Self:
        table, sample = self._collected_table(), self._sample
        if sample is not None and table.groups is not None:
            sample = sample.within(span(table.rows.group, index), span(table.columns.group, index))
        return replace(super()._group_at(index), _sample=sample, _ledger=None)

    def _tests(self, effective_n: float | None, seed: int = 0) -> TableTests:
        table = self._collected_table()
        return choice.tests_for(
            self._ordination, table, self._recipe, self._sample, effective_n, seed
        )

    def _verdict(self, effective_n: float | None, seed: int) -> Verdict:
        if isinstance(self._table, RowsLeftBehind):
            return Verdict.none("the rows stayed in their engine; fit with `collect_rows=True`")
        return self._tests(effective_n, seed).verdict

    def _doubts(self) -> list[Finding]:
        table = self._table
        return choice.doubts(table, self._recipe, self._sample) if isinstance(table, Table) else []

    def _require_sample(
        self,
        what: str,
        effective_n: float | None,
        *,
        takes_units: bool = True,
        takes_presences: bool = False,
    ) -> None:
        """Refuse a table that has no test, and warn of one whose sample is in doubt."""
        table, sample = self._as_observed(), self._sample
        choice.require_sample(
            what, table, self._recipe, sample, effective_n, takes_units, takes_presences
        )

    def _outline(self) -> Outline:
        return self._outline_at(None)

    def _outline_at(self, effective_n: float | None) -> Outline:
        from polars_ca.methods.ca.outline import outline

        return outline(self, effective_n)

    def _headline(self) -> list[str]:
        ordination = self._ordination
        rows, columns = ordination.rows.points, ordination.columns.points
        kept = f"{counted(self.n_dims, 'dimension')} kept"
        if self.by:
            groups = f"{counted(len(ordination.fitted_groups), 'group')} of {', '.join(self.by)}"
            return [f"CA of {rows.variable!r} × {columns.variable!r} in {groups}", f"up to {kept}"]
        n_rows = rows.active.sum() if isinstance(self._table, Table) else self._table.n_rows
        return [
            f"CA of {n_rows:,} {rows.variable!r} × {columns.active.sum():,} {columns.variable!r}",
            f"n = {ordination.n[0]:,.10g}, total inertia {ordination.total_inertia[0]:.4g}, {kept}",
        ]
