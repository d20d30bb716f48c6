"""Bar charts of the dimensions, and of each point's part in them."""

from collections.abc import Sequence
from typing import Any, Unpack

import altair as alt
import polars as pl

from polars_ca.charts.appearance import series_looks
from polars_ca.charts.frames import (
    POINT_KEYS,
    check_dims,
    check_frame,
    check_one_analysis,
    dims_in,
    is_long,
    named,
    with_point_keys,
    with_series,
)
from polars_ca.charts.layout import resizing
from polars_ca.charts.layout.text import FONT
from polars_ca.charts.options import ChartOptions, check_options
from polars_ca.charts.palette import PALETTE, TEXT, check_some_named, painted
from polars_ca.charts.style import (
    axis,
    category_axis,
    drawn,
    headed,
    layered,
    legend,
    lookup,
    tooltip,
)
from polars_ca.options import Sides, check_option, check_whole

_WIDTH = 460
_BAR = 18
_FIGURE_WIDTH = 28
_DASHED: dict[str, Any] = {
    "strokeDash": [5, 3],
    "color": TEXT,
    "strokeWidth": 1,
    "style": "ca-reference",
}


def scree(
    eigenvalues: pl.DataFrame,
    *,
    top: int = 20,
    rank: int | None = None,
    **options: Unpack[ChartOptions],
) -> alt.LayerChart:
    """Draw each dimension's share of inertia, the running total, and the average share.

    The average is 1 / `rank`. A frame that lists every dimension tells the rank itself.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> charts.scree(pl.DataFrame({"dim": [1, 2], "share": [0.8, 0.2]})).title.text
    ['Inertia by dimension']
    """
    check_options(options, ChartOptions)
    check_whole("top", top)
    check_frame(eigenvalues, ["dim", "share"], "fit.eigenvalues()")
    check_one_analysis(eigenvalues, ["dim"])
    shares = eigenvalues.sort("dim")
    known = "cumulative_share" in shares.columns
    total = pl.col("cumulative_share") if known else pl.col("share").cum_sum()
    shares = shares.select("dim", "share", total=total)
    if rank is not None:
        check_whole("rank", rank)
    elif lists_every_dimension(shares):
        rank = len(shares)
    notes = (
        [f"The first {top} of {len(shares):,} dimensions are shown."] if len(shares) > top else []
    )
    shares = shares.head(top).with_row_index("place")

    width = options.get("width", max(360, 36 * len(shares)))
    x = alt.X(
        "dim:O",
        axis=axis("Dimension", labelAngle=0, labelOverlap=True, ticks=False, labelPadding=6),
    )
    percent = axis("Share of inertia", format="~%", grid=True, gridOpacity=0.5, tickCount=5)
    scale = alt.Scale(domain=[0, min(1.0, 1.1 * shares["total"].to_numpy().max())], nice=True)
    tips = [tooltip("dim", "Dimension"), tooltip("share", "Share", ".1%")]
    base = drawn(shares).encode(x=x, tooltip=[*tips, tooltip("total", "Cumulative", ".1%")])
    colors = painted(["share", "total"], options.get("colors"))
    check_some_named(options.get("colors"), colors)
    # Where the bars are too narrow for a figure each, every second or third has one.
    every = f"ceil({_FIGURE_WIDTH * len(shares)} / {resizing.size(0, width)})"
    crowded = {"test": f"(datum.place % {every}) > 0", "value": 0}
    figure = alt.Text("total:Q", format=".0%" if shares["total"][0] >= 0.05 else ".1%")
    layers = [
        base.mark_bar(color=colors["share"], style="ca-bar").encode(
            alt.Y("share:Q", axis=percent, scale=scale)
        ),
        base.mark_line(color=colors["total"], strokeWidth=1.5, style="ca-total").encode(
            y="total:Q"
        ),
        base.mark_circle(color=colors["total"], opacity=1, size=36, style="ca-total").encode(
            y="total:Q"
        ),
        base.mark_text(
            dx=alt.ExprRef("datum.place ? -4 : 2"),
            dy=-12,
            font=FONT,
            fontSize=10,
            color=TEXT,
            style="ca-value",
        ).encode(y="total:Q", text=figure, opacity={"condition": crowded}),
    ]
    reading = "Bars are shares; the line is their running total."
    if rank is not None:
        average = drawn(pl.DataFrame({"share": [1 / rank]}))
        across = {"x": alt.value(0), "x2": alt.value("width")}
        layers.append(average.mark_rule(**_DASHED).encode(y="share:Q", **across))
        reading += f" Dashed: the average dimension, {1 / rank:.1%}."
    chart = layered(layers, width, options.get("height", 300))
    return headed(chart, options, "Inertia by dimension", reading, notes, width)


