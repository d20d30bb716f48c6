"""What every fit stores once: masses, singular values and standard coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.core import scalings
from polars_ca.core.profiles import Axes
from polars_ca.model.points import Points
from polars_ca.model.table import as_only_group, span
from polars_ca.options import Scaling, Side, check_option
from polars_ca.stored import stored_as


@stored_as("Spread", "covariance total_inertia")
@dataclass(frozen=True, eq=False)
class Spread:
    """The inertia of a cloud that the fit's singular values do not describe.

    Survey records are such a cloud: corrections to a Burt table change the categories' alone.
    """

    covariance: Matrix
    total_inertia: float

    @property
    def values(self) -> Matrix:
        return np.sqrt(self.covariance.diagonal())[None]


@stored_as("Cloud", "points mass standard squared_distance spread")
@dataclass(frozen=True, eq=False)
class Cloud:
    """Points of one side. Coordinates are (points, dims), and 0 past their group's rank."""

    points: Points
    mass: Vector
    standard: Matrix
    squared_distance: Vector
    """To the centroid, over all dimensions, kept or not."""
    spread: Spread | None = field(default=None, kw_only=True)

    def take(self, which: Indices | np.ndarray) -> Cloud:
        points = self.points.take(which)
        if points is self.points:
            return self
        arrays = self.mass[which], self.standard[which], self.squared_distance[which]
        return Cloud(points, *arrays, spread=self.spread)

    @cached_property
    def shown(self) -> Cloud:
        return self.take(self.points.shown)

    def axes(self) -> Axes:
        """For projecting profiles over these points; supplementary ones must be left out first."""
        return Axes(self.mass, self.standard, self.points.active, self.points.group)


@stored_as("Ordination", "rows columns singular_values total_inertia n groups rotation")
@dataclass(frozen=True, eq=False)
class Ordination:
    """Both clouds of one fit, or of all its groups end to end. A skipped group has no points."""

    rows: Cloud
    columns: Cloud
    singular_values: Matrix
    """(groups, known dimensions), 0 past a group's rank."""
    total_inertia: Vector
    n: Vector
    groups: pl.DataFrame | None = None
    rotation: Matrix | None = None
    """(groups, dims, dims): flips and turns, applied after any scaling."""

    @property
    def n_dims(self) -> int:
        return int(self.columns.standard.shape[1])

    @property
    def kept_values(self) -> Matrix:
        return self.singular_values[:, : self.n_dims]

    @cached_property
    def ranks(self) -> Indices:
        """How many dimensions each group has kept."""
        return np.asarray((self.kept_values > 0).sum(axis=1))

    @cached_property
    def fitted_groups(self) -> Indices:
        return np.unique(self.columns.points.group).astype(np.intp)

    @property
    def is_turned(self) -> bool:
        """Whether the axes are no longer the principal ones. A flip leaves them so."""
        return self.rotation is not None and not np.allclose(
            np.abs(self.rotation), np.eye(self.n_dims), rtol=0, atol=1e-12
        )

    @cached_property
    def axis_inertia(self) -> Matrix:
        """The inertia along each known axis: the eigenvalues, unless the axes were turned."""
        inertia = self.singular_values**2
        if self.rotation is not None:
            kept = slice(self.n_dims)
            inertia[:, kept] = np.einsum("gk,gkl->gl", inertia[:, kept], self.rotation**2)
        return inertia

    def cloud(self, side: Side) -> Cloud:
        check_option("side", side, Side)
        return self.rows if side == "row" else self.columns

    def of_points(self, per_group: np.ndarray, cloud: Cloud) -> np.ndarray:
        """A value for each group, as a value for each point or one that broadcasts to them."""
        return per_group if len(per_group) == 1 else per_group[cloud.points.group]

    def coordinates(self, cloud: Cloud, side: Side, scaling: Scaling = "principal") -> Matrix:
        """Of any points that lie on that side: fitted, supplementary or new."""
        power = scalings.powers(scaling, side)
        placed = scalings.scaled(cloud.standard, self._values(cloud), cloud.mass, power)
        return self.turn(placed, cloud.points.group)

    def _values(self, cloud: Cloud) -> Matrix:
        return cloud.spread.values if cloud.spread else self.of_points(self.kept_values, cloud)

    def turn(self, coordinates: Matrix, group: Indices | None = None) -> Matrix:
        if self.rotation is None:
            return coordinates
        if len(self.rotation) == 1:
            return np.asarray(coordinates @ self.rotation[0])
        return np.asarray(np.einsum("pk,pkl->pl", coordinates, self.rotation[group]))

    def variances(self, spread: Spread) -> Matrix:
        """Along each axis as it is shown: (1, dims)."""
        return self.turn(self.turn(spread.covariance).T).diagonal()[None]

    def contributions(self, cloud: Cloud) -> Matrix:
        inertia = self.of_points(self.axis_inertia[:, : self.n_dims], cloud)
        if cloud.spread:
            inertia = self.variances(cloud.spread)
        shares = scalings.contributions(cloud.mass, self.coordinates(cloud, "row"), inertia)
        shares[cloud.points.supplementary] = np.nan
        return shares

    def cos2(self, cloud: Cloud) -> Matrix:
        return scalings.squared_cosines(self.coordinates(cloud, "row"), cloud.squared_distance)

    def measures(self, cloud: Cloud, side: Side) -> dict[str, Vector]:
        """What `rows()` and `columns()` say of each point, between its mass and its place."""
        total = np.array([cloud.spread.total_inertia]) if cloud.spread else self.total_inertia
        inertia = cloud.mass * cloud.squared_distance
        share = np.minimum(scalings.divided_or_zero(inertia, self.of_points(total, cloud)), 1)
        has_dims = self.of_points(self.ranks, cloud) > 0
        quality = scalings.quality(cloud.standard, self._values(cloud), cloud.squared_distance)
        return {
            "inertia_share": np.where(cloud.points.active & has_dims, share, np.nan),
            "quality": np.where(has_dims, quality, np.nan),
        }

    def placed(self, points: Points, totals: Vector, principal: Matrix, distance: Vector) -> Cloud:
        """The cloud of points that `core.profiles.project` has placed."""
        cloud = Cloud(points, totals, principal, distance)
        n = self.of_points(self.n, cloud)
        standard = scalings.divided_or_zero(principal, self.of_points(self.kept_values, cloud))
        return replace(cloud, mass=totals / np.where(n > 0, n, np.nan), standard=standard)

    def rotated(self, rotation: Matrix) -> Self:
        """Turned further by (dims, dims), or by (groups, dims, dims)."""
        shape = (len(self.n), self.n_dims, self.n_dims)
        combined = rotation if self.rotation is None else self.rotation @ rotation
        return replace(self, rotation=np.broadcast_to(combined, shape).copy())

    def group(self, index: int) -> Ordination:
        """One group as a fit of its own."""
        k, one = int(self.ranks[index]), slice(index, index + 1)

        def part(cloud: Cloud) -> Cloud:
            at = span(cloud.points.group, index)
            points = as_only_group(cloud.points, at)
            return Cloud(points, cloud.mass[at], cloud.standard[at, :k], cloud.squared_distance[at])

        values = self.singular_values[one]
        return Ordination(
            part(self.rows),
            part(self.columns),
            values[:, values[0] > 0],
            self.total_inertia[one],
            self.n[one],
            rotation=None if self.rotation is None else self.rotation[one, :k, :k],
        )
