"""Charts of the table itself, which no reduction to two dimensions has distorted."""

import math
from typing import Any, Unpack

import altair as alt
import numpy as np
import polars as pl

from polars_ca.charts.frames import (
    check_frame,
    check_one_analysis,
    dims_in,
    is_long,
    with_point_keys,
)
from polars_ca.charts.layout import resizing
from polars_ca.charts.layout.text import FONT, text_width
from polars_ca.charts.options import ChartOptions, Residual, check_options
from polars_ca.charts.palette import BACKGROUND, by_name, check_some_named, legible_on, painted
from polars_ca.charts.style import (
    PALE,
    axis,
    category_axis,
    drawn,
    headed,
    layered,
    legend,
    lookup,
    ramp,
    tooltip,
)
from polars_ca.errors import CAError
from polars_ca.options import Side, check_option, check_whole

_KEYS = {"row": "row_label", "column": "col_label"}
_KINDS = {
    "indexed": ("indexed_residual", "+.0%", "Observed over expected, less one"),
    "standardized": ("standardized_residual", "+.2f", "Their squares add up to the inertia"),
    "adjusted": ("adjusted_residual", "+.1f", "z-scores, notable beyond ±2"),
    "raw": ("residual", "+.1%", "Observed less expected share of the total"),
}
_RED_TO_BLUE = ("#9c1127", "#d6604d", "#f9c4a9", "#f2efee", "#b8d8e9", "#4393c3", "#17548f")
_LINE = 22
_MOST_PARTS = 20
_AVERAGE = "Average"


