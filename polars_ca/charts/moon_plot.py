"""The moon plot (Bock 2011): rows inside a circle, columns round its rim."""

from typing import Any, Unpack

import altair as alt
import numpy as np
import polars as pl

from polars_ca.arrays import Vector
from polars_ca.charts.appearance import Appearance, with_named_points_colored
from polars_ca.charts.captions import map_title
from polars_ca.charts.frames import POINT_KEYS, check_one_analysis
from polars_ca.charts.labelling import (
    FONT_SIZE,
    check_labels_exist,
    label_points,
    labels_note,
    ranked,
)
from polars_ca.charts.layout.text import FONT, shortened, text_height, text_width
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.marks import Marks, circular, contour_frame, segment_frame
from polars_ca.charts.options import PlaneOptions, as_map_options, check_options, chosen_labels
from polars_ca.charts.palette import legible
from polars_ca.charts.panel import markers, point_tooltips, thinned
from polars_ca.charts.points import MEASURES, read_plane
from polars_ca.charts.style import GREY, PALE, headed, layered
from polars_ca.errors import CAError

_RADIUS = 210
_FONT_SIZES = (9, 19)
_TO_THE_TEXT = 16
_RIM_FILLED = 0.9
_WIDEST_NUDGE = np.radians(4)
_LONGEST = 170


def moon(frame: pl.DataFrame, **options: Unpack[PlaneOptions]) -> alt.LayerChart:
    """Draw rows inside a circle, and columns round it in their directions.

    `frame` is in the `row_principal` scaling. A column's label is the larger the farther it lies
    from the origin. Columns have no place on the map, so no false distance can be read.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame(
    ...     {"side": ["row", "column"], "label": ["a", "x"], "dim_1": [1, 2], "dim_2": [1, -1]}
    ... )
    >>> charts.moon(points, width=500).width
    500
    """
    check_options(options, PlaneOptions)
    settings = as_map_options(options)
    plane = read_plane(frame, None, settings)
    check_one_analysis(plane.points, POINT_KEYS)
    labels = chosen_labels(options)
    check_labels_exist(plane.points, labels)
    points = with_named_points_colored(plane.points, None, settings)
    look = Appearance.of(points, settings)
    points = look.dressed(points).with_columns(length=(pl.col("x") ** 2 + pl.col("y") ** 2).sqrt())
    rows, columns = points.filter(side="row"), points.filter(side="column")
    if rows.is_empty() or columns.is_empty() or len(plane.dims) < 2:
        raise CAError("A moon plot needs rows, columns and two dimensions.", "draw `map` instead.")

    sides = [side for side in (options.get("width"), options.get("height")) if side]
    rim = _rim_texts(columns, longest=0.2 * min(sides) if sides else _LONGEST)
    overhang = _TO_THE_TEXT + float(rim["extent"].to_numpy().max()) + 6
    side = min(sides) if sides else round(2 * (_RADIUS + overhang))
    radius = max(side / 2 - overhang, 5)
    rim = _round_the_rim(rim, radius)
    scale = 0.85 * radius / float(rows["length"].to_numpy().max() or 1)
    if sides:
        view = Viewport(options.get("width", side), options.get("height", side), (0, 0), scale)
    else:
        view = _cropped(rim, radius, scale)

    marks = Marks(view, plane.dims)
    rows, crowd = thinned(ranked(rows, labels))
    font_size = options.get("font_size", FONT_SIZE)
    labelled = label_points(rows, view, np.empty((0, 4)), labels, font_size, rim=radius - 2)
    layers = [
        *marks.axes([]),
        *_disc(marks, radius / scale),
        *marks.density(crowd),
        *markers(rows, marks, look, legends=False),
        *marks.labels(labelled.frame, font_size, halo=not crowd.is_empty()),
        *_rim_layers(rim, marks, radius),
    ]
    notes = labels_note(len(labelled.frame), labelled.asked, len(rows) + len(crowd), labels)
    if len(rim) < len(columns):
        notes.append(
            f"The rim has the {len(rim)} of {len(columns):,} that fit at their angles and "
            "contribute most."
        )
    reading = "A point goes with the labels that it lies towards; large labels matter most."
    chart = layered(layers, view.width, view.height)
    chart.view = alt.ViewBackground(stroke=None)
    return headed(chart, options, map_title(plane.points), reading, notes, view.width)


def spread_apart(angles: Vector, widths: Vector) -> Vector:
    """The angles nearest to the sorted `angles` at which arcs of `widths` do not overlap."""
    # Cut the circle in its widest gap. Less the room that earlier arcs take, the angles must
    # then rise, and the nearest rising sequence pools each run that falls.
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    first = (int(gaps.argmax()) + 1) % len(angles)
    unrolled = np.roll(angles + 2 * np.pi * (np.arange(len(angles)) < first), -first)
    widths = np.roll(widths, -first)
    taken = widths.cumsum() - widths / 2
    pools: list[tuple[float, int]] = []
    for total in (unrolled - taken).tolist():
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            before, number = pools.pop()
            total, count = total + before, count + number
        pools.append((total, count))
    totals, counts = np.array(pools).T
    rising = np.repeat(totals / counts, counts.astype(int))
    slack, middle = 2 * np.pi - widths.sum(), (rising[0] + rising[-1]) / 2
    nudged: Vector = np.clip(rising, middle - slack / 2, middle + slack / 2) + taken
    return np.roll(nudged, first)


