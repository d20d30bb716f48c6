"""`fit.plot` of a factor analysis of mixed data."""

from typing import Unpack

import altair as alt
import polars as pl

from polars_ca import charts
from polars_ca.charts.options import ChartOptions, MapOptions, PlaneOptions, RecordsAs
from polars_ca.charts.overlays import left_to_points
from polars_ca.errors import CAError
from polars_ca.fits.plots.decomposed import Clusters
from polars_ca.fits.plots.embedding import Explored, axis_titles
from polars_ca.fits.plots.joining import Joined, with_user_columns
from polars_ca.fits.plots.records import RecordPlots
from polars_ca.methods.famd import comparisons
from polars_ca.methods.famd.fit import FAMD
from polars_ca.options import Sides, check_option


class FAMDPlots(RecordPlots[FAMD]):
    """The charts of a factor analysis of mixed data."""

    def map(
        self,
        *,
        respondents: bool | RecordsAs = True,
        numbers: bool = True,
        clusters: Clusters = None,
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw the categories among their records, and the `numbers` as arrows.

        `respondents`, `clusters` and `join` are as in an MCA's map. With `side="row"` or `"both"`,
        the records are labelled points.

        >>> survey.ca.famd(["drink", "meal", "age"]).plot.map(color="drink").title.text
        ['Numbers and categories']
        """
        fit, side = self._fit, options.pop("side", "column")
        check_option("side", side, Sides)
        wanted = bool(respondents) or side != "column"
        rows, of_categories = self._behind(
            fit._answers, "principal", wanted=wanted, clusters=clusters, join=join, options=options
        )
        points = None
        if side != "row" and len(fit.columns()):
            asked = left_to_points(rows, options)
            points = fit.tidy() if side == "column" else fit.coordinates()
            points = with_user_columns(points, fit, of_categories, asked)
        if side != "column" and rows is not None:
            own = fit.coordinates(side="row")
            own = own.hstack([column for column in rows if column.name not in own.columns])
            points, rows = (
                pl.concat([own] if points is None else [own, points], how="diagonal"),
                None,
            )
        arrows = self._numbers().drop("group", strict=False)
        return charts.mixed_map(
            points,
            arrows if len(arrows) and (numbers or points is None) else None,
            respondents=rows,
            respondents_as="auto" if isinstance(respondents, bool) else respondents,
            eigenvalues=fit.eigenvalues(),
            **options,
        )

    def circle(self, **options: Unpack[PlaneOptions]) -> charts.Map:
        """Draw the correlation circle: an arrow for each number, in its group's colour.

        >>> survey.ca.famd(["drink", "meal", "age"]).plot.circle().title.text
        ['Correlation circle']
        """
        numbers = self._numbers()
        if numbers.is_empty():
            raise CAError("This fit has no numeric variable.", "`plot.variables()` draws the rest.")
        return charts.correlation_circle(numbers, eigenvalues=self._fit.eigenvalues(), **options)

    def variables(self, **options: Unpack[PlaneOptions]) -> charts.Map:
        """Draw each variable at its η², or its squared correlation, with two dimensions.

        >>> survey.ca.famd(["drink", "meal", "age"]).plot.variables().title.text
        ['Variables and dimensions']
        """
        return charts.variables(self._fit.variables(), **options)

    def groups(
        self, dim: int = 1, *, top: int = 12, **options: Unpack[ChartOptions]
    ) -> alt.LayerChart:
        """Draw each group's share of a dimension; without groups, each variable's.

        >>> survey.ca.famd(["drink", "meal", "age"]).plot.groups(2).title.text
        ['Contributions to dimension 2']
        """
        kind = "variable" if self._fit._members is None else "group"
        shares = self._fit.groups().with_columns(
            label="group", variable=pl.lit(kind), side=pl.lit(kind)
        )
        return charts.contributions(shares, dim, top=top, **options)

    def _numbers(self) -> pl.DataFrame:
        fit = self._fit
        numbers = fit.variables().filter(measure="correlation").drop_nulls("dim_1")
        if fit._members is None:
            return numbers
        return numbers.join(fit._members, on="variable", how="left", maintain_order="left")

    def _explored(self) -> Explored:
        fit = self._fit
        axes = axis_titles(fit.eigenvalues())
        if len(shown := fit._ordination.columns.shown.points):
            compared = comparisons.of_categories(fit._answers, fit._numbers, shown)
            cos2, reading = fit.cos2().drop_nulls("label"), "A category is the mean of its records."
            return Explored(fit.coordinates(), cos2, compared, axes, reading)
        return Explored(
            fit.coordinates(side="row"),
            fit.cos2(side="row"),
            comparisons.of_records(fit._numbers),
            axes,
            "Records that lie together have similar numbers.",
        )
