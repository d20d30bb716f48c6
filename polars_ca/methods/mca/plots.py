"""`fit.plot` of a multiple correspondence analysis."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.level_paths import Ordered
from polars_ca.charts.options import MapOptions, PlaneOptions, RecordsAs
from polars_ca.charts.overlays import left_to_points
from polars_ca.fits.plots.comparisons import CATEGORIES, Compared, in_burt_table
from polars_ca.fits.plots.decomposed import (
    Clusters,
    Ellipses,
    ellipse_frame,
)
from polars_ca.fits.plots.embedding import Explored
from polars_ca.fits.plots.joining import (
    Joined,
    with_user_columns,
)
from polars_ca.fits.plots.passive import with_passive_rescaled
from polars_ca.fits.plots.records import RecordPlots
from polars_ca.methods.mca.fit import MCA
from polars_ca.options import Scaling


class MCAPlots(RecordPlots[MCA]):
    """The charts of a multiple correspondence analysis."""

    def map(
        self,
        scaling: Scaling = "principal",
        *,
        ordered: Ordered = (),
        respondents: bool | RecordsAs = False,
        clusters: Clusters = None,
        ellipses: Ellipses = None,
        join: Joined = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw the categories, with a colour and shape for each variable.

        Arrows join the levels of the `ordered` variables: an Enum's in its own order, and text
        alphabetically, unless you list the levels, as in `ordered={"q1": ["never", "often"]}`.
        `respondents` adds them behind: "cloud", "density", or True to choose by their number.
        `clusters` colours them by a `cluster()` frame, or by a cut: True, or how many clusters.
        `color`, `shape` and `spread` group them by one of the fit's variables or a column of
        `join`. Numeric supplementary variables are arrows. `side="row"` draws the respondents
        alone, as labelled points.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.mca(answers, ["q1", "q2"]).plot.map(respondents=True).title.text
        ['Multiple correspondence analysis']
        """
        fit, as_points = self._fit, options.get("side") == "row"
        rows, of_categories = self._behind(
            fit._answers,
            scaling,
            wanted=bool(respondents) or as_points,
            clusters=clusters,
            join=join,
            options=options,
        )
        if as_points and rows is not None:
            points = fit.coordinates(scaling, side="row")
            points = points.hstack([column for column in rows if column.name not in points.columns])
            rows = None
        else:
            asked = left_to_points(rows, options)
            points = with_user_columns(fit.tidy(scaling), fit, of_categories, asked)
        return charts.mca_map(
            points,
            scaling,
            ordered=ordered,
            respondents=rows,
            respondents_as="auto" if isinstance(respondents, bool) else respondents,
            eigenvalues=self._fit.eigenvalues(),
            ellipses=ellipse_frame(ellipses, self._fit.bootstrap, options),
            variables=fit.variables(),
            **with_passive_rescaled(options, fit.rows, scaling),
        )

    def variables(self, **options: Unpack[PlaneOptions]) -> charts.Map:
        """Draw each variable at its η² with two dimensions.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.mca(answers, ["q1", "q2"]).plot.variables().title.text
        ['Variables and dimensions']
        """
        return charts.variables(self._fit.variables(), **options)

    def _explored(self) -> Explored:
        shown = self._fit._with_points_of("column").columns.shown.points
        compared = Compared({"column": in_burt_table(self._fit._answers, shown)}, CATEGORIES)
        return self._exploring(compared, "Categories that lie together tend to share records.")
