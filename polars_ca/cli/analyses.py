"""One call of an entry point for each subcommand."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import polars as pl

from polars_ca.api.base import Fit
from polars_ca.api.cca import cca
from polars_ca.api.dca import dca
from polars_ca.api.fitting import fit, fit_table
from polars_ca.api.mca import mca
from polars_ca.cli.tables import Long, Wide, load_table, read_options
from polars_ca.errors import CAError
from polars_ca.files.read_options import ReadOptions
from polars_ca.files.reading import scan
from polars_ca.findings import announce
from polars_ca.tabulate.odd_columns import odd_parts


def run_fit(args: Namespace) -> Fit:
    table = load_table(args, groups=args.by or ())
    options = _given(args, "by aggregate nulls subset_rows subset_cols")
    options |= _given(args, "supplementary_rows supplementary_cols") | {"n_dims": args.n_dims}
    if isinstance(table, Wide):
        return fit_table(table.data, table.row, columns=table.columns, **options)
    return fit(table.data, table.row, table.col, table.count, **options)


def run_mca(args: Namespace) -> Fit:
    ids, weights = [args.id] if args.id else [], [args.weight] if args.weight else []
    supplementary = args.supplementary or []
    exclude: dict[str, list[str]] = {}
    for variable, label in args.exclude or ():
        exclude.setdefault(variable, []).append(label)
    others = [*ids, *weights, *supplementary]
    reading = read_options(
        args,
        labels=[
            *ids,
            *(name for name in [*(args.variables or ()), *exclude] if name not in others),
        ],
        numbers=weights,
        measures=supplementary,
        columns=args.variables and [*args.variables, *others],
        others_are_labels=True,
        blanks=args.blanks or "null",
    )
    data = scan(args.file, reading)
    variables = args.variables or [name for name in data.collect_schema() if name not in others]
    options = _given(args, "id weight method nulls supplementary pool_rare")
    return mca(data, variables, n_dims=args.n_dims, exclude=exclude or None, **options)


def run_cca(args: Namespace) -> Fit:
    measures = [*args.constraints, *(args.condition or ())]
    options = _given(args, "constraints condition nulls") | {"n_dims": args.n_dims}
    if args.env is None and args.env_sheet is None:
        table = _long(load_table(args, measures=measures), measures)
        return cca(table.data, table.row, table.col, table.count, **options)
    # --labels and --numbers may name columns of either file.
    roles = {role: getattr(args, role) or [] for role in ("labels", "numbers")}
    own = {role: [name for name in names if name not in measures] for role, names in roles.items()}
    table = _long(load_table(Namespace(**vars(args) | own)))
    reading = ReadOptions(
        columns=[*table.row, *measures],
        labels=[*table.row, *(name for name in roles["labels"] if name in measures)],
        numbers=[name for name in roles["numbers"] if name in measures],
        measures=measures,
        integer_labels=True,
        sheet=args.env_sheet,
        **_given(args, "encoding decimal percent merge_case"),
    )
    data, env = _with_like_keys(table, scan(args.env or args.file, reading))
    return cca(data, table.row, table.col, table.count, env=env.collect(), **options)


def run_dca(args: Namespace) -> Fit:
    table = _long(load_table(args))
    options = _given(args, "segments rescaling downweight nulls")
    return dca(table.data, table.row, table.col, table.count, **options)


def _given(args: Namespace, names: str) -> dict[str, Any]:
    """The flags that were given, so that the entry points' defaults are the only ones."""
    return {name: getattr(args, name) for name in names.split() if getattr(args, name) is not None}


def _long(table: Long | Wide, measures: Sequence[str] = ()) -> Long:
    """A wide table as records, for the methods that take nothing else."""
    if isinstance(table, Long):
        return table
    kept = list(dict.fromkeys([*table.row, *measures]))
    if clash := {"column", "count"} & {*kept}:
        raise CAError(f"The name {clash.pop()!r} is needed for the cells.", "rename that column.")
    counts = table.data.with_columns(pl.col(table.columns).cast(pl.Float64)).collect()
    announce(odd_parts(counts[table.columns], counts[table.row]))
    records = counts.lazy().unpivot(
        table.columns, index=kept, variable_name="column", value_name="count"
    )
    in_order = records.with_columns(pl.col("column").cast(pl.Enum(table.columns)))
    return Long(in_order, table.row, ["column"], "count")


def _with_like_keys(table: Long, env: pl.LazyFrame) -> tuple[pl.LazyFrame, pl.LazyFrame]:
    """The two files may store one key in two types, such as 7 and "7"."""
    ours, theirs = table.data.collect_schema(), env.collect_schema()
    as_text = [pl.col(key).cast(pl.String) for key in table.row if ours[key] != theirs[key]]
    return table.data.with_columns(as_text), env.with_columns(as_text)
