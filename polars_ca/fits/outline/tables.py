"""A fit's frames as tables short enough to read, each saying what it leaves out."""

import polars as pl

from polars_ca.arrays import is_whole
from polars_ca.fits.base import Fit, ScaledFit
from polars_ca.fits.matching import own_keys
from polars_ca.model.labels import MISSING, as_text
from polars_ca.options import Side
from polars_ca.report import numerals
from polars_ca.report.blocks import TextColumn, TextTable
from polars_ca.report.numerals import Numeral
from polars_ca.results.frames import dim_names

MOST_LINES = 30
_MOST_SUPPLEMENTARY = 10
_LETTERS_A_LINE = 96
_LETTERS_A_HEADING = 8
_MOST_DIMENSIONS = 10

_HEADINGS: dict[Numeral, dict[str, str]] = {
    numerals.amount: {"n": "Total", "n_rows": "Rows", "n_cols": "Columns"},
    numerals.decimal: {"cramers_v": "Cramér’s V", "axis_length": "Length (SD)"},
    "{:,.1f}".format: {"vif": "VIF"},
    numerals.p_value: {"p_value": "p-value"},
    numerals.eigenvalue: {
        "total_inertia": "Inertia",
        "eigenvalue": "Eigenvalue",
        "decorana_value": "Before rescaling",
    },
    numerals.percent: {
        "share": "Share",
        "cumulative_share": "Running total",
        "greenacre_share": "Adjusted share",
    },
}


def dimensions(fit: Fit, caption: str) -> TextTable:
    listed = fit.eigenvalues()
    shown = listed.head(_MOST_DIMENSIONS)
    caption += shown_of("first", shown.height, listed.height, "dimensions")
    return TextTable(
        "Eigenvalues", caption, [text_column("Dimension", shown["dim"]), *measure_columns(shown)]
    )


def points(fit: Fit, side: Side, title: str) -> TextTable:
    """One side's leading points: mass, place and, where they exist, contribution and quality."""
    dims = plane(fit)
    every = fit.coordinates().filter(side=pl.lit(side)).with_columns(claim="mass")
    caption, chosen = "Mass: the point’s share of the total.", "heaviest"
    if isinstance(fit, ScaledFit) and dims:
        every, chosen = _with_parts(every, fit, side), "largest contributors"
        caption += " Contribution: its share of a dimension. Quality: how much of it the map shows."
    most = pl.when("supplementary").then(_MOST_SUPPLEMENTARY).otherwise(MOST_LINES)
    place = pl.col("claim").rank("ordinal", descending=True).over("supplementary")
    shown = every.filter(place <= most)
    extra, every_extra = int(shown["supplementary"].sum()), int(every["supplementary"].sum())
    caption += shown_of(chosen, shown.height - extra, every.height - every_extra, "points")
    caption += shown_of("heaviest", extra, every_extra, "supplementary points")
    if shown.height < every.height:
        shown = shown.sort("supplementary", "claim", descending=[False, True], maintain_order=True)

    marked = pl.when("supplementary").then(pl.col("label") + " (supplementary)").otherwise("label")
    columns = [text_column("Label", shown.select(marked).to_series())]
    if every["variable"].n_unique() > 1:
        columns.insert(0, text_column("Variable", shown["variable"]))
    columns.append(number_column("Mass", shown["mass"], numerals.percent_among(shown["mass"])))
    place_heading = "Principal coordinate" if isinstance(fit, ScaledFit) else "Coordinate"
    columns += plane_columns(shown, dims, place_heading)
    if "quality" in shown.columns:
        parts = shown.select(pl.col(f"part_{dim}").alias(dim) for dim in dims)
        columns += plane_columns(
            parts, dims, "Contribution", numerals.percent_among(parts["dim_1"])
        )
        columns.append(number_column("Quality", shown["quality"], numerals.percent))
    return TextTable(title, caption, columns)


