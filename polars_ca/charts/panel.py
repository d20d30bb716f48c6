"""One panel of a map: its layers, from the axes at the back to the labels in front."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.appearance import LOOKS, Appearance
from polars_ca.charts.frames import POINT_KEYS
from polars_ca.charts.labelling import FONT_SIZE, label_points, ranked, smaller_side
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.marks import ENDS, Marks, segment_frame
from polars_ca.charts.options import MapOptions, chosen_labels, named_columns
from polars_ca.charts.points import MEASURES
from polars_ca.charts.scene import Scene, lanes
from polars_ca.charts.style import GREY, PALE, layered, tooltip

MOST_MARKERS = 2_000
MARKERS_OVER_DENSITY = 100
MOST_CLOUD_DOTS = 4_000
_BUSY = 150


@dataclass(frozen=True)
class Panel:
    chart: alt.LayerChart
    counts: Counter[str]
    """What was drawn and what was left out, for the notes."""


def draw_panel(
    scene: Scene, name: str, view: Viewport, look: Appearance, *, legends: bool
) -> Panel:
    options, marks = look.options, Marks(view, scene.plane.dims)
    counts: Counter[str] = Counter()
    here = pl.col("panel") == name
    everything = look.dressed(scene.plane.points.filter(here))
    if scene.is_strip:
        everything = _in_lanes(everything, view)
    labels = chosen_labels(options)
    points = ranked(marks.within(everything), labels)
    counts.update(points=len(points), outside=len(everything) - len(points))
    counts.update(smaller_side_first=labels == "auto" and smaller_side(points) is not None)

    layers = marks.axes(scene.plane.axis_titles[name])
    if scene.records is not None:
        layers += _records(scene, scene.records.filter(here), marks, look, counts)
    points, crowd = thinned(points)
    counts.update(in_density=len(crowd))
    layers += marks.density(crowd)
    axis_lines = _axis_lines(scene, everything, view)
    upright = pl.col("x") == pl.col("x2")
    layers += marks.rules(axis_lines.filter(upright)["x"], axis_lines.filter(~upright)["y"])
    if scene.spreads is not None:
        layers += _spreads(scene, scene.spreads.filter(here), everything, marks, look)
    if scene.ellipses is not None:
        keys = ["panel", *POINT_KEYS]
        painted = scene.ellipses.join(points.select(*keys, "paint"), on=keys, maintain_order="left")
        layers += marks.ellipses(painted)
    if scene.guides is not None:
        layers += scene.guides(marks)

    rays = _rays(everything.filter("arrow"), scene.is_strip)
    outside = rays.filter("supplementary")
    paths = _paths(everything if crowd.is_empty() else points.sort("place"))
    stroke = {"strokeWidth": 1.3 if len(rays) <= 20 else 0.7, "opacity": 0.8}
    layers += marks.arrows(rays.filter(~pl.col("supplementary")), "arrow", **stroke)
    layers += marks.arrows(outside, "arrow", strokeDash=[5, 3], **stroke)
    layers += marks.arrows(paths, "path", strokeWidth=1.2, opacity=0.6)
    layers += markers(points, marks, look, legends=legends, beside=name != "")

    font_size = options.get("font_size", FONT_SIZE)
    lines = [frame.select(ENDS).to_numpy() for frame in (axis_lines, rays, paths)]
    avoided = np.vstack([*lines, scene.guide_lines])
    labelled = label_points(points, view, avoided, labels, font_size, n_axes=len(marks.dims))
    counts.update(labelled=len(labelled.frame), asked=labelled.asked)
    busy = counts["points"] > _BUSY or scene.records is not None or len(rays) + len(paths) > 12
    layers += marks.labels(labelled.frame, font_size, halo=busy)
    return Panel(layered(layers, view.width, view.height), counts)


def markers(
    points: pl.DataFrame, marks: Marks, look: Appearance, *, legends: bool, beside: bool = False
) -> list[alt.Chart]:
    """The points with their tooltips and legends. An arrow's point only carries its tooltip."""
    channels = look.channels(legends=legends, beside=beside)
    opacity = 0.55 if len(points) > _BUSY else 0.9
    if "size" not in look.ranges and (len(points) > _BUSY or "mean" in points["side"]):
        channels["size"] = alt.Size("area:Q", scale=None)
        lesser = ~pl.col("wanted") & (len(points) > _BUSY) & (pl.col("side") != "mean")
        points = points.with_columns(area=pl.when(lesser).then(20.0).otherwise("area"))
    mark: dict[str, Any] = {"type": "point", "filled": True, "invalid": None, "strokeWidth": 1.2}
    mark["strokeOpacity"] = alt.ExprRef("datum.arrow ? 0 : datum.faint ? 0.35 : 1")
    if "opacity" not in look.ranges:
        mark["opacity"] = opacity
    channels["description"] = "name:N"
    channels["tooltip"] = point_tooltips(points, look.options)
    fields = ["x", "y", "name", "series", "arrow", "wanted", "faint", "area", "supplementary"]
    fields += [*MEASURES, *(name for name in LOOKS if name in points.columns)]
    return marks.layer(points.select(fields).reverse(), mark, "point", **channels)


