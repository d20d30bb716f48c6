"""What the report of a simple correspondence analysis holds, and in which order."""

from functools import partial

import polars as pl

from polars_ca.charts.points import group_names
from polars_ca.fits.outline import clusters, sections
from polars_ca.fits.outline.heading import crossing, inertia, sizes, titled
from polars_ca.fits.outline.tables import (
    MOST_LINES,
    measure_columns,
    shown_of,
    text_column,
)
from polars_ca.methods.ca.fit import CA
from polars_ca.methods.ca.grid_outline import brand_maps
from polars_ca.report import numerals
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section, Sentences, TextTable

_GROUPS_IN_FULL = 6
_CA = "Correspondence analysis"


def outline(fit: CA, effective_n: float | None) -> Outline:
    if fit.by:
        return _grouped(fit, effective_n)
    if "row" not in sections.side_names(fit):
        return _columns_alone(fit)
    facts = [*_units(fit), *sizes(fit), *inertia(fit)]
    parts = _of_table(fit, fit.describe(effective_n=effective_n))
    return titled(fit, _CA, crossing(fit), facts, parts)


def _units(fit: CA) -> list[tuple[str, str]]:
    """The size of the sample, which the total of a table of units is not."""
    units = None if fit._sample is None else fit._sample.units
    if units is None:
        return []
    name = "Respondents" if fit._recipe.grid else "Units"
    return [(name, numerals.amount(float(units.copies.sum())))]


def _of_table(fit: CA, sentences: pl.DataFrame) -> list[Section]:
    return [
        sections.sentences(sentences),
        sections.maps(fit, *_maps(fit)),
        sections.dimensions(fit),
        sections.residuals(fit, fit.cells),
        sections.contributions(fit),
        clusters.of_rows(fit, sentences),
        sections.points_and_counts(fit, fit.table),
    ]


def _maps(fit: CA) -> list[Block]:
    if fit._recipe.grid:
        return brand_maps(fit)
    return [Figure(fit.plot.map, "Map", "map"), sections.biplot(fit)]


def _columns_alone(fit: CA) -> Outline:
    why = Note(
        "The rows stayed in the data’s own engine (collect_rows=False). The reading, the biplot, "
        "the residuals and the rows’ tables need them, so this report shows the columns alone."
    )
    parts = [
        Section("Reading", [why]),
        sections.maps(fit, Figure(fit.plot.map, "Map", "map")),
        sections.dimensions(fit),
        sections.contributions(fit),
        Section("Tables", sections.points(fit)),
    ]
    name = crossing(fit)
    return titled(fit, _CA, name and f"Map of {name}", [*sizes(fit), *inertia(fit)], parts)


def _grouped(fit: CA, effective_n: float | None) -> Outline:
    summary, by = fit.summary(effective_n=effective_n), " · ".join(fit.by)
    overview: list[Block] = [
        _groups(fit._overview(2 * MOST_LINES, effective_n), summary.height, fit.by)
    ]
    if summary.height > _GROUPS_IN_FULL:
        rest = "For another, write the report of fit.group(key)."
        text = f"The first {_GROUPS_IN_FULL} of {summary.height:,} groups follow in full. {rest}"
        overview.append(Note(text))
    readings: list[Block] = []
    chapters = []
    keys = summary[:_GROUPS_IN_FULL, : len(fit.by)]
    for key, panel_name in zip(keys.rows(), group_names(keys), strict=True):
        name = f"{by}: {panel_name}"
        group = fit.group(*key)
        sentences = group.describe(effective_n=effective_n)
        readings.append(Sentences([(name, sentences["text"].head(3).to_list())]))
        chapters.append(
            Section(name, [b for part in _of_table(group, sentences) for b in part.blocks])
        )
    panels = Figure(partial(fit.plot.map, max_panels=_GROUPS_IN_FULL), "Side by side", "map")
    parts = [Section("Reading", [*readings, *overview]), sections.maps(fit, panels), *chapters]
    facts = [
        ("Groups", f"{summary.height:,}"),
        ("Total", numerals.amount(float(summary["n"].sum()))),
    ]
    return titled(fit, _CA, f"{crossing(fit) or 'One table'}, for each {by}", facts, parts)


def _groups(shown: pl.DataFrame, n_groups: int, by: tuple[str, ...]) -> TextTable:
    keys = [text_column(key.name, key) for key in shown.get_columns()[: len(by)]]
    caption = "Each group is analysed on its own. The greater its V, the stronger its association."
    caption += shown_of("first", shown.height, n_groups, "groups")
    measures = measure_columns(pl.DataFrame(shown.get_columns()[len(by) :]))
    return TextTable("The groups compared", caption, [*keys, *measures])
