"""Tidying the columns that hold labels, and finding labels that were typed in two ways."""

from collections.abc import Sequence

import polars as pl

from polars_ca.errors import first_few
from polars_ca.files.reading.options import ReadOptions, setting
from polars_ca.files.reading.raw_table import RawTable
from polars_ca.files.reading.spelling import folded
from polars_ca.files.reading.vocabulary import replacements
from polars_ca.findings import warn


def label_columns(words: pl.DataFrame, table: RawTable, options: ReadOptions) -> dict[str, pl.Expr]:
    """An expression for each column of `words`."""
    text = pl.col("text")
    twins = _twins(words) if options.merge_case is not False else None
    if twins is not None and options.merge_case:
        usual = twins.explode("spellings").select("column", "usual", text="spellings")
        words = words.join(usual, on=["column", "text"], how="left")
        words = words.with_columns(text=pl.coalesce("usual", text))
    elif twins is not None:
        for part in twins.partition_by("column"):
            name = table.names[int(part["column"][0])]
            _warn_of_twins(f"{table.name}, column {name!r}", part["spellings"].to_list())
    mended = replacements(words, "text")
    whole = words.group_by("column").agg(text.str.contains(r"^(0|-?[1-9][0-9]{0,17})$").all())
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