def point_tooltips(points: pl.DataFrame, options: MapOptions) -> list[alt.Tooltip]:
    titles = {"mass": "Mass", "contribution": "Contribution", "quality": "Quality (cos²)"}
    tips = [tooltip("name", "Point"), tooltip("series", "Of")]
    tips += [
        tooltip(name, title, ".3p")
        for name, title in titles.items()
        if points[name].is_not_null().any()
    ]
    for name, option in {name: option for option, name in named_columns(options).items()}.items():
        if option in LOOKS and option in points.columns and name not in MEASURES:
            tips.append(tooltip(option, name, ",.4~r" if points[option].dtype.is_float() else None))
    return tips


def thinned(points: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The ranked points that get a marker, and those of a crowded side that become a density."""
    if len(points) <= MOST_MARKERS:
        return points, points.clear()
    few = pl.len().over("side") <= MOST_MARKERS // 2
    leading = pl.int_range(pl.len()).over("side") < MARKERS_OVER_DENSITY
    marked = few | leading | pl.col("wanted")
    return points.filter(marked), points.filter(~marked)


def _records(
    scene: Scene, records: pl.DataFrame, marks: Marks, look: Appearance, counts: Counter[str]
) -> list[alt.Chart]:
    if scene.is_strip:
        # Spread by the golden ratio: even, and the same every time.
        spread = (pl.int_range(pl.len()) * 0.618034) % 1 - 0.5
        records = records.with_columns(y=spread * 0.9 * marks.view.height / marks.view.scale)
    records = marks.within(records)
    too_many = len(records) > MOST_CLOUD_DOTS
    plain = not set(LOOKS) & set(records.columns)
    if scene.records_as == "density" or (scene.records_as == "auto" and too_many and plain):
        counts.update(records_in_density=len(records))
        return marks.density(records.with_columns(paint=pl.lit(GREY)))
    if too_many:
        counts.update(records_sampled_from=len(records))
        records = records[np.random.default_rng(0).choice(len(records), MOST_CLOUD_DOTS, False)]
    counts.update(records_fanned=len(records) - records.n_unique(["x", "y"]))
    dots = look.painted(records, pl.lit(GREY))
    dots = dots.select("x", "y", *(name for name in LOOKS if name in dots.columns))
    return marks.cloud(dots, **look.record_channels(dots))


def _spreads(
    scene: Scene, spreads: pl.DataFrame, points: pl.DataFrame, marks: Marks, look: Appearance
) -> list[alt.Chart]:
    if scene.is_strip:
        # A sliver along the lane of the means.
        means = points.filter(side="mean") if "mean" in points["side"] else points
        spreads = spreads.with_columns(y=means["y"].first(), minor=8 / marks.view.scale)
    ring: dict[str, Any] = {"strokeWidth": 1.5, "strokeOpacity": 0.9}
    ring["fillOpacity"] = min(0.07, 0.25 / max(len(spreads), 1))
    dashes = {} if scene.ellipses is None else {"strokeDash": [6, 3]}
    painted = look.painted(spreads, pl.lit(GREY))
    return marks.ellipses(painted, "spread", **ring, **dashes)


def _in_lanes(points: pl.DataFrame, view: Viewport) -> pl.DataFrame:
    lane = lanes(points).cast(pl.Float64)
    height = view.height / view.scale
    return points.with_columns(y=height / 2 - (lane + 0.5) * (height / lane.n_unique()))


def _axis_lines(scene: Scene, points: pl.DataFrame, view: Viewport) -> pl.DataFrame:
    """The axes through the origin; on a strip, a line along each lane."""
    (left, right), (bottom, top) = view.domain(0), view.domain(1)
    levels = sorted(points.filter(~pl.col("arrow"))["y"].unique()) if scene.is_strip else []
    lines = [(left, y, right, y) for y in levels]
    if scene.origin:
        lines += [(0, bottom, 0, top)] + ([] if scene.is_strip else [(left, 0, right, 0)])
    return segment_frame(np.array(lines), PALE)


def _rays(arrows: pl.DataFrame, is_strip: bool) -> pl.DataFrame:
    x, y = (
        pl.col(name).fill_null(0.0) if name in arrows.columns else pl.col("x") * 0
        for name in ("tail_x", "tail_y")
    )
    ends = {"x2": pl.col("x"), "y2": pl.col("y"), "x": x, "y": pl.col("y") if is_strip else y}
    return arrows.select("paint", "supplementary", **ends, short=0.0)


def _paths(points: pl.DataFrame) -> pl.DataFrame:
    """An arrow from each point to the next with the same `connect`."""
    if "connect" not in points.columns:
        return _rays(points.clear(), is_strip=False)
    following = {"x2": "x", "y2": "y", "short": "radius"}
    steps = points.filter(pl.col("connect").is_not_null()).with_columns(
        pl.col(name).shift(-1).over("side", "connect").alias(end) for end, name in following.items()
    )
    return steps.select("paint", *ENDS, "short").drop_nulls()
