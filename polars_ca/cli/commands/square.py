"""`polars-ca square`."""

from argparse import ArgumentParser, Namespace

from polars_ca.cli.command import (
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    SCALING,
    Command,
    add_n_dims,
    add_table,
    given,
    section,
)
from polars_ca.cli.tables import as_long, load_table
from polars_ca.fits.base import Fit
from polars_ca.methods.square.entry import fit_square


def _add_flags(parser: ArgumentParser) -> None:
    add_table(parser)
    add = section(parser, "the analysis (of moves from each row to each column)")
    add("--part", choices=("symmetric", "flow"), help="that part alone (default: the whole)")
    add("--ignore-cells", choices=("diagonal",), help="map the moves without those who stay")
    add_n_dims(add)


def _run(args: Namespace) -> Fit:
    table = as_long(load_table(args))
    options = given(args, "ignore_cells nulls margins")
    fit = fit_square(table.data, table.row, table.col, table.count, n_dims=args.n_dims, **options)
    if args.part is None:
        return fit
    return fit.flow() if args.part == "flow" else fit.symmetric()


COMMAND = Command(
    "square",
    "analysis of a table with the same labels on both sides",
    [
        "switching.csv --row was --col now --count n --report switching.html",
        "migration.xlsx --ignore-cells diagonal --part symmetric --print rows",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "table", "balances", "pairs"),
    frames_on_request=("tidy",),
    frame_flags=(EFFECTIVE_N, SCALING),
)
