"""`polars-ca discriminant`."""

from argparse import ArgumentParser, Namespace

from polars_ca.cli.command import (
    CLUSTERS,
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    NAMES,
    SCALING,
    SEED,
    Command,
    FrameFlag,
    add_n_dims,
    given,
    section,
)
from polars_ca.cli.tables import load_answers
from polars_ca.fits.base import Fit
from polars_ca.methods.discriminant.entry import discriminant


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the analysis (of a table with one record for each respondent)")
    add("--group", metavar="COLUMN", required=True, help="the known group of each record")
    add("--variables", **NAMES, help="the answers that tell them apart (default: all others)")
    add("--id", metavar="COLUMN", help="the unit that was sampled, such as a respondent")
    add("--weight", metavar="COLUMN", help="the weight of each record")
    add_n_dims(add)


def _run(args: Namespace) -> Fit:
    data, variables = load_answers(args, labels=[args.group])
    return discriminant(data, variables, args.group, n_dims=args.n_dims, **given(args, "id weight"))


COMMAND = Command(
    "discriminant",
    "what sets known groups of records apart",
    ["answers.csv --group segment --folds 5 --print confusion"],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "table", "cells", "records", "confusion"),
    frames_on_request=("tidy", "distances", "neighbors", "merges", "cluster"),
    frame_flags=(
        FrameFlag(
            "--folds",
            ("folds",),
            {"type": int, "metavar": "N", "help": "cross-validate the frame confusion"},
        ),
        EFFECTIVE_N,
        SEED,
        SCALING,
        CLUSTERS,
    ),
)
