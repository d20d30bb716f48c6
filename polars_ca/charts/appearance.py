"""The colour, shape, size and opacity of each point, and the legends that explain them."""

from dataclasses import dataclass
from typing import Any

import altair as alt
import polars as pl

from polars_ca.charts.options import MapOptions
from polars_ca.charts.points import MEASURES
from polars_ca.charts.style import GREY, INK, PALETTE, legend, lookup, text_color

_SHAPES = ("circle", "triangle-up", "square", "diamond", "triangle-down", "triangle-left", "cross")
_ARROW = "M-1.3,-0.1H0.3V-0.55L1.4,0L0.3,0.55V0.1H-1.3Z"
_USUAL_KINDS = {
    ("row", False): 0,
    ("column", False): 1,
    ("row", True): 2,
    ("column", True): 3,
    ("centroid", False): 6,
    ("arrow", False): 9,
}
MARKER_AREA = 60.0
_AREAS = (16.0, 420.0)
_OPACITIES = (0.15, 1.0)
_FAINT = "26"
"""An alpha of 15%, as the last two digits of a colour."""
_UNDER_AN_ARROW = {"test": "datum.arrow", "value": 0}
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

    @classmethod
    def of(
        cls, points: pl.DataFrame, options: MapOptions, area: float = MARKER_AREA
    ) -> "Appearance":
        classes = _class_colors(points["color"]) if "color" in points.columns else None
        ranges: dict[str, tuple[float, float]] = {}
        for channel in ("color", "size", "opacity"):
            if channel in points.columns and not (channel == "color" and classes):
                values = points[channel].cast(pl.Float64).drop_nulls().to_numpy()
                low = values.min() if channel == "color" and len(values) else 0
                ranges[channel] = (float(low), float(values.max()) if len(values) else 1.0)
        hollow = frozenset(points.filter("supplementary")["series"].unique())
        return cls(options, area, series_looks(points), hollow, classes, ranges)

    def dressed(self, points: pl.DataFrame) -> pl.DataFrame:
        """The points with their `paint`, their label's `ink` and their `radius` in pixels."""
        colors = {name: color for name, (color, _) in self.series.items()}
        paint = pl.col("series").replace_strict(colors, default=GREY, return_dtype=pl.String)
        if self.classes:
            value = pl.col("color").cast(pl.String)
            known = value.is_in(list(self.classes))
            shade = pl.when(value.is_null() | known).then(value)
            points = points.with_columns(color=value, shade=shade.otherwise(pl.lit(_OTHER)))
            paint = pl.col("shade").replace_strict(
                self.classes, default=GREY, return_dtype=pl.String
            )
        elif "color" in self.ranges:
            points, paint = points.with_columns(pl.col("color").cast(pl.Float64)), pl.lit(INK)
        area = pl.lit(self.area)
        if "size" in self.ranges:
            part = pl.col("size") / (self.ranges["size"][1] or 1.0)
            area = (_AREAS[0] + part * (_AREAS[1] - _AREAS[0])).fill_null(self.area)
        inks = {color: text_color(color) for color in (*PALETTE, GREY, INK)}
        points = points.with_columns(paint=paint, radius=area.sqrt() / 2 + 1)
        ink = pl.col("paint").replace(inks)
        return points.with_columns(ink=pl.when("muted").then(pl.lit(GREY)).otherwise(ink))

    def channels(self, *, legends: bool, beside: bool) -> dict[str, Any]:
        """The markers' encodings. Legends go `beside` the chart, or above it if they are short."""
        names = list(self.series)
        colors, shapes = zip(*self.series.values(), strict=True)
        # Supplementary points are hollow too, so that they stand apart in any colouring.
        fills = [
            color + _FAINT * (name in self.hollow)
            for name, color in zip(names, colors, strict=True)
        ]
        short = not (beside or self.classes or self.ranges) and len("".join(names)) < 80
        where = "top" if short and len(names) <= 4 else "right"

        def guide(option: str | None, **more: Any) -> alt.Legend | None:
            name = self.options.get(option) if option else None
            if name in MEASURES:
                more["format"] = ".2~p"
            title = name if isinstance(name, str) else None
            return legend(title, orient=where, symbolLimit=40, **more) if legends else None

        solid = {"symbolOpacity": 1, "symbolSize": 70, "symbolStrokeWidth": 1}
        neutral = {"symbolFillColor": GREY, "symbolStrokeColor": GREY}
        recolored = "color" in self.ranges or self.classes
        key = guide(None, **solid, **(neutral if recolored else {})) if len(names) > 1 else None
        channels: dict[str, Any] = {
            "shape": alt.Shape("series:N", scale=lookup(names, shapes), legend=key),
            "color": alt.Color("series:N", scale=lookup(names, fills), legend=key),
            "stroke": alt.Stroke("series:N", scale=lookup(names, colors), legend=key),
            "fillOpacity": alt.FillOpacityValue(1, condition=[_UNDER_AN_ARROW]),
            "size": alt.SizeValue(self.area),
        }
        if recolored:
            hollow = {"test": "datum.supplementary", "value": 0.15}
            channels["fillOpacity"] = alt.FillOpacityValue(1, condition=[_UNDER_AN_ARROW, hollow])
        if self.classes:
            scale = lookup(self.classes, self.classes.values())
            shade: dict[str, Any] = {"scale": scale, "legend": guide("color", **solid)}
            shade["condition"] = {"test": "!isValid(datum.shade)", "value": GREY}
            channels["color"] = alt.Color("shade:N", **shade)
            channels["stroke"] = alt.Stroke("shade:N", **shade)
        elif recolored:
            channels["stroke"] = alt.StrokeValue(GREY)
        scales: dict[str, tuple[Any, dict[str, Any], object]] = {
            "color": (alt.Color, {"scheme": {"name": "viridis", "extent": [0.9, 0]}}, GREY),
            "size": (alt.Size, {"range": list(_AREAS)}, self.area),
            "opacity": (alt.Opacity, {"range": list(_OPACITIES)}, 1),
        }
        for name, domain in self.ranges.items():
            channel, output, unknown = scales[name]
            more = {"gradientLength": 120} if name == "color" else {"tickCount": 4, **neutral}
            channels[name] = channel(
                f"{name}:Q",
                scale={"domain": list(domain), **output},
                legend=guide(name, **more),
                condition={"test": f"!isValid(datum.{name})", "value": unknown},
            )
        return channels


