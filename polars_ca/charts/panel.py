"""One panel of a map: its layers, from the axes at the back to the labels in front."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.appearance import Appearance
from polars_ca.charts.frames import POINT_KEYS
from polars_ca.charts.labelling import FONT_SIZE, label_points, ranked
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.marks import ENDS, Marks, segment_frame
from polars_ca.charts.options import MapOptions, chosen_labels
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
    options, marks = look.options, Marks(view)
    counts: Counter[str] = Counter()
    here = pl.col("panel") == name
    everything = look.dressed(scene.plane.points.filter(here))
    if scene.is_strip:
        everything = _in_lanes(everything, view)
    labels = chosen_labels(options)
    points = ranked(marks.within(everything), labels)
    counts.update(points=len(points), outside=len(everything) - len(points))

    layers = marks.axes(scene.plane.axis_titles[name])
    if scene.records is not None:
        layers += _records(scene, scene.records.filter(here), marks, look, counts)
    points, crowd = thinned(points)
    counts.update(in_density=len(crowd))
    layers += marks.density(crowd)
    axis_lines = _axis_lines(scene, everything, view)
    layers += marks.segments(axis_lines, "origin", strokeWidth=1)
    if scene.ellipses is not None:
        keys = ["panel", *POINT_KEYS]
        painted = scene.ellipses.join(points.select(*keys, "paint"), on=keys, maintain_order="left")
        layers += marks.ellipses(painted)
    if scene.guides is not None:
        layers += scene.guides(marks)

    rays = _rays(everything.filter("arrow"), scene.is_strip)
    paths = _paths(everything if crowd.is_empty() else points.sort("place"))
    layers += marks.arrows(rays, "arrow", strokeWidth=1.3 if len(rays) <= 20 else 0.7, opacity=0.8)
    layers += marks.arrows(paths, "path", strokeWidth=1.2, opacity=0.6)
    layers += markers(points, marks, look, legends=legends, beside=name != "")

    font_size = options.get("font_size", FONT_SIZE)
    lines = [frame.select(ENDS).to_numpy() for frame in (axis_lines, rays, paths)]
    labelled = label_points(points, view, np.vstack([*lines, scene.guide_lines]), labels, font_size)
    counts.update(labelled=len(labelled.frame), asked=labelled.asked)
    busy = counts["points"] > _BUSY or scene.records is not None or len(rays) + len(paths) > 12
    layers += marks.labels(labelled.frame, font_size, halo=busy)
    return Panel(layered(layers, view.width, view.height), counts)


def markers(
    points: pl.DataFrame, marks: Marks, look: Appearance, *, legends: bool, beside: bool = False
) -> list[alt.Chart]:
    """The points with their tooltips and legends. An arrow's point only carries its tooltip."""
    channels = look.channels(legends=legends, beside=beside)
    opacity = 0.9
    if len(points) > _BUSY:
        opacity = 0.55
        if "size" not in look.ranges:
            channels["size"] = alt.when("datum.wanted").then(alt.value(60)).otherwise(alt.value(20))
    fields = ["x", "y", "name", "series", "arrow", "wanted", *MEASURES]
    fields += [name for name in ("color", "shade", "size", "opacity") if name in points.columns]
    mark: dict[str, Any] = {"type": "point", "filled": True, "invalid": None, "strokeWidth": 1.2}
    mark["strokeOpacity"] = alt.ExprRef("datum.arrow ? 0 : 1")
    if "opacity" not in look.ranges:
        mark["opacity"] = opacity
    channels["tooltip"] = point_tooltips(points, look.options)
    frame = points.select(*fields, "paint", "supplementary").reverse()
    return marks.layer(frame, mark, "point", **channels)


def point_tooltips(points: pl.DataFrame, options: MapOptions) -> list[alt.Tooltip]:
    titles = {"mass": "Mass", "contribution": "Contribution", "quality": "Quality (cos²)"}
    tips = [tooltip("name", "Point"), tooltip("series", "Of")]
    tips += [
        tooltip(name, title, ".3p")
        for name, title in titles.items()
        if points[name].is_not_null().any()
    ]
    for option in ("color", "size", "opacity"):
        name = options.get(option)
        if isinstance(name, str) and name not in MEASURES:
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
    paint = pl.lit(GREY)
    if "color" in records.columns and look.classes:
        paint = pl.col("color").replace_strict(look.classes, default=GREY, return_dtype=pl.String)
    records = records.with_columns(paint=paint)
    if scene.is_strip:
        # Spread by the golden ratio: even, and the same every time.
        spread = (pl.int_range(pl.len()) * 0.618034) % 1 - 0.5
        records = records.with_columns(y=spread * 0.9 * marks.view.height / marks.view.scale)
    records = marks.within(records)
    too_many = len(records) > MOST_CLOUD_DOTS
    plain = "color" not in records.columns
    if scene.records_as == "density" or (scene.records_as == "auto" and too_many and plain):
        counts.update(records_in_density=len(records))
        return marks.density(records)
    if too_many:
        counts.update(records_sampled_from=len(records))
        records = records[np.random.default_rng(0).choice(len(records), MOST_CLOUD_DOTS, False)]
    counts.update(records_fanned=len(records) - records.n_unique(["x", "y"]))
    return marks.cloud(records)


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
    start = pl.col("y") * float(is_strip)
    return arrows.select("paint", x2="x", y2="y", x=pl.col("x") * 0, y=start, short=0.0)


def _paths(points: pl.DataFrame) -> pl.DataFrame:
    """An arrow from each point to the next with the same `connect`."""
    if "connect" not in points.columns:
        return _rays(points.clear(), is_strip=False)
    following = {"x2": "x", "y2": "y", "short": "radius"}
    steps = points.filter(pl.col("connect").is_not_null()).with_columns(
        pl.col(name).shift(-1).over("side", "connect").alias(end) for end, name in following.items()
    )
    return steps.select("paint", *ENDS, "short").drop_nulls()