def residuals(
    cells: pl.DataFrame,
    kind: Residual = "indexed",
    *,
    coordinates: pl.DataFrame | None = None,
    top: int = 40,
    **options: Unpack[ChartOptions],
) -> alt.LayerChart:
    """Draw each cell's departure from independence as a heat map.

    With `coordinates`, rows and columns are in their order on dimension 1, which brings the
    pattern on to the diagonal. Each side shows its `top` points by inertia.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> cells = pl.DataFrame(
    ...     {"row_label": ["a", "b"], "col_label": "x", "indexed_residual": [0.2, -0.2]}
    ... )
    >>> charts.residuals(cells).title.text
    ['Indexed residuals']
    """
    check_options(options, ChartOptions)
    check_option("kind", kind, Residual)
    check_whole("top", top)
    name, number_format, meaning = _KINDS[kind]
    _check_cells(cells, name)
    cells = cells.with_columns(value=pl.col(name).cast(pl.Float64).fill_nan(None))
    weight = pl.col("inertia_share") if "inertia_share" in cells.columns else pl.col("value") ** 2
    rows, row_notes = _lines(cells, "row", weight, top, coordinates)
    cols, col_notes = _lines(cells, "column", weight, top, coordinates)
    extras = [extra for extra in ("observed", "expected") if extra in cells.columns]
    grid = cells.filter(pl.col("row_label").is_in(rows), pl.col("col_label").is_in(cols))
    grid = grid.select(
        *_KEYS.values(), *extras, "value", y=_place("row_label", rows), x=_place("col_label", cols)
    ).drop_nulls("value")
    check_frame(grid, [], "fit.cells()")
    grid = grid.with_columns(
        (pl.col("x", "y") + 1).name.suffix("2"), (pl.col("x", "y") + 0.5).name.prefix("mid_")
    )

    longest = max(text_width(col, 11) for col in cols)
    cell_width = min(max(72, math.ceil(longest) + 8), 130, max(18, 700 // len(cols)))
    width = options.get("width", len(cols) * cell_width)
    height = options.get("height", len(rows) * (30 if len(rows) <= 10 else _LINE))
    # An indexed residual cannot go below −1; a few huge ones must not bleach the rest.
    largest = float(abs(grid["value"].to_numpy()).max()) or 1.0
    limit = min(largest, 1.0) if kind == "indexed" else largest
    ends = _ends(options)
    steps = np.linspace(-limit, limit, len(ends)).tolist()
    scale = alt.Scale(domain=steps, range=ends, clamp=True, interpolate="lab")
    key = legend(None, format=number_format, gradientLength=min(160, height), tickCount=5)
    tips = [tooltip("row_label", "Row"), tooltip("col_label", "Column")]
    tips += [tooltip(extra, extra.capitalize(), ",.4~r") for extra in extras]
    slant: dict[str, Any] = {"labelAngle": 0}
    if longest > width / len(cols) - 4:
        slant = {"labelAngle": -45 if width / len(cols) > 19 else -90, "labelAlign": "left"}
        slant["labelBaseline"] = "middle"
    base = drawn(grid)
    layers = [
        base.mark_rect(stroke=BACKGROUND, strokeWidth=1, style="ca-cell").encode(
            alt.X("x:Q", **category_axis(dict(enumerate(cols)), down=False, orient="top", **slant)),
            alt.Y("y:Q", **category_axis(dict(enumerate(rows)))),
            x2="x2:Q",
            y2="y2:Q",
            color=alt.Color("value:Q", scale=scale, legend=key),
            tooltip=[*tips, tooltip("value", "Residual", number_format)],
        )
    ]
    if width / len(cols) >= 38 and height / len(rows) >= 14:
        # The cell's lightness, found as the scale finds it: a concatenation renames the scale.
        stops = ", ".join(f"lab('{end}').l" for end in ends)
        at = f"(clamp(datum.value / {limit!r}, -1, 1) + 1) * {(len(ends) - 1) / 2}"
        lightness = f"lerp(slice([{stops}], floor({at}), floor({at}) + 2), {at} % 1)"
        ink = legible_on(f"lab({lightness}, 0, 0)")
        texts = grid.select("value", "mid_x", "mid_y", text=_figures(grid["value"], number_format))
        numbers = drawn(texts).mark_text(
            font=FONT, fontSize=10, color=ink, style="ca-value", aria=False
        )
        crowded = {"test": f"{resizing.size(0, width)} < {32 * len(cols)}", "value": 0}
        layers.append(
            numbers.encode(x="mid_x:Q", y="mid_y:Q", text="text:N", opacity={"condition": crowded})
        )
    notes = [*row_notes, *col_notes]
    if largest > limit:
        notes.append("Colours stop at +100%.")
    reading = f"{meaning}: blue is more than expected, red is less."
    if options.get("colors"):
        reading = f"{meaning}: above zero is more than expected."
    chart = layered(layers, width, height)
    return headed(chart, options, f"{kind.capitalize()} residuals", reading, notes, width + 100)


def _ends(options: ChartOptions) -> list[str]:
    """The colours from the lowest residual to the highest."""
    colors = options.get("colors")
    if not colors:
        return list(_RED_TO_BLUE)
    if by_name(colors) or len(colors) < 2:
        raise CAError("A heat map's `colors` are a list of two or more, from low to high.")
    return [colors[0], _RED_TO_BLUE[3], colors[1]] if len(colors) == 2 else list(colors)


def _figures(values: pl.Series, number_format: str) -> pl.Series:
    """With a true minus sign, and no sign on a zero."""
    texts = pl.Series([format(value, number_format) for value in values])
    return texts.str.replace(r"^.([0.]+%?)$", "${1}").str.replace("-", "−")


def profiles(
    cells: pl.DataFrame,
    side: Side = "row",
    *,
    coordinates: pl.DataFrame | None = None,
    top: int = 40,
    **options: Unpack[ChartOptions],
) -> alt.LayerChart:
    """Draw the profiles of the `top` heaviest points of a side, above the average profile.

    With `coordinates`, bars and their parts are in their order on dimension 1. Beyond the 20
    largest, parts are pooled.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> cells = pl.DataFrame({"row_label": "a", "col_label": ["x", "y"], "observed": [3, 1]})
    >>> charts.profiles(cells).title.text
    ['Row profiles']
    """
    check_options(options, ChartOptions)
    check_option("side", side, Side)
    check_whole("top", top)
    _check_cells(cells, "observed")
    other: Side = "column" if side == "row" else "row"
    observed = pl.col("observed").cast(pl.Float64)
    bars, notes = _lines(cells, side, observed, top, coordinates)
    parts, pooled = _lines(cells, other, observed, _MOST_PARTS, coordinates)
    colors = list(painted(parts, options.get("colors"), ramp(len(parts))).values())
    check_some_named(options.get("colors"), parts)
    counts = cells.select(observed, name=_KEYS[side], part=_place(_KEYS[other], parts))
    counts = counts.with_columns(pl.col("part").fill_null(len(parts)))
    if pooled:
        n_pooled = cells[_KEYS[other]].n_unique() - len(parts)
        parts, colors = [*parts, f"{n_pooled:,} more"], [*colors, PALE]

    own = counts.filter(pl.col("name").is_in(bars)).with_columns(line=_place("name", bars))
    average = counts.with_columns(name=pl.lit(_AVERAGE), line=pl.lit(len(bars) + 1, pl.Int64))
    stacks = pl.concat([own, average]).group_by("line", "name", "part").agg(observed.sum())
    stacks = stacks.sort("line", "part").with_columns(share=observed / observed.sum().over("line"))
    stop = pl.col("share").cum_sum().over("line")
    stacks = stacks.with_columns(
        start=stop - pl.col("share"),
        stop=stop,
        top=pl.col("line") + 0.1,
        end=pl.col("line") + 0.9,
        paint=pl.col("part").replace_strict(dict(enumerate(colors)), return_dtype=pl.String),
        part=pl.col("part").replace_strict(dict(enumerate(parts)), return_dtype=pl.String),
    )
    layer = drawn(stacks).mark_rect(stroke=BACKGROUND, strokeWidth=0.5, style="ca-bar")
    layer = layer.encode(
        alt.X("start:Q", axis=axis(None, format="%", tickCount=5), scale=alt.Scale(domain=[0, 1])),
        alt.Y("top:Q", **category_axis(dict(enumerate(bars)) | {len(bars) + 1: _AVERAGE})),
        x2="stop:Q",
        y2="end:Q",
        color=alt.Color("part:N", scale=lookup(parts, colors), legend=legend(None)),
        tooltip=[tooltip("name", "Of"), tooltip("part", "Part"), tooltip("share", "Share", ".1%")],
    )
    width, height = options.get("width", 520), options.get("height", _LINE * (len(bars) + 2))
    captions = _captions(stacks, width) if height >= 14 * (len(bars) + 2) else []
    chart = layered([layer, *captions], width, height)
    reading = f"The more a {side}'s bar differs from the average, the farther out it lies on a map."
    return headed(chart, options, f"{side.capitalize()} profiles", reading, notes, width + 100)


def _captions(stacks: pl.DataFrame, width: int) -> list[alt.Chart]:
    """Text in the parts where it fits: the share, or among many like colours the part's name."""
    percent = (100 * pl.col("share")).round().cast(pl.Int64, strict=False)
    texts = stacks.select(
        "share",
        "paint",
        x=(pl.col("start") + pl.col("stop")) / 2,
        y=pl.col("line") + 0.5,
        text=pl.col("part") if stacks["part"].n_unique() > 6 else pl.format("{}%", percent),
    ).drop_nulls()
    needed = pl.Series([text_width(text, 10) + 2 for text in texts["text"]], dtype=pl.Float64)
    texts = texts.with_columns(needs=needed / pl.col("share")).filter(pl.col("needs") <= width)
    ink = legible_on("datum.paint")
    chart = drawn(texts).mark_text(font=FONT, fontSize=10, color=ink, style="ca-value", aria=False)
    crowded = {"test": f"{resizing.size(0, width)} < datum.needs", "value": 0}
    return [chart.encode(x="x:Q", y="y:Q", text="text:N", opacity={"condition": crowded})]


def _check_cells(cells: pl.DataFrame, measure: str) -> None:
    check_frame(cells, [*_KEYS.values(), measure], "fit.cells()")
    check_one_analysis(cells, list(_KEYS.values()))


def _place(key: str, labels: list[str]) -> pl.Expr:
    places = range(len(labels))
    return pl.col(key).replace_strict(labels, places, default=None, return_dtype=pl.Int64)


def _lines(
    cells: pl.DataFrame, side: Side, weight: pl.Expr, top: int, coordinates: pl.DataFrame | None
) -> tuple[list[str], list[str]]:
    """A side's `top` labels by `weight`, ordered on dimension 1, and a note if any are cut."""
    totals = cells.group_by(label=_KEYS[side], maintain_order=True).agg(total=weight.sum())
    rank = pl.col("total").rank("ordinal", descending=True)
    labels = totals.filter(rank <= top)["label"].to_list()
    if coordinates is not None:
        check_frame(coordinates, ["side", "label"], "fit.coordinates()")
    if coordinates is not None and 1 in dims_in(coordinates):
        points = with_point_keys(coordinates).filter(side=pl.lit(side))
        if is_long(points):
            points = points.filter(dim=1).with_columns(dim_1="coordinate")
        first = dict(points.select("label", "dim_1").drop_nulls().iter_rows())
        labels.sort(key=lambda label: first.get(label, math.inf))
    cut = len(totals) > top
    return labels, [f"The top {top} of {len(totals):,} {side}s are shown."] if cut else []
