"""`polars-ca dca`."""

from argparse import ArgumentParser, Namespace

from polars_ca.cli.command import FRAMES_OF_EVERY_FIT, Command, add_table, given, section
from polars_ca.cli.tables import as_long, load_table
from polars_ca.fits.base import Fit
from polars_ca.methods.dca.entry import dca


def _add_flags(parser: ArgumentParser) -> None:
    add_table(parser)
    add = section(parser, "the analysis")
    add("--segments", type=int, metavar="N", help="segments for detrending (default: 26)")
    add("--rescaling", type=int, metavar="N", help="cycles of rescaling (default: 4)")
    add("--downweight", action="store_true", help="give rare columns less weight")


def _run(args: Namespace) -> Fit:
    table = as_long(load_table(args))
    options = given(args, "segments rescaling downweight nulls margins")
    return dca(table.data, table.row, table.col, table.count, **options)


COMMAND = Command(
    "dca",
    "detrended correspondence analysis",
    ["species.csv --downweight", "plots.csv --row site --col species --count cover"],
    _add_flags,
    _run,
    frames=FRAMES_OF_EVERY_FIT,
    frames_on_request=("tidy", "table"),
)
