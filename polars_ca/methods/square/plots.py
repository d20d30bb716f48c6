"""`fit.plot` of a square table, and of each of its parts."""

from typing import Unpack

import altair as alt
import numpy as np

from polars_ca import charts
from polars_ca.charts.explorer import ExplorerOptions, Wording
from polars_ca.charts.options import MapOptions
from polars_ca.errors import CAError
from polars_ca.fits.plots.comparisons import of_pairs
from polars_ca.fits.plots.decomposed import ClusterPlots, Clusters, DimensionPlots
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.joining import Joined, frames_of, with_user_columns
from polars_ca.methods.square import frames
from polars_ca.methods.square.algebra.hypotheses import by_size
from polars_ca.methods.square.fit import FlowCA, SquareCA, SymmetricCA


class SymmetricPlots(ClusterPlots[SymmetricCA]):
    """The charts of who trades with whom."""

    def map(
        self, *, clusters: Clusters = None, join: Joined = None, **options: Unpack[MapOptions]
    ) -> charts.Map:
        """Draw each label as one point. `clusters` and `join` are as in a CA's map.

        >>> switching.ca.fit_square("was", "now", "n").symmetric().plot.map().title.text
        ['Who trades with whom']
        """
        fit = self._fit
        if (clustered := self._clusters(clusters, "row")) is not None:
            join = [*frames_of(join), clustered]
            options.setdefault("color", "cluster")
        points = with_user_columns(fit.tidy(), fit, join, options)
        return charts.symmetric_map(points, eigenvalues=fit.eigenvalues(), **options)

    def _explored(self) -> Explored:
        moves = self._fit._moves
        counts, fitted = moves.counts, by_size(moves.counts)
        wording = Wording(
            title="Who trades with whom",
            basis="Moves to and from each label, against what their outflows and inflows predict.",
        )
        compared = of_pairs(moves.table.rows.labels, counts + counts.T, fitted + fitted.T, wording)
        return self._exploring(compared, "Labels that lie together have similar partners.")


class FlowPlots(DimensionPlots[FlowCA]):
    """The charts of who gains from whom."""

    def map(
        self, *, top: int = 8, join: Joined = None, **options: Unpack[MapOptions]
    ) -> charts.Map:
        """Draw a plane of net flow, the way that it turns, and the `top` net flows as arrows.

        >>> switching.ca.fit_square("was", "now", "n").flow().plot.map().title.text
        ['Who gains from whom']
        """
        fit, dims = self._fit, options.get("dims", (1, 2))
        if not fit.n_dims:
            raise CAError("There is nothing to draw: a symmetric table has no net flow.")
        drawn = np.isin(np.arange(1, fit.n_dims + 1), dims)
        return charts.flow_map(
            with_user_columns(fit.tidy(), fit, join, options),
            frames.gains(fit._moves),
            top=top,
            clockwise=bool(fit._ordination.signs[drawn].prod() < 0),
            eigenvalues=fit.eigenvalues(),
            **options,
        )

    def _explored(self) -> Explored:
        moves = self._fit._moves
        wording = Wording(
            title="Who gains from whom",
            more="Gains from",
            less="Loses to",
            basis="Its inflow from each label, against half of all the moves between the two.",
        )
        inflow = moves.counts.T
        compared = of_pairs(moves.table.rows.labels, inflow, (inflow + inflow.T) / 2, wording)
        reading = "Read dimensions in pairs, 1 with 2 and 3 with 4: flow turns about the origin."
        return self._exploring(compared, reading)


class SquarePlots(DimensionPlots[SquareCA]):
    """The charts of a square table. Each map numbers the dimensions within its own part."""

    def map(
        self, *, clusters: Clusters = None, join: Joined = None, **options: Unpack[MapOptions]
    ) -> charts.Map:
        """Draw who trades with whom: `fit.symmetric().plot.map()`.

        >>> switching.ca.fit_square("was", "now", "n").plot.map(clusters=2).title.text
        ['Who trades with whom']
        """
        return self._fit.symmetric().plot.map(clusters=clusters, join=join, **options)

    def flow(
        self, *, top: int = 8, join: Joined = None, **options: Unpack[MapOptions]
    ) -> charts.Map:
        """Draw who gains from whom: `fit.flow().plot.map()`.

        >>> switching.ca.fit_square("was", "now", "n").plot.flow(top=3).title.text
        ['Who gains from whom']
        """
        return self._fit.flow().plot.map(top=top, join=join, **options)

    def explore(self, **options: Unpack[ExplorerOptions]) -> alt.ConcatChart:
        """Explore who trades with whom. For who gains from whom, use `fit.flow().plot.explore()`.

        >>> switching.ca.fit_square("was", "now", "n").plot.explore().title.text
        ['Who trades with whom']
        """
        return self._fit.symmetric().plot.explore(**options)

    def _explored(self) -> Explored:
        return self._fit.symmetric().plot._explored()
