"""Tidying the columns that hold labels, and finding labels that were typed in two ways."""

from collections.abc import Sequence

import polars as pl

from polars_ca.errors import first_few
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import NO_VALUE, STORED, RawTable
from polars_ca.files.reading.several_answers import answers_in, warn_if_several
from polars_ca.files.reading.spelling import folded
from polars_ca.files.reading.vocabulary import replacements
from polars_ca.findings import warn

WHOLE_LABEL = r"^(0|-?[1-9][0-9]{0,17})$"
_ANSWERS = pl.List(pl.String)


def label_columns(words: pl.DataFrame, table: RawTable, options: ReadOptions) -> dict[str, pl.Expr]:
    """An expression for each column of `words`."""
    words = words.with_columns(text=pl.when(pl.col("raw") != NO_VALUE).then("text"))
    is_split = pl.col("column").is_in(table.columns_named(options.split))
    lists = words.filter(is_split).partition_by("column")
    return {
        **_single_labels(words.filter(~is_split), table, options),
        **{part["column"][0]: _lists(part, table, options) for part in lists},
    }


def _lists(words: pl.DataFrame, table: RawTable, options: ReadOptions) -> pl.Expr:
    """A blank cell is an empty list: nothing was ticked."""
    filled = words.drop_nulls("text")
    answers = pl.Series(answers_in(filled["text"].to_list(), options.split_on), dtype=_ANSWERS)
    each = filled.with_columns(text=answers).explode("text", empty_as_null=False)
    lists = (
        _merged(each, table, options)
        .group_by("raw")
        .agg(pl.col("text").unique(maintain_order=True))
    )
    # Older Polars cannot replace text by a list. Tidied text never holds this mark.
    joined = lists["text"].list.join(STORED)
    cells = pl.col(words["column"][0]).replace_strict(lists["raw"], joined, default=None)
    return cells.str.split(STORED).fill_null(pl.lit([], _ANSWERS))


def _merged(words: pl.DataFrame, table: RawTable, options: ReadOptions) -> pl.DataFrame:
    """With one spelling for each label if that is asked for, and otherwise a warning."""
    text = pl.col("text")
    twins = _twins(words) if options.merge_case is not False else None
    if twins is not None and options.merge_case:
        usual = twins.explode("spellings").select("column", "usual", text="spellings")
        words = words.join(usual, on=["column", "text"], how="left", maintain_order="left")
        words = words.with_columns(text=pl.coalesce("usual", text))
    elif twins is not None:
        for part in twins.partition_by("column"):
            name = table.names[int(part["column"][0])]
            _warn_of_twins(f"{table.name}, column {name!r}", part["spellings"].to_list())
    return words


def _single_labels(
    words: pl.DataFrame, table: RawTable, options: ReadOptions
) -> dict[str, pl.Expr]:
    text = pl.col("text")
    words = _merged(words, table, options)
    for part in words.partition_by("column"):
        name = table.names[int(part["column"][0])]
        if name not in options.single_answers:
            warn_if_several(part["text"], table.name, name)
    mended = replacements(words, "text")
    whole = words.group_by("column").agg(text.str.contains(WHOLE_LABEL).all())
    given = table.names if options.others_are_labels else options.labels
    as_integers = table.columns_named(given) if options.integer_labels and not table.typed else []
    return {
        column: mended.get(column, pl.col(column)).cast(
            pl.Int64 if is_whole and column in as_integers else pl.String
        )
        for column, is_whole in whole.iter_rows()
    }


def twin_headings(names: Sequence[str], file: str, merge: bool | None) -> list[list[str]]:
    """The groups of a crosstab's columns to add up. Unless told what to do, warn of them."""
    words = pl.DataFrame({"text": names}, schema={"text": pl.String})
    twins = _twins(words.with_columns(column=0, times=1))["spellings"].to_list()
    if twins and merge is None:
        _warn_of_twins(f"{file}, header", twins)
    return twins if merge else []


def _twins(words: pl.DataFrame) -> pl.DataFrame:
    """Each group of `spellings`, the `usual` one first: the commonest, or else the capitalised."""
    keyed = words.drop_nulls("text").with_columns(key=folded(pl.col("text")))
    return (
        keyed.filter(pl.len().over("column", "key") > 1)
        .group_by("column", "key", "text")
        .agg(pl.col("times").sum())
        .with_columns(capitalised=pl.col("text").str.contains(r"^\p{Lu}.*\p{Ll}"))
        .sort("times", "capitalised", "text", descending=[True, True, False])
        .group_by("column", "key", maintain_order=True)
        .agg(spellings="text", usual=pl.col("text").first())
        .filter(pl.col("spellings").list.len() > 1)
    )


def _warn_of_twins(where: str, twins: Sequence[Sequence[str]]) -> None:
    shown = "; ".join(first_few(spellings) for spellings in twins[:3])
    more = f" (and {len(twins) - 3:,} more such groups)" if len(twins) > 3 else ""
    warn(
        f"{where}: {shown}{more} differ only in letter case, spacing or punctuation, and were "
        f"kept apart. Merge them with {setting('merge_case', True)}, or confirm that they differ "
        f"with {setting('merge_case', False)}."
    )
