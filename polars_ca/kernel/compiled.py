"""The kernel's loops on C; `twins.py` says what each does.

Arrays get here the types that C expects, and work is cut into pieces: for threads, and so that
no call keeps Ctrl-C waiting.
"""

from __future__ import annotations

import os
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

import polars_ca.kernel.native as native
from polars_ca.arrays import Indices, Matrix, Sparse, Vector
from polars_ca.kernel.twins import Cells, RoundTrip
from polars_ca.threads import in_threads, n_threads, slices

_KEYS_PER_PIECE = 131_072
_CELLS_PER_PIECE = 1_000_000
_RECORDS_PER_OWN_CELL = 2
"""A thread gets a table of its own only if it has this many records for each cell of it."""
_MOSTLY_ONES = 1.2
_MOST_BANDS = 8  # each band's thread reads all the records


class Keys(Protocol):
    """A column of text or integers that Arrow can read in place."""

    def __len__(self) -> int: ...
    def slice(self, offset: int, length: int) -> Self: ...
    def __arrow_c_stream__(self) -> object: ...


class LabelTable:
    """Numbers keys from 0, in order of first appearance."""

    def __init__(self) -> None:
        # Secret seeds, so that nobody can prepare labels that collide.
        self._labels = native.new_labels(*(int.from_bytes(os.urandom(8)) for _ in range(2)))

    def encode(self, keys: Keys) -> tuple[Indices, Indices]:
        """Each key's code, and where each new label first stands."""
        codes = np.empty(len(keys), np.uint32)

        def scan(piece: slice, *firsts: Indices) -> int:
            stream = keys.slice(piece.start, piece.stop - piece.start).__arrow_c_stream__()
            return native.scan_keys(self._labels, stream, codes[piece], *firsts)

        # Threads only read the table. One then adds the new labels, in order.
        pieces, new = slices(len(keys), _KEYS_PER_PIECE), [np.empty(0, np.int64)]
        for piece, n_unseen in zip(pieces, in_threads(scan, pieces), strict=True):
            if n_unseen:
                firsts = np.empty(piece.stop - piece.start, np.int64)
                new.append(firsts[: scan(piece, firsts)] + piece.start)
        return codes, np.concatenate(new)


