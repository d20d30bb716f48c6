"""The map and the biplot of a simple correspondence analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import polars as pl

from polars_ca.charts.captions import PRINCIPAL_SIDES, biplot_reading, map_reading, map_title
from polars_ca.charts.composition import Map, compose
from polars_ca.charts.labelling import is_crowded
from polars_ca.charts.options import MapOptions, check_options
from polars_ca.charts.overlays import ELLIPSES_NOTE, read_ellipses
from polars_ca.charts.points import read_plane
from polars_ca.charts.scene import Scene
from polars_ca.errors import CAError
from polars_ca.options import Scaling, Side, check_option

_MOST_ARROWS = 30
_POORLY_SHOWN = 0.2


def map(
    frame: pl.DataFrame,
    scaling: Scaling | None = None,
    *,
    eigenvalues: pl.DataFrame | None = None,
    ellipses: pl.DataFrame | None = None,
    by: str | Sequence[str] | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw rows and columns as labelled points, with both axes to one scale.

    `frame` is `tidy()` or `coordinates()`, filtered or joined as you like; only `tidy()` tells
    contribution and quality. `scaling` is the one that the frame was made with, and picks the
    subtitle. `eigenvalues` puts the shares of inertia on the axes. `by` names the columns to
    make panels by: by default, those that a grouped fit puts in front.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame({"label": ["a", "b"], "dim_1": [-1.0, 0.5], "dim_2": [0.2, -0.1]})
    >>> charts.map(points, width=400).width
    400
    """
    check_options(options, MapOptions)
    if scaling is not None:
        check_option("scaling", scaling, Scaling)
    plane = read_plane(frame, eigenvalues, options, by)
    scene = Scene(
        plane,
        map_title(plane.points),
        map_reading(scaling, plane.points),
        notes=() if ellipses is None else (ELLIPSES_NOTE,),
        ellipses=read_ellipses(ellipses, plane, scaling),
        faint_below=_POORLY_SHOWN if is_crowded(plane.points) else None,
    )
    return compose(scene, options)


def biplot(
    frame: pl.DataFrame,
    scaling: Scaling = "scaled_row_principal",
    *,
    arrows: Side | None = None,
    eigenvalues: pl.DataFrame | None = None,
    ellipses: pl.DataFrame | None = None,
    by: str | Sequence[str] | None = None,
    **options: Unpack[MapOptions],
) -> Map:
    """Draw one side as points and the other as arrows, to be read by angles and lengths.

    The arguments are those of `map`. `arrows` is by default the side that `scaling` does not
    put in principal coordinates.

    >>> import polars as pl
    >>> from polars_ca import charts
    >>> points = pl.DataFrame(
    ...     {"side": ["row", "column"], "label": ["a", "x"], "dim_1": [1, 2], "dim_2": [1, -1]}
    ... )
    >>> charts.biplot(points, "row_principal").title.subtitle[0][:23]
    'Read angles and lengths'
    """
    check_options(options, MapOptions)
    check_option("scaling", scaling, Scaling)
    if scaling in ("principal", "standard"):
        raise CAError(
            f"The scaling {scaling!r} makes no biplot: its angles do not give the table back.",
            'use "scaled_row_principal", "row_principal", "symmetric_biplot" or their kin; '
            "or draw `map`.",
        )
    if arrows is None:
        arrows = "row" if PRINCIPAL_SIDES[scaling] == ("column",) else "column"
    check_option("arrows", arrows, Side)
    plane = read_plane(frame, eigenvalues, options, by)

    eligible = (pl.col("side") == arrows) & ~pl.col("supplementary")
    place = pl.col("weight").rank("ordinal", descending=True).over("panel", "side")
    points = plane.points.with_columns(arrow=eligible & (place <= _MOST_ARROWS))
    notes = [] if ellipses is None else [ELLIPSES_NOTE]
    if points.select((eligible & ~pl.col("arrow")).any()).item():
        notes.append(f"The {_MOST_ARROWS} {arrows}s that contribute most are drawn as arrows.")
    scene = Scene(
        replace(plane, points=points),
        map_title(points),
        biplot_reading(scaling),
        notes=tuple(notes),
        ellipses=read_ellipses(ellipses, plane, scaling),
        faint_below=_POORLY_SHOWN if is_crowded(plane.points) else None,
    )
    return compose(scene, options)
