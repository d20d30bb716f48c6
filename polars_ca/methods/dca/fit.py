"""The result of detrended correspondence analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import polars as pl

from polars_ca import limits
from polars_ca.fits.base import Fit, flip_signs
from polars_ca.fits.scoring.typing import typed_by_input
from polars_ca.methods.dca import frames, sentences
from polars_ca.methods.dca.algebra.axes import N_AXES
from polars_ca.methods.dca.ordination import DetrendedOrdination
from polars_ca.methods.dca.scoring import SiteScorer
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.options import RowSide, Side, Sides, check_option, check_whole
from polars_ca.results import cells, distances, point_frames
from polars_ca.results.frames import frame
from polars_ca.results.sampling import check_effective_n
from polars_ca.results.summary import sizes
from polars_ca.stored import stored_as
from polars_ca.tabulate.arguments import Columns

if TYPE_CHECKING:
    from polars_ca.methods.dca.plots import DCAPlots
    from polars_ca.report.blocks import Outline


@stored_as("DCA", "findings ordination table recipe")
@dataclass(frozen=True, eq=False, repr=False)
class DCA(Fit):
    """A detrended correspondence analysis. On each axis the sites run from 0 to its length.

    Its axes do not split the inertia, so it has no scalings, shares, contributions or cos².

    >>> polars_ca.dca(meadow, "site", "species", "n")
    DCA of 12 'site' × 6 'species'
    total inertia 1.231
    dim  eigenvalue  decorana_value  axis_length
      1      0.6038          0.6114        3.471
      2      0.2238          0.1129        1.109
      3      0.1179         0.02285       0.9392
      4      0.1279        0.004908        1.066
    """

    _ordination: DetrendedOrdination
    _table: Table
    _recipe: Recipe

    _stored_records = (*Fit._stored_records, Table, Recipe, DetrendedOrdination)

    @property
    def n_dims(self) -> int:
        """Four, unless the table has too few distinct sites or species for them."""
        return self._ordination.n_dims

    @property
    def plot(self) -> DCAPlots:
        """Altair charts of this fit, such as `fit.plot.map()`."""
        from polars_ca.methods.dca.plots import DCAPlots

        return DCAPlots(self)

    def coordinates(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each site and species: its keys, `mass`, and its place on `dim_1`…

        >>> dca_fit.coordinates(side="row")["dim_1"].min()
        0.0
        """
        ordination = self._ordination
        return point_frames.by_dimension(
            ordination, "both" if side is None else side, ordination.coordinates
        )

    def tidy(self, *, side: Sides | None = None) -> pl.DataFrame:
        """One row for each point and dimension, with its `coordinate`.

        >>> dca_fit.tidy().columns[-3:]
        ['mass', 'dim', 'coordinate']
        """
        tidy = point_frames.tidy(self._ordination, "both" if side is None else side, "principal")
        return tidy.drop("contribution", "cos2")

    def rows(self) -> pl.DataFrame:
        """One row for each site, under your own key columns, ready to join.

        >>> dca_fit.rows().columns[:4]
        ['site', 'supplementary', 'mass', 'dim_1']
        """
        return point_frames.one_side(self._ordination, self._ordination.rows, "row")

    def columns(self) -> pl.DataFrame:
        """One row for each species, at its optimum. `weight` is under 1 if it was down-weighted.

        >>> dca_fit.columns().columns[:5]
        ['species', 'supplementary', 'mass', 'weight', 'dim_1']
        """
        return point_frames.one_side(self._ordination, self._ordination.columns, "column")

    def eigenvalues(self) -> pl.DataFrame:
        """One row for each axis: `eigenvalue`, `decorana_value` (before rescaling), `axis_length`.

        >>> dca_fit.eigenvalues().columns
        ['dim', 'eigenvalue', 'decorana_value', 'axis_length']
        """
        return frames.eigenvalues(self._ordination)

    def summary(self) -> pl.DataFrame:
        """One row for the fit: the size and total inertia of its table, after any down-weighting.

        >>> dca_fit.summary().select("n_rows", "n_cols").row(0)
        (12, 6)
        """
        return frame(sizes(self._ordination))

    def table(self) -> pl.DataFrame:
        """The table of sites by species, wide, before any down-weighting.

        >>> dca_fit.table().shape
        (12, 7)
        """
        cells.check_cells("`table()`", self._table, limits.DENSE_VALUES)
        return cells.wide_table(self._table)

    def neighbors(self, side: Side = "row", k: int = 5, n_dims: int | None = None) -> pl.DataFrame:
        """Each point's `k` nearest points on the first `n_dims` axes.

        >>> dca_fit.neighbors("column", k=1, n_dims=1).filter(label="rush")["neighbor"].item()
        'sedge'
        """
        check_whole("k", k)
        if n_dims is not None:
            check_whole("n_dims", n_dims, lowest=0)
        return distances.neighbors(self._ordination, side, k, N_AXES if n_dims is None else n_dims)

    @typed_by_input
    def transform(self, data: Any, side: RowSide = "row", *, by: Columns | None = None) -> object:
        """Place new sites at the mean of their species. The result has the shape of `rows()`.

        A LazyFrame gives a LazyFrame. Unseen species are left out, with a warning. `by` places
        each visit apart.

        >>> new = pl.DataFrame({"site": "new", "species": ["sedge", "rush"], "n": [4, 6]})
        >>> dca_fit.transform(new)["supplementary"].item()
        True
        """
        return self._scorer(side).transform(data, by)

    @typed_by_input
    def augment(
        self, data: Any, side: RowSide = "row", *, by: Columns | None = None, prefix: str = ""
    ) -> object:
        """`data`, every line and column in order, with its site's scores beside it.

        >>> dca_fit.augment(meadow).columns[4:6]
        ['use', 'dim_1']
        """
        return self._scorer(side).augment(data, by, prefix)

    def _scorer(self, side: RowSide) -> SiteScorer:
        check_option("side", side, RowSide)
        return SiteScorer(self._ordination, self._recipe, side, "principal")

    def flip(self, *dims: int) -> Self:
        """The same fit with these axes run from their other end. The direction has no meaning.

        >>> dca_fit.flip(1).rows()["dim_1"].arg_max() == dca_fit.rows()["dim_1"].arg_min()
        True
        """
        return replace(self, _ordination=self._ordination.mirrored(flip_signs(dims, self.n_dims)))

    def describe(self, *, effective_n: float | None = None) -> pl.DataFrame:
        """The reading of the fit in plain sentences: `topic`, `text`.

        >>> dca_fit.describe()["topic"].to_list()
        ['gradient', 'dimension 1', 'dimension 2', 'reading']
        """
        check_effective_n(effective_n)
        return sentences.describe(self._ordination)

    def _outline(self) -> Outline:
        from polars_ca.methods.dca.outline import outline

        return outline(self)

    def _headline(self) -> list[str]:
        ordination, rows, columns = self._ordination, self._table.rows, self._table.columns
        n_rare = int((ordination.weights < 1).sum())
        rare = f", {n_rare:,} rare species down-weighted" if n_rare else ""
        return [
            f"DCA of {len(rows):,} {rows.variable!r} × {len(columns):,} {columns.variable!r}",
            f"total inertia {ordination.total_inertia[0]:.4g}{rare}",
        ]
