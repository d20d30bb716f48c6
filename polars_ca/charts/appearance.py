"""The colour, shape, size and opacity of each point, and the legends that explain them."""

import re
from dataclasses import dataclass
from typing import Any

import altair as alt
import polars as pl

from polars_ca.charts.options import MapOptions, named_columns
from polars_ca.charts.palette import (
    GREY,
    PALETTE,
    Colors,
    by_name,
    check_some_named,
    painted,
    palette,
)
from polars_ca.charts.points import MEASURES
from polars_ca.charts.style import legend, lookup
from polars_ca.errors import CAError
from polars_ca.model.labels import as_text

LOOKS = ("paint", "color", "shade", "shape", "glyph", "size", "opacity")
"""The columns that markers and dots are drawn by."""
_SHAPES = ("circle", "triangle-up", "square", "diamond", "triangle-down", "triangle-left", "cross")
_GROUP_SHAPES = (*_SHAPES, "triangle-right")
_ARROW = "M-1.3,-0.1H0.3V-0.55L1.4,0L0.3,0.55V0.1H-1.3Z"
_USUAL_KINDS = {
    ("row", False): 0,
    ("column", False): 1,
    ("row", True): 2,
    ("column", True): 3,
    ("centroid", False): 6,
    ("arrow", False): 9,
    ("mean", False): 10,
    ("centroid", True): 7,
    ("arrow", True): 8,
}
MARKER_AREA = 60.0
_MEAN_AREA = 170.0
_AREAS = (16.0, 420.0)
_OPACITIES = (0.15, 1.0)
_FAINT = "26"
"""An alpha of 15%, as the last two digits of a colour."""
_UNDER_AN_ARROW = {"test": "datum.arrow", "value": 0}
_POORLY_SHOWN = {"test": "datum.faint", "value": 0.2}
_HOLLOW = {"test": "datum.supplementary", "value": 0.15}
_OTHER = "(other)"


