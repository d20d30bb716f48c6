"""The labels seen so far, in which each batch's keys are looked up: by the kernel, or by Polars."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import polars as pl

from polars_ca import kernel
from polars_ca.arrays import Indices
from polars_ca.model.keys import are_few_and_plain, places_by_dict
from polars_ca.model.labels import detached
from polars_ca.tabulate.hashed_labels import places_by_hash

Lookup: TypeAlias = Callable[[pl.Series], tuple[Indices, pl.Series]]
"""Keys to their codes, numbered in order of first appearance, and the labels that were new."""

_ENUM_VALUES = 15_000  # past this an Enum is slow both to build and to search
_STREAMED_FROM = 100_000


def new_lookup(like: pl.Series) -> Lookup:
    """For keys of this dtype. The kernel takes text, and what is an integer underneath."""
    dtype = like.dtype
    is_word = dtype.is_integer() and dtype not in (pl.Int128, pl.UInt128)
    is_coded = dtype.is_temporal() or dtype in (pl.Enum, pl.Categorical, pl.Boolean)
    if kernel.is_compiled() and (dtype == pl.String or is_word or is_coded):
        return _InKernel()
    return _InPolars(like.clear())


class _InKernel:
    def __init__(self) -> None:
        from polars_ca.kernel.compiled import LabelTable

        self._table = LabelTable()

    def __call__(self, keys: pl.Series) -> tuple[Indices, pl.Series]:
        is_text = keys.dtype == pl.String
        codes, firsts = self._table.encode(keys if is_text else _as_integers(keys))
        if len(firsts) == 0:
            return codes, keys.clear()
        return codes, detached(keys[firsts])


def _as_integers(keys: pl.Series) -> pl.Series:
    return keys.cast(pl.UInt8) if keys.dtype == pl.Boolean else keys.to_physical()


class _InPolars:
    def __init__(self, known: pl.Series) -> None:
        self._known = known

    def __call__(self, keys: pl.Series) -> tuple[Indices, pl.Series]:
        if len(self._known) == 0:
            self._known = _distinct(keys)
            return _places(keys, self._known), self._known
        n_known, codes = len(self._known), _places(keys, self._known)
        if len(keys) == 0 or codes.max() < n_known:
            return codes, keys.clear()
        codes = codes.astype(np.uint32)
        is_unseen = codes == n_known
        unseen = keys.filter(is_unseen)
        new = _distinct(unseen)
        codes[is_unseen] += _places(unseen, new).astype(np.uint32, copy=False)
        self._known = pl.concat([self._known, new], rechunk=True)
        return codes, new


def _distinct(keys: pl.Series) -> pl.Series:
    if are_few_and_plain(keys):
        return pl.Series(keys.name, list(dict.fromkeys(keys.to_list())), keys.dtype)
    return detached(keys.unique(maintain_order=True))


def _places(keys: pl.Series, known: pl.Series) -> Indices:
    """Each key's place among the known values, or `len(known)` for any other."""
    if len(known) == 0 or len(keys) == 0:
        return np.zeros(len(keys), np.uint32)
    if are_few_and_plain(keys, known):
        return places_by_dict(keys, known, len(known))
    if keys.dtype != pl.String:
        numbered = known.to_frame("key").with_row_index("code")
        places = keys.to_frame("key").join(
            numbered, on="key", how="left", nulls_equal=True, maintain_order="left"
        )["code"]
    elif len(known) > _ENUM_VALUES or keys.has_nulls() or known.has_nulls():
        return places_by_hash(keys, known)
    elif len(keys) < _STREAMED_FROM:
        places = keys.cast(pl.Enum(known), strict=False).to_physical()
    else:
        cast = pl.first().cast(pl.Enum(known), strict=False).to_physical()
        places = keys.to_frame().lazy().select(cast).collect(engine="streaming")[:, 0]
    if places.has_nulls():
        places = places.cast(pl.UInt32).fill_null(len(known))
    return places.to_numpy()
