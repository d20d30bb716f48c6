"""Which points get a label, and the labels as a frame to draw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.charts.layout.placement import Obstacles, place_labels
from polars_ca.charts.layout.shrinking import Shrinking, narrow_view
from polars_ca.charts.layout.text import shortened, text_height, text_width
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.options import ChosenLabels, HowMany
from polars_ca.errors import unknown_name
from polars_ca.model.keys import respelled

FONT_SIZE = 11
MOST_LABELS = 600
_ALL_TRIED_UP_TO = 150
_AMONG_MANY = 50
_CROWDED = 60
_FEW_SUPPLEMENTARY = 20
_LONGEST_IN_EMS = 22
_SHARE_OF_CHART = 0.3
_RESPECTED_MARKERS = 300
_TALLEST_STACK = 8
_OFFSETS = ("dx", "dy", "x0", "y0", "x1", "y1")


@dataclass(frozen=True)
class Labelled:
    frame: pl.DataFrame
    """Per label: its point's columns, `text`, and pixel offsets `dx`, `dy`, `x0`, `y0`, `x1`, `y1`
    of its centre and of its leader's ends, and the magnification that it `needs` to be clear.
    The same again, as `narrow_dx` and so on, hold below the magnification `narrow_below`."""
    asked: int


def is_crowded(points: pl.DataFrame) -> bool:
    return bool(points.select((pl.len().over("panel") > _CROWDED).any()).item())


def smaller_side(points: pl.DataFrame) -> str | None:
    """The side with clearly fewer points, if they are few enough to label."""
    rows, columns = (int((points["side"] == side).sum()) for side in ("row", "column"))
    if not 0 < min(rows, columns) <= min(_AMONG_MANY, 0.75 * max(rows, columns)):
        return None
    return "row" if rows < columns else "column"


def ranked(points: pl.DataFrame, labels: ChosenLabels) -> pl.DataFrame:
    """The points by their claim to a label, with `wanted` true for those that should get one."""
    if "faint" not in points.columns:
        points = points.with_columns(faint=False)
    first, favoured = pl.col("pinned"), pl.lit(False)
    if isinstance(labels, list):
        labels = respelled(labels, points["label"])
        first |= pl.col("label").is_in(labels) | pl.col("name").is_in(labels)
    elif labels == "auto" or isinstance(labels, dict):
        favoured = pl.col("side") == (smaller_side(points) or "")
    if labels == "auto":
        # Supplementary points contribute nothing, yet they were put there to be seen.
        extra = pl.col("supplementary")
        first |= extra & (extra.sum() <= _FEW_SUPPLEMENTARY)
    points = points.with_columns(first=first.fill_null(False), favoured=favoured)
    order = [pl.col("first"), pl.col("favoured"), pl.col("weight").round_sig_figs(9)]
    points = points.sort(order, descending=True, maintain_order=True)

    place, sure = pl.int_range(pl.len()), pl.col("first") | pl.col("favoured")
    if isinstance(labels, list):
        wanted = pl.col("first")
    elif isinstance(labels, dict):
        counts = {
            side: _count(labels.get(side, "auto"), size)
            for side, size in points["side"].value_counts().iter_rows()
        }
        wanted = place.over("side") < pl.col("side").replace_strict(counts, default=0)
    else:
        wanted = place < _count(labels, len(points))
        if labels == "auto" and len(points) > _CROWDED:
            wanted = (wanted & ~pl.col("faint")) | sure
    points = points.with_columns(wanted=wanted & (wanted.cum_sum() <= MOST_LABELS))
    return points.sort("wanted", descending=True, maintain_order=True).drop("first", "favoured")


def _count(labels: HowMany, n_points: int) -> int:
    if labels == "auto":
        return n_points if n_points <= _ALL_TRIED_UP_TO else _AMONG_MANY
    return MOST_LABELS if labels == "all" else labels


def check_labels_exist(points: pl.DataFrame, labels: ChosenLabels) -> None:
    if isinstance(labels, list):
        known = {*points["name"], *points["label"]}
        for name in respelled(labels, points["label"]):
            if name not in known:
                raise unknown_name("label", name, points["name"])


def label_sizes(names: Iterable[str], font_size: int, width: int) -> tuple[list[str], Matrix]:
    """The text of each label, and its (n, 2) width and height."""
    longest = min(_LONGEST_IN_EMS * font_size, 0.55 * width)
    texts = [shortened(name, font_size, longest) for name in names]
    sizes = [(text_width(text, font_size) + 2, text_height(font_size) + 1) for text in texts]
    return texts, np.array(sizes).reshape(-1, 2)


def label_points(
    points: pl.DataFrame,
    view: Viewport,
    lines: Matrix,
    labels: ChosenLabels,
    font_size: int,
    rim: float | None = None,
    n_axes: int = 2,
) -> Labelled:
    """Place the labels of `ranked` points, clear of the (n, 4) `lines` where that is cheap."""
    asked = int(points["wanted"].sum())
    texts, sizes = label_sizes(points["name"].head(asked), font_size, view.width)
    count = asked
    if labels == "auto":
        room = _SHARE_OF_CHART * view.width * view.height
        count = int((sizes.prod(axis=1).cumsum() <= room).sum())
    respected = np.arange(len(points)) < count
    if len(points) <= _RESPECTED_MARKERS:
        respected |= ~points["faint"].to_numpy()
    xy = points.select("x", "y").to_numpy()

    def place(view: Viewport, which: Indices, **effort: bool) -> Matrix:
        """Offsets for the points `which`, NaN for a label that found no room."""
        markers = np.column_stack([view.pixels(xy), points["radius"]])
        obstacles = Obstacles(
            size=(view.width, view.height),
            markers=markers[respected],
            dots=markers[~respected, :2],
            lines=view.pixels(lines.reshape(-1, 2)).reshape(-1, 4),
            rim=rim,
        )
        return _place_in_stacks(markers[which], sizes[which], obstacles, **effort)

    # A label far from its point seems to sit elsewhere, so only one that was asked for may stray.
    offsets = place(
        view, np.arange(count), insist=labels != "auto" and not isinstance(labels, dict)
    )
    placed = np.flatnonzero(~np.isnan(offsets[:, 0]))
    offsets, shrinking = (
        offsets[placed],
        Shrinking(view, view.pixels(xy[placed]), sizes[placed], n_axes),
    )
    needs = shrinking.needs(offsets[:, :2])
    second, second_needs, below = np.full_like(offsets, np.nan), needs, 0.0
    narrow = narrow_view(view) if rim is None and n_axes == 2 else None
    if narrow is not None and (needs > (start := narrow.scale / view.scale)).any():
        second[:_AMONG_MANY] = place(narrow, placed[:_AMONG_MANY], repack=False)
        below, second_needs = shrinking.handover(needs, second[:, :2], start)
    frame = points[placed].with_columns(
        *pl.DataFrame(offsets, schema=_OFFSETS, orient="row"),
        *pl.DataFrame(second, schema=[f"narrow_{name}" for name in _OFFSETS], orient="row"),
        text=pl.Series([texts[i] for i in placed], dtype=pl.String),
        needs=needs,
        narrow_needs=second_needs,
        narrow_below=below,
    )
    return Labelled(frame, asked)


def _place_in_stacks(
    anchors: Matrix, sizes: Matrix, obstacles: Obstacles, **effort: bool
) -> Matrix:
    """Each label's `_OFFSETS`, NaN if it is left out. Points that coincide share a stack."""
    by_pixel: dict[tuple[float, ...], list[int]] = {}
    for label, pixel in enumerate(anchors[:, :2].round().tolist()):
        by_pixel.setdefault(tuple(pixel), []).append(label)
    stacks = sorted(
        labels[start : start + _TALLEST_STACK]
        for labels in by_pixel.values()
        for start in range(0, len(labels), _TALLEST_STACK)
    )
    blocks = np.array([(sizes[stack, 0].max(), sizes[stack, 1].sum()) for stack in stacks])
    leading = anchors[[stack[0] for stack in stacks]]
    placement = place_labels(leading, blocks.reshape(-1, 2), obstacles, **effort)

    offsets = np.full((len(anchors), len(_OFFSETS)), np.nan)
    for number, (x, y), leader in zip(
        placement.placed, placement.centres, placement.leaders, strict=True
    ):
        block_width, block_height = blocks[number]
        for line, label in enumerate(stacks[number]):
            width, height = sizes[label]
            towards_point = np.sign(x) * (abs(x) > block_width / 3) * (block_width - width) / 2
            centre = np.array([x - towards_point, y - block_height / 2 + (line + 0.5) * height])
            centre += leading[number, :2] - anchors[label, :2]
            offsets[label] = [*centre, *(leader if line == 0 else [np.nan] * 4)]
    return offsets.round(2)


def labels_note(
    shown: int, asked: int, points: int, labels: ChosenLabels, ranking: str = "contribute most"
) -> list[str]:
    """Say how many points are labelled, unless that is all of them or just those named."""
    named = isinstance(labels, list)
    if shown == points or asked == 0 or (named and shown == asked):
        return []
    if named:
        return [f"Only {shown:,} of the {asked:,} chosen labels fit; enlarge the chart."]
    which = f"those that {'' if shown == asked else 'fit and '}{ranking}"
    if isinstance(labels, dict):
        which = f"on each side, {which}"
    return [f"{shown:,} of {points:,} points are labelled: {which}."]
