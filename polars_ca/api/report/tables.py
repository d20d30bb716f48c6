"""A fit's frames as tables short enough to read, each saying what it leaves out."""

import polars as pl

from polars_ca.api.report import numerals
from polars_ca.api.report.blocks import Column, Table
from polars_ca.api.report.fits import Canonical, Discriminant, Mapped, Multiple, Scaled, Tabulated
from polars_ca.api.report.numerals import Numeral
from polars_ca.options import Side

MOST_LINES = 30
_MOST_SUPPLEMENTARY = 10
_LETTERS_A_LINE = 96
_LETTERS_A_HEADING = 8
_MOST_DIMENSIONS = 10
_FOLDS = 5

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


def dimensions(fit: Mapped, caption: str) -> Table:
    listed = fit.eigenvalues()
    shown = listed.head(_MOST_DIMENSIONS)
    caption += _cut("first", shown.height, listed.height, "dimensions")
    return Table("Eigenvalues", caption, [_text("Dimension", shown["dim"]), *_measures(shown)])


def groups(summary: pl.DataFrame, by: tuple[str, ...]) -> Table:
    shown = summary.head(2 * MOST_LINES)
    keys = [_text(key.name, key) for key in shown.get_columns()[: len(by)]]
    caption = "Each group is analysed on its own. The greater its V, the stronger its association."
    caption += _cut("first", shown.height, summary.height, "groups")
    measures = _measures(pl.DataFrame(shown.get_columns()[len(by) :]))
    return Table("The groups compared", caption, [*keys, *measures])


def points(fit: Mapped, side: Side, title: str) -> Table:
    """One side's leading points: mass, place and, where they exist, contribution and quality."""
    dims = _plane(fit)
    every = fit.coordinates().filter(side=pl.lit(side)).with_columns(claim="mass")
    caption, chosen = "Mass: the point’s share of the total.", "heaviest"
    if isinstance(fit, Scaled) and dims:
        every, chosen = _with_parts(every, fit, side), "largest contributors"
        caption += " Contribution: its share of a dimension. Quality: how much of it the map shows."
    most = pl.when("supplementary").then(_MOST_SUPPLEMENTARY).otherwise(MOST_LINES)
    place = pl.col("claim").rank("ordinal", descending=True).over("supplementary")
    shown = every.filter(place <= most)
    extra, every_extra = int(shown["supplementary"].sum()), int(every["supplementary"].sum())
    caption += _cut(chosen, shown.height - extra, every.height - every_extra, "points")
    caption += _cut("heaviest", extra, every_extra, "supplementary points")
    if shown.height < every.height:
        shown = shown.sort("supplementary", "claim", descending=[False, True], maintain_order=True)

    marked = pl.when("supplementary").then(pl.col("label") + " (supplementary)").otherwise("label")
    columns = [_text("Label", shown.select(marked).to_series())]
    if every["variable"].n_unique() > 1:
        columns.insert(0, _text("Variable", shown["variable"]))
    columns.append(_numbers("Mass", shown["mass"], numerals.percent_among(shown["mass"])))
    place_heading = "Principal coordinate" if isinstance(fit, Scaled) else "Coordinate"
    columns += _on_plane(shown, dims, place_heading)
    if "quality" in shown.columns:
        parts = shown.select(pl.col(f"part_{dim}").alias(dim) for dim in dims)
        columns += _on_plane(parts, dims, "Contribution", numerals.percent_among(parts["dim_1"]))
        columns.append(_numbers("Quality", shown["quality"], numerals.percent))
    return Table(title, caption, columns)


def counts(fit: Tabulated) -> Table:
    """The table that was analysed; of a large one, the corner with the greatest totals."""
    n_keys = fit.rows().columns.index("supplementary")
    wide = fit.table().get_columns()
    keys, values = wide[:n_keys], wide[n_keys:]
    totals = pl.DataFrame(values).sum_horizontal()
    lines = _largest(totals, MOST_LINES)
    kept = _largest(pl.Series([column.sum() for column in values]), _columns_on_paper(values))
    caption = "The table that was analysed."
    caption += _cut("largest", len(lines), len(totals), "rows")
    caption += _cut("largest", len(kept), len(values), "columns")
    columns = [_text(key.name, key.gather(lines)) for key in keys]
    columns += [_numbers(values[i].name, values[i].gather(lines), numerals.amount) for i in kept]
    return Table("The data", caption, columns)


