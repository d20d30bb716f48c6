"""What the report of a factor analysis of mixed data holds, and in which order."""

from polars_ca.fits.outline import clusters, records, sections, tables
from polars_ca.fits.outline.heading import inertia, titled
from polars_ca.methods.famd.fit import FAMD
from polars_ca.model.variables import Number
from polars_ca.report import numerals
from polars_ca.report.blocks import Block, Figure, Outline, Section, TextTable


def outline(fit: FAMD) -> Outline:
    variables, is_grouped = fit.variables(), fit._members is not None
    drawn = [Figure(fit.plot.map, "Map", "map")]
    if fit.correlations()["dim_1"].count():
        drawn.append(Figure(fit.plot.circle, layout="map"))
    listed: list[Block] = [_groups(fit)] if is_grouped else []
    listed.append(records.variables(fit, variables))
    if len(fit.columns()):
        drawn.append(Figure(fit.plot.variables, layout="map"))
        listed.append(tables.points(fit, "column", "Categories"))
    described = fit.describe()
    numbers = list(map(Number, fit._numbers.names, fit._numbers.values))
    parts = [
        sections.sentences(described),
        sections.maps(fit, *drawn),
        sections.dimensions(fit, inertia_is="the variance of the variables, each on one scale"),
        sections.contributions(fit),
        clusters.of_records(fit, described, fit._answers, fit._units, numbers),
        Section("Tables", listed),
    ]
    method = "Multiple factor analysis" if is_grouped else "Factor analysis of mixed data"
    title = records.title(fit.groups()["group"].to_list())
    return titled(fit, method, title, [*records.sizes(fit), *inertia(fit)], parts)


def _groups(fit: FAMD) -> TextTable:
    every, dims = fit.groups(), tables.plane(fit)
    shown = tables.strongest(every, dims)
    caption = "Each group is weighted so that its own first dimension has an inertia of 1."
    caption += tables.shown_of("strongest", shown.height, every.height, "groups")
    columns = [
        tables.text_column("Group", shown["group"]),
        tables.number_column("Variables", shown["n_variables"], numerals.amount),
        tables.number_column("Share of inertia", shown["inertia_share"], numerals.percent),
        *tables.plane_columns(shown, dims, "Share of the dimension", numerals.percent),
    ]
    return TextTable("Groups of variables", caption, columns)
