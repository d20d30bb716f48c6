"""An ordination's look-up tables for scoring in another engine."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.core.scalings import divided_or_zero, powers
from polars_ca.model.points import Points
from polars_ca.model.scorecard import Lookup, Scorecard
from polars_ca.model.table import other
from polars_ca.options import Scaling, Side
from polars_ca.results.frames import group_keys
from polars_ca.results.ordination import Ordination


def scorecard(ordination: Ordination, side: Side, scaling: Scaling) -> Scorecard:
    def keys(points: Points) -> list[pl.Series]:
        return [*group_keys(ordination.groups, points.group), *points.keys.get_columns()]

    across, own = ordination.cloud(other(side)), ordination.cloud(side)
    across, own = across.take(~across.points.supplementary), own.take(own.points.active)
    group, inside = across.points.group, across.points.active
    # A profile sums to 1, so centring every weight centres the result.
    principal = across.standard - across.axes().centroid(len(ordination.n))[group]
    standard = divided_or_zero(principal, ordination.of_points(ordination.kept_values, across))
    unit_points = replace(across, standard=standard, mass=np.ones(len(group)))
    weights = {"counts": 1.0, "inside": inside, "inverse_mass": inside / across.mass}
    for name, values in (
        ("principal", principal),
        ("scaled", ordination.coordinates(unit_points, side, scaling)),
    ):
        weights |= {f"{name}_{k}": column for k, column in enumerate(values.T)}
    which = ordination.fitted_groups
    totals = {
        "n": ordination.n[which],
        "total_inertia": ordination.total_inertia[which],
        "inside_mass": np.bincount(group, across.mass * inside)[which],
        "rank": ordination.ranks[which],
    }
    return Scorecard(
        Lookup(keys(across.points), pl.DataFrame(weights)),
        Lookup(group_keys(ordination.groups, which), pl.DataFrame(totals)),
        Lookup(keys(own.points), pl.DataFrame({"fitted_mass": own.mass}))
        if len(own.mass)
        else None,
        ordination.n_dims,
        powers(scaling, side).mass,
    )
