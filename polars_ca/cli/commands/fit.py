"""`polars-ca fit`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import get_args

import polars as pl

from polars_ca.cli.command import (
    CLUSTERS,
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    LABELS,
    NAMES,
    SCALING,
    SEED,
    Command,
    add_n_dims,
    add_outliers,
    add_table,
    given,
    permutations_flag,
    section,
)
from polars_ca.cli.reading_once import fitted_in_one_pass
from polars_ca.cli.tables import is_wide, load_wide, long_options
from polars_ca.files.reading.entry import scan
from polars_ca.fits.base import Fit
from polars_ca.methods.ca.entry import fit, fit_table
from polars_ca.methods.ca.fit import CA
from polars_ca.options import Aggregate, one_or_many

ROLES = "supplementary_rows supplementary_cols subset_rows subset_cols outliers"


def _add_flags(parser: ArgumentParser) -> None:
    add_table(parser)
    add = section(parser, "the analysis")
    add_n_dims(add)
    add("--by", **NAMES, help="one analysis for each group")
    add("--aggregate", choices=get_args(Aggregate), help="of repeated cells (default: sum)")
    cells = parser.add_argument_group("cells that add no inertia").add_mutually_exclusive_group()
    ignore = partial(cells.add_argument, dest="ignore_cells")
    ignore(
        "--ignore-cell", nargs=2, action="append", metavar=("ROW", "COL"), help="may be repeated"
    )
    ignore("--ignore-diagonal", action="store_const", const="diagonal", help="same row and column")
    add("--id", **NAMES, help="the unit that was sampled, such as a respondent with several lines")
    add("--weight", metavar="COLUMN", help="that unit's sampling weight")
    add_roles(add)


def add_roles(add: Callable[..., object]) -> None:
    add_outliers(add)
    for side, points in (("rows", "rows"), ("cols", "columns")):
        add(f"--supplementary-{side}", **LABELS, help=f"{points} that are mapped but move nothing")
        add(f"--subset-{side}", **LABELS, help=f"analyse these {points}, with the full masses")


def _run(args: Namespace) -> Fit:
    options = given(args, f"by aggregate nulls margins id weight ignore_cells {ROLES}")
    options["n_dims"] = args.n_dims
    groups, ids, weights = args.by or [], args.id or [], one_or_many(args.weight)
    if is_wide(args):
        table = load_wide(args, groups, ids=ids, weights=weights)
        return fit_table(table.data, table.row, columns=table.columns, **options)

    def fitted(data: pl.LazyFrame) -> CA:
        return fit(data, args.row, args.col, args.count, **options)

    reading = long_options(args, [*groups, *ids], weights=weights)
    # A fit keeps no ids, so it cannot vouch for them.
    return (
        fitted(scan(args.file, reading)) if ids else fitted_in_one_pass(args.file, reading, fitted)
    )


COMMAND = Command(
    "fit",
    "correspondence analysis of a two-way table",
    [
        "crosstab.xlsx --sheet Brands --report brands.html",
        "survey.csv --row brand --col attribute --count n --out results",
        "'sales/*.parquet' --row store --col product --by year --print coordinates",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "table", "cells"),
    frames_on_request=(
        "tidy",
        "distances",
        "neighbors",
        "dimension_test",
        "permutation_test",
        "merges",
        "cluster",
    ),
    frame_flags=(EFFECTIVE_N, permutations_flag("permutation_test"), SEED, SCALING, CLUSTERS),
)
