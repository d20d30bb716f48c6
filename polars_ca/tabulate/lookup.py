"""Where keys lie among known values. This is where a fit spends most of its time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.threads import in_threads, slices

Lookup = Callable[[pl.Series], Indices]

_DIRECT_SPAN = 1 << 22
_NULL_TEXT = "\0polars_ca: null\0"
_FEW_KEYS = 500  # up to this, building an Enum takes longer than using it saves
_ENUM_VALUES = 15_000  # past this an Enum is slow both to build and to search
_PARALLEL_FROM = 100_000
_KEYS_PER_PIECE = 262_144
_SLOTS_PER_VALUE = 8


class Levels:
    """Distinct values. `codes` gives each key's place, or `len(values)` for any other."""

    def __init__(self, values: pl.Series) -> None:
        self.values = values.alias("key")

    def codes(self, keys: pl.Series) -> Indices:
        if len(self.values) == 0 or len(keys) == 0:
            return np.zeros(len(keys), np.uint32)
        if keys.dtype == pl.String:
            if len(keys) + len(self.values) <= _FEW_KEYS:
                return self._by_dict(keys)
            return self._by_hash(keys) if len(self.values) > _ENUM_VALUES else self._by_enum(keys)
        if not keys.has_nulls() and self._direct is not None:
            return self._direct(keys)
        known = self.values.to_frame().with_row_index("code")
        joined = keys.to_frame("key").join(
            known, on="key", how="left", nulls_equal=True, maintain_order="left"
        )
        return self._filled(joined["code"])

    def _by_dict(self, keys: pl.Series) -> Indices:
        place = {value: i for i, value in enumerate(self.values.to_list())}
        return np.array([place.get(key, len(place)) for key in keys.to_list()], np.uint32)

    def _by_hash(self, keys: pl.Series) -> Indices:
        pieces = [keys[piece] for piece in slices(len(keys), _KEYS_PER_PIECE)]
        return np.concatenate(in_threads(self._hashed.codes, pieces))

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
    def _hashed(self) -> _HashTable:
        return _HashTable(self.values)

    @cached_property
    def _direct(self) -> Lookup | None:
        """For keys that are integers underneath and lie close together."""
        dtype = self.values.to_physical().dtype
        narrow = dtype.is_integer() and dtype not in (pl.Int128, pl.UInt128, pl.UInt64)
        present = np.flatnonzero(self.values.is_not_null().to_numpy())
        if not (narrow or dtype == pl.Boolean) or len(present) == 0:
            return None
        numbers = _physical(self.values.drop_nulls()).astype(np.int64)
        lowest, highest = int(numbers.min()), int(numbers.max())
        if highest - lowest > max(_DIRECT_SPAN, 4 * len(numbers)) or abs(lowest) > 1 << 61:
            return None
        table = np.full(highest - lowest + 3, len(self.values), np.uint32)
        table[numbers - (lowest - 1)] = present
        return partial(_by_offset, table, lowest - 1)


def _by_offset(table: Indices, origin: int, keys: pl.Series) -> Indices:
    """The table's two ends hold the code for "unseen", and clipping sends strays there."""
    offsets = np.subtract(_physical(keys), origin, dtype=np.intp, casting="unsafe")
    return table.take(offsets, mode="clip")


def _physical(keys: pl.Series) -> Indices:
    return keys.to_physical().to_numpy()


class _HashTable:
    """One value to a slot; those that find theirs taken go to a further table.

    A slot is only a guess, which the text must confirm, so equal hashes never merge two labels.
    """

    def __init__(self, values: pl.Series, seed: int = 0) -> None:
        self._values, self._seed, n = values.rechunk(), seed, len(values)
        self._bits = max(_SLOTS_PER_VALUE * n, 4096).bit_length()
        self._table = np.zeros(1 << self._bits, np.uint32)
        slots, places = self._slots(values), np.arange(n, dtype=np.uint32)
        # Written backwards, since the values seen first tend to be the common ones.
        self._table[slots[::-1].copy()] = places[::-1].copy()
        crowded = places[self._table[slots] != places]
        self._further = _HashTable(values.gather(crowded), seed + 1) if len(crowded) else None
        self._further_places = np.append(crowded, np.uint32(n))

    def codes(self, keys: pl.Series) -> Indices:
        codes = self._table.take(self._slots(keys), mode="clip")
        wrong = self._values.gather(codes).ne_missing(keys)
        if wrong.any():
            at = wrong.arg_true()
            further = 0 if self._further is None else self._further.codes(keys.gather(at))
            codes[at.to_numpy()] = self._further_places[further]
        return codes

    def _slots(self, keys: pl.Series) -> Indices:
        hashes = keys.hash(self._seed).to_numpy()
        return np.asarray(hashes >> np.uint64(64 - self._bits)).view(np.int64)