def add_cells(table: Matrix, rows: Indices, cols: Indices, values: Vector | None) -> None:
    """Threads share out the records of a small table, and the cells of a large one."""
    shares = _shares([(rows, cols, values)], _n_shares(len(rows), table.size))
    tables = [table, *(np.zeros_like(table) for _ in shares[1:])]
    jobs = [(own, share, 0, table.size) for own, share in zip(tables, shares, strict=True)]
    if len(jobs) == 1 and len(rows) > _KEYS_PER_PIECE:
        bands = slices(table.size, table.size // min(n_threads(), _MOST_BANDS) + 1)
        jobs = [(table, shares[0], band.start, band.stop) for band in bands]

    def add(job: tuple[Matrix, list[Cells], int, int]) -> None:
        into, pieces, first, stop = job
        for cells in pieces:
            native.add_cells(into, table.shape[1], *_typed(cells), first, stop)

    in_threads(add, jobs)
    for own in tables[1:]:
        with np.errstate(over="ignore"):
            table += own


def add_rows(sums: Matrix, table: Matrix, codes: Indices) -> None:
    native.add_rows(sums, _as(table, np.float64), _as(codes, np.uint32))


def summed_cells(batches: list[Cells], row_place: Indices, col_place: Indices) -> Sparse:
    """Two counting sorts, by column and then by row, bring each cell's repeats together."""
    from scipy.sparse import csr_array

    flipped = [(cols, rows, values) for rows, cols, values in batches]
    batches.clear()
    starts, rows, values = _sorted_by_key(flipped, col_place)
    by_column: list[Cells] = [
        (rows, np.arange(len(col_place), dtype=np.uint32).repeat(np.diff(starts)), values)
    ]
    del rows, values
    starts, cols, values = _sorted_by_key(by_column, row_place)
    sums = np.empty(len(cols)) if values is None else values
    cuts = np.searchsorted(starts[:-1], np.arange(0, len(cols), _CELLS_PER_PIECE)).tolist()
    kept = 0
    for (first, stop), start in zip(pairwise([*cuts, len(row_place)]), starts[cuts], strict=True):
        kept = native.merge_repeats(starts[first + 1 : stop + 1], cols, values, sums, start, kept)
    starts = starts.astype(np.int32 if kept < 2**31 else np.int64)
    shape = len(row_place), len(col_place)
    return csr_array((sums[:kept], cols[:kept].view(np.int32), starts), shape=shape)


def round_trip(table: Sparse, scale: Vector) -> RoundTrip:
    """Each trip reads the table once, in the narrowest form that is exact."""
    starts, cols, width = table.indptr.astype(np.int64), table.indices, table.shape[1]
    is_in_order = (np.diff(starts, prepend=0, append=min(len(cols), len(table.data))) >= 0).all()
    if not is_in_order or cols.min(initial=0) < 0 or cols.max(initial=-1) >= width:
        raise IndexError("a sparse table's indices do not fit it")
    cols = cols.astype(np.uint16 if width <= 2**16 else np.uint32)
    scale, values = _as(scale, np.float64), _narrowest(table.data)
    if values.dtype == np.uint8:
        # Nearly all cells hold 1, so naming a column twice costs less than reading values.
        more = np.flatnonzero(values > 1)
        starts += np.append(0, np.cumsum(values[more] - 1, dtype=np.int64))[
            more.searchsorted(starts)
        ]
        cols = cols.repeat(values)
    stored = None if values.dtype == np.uint8 else values

    def there_and_back(x: Vector, shift: Vector) -> tuple[Vector, Vector]:
        image, xy = shift.astype(np.float64), np.zeros((width, 2))
        xy[:, 0] = x
        native.there_and_back(starts, cols, stored, scale, image, xy)
        return image, xy[:, 1]

    return there_and_back


def _narrowest(values: Vector) -> NDArray[Any]:
    """As bytes if these are counts of mostly 1; else as the shorter float that holds them."""
    with np.errstate(all="ignore"):
        are_few = values.min(initial=1) >= 1 and values.sum() <= _MOSTLY_ONES * len(values)
        for dtype in (np.uint8, np.float32) if are_few else (np.float32,):
            if np.array_equal(narrow := values.astype(dtype), values):
                return narrow
    return _as(values, np.float64)


def _sorted_by_key(batches: list[Cells], place: Indices) -> tuple[Indices, Indices, Vector | None]:
    """From (keys, items, values): where each place starts, and items and values in that order.

    The sort is stable, whatever the number of threads. It empties `batches`.
    """
    n, n_keys = sum(len(keys) for keys, _, _ in batches), len(place)
    values = np.empty(n) if any(v is not None for _, _, v in batches) else None
    shares = _shares(batches, _n_shares(n, n_keys))
    batches.clear()
    items, counts = np.empty(n, np.uint32), np.zeros((len(shares), n_keys))

    def count(share: int) -> None:
        for keys, _, _ in shares[share]:
            native.add_cells(counts[share], n_keys, None, _as(keys, np.uint32), None, 0, n_keys)

    def deal(share: int) -> None:
        into = () if values is None else (values,)
        for cells in shares[share]:
            native.deal_items(*_typed(cells), free[share], items, *into)

    in_threads(count, range(len(shares)))
    starts = np.zeros(n_keys + 1, np.int64)
    starts[1:][place] = counts.sum(axis=0)
    starts = starts.cumsum()
    free = (starts[place] + counts.cumsum(axis=0) - counts).astype(np.uint64)
    in_threads(deal, range(len(shares)))
    return starts, items, values


def _n_shares(n_records: int, n_own_cells: int) -> int:
    worthwhile = n_records // max(_RECORDS_PER_OWN_CELL * n_own_cells, _KEYS_PER_PIECE)
    return min(worthwhile, n_threads()) if worthwhile > 1 else 1


def _shares(batches: list[Cells], n_shares: int) -> list[list[Cells]]:
    """The cells in short pieces, in order, shared out about evenly."""
    n, done = sum(len(rows) for rows, _, _ in batches), 0
    shares: list[list[Cells]] = [[] for _ in range(n_shares)]
    for rows, cols, values in batches:
        for at in slices(len(rows), min(n // n_shares + 1, _CELLS_PER_PIECE)):
            piece = rows[at], cols[at], None if values is None else values[at]
            shares[(done + len(piece[0]) // 2) * n_shares // n].append(piece)
            done += len(piece[0])
    return shares


def _typed(cells: Cells) -> Cells:
    rows, cols, values = cells
    values = None if values is None else _as(values, np.float64)
    return _as(rows, np.uint32), _as(cols, np.uint32), values


def _as(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()
