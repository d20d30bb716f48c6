"""The conditions and constraints of a CCA, and the predictors that they expand to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Indices, Mask, Matrix
from polars_ca.model.key_values import KINDS
from polars_ca.model.keys import positions_of_labels
from polars_ca.model.labels import as_text
from polars_ca.model.recipe import Column, name_of
from polars_ca.stored import stored_as


@stored_as("Term", "column is_condition levels")
@dataclass(frozen=True, eq=False)
class Term:
    column: Column
    is_condition: bool
    levels: tuple[str, ...]
    """A factor's levels, the reference first; none for a number."""

    @classmethod
    def of(cls, column: Column, values: pl.Series, *, is_condition: bool) -> Term:
        levels = () if values.dtype.is_numeric() else tuple(as_text(values.unique().sort()))
        return cls(column, is_condition, levels)

    @property
    def name(self) -> str:
        return name_of(self.column)

    @property
    def labels(self) -> tuple[str, ...]:
        """One for each predictor."""
        return self.levels or (self.name,)

    def predictors(self, values: pl.Series) -> Matrix:
        """(sites, predictors); NaN for a site whose level the term does not have."""
        if not self.levels:
            return values.cast(pl.Float64).to_numpy()[:, None]
        code = positions_of_labels(values, pl.Series(self.levels), KINDS)[:, None]
        return np.where(code < 0, np.nan, code == np.arange(len(self.levels)))


@stored_as("Terms", "terms values")
@dataclass(frozen=True, eq=False)
class Terms:
    terms: tuple[Term, ...]
    """Conditions first."""
    values: pl.DataFrame
    """One row for each site, one column for each name."""

    @property
    def n_conditions(self) -> int:
        return sum(term.is_condition for term in self.terms)

    @property
    def term_of(self) -> Indices:
        """The term of each predictor."""
        return np.repeat(np.arange(len(self.terms)), [len(term.labels) for term in self.terms])

    @property
    def is_level(self) -> Mask:
        return np.array([bool(term.levels) for term in self.terms], bool)[self.term_of]

    @property
    def is_reference(self) -> Mask:
        return np.asarray(self.is_level & (np.diff(self.term_of, prepend=-1) > 0))

    def keys(self, which: Mask) -> dict[str, pl.Series]:
        """`variable` and `label` of the chosen predictors."""
        pairs = [(term.name, label) for term in self.terms for label in term.labels]
        keys = pl.DataFrame(pairs, {"variable": pl.String, "label": pl.String}, orient="row")
        return keys.filter(which).to_dict()

    def predictors(self) -> Matrix:
        widest = max(self.terms, key=lambda term: len(term.labels))
        limits.check_size(
            f"The constraints, with {len(widest.labels):,} levels in {widest.name!r},",
            len(self.term_of) * self.values.height,
            limits.DENSE_VALUES // 8,
            "numbers",
            "leave out IDs, pool rare levels, or cast numbers that were read as text.",
        )
        return np.hstack([term.predictors(self.values[term.name]) for term in self.terms])
