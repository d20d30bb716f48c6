"""A square table with its labels, and how it was made."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Matrix, dense
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.model.units import Sample
from polars_ca.stored import stored_as


@stored_as("Moves", "table recipe sample ignores_diagonal")
@dataclass(frozen=True, eq=False)
class Moves:
    """Each count goes from its row's label to its column's. Both sides list the same labels."""

    table: Table
    recipe: Recipe
    sample: Sample | None
    ignores_diagonal: bool

    @property
    def counts(self) -> Matrix:
        return np.asarray(dense(self.table.counts))
