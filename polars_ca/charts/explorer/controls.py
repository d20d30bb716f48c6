"""The explorer's inputs, and the window on the map that follows from them."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.explorer.contents import View
from polars_ca.charts.style import inert

HAS_PICK = "(isValid(picked.id) && picked.group[0] == shown_group)"
IS_PICKED = f"({HAS_PICK} && datum.id == picked.id[0])"
_MARGIN = 1.2
_REFRAMING = ("across", "upward", "shown_group", "magnified")


def selections() -> list[alt.Parameter]:
    # The click that ends a drag lands on no point, and must not drop the pick.
    on_a_point = "click[event.item && event.item.datum && isValid(event.item.datum.id)]"
    reframed = " || ".join(f"event.target.name == '{name}'" for name in _REFRAMING)
    return [
        alt.selection_point(
            "picked", fields=["id", "group", "side", "place"], on=on_a_point, toggle=False
        ),
        alt.selection_interval(
            "panned", bind="scales", clear=f"dblclick, window:input[{reframed}]"
        ),
    ]


def inputs(
    views: Sequence[View], by: str, dims: Sequence[int], start: Sequence[int], *, has_quality: bool
) -> list[alt.Parameter]:
    """A dimension is known by its place among `dims`; a strip's second axis comes after them."""

    def menu(name: str, title: str, labels: Sequence[str], value: int) -> alt.Parameter:
        if len(labels) < 2:
            return alt.param(name, value)
        choice = alt.binding_select(options=list(range(len(labels))), labels=labels, name=title)
        return alt.param(name, value, bind=choice)

    names = [f"Dimension {dim}" for dim in dims]
    first, second = (*map(dims.index, start), 1)[:2]
    quality = alt.binding_range(min=0, max=1, step=0.05, name="Least quality ")
    return [
        menu("shown_group", f"{inert(by)} ", [inert(view.name) for view in views], 0),
        menu("across", "Across ", names, first),
        menu("upward", "Up ", names, second),
        alt.param("sought", "", bind=alt.binding(input="search", name="Find a label ")),
        alt.param("least_quality", 0, bind=quality if has_quality else alt.Undefined),
        alt.param("magnified", 1, bind=alt.binding_range(min=1, max=10, step=0.5, name="Zoom ")),
    ]


def window(
    points: pl.DataFrame, dims: Sequence[int], width: int, height: int
) -> list[alt.Parameter]:
    """`frame_x` and `frame_y` have one scale. Vega's zoom multiplies both alike."""
    extents = [
        [_extent(group[f"dim_{dim}"], group["mass"]) for dim in dims]
        for group in points.partition_by("group")
    ]
    x, y = "extents[shown_group][across]", "extents[shown_group][upward]"
    unit = f"{_MARGIN} * (max({x}.span / {width}, {y}.span / {height}) || 1 / {width}) / magnified"
    derived = {"per_pixel": unit}
    for name, extent, pixels in (("x", x, width), ("y", y, height)):
        # The slider closes in on the centre of mass, where the crowd is.
        middle = f"lerp([{extent}.centre, {extent}.middle], 1 / magnified)"
        half = f"per_pixel * {pixels / 2}"
        derived[f"frame_{name}"] = f"[{middle} - {half}, {middle} + {half}]"
        derived[f"seen_{name}"] = f"panned.{name} || frame_{name}"
    # Text is matched as it is, never as a pattern.
    derived["needle"] = "lower(trim(sought || ''))"
    return [
        alt.param("extents", extents),
        *(alt.param(name, expr=expr) for name, expr in derived.items()),
    ]


def _extent(values: pl.Series, mass: pl.Series) -> dict[str, Any]:
    known = values.is_finite().fill_null(False)
    at, weights = values.filter(known).to_numpy(), mass.filter(known).fill_null(0.0).to_numpy()
    if not weights.sum():
        return {"span": 0, "middle": 0, "centre": 0}
    middle, centre = (at.min() + at.max()) / 2, np.average(at, weights=weights)
    return {"span": float(np.ptp(at)), "middle": float(middle), "centre": float(centre)}
