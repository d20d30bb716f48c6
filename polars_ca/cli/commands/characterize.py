"""`polars-ca characterize`."""

from argparse import ArgumentParser, Namespace

import polars as pl

from polars_ca.cli.command import NAMES, given, section
from polars_ca.cli.frame_command import FrameCommand
from polars_ca.cli.variables import load_variables
from polars_ca.fits.characterizing import characterize
from polars_ca.options import one_or_many


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the analysis (of a table with one line for each record)")
    add("--group", metavar="COLUMN", required=True, help="the groups to describe")
    add("--variables", **NAMES, help="default: all other columns; give codes to --labels too")
    add("--id", **NAMES, help="the unit that was sampled")
    add("--weight", metavar="COLUMN", help="the weight of each line")


def _characteristics(args: Namespace) -> pl.LazyFrame:
    data = load_variables(args, [args.group, *one_or_many(args.id)], one_or_many(args.weight))
    return characterize(data, args.group, **given(args, "variables weight id")).lazy()


COMMAND = FrameCommand(
    "characterize",
    "what sets each group or cluster apart",
    [
        "answers.csv --group region",
        "answers.csv --group segment --variables q1 q2 age --weight w --out segments.xlsx",
    ],
    _add_flags,
    _characteristics,
    sheet="characterize",
)
