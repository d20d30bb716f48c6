"""`polars-ca mca`."""

from argparse import ArgumentParser, Namespace
from typing import get_args

from polars_ca.cli.command import (
    CLUSTERS,
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    NAMES,
    SCALING,
    SEED,
    Command,
    add_n_dims,
    add_outliers,
    given,
    section,
)
from polars_ca.cli.tables import load_answers
from polars_ca.fits.base import Fit
from polars_ca.methods.mca.algebra import MCAMethod, MCANulls
from polars_ca.methods.mca.entry import mca


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the analysis (of a table with one record for each respondent)")
    add("--variables", **NAMES, help="the active variables (default: all other columns)")
    add("--supplementary", **NAMES, help="variables that are mapped but move nothing")
    add("--id", metavar="COLUMN", help="the unit that was sampled, such as a respondent")
    add("--weight", metavar="COLUMN", help="the weight of each record")
    add("--method", choices=get_args(MCAMethod), help="default: indicator")
    add("--nulls", choices=get_args(MCANulls), help="blank answers (default: label)")
    add("--pool-rare", type=float, metavar="SHARE", help="pool levels rarer than, say, 0.02")
    add(
        "--exclude",
        nargs=2,
        action="append",
        metavar=("VARIABLE", "LABEL"),
        help="leave out a category (subset MCA); may be repeated",
    )
    add_outliers(add)
    add_n_dims(add)


def _run(args: Namespace) -> Fit:
    exclude: dict[str, list[str]] = {}
    for variable, label in args.exclude or ():
        exclude.setdefault(variable, []).append(label)
    data, variables = load_answers(args, measures=args.supplementary or (), answers=list(exclude))
    options = given(args, "id weight method nulls supplementary pool_rare outliers")
    return mca(data, variables, n_dims=args.n_dims, exclude=exclude or None, **options)


COMMAND = Command(
    "mca",
    "multiple correspondence analysis of categorical variables",
    [
        "answers.csv --id respondent --supplementary age",
        "answers.csv --variables q1 q2 q3 --weight w --method adjusted --print eigenvalues",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "variables", "v_tests"),
    frames_on_request=("tidy", "cluster"),
    frame_flags=(EFFECTIVE_N, SEED, SCALING, CLUSTERS),
)
