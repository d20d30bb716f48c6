"""The part of a fit that an explorer carries: its heaviest points, each with its largest cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix
from polars_ca.charts.explorer import LINES, Wording
from polars_ca.charts.frames import POINT_KEYS, named
from polars_ca.charts.points import axis_title
from polars_ca.fits.plots.comparisons import Compared, Comparison
from polars_ca.model.table import other
from polars_ca.options import Side

_MOST_OF_LARGER, _MOST_OF_SMALLER, _MOST_OF_ONE = 1_000, 300, 600
_CELLS_AT_ONCE = 500_000
_ROUNDING = 1e-9
_LISTS = {
    "others": pl.String,
    **dict.fromkeys(("observed", "expected", "residual", "ratio"), pl.Float64),
}
_SCHEMA = {name: pl.List(kind) for name, kind in (_LISTS | {"faced": pl.Float64}).items()}


@dataclass(frozen=True)
class Explored:
    """What a kind of fit hands to the explorer."""

    coordinates: pl.DataFrame
    cos2: pl.DataFrame | None
    """In the order of `coordinates`."""
    compared: Compared | Wording
    """Or, where the fit has no table, the words that say so."""
    axes: dict[int, str]
    reading: str = ""
    """How to read this kind of map."""


def axis_titles(eigenvalues: pl.DataFrame) -> dict[int, str]:
    return {dim: axis_title(dim, share) for dim, share in eigenvalues["dim", "share"].rows()}


def embedded(explored: Explored, dims: list[int], n_groups: int) -> pl.DataFrame:
    """The points of a `View`, which is one of `n_groups` that share the room."""
    points, compared = explored.coordinates, explored.compared
    dims = [dim for dim in dims if f"dim_{dim}" in points.columns]
    points = named(points.select(*POINT_KEYS, "mass", *(f"dim_{dim}" for dim in dims)))
    if explored.cos2 is not None:
        points = points.hstack([explored.cos2[f"dim_{d}"].alias(f"cos2_{d}") for d in dims])
    sides: dict[Any, pl.DataFrame] = {
        side: part for (side,), part in points.partition_by("side", as_dict=True).items()
    }
    room = [_MOST_OF_ONE] if len(sides) == 1 else [_MOST_OF_SMALLER, _MOST_OF_LARGER]
    by_size = sorted(sides, key=lambda side: len(sides[side]))
    kept: dict[Side, Indices] = {
        side: _heaviest(sides[side], max(most // n_groups, 2))
        for side, most in zip(by_size, room, strict=True)
    }
    parts = []
    for side, part in sides.items():
        at = kept[side]
        if isinstance(compared, Compared):
            own_kind = at if compared.sides[side].faces_points else at[:0]
            cells = _cells(compared.sides[side], at, kept.get(other(side), own_kind))
        else:
            cells = pl.DataFrame({name: [[]] * len(at) for name in _SCHEMA}, _SCHEMA)
        parts.append(part[at].hstack(cells).with_columns(of=len(part)))
    return pl.concat(parts)


def _heaviest(points: pl.DataFrame, most: int) -> Indices:
    mass = points["mass"].fill_null(0.0).to_numpy()
    # Equal masses are sampled, since the first by label may all lie in one corner.
    shuffled = np.random.default_rng(0).permutation(len(mass))
    return np.sort(shuffled[np.argsort(-mass[shuffled], kind="stable")[:most]])


def _cells(comparison: Comparison, at: Indices, faced: Indices) -> pl.DataFrame:
    """The largest residuals come from the whole table, however little of it is embedded."""
    lists: dict[str, list[Any]] = {name: [] for name in _SCHEMA}
    step = max(_CELLS_AT_ONCE // max(len(comparison.others), 1), 1)
    for start in range(0, len(at), step):
        cells = comparison.cells(at[start : start + step])
        for line, residual in enumerate(cells.residual):
            differs = ~(np.abs(cells.ratio[line] - 1) < _ROUNDING)
            largest = np.append(_largest(residual * differs), _largest(-residual * differs))
            lists["others"].append(comparison.others.gather(largest).to_list())
            lists["faced"].append(residual[faced].tolist())
            for name, values in cells._asdict().items():
                lists[name].append(values[line, largest].tolist())
    return pl.DataFrame(lists, _SCHEMA)


def _largest(values: Matrix) -> Indices:
    """The places of the first few positive values, largest first."""
    at = np.flatnonzero(values > 0)
    if len(at) > LINES:
        at = at[values[at] >= np.partition(values[at], -LINES)[-LINES]]
    return at[np.argsort(-values[at], kind="stable")[:LINES]]
