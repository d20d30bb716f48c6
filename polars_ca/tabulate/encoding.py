"""Keys to small integers, learnt batch by batch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.tabulate.lookup import Lookup, new_lookup

_FEW = 200


class Encoder:
    """Numbers the values of one column from 0, in order of first appearance."""

    def __init__(self) -> None:
        self.values = pl.Series("key", dtype=pl.String)
        self._lookup: Lookup | None = None

    def __len__(self) -> int:
        return len(self.values)

    def encode(self, keys: pl.Series) -> Indices:
        if self._lookup is None or len(self) == 0:
            self._lookup, self.values = new_lookup(keys), keys.clear().alias("key")
        codes, new = self._lookup(keys)
        if len(new):
            self.values = pl.concat([self.values, new]) if len(self) else new.alias("key")
        return codes

    def ranks(self, *, keep_order: bool = False) -> Indices:
        """Each code's place among the sorted values: an Enum's own order, and nulls last."""
        if keep_order and self.values.dtype != pl.Enum:
            return np.arange(len(self))
        if self.values.dtype == pl.String and len(self) <= _FEW and not self.values.has_nulls():
            # Code points sort as UTF-8 does, and a Polars query takes longer to start.
            return inverse(
                np.array(sorted(range(len(self)), key=self.values.to_list().__getitem__), int)
            )
        return inverse(self.values.rechunk().arg_sort(nulls_last=True).to_numpy())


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
