"""Frames with a row for each point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.model.points import repeated
from polars_ca.model.table import SIDES
from polars_ca.options import Scaling, Side, Sides, check_option
from polars_ca.results.frames import dim_columns, frame, group_keys
from polars_ca.results.ordination import Cloud, Ordination

Measure = Callable[[Cloud, Side], Matrix]


def by_dimension(ordination: Ordination, sides: Sides, measure: Measure) -> pl.DataFrame:
    """Point keys, `mass`, and the measure in `dim_*` columns."""
    keys, group, (values,) = _stacked(ordination, sides, measure)
    return frame(keys | dim_columns(values), group_keys(ordination.groups, group))


def tidy(ordination: Ordination, sides: Sides, scaling: Scaling) -> pl.DataFrame:
    measures: dict[str, Measure] = {
        "coordinate": lambda cloud, side: ordination.coordinates(cloud, side, scaling),
        "contribution": lambda cloud, _: ordination.contributions(cloud),
        "cos2": lambda cloud, _: ordination.cos2(cloud),
    }
    keys, group, values = _stacked(ordination, sides, *measures.values())
    point, dim = np.nonzero(np.arange(ordination.n_dims) < ordination.ranks[group, None])
    columns = {name: key[point] for name, key in keys.items()} | {"dim": dim + 1}
    columns |= {name: value[point, dim] for name, value in zip(measures, values, strict=True)}
    return frame(columns, group_keys(ordination.groups, group[point]))


def one_side(
    ordination: Ordination,
    cloud: Cloud,
    side: Side,
    scaling: Scaling = "principal",
    group_columns: list[pl.Series] | None = None,
) -> pl.DataFrame:
    """The user's own keys, with each point's summary and coordinates."""
    points = cloud.points
    columns = {
        "supplementary": points.supplementary,
        "mass": cloud.mass,
        **ordination.measures(cloud, side),
        **dim_columns(
            _within_rank(ordination, ordination.coordinates(cloud, side, scaling), points.group)
        ),
    }
    by = group_keys(ordination.groups, points.group) if group_columns is None else group_columns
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
    ordination: Ordination, sides: Sides, *measures: Measure
) -> tuple[dict[str, Any], Indices, list[Matrix]]:
    """Rows and then columns, group by group."""
    check_option("side", sides, Sides)
    clouds = {side: ordination.cloud(side).shown for side in SIDES if sides in (side, "both")}
    keys = point_keys(clouds) | {"mass": np.concatenate([c.mass for c in clouds.values()])}
    group = np.concatenate([cloud.points.group for cloud in clouds.values()])
    values = [np.vstack([measure(c, side) for side, c in clouds.items()]) for measure in measures]
    if ordination.groups is not None:
        order = np.argsort(group, kind="stable")
        keys, group = {name: key[order] for name, key in keys.items()}, group[order]
        values = [_within_rank(ordination, value[order], group) for value in values]
    return keys, group, values


def _within_rank(ordination: Ordination, values: Matrix, group: Indices) -> Matrix:
    """Null where a group lacks a dimension that others have."""
    if ordination.ranks.min() == ordination.n_dims:
        return values
    return np.where(np.arange(ordination.n_dims) < ordination.ranks[group, None], values, np.nan)
