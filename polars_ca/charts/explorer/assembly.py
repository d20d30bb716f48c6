"""The explorer's map, panel and controls as one chart, with notes on what it leaves out."""

from collections.abc import Sequence
from typing import Any, TypedDict

import altair as alt
import polars as pl

from polars_ca.charts.captions import map_title
from polars_ca.charts.explorer import controls
from polars_ca.charts.explorer.contents import View, Wording, colour_limit, records
from polars_ca.charts.explorer.listing import listing
from polars_ca.charts.explorer.plane import plane
from polars_ca.charts.frames import chosen_dims, with_series
from polars_ca.charts.layout.text import rewrapped
from polars_ca.charts.showing import NARROW, SUBTITLE_SIZE, TITLE_SIZE, Panels
from polars_ca.charts.style import headed
from polars_ca.errors import CAError

_WIDTH, _HEIGHT, _PANEL_WIDTH, _STACKED_BELOW = 500, 440, 280, 400
_NARROWEST_PANEL = 240
_MOST_DIMS = 8
_HOW = "Click a point. Scroll to zoom, drag to pan, and double-click to start again."


class ExplorerOptions(TypedDict, total=False):
    """Options of `fit.plot.explore()`. `width` and `height` are the map's."""

    title: str | None
    subtitle: str | None
    width: int
    height: int
    dims: Sequence[int]
    """The two dimensions that it opens on."""
    max_panels: int
    """Under `by`, how many groups its menu offers."""


def dims_offered(n_dims: int, options: ExplorerOptions) -> list[int]:
    """The first few, and those that it opens on."""
    return sorted({*range(1, min(n_dims, _MOST_DIMS) + 1), *_opening_dims(n_dims, options)})


def _opening_dims(n_dims: int, options: ExplorerOptions) -> tuple[int, ...]:
    kept = pl.DataFrame({"dim": range(1, n_dims + 1)})
    dims = chosen_dims(kept, options.get("dims", (1, 2)))
    if len(dims) < min(n_dims, 2):
        raise CAError("The explorer opens on two dimensions.", "give both, as in `dims=(1, 3)`.")
    return dims


def explorer(
    views: Sequence[View],
    wording: Wording,
    options: ExplorerOptions,
    *,
    reading: str,
    by: str,
    n_groups: int,
    n_dims: int,
) -> alt.ConcatChart:
    """`n_groups` and `n_dims` are the whole fit's."""
    offered = dims_offered(n_dims, options)
    points = pl.concat(
        [view.points.with_columns(group=index) for index, view in enumerate(views)], how="diagonal"
    )
    # Groups past the last one offered may be the only ones with some dimension.
    dims = [dim for dim in offered if f"dim_{dim}" in points.columns]
    start = _opening_dims(dims[-1], options)
    notes = _left_out(points, len(views), n_groups, len(dims), n_dims)
    points = with_series(points).with_columns(rank=_rank(dims))
    width = options.get("width", _WIDTH)
    height = options.get("height", min(_HEIGHT, width + 40))
    has_quality = f"cos2_{dims[0]}" in points.columns
    params = controls.inputs(views, by, dims, start, has_quality=has_quality)
    axes = [[_axis_title(view, dim) for dim in dims] for view in views]
    if is_strip := len(dims) == 1:
        points, dims = _spread_out(points, height / width), [1, 2]
        axes = [[*titles, "Height has no meaning"] for titles in axes]
    limit, stacked = colour_limit(points), width < _STACKED_BELOW
    chart: alt.ConcatChart = Panels(
        concat=[
            plane(points, limit, width, height, is_strip=is_strip),
            listing(wording, max(width, _NARROWEST_PANEL) if stacked else _PANEL_WIDTH),
        ],
        columns=1 if stacked else 2,
        spacing=24,
    ).add_params(*params, alt.param("axes", axes), *controls.window(points, dims, width, height))
    heading: Any = {**options, "height": height}
    title, room = wording.title or map_title(points), width + _PANEL_WIDTH * (not stacked)
    chart = headed(chart, heading, title, f"{_HOW} {reading}", notes, room)
    if stacked and chart.title is not alt.Undefined:
        for part, size in (("text", TITLE_SIZE), ("subtitle", SUBTITLE_SIZE)):
            chart.title[part] = rewrapped(chart.title[part] or [], size, max(width, NARROW)) or [""]
    # Last, since Altair copies a chart's data at every step.
    chart.data = {"values": records(points, dims, limit)}
    return chart


def _axis_title(view: View, dim: int) -> str:
    is_kept = f"dim_{dim}" in view.points.columns
    return view.axes[dim] if is_kept else f"This group has no dimension {dim}"


def _rank(dims: Sequence[int]) -> pl.Expr:
    """From 0 to 1. Each side's points are labelled in order of their inertia."""
    inertia = pl.col("mass") * pl.sum_horizontal(pl.col(f"dim_{dim}") ** 2 for dim in dims)
    place = inertia.fill_null(0.0).rank("ordinal", descending=True).over("group", "side")
    return (place / (place + 20)).round(3)


def _spread_out(points: pl.DataFrame, shape: float) -> pl.DataFrame:
    """A strip's points at even heights, by the golden ratio, so that each can be clicked."""
    length = (pl.col("dim_1").max() - pl.col("dim_1").min()).over("group")
    heights = ((pl.int_range(pl.len()) * 0.618034) % 1 - 0.5) * length * shape * 0.8
    return points.with_columns(dim_2=heights, **({"cos2_2": 0.0} if "cos2_1" in points else {}))


def _left_out(
    points: pl.DataFrame, n_views: int, n_groups: int, n_offered: int, n_dims: int
) -> list[str]:
    sides = points.group_by("group", "side", maintain_order=True).agg(pl.len(), pl.first("of"))
    sides = sides.group_by("side", maintain_order=True).agg(pl.sum("len", "of"))
    cut = [f"{n:,} of {of:,} {side}s" for side, n, of in sides.rows() if n < of]
    notes = []
    if cut:
        notes.append(
            f"Only the heaviest {' and '.join(cut)} are embedded, and can be found. "
            "A point's panel still ranks all its cells."
        )
    if n_views < n_groups:
        notes.append(f"The menu has {n_views:,} of {n_groups:,} groups; see fit.group(key).")
    if n_offered < n_dims:
        notes.append(f"The menus have {n_offered} of {n_dims:,} dimensions.")
    return notes
