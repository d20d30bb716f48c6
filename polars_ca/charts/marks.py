"""The layers of a map. Each mark's `style` names its role, for themes and for tests.

Labels, leaders and arrowheads are tied to their points by offsets in pixels, so they follow
when the chart is resized or made `interactive()`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from polars_ca.arrays import Matrix, Vector
from polars_ca.charts.channels import typed
from polars_ca.charts.layout import resizing
from polars_ca.charts.layout.text import FONT
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.palette import BACKGROUND, GREY, QUIET_LINE, legible
from polars_ca.charts.style import axis, drawn

ENDS = ("x", "y", "x2", "y2")
_ARROWHEAD = "M0,0L-2.2,0.85L-1.7,0L-2.2,-0.85Z"
_DENSITY_CELL = 7
_ELLIPSE_STEPS = 60
_FAN_STEP, _WIDEST_FAN = 2.4, 16.0
_GOLDEN_ANGLE = 2.399963
_TEXT_SIZE = 11


def _datum(field: str) -> alt.ExprRef:
    return alt.ExprRef(f"datum.{field}")


def segment_frame(lines: Matrix, paint: str) -> pl.DataFrame:
    frame = pl.DataFrame(np.asarray(lines, float).reshape(-1, 4), schema=ENDS, orient="row")
    return frame.with_columns(paint=pl.lit(paint))


def contour_frame(xy: Matrix, paint: str) -> pl.DataFrame:
    frame = pl.DataFrame(xy, schema=["x", "y"], orient="row").with_row_index("step")
    return frame.with_columns(outline=0, paint=pl.lit(paint))


def circular(angles: Vector, radius: float) -> Matrix:
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])


@dataclass(frozen=True)
class Marks:
    """Makes layers on one viewport. A frame with no rows makes no layer."""

    view: Viewport
    dims: tuple[int, ...]

    @property
    def magnification(self) -> str:
        return resizing.magnification(self.view, len(self.dims))

    def axes(self, titles: Sequence[str]) -> list[alt.Chart]:
        """The empty layer that carries the scales, and an axis for each title."""
        channels = {}
        for number, name in enumerate("xy"):
            domain: Any = list(self.view.domain(number))
            if number < len(self.dims):
                domain = alt.ExprRef(resizing.domain(self.view, number, len(self.dims)))
            guide = None
            if number < len(titles):
                count = alt.ExprRef(resizing.tick_count(self.view, number))
                guide = axis(titles[number], tickCount=count, format=".10~g")
            scale = alt.Scale(domain=domain, nice=False, zero=False)
            channels[name] = self._position(number, scale=scale, axis=guide)
        anchor = pl.DataFrame([self.view.centre], schema=["x", "y"], orient="row")
        return self.layer(anchor, {"type": "point", "opacity": 0, "size": 0}, "frame", **channels)

    def _position(self, number: int, **properties: Any) -> Any:
        """Fields have the names of the result frames' columns, so that a brush selects by them."""
        if number == len(self.dims):
            return alt.YDatum(_datum("y"), type="quantitative", **properties)
        return (alt.X, alt.Y)[number](f"dim_{self.dims[number]}:Q", **properties)

    def _ends(self, x: str, y: str) -> dict[str, Any]:
        return {
            "x2": alt.X2(f"{x}:Q"),
            "y2": alt.Y2(f"{y}:Q") if len(self.dims) == 2 else alt.Y2Datum(_datum(y)),
        }

    def layer(
        self, frame: pl.DataFrame, mark: dict[str, Any], role: str, **channels: Any
    ) -> list[alt.Chart]:
        if frame.is_empty():
            return []
        if "paint" in frame.columns and "color" not in mark:
            channels.setdefault("color", alt.Color("paint:N", scale=None))
        fields = {f"dim_{dim}": name for dim, name in zip(self.dims, "xy", strict=False)}
        chart = drawn(frame.with_columns(**fields))
        chart.mark = {"style": f"ca-{role}", **mark}
        if "tooltip" not in channels:
            chart.mark["aria"] = False  # VegaFusion cannot parse an explicit true
        return [chart.encode(**typed({"x": self._position(0), "y": self._position(1)} | channels))]

    def rules(self, xs: pl.Series, ys: pl.Series) -> list[alt.Chart]:
        """Upright and level lines from edge to edge, whatever size the frame takes."""
        rule = {"type": "rule", "color": QUIET_LINE, "clip": True}
        upright = self.within(pl.DataFrame({"x": xs}).with_columns(y=self.view.centre[1]))
        level = self.within(pl.DataFrame({"y": ys}).with_columns(x=self.view.centre[0]))
        return [
            *self.layer(upright, rule, "origin", y=alt.value("height"), y2=alt.value(0)),
            *self.layer(level, rule, "origin", x=alt.value(0), x2=alt.value("width")),
        ]

    def segments(self, frame: pl.DataFrame, role: str, **look: Any) -> list[alt.Chart]:
        """Lines from `x`, `y` to `x2`, `y2` in their `paint`, cut off at the edges."""
        cut = segment_frame(self.view.clipped(frame.select(ENDS).to_numpy()), "")
        cut = cut.with_columns(frame["paint"]).filter(pl.col("x").is_not_nan())
        return self.layer(cut, {"type": "rule", **look}, role, **self._ends("x2", "y2"))

    def arrows(self, frame: pl.DataFrame, role: str, **look: Any) -> list[alt.Chart]:
        """Segments with a head, which stops `short` pixels before the end."""
        run = frame.select(pl.col("x2") - pl.col("x"), pl.col("y2") - pl.col("y")).to_numpy()
        angle = np.arctan2(-run[:, 1], run[:, 0])
        heads = frame.select(
            "paint",
            x="x2",
            y="y2",
            angle=np.degrees(angle),
            dx=-pl.col("short") * pl.Series(np.cos(angle)),
            dy=-pl.col("short") * pl.Series(np.sin(angle)),
        ).filter(pl.Series(np.hypot(*run.T) * self.view.scale) > frame["short"] + 1)
        head = {"type": "point", "shape": _ARROWHEAD, "filled": True, "size": 70, "opacity": 1}
        head |= {"angle": _datum("angle"), "xOffset": _datum("dx"), "yOffset": _datum("dy")}
        return self.segments(frame, role, **look) + self.layer(self.within(heads), head, "head")

    def within(self, frame: pl.DataFrame) -> pl.DataFrame:
        x, y = self.view.domain(0), self.view.domain(1)
        return frame.filter(pl.col("x").is_between(*x), pl.col("y").is_between(*y))

    def labels(self, frame: pl.DataFrame, font_size: int, *, halo: bool) -> list[alt.Chart]:
        """Labels with their leaders; a `halo` lifts them off a busy background."""
        narrow = f"{self.magnification} < datum.narrow_below"

        def either(field: str) -> str:
            return f"({narrow} ? datum.narrow_{field} : datum.{field})"

        def offsets(**fields: str) -> dict[str, Any]:
            return {name: alt.ExprRef(f"{either(field)} || 0") for name, field in fields.items()}

        def with_both(*fields: str) -> pl.DataFrame:
            narrows = [f"narrow_{field}" for field in (*fields, "needs", "below")]
            return frame.select("x", "y", "text", "needs", *fields, *narrows, paint="ink")

        # On a map that has shrunk, a label goes before it would cover another.
        crowded = f"{self.magnification} < {either('needs')}"
        clear = {"opacity": {"condition": {"test": crowded, "value": 0}}}
        leaders = with_both("x0", "y0", "x1", "y1").drop("text", "paint")
        leaders = leaders.filter(pl.col("x0").is_not_nan() | pl.col("narrow_x0").is_not_nan())
        rule = {"type": "rule", "color": GREY, "strokeWidth": 0.6}
        rule |= offsets(xOffset="x0", yOffset="y0", x2Offset="x1", y2Offset="y1")
        unled = {"condition": {"test": f"{crowded} || !isValid({either('x0')})", "value": 0}}
        layers = self.layer(leaders, rule, "leader", **self._ends("x", "y"), opacity=unled)

        texts = with_both("dx", "dy")
        text: dict[str, Any] = {"type": "text", "font": FONT, "color": legible("datum.paint")}
        text |= {"align": "center", "baseline": "middle"} | offsets(dx="dx", dy="dy")
        if font_size != _TEXT_SIZE:
            text["fontSize"] = font_size
        if halo:
            outline = {"stroke": BACKGROUND, "strokeWidth": 3, "strokeJoin": "round"}
            outline |= {"strokeOpacity": 0.85, "style": ["ca-halo", "ca-label"]}
            layers += self.layer(texts, text | outline, "halo", text="text:N", **clear)
        return layers + self.layer(texts, text, "label", text="text:N", **clear)

    def cloud(self, frame: pl.DataFrame, **channels: Any) -> list[alt.Chart]:
        """Small dots. Those that coincide are fanned out like a sunflower, so that all show."""
        frame = frame.with_columns(spot=pl.struct((pl.col("x", "y") * self.view.scale).round(3)))
        frame = frame.with_columns(seed=pl.int_range(pl.len()).over("spot")).drop("spot")
        step = (_WIDEST_FAN / (pl.col("seed").max() + 1).sqrt()).clip(upper_bound=_FAN_STEP)
        reach, turn = step * pl.col("seed").sqrt(), pl.col("seed") * _GOLDEN_ANGLE
        frame = frame.with_columns(
            dx=(reach * turn.cos()).round(1), dy=(reach * turn.sin()).round(1)
        )
        opacity = float(np.clip(14 / np.sqrt(len(frame) + 1), 0.25, 0.55))
        dot = {"type": "point", "filled": True, "invalid": None, "opacity": opacity}
        dot["size"] = 24 if "shape" in channels else 13
        dot |= {"xOffset": _datum("dx"), "yOffset": _datum("dy")}
        return self.layer(frame.drop("seed"), dot, "cloud", **channels)

    def density(self, frame: pl.DataFrame) -> list[alt.Chart]:
        """Squares that darken with the logarithm of the number of points in them."""
        side = _DENSITY_CELL / self.view.scale
        cells = frame.group_by("paint", (pl.col("x", "y") / side).floor()).len()
        depth = pl.col("len").log() / pl.col("len").max().clip(lower_bound=2).log()
        cells = cells.sort("paint", "x", "y").select(
            "paint", (pl.col("x", "y") + 0.5) * side, shade=(0.12 + 0.6 * depth).round(2)
        )
        area = alt.ExprRef(f"pow({_DENSITY_CELL} * {self.magnification}, 2)")
        square = {"type": "square", "size": area, "clip": True}
        return self.layer(cells, square, "density", opacity=alt.Opacity("shade:Q", scale=None))

    def ellipses(self, frame: pl.DataFrame, role: str = "ellipse", **look: Any) -> list[alt.Chart]:
        turn = pl.DataFrame({"step": np.arange(_ELLIPSE_STEPS + 1)})
        phase, tilt = pl.col("step") * (2 * np.pi / _ELLIPSE_STEPS), pl.col("angle")
        along, across = pl.col("major") * phase.cos(), pl.col("minor") * phase.sin()
        outlines = frame.with_row_index("outline").join(turn, how="cross", maintain_order="left")
        outlines = outlines.select(
            "outline",
            "step",
            "paint",
            x=pl.col("x") + along * tilt.cos() - across * tilt.sin(),
            y=pl.col("y") + along * tilt.sin() + across * tilt.cos(),
        )
        look = {"fill": _datum("paint"), "fillOpacity": 0.07, "strokeOpacity": 0.55} | look
        return self.contours(outlines, role, **look)

    def contours(self, frame: pl.DataFrame, role: str, **look: Any) -> list[alt.Chart]:
        """One line per `outline`, through its points in the order of `step`."""
        line = {"type": "line", "strokeWidth": 1, "clip": True, **look}
        return self.layer(frame, line, role, detail="outline:N", order="step:Q")
