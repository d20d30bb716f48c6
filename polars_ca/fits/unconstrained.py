"""What a fit can do when nothing outside the table fixes its axes: turn them, and cluster."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self, cast

import polars as pl

from polars_ca.arrays import Counts
from polars_ca.errors import CAError
from polars_ca.fits.base import ScaledFit
from polars_ca.model.table import SIDES
from polars_ca.options import Side, check_option, check_whole
from polars_ca.results import clusters, rotation


@dataclass(frozen=True, eq=False, repr=False)
class UnconstrainedFit(ScaledFit):
    _chi_square_space: ClassVar[Callable[[Any, Side], Counts] | None] = None
    """A method that gives a side's active points as vectors whose distances are their χ² distances.

    A kind without it is clustered in its kept dimensions: over all of them, rare answers would
    outweigh what the map shows.
    """

    def _cluster_space(self, side: Side, n_dims: int | None) -> clusters.Space:
        if n_dims is not None:
            check_whole("n_dims", n_dims)
        exact = type(self)._chi_square_space if n_dims is None else None
        return clusters.Space(self._first_dims(n_dims), exact and partial(exact, self, side))

    def _for_each_group(self, make: Callable[[Self], pl.DataFrame]) -> pl.DataFrame:
        return make(self)

    def merges(self, side: Side = "row", *, n_dims: int | None = None) -> pl.DataFrame:
        """One row for each step of Ward's method: the merged `members`, and the `inertia_lost`.

        Distances are those of `cluster`, which cuts this tree.

        >>> fit.merges()["members"][0].to_list()
        ['Secondary completed', 'Some tertiary']
        """
        return self._for_each_group(
            lambda fit: clusters.merges(
                fit._with_points_of(side), side, fit._cluster_space(side, n_dims)
            )
        )

    def cluster(
        self,
        side: Side = "row",
        k: int | None = None,
        *,
        n_dims: int | None = None,
        consolidate: bool = False,
    ) -> pl.DataFrame:
        """One row for each active point: your key columns and its `cluster`, from 1 to `k`.

        `k=None` takes the number from 2 to 10 at which the next merge would cost the most,
        relative to the last one. A table's points are clustered by their exact χ² distances, and
        records in the kept dimensions; `n_dims` takes the first few instead. `consolidate`
        finishes with weighted k-means, which leaves each point with its nearest centre.

        Clusters are made to differ: p-values for the variables that made them are no test.

        >>> fit.cluster()["cluster"].to_list()
        [1, 2, 1, 2, 2]
        """
        if isinstance(cast(object, side), int):
            hint = f"for {side} clusters, write `cluster(k={side})`."
            raise CAError(f"The first argument of `cluster` is the side, not {side}.", hint)
        return self._for_each_group(
            lambda fit: clusters.cluster(
                fit._with_points_of(side),
                side,
                fit._cluster_space(side, n_dims),
                k,
                consolidate=consolidate,
            )
        )

    def focus(self, label: object, *, side: Side | None = None) -> Self:
        """The same map, turned within its kept dimensions so that one point lies on axis 1.

        The other axes follow in order of inertia. `side` settles a label that both sides have.

        >>> fit.focus("Glance").cos2().filter(label="Glance")["dim_1"].round(9).item()
        1.0
        """
        if side is not None:
            check_option("side", side, Side)
        holder = self._ordination if side is None else self._with_points_of(side)
        turn = rotation.focusing(holder, label, SIDES if side is None else (side,))
        return replace(self, _ordination=replace(self._ordination, rotation=turn))

    def align(self, other: ScaledFit, *, n_dims: int | None = None, rotate: bool = True) -> Self:
        """The same map, turned to match `other` as nearly as their common labels allow.

        `n_dims` limits the turn to the first dimensions, and `rotate=False` only mirrors axes.
        Groups are matched by their keys, or all to one fit: `fit.align(fit.group(key))`.

        >>> fit.flip(1).align(fit).rows()["dim_1"].round(2).equals(fit.rows()["dim_1"].round(2))
        True
        """
        if not isinstance(other, ScaledFit):
            raise CAError(f"`align` takes another fit with scalings, not {type(other).__name__}.")
        if n_dims is not None:
            check_whole("n_dims", n_dims)
        turn = rotation.aligning(self._ordination, other._ordination, n_dims, rotate=rotate)
        return self._rotated(turn)
