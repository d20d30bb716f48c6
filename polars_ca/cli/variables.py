"""From FILE to a frame of variables, each a number or a category as its cells are."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from polars_ca.cli.tables import read_options
from polars_ca.files.reading.entry import cells_of, typed
from polars_ca.files.reading.spelling import name_key


def load_variables(
    args: Namespace,
    labels: Sequence[str] = (),
    numbers: Sequence[str] = (),
    keys: Sequence[str] = (),
) -> pl.LazyFrame:
    """`labels` and `numbers` have other roles, and so have those `keys` that the file holds."""
    cells = cells_of(args.file, read_options(args, labels, numbers, blanks=args.blanks or "null"))
    held = set(map(name_key, cells.names))
    labels = [*labels, *(key for key in keys if name_key(key) in held)]
    options = read_options(args, labels, numbers, blanks=args.blanks or "null")
    if args.variables:
        columns = list(dict.fromkeys([*labels, *numbers, *args.variables]))
        options = replace(options, columns=columns, measures=args.variables)
    # Whole numbers given to --labels come back as integers, which would be averaged.
    codes = [name for name in args.labels or () if name not in labels]
    data = typed(cells, options)
    return data.cast({name: pl.String for name in codes if name in data.collect_schema()})
