"""The layers of a map. Each mark's `style` names its role, for themes and for tests.

Labels, leaders and arrowheads are tied to their points by offsets in pixels, so they follow
when a user makes the chart `interactive()`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from polars_ca.arrays import Matrix, Vector
from polars_ca.charts.layout.text import FONT
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.style import GREY, axis, drawn

ENDS = ("x", "y", "x2", "y2")
_ARROWHEAD = "M0,0L-2.2,0.85L-1.7,0L-2.2,-0.85Z"
_DENSITY_CELL = 7
_ELLIPSE_STEPS = 60
_FAN_STEP, _WIDEST_FAN = 2.4, 16.0
_GOLDEN_ANGLE = 2.399963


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

    def axes(self, titles: Sequence[str]) -> list[alt.Chart]:
        """The empty layer that carries the scales, and an axis for each title."""
        channels: dict[str, Any] = {}
        # A fixed range keeps the scales equal even if the chart is resized afterwards.
        ranges = ([0, self.view.width], [self.view.height, 0])
        for number, (name, channel) in enumerate((("x", alt.X), ("y", alt.Y))):
            domain = list(self.view.domain(number))
            scale = alt.Scale(domain=domain, range=ranges[number], nice=False, zero=False)
            guide = None
            if number < len(titles):
                ticks = self.view.ticks(number)
                guide = axis(titles[number], values=ticks, format=".10~g")
            channels[name] = channel(f"{name}:Q", scale=scale, axis=guide)
        x, y = self.view.centre
        anchor = drawn(pl.DataFrame({"x": [x], "y": [y]}))
        return [anchor.mark_point(opacity=0, size=0, aria=False).encode(**channels)]

    def layer(
        self, frame: pl.DataFrame, mark: dict[str, Any], role: str, **channels: Any
    ) -> list[alt.Chart]:
        if frame.is_empty():
            return []
        if "paint" in frame.columns:
            channels.setdefault("color", alt.Color("paint:N", scale=None))
        chart = drawn(frame)
        chart.mark = {"style": f"ca-{role}", "aria": "tooltip" in channels, **mark}
        return [chart.encode(x=alt.X("x:Q"), y=alt.Y("y:Q"), **channels)]

    def segments(self, frame: pl.DataFrame, role: str, **look: Any) -> list[alt.Chart]:
        """Lines from `x`, `y` to `x2`, `y2` in their `paint`, cut off at the edges."""
        cut = segment_frame(self.view.clipped(frame.select(ENDS).to_numpy()), "")
        cut = cut.with_columns(frame["paint"]).filter(pl.col("x").is_not_nan())
        return self.layer(cut, {"type": "rule", **look}, role, x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"))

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
        leaders = frame.filter(pl.col("x0").is_not_nan()).select("x", "y", "x0", "y0", "x1", "y1")
        rule = {"type": "rule", "color": GREY, "strokeWidth": 0.6}
        rule |= {"xOffset": _datum("x0"), "yOffset": _datum("y0")}
        rule |= {"x2Offset": _datum("x1"), "y2Offset": _datum("y1")}
        layers = self.layer(leaders, rule, "leader", x2=alt.X2("x:Q"), y2=alt.Y2("y:Q"))

        texts = frame.select("x", "y", "dx", "dy", "text", paint="ink")
        text = {"type": "text", "font": FONT, "fontSize": font_size, "fontWeight": "normal"}
        text |= {"align": "center", "baseline": "middle", "dx": _datum("dx"), "dy": _datum("dy")}
        if halo:
            outline = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}
            layers += self.layer(texts, text | outline, "halo", text="text:N")
        return layers + self.layer(texts, text, "label", text="text:N")

    def cloud(self, frame: pl.DataFrame) -> list[alt.Chart]:
        """Small dots. Those that coincide are fanned out like a sunflower, so that all show."""
        frame = frame.with_columns(spot=pl.struct((pl.col("x", "y") * self.view.scale).round(3)))
        frame = frame.select("x", "y", "paint", seed=pl.int_range(pl.len()).over("spot"))
        step = (_WIDEST_FAN / (pl.col("seed").max() + 1).sqrt()).clip(upper_bound=_FAN_STEP)
        reach, turn = step * pl.col("seed").sqrt(), pl.col("seed") * _GOLDEN_ANGLE
        frame = frame.with_columns(
            dx=(reach * turn.cos()).round(1), dy=(reach * turn.sin()).round(1)
        )
        opacity = float(np.clip(14 / np.sqrt(len(frame) + 1), 0.25, 0.55))
        dot = {"type": "circle", "size": 13, "opacity": opacity}
        dot |= {"xOffset": _datum("dx"), "yOffset": _datum("dy")}
        return self.layer(frame.drop("seed"), dot, "cloud")

    def density(self, frame: pl.DataFrame) -> list[alt.Chart]:
        """Squares that darken with the logarithm of the number of points in them."""
        side = _DENSITY_CELL / self.view.scale
        cells = frame.group_by("paint", (pl.col("x", "y") / side).floor()).len()
        depth = pl.col("len").log() / pl.col("len").max().clip(lower_bound=2).log()
        cells = cells.sort("paint", "x", "y").select(
            "paint", (pl.col("x", "y") + 0.5) * side, shade=(0.12 + 0.6 * depth).round(2)
        )
        square = {"type": "square", "size": _DENSITY_CELL**2, "clip": True}
        return self.layer(cells, square, "density", opacity=alt.Opacity("shade:Q", scale=None))

    def ellipses(self, frame: pl.DataFrame) -> list[alt.Chart]:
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
        look = {"fill": _datum("paint"), "fillOpacity": 0.07, "strokeOpacity": 0.55}
        return self.contours(outlines, "ellipse", **look)

    def contours(self, frame: pl.DataFrame, role: str, **look: Any) -> list[alt.Chart]:
        """One line per `outline`, through its points in the order of `step`."""
        line = {"type": "line", "strokeWidth": 1, "clip": True, **look}
        return self.layer(frame, line, role, detail="outline:N", order="step:Q")
