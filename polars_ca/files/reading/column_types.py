"""Deciding which columns hold labels and which numbers, and giving each its type."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Literal

import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.files.reading.label_columns import label_columns, twin_headings
from polars_ca.files.reading.number_columns import number_columns
from polars_ca.files.reading.numerals import GLUED_FLAG, is_number, is_word, with_readings
from polars_ca.files.reading.options import ReadOptions
from polars_ca.files.reading.questions import better_names
from polars_ca.files.reading.raw_table import RawTable
from polars_ca.files.reading.spelling import name_key, positions_of
from polars_ca.files.reading.vocabulary import check_one_header, vocabulary

Role = Literal["label", "number", "boolean"]


def with_types(table: RawTable, options: ReadOptions) -> pl.LazyFrame:
    """The wanted columns, under their names and with their types."""
    table = respelled(table, options)
    column_of = {name: str(position) for position, name in enumerate(table.names)}
    wanted = {column_of[name]: name for name in options.columns or table.names}
    schema = table.frame.collect_schema()
    if levels := [c for c in table.columns_named(options.split) if not schema[c].is_nested()]:
        table = replace(table, frame=table.frame.with_columns(pl.col(levels).cast(pl.String)))
        schema = table.frame.collect_schema()
    texts = [column for column in wanted if schema[column] == pl.String]
    typed = _typed_texts(table, texts, options) if texts else {}
    columns = {name: typed.get(column, pl.col(column)) for column, name in wanted.items()}
    # As an integer, a label that is a constraint would be taken for an amount.
    for name in set(options.labels) & set(columns) - set(options.split):
        is_text = name in options.measures or not options.integer_labels
        dtype = schema[column_of[name]]
        if is_text and (dtype == pl.String or dtype.is_numeric()):
            columns[name] = columns[name].cast(pl.String)
    frame = table.frame.select(column.alias(name) for name, column in columns.items())
    counts = _crosstab_columns(frame.collect_schema(), options)
    for usual, *others in twin_headings(counts, table.name, options.merge_case):
        columns[usual] = sum((columns.pop(other) for other in others), columns[usual])
    return table.frame.select(column.alias(name) for name, column in columns.items())


def _crosstab_columns(schema: pl.Schema, options: ReadOptions) -> list[str]:
    """The columns whose headings are labels in their own right; none if the table is long."""
    keys = {*options.labels, *options.measures}
    counts = [name for name, dtype in schema.items() if dtype.is_numeric() and name not in keys]
    return counts if _is_crosstab(len(schema) - len(counts), len(counts), options) else []


def _is_crosstab(n_labels: int, n_others: int, options: ReadOptions) -> bool:
    return n_labels == 1 and n_others > 1 if options.blanks is None else options.blanks == "zero"


def respelled(table: RawTable, options: ReadOptions) -> RawTable:
    """Columns that the caller names take the caller's spelling."""
    if both := sorted(set(options.labels) & set(options.numbers)):
        raise CAError(f"{first_few(both)} cannot hold both labels and numbers.")
    if both := sorted(set(options.split) & set(options.numbers)):
        raise CAError(f"{first_few(both)} cannot hold both lists of answers and numbers.")
    asked = options.named
    spellings: dict[int, str] = {}
    for name, position in zip(asked, _positions(asked, table), strict=True):
        if spellings.setdefault(position, name) != name:
            raise CAError(f"{name!r} and {spellings[position]!r} are one column of {table.name}.")
    better = better_names(table.names, table.questions) if options.questions else {}
    names = [spellings.get(i, better.get(name, name)) for i, name in enumerate(table.names)]
    return replace(table, names=names)


def _positions(asked: Sequence[str], table: RawTable) -> list[int]:
    """A column answers to its name, or else to its question."""
    texts = [*table.questions.items(), *better_names(table.names, table.questions).items()]
    uses = Counter(name_key(text) for _, text in set(texts))
    own = set(map(name_key, table.names))
    aliases = {key: name for name, text in texts if uses[key := name_key(text)] == 1}
    names = [name if name_key(name) in own else aliases.get(name_key(name), name) for name in asked]
    return positions_of(names, table.names, table.name)


def _typed_texts(table: RawTable, columns: list[str], options: ReadOptions) -> dict[str, pl.Expr]:
    words = vocabulary(table, columns)
    if not table.typed:
        check_one_header(table, words)
    given = {column: _given_role(table, column, options) for column in columns}
    open_columns = [column for column, role in given.items() if role != "label"]
    numbers = [column for column, role in given.items() if role == "number"]
    readings, has_flags = _readings(words.filter(pl.col("column").is_in(open_columns)), numbers)
    roles = _roles(readings, given, has_flags)

    def holding(role: Role) -> pl.Expr:
        return pl.col("column").is_in([column for column in roles if roles[column] == role])

    n_labels = list(roles.values()).count("label")
    crosstab = _is_crosstab(n_labels, len(columns) - n_labels, options)
    return {
        **label_columns(words.filter(holding("label")), table, options),
        **number_columns(readings.filter(holding("number")), table, options, crosstab),
        **{column: _as_boolean(column) for column in roles if roles[column] == "boolean"},
    }


