"""What `fit.plot` is, for every kind of fit."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar, Unpack

import altair as alt

from polars_ca.charts.explorer import ExplorerOptions, View, dims_offered, explorer
from polars_ca.charts.facets import MAX_PANELS
from polars_ca.charts.options import check_options
from polars_ca.charts.points import group_names
from polars_ca.fits.plots.comparisons import Compared
from polars_ca.fits.plots.embedding import Explored, embedded

Plotted = TypeVar("Plotted")


class Plots(ABC, Generic[Plotted]):
    """The charts of one fit. Kinds of fit differ in them, so a wrong guess is told the choice."""

    def __init__(self, fit: Plotted) -> None:
        self._fit = fit

    def explore(self, **options: Unpack[ExplorerOptions]) -> alt.ConcatChart:
        """Draw a map to click on, beside what the clicked point has more and less of in the table.

        Its controls choose the dimensions, find a label and hide points of low quality, and it
        zooms and pans at one scale. It needs no server. A `width` under 400 puts the panel below.

        >>> fit.plot.explore().title.text
        ['Education by readership']
        """
        check_options(options, ExplorerOptions)
        fit: Any = self._fit
        dims = dims_offered(fit.n_dims, options)
        groups, n_groups = {"": self}, 1
        if fit.by:
            keys, fitted = fit._ordination.groups, fit._ordination.fitted_groups
            fitted = fitted[fit._ordination.ranks[fitted] > 0]
            names = group_names(keys)
            first, n_groups = fitted[: options.get("max_panels", MAX_PANELS)].tolist(), len(keys)
            groups = {names[index]: type(self)(fit._group_at(index)) for index in first}
        views = []
        for name, plots in groups.items():
            explored = plots._explored()
            views.append(View(name, embedded(explored, dims, len(groups)), explored.axes))
        compared = explored.compared
        return explorer(
            views,
            compared.wording if isinstance(compared, Compared) else compared,
            options,
            reading=explored.reading,
            by=" · ".join(fit.by),
            n_groups=n_groups,
            n_dims=fit.n_dims,
        )

    @abstractmethod
    def _explored(self) -> Explored:
        """The points of a fit with no groups, and their table."""

    def __repr__(self) -> str:
        names = (f"{name}()" for name in dir(type(self)) if not name.startswith("_"))
        return f"Charts of this fit: {', '.join(names)}"

    # Hidden from type checkers, which would otherwise accept any name.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            raise AttributeError(f"There is no chart {name!r}. {self!r}.")