def lists_every_dimension(eigenvalues: pl.DataFrame) -> bool:
    return abs(float(eigenvalues["share"].sum()) - 1) < 1e-6


def contributions(
    frame: pl.DataFrame,
    dim: int = 1,
    *,
    side: Sides = "both",
    top: int = 12,
    **options: Unpack[ChartOptions],
) -> alt.LayerChart:
    """Draw the `top` points of each side that make a dimension, against an equal share.

    `frame` is `contributions()` or `tidy()`. An equal share is that of the frame's points.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame({"label": ["a", "b"], "dim_1": [0.7, 0.3]})
    >>> charts.contributions(points).title.text
    ['Contributions to dimension 1']
    """
    check_options(options, ChartOptions)
    values = _by_dimension(frame, "contribution", [dim], side).filter(~pl.col("supplementary"))
    values = values.with_columns(equal=pl.col("value").mean().over("side"))
    shown, notes = _leading(values, top)
    looks = series_looks(values, options.get("colors"))
    check_some_named(options.get("colors"), [*looks, *values["side"].unique()])
    colors = {name: color for name, (color, _) in looks.items()}
    colors = {name: color for name, color in colors.items() if name in shown["series"]}
    color = alt.Color(
        "series:N",
        scale=lookup(colors, colors.values()),
        legend=legend(None, orient="top" if len(colors) <= 4 else "right"),
    )
    tips = [tooltip("name", "Point"), tooltip("value", "Contribution", ".1%")]
    bars = _bars(shown, "Contribution", alt.Scale(zero=True)).encode(color=color, tooltip=tips)
    spans = shown.group_by("side", maintain_order=True).agg(
        value=pl.col("equal").first(), start=pl.col("line").min(), stop=pl.col("line").max() + 1
    )
    equal = drawn(spans).mark_rule(**_DASHED).encode(x="value:Q", y="start:Q", y2="stop:Q")
    reading = "Points beyond the dashed line give more than an equal share: they define the axis."
    return _finished(
        [bars, equal], shown, options, f"Contributions to dimension {dim}", reading, notes
    )


def cos2(
    frame: pl.DataFrame,
    *,
    dims: int | Sequence[int] | None = None,
    side: Sides = "both",
    top: int = 25,
    **options: Unpack[ChartOptions],
) -> alt.LayerChart:
    """Draw how much of each point each dimension shows, for the `top` points of each side.

    `frame` is `cos2()` or `tidy()`; `dims` are by default its first five. Points are ranked by
    their quality on the first two of `dims`.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame({"label": ["a", "b"], "dim_1": [0.7, 0.3], "dim_2": [0.1, 0.6]})
    >>> charts.cos2(points).title.text
    ['How well each point is shown']
    """
    check_options(options, ChartOptions)
    check_frame(frame, ["label"], "fit.cos2()")
    chosen = [dims] if isinstance(dims, int) else list(dims or dims_in(frame)[:5])
    values = _by_dimension(frame, "cos2", chosen, side)
    quality = values.filter(pl.col("dim").is_in(chosen[:2]))
    quality = quality.group_by(*POINT_KEYS, "name", maintain_order=True).agg(pl.col("value").sum())
    shown, notes = _leading(quality, top)
    stacks = values.join(shown.select(*POINT_KEYS, "line"), on=POINT_KEYS, maintain_order="left")
    stacks = stacks.with_columns(part=pl.format("Dimension {}", "dim"))
    parts = [f"Dimension {dim}" for dim in chosen]
    shades = [PALETTE[0], PALETTE[5], "#a9a9a9", "#c8c8c8", "#e0e0e0"]
    colors = painted(parts, options.get("colors"), shades if len(parts) <= 5 else None)
    check_some_named(options.get("colors"), parts)
    scale = lookup(parts, colors.values())
    tips = [tooltip("name", "Point"), tooltip("part", "On"), tooltip("value", "cos²", ".1%")]
    bars = _bars(stacks, "cos²", alt.Scale(domain=[0, 1]), lines=shown).encode(
        color=alt.Color(
            "part:N", scale=scale, legend=legend(None, orient="top" if len(parts) <= 5 else "right")
        ),
        tooltip=tips,
    )
    reading = "Where the first two parts are short, their map says little about the point."
    return _finished([bars], shown, options, "How well each point is shown", reading, notes)


