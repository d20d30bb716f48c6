"""The distinct cells of each column, found in one streaming pass.

Every decision about labels and numbers is made on this small frame, so that a file read whole
and one scanned lazily are judged by the same code, and on all of their cells.
"""

from collections.abc import Sequence

import polars as pl

from polars_ca.errors import CAError
from polars_ca.files.reading.options import setting
from polars_ca.files.reading.raw_table import PLACE, RawTable
from polars_ca.files.reading.spelling import tidied

_WHOLE = r"^[1-9][0-9]{3,14}$"
PLAIN_FRACTION = r"^(0\.[0-9]+|[1-9][0-9]*\.([0-9]{1,2}|[0-9]{4,}))([eE][-+]?[0-9]+)?$"


def vocabulary(table: RawTable, columns: Sequence[str]) -> pl.DataFrame:
    """`column`, `raw`, its tidied `text`, how many `times` it occurs and its first `place`.

    Plain numbers need no mending, so the first of each kind stands for the rest.
    """
    raw = pl.col("raw")
    kind = (
        pl.when(raw.str.contains(_WHOLE))
        .then(pl.lit("1000"))
        .when(raw.str.contains(PLAIN_FRACTION))
        .then(pl.lit("0.5"))
        .otherwise(raw)
    )
    cells = table.frame.unpivot(columns, index=PLACE, variable_name="column", value_name="raw")
    distinct = cells.group_by("column", kind.alias("kind")).agg(
        raw.first(), pl.col(PLACE).min(), times=pl.len()
    )
    found = distinct.drop("kind").collect(engine="streaming")
    return found.with_columns(text=tidied(raw)).sort(PLACE, pl.col("column").cast(pl.Int64))


def check_one_header(table: RawTable, words: pl.DataFrame) -> None:
    """Refuse a table in which the header comes again, as under a second table."""
    names = {str(position): name for position, name in enumerate(table.names)}
    named = words["column"].n_unique() - table.row_names
    # A pick-any export fills a column with its own heading and nothing else.
    varied = words.filter(pl.col("text").count().over("column") > 1)
    echoes = varied.filter(pl.col("text") == pl.col("column").replace_strict(names))
    rows = echoes.group_by(PLACE).len().filter(pl.col("len") >= max(2, named))
    if rows.height:
        raise CAError(
            f"{table.at(rows[PLACE].sort()[0])} repeats the header, so there is a second table.",
            f"choose one with {setting('header_row')} and {setting('last_row')}, or delete it.",
        )


def replacements(words: pl.DataFrame, new: str) -> dict[str, pl.Expr]:
    """For each column that needs it, an expression that turns its raw cells into `new`."""
    changed = words.filter(pl.col("raw").ne_missing(pl.col(new))).partition_by("column")
    return {
        part["column"][0]: pl.col(part["column"][0]).replace(part["raw"], part[new])
        for part in changed
    }
