"""The points of one side of a table: their keys, their groups and their roles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import unknown_name
from polars_ca.model.keys import equal_to, positions
from polars_ca.model.labels import KEY_SEPARATOR, MISSING, labels_of
from polars_ca.stored import stored_as

ACTIVE, SUPPLEMENTARY, OUTSIDE_SUBSET = 0, 1, 2


@stored_as("Points", "keys group role are_categories")
@dataclass(frozen=True, eq=False)
class Points:
    """Points in their final order: by group, then by label."""

    keys: pl.DataFrame
    """The user's own key columns."""
    group: Indices
    role: Indices
    are_categories: bool = False
    """Whether the keys are the pair `variable`, `label`."""

    @classmethod
    def of(cls, keys: pl.DataFrame, *, are_categories: bool = False) -> Points:
        """Active points of one group."""
        zeros = np.zeros(keys.height, np.int8)
        return cls(keys, zeros, zeros, are_categories)

    def __len__(self) -> int:
        return len(self.role)

    @property
    def variable(self) -> str:
        return KEY_SEPARATOR.join(self.keys.columns)

    @property
    def active(self) -> Mask:
        """Points that shape the axes."""
        return np.asarray(self.role == ACTIVE)

    @property
    def supplementary(self) -> Mask:
        return np.asarray(self.role == SUPPLEMENTARY)

    @property
    def shown(self) -> Mask:
        return np.asarray(self.role != OUTSIDE_SUBSET)

    @cached_property
    def variables(self) -> pl.Series:
        return self.keys["variable"] if self.are_categories else repeated(self.variable, len(self))

    @cached_property
    def labels(self) -> pl.Series:
        return self.keys["label"] if self.are_categories else labels_of(self.keys, self.group)

    @property
    def names(self) -> pl.Series:
        """Labels that stand alone, for messages and look-ups: a category's has its variable."""
        return self.variables + ": " + self.labels if self.are_categories else self.labels

    def take(self, which: Mask | Indices) -> Points:
        if which.dtype == bool and which.all():
            return self
        at = np.flatnonzero(which) if which.dtype == bool else which
        return replace(self, keys=self.keys[at], group=self.group[at], role=self.role[at])

    def matching(self, label: object) -> Mask:
        """The points that a label, a key, or a tuple of keys stands for."""
        if isinstance(label, str):
            spelled = np.asarray(((self.labels == label) | (self.names == label)).to_numpy())
            if spelled.any():
                return spelled
        keys = self.keys.get_columns()
        parts = label if isinstance(label, tuple) else (label,)
        if self.are_categories:
            keys = [self.variables, self.labels][-len(parts) :]
            parts = tuple(MISSING if part is None else part for part in parts)
        elif len(keys) == 1 and len(parts) > 1 and keys[0].dtype == pl.Struct:
            keys = keys[0].struct.unnest().get_columns()
        if len(parts) != len(keys):
            return np.zeros(len(self), bool)
        return np.asarray(np.all([equal_to(*pair) for pair in zip(keys, parts, strict=True)], 0))

    def locate(self, label: object, what: str) -> Mask:
        """As `matching`, but an unknown label is an error."""
        found = self.matching(label)
        if not found.any():
            raise unknown_name(what, label, self.names.unique(maintain_order=True).head(20_000))
        return found

    def chosen(self, labels: Sequence[object] | pl.Series, what: str) -> Mask:
        """As `locate`, for many labels. Text, whole numbers and a Series are found all at once."""
        kinds = {type(label) for label in labels}
        among = self.labels if kinds == {str} or self.keys.width > 1 else self.keys[:, 0]
        at = np.full(len(labels), -1)
        if isinstance(labels, pl.Series) or kinds in ({str}, {int}):
            at = positions(pl.Series(labels), among)
        found = np.isin(positions(among, among), at) if len(labels) else np.zeros(len(self), bool)
        for i in np.flatnonzero(at < 0).tolist():
            found |= self.locate(labels[i], what)
        return found


def repeated(text: str, n: int) -> pl.Series:
    return pl.Series([text]).new_from_index(0, n)
