"""The charts that several kinds of fit have in common."""

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar, Unpack

import polars as pl

from polars_ca import charts
from polars_ca.charts.explorer import Wording
from polars_ca.charts.frames import check_frame
from polars_ca.charts.options import ChartOptions, MapOptions
from polars_ca.errors import CAError
from polars_ca.fits.base import ScaledFit
from polars_ca.fits.plots.accessor import Plots
from polars_ca.fits.plots.comparisons import Compared
from polars_ca.fits.plots.embedding import Explored, axis_titles
from polars_ca.fits.plots.groups import by_group
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.options import Scaling, Side, Sides
from polars_ca.results.bootstrap import Bootstrap

TWO_SIDES = "The distance from a row to a column has no meaning."

Ellipses: TypeAlias = bool | Bootstrap | pl.DataFrame | None
Clusters: TypeAlias = bool | int | pl.DataFrame | None
Scaled = TypeVar("Scaled", bound=ScaledFit)
Unconstrained = TypeVar("Unconstrained", bound=UnconstrainedFit)


class DimensionPlots(Plots[Scaled]):
    """Charts of any fit that splits an inertia into dimensions."""

    @by_group("y")
    def scree(self, *, top: int = 20, **options: Unpack[ChartOptions]) -> charts.Map:
        """Draw each dimension's share of inertia, the running total, and the average share.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.scree().title.text
        ['Inertia by dimension']
        """
        return charts.scree(self._fit.eigenvalues(), top=top, rank=self._rank(), **options)

    @by_group("x", width=220)
    def contributions(
        self, dim: int = 1, *, side: Sides = "both", top: int = 12, **options: Unpack[ChartOptions]
    ) -> charts.Map:
        """Draw the points that make a dimension, against an equal share.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.contributions(2).title.text
        ['Contributions to dimension 2']
        """
        return charts.contributions(self._fit.contributions(), dim, side=side, top=top, **options)

    @by_group(width=220)
    def cos2(
        self,
        *,
        dims: int | Sequence[int] | None = None,
        side: Sides = "both",
        top: int = 25,
        **options: Unpack[ChartOptions],
    ) -> charts.Map:
        """Draw how much of each point each dimension shows.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.cos2(side="row").title.text
        ['How well each point is shown']
        """
        return charts.cos2(self._fit.cos2(), dims=dims, side=side, top=top, **options)

    def _exploring(
        self, compared: Compared | Wording, reading: str, scaling: Scaling = "principal"
    ) -> Explored:
        fit = self._fit
        axes = axis_titles(fit.eigenvalues())
        return Explored(fit.coordinates(scaling), fit.cos2(), compared, axes, reading)

    def _rank(self) -> int | None:
        """How many dimensions there are, where `eigenvalues()` may not list them all."""
        return None


class ClusterPlots(DimensionPlots[Unconstrained]):
    """Charts of any fit that can be clustered."""

    @by_group("x", width=220)
    def dendrogram(
        self,
        side: Side = "row",
        k: int | None = None,
        *,
        top: int = 50,
        **options: Unpack[ChartOptions],
    ) -> charts.Map:
        """Draw Ward's merges of one side, with `k` clusters in colour.

        >>> import polars_ca
        >>> fit = polars_ca.fit_matrix([[9, 3, 3], [2, 9, 4], [4, 3, 8]], list("abc"), list("xyz"))
        >>> fit.plot.dendrogram(k=2).title.text
        ["Ward's clustering"]
        """
        return charts.dendrogram(self._fit.merges(side), k, top=top, **options)

    def _clusters(self, clusters: Clusters, side: Side) -> pl.DataFrame | None:
        if clusters is None or clusters is False:
            return None
        if isinstance(clusters, pl.DataFrame):
            check_frame(clusters, ["cluster"], "fit.cluster()")
            return clusters
        return self._fit.cluster(side, None if clusters is True else clusters)


def ellipse_frame(
    ellipses: Ellipses, resample: Callable[[], Bootstrap], options: MapOptions
) -> pl.DataFrame | None:
    """The ellipses that a map's argument stands for."""
    if ellipses is None or ellipses is False:
        return None
    if isinstance(ellipses, pl.DataFrame):
        return ellipses
    dims = options.get("dims", (1, 2))
    if not isinstance(dims, Sequence) or len(dims) != 2:
        raise CAError("Ellipses need two dimensions.")
    bootstrap = resample() if ellipses is True else ellipses
    if not hasattr(bootstrap, "ellipses"):
        raise CAError(
            f"`ellipses` cannot be {ellipses!r}.",
            "give True, `fit.bootstrap()`, or `fit.bootstrap().ellipses(level=0.9)`.",
        )
    return bootstrap.ellipses(dims=(dims[0], dims[1]))
