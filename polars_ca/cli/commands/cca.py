"""`polars-ca cca`."""

from argparse import ArgumentParser, Namespace

from polars_ca.cli.command import (
    FRAMES_OF_A_SCALED_FIT,
    NAMES,
    SCALING,
    SEED,
    Command,
    FrameFlag,
    add_n_dims,
    add_table,
    given,
    permutations_flag,
    section,
)
from polars_ca.cli.tables import as_long, load_table
from polars_ca.files.reading.entry import scan
from polars_ca.files.reading.options import ReadOptions
from polars_ca.fits.base import Fit
from polars_ca.methods.cca.entry import cca
from polars_ca.methods.cca.fit import CCA


def _add_flags(parser: ArgumentParser) -> None:
    add_table(parser)
    add = section(parser, "the analysis")
    add("--constraints", **NAMES, required=True, help="the explanatory variables")
    add("--condition", **NAMES, help="variables whose effect is removed first")
    add("--env", metavar="FILE", help="the table of those variables (default: they are in FILE)")
    add("--env-sheet", metavar="NAME", help="the sheet that has them, in --env or else in FILE")
    add_n_dims(add)
    add("--residual", action="store_true", help="analyse what the constraints leave instead")


def _run(args: Namespace) -> Fit:
    fit = _constrained(args)
    return fit.residual(args.n_dims) if args.residual else fit


def _constrained(args: Namespace) -> CCA:
    measures = [*args.constraints, *(args.condition or ())]
    options = given(args, "constraints condition nulls margins") | {"n_dims": args.n_dims}
    if args.env is None and args.env_sheet is None:
        table = as_long(load_table(args, measures=measures), measures)
        return cca(table.data, table.row, table.col, table.count, **options)
    # --labels and --numbers may name columns of either file.
    roles = {role: getattr(args, role) or [] for role in ("labels", "numbers")}
    own = {role: [name for name in names if name not in measures] for role, names in roles.items()}
    table = as_long(load_table(Namespace(**vars(args) | own)))
    reading = ReadOptions(
        columns=[*table.row, *measures],
        labels=[*table.row, *(name for name in roles["labels"] if name in measures)],
        numbers=[name for name in roles["numbers"] if name in measures],
        measures=measures,
        integer_labels=True,
        sheet=args.env_sheet,
        **given(args, "encoding decimal percent merge_case"),
    )
    env = scan(args.env or args.file, reading).collect()
    return cca(table.data, table.row, table.col, table.count, env=env, **options)


COMMAND = Command(
    "cca",
    "canonical correspondence analysis, under constraints",
    [
        "species.csv --env soil.csv --constraints pH moisture --print arrows",
        "plots.csv --row site --col species --count cover --constraints pH --condition block",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "arrows", "centroids", "correlations", "vif"),
    frames_on_request=("tidy", "table", "cells", "anova"),
    frame_flags=(
        FrameFlag(
            "--scores",
            ("scores",),
            {"choices": ("wa", "lc"), "help": "of the sites in rows and tidy (default: wa)"},
        ),
        FrameFlag(
            "--anova-by",
            ("by",),
            {"choices": ("term", "margin", "axis"), "help": "default: one overall test"},
        ),
        permutations_flag("anova"),
        SEED,
        SCALING,
    ),
)
