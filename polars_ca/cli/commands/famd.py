"""`polars-ca famd`."""

from argparse import ArgumentParser, Namespace

import polars as pl
import polars.selectors as cs

from polars_ca.cli.command import (
    CLUSTERS,
    EFFECTIVE_N,
    FRAMES_OF_A_SCALED_FIT,
    NAMES,
    SCALING,
    SEED,
    Command,
    add_n_dims,
    given,
    section,
)
from polars_ca.cli.tables import read_options
from polars_ca.errors import CAError
from polars_ca.files.reading.entry import scan
from polars_ca.fits.base import Fit
from polars_ca.methods.famd.entry import famd
from polars_ca.options import one_or_many


def _add_flags(parser: ArgumentParser) -> None:
    add = section(parser, "the analysis (columns of numbers are measurements, unless in --labels)")
    add("--variables", **NAMES, help="the active variables (default: the groups', or all others)")
    add(
        "--group",
        nargs="+",
        action="append",
        metavar=("NAME", "COLUMN"),
        help="a name and its variables, for multiple factor analysis; repeat for each group",
    )
    add("--supplementary", **NAMES, help="variables that are mapped but move nothing")
    add("--id", metavar="COLUMN", help="the unit that was sampled, such as a respondent")
    add("--weight", metavar="COLUMN", help="the weight of each record")
    add_n_dims(add)


def _run(args: Namespace) -> Fit:
    groups: dict[str, list[str]] = {}
    for name, *members in args.group or ():
        if not members:
            raise CAError(f"The group {name!r} has no variables.", "give --group NAME COLUMN...")
        groups.setdefault(name, []).extend(members)
    named = args.variables or list(dict.fromkeys(n for names in groups.values() for n in names))
    ids, weights, extra = one_or_many(args.id), one_or_many(args.weight), args.supplementary or []
    others = [*ids, *weights, *extra]
    columns = [*named, *others] if named else None
    options = read_options(args, ids, weights, columns=columns, blanks=args.blanks or "null")
    data = scan(args.file, options)
    codes = cs.by_name(args.labels or (), require_all=False) & cs.numeric()
    data = data.with_columns(codes.cast(pl.String))
    variables = named or [name for name in data.collect_schema() if name not in others]
    roles = given(args, "id weight supplementary")
    return famd(data, variables, groups=groups or None, n_dims=args.n_dims, **roles)


COMMAND = Command(
    "famd",
    "factor analysis of numbers and categories together",
    [
        "customers.csv --id customer --labels postcode --report customers.html",
        "wines.csv --group taste sweet sour --group origin soil region --print groups",
    ],
    _add_flags,
    _run,
    frames=(*FRAMES_OF_A_SCALED_FIT, "variables", "correlations", "groups", "v_tests"),
    frames_on_request=("tidy", "cluster"),
    frame_flags=(EFFECTIVE_N, SEED, SCALING, CLUSTERS),
)
