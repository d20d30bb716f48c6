"""The maps of a square table, on which each label is one point."""

from dataclasses import replace
from typing import Unpack

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.composition import Map, compose
from polars_ca.charts.frames import check_frame
from polars_ca.charts.marks import ENDS, Marks, circular, contour_frame, segment_frame
from polars_ca.charts.options import MapOptions, check_options
from polars_ca.charts.palette import GREY
from polars_ca.charts.points import Plane, read_plane
from polars_ca.charts.scene import Scene
from polars_ca.errors import CAError, counted
from polars_ca.options import check_whole

_TURN_RADIUS, _SHORT_OF_POINT = 22, 7.0
_WIDTHS = (0.8, 1.8, 3.0)


def symmetric_map(
    frame: pl.DataFrame, *, eigenvalues: pl.DataFrame | None = None, **options: Unpack[MapOptions]
) -> Map:
    """Draw who trades with whom. An axis is marked if `eigenvalues` says that it is inverse.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> labels = pl.DataFrame({"label": ["a", "b"], "dim_1": [1.0, -1.0], "dim_2": [0.5, 0.0]})
    >>> charts.symmetric_map(labels).title.text
    ['Who trades with whom']
    """
    plane = _labels(frame, eigenvalues, options)
    parts = {}
    if eigenvalues is not None and "part" in eigenvalues.columns:
        parts = dict(eigenvalues.select("dim", "part").iter_rows())
    inverse = [dim for dim in plane.dims if parts.get(dim) == "inverse"]
    titles = [
        f"{title}, inverse" if dim in inverse else title
        for dim, title in zip(plane.dims, plane.axis_titles[""], strict=True)
    ]
    reading = "Labels that lie together have similar partners"
    is_direct = all(parts.get(dim, "direct") == "direct" for dim in plane.dims)
    notes = ("Along an inverse axis, the two ends trade with each other, and not within.",)
    scene = Scene(
        replace(plane, axis_titles={"": titles}),
        "Who trades with whom",
        f"{reading}, and tend to trade with each other." if is_direct else f"{reading}.",
        notes=notes if inverse else (),
    )
    return compose(scene, options)


def flow_map(
    frame: pl.DataFrame,
    pairs: pl.DataFrame | None = None,
    *,
    top: int = 8,
    clockwise: bool = False,
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw a plane of net flow, with the way that it turns about the centre.

    `pairs` is `pairs()`: its `top` largest net flows become arrows, from the label that loses to
    the one that gains. `clockwise` says that one axis of the plane was flipped.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> labels = pl.DataFrame({"label": ["a", "b"], "dim_1": [1.0, 0.0], "dim_2": [0.0, 1.0]})
    >>> charts.flow_map(labels).title.subtitle[0][:27]
    'Net flow runs anticlockwise'
    """
    check_whole("top", top, lowest=0)
    plane = _labels(frame, eigenvalues, options)
    if len(plane.dims) != 2 or min(plane.dims) % 2 == 0 or abs(plane.dims[0] - plane.dims[1]) > 1:
        raise CAError(
            f"Net flow has no meaning on the dimensions {plane.dims}, only in a plane.",
            "give `dims` as (1, 2), (3, 4) or a later such pair.",
        )
    is_clockwise = clockwise != (plane.dims[0] > plane.dims[1])
    flows = _largest_flows(plane.points, pairs, top)

    def guides(marks: Marks) -> list[alt.Chart]:
        angles = np.linspace(0.15, 1.85, 41) * np.pi * (-1 if is_clockwise else 1)
        arc = circular(angles, _TURN_RADIUS / marks.view.scale)
        head = segment_frame(arc[[-3, -1]], GREY).with_columns(short=0.0)
        layers = marks.contours(contour_frame(arc[:-1], GREY), "turn", strokeWidth=1.5)
        layers += marks.arrows(head, "turn", strokeWidth=1.5)
        # The line stops with its head, short of the point.
        x, y, x2, y2 = map(pl.col, ENDS)
        gap = _SHORT_OF_POINT / marks.view.scale / ((x2 - x) ** 2 + (y2 - y) ** 2).sqrt()
        ends = {"x2": x2 - gap * (x2 - x), "y2": y2 - gap * (y2 - y)}
        drawn = flows.filter(gap < 1).with_columns(**ends, paint=pl.lit(GREY), short=0.0)
        for step, width in enumerate(_WIDTHS, 1):
            layers += marks.arrows(drawn.filter(step=step), "flow", strokeWidth=width, opacity=0.6)
        return layers

    note = (
        f"Arrows are the {counted(len(flows), 'largest net flow')}, from the label that loses to "
        "the one that gains; thicker is larger."
    )
    scene = Scene(
        plane,
        "Who gains from whom",
        f"Net flow runs {'clockwise' if is_clockwise else 'anticlockwise'} about the centre: the "
        "larger two labels' triangle with it, the larger that flow is for their sizes.",
        notes=(note,) if len(flows) else (),
        guides=guides,
        guide_lines=flows.select(ENDS).to_numpy(),
    )
    return compose(scene, options)


def _labels(frame: pl.DataFrame, eigenvalues: pl.DataFrame | None, options: MapOptions) -> Plane:
    """Both sides are the same points, so neither side's name describes them."""
    check_options(options, MapOptions)
    plane = read_plane(frame, eigenvalues, options, by=())
    points = plane.points.filter(pl.col("side") == pl.col("side").first())
    return replace(plane, points=points.with_columns(series=pl.lit("label")))


def _largest_flows(points: pl.DataFrame, pairs: pl.DataFrame | None, top: int) -> pl.DataFrame:
    """Their ends, and the `step` of thickness that each earns."""
    if pairs is None:
        return segment_frame(np.empty((0, 4)), GREY).with_columns(step=0)
    check_frame(pairs, ["label", "other", "net"], "fit.pairs()")
    gains = (
        pairs.filter(pl.col("net") > 0)
        .join(points.select("label", x2="x", y2="y"), on="label")
        .join(points.select("x", "y", other="label"), on="other")
        .sort("net", "label", "other", descending=[True, False, False])
        .head(top)
    )
    return gains.select(*ENDS, step=(len(_WIDTHS) * (pl.col("net") / pl.col("net").max())).ceil())
