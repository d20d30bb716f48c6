"""`fit.plot` of a multiple correspondence analysis."""

from typing import Unpack

from polars_ca import charts
from polars_ca.charts.level_paths import Ordered
from polars_ca.charts.options import MapOptions, PlaneOptions, RecordsAs
from polars_ca.fits.plots.decomposed import (
    ClusterPlots,
    Clusters,
    Ellipses,
    ellipse_frame,
)
from polars_ca.fits.plots.joining import joined
from polars_ca.methods.mca.fit import MCA
from polars_ca.options import Scaling


class MCAPlots(ClusterPlots[MCA]):
    """The charts of a multiple correspondence analysis."""

    def map(
        self,
        scaling: Scaling = "principal",
        *,
        ordered: Ordered = (),
        respondents: bool | RecordsAs = False,
        clusters: Clusters = None,
        ellipses: Ellipses = None,
        **options: Unpack[MapOptions],
    ) -> charts.Map:
        """Draw the categories, with a colour and shape for each variable.

        Arrows join the levels of the `ordered` variables: an Enum's in its own order, and text
        alphabetically, unless you list the levels, as in `ordered={"q1": ["never", "often"]}`.
        `respondents` adds them behind: "cloud", "density", or True to choose by their number.
        `clusters` colours them by a `cluster()` frame, or by a cut: True, or how many clusters.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.mca(answers, ["q1", "q2"]).plot.map(respondents=True).title.text
        ['Multiple correspondence analysis']
        """
        clustered = self._clusters(clusters, "row")
        rows = self._fit.rows(scaling) if respondents or clustered is not None else None
        if rows is not None and clustered is not None:
            rows = joined(rows, clustered, rows.columns[: rows.columns.index("supplementary")])
        return charts.mca_map(
            self._fit.tidy(scaling),
            scaling,
            ordered=ordered,
            respondents=rows,
            respondents_as="auto" if isinstance(respondents, bool) else respondents,
            eigenvalues=self._fit.eigenvalues(),
            ellipses=ellipse_frame(ellipses, self._fit.bootstrap, options),
            **options,
        )

    def variables(self, **options: Unpack[PlaneOptions]) -> charts.Map:
        """Draw each variable at its η² with two dimensions.

        >>> import polars as pl, polars_ca
        >>> answers = pl.DataFrame({"q1": list("aabbcca"), "q2": list("xxyzzyz")})
        >>> polars_ca.mca(answers, ["q1", "q2"]).plot.variables().title.text
        ['Variables and dimensions']
        """
        return charts.variables(self._fit.variables(), **options)
