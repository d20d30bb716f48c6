"""Keys to small integers, learnt batch by batch. This is where a fit spends most of its time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from polars_ca.arrays import Indices

_NULL_TEXT = "\0polars_ca: null\0"
_TABLE_SPAN = 1 << 22
_PARALLEL_FROM = 100_000


class _Levels:
    """The values seen so far. `codes` gives `len(values)` for any other."""

    def __init__(self, values: pl.Series) -> None:
        self.values = values.alias("key")

    def codes(self, keys: pl.Series) -> Indices:
        if len(self.values) == 0:
            return np.zeros(len(keys), np.uint32)
        if keys.dtype == pl.String:
            return self._by_enum(keys)
        if not keys.has_nulls() and self._table is not None:
            lowest, table = self._table
            # The table's two ends hold the code for "unseen", and clipping sends strays there.
            offsets = np.subtract(_physical(keys), lowest - 1, dtype=np.intp, casting="unsafe")
            return table.take(offsets, mode="clip")
        known = self.values.to_frame().with_row_index("code")
        joined = keys.to_frame("key").join(
            known, on="key", how="left", nulls_equal=True, maintain_order="left"
        )
        return self._filled(joined["code"])

    def _by_enum(self, keys: pl.Series) -> Indices:
        keys = keys.fill_null(_NULL_TEXT) if keys.has_nulls() else keys
        if len(keys) < _PARALLEL_FROM:
            return self._filled(keys.cast(self._enum, strict=False).to_physical())
        cast = pl.first().cast(self._enum, strict=False).to_physical()
        return self._filled(keys.to_frame().lazy().select(cast).collect(engine="streaming")[:, 0])

    def _filled(self, codes: pl.Series) -> Indices:
        if codes.has_nulls():
            codes = codes.cast(pl.UInt32).fill_null(len(self.values))
        return codes.to_numpy()

    @cached_property
    def _enum(self) -> pl.Enum:
        values = self.values
        return pl.Enum(values.fill_null(_NULL_TEXT) if values.has_nulls() else values)

    @cached_property
    def _table(self) -> tuple[int, Indices] | None:
        """A direct look-up, for keys that are integers underneath and lie close together."""
        dtype = self.values.to_physical().dtype
        narrow = dtype.is_integer() and dtype not in (pl.Int128, pl.UInt128, pl.UInt64)
        present = np.flatnonzero(self.values.is_not_null().to_numpy())
        if not (narrow or dtype == pl.Boolean) or len(present) == 0:
            return None
        numbers = _physical(self.values.drop_nulls()).astype(np.int64)
        lowest, highest = int(numbers.min()), int(numbers.max())
        if highest - lowest > max(_TABLE_SPAN, 4 * len(numbers)) or abs(lowest) > 1 << 61:
            return None
        table = np.full(highest - lowest + 3, len(self.values), np.uint32)
        table[numbers - (lowest - 1)] = present
        return lowest, table


def _physical(keys: pl.Series) -> Indices:
    return keys.to_physical().to_numpy()


class Encoder:
    """Numbers the values of one column from 0, in order of first appearance."""

    def __init__(self) -> None:
        self._levels = _Levels(pl.Series(dtype=pl.String))

    def __len__(self) -> int:
        return len(self._levels.values)

    @property
    def values(self) -> pl.Series:
        return self._levels.values

    def encode(self, keys: pl.Series) -> Indices:
        n_known = len(self)
        if n_known == 0:
            return self._learn(keys)
        codes = self._levels.codes(keys)
        if len(codes) and codes.max() == n_known:
            codes = codes.astype(np.uint32)
            unseen = codes == n_known
            codes[unseen] = self._learn(keys.filter(unseen)).astype(np.uint32) + n_known
        return codes

    def _learn(self, unseen: pl.Series) -> Indices:
        new = _Levels(unseen.unique(maintain_order=True))
        self._levels = _Levels(pl.concat([self.values, new.values])) if len(self) else new
        return new.codes(unseen)

    def ranks(self, *, keep_order: bool = False) -> Indices:
        """Each code's place among the sorted values: an Enum's own order, and nulls last."""
        if keep_order and self.values.dtype != pl.Enum:
            return np.arange(len(self))
        return inverse(self.values.arg_sort(nulls_last=True).to_numpy())


class KeyEncoder:
    """Numbers the combinations of one or more columns."""

    def __init__(self, n_columns: int) -> None:
        self._columns = [Encoder() for _ in range(n_columns)]
        self._pairs = [Encoder() for _ in range(n_columns - 1)]

    def __len__(self) -> int:
        return len((self._pairs or self._columns)[-1])

    def encode(self, keys: Sequence[pl.Series]) -> Indices:
        codes = self._columns[0].encode(keys[0])
        for column, pairs, key in zip(self._columns[1:], self._pairs, keys[1:], strict=True):
            codes = pairs.encode(pl.Series((codes.astype(np.int64) << 32) | column.encode(key)))
        return codes

    def in_order(self, *, keep_order: bool = False) -> tuple[list[pl.Series], Indices, Indices]:
        """The sorted keys; each code's place among them; their ranks (columns, keys)."""
        if not self._pairs:
            place = self._columns[0].ranks(keep_order=keep_order)
            return [self._columns[0].values[inverse(place)]], place, np.arange(len(place))[None]
        parts: list[Indices] = [np.arange(len(self))]
        for pairs in reversed(self._pairs):
            packed = pairs.values.cast(pl.Int64).to_numpy()[parts[0]]
            parts[:1] = [packed >> 32, packed & 0xFFFFFFFF]
        columns = list(zip(self._columns, parts, strict=True))
        ranks = np.stack([column.ranks(keep_order=keep_order)[part] for column, part in columns])
        order = np.lexsort(ranks[::-1])
        keys = [column.values[part[order]] for column, part in columns]
        return keys, inverse(order), ranks[:, order]


def inverse(permutation: Indices) -> Indices:
    undone = np.empty(len(permutation), np.int32)
    undone[permutation] = np.arange(len(permutation), dtype=np.int32)
    return undone