def _by_dimension(frame: pl.DataFrame, measure: str, dims: list[int], side: Sides) -> pl.DataFrame:
    """Per point and dimension: the point keys, `name`, `series`, `dim` and `value`."""
    check_option("side", side, Sides)
    check_frame(frame, ["label"], "fit.tidy()")
    check_dims(frame, dims)
    frame = with_point_keys(frame)
    if side != "both":
        frame = frame.filter(side=pl.lit(side))
    if is_long(frame):
        check_frame(frame, [measure], "fit.tidy()")
        parts = [frame.filter(dim=dim).select(*POINT_KEYS, value=measure) for dim in dims]
    else:
        parts = [frame.select(*POINT_KEYS, value=f"dim_{dim}") for dim in dims]
    check_one_analysis(parts[0], POINT_KEYS)
    values = pl.concat(part.with_columns(dim=dim) for part, dim in zip(parts, dims, strict=True))
    values = values.with_columns(pl.col("value").cast(pl.Float64).fill_nan(None)).drop_nulls(
        "value"
    )
    check_frame(values, [], "fit.tidy()")
    return named(with_series(values))


def _leading(points: pl.DataFrame, top: int) -> tuple[pl.DataFrame, list[str]]:
    """Each side's `top` points by `value`, on numbered `line`s with a gap between the sides."""
    check_whole("top", top)
    ordered = points.sort("side", pl.col("value").round(9), descending=True, maintain_order=True)
    shown = ordered.filter(pl.int_range(pl.len()).over("side") < top)
    notes = [
        f"The top {top} of {n:,} {side}s are shown."
        for side, n in ordered.group_by("side", maintain_order=True).len().iter_rows()
        if n > top
    ]
    return shown.with_columns(line=pl.int_range(pl.len()) + pl.col("side").rle_id()), notes


def _bars(
    values: pl.DataFrame, title: str, scale: alt.Scale, lines: pl.DataFrame | None = None
) -> alt.Chart:
    """Horizontal bars of `value`, end to end where several share a `line`."""
    lines = values if lines is None else lines
    stop = pl.col("value").cum_sum().over("line")
    bars = values.with_columns(
        start=stop - pl.col("value"),
        stop=stop,
        top=pl.col("line") + 0.12,
        end=pl.col("line") + 0.88,
    )
    percent = axis(title, format="~%", grid=True, gridOpacity=0.5, tickCount=5)
    chart: alt.Chart = drawn(bars).mark_rect(style="ca-bar")
    return chart.encode(
        alt.X("start:Q", axis=percent, scale=scale),
        alt.Y("top:Q", **category_axis(dict(lines.select("line", "name").iter_rows()))),
        x2="stop:Q",
        y2="end:Q",
    )


def _finished(
    layers: list[alt.Chart],
    shown: pl.DataFrame,
    options: ChartOptions,
    title: str,
    reading: str,
    notes: list[str],
) -> alt.LayerChart:
    width = options.get("width", _WIDTH)
    chart = layered(layers, width, options.get("height", _BAR * (shown["line"][-1] + 1)))
    return headed(chart, options, title, reading, notes, width)
