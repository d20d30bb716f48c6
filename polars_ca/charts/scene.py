"""Everything that a map shows, before it has a size; and the viewport that fits it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import altair as alt
import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.charts.appearance import MARKER_AREA
from polars_ca.charts.labelling import FONT_SIZE, label_sizes, ranked
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.marks import Marks
from polars_ca.charts.options import MapOptions, RecordsAs, chosen_labels
from polars_ca.charts.points import Plane

_WIDTHS = (620, 740, 860)
_WIDTHS_FOR_ALL = (1100, 1400, 1800)
_PANEL_WIDTHS = (330, 400)
_NEIGHBOURHOOD = 70
_AIRY = 0.7
_AIR_PER_LABEL = 5
_LANE_HEIGHT = 84
_ARROWS_WITH_A_LANE = 6


@dataclass(frozen=True)
class Scene:
    plane: Plane
    title: str
    reading: str
    """One line on what may be read from the chart."""
    notes: tuple[str, ...] = ()
    ellipses: pl.DataFrame | None = None
    """`panel`, point keys, `x`, `y`, `major`, `minor` and `angle`."""
    records: pl.DataFrame | None = None
    """Unlabelled points behind the others: `panel`, `x`, `y`, `mass` and options' columns."""
    records_as: RecordsAs = "auto"
    guides: Callable[[Marks], list[alt.Chart]] | None = None
    """Draws a construction under the points, once the viewport is known."""
    guide_lines: Matrix = field(default_factory=lambda: np.empty((0, 4)))
    """The construction's segments: kept in view, and clear of labels."""
    in_view: Matrix = field(default_factory=lambda: np.empty((0, 2)))
    """Further positions to keep in view."""
    ranking: str = "contribute most"
    """What the points of the greatest `weight` do, for the notes."""
    marker_area: float = MARKER_AREA
    origin: bool = True
    """Whether the origin means anything."""
    spreads: pl.DataFrame | None = None
    """Each group's concentration ellipse, with its `panel` and perhaps its `color`."""
    shows_means: bool = False
    """Whether the mean of each `color` is among the points."""
    stretch: float = np.inf
    """The factor of its own arrows, which those of outside variables may not pass."""
    faint_below: float | None = None
    """The quality below which points are faint, unless the options say."""

    @property
    def is_strip(self) -> bool:
        return len(self.plane.dims) == 1


def fitting_view(scene: Scene, options: MapOptions) -> Viewport:
    """One view for all panels: unless a size is given, the smallest in which labels have air."""
    points, labels = scene.plane.points, chosen_labels(options)
    first_panel = points.filter(pl.col("panel") == points["panel"][0])
    labelled = ranked(first_panel, labels).filter("wanted")
    widths: tuple[int, ...] = _WIDTHS + _WIDTHS_FOR_ALL if labels == "all" else _WIDTHS
    if len(scene.plane.axis_titles) > 1:
        widths = _PANEL_WIDTHS
    if "width" in options:
        widths = (options["width"],)
    extent = _extent(scene)
    for width in widths:
        _, sizes = label_sizes(labelled["name"], options.get("font_size", FONT_SIZE), width)
        view = _view(scene, options, extent, width, sizes)
        if _crowding(view.pixels(labelled.select("x", "y").to_numpy()), sizes) < _AIRY:
            break
    return view


def _view(scene: Scene, options: MapOptions, extent: Matrix, width: int, sizes: Matrix) -> Viewport:
    """The view of this width. Unless it is given, the height follows the points and labels."""
    tallest = round(0.85 * width)
    for_labels = round(_AIR_PER_LABEL * sizes.prod(axis=1).sum() / width)
    lowest = round(0.45 * width)
    if scene.is_strip:
        lowest = _LANE_HEIGHT * max(lanes(scene.plane.points).n_unique(), 2)
    heights = (min(max(lowest, for_labels), tallest), tallest)
    if "height" in options:
        heights = (options["height"], options["height"])

    zoom = options.get("zoom")
    if isinstance(zoom, Sequence):
        window = np.array(zoom, float).T * (1, not scene.is_strip)
        return Viewport.around(window, width, heights, margin=(0, 0))
    typical = float(np.median(sizes[:, 0])) if len(sizes) else 0.0
    margin = (min(24 + 0.5 * typical, 0.15 * width), min(30, 0.15 * heights[1]))
    return Viewport.around(extent / (zoom or 1), width, heights, margin)


def _crowding(pixels: Matrix, sizes: Matrix) -> float:
    """The share of the neighbourhood that labels would fill, where they are thickest."""
    near = np.linalg.norm(pixels[:, None] - pixels, axis=2) < _NEIGHBOURHOOD
    filled = near @ (sizes + 6).prod(axis=1)
    return float(filled.max(initial=0) / (np.pi * _NEIGHBOURHOOD**2))


def lanes(points: pl.DataFrame) -> pl.Series:
    """On a strip, the number of the line that each point is drawn on."""
    own_lane = pl.col("arrow") & (pl.col("arrow").sum() <= _ARROWS_WITH_A_LANE)
    keys = points.select("side", own=pl.when(own_lane).then("name")).with_row_index()
    return keys.select(pl.col("index").min().over("side", "own").rank("dense") - 1).to_series()


def _extent(scene: Scene) -> Matrix:
    parts = [scene.plane.points.select("x", "y").to_numpy(), scene.guide_lines.reshape(-1, 2)]
    parts.append(scene.in_view)
    if scene.origin:
        parts.append(np.zeros((1, 2)))
    if scene.records is not None:
        parts.append(scene.records.select("x", "y").to_numpy())
    for ellipses in (frame for frame in (scene.ellipses, scene.spreads) if frame is not None):
        x, y, major, minor, tilt = ellipses.select("x", "y", "major", "minor", "angle").to_numpy().T
        half_x = np.hypot(major * np.cos(tilt), minor * np.sin(tilt))
        half_y = np.hypot(major * np.sin(tilt), minor * np.cos(tilt))
        parts += [np.column_stack([x + sign * half_x, y + sign * half_y]) for sign in (-1, 1)]
    return np.vstack(parts)
