"""`polars-ca square`."""

from argparse import ArgumentParser, Namespace

from polars_ca.cli.command import (
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    NAMES,
    SCALING,
    SEED,
    Command,
    add_n_dims,
    add_table,
    given,
    section,
)
from polars_ca.cli.tables import Long, as_long, is_wide, load_wide, long_options
from polars_ca.errors import CAError
from polars_ca.files.reading.entry import scan
from polars_ca.fits.base import Fit
from polars_ca.methods.square.entry import fit_square
from polars_ca.options import one_or_many


def _add_flags(parser: ArgumentParser) -> None:
    add_table(parser)
    add = section(parser, "the analysis (of moves from each row to each column)")
    add("--part", choices=("symmetric", "flow"), help="that part alone (default: the whole)")
    without_diagonal = {"dest": "ignore_cells", "action": "store_const", "const": "diagonal"}
    add("--ignore-diagonal", **without_diagonal, help="map the moves without those who stay")
    add("--id", **NAMES, help="the unit that was sampled, such as a respondent with several moves")
    add("--weight", metavar="COLUMN", help="that unit's sampling weight")
    add_n_dims(add)


def _moves(args: Namespace) -> Long:
    ids, weights = one_or_many(args.id), one_or_many(args.weight)
    if not is_wide(args):
        data = scan(args.file, long_options(args, ids, weights=weights))
        return Long(data, args.row, args.col, args.count)
    if ids or weights:
        raise CAError(
            "--id and --weight need a long table, with a line for each unit's move.",
            "name where it starts and ends with --row and --col.",
        )
    return as_long(load_wide(args, ()))


def _run(args: Namespace) -> Fit:
    table, options = _moves(args), given(args, "id weight ignore_cells nulls margins")
    fit = fit_square(table.data, table.row, table.col, table.count, n_dims=args.n_dims, **options)
    if args.part is None:
        return fit
    return fit.flow() if args.part == "flow" else fit.symmetric()


COMMAND = Command(
    "square",
    "analysis of a table with the same labels on both sides",
    [
        "switching.csv --row was --col now --count n --report switching.html",
        "migration.xlsx --ignore-diagonal --part symmetric --print rows",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "table", "balances", "pairs"),
    frames_on_request=("tidy",),
    frame_flags=(EFFECTIVE_N, SEED, SCALING),
)
