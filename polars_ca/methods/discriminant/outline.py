"""What the report of a discriminant correspondence analysis holds, and in which order."""

import polars as pl

from polars_ca.fits.outline import sections
from polars_ca.fits.outline.heading import inertia, sizes, titled
from polars_ca.fits.outline.tables import (
    MOST_LINES,
    largest,
    number_column,
    shown_of,
    text_column,
)
from polars_ca.methods.discriminant.fit import DiscriminantCA
from polars_ca.report import numerals
from polars_ca.report.blocks import Figure, Outline, Section, TextTable


def outline(fit: DiscriminantCA) -> Outline:
    group = sections.side_names(fit)["row"]
    parts = [
        Section("Reading", [*sections.sentences(fit.describe()).blocks, _assignments(fit)]),
        sections.maps(fit, Figure(fit.plot.map, layout="map"), sections.biplot(fit)),
        sections.dimensions(fit),
        sections.residuals(fit, fit.cells),
        sections.contributions(fit),
        sections.points_and_counts(fit, fit.table),
    ]
    counted = sizes(fit, "Groups", "Categories")[1:]
    facts = [("Records", f"{fit.records().height:,}"), *counted, *inertia(fit)]
    title = f"What sets {group} apart" if group else ""
    return titled(fit, "Discriminant correspondence analysis", title, facts, parts)


def _assignments(fit: DiscriminantCA) -> TextTable:
    """How often each group's records are put back in it, by fits that never saw them."""
    folds = fit._usual_folds
    right = pl.col("actual").eq_missing(pl.col("predicted"))
    wrong = pl.col("predicted").sort_by("n", descending=True, maintain_order=True)
    confusion = fit.confusion(folds).filter(pl.col("n") > 0)
    mistakes = confusion.filter(~right).group_by("actual").agg(mistaken=wrong.first())
    every = confusion.group_by("actual", maintain_order=True).agg(
        pl.col("n").sum(), right=pl.col("n").filter(right).sum() / pl.col("n").sum()
    )
    every = every.join(mistakes, on="actual", how="left", maintain_order="left")
    shown = every[largest(every["n"], MOST_LINES)]
    caption = f"In {folds}-fold cross-validation, each record is assigned by a fit without it."
    caption += shown_of("largest", shown.height, every.height, "groups")
    columns = [
        text_column("Group", shown["actual"]),
        number_column("Records", shown["n"], numerals.amount),
        number_column("Assigned rightly", shown["right"], numerals.percent),
        text_column("Most mistaken for", shown["mistaken"], absent="–"),
    ]
    return TextTable("How well the groups are told apart", caption, columns)