def series_looks(points: pl.DataFrame) -> dict[str, tuple[str, str]]:
    """Rows and columns look the same on every chart; further series take the looks left."""
    kinds = points.select("series", "side", "supplementary").unique("series", maintain_order=True)
    kinds = kinds.sort("supplementary", maintain_order=True)
    usual = [_USUAL_KINDS.get((side, extra)) for _, side, extra in kinds.iter_rows()]
    taken = [number for number in usual if number is not None]
    if len(set(taken)) < len(taken):
        usual = [None] * len(usual)
    spare = (number for number in range(len(usual) + 4) if number not in usual)
    numbers = [next(spare) if number is None else number for number in usual]
    # Ten colours and seven shapes repeat as a pair only after seventy series.
    looks = {
        name: (PALETTE[number % len(PALETTE)], _SHAPES[number % len(_SHAPES)])
        for name, number in zip(kinds["series"], numbers, strict=True)
    }
    if "arrow" in points.columns:
        for name in points.filter(pl.col("arrow").all().over("series"))["series"].unique():
            looks[name] = (looks[name][0], _ARROW)
    return looks


def _class_colors(values: pl.Series) -> dict[str, str] | None:
    """A colour for each of the commonest values, or `None` for a quantity."""
    known = values.drop_nulls()
    few = known.n_unique() <= len(PALETTE)
    if values.dtype.is_numeric() and not (values.dtype.is_integer() and few):
        return None
    counts = known.value_counts(name="n").sort("n", "color", descending=[True, False])
    names = counts["color"].head(len(PALETTE)).sort().cast(pl.String)
    colors = dict(zip(names, PALETTE, strict=False))
    if not few:
        colors[_OTHER] = GREY
    return colors or {_OTHER: GREY}