def _given_role(table: RawTable, column: str, options: ReadOptions) -> Role | None:
    name = table.names[int(column)]
    if name in options.numbers:
        return "number"
    # A header that is written as a comment, like "#OTU ID", starts with the rows' names.
    row_names = column == "0" and (table.row_names or re.match(r"(?i)#\w.*id$", name))
    if name in options.labels or name in options.split or table.typed or row_names:
        return "label"
    return "label" if options.others_are_labels and name not in options.measures else None


def _readings(words: pl.DataFrame, numbers: list[str]) -> tuple[pl.DataFrame, bool]:
    """The cells' readings, and whether letters after numbers are flags. In `numbers` they are."""
    column = pl.col("column")
    readings = with_readings(words, glued_flags=column.is_in(numbers))
    unread = readings.filter(is_word() & (column != "0"))
    glued = readings
    if unread.height and unread["text"].str.contains(GLUED_FLAG).all():
        glued = with_readings(words, glued_flags=column.is_in(numbers) | (column != "0"))
    if _labels_differ(glued) and _are_letters_of_significance(glued.filter(column != "0")):
        return glued, True
    return readings, _is_flagged_crosstab(readings)


def _labels_differ(readings: pl.DataFrame) -> bool:
    return bool((readings.filter(pl.col("column") == "0")["times"] == 1).all())


def _are_letters_of_significance(figures: pl.DataFrame) -> bool:
    """Whether 53a is a count, where the same in a column of its own may be a room or a class."""
    column, times = pl.col("column"), pl.col("times")
    is_flagged = is_number() & pl.col("flag").is_not_null()
    flagged, n_columns = figures.filter(is_flagged), figures["column"].n_unique()
    if flagged.is_empty() or n_columns < 2 or figures.select(is_word().any()).item():
        return False
    are_few = 2 * (times * is_flagged).sum().over(column) <= (times * is_number()).sum().over(
        column
    )
    if figures.select(are_few.all()).item():
        return True
    # The letters name the columns, perhaps after a total. Codes repeat where counts hardly do.
    letters = f"(?i)^[_,* a-{ascii_lowercase[min(n_columns, 25)]}]+$"
    return bool(
        flagged["column"].n_unique() > 1
        and flagged["flag"].str.contains(letters).all()
        and 2 * flagged["body"].n_unique() > flagged["times"].sum()
    )


def _roles(
    readings: pl.DataFrame, given: dict[str, Role | None], has_flags: bool
) -> dict[str, Role]:
    """Mostly numbers makes a column of numbers, so that a typing error in it is reported."""
    text, times = pl.col("text"), pl.col("times")
    plain = is_number() & pl.col("flag").is_null()
    is_figure = is_number() & (pl.col("column") != "0")
    number = (plain | is_figure) if has_flags else plain
    # With no number beside them, stars are a rating or a tick.
    stars = text.str.starts_with("*").fill_null(False) & ~number.any().over("column")
    tallies = readings.with_columns(
        numbers=times * number,
        words=times * (is_word() | (is_number() & ~number) | stars),
        # Leading zeros, and more digits than a count has, belong to codes.
        code=text.str.contains(r"^(0[0-9]+|[0-9]{19,})$"),
        boolean=text.str.contains("(?i)^(true|false)$"),
    )
    tallies = tallies.group_by("column").agg(
        pl.col("numbers", "words").sum(), pl.col("code", "missing").any(), pl.col("boolean").all()
    )
    roles: dict[str, Role] = {column: role or "label" for column, role in given.items()}
    first_is_mixed = False
    for column, numbers, words, has_code, has_missing, all_boolean in tallies.iter_rows():
        if all_boolean and words and (column != "0" or given[column]):
            roles[column] = "boolean"
        elif given[column] is None and numbers >= words and not has_code:
            roles[column] = "number"
            first_is_mixed |= column == "0" and (words > 0 or has_missing)
    # Row labels such as 1, 2, 3, 4+ and NA.
    if first_is_mixed and "label" not in roles.values():
        roles["0"] = "label"
    return roles


def _is_flagged_crosstab(readings: pl.DataFrame) -> bool:
    """Whether "53 B" is a number with a flag, since labels such as "5 kg" look the same."""
    text = pl.col("text")
    flagged = is_number() & pl.col("flag").is_not_null()
    figures = readings.filter(pl.col("column") != "0")
    beside_plain = (is_number() & ~flagged).any().over("column") | pl.col("percent")
    is_flagged = figures.select(
        ((flagged & beside_plain) | text.str.starts_with(":")).any() & ~is_word().any()
    ).item()
    return bool(_labels_differ(readings) and is_flagged)


def _as_boolean(column: str) -> pl.Expr:
    word = pl.col(column).str.strip_chars().str.to_lowercase()
    return pl.when(word != "").then(word.str.contains("true"))
