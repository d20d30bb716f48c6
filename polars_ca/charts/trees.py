"""The dendrogram of Ward's merges."""

from dataclasses import dataclass
from typing import Unpack

import altair as alt
import polars as pl

from polars_ca.charts.frames import check_frame, check_one_analysis
from polars_ca.charts.options import ChartOptions, check_options
from polars_ca.charts.palette import check_some_named, painted
from polars_ca.charts.style import (
    GREY,
    axis,
    category_axis,
    drawn,
    headed,
    layered,
    tooltip,
)
from polars_ca.options import check_whole

_LEAF = 18


@dataclass(frozen=True, eq=False)
class _Cluster:
    first: str
    size: int = 1
    step: int = 0
    """0 for a single point."""
    height: float = 0.0
    children: tuple["_Cluster", ...] = ()

    @property
    def name(self) -> str:
        return self.first if self.size == 1 else f"{self.first} and {self.size - 1:,} more"


def dendrogram(
    merges: pl.DataFrame, k: int | None = None, *, top: int = 50, **options: Unpack[ChartOptions]
) -> alt.LayerChart:
    """Draw the tree of merges, each at the inertia that it takes from the table.

    `k` colours the branches of that many clusters. At most `top` leaves are drawn: in a larger
    tree, a leaf stands for a cluster.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> merges = pl.DataFrame(
    ...     {"step": [1, 2], "members": [["a", "b"], ["a", "b", "c"]], "inertia_lost": [0.1, 0.4]}
    ... )
    >>> charts.dendrogram(merges, k=2).height
    54
    """
    check_options(options, ChartOptions)
    check_frame(merges, ["step", "members", "inertia_lost"], "fit.merges()")
    check_one_analysis(merges, ["step"])
    check_whole("top", top, lowest=2)
    roots = _forest(merges)
    n_points = sum(root.size for root in roots)
    if k is not None:
        check_whole("k", k, highest=min(n_points, top))
    leaves = _cut(roots, top)
    clusters = _cut(roots, k) if k else []
    # As `cluster()` numbers them, so that the tree and a map agree in colour.
    place = {label: i for i, label in enumerate(merges.sort("step")["members"][-1])}
    clusters.sort(key=lambda cluster: place.get(cluster.first, len(place)))
    numbered = painted((str(i + 1) for i in range(k or 1)), options.get("colors"))
    check_some_named(options.get("colors"), numbered)
    colors = dict(zip(clusters, numbered.values(), strict=False))
    names: list[str] = []
    branches: list[tuple[float, float, float, float, str, str]] = []

    def draw(cluster: _Cluster, paint: str, parent_height: float) -> float:
        """Add the cluster's branches, and return the level of its stem."""
        paint = colors.get(cluster, paint)
        if cluster in leaves:
            names.append(cluster.name)
            level, start = len(names) - 0.5, 0.0
        else:
            levels = [draw(child, paint, cluster.height) for child in cluster.children]
            level, start = (levels[0] + levels[-1]) / 2, cluster.height
            branches.append((start, levels[0], start, levels[-1], paint, cluster.name))
        branches.append((start, level, parent_height, level, paint, cluster.name))
        return level

    for root in roots:
        draw(root, GREY if k or not options.get("colors") else numbered["1"], root.height)
    lines = pl.DataFrame(branches, schema=["x", "y", "x2", "y2", "paint", "name"], orient="row")
    layer = drawn(lines).mark_rule(strokeWidth=1.5, strokeCap="square", style="ca-branch")
    layer = layer.encode(
        alt.X("x:Q", axis=axis("Inertia lost by the merge", format="~g", tickCount=6)),
        alt.Y("y:Q", **category_axis(dict(enumerate(names)))),
        x2="x2:Q",
        y2="y2:Q",
        color=alt.Color("paint:N", scale=None),
        tooltip=[tooltip("name", "Cluster"), tooltip("x2", "Merges at", ".3~g")],
    )
    notes = (
        [f"The {n_points:,} points are drawn as {len(leaves)} leaves."] if n_points > top else []
    )
    width = options.get("width", 460)
    chart = layered([layer], width, options.get("height", _LEAF * len(names)))
    chart.view = alt.ViewBackground(stroke=None)
    reading = "Points that join early have similar profiles; a long branch marks a sharp division."
    return headed(chart, options, "Ward's clustering", reading, notes, width)


def _forest(merges: pl.DataFrame) -> list[_Cluster]:
    """The clusters left after all merges: one, unless the frame was cut short."""
    home: dict[str, _Cluster] = {}
    steps = merges.sort("step").select("members", "inertia_lost").iter_rows()
    for step, (members, height) in enumerate(steps, start=1):
        children = dict.fromkeys(home.get(label) or _Cluster(str(label)) for label in members)
        merged = _Cluster(str(members[0]), len(members), step, height, tuple(children))
        home.update(dict.fromkeys(members, merged))
    return list(dict.fromkeys(home.values()))


def _cut(roots: list[_Cluster], count: int) -> list[_Cluster]:
    """Undo the latest merges while that leaves at most `count` clusters."""
    clusters = list(roots)
    while True:
        latest = max(clusters, key=lambda cluster: cluster.step)
        if not latest.children or len(clusters) + len(latest.children) - 1 > count:
            return clusters
        clusters.remove(latest)
        clusters += latest.children
