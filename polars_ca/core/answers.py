"""Sums over records that hold one category for each variable, without an indicator matrix.

`codes` is (variables, records). A variable's codes count from 0 up to its size, and the size
itself marks an answer that is to be left out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from math import prod

import numpy as np

from polars_ca import kernel
from polars_ca.arrays import Counts, Indices, Matrix, Sparse, Vector
from polars_ca.core.blas import one_blas_thread
from polars_ca.threads import in_threads, slices

_PACK_SIZE = 400
_DENSE_CATEGORIES = 1_500
_RECORDS_PER_CHUNK = 500_000
_RECORDS_IN_CACHE = 30_000
_THREADED_FROM = 100_000


@dataclass(frozen=True)
class _Pack:
    """Neighbouring variables under one code, so that one pass over the records serves them all."""

    variables: range
    radices: tuple[int, ...]
    categories: slice

    def codes(self, codes: Indices) -> Indices:
        # In the narrowest type, which NumPy works through fastest.
        packed: Indices = codes[self.variables[0]].astype(np.min_scalar_type(prod(self.radices)))
        for variable, radix in zip(self.variables[1:], self.radices[1:], strict=True):
            packed *= radix
            np.add(packed, codes[variable], out=packed, casting="unsafe")
        return packed.astype(np.uint32, copy=False)

    @cached_property
    def unpacking(self) -> Matrix:
        """Which categories each packed code stands for: (codes, categories)."""
        digits = np.indices(self.radices).reshape(len(self.radices), -1)
        return np.hstack([np.eye(r, r - 1)[d] for r, d in zip(self.radices, digits, strict=True)])


def _packs(sizes: Indices, n_records: int) -> Iterator[_Pack]:
    room = min(_PACK_SIZE, n_records**0.5)
    firsts, radices = np.append(0, np.cumsum(sizes)), [int(size) + 1 for size in sizes]
    start = 0
    while start < len(sizes):
        stop = start + 1
        while stop < len(sizes) and prod(radices[start : stop + 1]) <= room:
            stop += 1
        yield _Pack(
            range(start, stop), tuple(radices[start:stop]), slice(firsts[start], firsts[stop])
        )
        start = stop


def indicator(codes: Indices, sizes: Indices) -> Sparse:
    """(records, categories), sparse."""
    from scipy.sparse import csr_array

    given = (codes < sizes[:, None]).T
    categories = (codes + (np.cumsum(sizes) - sizes)[:, None]).T[given]
    pointers = np.append(0, np.cumsum(given.sum(axis=1)))
    return csr_array((np.ones(len(categories)), categories, pointers), (len(given), sizes.sum()))


def category_sums(codes: Indices, sizes: Indices, values: Vector | None) -> Vector:
    """The sum of the records' `values` in each category."""
    sums = [np.bincount(c, values, size + 1)[:-1] for c, size in zip(codes, sizes, strict=True)]
    return np.concatenate(sums).astype(float)


def burt_table(codes: Indices, sizes: Indices, weights: Vector | None) -> Counts:
    """How often each pair of categories occurs together: (categories, categories)."""
    n_records, n_categories = codes.shape[1], int(sizes.sum())
    if n_categories > _DENSE_CATEGORIES:
        return _sparse_burt_table(codes, sizes, weights)
    packs = list(_packs(sizes, n_records))
    pairs = list(combinations(packs, 2)) or [(packs[0], packs[0])]
    each = partial(in_threads, is_worth_it=n_records > _THREADED_FROM)
    burt = np.zeros((n_categories, n_categories))
    for chunk in slices(n_records, _RECORDS_PER_CHUNK):
        coded = each(partial(_Pack.codes, codes=codes[:, chunk]), packs)
        packed = {pack.variables: own for pack, own in zip(packs, coded, strict=True)}
        blocks_of = partial(_burt_blocks, packed, None if weights is None else weights[chunk])
        totals = {}
        # BLAS threads would spin on after these small products, and starve our own.
        with one_blas_thread() if n_records > _THREADED_FROM else nullcontext():
            blocks = each(blocks_of, pairs)
        for (pack, other), (block, *sums) in zip(pairs, blocks, strict=True):
            totals[pack.variables], totals[other.variables] = sums
            if other is not pack:
                burt[pack.categories, other.categories] += block
                burt[other.categories, pack.categories] += block.T
        for pack in packs:
            own = pack.unpacking.T * totals[pack.variables]
            burt[pack.categories, pack.categories] += own @ pack.unpacking
    return burt


def _burt_blocks(
    packed: dict[range, Indices], weights: Vector | None, pair: tuple[_Pack, _Pack]
) -> tuple[Matrix, Vector, Vector]:
    """Two packs' block, and the totals of their codes, which give each one's block with itself."""
    pack, other = pair
    together = np.zeros((len(pack.unpacking), len(other.unpacking)))
    kernel.loops.add_cells(together, packed[pack.variables], packed[other.variables], weights)
    block = pack.unpacking.T @ together @ other.unpacking
    return block, together.sum(axis=1), together.sum(axis=0)


def _sparse_burt_table(codes: Indices, sizes: Indices, weights: Vector | None) -> Sparse:
    from scipy.sparse import csr_array

    burt: Sparse = csr_array((int(sizes.sum()),) * 2)
    for chunk in slices(codes.shape[1], _RECORDS_PER_CHUNK):
        part = indicator(codes[:, chunk], sizes)
        weighted = part if weights is None else part.multiply(weights[chunk, None])
        burt = burt + (part.T @ weighted).tocsr()
    return burt


def record_sums(
    codes: Indices, sizes: Indices, values: Matrix, then: Callable[[Matrix], None] | None = None
) -> Matrix:
    """Each record's sum of its categories' `values`: (categories, k) to (records, k).

    `then` may change some records' sums in place, while they are in cache.
    """
    n_records = codes.shape[1]
    # Column by column, since NumPy is slow along a short last axis.
    sums = np.empty((n_records, values.shape[1]), order="F")
    nothing = np.zeros((1, values.shape[1]))
    packs = list(_packs(sizes, n_records))
    tables = [
        pack.unpacking @ own if len(pack.radices) > 1 else np.vstack([own, nothing])
        for pack in packs
        for own in [values[pack.categories]]
    ]
    table, firsts = np.vstack(tables), np.cumsum([0, *map(len, tables[:-1])], dtype=np.uint32)

    def fill(chunk: slice) -> None:
        lines = np.stack([pack.codes(codes[:, chunk]) for pack in packs])
        lines += firsts[:, None]
        sums[chunk] = kernel.loops.summed_rows(table, lines)
        if then is not None:
            then(sums[chunk])

    in_threads(fill, slices(n_records, _RECORDS_IN_CACHE))
    return sums
