"""`polars-ca score`: new data on the axes of a stored fit."""

import inspect
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

import polars as pl

from polars_ca.cli.command import NAMES, SCALING, given, section
from polars_ca.cli.frame_command import FrameCommand
from polars_ca.cli.grids import load_like
from polars_ca.cli.tables import read_options
from polars_ca.errors import CAError, NoRecordsError
from polars_ca.files.reading.entry import cells_of, typed
from polars_ca.files.reading.spelling import name_key
from polars_ca.fits.scoring.lines import Inputs
from polars_ca.loading import load
from polars_ca.methods.ca.fit import CA
from polars_ca.model.recipe import name_of


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the scores (default: one line for each new row, as `transform` gives)")
    add("--augment", action="store_true", help="every line of FILE, with its scores beside it")
    add("--prefix", metavar="TEXT", help="before the names of the columns that --augment adds")
    add("--predict", action="store_true", help="each record's group, by a discriminant fit")
    add("--by", **NAMES, help="score each day or market apart, on the one map")
    add("--side", choices=("row", "column"), help="the points to score (default: row)")
    add(SCALING.flag, **SCALING.settings)
    add("--scores", choices=("wa", "lc"), help="of a CCA's sites (default: wa)")
    add("--env", metavar="FILE", help="the variables of a CCA's new sites, if FILE lacks them")


def _scores(args: Namespace) -> pl.LazyFrame:
    fit = load(args.fit)
    if args.augment and args.predict:
        raise CAError("--augment and --predict each say what to write.", "give one of them.")
    name = "augment" if args.augment else "predict" if args.predict else "transform"
    if not hasattr(fit, name):
        raise CAError(f"{args.fit} holds a {type(fit).__name__}, which has no `{name}`.")
    method, options = getattr(fit, name), given(args, "side scaling by prefix scores env")
    if idle := [flag for flag in options if flag not in inspect.signature(method).parameters]:
        raise CAError(f"--{idle[0]} means nothing to `{name}` of a {type(fit).__name__}.")
    inputs = _inputs(fit, options)
    if args.env is not None:
        labels = [*inputs.labels, *inputs.optional_labels]
        sites = inputs._replace(labels=(), numbers=(), optional_labels=labels)
        options["env"] = _read(args.env, sites, Namespace(**_only_conventions(args))).collect()
    inputs = inputs._replace(labels=[*inputs.labels, *(args.by or ())])
    if isinstance(fit, CA) and fit._recipe.grid:
        data = load_like(fit._recipe, args)
    else:
        data = _read(args.file, inputs, args, every_column=args.augment)
    scores: pl.LazyFrame = method(data, **options)
    return scores


def _inputs(fit: Any, options: dict[str, Any]) -> Inputs:
    defaults = inspect.signature(fit.transform).parameters
    needed = inspect.signature(fit._scorer).parameters
    inputs: Inputs = fit._scorer(
        **{n: options.get(n, defaults[n].default) for n in needed}
    ).inputs()
    return inputs


def _only_conventions(args: Namespace) -> dict[str, Any]:
    """The flags that hold for a second file: not those that name a sheet, a line or a column."""
    shared = "encoding separator decimal percent merge_case questions"
    return dict.fromkeys(vars(args)) | {name: getattr(args, name, None) for name in shared.split()}


def _read(
    path: str, inputs: Inputs, args: Namespace, *, every_column: bool = False
) -> pl.LazyFrame:
    labels, numbers, *optional = ([*map(name_of, columns)] for columns in inputs[:4])
    blanks = args.blanks or ("zero" if inputs.others == "counts" else "null")
    try:
        cells = cells_of(path, read_options(args, labels, numbers, blanks=blanks))
    except NoRecordsError as empty:
        return pl.LazyFrame(schema=dict.fromkeys(empty.headings, pl.String))
    held = set(map(name_key, cells.names))
    for needed, extra in zip((labels, numbers), optional, strict=True):
        needed += [name for name in extra if name_key(name) in held]
    options = read_options(
        args, labels, numbers, blanks=blanks, others_are_labels=inputs.others != "counts"
    )
    if not (every_column or inputs.others):
        options = replace(options, columns=list(dict.fromkeys([*labels, *numbers])))
    return typed(cells, options)


COMMAND = FrameCommand(
    "score",
    "score new data on the axes of a stored fit",
    [
        "january.ca february.csv --by day",
        "january.ca 'days/*.parquet' --augment --out scored.parquet",
    ],
    _add_flags,
    _scores,
    sheet="scores",
    takes_fit=True,
)
