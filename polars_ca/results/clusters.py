"""Which points go together: Ward's merges, and a cut through them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Counts, Indices
from polars_ca.core.distances import squared_pairwise
from polars_ca.core.ward import condensed, cut, natural_cut, ward
from polars_ca.errors import counted
from polars_ca.findings import warn
from polars_ca.options import Side, check_whole
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Cloud, Ordination

Space = Callable[[], Counts]
"""Gives the active points as vectors whose distances are their χ² distances."""


def _active(ordination: Ordination, side: Side) -> Cloud:
    cloud = ordination.cloud(side)
    return cloud.take(cloud.points.active)


def merges(ordination: Ordination, side: Side, space: Space) -> pl.DataFrame:
    cloud = _active(ordination, side)
    hint = "`cluster()` handles more, approximately."
    limits.check_size("`merges()`", len(cloud.mass), limits.CLUSTERED_POINTS, "points", hint)
    pairs, lost = ward(squared_pairwise(space()), cloud.mass)
    members = [np.array([point], np.uint32) for point in range(len(cloud.mass))]
    merged = []
    for kept, absorbed in pairs:
        members[kept] = np.sort(np.append(members[kept], members[absorbed]))
        merged.append(members[kept])
    steps = np.arange(1, len(merged) + 1)
    names = cloud.points.names[np.concatenate(merged)]
    lines = pl.DataFrame({"step": np.repeat(steps, [len(m) for m in merged]), "members": names})
    lists = lines.group_by("step", maintain_order=True).agg("members")["members"]
    return frame({"step": steps, "members": lists, "inertia_lost": lost})


def cluster(ordination: Ordination, side: Side, space: Space, k: int | None) -> pl.DataFrame:
    cloud = _active(ordination, side)
    mass = cloud.mass
    owner: Indices = np.arange(len(mass))
    if len(mass) <= limits.CLUSTERED_POINTS:
        points = space()
    else:
        on_map = np.column_stack([ordination.coordinates(cloud, side), np.zeros(len(mass))])
        points, mass, owner = condensed(on_map, mass)
        warn(
            f"These clusters are approximate: {len(owner):,} points are more than "
            f"{limits.CLUSTERED_POINTS:,}, so they were first gathered by k-means into "
            f"{len(mass):,} centres, in the {counted(ordination.n_dims, 'dimension')} kept."
        )
    if k is not None:
        check_whole("k", k, highest=len(mass))
    pairs, lost = ward(squared_pairwise(points), mass)
    root = cut(pairs, k or (natural_cut(lost) if len(lost) else 1))[owner]
    _, first, numbers = np.unique(root, return_index=True, return_inverse=True)
    in_order_of_appearance = np.argsort(np.argsort(first))[numbers]
    return frame({"cluster": in_order_of_appearance + 1}, cloud.points.keys.get_columns())
