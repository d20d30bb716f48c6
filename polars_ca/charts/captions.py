"""What may be read from a map under each scaling, in one line."""

import polars as pl

from polars_ca.options import Scaling, Side

_WITHIN_SIDES = (
    "Compare rows with rows, columns with columns: row-to-column distances mean nothing."
)
_ANGLES = "Read angles and lengths: "
_ATTRACTION = "a small angle and long rays mean more than expected."

PRINCIPAL_SIDES: dict[Scaling, tuple[Side, ...]] = {
    "principal": ("row", "column"),
    "standard": (),
    "symmetric_biplot": (),
    "row_principal": ("row",),
    "scaled_row_principal": ("row",),
    "row_greenacre": ("row",),
    "row_gabriel": ("row",),
    "column_principal": ("column",),
    "scaled_column_principal": ("column",),
    "column_greenacre": ("column",),
    "column_gabriel": ("column",),
}
"""The sides whose distances on the map are χ² distances."""


def map_reading(scaling: Scaling | None, points: pl.DataFrame) -> str:
    if scaling is None:
        return _WITHIN_SIDES
    sides, principal = points["side"].unique().to_list(), PRINCIPAL_SIDES[scaling]
    if len(sides) == 1 and sides[0] in principal:
        return "Points close together have similar profiles; the origin is the average profile."
    if len(sides) == 1 or scaling == "standard":
        return "Read each point's place along the axes: these distances are not χ² distances."
    if scaling == "principal":
        return _WITHIN_SIDES
    alike = f" Close {principal[0]}s are alike." if principal else ""
    return f"Read angles and lengths, not row-to-column distances: {_ATTRACTION}{alike}"


def biplot_reading(scaling: Scaling) -> str:
    reading = f"{_ANGLES}the farther a point lies in an arrow's direction, the more it has of it."
    if scaling.endswith("greenacre"):
        return f"{reading} Long arrows shape the axes."
    return reading


def map_title(points: pl.DataFrame) -> str:
    """Such as 'brand by attribute'."""
    names = points.filter(~pl.col("supplementary"))["variable"].unique(maintain_order=True)
    if 0 < len(names) <= 2 and not names.is_in(["", "row", "column", "col"]).any():
        title = " by ".join(names)
        return title[0].upper() + title[1:] if names[0].islower() else title
    return "Correspondence analysis"