@dataclass(frozen=True)
class Appearance:
    """How to draw points. It is settled for a whole chart, so that its panels agree."""

    options: MapOptions
    area: float
    series: dict[str, tuple[str, str]]
    """Colour and shape."""
    hollow: frozenset[str]
    classes: dict[str, str] | None
    """The colours of a `color` column of categories."""
    ranges: dict[str, tuple[float, float]]
    """The domains of the numeric `color`, `size` and `opacity` columns."""
    glyphs: dict[str, str]
    """The shapes of a `shape` column's values, then of the series that it says nothing of."""

    @classmethod
    def of(
        cls,
        points: pl.DataFrame,
        options: MapOptions,
        area: float = MARKER_AREA,
        records: pl.DataFrame | None = None,
    ) -> "Appearance":
        # Where records have a column, the points that have it too are their means.
        values = {
            name: frame[name]
            for frame in (points, records)
            for name in ("color", "shape", "size", "opacity")
            if frame is not None and name in frame.columns
        }
        colors, classes = options.get("colors"), None
        if "color" in values and not is_quantity(values["color"]):
            classes = _class_colors(values.pop("color"), colors)
        series = series_looks(points, None if classes or "color" in values else colors)
        check_some_named(
            colors, [*(classes or series), *(() if classes else points["side"].unique())]
        )
        glyphs = _glyphs(values.pop("shape"), points, series) if "shape" in values else {}
        ranges: dict[str, tuple[float, float]] = {}
        for channel, column in values.items():
            known = column.cast(pl.Float64).drop_nulls().to_numpy()
            low = known.min() if channel == "color" and len(known) else 0
            ranges[channel] = (float(low), float(known.max()) if len(known) else 1.0)
        hollow = frozenset(points.filter("supplementary")["series"].unique())
        return cls(options, area, series, hollow, classes, ranges, glyphs)

    def painted(self, frame: pl.DataFrame, otherwise: pl.Expr) -> pl.DataFrame:
        """The frame with its `paint`, which is `otherwise` where no column gives the colours."""
        if "shape" in frame.columns:
            frame = frame.with_columns(as_text(frame["shape"]))
        if "color" not in frame.columns:
            recolored = self.classes or "color" in self.ranges
            return frame.with_columns(paint=pl.lit(GREY) if recolored else otherwise)
        if not self.classes:
            return frame.with_columns(pl.col("color").cast(pl.Float64), paint=pl.lit(GREY))
        value = pl.col("color")
        shade = pl.when(value.is_null() | value.is_in(list(self.classes))).then(value)
        frame = frame.with_columns(as_text(frame["color"]))
        frame = frame.with_columns(shade=shade.otherwise(pl.lit(_OTHER)))
        return frame.with_columns(paint=_looked_up("shade", self.classes, GREY))

    def dressed(self, points: pl.DataFrame) -> pl.DataFrame:
        """The points with their `paint`, their label's `ink`, and `area` and `radius` in pixels."""
        colors = {name: color for name, (color, _) in self.series.items()}
        points = self.painted(points, _looked_up("series", colors, GREY))
        if self.glyphs:
            own = ["shape"] if "shape" in points.columns else []
            points = points.with_columns(glyph=pl.coalesce(*own, "series"))
        area = pl.when(side="mean").then(_MEAN_AREA).otherwise(self.area)
        if "size" in self.ranges and "size" in points.columns:
            part = pl.col("size") / (self.ranges["size"][1] or 1.0)
            area = (_AREAS[0] + part * (_AREAS[1] - _AREAS[0])).fill_null(self.area)
        ink = pl.when("muted").then(pl.lit(GREY)).otherwise("paint")
        return points.with_columns(area=area, radius=area.sqrt() / 2 + 1, ink=ink)

    def channels(self, *, legends: bool, beside: bool) -> dict[str, Any]:
        """The markers' encodings. Legends go `beside` the chart, or above it if they are short."""
        names, columns = list(self.series), named_columns(self.options)
        colors, shapes = zip(*self.series.values(), strict=True)
        recolored = "color" in self.ranges or self.classes
        short = not (beside or self.classes or self.ranges or self.glyphs)
        where = "top" if short and len(names) <= 4 and len("".join(names)) < 80 else "right"

        def guide(option: str, **more: Any) -> alt.Legend | None:
            if columns.get(option) in MEASURES:
                more["format"] = ".2~p"
            title = columns.get(option)
            return legend(title, orient=where, symbolLimit=40, **more) if legends else None

        solid = {"symbolOpacity": 1, "symbolSize": 70, "symbolStrokeWidth": 1}
        neutral = {"symbolFillColor": GREY, "symbolStrokeColor": GREY}
        symbols: dict[str, Any] = neutral if recolored else {}
        if self.glyphs:
            symbols = {"symbolType": alt.ExprRef(f"{list(shapes)}[datum.index]")}
        key = guide("", **solid, **symbols) if len(names) > 1 else None
        # Supplementary points are hollow too, so that they stand apart in any colouring. Only a
        # fill with its own alpha shows so in the legend.
        by_alpha = not recolored and all(re.fullmatch("#.{6}", color) for color in colors)
        fills = [
            color + _FAINT if by_alpha and name in self.hollow else color
            for name, color in zip(names, colors, strict=True)
        ]
        lighter = [_UNDER_AN_ARROW, _POORLY_SHOWN] + ([] if by_alpha else [_HOLLOW])
        channels: dict[str, Any] = {
            "shape": alt.Shape("series:N", scale=lookup(names, shapes), legend=key),
            "color": alt.Color("series:N", scale=lookup(names, fills), legend=key),
            "stroke": alt.Stroke("series:N", scale=lookup(names, colors), legend=key),
            "fillOpacity": alt.FillOpacityValue(1, condition=lighter),
            "size": alt.SizeValue(self.area),
        }
        if self.classes:
            scale = lookup(self.classes, self.classes.values())
            shade: dict[str, Any] = {"scale": scale, "legend": guide("color", **solid)}
            shade["condition"] = {"test": "!isValid(datum.shade)", "value": GREY}
            channels["color"] = alt.Color("shade:N", **shade)
            channels["stroke"] = alt.Stroke("shade:N", **shade)
        elif recolored:
            channels["stroke"] = alt.StrokeValue(GREY)
        if self.glyphs:
            scale = lookup(self.glyphs, self.glyphs.values())
            # Series that have a legend of colours need no line in this one.
            own = {} if recolored else {"values": [n for n in self.glyphs if n not in self.series]}
            key = guide("shape", **solid, **neutral, **own)
            if self.classes and columns.get("color") == columns.get("shape"):
                paints = lookup(self.glyphs, [self.classes.get(n, GREY) for n in self.glyphs])
                key = guide("shape", **solid)
                channels["color"] = alt.Color("glyph:N", scale=paints, legend=key)
                channels["stroke"] = alt.Stroke("glyph:N", scale=paints, legend=key)
            channels["shape"] = alt.Shape("glyph:N", scale=scale, legend=key)
        for name in self.ranges:
            more = {"gradientLength": 120} if name == "color" else {"tickCount": 4, **neutral}
            channels[name] = self._quantity(name, guide(name, **more))
        return channels

    def record_channels(self, dots: pl.DataFrame) -> dict[str, Any]:
        """The encodings of `painted` records. The markers carry their legends."""
        channels = {
            name: self._quantity(name, None) for name in self.ranges if name in dots.columns
        }
        if "shape" in dots.columns:
            scale = lookup(self.glyphs, self.glyphs.values())
            unknown = {"test": "!isValid(datum.shape)", "value": "circle"}
            channels["shape"] = alt.Shape("shape:N", scale=scale, legend=None, condition=unknown)
        return channels

    def _quantity(self, name: str, key: alt.Legend | None) -> Any:
        gradient: dict[str, Any] = {"scheme": {"name": "viridis", "extent": [0.9, 0.15]}}
        if (colors := self.options.get("colors")) and not by_name(colors):
            gradient = {"range": [*colors] * (2 if len(colors) == 1 else 1)}
        scales: dict[str, tuple[Any, dict[str, Any], object]] = {
            "color": (alt.Color, gradient, GREY),
            "size": (alt.Size, {"range": list(_AREAS)}, self.area),
            "opacity": (alt.Opacity, {"range": list(_OPACITIES)}, 1),
        }
        channel, output, unknown = scales[name]
        return channel(
            f"{name}:Q",
            scale={"domain": list(self.ranges[name]), **output},
            legend=key,
            condition={"test": f"!isValid(datum.{name})", "value": unknown},
        )


