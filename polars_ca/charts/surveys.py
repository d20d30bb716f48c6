"""Charts of multiple and discriminant correspondence analysis."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import polars as pl

from polars_ca.charts.appearance import MARKER_AREA
from polars_ca.charts.captions import map_reading
from polars_ca.charts.composition import Map, compose
from polars_ca.charts.frames import check_frame, column
from polars_ca.charts.level_paths import Ordered, with_paths
from polars_ca.charts.options import (
    MapOptions,
    PlaneOptions,
    RecordsAs,
    as_map_options,
    check_options,
    named_columns,
)
from polars_ca.charts.outside import with_outside
from polars_ca.charts.overlays import ELLIPSES_NOTE, left_to_points, read_ellipses, read_records
from polars_ca.charts.points import read_plane
from polars_ca.charts.scene import Scene
from polars_ca.charts.spread import with_means
from polars_ca.model.labels import as_text
from polars_ca.options import Scaling, check_option

_GROUP_AREA = 220.0
_SAME_DIRECTION = (
    "Categories in the same direction from the origin tend to be chosen by the same people."
)


def mca_map(
    frame: pl.DataFrame,
    scaling: Scaling = "principal",
    *,
    ordered: Ordered = (),
    respondents: pl.DataFrame | None = None,
    respondents_as: RecordsAs = "auto",
    eigenvalues: pl.DataFrame | None = None,
    ellipses: pl.DataFrame | None = None,
    variables: pl.DataFrame | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw the categories of an MCA, with a colour and shape for each variable.

    Arrows join the levels of the `ordered` variables, in the frame's order or in the one given, as
    in `{"q1": ["never", "often"]}`. `respondents` is `rows()`, drawn behind as a cloud or, for
    many, as a density. `color`, `shape` and `spread` may name its columns, and `cluster` is the
    default colour. The numeric ones of `variables`, which is `variables()`, are drawn as arrows.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> levels = pl.DataFrame(
    ...     {"variable": ["q1", "q2"], "label": "yes", "dim_1": [1, -1], "dim_2": [1, 0]}
    ... )
    >>> "q2: yes" in charts.mca_map(levels).to_json()
    True
    """
    check_options(options, MapOptions)
    check_option("scaling", scaling, Scaling)
    check_option("respondents_as", respondents_as, RecordsAs)
    if isinstance(respondents, pl.DataFrame) and "cluster" in respondents.columns:
        options.setdefault("color", "cluster")
    plane = read_plane(frame, eigenvalues, left_to_points(respondents, options), by=())
    notes = [] if ellipses is None else [ELLIPSES_NOTE]
    if ordered:
        points, note = with_paths(plane.points, ordered)
        plane = replace(plane, points=points)
        notes.append(note)
    records = read_records(respondents, plane, options)
    scene = Scene(
        plane,
        "Multiple correspondence analysis",
        map_reading(scaling, plane.points) if options.get("side") == "row" else _SAME_DIRECTION,
        notes=tuple(notes),
        ellipses=read_ellipses(ellipses, plane, scaling),
        records=records,
        records_as=respondents_as,
    )
    if options.get("color") == "cluster" and records is not None and "color" in records.columns:
        scene = with_means(scene, options, series="cluster mean")
    if variables is not None:
        check_frame(variables, ["variable", "measure"], "fit.variables()")
        numbers = variables.filter(measure="correlation").with_columns(label=None)
        scene = with_outside(scene, numbers if len(numbers) else None, "supplementary")
    return compose(scene, options)


def variables(
    frame: pl.DataFrame, *, eigenvalues: pl.DataFrame | None = None, **options: Unpack[PlaneOptions]
) -> Map:
    """Draw each variable at its η²: how much of each dimension it accounts for.

    `frame` is an MCA's `variables()`. A numeric variable is drawn at its squared correlation.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> eta2 = pl.DataFrame({"variable": ["q1", "q2"], "dim_1": [0.8, 0.3], "dim_2": [0.1, 0.5]})
    >>> charts.variables(eta2).title.text
    ['Variables and dimensions']
    """
    check_options(options, PlaneOptions)
    check_frame(frame, ["variable"], "fit.variables()")
    numeric = pl.col("measure") == "correlation" if "measure" in frame.columns else pl.lit(False)
    frame = frame.with_columns(
        pl.col(r"^dim_\d+$").pow(1 + numeric.cast(pl.Int8)),
        label="variable",
        variable=pl.when(numeric).then(pl.lit("numeric, r²")).otherwise(pl.lit("categorical")),
    )
    settings = as_map_options(options)
    settings.setdefault("width", 460)
    plane = read_plane(frame, eigenvalues, settings, by=())
    if len(plane.dims) == 2:
        settings.setdefault("height", settings["width"])
    titles = [f"η² with {title[0].lower()}{title[1:]}" for title in plane.axis_titles[""]]
    farthest = plane.points.select("x", "y").to_numpy().max()
    scene = Scene(
        replace(plane, axis_titles={"": titles}),
        "Variables and dimensions",
        "η² is the share of a dimension's variance that lies between a variable's categories.",
        in_view=np.array([[farthest, farthest * (len(plane.dims) - 1)]]),
    )
    return compose(scene, settings)


def discriminant_map(
    frame: pl.DataFrame,
    records: pl.DataFrame | None = None,
    group: str | None = None,
    *,
    eigenvalues: pl.DataFrame | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw the groups of a discriminant analysis among their records.

    `frame` has the groups as its rows, in principal coordinates. `records` has `dim_*` columns
    and each record's `group`. `side="both"` adds the categories.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> groups = pl.DataFrame({"label": ["a", "b"], "dim_1": [1.0, -1.0]})
    >>> records = pl.DataFrame({"kind": ["a", "a", "b"], "dim_1": [0.5, 1.5, -1.0]})
    >>> charts.discriminant_map(groups, records, "kind").title.text
    ['Groups among their records']
    """
    check_options(options, MapOptions)
    options.setdefault("side", "row")
    plane = read_plane(frame, eigenvalues, left_to_points(records, options), by=())
    placed = read_records(records, plane, options)
    is_group = pl.col("side") == "row"
    points = plane.points.with_columns(pinned=is_group)
    by_group = named_columns(options).get("color", group) == group
    if by_group:
        points = points.with_columns(color=pl.when(is_group).then("label"))
    if by_group and records is not None and group is not None:
        records = records.with_columns(as_text(column(records, group)))
        placed = read_records(records, plane, options | {"color": group})
    plane = replace(plane, points=points)
    scene = Scene(
        plane,
        "Groups" if records is None else "Groups among their records",
        "Each group lies at the mean of its records"
        + ("; where colours mingle, groups are confused." if by_group else "."),
        records=placed,
        shows_means=by_group,
        marker_area=_GROUP_AREA if options["side"] == "row" else MARKER_AREA,
    )
    return compose(scene, options)
