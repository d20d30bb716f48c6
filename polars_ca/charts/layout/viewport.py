"""The window on a plane, with one unit the same number of pixels along both axes."""

import math
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Matrix


@dataclass(frozen=True)
class Viewport:
    """There is one `scale`, in pixels per unit, so the axes cannot disagree."""

    width: int
    height: int
    centre: tuple[float, float]
    scale: float
    margin: tuple[float, float] = (0.0, 0.0)
    """Pixels at the edges that hold labels alone."""

    @classmethod
    def around(
        cls, xy: Matrix, width: int, heights: tuple[int, int], margin: tuple[float, float]
    ) -> "Viewport":
        """The closest view of (n, 2) `xy`, as tall as they need between the two `heights`."""
        low, high = xy.min(axis=0), xy.max(axis=0)
        span = high - low
        room = np.array([width, heights[1]]) - 2 * np.array(margin)
        units_per_pixel = float((span / room).max())
        scale = 1 / units_per_pixel if units_per_pixel > 0 else float(room.min())
        height = min(max(math.ceil(span[1] * scale + 2 * margin[1]), heights[0]), heights[1])
        x, y = (low + high) / 2
        return cls(width, height, (float(x), float(y)), scale, margin)

    def domain(self, axis: int) -> tuple[float, float]:
        half = (self.width, self.height)[axis] / self.scale / 2
        return self.centre[axis] - half, self.centre[axis] + half

    def pixels(self, xy: Matrix) -> Matrix:
        """Positions from the top left corner."""
        middle = np.array([self.width, self.height]) / 2
        return np.asarray(middle + (xy - self.centre) * (self.scale, -self.scale))

    def clipped(self, lines: Matrix) -> Matrix:
        """The (n, 4) segments cut off at the edges; NaN for one wholly outside."""
        start, run = lines[:, :2], lines[:, 2:] - lines[:, :2]
        edges = np.array([self.domain(0), self.domain(1)]).T[:, None]
        reached = (edges - start) / np.where(run == 0, 1e-30, run)
        enters = np.maximum(reached.min(axis=0).max(axis=1), 0)[:, None]
        leaves = np.minimum(reached.max(axis=0).min(axis=1), 1)[:, None]
        cut = np.hstack([start + enters * run, start + leaves * run])
        return np.where(enters <= leaves, cut, np.nan)
