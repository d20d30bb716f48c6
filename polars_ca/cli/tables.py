"""From FILE and the flags that name its columns to a frame, long or wide."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.files.reading.entry import scan
from polars_ca.files.reading.options import ReadOptions
from polars_ca.findings import announce, warn
from polars_ca.options import one_or_many
from polars_ca.tabulate.odd_columns import is_named_like_a_key, odd_parts

_LONG_FLAGS = "If the table is long, name its columns: --row R --col C [--count N]."
_YES, _NO = pl.lit("yes"), pl.lit("no")


@dataclass(frozen=True)
class Long:
    """A table with one record for each cell, and the columns that make the cells."""

    data: pl.LazyFrame
    row: list[str]
    col: list[str]
    count: str | None


@dataclass(frozen=True)
class Wide:
    """A crosstab, with the columns that label its rows and those that hold its counts."""

    data: pl.LazyFrame
    row: list[str]
    columns: list[str]


def read_options(
    args: Namespace, labels: Sequence[str], numbers: Sequence[str], **more: Any
) -> ReadOptions:
    """The reading flags, and the roles that the other flags give to columns."""
    keywords = "sheet encoding separator header_row last_row decimal blanks percent merge_case"
    keywords += " header_lines block split_on questions"
    return ReadOptions(
        **{keyword: getattr(args, keyword) for keyword in keywords.split()} | more,
        labels=[*labels, *(args.labels or ())],
        numbers=[*numbers, *(args.numbers or ())],
        split=args.split or (),
        single_answers=args.labels or (),
        integer_labels=True,
    )


def load_table(args: Namespace, *, measures: Sequence[str] = ()) -> Long | Wide:
    """The table, with the `measures` taken on its rows."""
    if is_wide(args):
        return load_wide(args, (), measures)
    return Long(scan(args.file, long_options(args, (), measures)), args.row, args.col, args.count)


def is_wide(args: Namespace) -> bool:
    return args.col is None and args.count is None


def long_options(
    args: Namespace,
    groups: Sequence[str],
    measures: Sequence[str] = (),
    weights: Sequence[str] = (),
) -> ReadOptions:
    if not (args.row and args.col):
        raise CAError("A long table needs both --row and --col.")
    if args.wide or args.columns:
        raise CAError(
            "--wide and --columns are for a wide table, --col and --count for a long one."
        )
    keys, counts = [*groups, *args.row, *args.col], [*one_or_many(args.count), *weights]
    columns = [*keys, *counts, *measures]
    return read_options(args, keys, counts, columns=columns, measures=measures)


def load_answers(
    args: Namespace,
    labels: Sequence[str] = (),
    measures: Sequence[str] = (),
    answers: Sequence[str] = (),
) -> tuple[pl.LazyFrame, list[str]]:
    """One record for each respondent, and its variables: those named, or all with no other role.

    `labels` and `measures` have another role. `answers` are variables that other flags name.
    """
    ids, weights = one_or_many(args.id), one_or_many(args.weight)
    others = [*ids, *weights, *labels, *measures]
    named = [name for name in [*(args.variables or ()), *answers] if name not in others]
    options = read_options(
        args,
        labels=[*ids, *labels, *named],
        numbers=weights,
        measures=measures,
        columns=args.variables and [*args.variables, *others],
        others_are_labels=True,
        blanks=args.blanks or "null",
    )
    data = scan(args.file, options)
    variables = args.variables or [name for name in data.collect_schema() if name not in others]
    for name in (name for name in args.split or () if name in variables):
        ticks = _yes_or_no(data, name)
        at = variables.index(name)
        data, variables = (
            data.with_columns(**ticks),
            [*variables[:at], *ticks, *variables[at + 1 :]],
        )
    return data, variables


def _yes_or_no(data: pl.LazyFrame, name: str) -> dict[str, pl.Expr]:
    """A variable for each answer that a column of lists holds."""
    lists = pl.nth(data.collect_schema().names().index(name))
    answers = data.select(lists.explode(empty_as_null=False).drop_nulls().unique().sort()).collect()
    return {
        f"{name}: {answer}": pl.when(lists.list.contains(answer)).then(_YES).otherwise(_NO)
        for answer in answers.to_series()
    }


def load_wide(
    args: Namespace,
    groups: Sequence[str],
    measures: Sequence[str] = (),
    ids: Sequence[str] = (),
    weights: Sequence[str] = (),
) -> Wide:
    # A blank weight is unknown, where a blank count is zero.
    measures = [*measures, *weights]
    labels, numbers = [*groups, *ids, *(args.row or ())], [*(args.columns or ()), *weights]
    options = read_options(args, labels, numbers, measures=measures)
    if args.row and args.columns:
        options = replace(options, columns=[*labels, *args.columns, *measures])
    data = scan(args.file, replace(options, blanks=args.blanks or "zero"))
    schema = data.collect_schema()
    taken = {*labels, *numbers, *measures}
    free = [name for name in schema if name not in taken]
    texts = [name for name in free if not _holds_counts(schema[name], name, args)]
    index = [name for name in schema.names()[:1] if name in free and _numbers_the_rows(data)]
    others = [name for name in texts if name not in index]
    first = [] if args.row else _leading_key(data, groups, free, others)
    row = args.row or first or [_label_column(data, groups, others or texts, index, args.wide)]
    columns = args.columns or [name for name in free if name not in {*texts, *index, *row}]
    if len(columns) < 2:
        raise CAError(
            f"A wide table needs two or more columns of numbers, but the columns of {args.file} "
            f"are {first_few(schema.names())}, of which {len(columns)} can be used.",
            _LONG_FLAGS,
        )
    if not (args.wide or ids or weights):
        _check_labels_differ(data, [*groups, *row], bool(args.merge_case))
    if not args.columns:
        _leave_out(data, [name for name in others if name not in {*row, *(args.labels or ())}])
        if index and index != row:
            warn(f"Left out {index[0]!r}, which numbers the rows. To count it, give --columns.")
    return Wide(data, row, columns)


def _holds_counts(dtype: pl.DataType, name: str, args: Namespace) -> bool:
    return (dtype.is_numeric() or dtype == pl.Boolean) and name not in (args.labels or ())


def _leading_key(
    data: pl.LazyFrame, groups: Sequence[str], free: Sequence[str], texts: Sequence[str]
) -> list[str]:
    """A first column called ID or the like, if any other text stands after the counts."""
    later = [name for name in texts if name != free[0]]
    if not later or not is_named_like_a_key(free[0]) or later != free[-len(later) :]:
        return []
    return [] if len(free) < len(later) + 3 or _repeats(data, [*groups, free[0]])[0] else [free[0]]


def _label_column(
    data: pl.LazyFrame,
    groups: Sequence[str],
    texts: Sequence[str],
    index: Sequence[str],
    wide: bool,
) -> str:
    """The one column of text that tells the rows apart."""
    if len(texts) == 1:
        return texts[0]
    if index and not texts:
        warn(
            f"Took {index[0]!r}, which numbers the rows, as their labels. Confirm that with --row."
        )
        return index[0]
    if not texts:
        raise CAError(
            "Every column holds numbers, so it is not clear which one labels the rows.",
            f"If the table is wide, name that column with --row. {_LONG_FLAGS}",
        )
    distinct = [name for name in texts if not _repeats(data, [*groups, name])[0]]
    if len(distinct) == 1 and not wide:
        return distinct[0]
    raise CAError(
        f"Is this table long or wide? It has several columns of text: {first_few(texts)}.",
        f"{_LONG_FLAGS} If it is wide, name its column of labels with --row.",
    )


def _numbers_the_rows(data: pl.LazyFrame) -> bool:
    """Whether the first column goes up by one each row, as an index or a year does."""
    dtype = data.collect_schema().dtypes()[0]
    if not (dtype.is_integer() or dtype == pl.String):
        return False
    steps = pl.first().cast(pl.Int64, strict=False).diff().slice(1)
    return bool(data.select(steps.eq_missing(1).all() & (pl.len() > 2)).collect().item())


def _repeats(data: pl.LazyFrame, keys: Sequence[str]) -> tuple[int, int]:
    """How many labelled rows repeat an earlier label, and how many there are."""
    labels = pl.struct(keys)
    counts = data.drop_nulls(keys).select(repeats=pl.len() - labels.n_unique(), rows=pl.len())
    repeats, rows = counts.collect(engine="streaming").row(0)
    return repeats, rows


def _check_labels_differ(data: pl.LazyFrame, keys: Sequence[str], merged: bool) -> None:
    """A long table whose column labels are numbers, such as years, looks just like a wide one."""
    repeats, rows = _repeats(data, keys)
    # Merging Coke with coke makes a few repeats; a long table is mostly repeats.
    if repeats and not (merged and 3 * repeats < rows):
        raise CAError(
            f"Is this table long or wide? In {first_few(keys)}, {repeats:,} of {rows:,} rows "
            "repeat an earlier label.",
            f"{_LONG_FLAGS} If it is wide, give --wide to add up rows with the same label.",
        )


def _leave_out(data: pl.LazyFrame, texts: Sequence[str]) -> None:
    """Pass over columns of remarks, but not counts that were too garbled to pass for numbers."""
    if not texts:
        return
    starts_with_digit = pl.all().cast(pl.String).str.contains(r"^\W?\d").any()
    garbled = [
        column.name
        for column in data.select(texts).select(starts_with_digit).collect()
        if column[0]
    ]
    if garbled:
        raise CAError(
            f"{first_few(garbled)} has digits, but does not read as a column of numbers.",
            "give it to --numbers to see the cells at fault, or to --labels to leave it out.",
        )
    warn(f"Left out the text in {first_few(texts)}. To choose the columns, give --columns.")


def as_long(table: Long | Wide, measures: Sequence[str] = ()) -> Long:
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
