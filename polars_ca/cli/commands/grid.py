"""`polars-ca grid`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import get_args

from polars_ca.cli.command import LABELS, NAMES, add_n_dims, given, section
from polars_ca.cli.commands import fit
from polars_ca.cli.grids import load_grid
from polars_ca.fits.base import Fit
from polars_ca.methods.ca.grid import fit_grid
from polars_ca.options import Nulls, one_or_many
from polars_ca.tabulate.grids.pattern import EXAMPLE


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the grid (of a survey with one line for each respondent)")
    add("--pattern", metavar="REGEX", help="the columns of ticks; two named groups: row, column")
    add("--picked", **LABELS | {"metavar": "VALUE"}, help="the values that are ticks, such as 4 5")
    add("--columns", **NAMES, help="with no pattern: the columns whose cells name what was picked")
    add("--id", **NAMES, help="the respondent, if one has several lines")
    add("--weight", metavar="COLUMN", help="the respondent's sampling weight")
    add("--nulls", choices=get_args(Nulls), help="a blank group or wave (default: drop)")
    add = section(parser, "the analysis")
    add_n_dims(add)
    add("--by", **NAMES, help="one analysis for each group")
    add("--wave", **NAMES, help="a point for each row and wave, on one map")
    fit.add_roles(add)


def _run(args: Namespace) -> Fit:
    keys = [name for names in (args.id, args.by, args.wave) for name in names or ()]
    weights = one_or_many(args.weight)
    data, labels = load_grid(args, args.pattern, args.columns, args.picked, keys, weights)
    options = given(args, f"columns pattern picked id weight by wave nulls {fit.ROLES}")
    return fit_grid(data, labels=labels, n_dims=args.n_dims, **options)


COMMAND = replace(
    fit.COMMAND,
    name="grid",
    summary="a brand map from a survey's grid of ticks",
    examples=[
        f"survey.xlsx --pattern '{EXAMPLE}' --weight weight --report map.html",
        "survey.csv --columns Modern Cheap Tasty --split Modern Cheap Tasty",
    ],
    add_flags=_add_flags,
    run=_run,
    # Shuffling single ticks would take them for independent.
    frames_on_request=[f for f in fit.COMMAND.frames_on_request if f != "permutation_test"],
    frame_flags=[flag for flag in fit.COMMAND.frame_flags if flag.flag != "--permutations"],
)
