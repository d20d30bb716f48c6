"""How a CA was made and what its cleaning dropped: all that `update` needs beyond the fit."""

from __future__ import annotations

from dataclasses import dataclass

from polars_ca.model.ignored import IgnoredCells
from polars_ca.model.recipe import Recipe
from polars_ca.options import Outliers, Side
from polars_ca.stored import Unstored, stored_as
from polars_ca.tabulate.cleaning import Roles
from polars_ca.tabulate.merging import Tally


@stored_as(
    "Ledger",
    "n_dims outliers ignored subset_sides expression_sides roles counted are_ones has_zeros"
    " reads_batches",
)
@dataclass(frozen=True, eq=False)
class Ledger:
    n_dims: int | None
    outliers: Outliers = "warn"
    ignored: IgnoredCells | None = None
    subset_sides: tuple[Side, ...] = ()
    expression_sides: tuple[Side, ...] = ()
    """Those on which an expression gave the roles. Without `roles`, a new point's is unknown."""
    roles: Unstored[Roles] | None = None
    counted: Tally | None = None
    """With the roles that the user gave. None where that is the fit's own table and sample."""
    are_ones: bool = False
    has_zeros: bool = False
    """As in `Tally`."""
    reads_batches: bool = True
    """False where the recipe does not say how the data became a table, as for a grid."""


def obstacle_to_growth(recipe: Recipe) -> str | None:
    if recipe.aggregate == "mean":
        return "its cells are means, and it does not know of how many records"
    if recipe.id:
        return "it keeps no `id`, so a unit that is in both would be taken for two"
    if not recipe.row:
        return "its rows were given by position, so a new row could be any of them or none"
    return None
