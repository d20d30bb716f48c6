"""What the report of a canonical correspondence analysis holds, and in which order."""

from functools import partial

import polars as pl

from polars_ca import charts
from polars_ca.fits.outline import sections
from polars_ca.fits.outline.heading import crossing, inertia, sizes, titled, total_inertia
from polars_ca.fits.outline.tables import (
    measure_columns,
    plane,
    plane_columns,
    shown_of,
    strongest,
    text_column,
)
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.residual_fit import ResidualCA
from polars_ca.report import numerals
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section, TextTable


def outline(fit: CCA) -> Outline:
    drawn: list[Block] = [Figure(fit.plot.triplot, "Triplot", "map")]
    parts = [
        sections.sentences(fit.describe()),
        sections.maps(fit, *drawn, *([_constraints(fit)] if fit.n_dims else [])),
        sections.dimensions(fit, "These are the constrained dimensions, as shares of the whole."),
        sections.residuals(fit, fit.cells),
        sections.contributions(fit),
        sections.points_and_counts(fit, fit.table),
    ]
    shares = {"Explained (R²)": "r2", "Adjusted R²": "adjusted_r2"}
    summary = fit.summary().row(0, named=True)
    facts = [*sizes(fit, "Sites", "Species")[1:], ("Inertia", total_inertia(fit))]
    facts += [
        (n, numerals.percent(summary[k])) for n, k in shares.items() if summary[k] is not None
    ]
    return titled(fit, "Canonical correspondence analysis", crossing(fit), facts, parts)


def residual_outline(fit: ResidualCA) -> Outline:
    draw = partial(charts.map, fit.tidy(), "principal", eigenvalues=fit.eigenvalues())
    no_cells = Note(
        "The chart of residuals and the table of data are in the report of the canonical "
        "analysis; this one keeps only the axes of what its constraints leave."
    )
    parts = [
        sections.sentences(fit.describe()),
        sections.maps(fit, Figure(draw, "Map", "map"), sections.biplot(fit)),
        sections.dimensions(fit, "Shares are of what the constraints leave."),
        sections.contributions(fit),
        Section("Tables", [*sections.points(fit), no_cells]),
    ]
    facts = [*sizes(fit, "Sites", "Species"), *inertia(fit)]
    return titled(fit, "Residual correspondence analysis", crossing(fit), facts, parts)


def _constraints(fit: CCA) -> TextTable:
    keys, dims = ["variable", "label"], plane(fit)
    every = fit.arrows().join(fit.vif(), on=keys, how="left", maintain_order="left")
    shown = strongest(every, dims)
    name = pl.when(pl.col("variable") == pl.col("label")).then("label")
    names = shown.select(name.otherwise(pl.format("{}: {}", *keys))).to_series()
    caption = (
        "Each constraint’s correlation with the axes. With a variance inflation factor (VIF) "
        "above 10, it largely repeats the others."
    )
    caption += shown_of("strongest", shown.height, every.height, "constraints")
    columns = [
        text_column("Constraint", names),
        *plane_columns(shown, dims, "Correlation"),
        *measure_columns(shown),
    ]
    return TextTable("Constraints", caption, columns)
