"""`relate()` gives a level's centroid in principal coordinates; a map may draw rows in others."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from polars_ca.charts.captions import PRINCIPAL_SIDES
from polars_ca.charts.frames import chosen_dims
from polars_ca.charts.options import MapOptions
from polars_ca.charts.outside import check_outside
from polars_ca.charts.points import panel_names
from polars_ca.errors import CAError
from polars_ca.options import Scaling


def with_passive_rescaled(
    options: MapOptions,
    rows: Callable[[Scaling], pl.DataFrame],
    scaling: Scaling,
    by: Sequence[str] = (),
) -> MapOptions:
    """The options, with each level of `passive` at the mean of its rows as `scaling` draws them."""
    passive = options.get("passive")
    if passive is None or "row" in PRINCIPAL_SIDES[scaling]:
        return options
    principal, scaled = rows("principal"), rows(scaling)
    drawn = [f"dim_{dim}" for dim in chosen_dims(principal, options.get("dims", (1, 2)))]
    check_outside(passive, drawn)
    known = [name for name in passive.columns if name.startswith("dim_") and name in scaled.columns]
    panels, own = (
        frame.with_columns(_=panel_names(frame, by))["_"] for frame in (principal, passive)
    )
    moved = passive.select(drawn).to_numpy().astype(float)
    for panel in own.unique():
        levels = ((own == panel) & passive["label"].is_not_null()).to_numpy()
        before, after, centroids = (
            np.nan_to_num(frame.filter(which).select(dims).to_numpy())
            for frame, which, dims in (
                (principal, panels == panel, known),
                (scaled, panels == panel, drawn),
                (passive, levels, known),
            )
        )
        change = np.linalg.lstsq(before, after)[0]
        if levels.any() and not np.allclose(before @ change, after, atol=1e-7):
            raise CAError(
                f"Under {scaling!r}, `passive` does not tell where a level's rows are drawn.",
                'draw the map with scaling="principal" or "row_principal".',
            )
        moved[levels] = np.where(np.isnan(moved[levels]), np.nan, centroids @ change)
    columns = pl.DataFrame(moved, schema=drawn, orient="row").fill_nan(None)
    return options | {"passive": passive.with_columns(columns)}
