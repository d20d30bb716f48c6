"""Frames with a row for each point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.core.scalings import per_value
from polars_ca.model.points import repeated
from polars_ca.model.table import SIDES
from polars_ca.options import Scaling, Side, Sides, check_option
from polars_ca.results.frames import dim_columns, frame, group_keys
from polars_ca.results.ordination import Cloud, Ordination

Measure = Callable[[Cloud, Side], Matrix]


def by_dimension(fit: Ordination, sides: Sides, measure: Measure) -> pl.DataFrame:
    """Point keys, `mass`, and the measure in `dim_*` columns."""
    keys, group, (values,) = _stacked(fit, sides, measure)
    return frame(keys | dim_columns(values), group_keys(fit.groups, group))


def tidy(fit: Ordination, sides: Sides, scaling: Scaling) -> pl.DataFrame:
    measures: dict[str, Measure] = {
        "coordinate": lambda cloud, side: fit.coordinates(cloud, side, scaling),
        "contribution": lambda cloud, _: fit.contributions(cloud),
        "cos2": lambda cloud, _: fit.cos2(cloud),
    }
    keys, group, values = _stacked(fit, sides, *measures.values())
    point, dim = np.nonzero(np.arange(fit.n_dims) < fit.ranks[group, None])
    columns = {name: key[point] for name, key in keys.items()} | {"dim": dim + 1}
    columns |= {name: value[point, dim] for name, value in zip(measures, values, strict=True)}
    return frame(columns, group_keys(fit.groups, group[point]))


def one_side(
    fit: Ordination,
    cloud: Cloud,
    side: Side,
    scaling: Scaling,
    group_columns: list[pl.Series] | None = None,
) -> pl.DataFrame:
    """The user's own keys, with each point's summary and coordinates."""
    points = cloud.points
    total = np.array([cloud.spread.total_inertia]) if cloud.spread else fit.total_inertia
    share = per_value(cloud.mass * cloud.squared_distance, fit.of_points(total, cloud))
    has_dims = fit.of_points(fit.ranks, cloud) > 0
    columns = {
        "supplementary": points.supplementary,
        "mass": cloud.mass,
        "inertia_share": np.where(points.active & has_dims, np.minimum(share, 1), np.nan),
        "quality": np.where(has_dims, np.minimum(fit.cos2(cloud).sum(axis=1), 1), np.nan),
        **dim_columns(_within_rank(fit, fit.coordinates(cloud, side, scaling), points.group)),
    }
    by = group_keys(fit.groups, points.group) if group_columns is None else group_columns
    return frame(columns, [*by, *points.keys.get_columns()])


def point_keys(clouds: dict[Side, Cloud]) -> dict[str, Any]:
    points = {side: cloud.points for side, cloud in clouds.items()}
    return {
        "side": pl.concat([repeated(side, len(p)) for side, p in points.items()]),
        "variable": pl.concat([p.variables for p in points.values()]),
        "label": pl.concat([p.labels for p in points.values()]),
        "supplementary": np.concatenate([p.supplementary for p in points.values()]),
    }


def _stacked(
    fit: Ordination, sides: Sides, *measures: Measure
) -> tuple[dict[str, Any], Indices, list[Matrix]]:
    """Rows and then columns, group by group."""
    check_option("side", sides, Sides)
    clouds = {side: fit.cloud(side).shown for side in SIDES if sides in (side, "both")}
    keys = point_keys(clouds) | {"mass": np.concatenate([c.mass for c in clouds.values()])}
    group = np.concatenate([cloud.points.group for cloud in clouds.values()])
    values = [np.vstack([measure(c, side) for side, c in clouds.items()]) for measure in measures]
    if fit.groups is not None:
        order = np.argsort(group, kind="stable")
        keys, group = {name: key[order] for name, key in keys.items()}, group[order]
        values = [_within_rank(fit, value[order], group) for value in values]
    return keys, group, values


def _within_rank(fit: Ordination, values: Matrix, group: Indices) -> Matrix:
    """Null where a group lacks a dimension that others have."""
    if fit.ranks.min() == fit.n_dims:
        return values
    return np.where(np.arange(fit.n_dims) < fit.ranks[group, None], values, np.nan)
