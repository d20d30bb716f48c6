"""The parts of a report on records, whose columns are the categories of several variables."""

from collections.abc import Sequence

import polars as pl

from polars_ca.fits.base import Fit
from polars_ca.fits.outline.tables import plane, plane_columns, shown_of, strongest, text_column
from polars_ca.report.blocks import TextTable

_NAMES_IN_A_TITLE = 4


def title(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_IN_A_TITLE
    listed = ", ".join(names[:_NAMES_IN_A_TITLE])
    return f"Patterns in {listed}" + (f" and {more:,} more" if more > 0 else "")


def sizes(fit: Fit) -> list[tuple[str, str]]:
    summary = fit.summary().row(0, named=True)
    counted = {"Records": "n_rows", "Variables": "n_variables", "Categories": "n_cols"}
    return [(name, f"{summary[key]:,}") for name, key in counted.items()]


def variables(fit: Fit, every: pl.DataFrame) -> TextTable:
    """`every` is the fit's `variables()`."""
    dims = plane(fit)
    shown = strongest(every, dims)
    measure = shown["measure"].replace({"eta2": "η²"})
    role = shown["supplementary"].replace_strict({True: "supplementary", False: "active"})
    caption = "η² is the share of a dimension’s variance that the variable’s categories explain."
    caption += shown_of("strongest", shown.height, every.height, "variables")
    names = [
        text_column("Variable", shown["variable"]),
        text_column("Role", role),
        text_column("Measure", measure),
    ]
    return TextTable("Variables", caption, [*names, *plane_columns(shown, dims)])
