"""What the report of a multiple correspondence analysis holds, and in which order."""

import polars as pl

from polars_ca.fits.outline import sections, tables
from polars_ca.fits.outline.heading import titled, total_inertia
from polars_ca.fits.outline.tables import (
    plane,
    plane_columns,
    shown_of,
    strongest,
    text_column,
)
from polars_ca.methods.mca.fit import MCA
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section, TextTable

_NAMES_IN_A_TITLE = 4


def outline(fit: MCA) -> Outline:
    summary = fit.summary().row(0, named=True)
    names = fit.variables().filter(~pl.col("supplementary"))["variable"].to_list()
    more = len(names) - _NAMES_IN_A_TITLE
    title = "Patterns in " + ", ".join(names[:_NAMES_IN_A_TITLE])
    title += f" and {more:,} more" if more > 0 else ""
    counted = {"Records": "n_rows", "Variables": "n_variables", "Categories": "n_cols"}
    facts = [(name, f"{summary[key]:,}") for name, key in counted.items()]
    no_table = Note(
        "There is no biplot and no chart of residuals: they cross two variables, and this "
        "analysis sets each answer against all the others."
    )
    shares = "Greenacre’s adjusted share counts only the association between variables."
    drawn = [
        Figure(fit.plot.map, "Map of the categories", "map"),
        Figure(fit.plot.variables, layout="map"),
    ]
    listed: list[Block] = [_variables(fit)] if fit.n_dims else []
    parts = [
        sections.sentences(fit.describe()),
        sections.maps(fit, *drawn, no_table),
        sections.dimensions(fit, shares),
        sections.contributions(fit),
        Section("Tables", [*listed, tables.points(fit, "column", "Categories")]),
    ]
    method = f"Multiple correspondence analysis ({summary['method']})"
    return titled(fit, method, title, [*facts, ("Inertia", total_inertia(fit))], parts)


def _variables(fit: MCA) -> TextTable:
    every, dims = fit.variables(), plane(fit)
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
