"""What the report of a multiple correspondence analysis holds, and in which order."""

import polars as pl

from polars_ca.fits.outline import clusters, records, sections, tables
from polars_ca.fits.outline.heading import titled, total_inertia
from polars_ca.methods.mca.fit import MCA
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section


def outline(fit: MCA) -> Outline:
    summary = fit.summary().row(0, named=True)
    names = fit.variables().filter(~pl.col("supplementary"))["variable"].to_list()
    no_table = Note(
        "There is no biplot and no chart of residuals: they cross two variables, and this "
        "analysis sets each answer against all the others."
    )
    shares = "Greenacre’s adjusted share counts only the association between variables."
    drawn = [
        Figure(fit.plot.map, "Map of the categories", "map"),
        Figure(fit.plot.variables, layout="map"),
    ]
    listed: list[Block] = [records.variables(fit, fit.variables())] if fit.n_dims else []
    described = fit.describe()
    parts = [
        sections.sentences(described),
        sections.maps(fit, *drawn, no_table),
        sections.dimensions(fit, shares),
        sections.contributions(fit),
        clusters.of_records(fit, described, fit._answers, fit._units),
        Section("Tables", [*listed, tables.points(fit, "column", "Categories")]),
    ]
    method = f"Multiple correspondence analysis ({summary['method']})"
    facts = [*records.sizes(fit), ("Inertia", total_inertia(fit))]
    return titled(fit, method, records.title(names), facts, parts)
