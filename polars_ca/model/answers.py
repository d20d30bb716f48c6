"""Records that hold one category for each of several variables, as in a survey."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Vector, is_whole
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, name_of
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
        return int(self.variable[~self.categories.supplementary].max(initial=-1)) + 1

    @property
    def active_codes(self) -> tuple[Indices, Indices]:
        return self.codes[: self.n_active], self.sizes[: self.n_active]

    @property
    def record_weights(self) -> Vector:
        return np.ones(self.keys.height) if self.weights is None else self.weights

    def repeats(self, fitted: Answers) -> bool:
        """Whether these new records are the fitted ones themselves."""
        return (
            self.keys.equals(fitted.keys)
            and np.array_equal(self.active_codes[0], fitted.active_codes[0])
            and np.array_equal(self.record_weights, fitted.record_weights)
        )


@dataclass(frozen=True, eq=False)
class RecordUnits:
    """Which of a survey's records were sampled together, and what their weights mean."""

    unit: Indices
    """Each record's, from 0, in the order of the ids. A record with no id is its own."""
    are_records: bool
    """Whether records are independent and equal, each standing for its whole-number weight."""
    assumes: str

    @classmethod
    def of(cls, keys: pl.DataFrame, weights: Vector | None, has_id: bool) -> RecordUnits:
        n, whole = keys.height, weights is None or bool(is_whole(weights).all())
        unit: Indices = np.arange(n)
        if has_id:
            ranks = keys.select(pl.struct(pl.all()).rank("dense")).to_series().to_numpy()
            unit = np.unique(np.where(are_unnamed(keys), n + 1 + unit, ranks), return_inverse=True)[
                1
            ]
        repeated = n > 0 and int(unit.max()) + 1 < n
        weighted = "" if weights is None else ", with its sampling weight"
        if repeated:
            return cls(
                unit, False, f"taking each {named_unit(keys.columns)} as independent{weighted}"
            )
        if weights is not None and whole and not has_id:
            return cls(unit, True, "taking each weight as that many independent records")
        return cls(unit, weights is None, f"taking each record as independent{weighted}")

    @property
    def n_units(self) -> int:
        return int(self.unit.max()) + 1


def are_unnamed(ids: pl.DataFrame) -> Mask:
    return ids.select(pl.all_horizontal(pl.all().is_null())).to_series().to_numpy()


def named_unit(id: Sequence[Column]) -> str:
    return " and ".join(repr(name_of(column)) for column in id)
