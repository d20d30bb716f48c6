"""New profiles placed on fitted axes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Mask, filled_cells, from_cells
from polars_ca.core.profiles import project
from polars_ca.errors import counted, first_few
from polars_ca.findings import Finding
from polars_ca.model.keys import positions
from polars_ca.model.points import ACTIVE, SUPPLEMENTARY, Points
from polars_ca.model.table import Table, other
from polars_ca.options import Side
from polars_ca.results.ordination import Cloud, Ordination

SAME_MASS = 1e-9


def unseen_message(side: Side, names: str) -> str:
    return (
        f"The fit has no {side} {names}, so the profiles leave that out. "
        "Map it to a fitted label, or fit again."
    )


def unknown_groups_message(names: list[str], n: int) -> str:
    return f"The fit has no model for {counted(n, 'group')}, left null: {first_few(names, n)}."


class Match(NamedTuple):
    model: Indices
    """The fitted group of each new group, or −1."""
    at: Indices
    """The fitted point of each new point that profiles run over, or −1."""
    findings: list[Finding]


def matched(ordination: Ordination, new: Table, side: Side) -> Match:
    """What the fit knows of the points that this side's profiles run over."""
    model, findings = _models(ordination, new)
    across = new.points(other(side))
    at = _located(across, model, ordination.cloud(other(side)).points)
    unseen = (at < 0) & (model[across.group] >= 0)
    if unseen.any():
        message = unseen_message(other(side), "{}")
        named, unseen = _without_splits(ordination, new, other(side), unseen)
        findings.append(named.finding("unseen", other(side), unseen, message))
    return Match(model, at, findings)


def _without_splits(
    ordination: Ordination, new: Table, side: Side, which: Mask
) -> tuple[Table, Mask]:
    """So that a label which is new on many days of `transform`'s `by` is named once."""
    if new.groups is None or ordination.groups is not None:
        return new, which
    keys = new.points(side).keys.filter(which).unique(maintain_order=True)
    return replace(new, groups=None).with_points(side, Points.of(keys)), np.ones(len(keys), bool)


def place(
    ordination: Ordination,
    new: Table,
    side: Side,
    refill: Callable[[Counts, Points, Cloud], Counts] | None = None,
) -> tuple[Cloud, list[Finding]]:
    """The cloud of `new`'s points on that side, matched to the fit by their other side's keys.

    Its groups start with the fit's `by` keys. Any further keys only keep its points apart.
    `refill` may change the counts of the new points over the fitted ones.
    """
    model, at, findings = matched(ordination, new, side)
    fitted = ordination.cloud(other(side))
    over = ~fitted.points.supplementary
    place_of = np.append(np.where(over, np.cumsum(over) - 1, -1), -1)[at]
    i, j, values = filled_cells(new.facing(side))
    used = place_of[j] >= 0
    points = new.points(side)
    counts: Counts = from_cells(
        i[used], place_of[j[used]], values[used], (len(points), int(over.sum()))
    )
    homed = replace(points, group=np.maximum(model[points.group], 0))
    counts = counts if refill is None else refill(counts, homed, fitted.take(over))
    cloud = ordination.placed(homed, *project(counts, homed.group, fitted.take(over).axes()))

    own = ordination.cloud(side)
    twin = _located(points, model, own.points)
    twin_mass = np.append(np.where(own.points.active, own.mass, np.nan), np.nan)[twin]
    is_fitted = np.abs(cloud.mass - twin_mass) <= SAME_MASS * twin_mass
    if len(own.points) == 0:
        is_fitted = (cloud.mass > 0) & has_fitted_margin(cloud, new)
    role = np.where(is_fitted, ACTIVE, SUPPLEMENTARY)
    mass = np.where(model[points.group] >= 0, cloud.mass, np.nan)
    return replace(cloud, points=replace(homed, role=role), mass=mass), findings


def absent(ordination: Ordination, new: Table, side: Side) -> list[Finding]:
    """A wide table spells out its zeros, so a fitted point that it lacks may be a slip."""
    fitted = ordination.cloud(side).points
    labels = fitted.labels.filter(fitted.active).unique(maintain_order=True)
    names = tuple(labels.filter(~labels.is_in(new.points(side).labels.implode())))
    message = f"The table has no {side} {first_few(names)}, which was taken as zero."
    return [Finding("absent", message, side, names)] if names else []


def has_fitted_margin(new: Cloud, table: Table) -> bool:
    """Whether these points add up to the fitted table: its total, and its average profile."""
    if table.n_groups > 1:
        return False
    mass = np.nan_to_num(new.mass)
    centre = mass @ np.nan_to_num(new.standard)
    return bool(abs(mass.sum() - 1) <= SAME_MASS and np.abs(centre).max(initial=0) <= SAME_MASS)


def _models(ordination: Ordination, new: Table) -> tuple[Indices, list[Finding]]:
    """The fitted group for each group of the new data, or −1."""
    if ordination.groups is None or new.groups is None:
        return np.zeros(new.n_groups, int), []
    at = positions(new.groups[:, : ordination.groups.width], ordination.groups)
    model = np.where(np.isin(at, ordination.fitted_groups), at, -1)
    unknown = np.flatnonzero(model < 0)
    if len(unknown) == 0:
        return model, []
    message = unknown_groups_message(new.group_names(unknown[:5]), len(unknown))
    return model, [Finding("unseen_group", message)]


def _located(points: Points, model: Indices, among: Points) -> Indices:
    def with_group(keys: pl.DataFrame, group: Indices) -> pl.DataFrame:
        columns = [*keys.get_columns(), pl.Series(group.astype(np.int64))]
        return pl.DataFrame({str(i): column for i, column in enumerate(columns)})

    if len(points) == 0 or len(among) == 0:
        return np.full(len(points), -1)
    ours = with_group(points.keys, model[points.group])
    return positions(ours, with_group(among.keys, among.group))
