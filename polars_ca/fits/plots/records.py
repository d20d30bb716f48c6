"""The charts of fits whose rows are records, and whose columns are their categories."""

from typing import Any, NamedTuple

import polars as pl

from polars_ca.charts.options import MapOptions
from polars_ca.fits.plots.decomposed import ClusterPlots, Clusters, Unconstrained
from polars_ca.fits.plots.joining import (
    Joined,
    asks_about_records,
    frames_of,
    with_record_columns,
)
from polars_ca.model.answers import Answers
from polars_ca.options import Scaling


class Behind(NamedTuple):
    records: pl.DataFrame | None
    """With the columns that the options name; None if they are not to be drawn."""
    of_categories: list[Any]
    """The frames to join that are keyed by the categories."""


class RecordPlots(ClusterPlots[Unconstrained]):
    def _behind(
        self,
        answers: Answers,
        scaling: Scaling,
        *,
        wanted: bool,
        clusters: Clusters,
        join: Joined,
        options: MapOptions,
    ) -> Behind:
        """Clusters become the default `color` among the `options`."""
        if (clustered := self._clusters(clusters, "row")) is not None:
            join = [*frames_of(join), clustered]
            options.setdefault("color", "cluster")
        if not (wanted or asks_about_records(options)):
            return Behind(None, [])
        plain = self._fit.rows(scaling)
        rows, of_categories = with_record_columns(plain, self._fit, answers, join, options)
        is_idle = not wanted and of_categories and rows.width == plain.width
        return Behind(None if is_idle else rows, of_categories)
