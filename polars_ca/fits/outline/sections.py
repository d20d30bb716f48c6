"""The sections that several kinds of fit have in common."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from polars_ca import charts
from polars_ca.fits.base import Fit, ScaledFit
from polars_ca.fits.outline import tables
from polars_ca.options import Side
from polars_ca.report.blocks import Block, Explorer, Figure, Note, Outline, Section, Sentences

MOST_CELLS = 1_000_000
"""Zeros too. Beyond this, listing the cells would take more memory than the fit did."""

NO_DIMENSIONS = Note("The fit has no dimensions, so there is nothing to map or chart.")
_RESIDUALS_A_SIDE = 25
_TOPICS = {
    "map": "The map",
    "reading": "How to read it",
    "attraction": "More than expected",
    "repulsion": "Less than expected",
}


def sentences(described: pl.DataFrame) -> Section:
    topics = described.slice(1).group_by("topic", maintain_order=True).agg("text")
    named = [(_TOPICS.get(topic, topic.capitalize()), texts) for topic, texts in topics.rows()]
    return Section("Reading", [Sentences(named, lead=described["text"][0])])


def with_reading(outline: Outline, described: pl.DataFrame) -> Outline:
    """An outline opens with its sentences. These take their place."""
    reading, *rest = outline.sections
    blocks = [*sentences(described).blocks, *reading.blocks[1:]]
    return replace(outline, sections=[replace(reading, blocks=blocks), *rest])


def with_explorer(outline: Outline, fit: Any) -> Outline:
    reading, *rest = outline.sections
    block = Explorer(fit.plot.explore) if fit.n_dims else NO_DIMENSIONS
    return replace(outline, sections=[reading, Section("Explore", [block]), *rest])


def maps(fit: Fit, *blocks: Block) -> Section:
    return Section("Maps", blocks if fit.n_dims else [NO_DIMENSIONS])


def biplot(fit: ScaledFit) -> Figure:
    points = fit.tidy("scaled_row_principal")
    return Figure(partial(charts.biplot, points, eigenvalues=fit.eigenvalues()), "Biplot", "map")


def dimensions(
    fit: ScaledFit, caption: str = "", inertia_is: str = "how much association there is"
) -> Section:
    if not fit.n_dims:
        return Section("Dimensions", [])
    caption = f"Inertia measures {inertia_is}. {caption}".strip()
    scree = Figure(partial(fit.plot.scree, top=10, height=220), layout="half")
    return Section("Dimensions", [scree, tables.dimensions(fit, caption)])


def residuals(fit: Fit, cells: Callable[[], pl.DataFrame]) -> Section:
    if too_large := _too_large(fit, "The chart of residuals"):
        return Section("Residuals", [too_large])
    if not fit.summary()["total_inertia"].item():
        return Section("Residuals", [])
    draw = partial(charts.residuals, cells(), coordinates=fit.coordinates(), top=_RESIDUALS_A_SIDE)
    return Section("Residuals", [Figure(draw, "Each cell against what its totals would predict")])


def contributions(fit: ScaledFit) -> Section:
    figures = [
        Figure(partial(fit.plot.contributions, dim, top=10), layout="half")
        for dim in range(1, min(fit.n_dims, 2) + 1)
    ]
    return Section("Contributions", figures)


def points(fit: Fit) -> list[Block]:
    """A table for each side that the fit's coordinates hold."""
    named = side_names(fit)
    titles: dict[Side, str] = {"row": "Rows", "column": "Columns"}
    return [
        tables.points(fit, side, f"{title}: {named[side]}" if named[side] else title)
        for side, title in titles.items()
        if side in named
    ]


def points_and_counts(fit: Fit, table: Callable[[], pl.DataFrame]) -> Section:
    counts = _too_large(fit, "The table of data") or tables.counts(fit, table())
    return Section("Tables", [*points(fit), counts])


def side_names(fit: Fit) -> dict[str, str]:
    """Each side's variable; empty where it has several, or no name but the side's own."""
    found = fit.coordinates().group_by("side").agg(pl.col("variable").unique())
    return {
        side: names[0] if len(names) == 1 and names != [side] else ""
        for side, names in found.rows()
    }


def _too_large(fit: Fit, what: str) -> Note | None:
    n_rows, n_cols = fit.summary().select("n_rows", "n_cols").row(0)
    if n_rows * n_cols <= MOST_CELLS:
        return None
    return Note(
        f"{what} is left out: the table has {n_rows * n_cols:,} cells, and a report goes "
        f"through at most {MOST_CELLS:,}."
    )
