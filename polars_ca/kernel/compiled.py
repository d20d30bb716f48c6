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
_AT_ONCE = 8  # as in sums.c
_MOST_BANDS = 8  # each band's thread reads all the records
_CELLS_PER_BAND, _MOST_SORTED_BANDS = 200_000, 256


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
    each = len(rows) // _n_shares(len(rows), table.size) + 1
    shares = [_pieces([share]) for share in _pieces([(rows, cols, values)], each)] or [[]]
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


def summed_rows(table: Matrix, codes: Indices) -> Matrix:
    k = table.shape[1]
    width = k + -k % _AT_ONCE
    padded = _as(table if width == k else np.pad(table, ((0, 0), (0, width - k))), np.float64)
    sums = np.empty((width, codes.shape[1]))
    native.sum_rows(sums, padded, _as(codes, np.uint32), width)
    return sums[:k].T


def summed_cells(batches: list[Cells], row_place: Indices, col_place: Indices) -> Sparse:
    """Two counting sorts, by column and then by row, bring each cell's repeats together.

    They take a band of rows at a time, since a sort that stays in cache is several times as fast.
    """
    from scipy.sparse import csr_array

    shape = n_rows, n_cols = len(row_place), len(col_place)
    n = sum(len(rows) for rows, _, _ in batches)
    has_values = any(values is not None for _, _, values in batches)
    n_bands = min(n // max(_CELLS_PER_BAND, _RECORDS_PER_OWN_CELL * n_cols) + 1, _MOST_SORTED_BANDS)
    bands = _in_bands(batches, row_place, height := n_rows // n_bands + 1)
    firsts = np.cumsum([0, *(sum(len(cols) for cols, _, _ in band) for band in bands)])
    starts, cols, sums = np.zeros(n_rows + 1, np.int64), np.empty(n, np.uint32), np.empty(n)

    def sort(band: int) -> None:
        own, ends = slice(*firsts[band : band + 2]), starts[1:][band * height :][:height]
        rows = np.empty(own.stop - own.start, np.uint32)
        values = np.empty(len(rows)) if has_values else None
        sizes = _deal(bands[band], col_place, rows, values)
        bands[band].clear()
        by_column = rows, np.arange(n_cols, dtype=np.uint32).repeat(sizes), values
        into = cols[own], sums[own] if has_values else None
        ends[:] = own.start + _deal(_pieces([by_column]), np.arange(len(ends)), *into).cumsum()

    in_threads(sort, range(len(bands)))
    cuts = np.searchsorted(starts[:-1], np.arange(0, n, _CELLS_PER_PIECE)).tolist()
    kept, values = 0, sums if has_values else None
    for (first, stop), start in zip(pairwise([*cuts, n_rows]), starts[cuts], strict=True):
        kept = native.merge_repeats(starts[first + 1 : stop + 1], cols, values, sums, start, kept)
    starts = starts.astype(np.int32 if kept < 2**31 else np.int64)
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
        again = more.repeat(values[more] - 1)
        starts += again.searchsorted(starts)
        cols = np.insert(cols, again, cols[again])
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


def _in_bands(batches: list[Cells], row_place: Indices, height: int) -> list[list[Cells]]:
    """Each band's columns, rows within it, and values, in their order. Empties `batches`."""
    place, bands = _as(row_place, np.uint32), np.arange(-(-len(row_place) // height))
    pieces = dict(enumerate(_pieces(batches)))
    batches.clear()

    def split(piece: int) -> list[Cells]:
        rows, cols, values = pieces.pop(piece)
        rows = place.take(_as(rows, np.uint32))
        band = rows // np.uint32(height)
        rows -= band * np.uint32(height)
        to_rows, to_cols = np.empty((2, len(rows)), np.uint32)
        to_values = None if values is None else np.empty(len(rows))
        _deal([(band, rows, values)], bands, to_rows, to_values)
        ends = _deal([(band, cols, None)], bands, to_cols, None).cumsum().tolist()
        parts = (slice(*span) for span in pairwise([0, *ends]))
        return [_part((to_cols, to_rows, to_values), part) for part in parts]

    done = in_threads(split, range(len(pieces)))
    return [[parts[band] for parts in done] for band in bands]


def _deal(pieces: list[Cells], place: Indices, items: Indices, values: Vector | None) -> Indices:
    """Sort (keys, items, values) stably by each key's place, and say how many each place has."""
    counts, sizes = np.zeros(n_keys := len(place)), np.empty(n_keys, np.int64)
    for keys, _, _ in pieces:
        native.add_cells(counts, n_keys, None, _as(keys, np.uint32), None, 0, n_keys)
    sizes[place] = counts
    free, into = (sizes.cumsum() - sizes)[place], () if values is None else (values,)
    for cells in pieces:
        native.deal_items(*_typed(cells), free, items, *into)
    return sizes


def _n_shares(n_records: int, n_own_cells: int) -> int:
    worthwhile = n_records // max(_RECORDS_PER_OWN_CELL * n_own_cells, _KEYS_PER_PIECE)
    return min(worthwhile, n_threads()) if worthwhile > 1 else 1


def _pieces(batches: list[Cells], size: int = 0) -> list[Cells]:
    size = size or _CELLS_PER_PIECE
    return [_part(cells, part) for cells in batches for part in slices(len(cells[0]), size)]


def _part(cells: Cells, part: slice) -> Cells:
    rows, cols, values = cells
    return rows[part], cols[part], None if values is None else values[part]


def _typed(cells: Cells) -> Cells:
    rows, cols, values = cells
    values = None if values is None else _as(values, np.float64)
    return _as(rows, np.uint32), _as(cols, np.uint32), values


def _as(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()