def counts(fit: Fit, table: pl.DataFrame) -> TextTable:
    """The table that was analysed; of a large one, the corner with the greatest totals."""
    n_keys = own_keys(fit.rows()).width
    wide = table.get_columns()
    keys, values = wide[:n_keys], wide[n_keys:]
    totals = pl.DataFrame(values).sum_horizontal()
    lines = largest(totals, MOST_LINES)
    kept = largest(pl.Series([column.sum() for column in values]), _columns_on_paper(values))
    caption = "The table that was analysed."
    caption += shown_of("largest", len(lines), len(totals), "rows")
    caption += shown_of("largest", len(kept), len(values), "columns")
    columns = [text_column(key.name, key.gather(lines)) for key in keys]
    columns += [
        number_column(values[i].name, values[i].gather(lines), numerals.amount) for i in kept
    ]
    return TextTable("The data", caption, columns)


def plane(fit: Fit) -> list[str]:
    return dim_names(min(fit.n_dims, 2))


def _with_parts(every: pl.DataFrame, fit: ScaledFit, side: Side) -> pl.DataFrame:
    """Add contributions, quality and, as the `claim` to be shown, the inertia in the plane."""
    dims, own = plane(fit), (pl.col("side") == side) & pl.col("label").is_not_null()
    parts = fit.contributions().filter(own).select(pl.col(dims).name.prefix("part_"))
    quality = fit.cos2().filter(own).select(quality=pl.sum_horizontal(dims, ignore_nulls=False))
    shares = zip(dims, fit.eigenvalues()["share"], strict=False)
    inertia = pl.sum_horizontal(pl.col(f"part_{dim}") * share for dim, share in shares)
    claim = pl.when("supplementary").then(pl.col("mass").fill_null(0)).otherwise(inertia)
    return every.hstack(parts).hstack(quality).with_columns(claim=claim)


def _columns_on_paper(values: list[pl.Series]) -> int:
    """How many of these fit across a printed page. Long headings wrap, and numbers do not."""
    heading = min(max(len(column.name) for column in values), _LETTERS_A_HEADING)
    number = len(numerals.amount(pl.DataFrame(values).to_numpy().max()))
    if not is_whole(pl.DataFrame(values).fill_null(0).to_numpy()).all():
        number = max(number, len("0.1234"))
    return _LETTERS_A_LINE // (max(heading, number) + 3)


def strongest(every: pl.DataFrame, dims: list[str]) -> pl.DataFrame:
    strength = every.select(pl.sum_horizontal(pl.col(dims).abs())).to_series()
    return every[largest(strength, MOST_LINES)]


def largest(sizes: pl.Series, most: int) -> list[int]:
    """The places of the `most` largest, in their own order."""
    return (sizes.rank("ordinal", descending=True) <= most).arg_true().to_list()


def shown_of(which: str, shown: int, total: int, nouns: str) -> str:
    phrase = f"first {shown}" if which == "first" else f"{shown} {which}"
    return f" The {phrase} of {total:,} {nouns} are shown." if shown < total else ""


def text_column(heading: str, values: pl.Series, absent: str = MISSING) -> TextColumn:
    cells = [absent if text is None else text.strip() or "(blank)" for text in as_text(values)]
    return TextColumn(heading, cells, numeric=False)


def number_column(heading: str, values: pl.Series, numeral: Numeral, under: str = "") -> TextColumn:
    cells = ["–" if value is None else numeral(value) for value in values]
    return TextColumn(heading, cells, under=under)


def measure_columns(frame: pl.DataFrame) -> list[TextColumn]:
    return [
        number_column(headings[values.name], values, numeral)
        for values in frame.get_columns()
        for numeral, headings in _HEADINGS.items()
        if values.name in headings and values.count()
    ]


def plane_columns(
    frame: pl.DataFrame, dims: list[str], under: str = "", numeral: Numeral = numerals.decimal
) -> list[TextColumn]:
    return [number_column(dim.replace("dim_", "Dim. "), frame[dim], numeral, under) for dim in dims]
