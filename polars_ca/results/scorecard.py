"""An ordination's look-up tables for scoring in another engine."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.core.scalings import per_value, powers
from polars_ca.model.points import Points
from polars_ca.model.scorecard import Lookup, Scorecard
from polars_ca.model.table import other
from polars_ca.options import Scaling, Side
from polars_ca.results.frames import dim_names, group_keys, key_name
from polars_ca.results.ordination import Ordination

_RESULT_COLUMNS = ("supplementary", "mass", "inertia_share", "quality")


def scorecard(fit: Ordination, side: Side, scaling: Scaling) -> Scorecard:
    def keys(points: Points) -> list[pl.Series]:
        return [*group_keys(fit.groups, points.group), *points.keys.get_columns()]

    across, own = fit.cloud(other(side)), fit.cloud(side)
    across, own = across.take(~across.points.supplementary), own.take(own.points.active)
    group, inside = across.points.group, across.points.active
    # A profile sums to 1, so centring every weight centres the result.
    principal = across.standard - across.axes().centroid(len(fit.n))[group]
    standard = per_value(principal, fit.of_points(fit.kept_values, across))
    unit_points = replace(across, standard=standard, mass=np.ones(len(group)))
    weights = {"counts": 1.0, "inside": inside, "inverse_mass": inside / across.mass}
    for name, values in (
        ("principal", principal),
        ("scaled", fit.coordinates(unit_points, side, scaling)),
    ):
        weights |= {f"{name}_{k}": column for k, column in enumerate(values.T)}
    which = fit.fitted_groups
    totals = {
        "n": fit.n[which],
        "total_inertia": fit.total_inertia[which],
        "inside_mass": np.bincount(group, across.mass * inside)[which],
        "rank": fit.ranks[which],
    }
    taken = [*_RESULT_COLUMNS, *dim_names(fit.n_dims)]
    return Scorecard(
        Lookup(keys(across.points), pl.DataFrame(weights)),
        Lookup(group_keys(fit.groups, which), pl.DataFrame(totals)),
        Lookup(keys(own.points), pl.DataFrame({"fitted_mass": own.mass}))
        if len(own.mass)
        else None,
        fit.n_dims,
        powers(scaling, side).mass,
        {key.name: key_name(key.name, taken) for key in keys(own.points)},
    )
