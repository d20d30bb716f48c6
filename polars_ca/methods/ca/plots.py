"""`fit.plot` of a simple correspondence analysis."""

from typing import Unpack

import polars as pl

from polars_ca import charts
from polars_ca.charts.bars import lists_every_dimension
from polars_ca.charts.explorer import Wording
from polars_ca.charts.options import ChartOptions, MapOptions, PlaneOptions, Residual
from polars_ca.fits.plots.comparisons import of_table
from polars_ca.fits.plots.decomposed import (
    TWO_SIDES,
    ClusterPlots,
    Clusters,
    Ellipses,
    ellipse_frame,
)
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.groups import by_group
from polars_ca.fits.plots.joining import Joined, frames_of, with_user_columns
from polars_ca.fits.plots.passive import with_passive_rescaled
from polars_ca.methods.ca.fit import CA
from polars_ca.model.table import Table
from polars_ca.options import Scaling, Side

_CELLS_WORTH_MAKING = 1_000_000


class CAPlots(ClusterPlots[CA]):
    """The charts of a simple correspondence analysis. Each is a plain Altair chart."""

    def map(
        self,
        scaling: Scaling = "principal",
        *,
        ellipses: Ellipses = None,
        clusters: Clusters = None,
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw rows and columns as labelled points, one panel per group.

        `ellipses` is True, a `bootstrap()` or its `ellipses()`. `clusters` colours the points by
        a `cluster()` frame, or by a cut that it makes: True, or the number of clusters. `color`,
        `shape`, `size`, `opacity` and `connect` may name a key column, or a column of `join`,
        which is one or more frames keyed like the fit. `spread` rings the groups, and `passive`
        draws a `relate()` frame.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.map(size="mass").title.text
        ['Correspondence analysis']
        """
        clustered = self._clusters(clusters, "column" if options.get("side") == "column" else "row")
        if clustered is not None:
            join = [*frames_of(join), clustered]
            options.setdefault("color", "cluster")
        return charts.map(
            self._points(scaling, join, options),
            scaling,
            eigenvalues=self._fit.eigenvalues(),
            ellipses=ellipse_frame(ellipses, self._fit.bootstrap, options),
            by=self._fit.by,
            **with_passive_rescaled(options, self._fit.rows, scaling, self._fit.by),
        )

    def biplot(
        self,
        scaling: Scaling = "scaled_row_principal",
        *,
        arrows: Side | None = None,
        ellipses: Ellipses = None,
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw one side as points and the other as arrows. The options are those of `map`.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.biplot("row_greenacre").title.text
        ['Correspondence analysis']
        """
        return charts.biplot(
            self._points(scaling, join, options),
            scaling,
            arrows=arrows,
            eigenvalues=self._fit.eigenvalues(),
            ellipses=ellipse_frame(ellipses, self._fit.bootstrap, options),
            by=self._fit.by,
            **with_passive_rescaled(options, self._fit.rows, scaling, self._fit.by),
        )

    @by_group()
    def angle(
        self,
        row: object,
        col: object,
        scaling: Scaling = "row_principal",
        **options: Unpack[PlaneOptions],
    ) -> charts.Map:
        """Draw the angle between a row and a column, beside the cell's true indexed residual.

        The true residual is left out for a table of more than a million cells.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.angle("a", "x").title.subtitle[-1]
        'In the table: the indexed residual is 0.80, or 80% more than expected.'
        """
        n_cells = (
            self._fit.summary().select(pl.col("n_rows").cast(float) * pl.col("n_cols"))
        ).sum()
        return charts.angle(
            self._fit.tidy(scaling),
            row,
            col,
            scaling,
            cells=self._fit.cells() if n_cells.item() <= _CELLS_WORTH_MAKING else None,
            eigenvalues=self._fit.eigenvalues(),
            **options,
        )

    @by_group()
    def projection(
        self,
        label: object,
        scaling: Scaling = "row_principal",
        *,
        side: Side | None = None,
        **options: Unpack[PlaneOptions],
    ) -> charts.Map:
        """Draw the axis through one point, and rank the other side along it.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.projection("a").title.subtitle[-1]
        'Above average on the map, highest first: x.'
        """
        points, shares = self._fit.tidy(scaling), self._fit.eigenvalues()
        return charts.projection(points, label, scaling, side=side, eigenvalues=shares, **options)

    @by_group(width=400)
    def moon(self, **options: Unpack[PlaneOptions]) -> charts.Map:
        """Draw the rows inside a circle, and the columns round it in their directions.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.moon(width=500).height
        500
        """
        return charts.moon(self._fit.tidy("row_principal"), **options)

    @by_group(width=None)
    def residuals(
        self, kind: Residual = "indexed", *, top: int = 40, **options: Unpack[ChartOptions]
    ) -> charts.Map:
        """Draw each cell's departure from independence, in the order of dimension 1.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.residuals("adjusted").title.text
        ['Adjusted residuals']
        """
        order = self._fit.coordinates()
        return charts.residuals(self._fit.cells(), kind, coordinates=order, top=top, **options)

    @by_group()
    def profiles(
        self, side: Side = "row", *, top: int = 40, **options: Unpack[ChartOptions]
    ) -> charts.Map:
        """Draw one side's profiles as stacked bars, above the average profile.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.profiles("column").title.text
        ['Column profiles']
        """
        order = self._fit.coordinates()
        return charts.profiles(self._fit.cells(), side, coordinates=order, top=top, **options)

    def _explored(self) -> Explored:
        fit = self._fit
        if not isinstance(fit._table, Table):
            why = "There is no table to show: `collect_rows=False` left it in the data's engine."
            return self._exploring(Wording(prompt=why, nothing=why, basis=""), "")
        compared = of_table(fit._table, observed=fit._as_observed())
        scaling: Scaling = "scaled_row_principal" if fit._recipe.grid else "principal"
        return self._exploring(compared, TWO_SIDES, scaling)

    def _points(self, scaling: Scaling, join: Joined, options: MapOptions) -> pl.DataFrame:
        return with_user_columns(self._fit.tidy(scaling), self._fit, join, options, self._fit.by)

    def _rank(self) -> int | None:
        if lists_every_dimension(self._fit.eigenvalues()):
            return None
        return int(min(self._fit.summary().select("n_rows", "n_cols").row(0))) - 1
