"""Groups of a map's points or records: where each one's mean is, and how far it spreads."""

import math
from dataclasses import replace

import polars as pl

from polars_ca.charts.appearance import is_quantity
from polars_ca.charts.options import MapOptions, named_columns
from polars_ca.charts.scene import Scene
from polars_ca.errors import CAError
from polars_ca.model.labels import as_text

_DEVIATIONS = 2.0
_MOST_GROUPS = 60


def with_spread(scene: Scene, options: MapOptions) -> Scene:
    """Add each group's mean and concentration ellipse, if `spread` asks for them."""
    spread = options.get("spread")
    if not spread:
        return scene
    members, option = _grouped(scene)
    groups = _moments(members, option)
    if groups["group"].n_unique() > _MOST_GROUPS:
        raise CAError(
            f"`spread` draws up to {_MOST_GROUPS} groups, not {groups['group'].n_unique():,}.",
            "pool the small ones, or set them to null.",
        )
    reach, share = _DEVIATIONS, -math.expm1(-(_DEVIATIONS**2) / 2)
    if isinstance(spread, float):
        reach, share = math.sqrt(-2 * math.log1p(-spread)), spread
    if scene.is_strip:
        share = math.erf(reach / math.sqrt(2))
    xx, yy, xy = pl.col("xx"), pl.col("yy"), pl.col("xy")
    gap = ((xx - yy) ** 2 / 4 + xy**2).sqrt()
    ellipses = groups.with_columns(
        major=reach * ((xx + yy) / 2 + gap).sqrt(),
        minor=reach * ((xx + yy) / 2 - gap).clip(lower_bound=0).sqrt(),
        angle=pl.arctan2(2 * xy, xx - yy) / 2,
    )
    note = (
        f"{'Rings' if scene.ellipses is None else 'Dashed rings'} are concentration ellipses, not "
        f"confidence regions: each shows a group's spread round its mean ({reach:.2g} SD, or "
        f"{share:.0%} of a normal cloud)."
    )
    if not (scene.shows_means and option == "color"):
        scene = with_means(scene, options, option)
    return replace(scene, spreads=ellipses, notes=(*scene.notes, note))


def with_means(
    scene: Scene, options: MapOptions, option: str = "color", series: str = "group mean"
) -> Scene:
    """Add a labelled point for each group in the column that `option` brought."""
    groups = _moments(_members(scene, option), option)
    label, name = as_text(groups["group"]), named_columns(options).get(option, "group")
    if groups["group"].dtype.is_numeric() or groups["group"].dtype == pl.Boolean:
        label = f"{'Cluster' if name == 'cluster' else name} " + label
    if label.is_in(scene.plane.points["name"].implode()).any():
        label = "mean of " + label
    means = groups.drop("group", "xx", "yy", "xy").with_columns(
        side=pl.lit("mean"), variable=pl.lit(""), label=label, name=label, series=pl.lit(series)
    )
    means = means.with_columns(
        supplementary=False, weight="mass", arrow=False, pinned=True, muted=False
    )
    points = pl.concat([scene.plane.points, means], how="diagonal_relaxed")
    return replace(scene, plane=replace(scene.plane, points=points), shows_means=option == "color")


def _members(scene: Scene, option: str) -> pl.DataFrame:
    if scene.records is not None and option in scene.records.columns:
        return scene.records.with_columns(side=pl.lit("row"))
    return scene.plane.points


def _grouped(scene: Scene) -> tuple[pl.DataFrame, str]:
    for option in ("spread", "color", "shape"):
        members = _members(scene, option)
        if option in members.columns and not (option == "color" and is_quantity(members[option])):
            return members, option
    raise CAError(
        "`spread` needs groups, and neither `color` nor `shape` names a column of categories.",
        'add color="region", say, with `join=` if the fit lacks that column.',
    )


def _moments(members: pl.DataFrame, option: str) -> pl.DataFrame:
    """Each `group`'s mass, mean and covariances, with the `color` and `shape` that it shares."""
    keys = ["panel", "side", "group"]
    mass = pl.col("mass").fill_null(0.0)
    # Points with no mass, such as some supplementary ones, count alike in a group of their own.
    members = members.with_columns(group=option).drop_nulls("group")
    members = members.with_columns(w=pl.when(mass.sum().over(keys) > 0).then(mass).otherwise(1.0))

    def mean(values: pl.Expr) -> pl.Expr:
        return (values * pl.col("w")).sum() / pl.col("w").sum()

    dx, dy = (pl.col(axis) - mean(pl.col(axis)) for axis in "xy")
    shared = [
        pl.when(pl.col(name).n_unique() == 1).then(pl.col(name).first())
        for name in ("color", "shape")
        if name in members.columns
    ]
    moments = members.group_by(keys).agg(
        *shared,
        mass=mass.sum(),
        x=mean(pl.col("x")),
        y=mean(pl.col("y")),
        xx=mean(dx * dx),
        yy=mean(dy * dy),
        xy=mean(dx * dy),
    )
    if moments.is_empty():
        raise CAError("No point that is drawn belongs to a group.", "check `side` and `join`.")
    return moments.sort(keys).drop("side")
