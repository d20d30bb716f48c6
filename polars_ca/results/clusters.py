"""Which points go together: Ward's merges, and a cut through them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Counts, Indices, Matrix, dense
from polars_ca.core.ward import condensed, consolidated, cut, distinct, natural_cut, ward
from polars_ca.errors import counted
from polars_ca.findings import warn
from polars_ca.options import Side, check_whole
from polars_ca.results.frames import frame
from polars_ca.results.ordination import Cloud, Ordination


@dataclass(frozen=True)
class Space:
    """Where points are clustered: in the first `n_dims` dimensions, unless `exact` is given."""

    n_dims: int
    exact: Callable[[], Counts] | None
    """Gives the active points as vectors whose distances are their χ² distances."""


def _active(ordination: Ordination, side: Side) -> Cloud:
    cloud = ordination.cloud(side)
    return cloud.take(cloud.points.active)


def _on_map(ordination: Ordination, side: Side, n_dims: int) -> Matrix:
    """A fit with no dimensions has all its points in one place."""
    places = ordination.coordinates(_active(ordination, side), side)[:, :n_dims]
    return np.nan_to_num(places) if places.shape[1] else np.zeros((len(places), 1))


def merges(ordination: Ordination, side: Side, space: Space) -> pl.DataFrame:
    cloud = _active(ordination, side)
    hint = "`cluster()` handles more, approximately."
    limits.check_size("`merges()`", len(cloud.mass), limits.CLUSTERED_POINTS, "points", hint)
    points = space.exact() if space.exact else _on_map(ordination, side, space.n_dims)
    pairs, lost = ward(points, cloud.mass)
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


def cluster(
    ordination: Ordination, side: Side, space: Space, k: int | None, *, consolidate: bool
) -> pl.DataFrame:
    cloud = _active(ordination, side)
    n, most = len(cloud.mass), limits.CLUSTERED_POINTS
    if k is not None:
        check_whole("k", k, highest=n)
    place: Indices
    leaf: Indices
    found: Indices
    mass, place = cloud.mass, np.arange(n)
    points = space.exact() if space.exact and n <= most else None
    if points is None:
        points = _on_map(ordination, side, space.n_dims)
        gathered = distinct(points, mass)
        if len(gathered[1]) >= (k or 1) or n > most:
            points, mass, place = gathered
    leaves, leaf_mass, leaf = points, mass, np.arange(len(mass))
    if len(mass) > most:
        leaves, leaf_mass, leaf = condensed(dense(points), mass)
        warn(
            f"These clusters are approximate: {len(mass):,} points are more than {most:,}, so "
            f"they were first gathered by k-means into {len(leaf_mass):,} centres, in the first "
            f"{counted(space.n_dims, 'dimension')}."
        )
    elif n > most and space.exact:
        warn(
            f"These clusters are approximate: {n:,} points are more than {most:,}, so they were "
            f"clustered in the first {counted(space.n_dims, 'dimension')}."
        )
    if k is not None:
        check_whole("k", k, highest=len(leaf_mass))
    pairs, lost = ward(leaves, leaf_mass)
    # Gathering the points that coincide was a merge too, at no cost.
    costs = np.append(0, lost) if len(mass) < n else lost
    k = k or (min(natural_cut(costs), len(leaf_mass)) if len(lost) else 1)
    found = np.unique(cut(pairs, k), return_inverse=True)[1][leaf]
    if consolidate:
        found = consolidated(points, mass, found)
    _, first, numbers = np.unique(found[place], return_index=True, return_inverse=True)
    in_order_of_appearance = np.argsort(np.argsort(first))[numbers]
    return frame({"cluster": in_order_of_appearance + 1}, cloud.points.keys.get_columns())