def with_named_points_colored(
    points: pl.DataFrame, records: pl.DataFrame | None, options: MapOptions
) -> pl.DataFrame:
    """With no `color` column, a `colors` mapping may name the points themselves."""
    named = pl.col("label").is_in(list(by_name(options.get("colors"))))
    has_color = "color" in points.columns or (records is not None and "color" in records.columns)
    if has_color or not points.select(named.any()).item():
        return points
    return points.with_columns(color=pl.when(named).then("label"))


def series_looks(points: pl.DataFrame, colors: Colors | None = None) -> dict[str, tuple[str, str]]:
    """Rows and columns look the same on every chart; further series take the looks left."""
    kinds = points.select("series", "side", "supplementary").unique("series", maintain_order=True)
    kinds = kinds.sort("supplementary", maintain_order=True)
    usual = [_USUAL_KINDS.get((side, extra)) for _, side, extra in kinds.iter_rows()]
    sides = kinds.select("side", "supplementary").is_duplicated()
    if sides.any():
        usual = [None if number is None or number < 4 else number for number in usual]
        usual = [None if usual.count(number) > 1 else number for number in usual]
    spare = (number for number in range(2 * len(usual) + 4) if number not in usual)
    numbers = [next(spare) if number is None else number for number in usual]
    listed, chosen = palette(colors), by_name(colors)
    # Ten colours and seven shapes repeat as a pair only after seventy series.
    looks = {}
    for place, (name, side, number) in enumerate(
        zip(kinds["series"], kinds["side"], numbers, strict=True)
    ):
        color = listed[(number if listed is PALETTE else place) % len(listed)]
        color = chosen.get(name) or chosen.get(side) or (GREY if side == "mean" else color)
        looks[name] = (color, _SHAPES[number % len(_SHAPES)])
    for name, own in _extras_of_a_variable(points):
        looks[name] = looks[own]
    if "arrow" in points.columns:
        for name in points.filter(pl.col("arrow").all().over("series"))["series"].unique():
            looks[name] = (looks[name][0], _ARROW)
    return looks


def _extras_of_a_variable(points: pl.DataFrame) -> list[tuple[str, str]]:
    """Where a side has several variables, each supplementary series with its active namesake."""
    if "variable" not in points.columns:
        return []
    kinds = points.select("series", "side", "variable", "supplementary").unique("series")
    kinds = kinds.filter(pl.col("variable").n_unique().over("side") > 1)
    active = kinds.filter(supplementary=False)
    pairs = kinds.filter("supplementary").join(active, on=["side", "variable"])
    return pairs.select("series", "series_right").rows()


def is_quantity(values: pl.Series) -> bool:
    """Numbers are, except a few whole ones, which stand for categories."""
    few = values.dtype.is_integer() and values.drop_nulls().n_unique() <= len(PALETTE)
    return values.dtype.is_numeric() and not few


def _class_colors(values: pl.Series, colors: Colors | None) -> dict[str, str]:
    """A colour for each of the commonest values, and for each that `colors` names."""
    counts = values.drop_nulls().value_counts(name="n").sort("n", "color", descending=[True, False])
    named = as_text(counts["color"]).is_in(list(by_name(colors)))
    kept = counts.filter(named | ((~named).cum_sum() <= len(palette(colors))))
    classes = painted(as_text(kept["color"].sort()), colors)
    return classes | {_OTHER: GREY} if len(kept) < len(counts) or not classes else classes


def _glyphs(
    values: pl.Series, points: pl.DataFrame, series: dict[str, tuple[str, str]]
) -> dict[str, str]:
    names = as_text(values.drop_nulls().unique().sort())
    if len(names) > len(_GROUP_SHAPES):
        raise CAError(
            f"`shape` tells up to {len(_GROUP_SHAPES)} values apart, not {len(names):,}.",
            "use `color` for this column, or pool its rarer values.",
        )
    plain = points.filter(pl.col("shape").is_null()) if "shape" in points.columns else points
    others = {name: series[name][1] for name in plain["series"].unique(maintain_order=True)}
    shapes = sorted(_GROUP_SHAPES, key=lambda shape: shape in others.values())
    return dict(zip(names, shapes, strict=False)) | others


def _looked_up(column: str, colors: dict[str, str], default: str) -> pl.Expr:
    return pl.col(column).replace_strict(colors, default=default, return_dtype=pl.String)