def variables(fit: Multiple) -> Table:
    every, dims = fit.variables(), _plane(fit)
    shown = _strongest(every, dims)
    measure = shown["measure"].replace({"eta2": "η²"})
    role = shown["supplementary"].replace_strict({True: "supplementary", False: "active"})
    caption = "η² is the share of a dimension’s variance that the variable’s categories explain."
    caption += _cut("strongest", shown.height, every.height, "variables")
    names = [_text("Variable", shown["variable"]), _text("Role", role), _text("Measure", measure)]
    return Table("Variables", caption, [*names, *_on_plane(shown, dims)])


def constraints(fit: Canonical) -> Table:
    keys, dims = ["variable", "label"], _plane(fit)
    every = fit.arrows().join(fit.vif(), on=keys, how="left", maintain_order="left")
    shown = _strongest(every, dims)
    name = pl.when(pl.col("variable") == pl.col("label")).then("label")
    names = shown.select(name.otherwise(pl.format("{}: {}", *keys))).to_series()
    caption = (
        "Each constraint’s correlation with the axes. With a variance inflation factor (VIF) "
        "above 10, it largely repeats the others."
    )
    caption += _cut("strongest", shown.height, every.height, "constraints")
    columns = [
        _text("Constraint", names),
        *_on_plane(shown, dims, "Correlation"),
        *_measures(shown),
    ]
    return Table("Constraints", caption, columns)


def assignments(fit: Discriminant) -> Table:
    """How often each group's records are put back in it, by fits that never saw them."""
    folds = min(_FOLDS, fit.records().height)
    right = pl.col("actual").eq_missing(pl.col("predicted"))
    wrong = pl.col("predicted").sort_by("n", descending=True, maintain_order=True)
    confusion = fit.confusion(folds).filter(pl.col("n") > 0)
    mistakes = confusion.filter(~right).group_by("actual").agg(mistaken=wrong.first())
    every = confusion.group_by("actual", maintain_order=True).agg(
        pl.col("n").sum(), right=pl.col("n").filter(right).sum() / pl.col("n").sum()
    )
    every = every.join(mistakes, on="actual", how="left", maintain_order="left")
    shown = every[_largest(every["n"], MOST_LINES)]
    caption = f"In {folds}-fold cross-validation, each record is assigned by a fit without it."
    caption += _cut("largest", shown.height, every.height, "groups")
    columns = [
        _text("Group", shown["actual"]),
        _numbers("Records", shown["n"], numerals.amount),
        _numbers("Assigned rightly", shown["right"], numerals.percent),
        _text("Most mistaken for", shown["mistaken"], absent="–"),
    ]
    return Table("How well the groups are told apart", caption, columns)


def key_text(value: object, absent: str = "(missing)") -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return absent if value is None else str(value).strip() or "(blank)"


def _plane(fit: Mapped) -> list[str]:
    return ["dim_1", "dim_2"][: fit.n_dims]


def _with_parts(every: pl.DataFrame, fit: Scaled, side: Side) -> pl.DataFrame:
    """Add contributions, quality and, as the `claim` to be shown, the inertia in the plane."""
    dims, own = _plane(fit), pl.col("side") == side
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
    if any((column % 1 > 0).any() for column in values):
        number = max(number, len("0.1234"))
    return _LETTERS_A_LINE // (max(heading, number) + 3)


def _strongest(every: pl.DataFrame, dims: list[str]) -> pl.DataFrame:
    strength = every.select(pl.sum_horizontal(pl.col(dims).abs())).to_series()
    return every[_largest(strength, MOST_LINES)]


def _largest(sizes: pl.Series, most: int) -> list[int]:
    """The places of the `most` largest, in their own order."""
    return (sizes.rank("ordinal", descending=True) <= most).arg_true().to_list()


def _cut(which: str, shown: int, total: int, nouns: str) -> str:
    phrase = f"first {shown}" if which == "first" else f"{shown} {which}"
    return f" The {phrase} of {total:,} {nouns} are shown." if shown < total else ""


def _text(heading: str, values: pl.Series, absent: str = "(missing)") -> Column:
    return Column(heading, [key_text(value, absent) for value in values.to_list()], numeric=False)


def _numbers(heading: str, values: pl.Series, numeral: Numeral, under: str = "") -> Column:
    cells = ["–" if value is None else numeral(value) for value in values]
    return Column(heading, cells, under=under)


def _measures(frame: pl.DataFrame) -> list[Column]:
    return [
        _numbers(headings[values.name], values, numeral)
        for values in frame.get_columns()
        for numeral, headings in _HEADINGS.items()
        if values.name in headings and values.count()
    ]


def _on_plane(
    frame: pl.DataFrame, dims: list[str], under: str = "", numeral: Numeral = numerals.decimal
) -> list[Column]:
    return [_numbers(dim.replace("dim_", "Dim. "), frame[dim], numeral, under) for dim in dims]
