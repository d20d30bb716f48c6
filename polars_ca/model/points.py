"""The points of one side of a table: their keys, their groups and their roles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import CAError, unknown_name
from polars_ca.stored import stored_as

MISSING = "(missing)"
KEY_SEPARATOR = " · "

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
        parts = label if isinstance(label, tuple) else (label,)
        if self.are_categories and len(parts) == 2:
            same = (self.variables == parts[0]) & (self.labels == text_of(parts[1]))
            return np.asarray(same.to_numpy())
        text = KEY_SEPARATOR.join(
            text_of(part, dtype) for part, dtype in zip(parts, self.keys.dtypes, strict=False)
        )
        return np.asarray(((self.labels == text) | (self.names == text)).to_numpy())

    def locate(self, label: object, what: str) -> Mask:
        """As `matching`, but an unknown label is an error."""
        found = self.matching(label)
        if not found.any():
            raise unknown_name(what, label, self.names.unique(maintain_order=True).head(20_000))
        return found


def repeated(text: str, n: int) -> pl.Series:
    return pl.Series([text]).new_from_index(0, n)


def as_text(key: pl.Series) -> pl.Series:
    """Any groupable column as strings, nulls kept."""
    if key.dtype == pl.String:
        return key
    if key.dtype == pl.Struct:
        return labels_of(key.struct.unnest(), np.arange(len(key))).alias(key.name)
    if key.dtype.is_nested() or key.dtype in (pl.Duration, pl.Binary):
        values = [None if value is None else str(value) for value in key.to_list()]
        return pl.Series(key.name, values, pl.String)
    if key.dtype == pl.Datetime:
        return key.cast(pl.String).str.replace(r"\.0+($|[+-])", "${1}")
    return key.cast(pl.String)


def text_of(value: object, dtype: pl.DataType | None = None) -> str:
    """The label of one key that a user typed."""
    if value is None or isinstance(value, str):
        return MISSING if value is None else value
    try:
        key = pl.Series([value])
        if dtype is not None and dtype.is_float() and key.dtype.is_numeric():
            key = key.cast(dtype)
        return str(as_text(key)[0])
    except (TypeError, pl.exceptions.PolarsError) as error:
        raise CAError(f"{value!r} is not a label.") from error


def labels_of(keys: pl.DataFrame, group: Indices) -> pl.Series:
    """One string for each key, never the same twice within a group."""
    parts = [as_text(key) for key in keys.get_columns()]
    if len(parts) == 1 and not parts[0].has_nulls():
        return parts[0].alias("label")
    labels = parts[0].fill_null(MISSING)
    for part in parts[1:]:
        labels = labels + KEY_SEPARATOR + part.fill_null(MISSING)
    copy = pl.int_range(1, pl.len() + 1).over("label", "group")
    numbered = pl.when(copy > 1).then(pl.format("{} #{}", "label", copy)).otherwise("label")
    frame = pl.DataFrame({"label": labels, "group": group})
    return (frame.select(numbered) if frame.is_duplicated().any() else frame)[:, 0].alias("label")


def positions(keys: pl.DataFrame, among: pl.DataFrame) -> Indices:
    """Where each key lies `among` the others, or −1. Keys of unlike dtypes match by their text."""
    ours, theirs = {}, {}
    for i, (key, other) in enumerate(zip(keys.get_columns(), among.get_columns(), strict=True)):
        if {key.dtype.base_type(), other.dtype.base_type()} == {pl.Date, pl.Datetime}:
            # pandas has no dates but midnights.
            key, other = (s.cast(pl.Datetime) if s.dtype == pl.Date else s for s in (key, other))
        if key.dtype != other.dtype:
            numbers = key.dtype.is_numeric() and other.dtype.is_numeric()
            floats = numbers and (key.dtype.is_float() or other.dtype.is_float())
            key, other = (s.cast(pl.Float64) if floats else as_text(s) for s in (key, other))
        ours[str(i)], theirs[str(i)] = key, other
    known = pl.DataFrame(theirs).with_row_index("at")
    joined = pl.DataFrame(ours).join(
        known, on=list(ours), how="left", nulls_equal=True, maintain_order="left"
    )
    return joined["at"].cast(pl.Int64).fill_null(-1).to_numpy()