def _rim_texts(columns: pl.DataFrame, longest: float) -> pl.DataFrame:
    """The columns by contribution, each with its `font`, `text` and that text's `extent`."""
    small, large = _FONT_SIZES
    columns = columns.sort("weight", descending=True, maintain_order=True).head(200)
    lengths = columns["length"].to_numpy()
    fonts = (small + (large - small) * lengths / (lengths.max() or 1)).round(1)
    texts = [shortened(n, font, longest) for n, font in zip(columns["name"], fonts, strict=True)]
    extents = [text_width(text, font) for text, font in zip(texts, fonts, strict=True)]
    rim = columns.with_columns(font=fonts, text=pl.Series(texts), extent=pl.Series(extents))
    # A letter on its side is another letter, so very short texts stay upright.
    upright = max(map(len, texts)) <= 2
    rim = rim.with_columns(upright=upright, breadth=text_height(1) * pl.col("font") + 1)
    diagonal = (pl.col("extent") ** 2 + pl.col("breadth") ** 2).sqrt()
    return rim.with_columns(extent=diagonal, breadth=diagonal) if upright else rim


def _round_the_rim(rim: pl.DataFrame, radius: float) -> pl.DataFrame:
    """Those that fit, with their true `bearing` and the one that their text is `nudged` to."""
    arc = pl.col("breadth") / (radius + _TO_THE_TEXT)
    rim = rim.with_columns(arc=2 * (arc / 2).arctan(), bearing=pl.arctan2("y", "x"))
    bearings, arcs = rim["bearing"].to_numpy(), rim["arc"].to_numpy()
    kept, nudged = [0], bearings[:1]
    for label in range(1, len(rim)):
        tried = sorted([*kept, label], key=lambda number: bearings[number])
        if arcs[tried].sum() <= _RIM_FILLED * 2 * np.pi:
            angles = spread_apart(bearings[tried], arcs[tried])
            if np.cos(angles - bearings[tried]).min() > np.cos(_WIDEST_NUDGE):
                kept, nudged = tried, angles
    return rim[kept].with_columns(nudged=nudged)


def _cropped(rim: pl.DataFrame, radius: float, scale: float) -> Viewport:
    """A viewport centred on the disc that ends where the rim's texts do."""
    reach = radius + _TO_THE_TEXT + rim["extent"].to_numpy()
    nudged = rim["nudged"].to_numpy()
    width, height = (
        round(2 * (max(np.abs(reach * part).max(), radius) + _FONT_SIZES[1]))
        for part in (np.cos(nudged), np.sin(nudged))
    )
    return Viewport(width, height, (0, 0), scale)


def _disc(marks: Marks, radius: float) -> list[alt.Chart]:
    circle = contour_frame(circular(np.linspace(0, 2 * np.pi, 181), radius), PALE)
    cross = radius * 0.03 * np.array([[-1, 0, 1, 0], [0, -1, 0, 1]])
    return [
        *marks.contours(circle, "rim", fill=GREY, fillOpacity=0.07),
        *marks.segments(segment_frame(cross, GREY), "origin"),
    ]


def _rim_layers(rim: pl.DataFrame, marks: Marks, radius: float) -> list[alt.Chart]:
    def at(bearing: str, pixels: float | pl.Expr, suffix: str = "") -> list[pl.Expr]:
        reach = pixels / marks.view.scale
        angle = pl.col(bearing)
        return [
            (reach * angle.cos()).alias(f"x{suffix}"),
            (reach * angle.sin()).alias(f"y{suffix}"),
        ]

    ticks = rim.select("paint", *at("bearing", radius), *at("nudged", radius + 12, "2"))
    on_the_left = pl.col("nudged").cos() < 0
    texts = rim.select(
        *("text", "font", "name", "series", *MEASURES),
        *at("nudged", radius + _TO_THE_TEXT + pl.col("upright") * 0.35 * pl.col("extent")),
        paint="ink",
        align=pl.when(on_the_left).then(pl.lit("right")).otherwise(pl.lit("left")),
        turn=(180 * on_the_left - pl.col("nudged").degrees()) % 360,
    )
    if rim["upright"].all():
        texts = texts.with_columns(align=pl.lit("center"), turn=0)
    text: dict[str, Any] = {"type": "text", "font": FONT, "baseline": "middle", "invalid": None}
    text |= {"align": alt.ExprRef("datum.align"), "angle": alt.ExprRef("datum.turn")}
    # The rim's texts are part of the picture, so they shrink with it.
    text["fontSize"] = alt.ExprRef(f"datum.font * min({marks.magnification}, 1)")
    text["color"] = legible("datum.paint")
    return [
        *marks.segments(ticks, "tick", strokeWidth=0.8),
        *marks.layer(texts, text, "label", text="text:N", tooltip=point_tooltips(rim, {})),
    ]
