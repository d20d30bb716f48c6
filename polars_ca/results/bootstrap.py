"""Refitted samples, and the intervals and ellipses that they give."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Matrix
from polars_ca.core.resampling import confidence_ellipses, eigenvalue_intervals, unsettled
from polars_ca.errors import CAError, counted
from polars_ca.model.table import SIDES
from polars_ca.options import check_whole
from polars_ca.results.frames import frame, group_keys
from polars_ca.results.ordination import Ordination
from polars_ca.results.point_frames import point_keys

FEWEST_REPLICATES = 19


@dataclass(frozen=True, eq=False)
class Replicates:
    """One group's fit, with its samples' singular values and principal coordinates.

    They may run one dimension past the fit's, which shows whether its last one is settled.
    """

    ordination: Ordination
    values: Matrix
    points: Matrix


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """How much a fit would vary from sample to sample, as `fit.bootstrap()` returns it."""

    _parts: dict[int, Replicates]
    _groups: pl.DataFrame | None = None

    def __repr__(self) -> str:
        n = len(next(iter(self._parts.values())).values)
        return f"Bootstrap of {counted(n, 'replicate')}: see eigenvalues() and ellipses()"

    def eigenvalues(self, level: float = 0.95) -> pl.DataFrame:
        """One row for each kept dimension: a confidence interval for its eigenvalue.

        >>> fit.bootstrap(99).eigenvalues().columns
        ['dim', 'lower', 'upper']
        """
        _check_level(level)
        frames = {}
        for group, part in self._parts.items():
            fitted = part.ordination.kept_values[0]
            lower, upper = eigenvalue_intervals(part.values[:, : len(fitted)], fitted, level)
            frames[group] = frame(
                {"dim": np.arange(len(lower)) + 1, "lower": lower, "upper": upper}
            )
        return self._stacked(frames)

    def ellipses(self, level: float = 0.95, dims: tuple[int, int] = (1, 2)) -> pl.DataFrame:
        """One row for each point: its confidence region on the map of `dims`.

        The centre `x`, `y` is in principal coordinates, `major` and `minor` are semi-axes, and
        `angle` is in radians from the x axis. Where the last of `dims` ties with the next, the
        plane itself is in doubt, and the ellipses widen to say so.

        >>> fit.bootstrap(99).ellipses().columns[4:]
        ['x', 'y', 'major', 'minor', 'angle']
        """
        _check_level(level)
        kept = max(part.ordination.n_dims for part in self._parts.values())
        if kept < 2 or len(set(dims)) != 2 or len(dims) != 2:
            raise CAError(f"Ellipses need two of the fit's {kept} dimensions, not {dims!r}.")
        for dim in dims:
            check_whole("dims", dim, highest=kept)
        plane = [dim - 1 for dim in dims]
        deep_enough = {
            g: part for g, part in self._parts.items() if part.ordination.n_dims >= max(dims)
        }
        return self._stacked({g: _ellipses(part, plane, level) for g, part in deep_enough.items()})

    def _stacked(self, frames: dict[int, pl.DataFrame]) -> pl.DataFrame:
        group = np.repeat(list(frames), [part.height for part in frames.values()])
        return frame(pl.concat(frames.values()).to_dict(), group_keys(self._groups, group))


def _check_level(level: float) -> None:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise CAError(f"`level` is a share between 0 and 1, such as 0.95, not {level!r}.")


def _ellipses(part: Replicates, plane: list[int], level: float) -> pl.DataFrame:
    ordination = part.ordination
    clouds = {side: ordination.cloud(side).shown for side in SIDES}
    points = np.vstack([ordination.coordinates(cloud, side) for side, cloud in clouds.items()])
    weights = np.concatenate([cloud.mass * cloud.points.active for cloud in clouds.values()])
    drawn = unsettled(part.points, part.values, ordination.singular_values[0], max(plane) + 1)
    major, minor, angle = confidence_ellipses(drawn, points, weights, plane, level)
    x, y = points[:, plane].T
    return frame(
        point_keys(clouds) | {"x": x, "y": y, "major": major, "minor": minor, "angle": angle}
    )


def check_replicates(ordination: Ordination, n: int, seed: int) -> None:
    check_whole("n", n, FEWEST_REPLICATES)
    check_whole("seed", seed, 0)
    if ordination.n_dims == 0:
        raise CAError("This fit has no dimensions to bootstrap.")
    size = n * ordination.n_dims * (len(ordination.rows.mass) + len(ordination.columns.mass))
    hint = "ask for fewer replicates, or fit with a smaller `n_dims`."
    limits.check_size("The replicates", size, limits.DENSE_VALUES // 2, "numbers", hint)
