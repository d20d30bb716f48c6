"""The turns behind `focus` and `align`, one for each group."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.core.decomposition import ZERO
from polars_ca.core.rotation import procrustes, towards
from polars_ca.errors import CAError, unknown_name
from polars_ca.findings import warn
from polars_ca.model.key_values import KINDS
from polars_ca.model.keys import positions, positions_of_labels
from polars_ca.model.points import Points
from polars_ca.model.table import SIDES, span
from polars_ca.options import Side
from polars_ca.results.ordination import Ordination

_WHOLE_POINT = 0.999


def _unturned(ordination: Ordination) -> Matrix:
    return np.tile(np.eye(ordination.n_dims), (len(ordination.n), 1, 1))


def focusing(ordination: Ordination, label: object, sides: tuple[Side, ...]) -> Matrix:
    """From the principal axes, whatever turn the fit had before."""
    clouds = {side: ordination.cloud(side).shown for side in sides}
    found = {side: m for side, c in clouds.items() if (m := c.points.matching(label)).any()}
    if not found:
        known = pl.concat([cloud.points.names.head(10_000) for cloud in clouds.values()])
        raise unknown_name("point", label, known.unique(maintain_order=True))
    if len(found) > 1:
        raise CAError(f"{label!r} is both a row and a column.", "say which with `side`.")
    ((side, marked),) = found.items()
    cloud, rotation = clouds[side].take(marked), _unturned(ordination)
    if len(np.unique(cloud.points.group)) < len(cloud.points):
        raise CAError(f"{label!r} names several points.", "pass the pair (variable, label).")
    columns, turned = ordination.columns, 0
    shown = float(np.nan_to_num(ordination.cos2(cloud).sum(axis=1), nan=1).min())
    for group, standard in zip(cloud.points.group, cloud.standard, strict=True):
        k, at = ordination.ranks[group], span(columns.points.group, group)
        values = ordination.kept_values[group, :k]
        point = standard[:k] * (cloud.spread.values[0] if cloud.spread else values)
        if np.linalg.norm(point) > ZERO:
            weights = np.sqrt(columns.mass[at] * columns.points.active[at])[:, None]
            principal = columns.standard[at, :k] * values
            rotation[group, :k, :k] = towards(point, values**2, weights * principal)
            turned += 1
    if not turned:
        raise CAError(f"{label!r} lies at the centre, so it gives no direction to focus on.")
    if turned < len(ordination.fitted_groups):
        warn(f"Groups that lack {label!r}, or have it at the centre, were not turned.")
    if 0 < shown < _WHOLE_POINT:
        warn(
            f"Axis 1 shows only {shown:.1%} of what sets {label!r} apart: the rest lies in "
            "dimensions that were not kept. Fit with `n_dims=None` to have all of it there."
        )
    return rotation


def aligning(
    ordination: Ordination, target: Ordination, n_dims: int | None, *, rotate: bool
) -> Matrix:
    """From the axes as they are shown. A single target serves every group."""
    home = _target_groups(ordination, target)
    pairs = [_common_points(ordination, target, side, home) for side in SIDES]
    group, mass, ours, theirs = (np.concatenate(parts) for parts in zip(*pairs, strict=True))
    order = np.argsort(group, kind="stable")
    group, mass, ours, theirs = group[order], mass[order], ours[order], theirs[order]
    rotation, n_aligned = _unturned(ordination), 0
    for g in ordination.fitted_groups:
        at = span(group, g)
        k = min(ordination.ranks[g], target.ranks[home[g]], n_dims or ordination.n_dims)
        if at.stop - at.start < max(2, k if rotate else 0):
            continue
        points, goal = ours[at, :k], theirs[at, :k]
        signs = np.where(mass[at] @ (points * goal) < 0, -1.0, 1.0)
        rotation[g, :k, :k] = procrustes(points, goal, mass[at]) if rotate else np.diag(signs)
        n_aligned += 1
    if not n_aligned:
        raise CAError(
            "The two fits have too few labels in common to be aligned.",
            "they need at least two, and one for each dimension: try a smaller `n_dims`.",
        )
    if n_aligned < len(ordination.fitted_groups):
        warn("Groups with too few labels in common with the other fit were not aligned.")
    return rotation


def _target_groups(ordination: Ordination, target: Ordination) -> Indices:
    if target.groups is None:
        return np.zeros(len(ordination.n), np.intp)
    if ordination.groups is None or ordination.groups.columns != target.groups.columns:
        raise CAError(
            "The other fit has groups that this one lacks.", "align to one of them: `.group(...)`."
        )
    return positions(ordination.groups, target.groups)


def _common_points(
    ordination: Ordination, target: Ordination, side: Side, home: Indices
) -> tuple[Indices, Matrix, Matrix, Matrix]:
    """The group, mass and both places of each active point that both fits have."""
    ours, theirs = (f.cloud(side).take(f.cloud(side).points.active) for f in (ordination, target))
    at = _same_points(ours.points, home, theirs.points)
    shared = at >= 0
    here, there = (
        ordination.coordinates(ours, side)[shared],
        target.coordinates(theirs, side)[at[shared]],
    )
    return ours.points.group[shared], ours.mass[shared], here, there


def _same_points(ours: Points, home: Indices, theirs: Points) -> Indices:
    """Where each of our points lies among theirs, in the group that it is aligned to."""
    if ours.are_categories and theirs.are_categories:
        at = np.full(len(ours), -1)
        for variable in ours.variables.unique():
            mine, other = (np.flatnonzero(p.variables == variable) for p in (ours, theirs))
            found = positions_of_labels(ours.labels[mine], theirs.labels[other], KINDS)
            at[mine] = np.append(other, -1)[found]
        return at
    if ours.keys.width == theirs.keys.width and ours.are_categories == theirs.are_categories:
        same_names = set(ours.keys.columns) == set(theirs.keys.columns)
        keys = [
            list(ours.keys[theirs.keys.columns] if same_names else ours.keys),
            list(theirs.keys),
        ]
    else:
        keys = [[ours.names], [theirs.names]]
    here, there = (
        pl.DataFrame({str(i): key for i, key in enumerate([*columns, pl.Series(group)])})
        for columns, group in zip(keys, (home[ours.group], theirs.group), strict=True)
    )
    return positions(here, there)
