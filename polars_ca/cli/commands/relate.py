"""`polars-ca relate`."""

from argparse import ArgumentParser, Namespace

import polars as pl

from polars_ca.cli.command import NAMES, SEED, given, section
from polars_ca.cli.frame_command import FrameCommand
from polars_ca.cli.variables import load_variables
from polars_ca.fits.base import Fit
from polars_ca.fits.matching import own_keys
from polars_ca.loading import load


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the analysis (FILE has a line for each row of the fit, under its keys)")
    add("--variables", **NAMES, help="default: all other columns; give codes to --labels too")
    add("--dims", type=int, nargs="+", metavar="N", help="default: 1 2")
    add("--permutations", type=int, metavar="N", help="default: 999; 0 for no test")
    add(SEED.flag, **SEED.settings)


def _relations(args: Namespace) -> pl.LazyFrame:
    fit: Fit = load(args.fit)
    data = load_variables(args, keys=own_keys(fit.rows()).columns)
    return fit.relate(data, **given(args, "variables dims permutations seed")).lazy()


COMMAND = FrameCommand(
    "relate",
    "how outside variables lie on the map of a stored fit",
    ["meadow.ca soil.csv", "meadow.ca soil.csv --variables pH use --dims 1 3 --out soil.xlsx"],
    _add_flags,
    _relations,
    sheet="relate",
    takes_fit=True,
)
