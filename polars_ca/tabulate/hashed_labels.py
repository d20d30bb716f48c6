"""Finding text among very many labels without the kernel, where a join would be slow."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.threads import in_threads, slices

_SLOTS_PER_LABEL, _FEWEST_SLOTS = 8, 4096
_KEYS_PER_PIECE = 262_144


def places_by_hash(keys: pl.Series, labels: pl.Series) -> Indices:
    """Each key's place among the distinct `labels`, or `len(labels)` for any other."""
    pieces = [keys[piece] for piece in slices(len(keys), _KEYS_PER_PIECE)]
    return np.concatenate(in_threads(_Slots(labels).places, pieces))


class _Slots:
    """One label to a slot; those that find theirs taken go to further slots, with another seed.

    A slot is only a guess, which the text must confirm, so equal hashes never merge two labels.
    """

    def __init__(self, labels: pl.Series, seed: int = 0) -> None:
        self._labels, self._seed = labels.rechunk(), seed
        self._bits = max(_SLOTS_PER_LABEL * len(labels), _FEWEST_SLOTS).bit_length()
        self._held = np.zeros(1 << self._bits, np.uint32)
        slots, places = self._slots(labels), np.arange(len(labels), dtype=np.uint32)
        # Written backwards, since the labels seen first tend to be the common ones.
        self._held[slots[::-1].copy()] = places[::-1].copy()
        crowded = places[self._held[slots] != places]
        self._further = _Slots(labels[crowded], seed + 1) if len(crowded) else None
        self._further_places = np.append(crowded, np.uint32(len(labels)))

    def places(self, keys: pl.Series) -> Indices:
        places = self._held.take(self._slots(keys), mode="clip")
        is_wrong = self._labels.gather(places).ne_missing(keys)
        if is_wrong.any():
            at = is_wrong.arg_true()
            further = 0 if self._further is None else self._further.places(keys.gather(at))
            places[at.to_numpy()] = self._further_places[further]
        return places

    def _slots(self, keys: pl.Series) -> Indices:
        hashes = keys.hash(self._seed).to_numpy()
        return np.asarray(hashes >> np.uint64(64 - self._bits)).view(np.int64)
