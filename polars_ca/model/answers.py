"""Records that hold one category for each of several variables, as in a survey."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Vector, is_whole
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column
from polars_ca.options import Nulls
from polars_ca.stored import stored_as

INDEX = "index"


@stored_as("Codebook", "variables weight id nulls levels")
@dataclass(frozen=True, eq=False)
class Codebook:
    """How answers became categories, kept so that new records can be read the same way."""

    variables: tuple[Column, ...]
    weight: Column | None
    id: tuple[Column, ...]
    nulls: Nulls
    levels: pl.DataFrame
    """`variable`, `text` and `code` of each answer seen; pooled answers share a code."""


@stored_as("Answers", "categories codes weights keys")
@dataclass(frozen=True, eq=False)
class Answers:
    categories: Points
    """Variable by variable; active variables come first."""
    codes: Indices
    """(variables, records), as `core.answers` describes them."""
    weights: Vector | None
    keys: pl.DataFrame
    """Each record's `id`, or its `index` in the input."""

    @cached_property
    def variable(self) -> Indices:
        """The number of each category's variable."""
        return self.categories.variables.rle_id().to_numpy().astype(np.intp)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.variable)

    @property
    def n_active(self) -> int:
        """How many variables are not supplementary."""
        return int(self.variable[~self.categories.supplementary].max()) + 1

    @property
    def active_codes(self) -> tuple[Indices, Indices]:
        return self.codes[: self.n_active], self.sizes[: self.n_active]

    @property
    def record_weights(self) -> Vector:
        return np.ones(self.keys.height) if self.weights is None else self.weights

    @property
    def has_frequency_weights(self) -> bool:
        """Whole-number weights stand for that many records."""
        return self.weights is None or bool(is_whole(self.weights).all())

    @property
    def sample_size(self) -> float:
        """The number of records, or Kish's effective number under survey weights."""
        weights = self.record_weights
        total = float(weights.sum())
        return total if self.has_frequency_weights else total**2 / float(weights @ weights)
