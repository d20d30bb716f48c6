"""The C functions, described in their sources. Each array is contiguous."""

from polars_ca.arrays import Indices, Matrix, Vector

def new_labels(first_seed: int, second_seed: int, /) -> object: ...
def scan_keys(labels: object, stream: object, codes: Indices, firsts: Indices = ..., /) -> int: ...
def longest_probe(labels: object, /) -> int: ...
def add_cells(
    table: Matrix,
    width: int,
    rows: Indices | None,
    cols: Indices,
    values: Vector | None,
    first: int,
    stop: int,
    /,
) -> int: ...
def sum_rows(sums: Matrix, table: Matrix, codes: Indices, k: int, /) -> int: ...
def deal_items(
    keys: Indices,
    items: Indices,
    values: Vector | None,
    next: Indices,
    to_items: Indices,
    to_values: Vector = ...,
    /,
) -> int: ...
def merge_repeats(
    ends: Indices, cols: Indices, values: Vector | None, sums: Vector, start: int, kept: int, /
) -> int: ...
def there_and_back(
    starts: Indices,
    cols: Indices,
    values: Vector | None,
    scale: Vector,
    image: Vector,
    xy: Matrix,
    /,
) -> int: ...
