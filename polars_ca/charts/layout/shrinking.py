"""What becomes of labels when a host makes a map smaller than it was built.

They keep their size, so they close in on each other. Below some magnification they take a second
set of places, found for a narrow column; and any that would still cover another is hidden.
"""

from dataclasses import dataclass, replace

import numpy as np

from polars_ca.arrays import Mask, Matrix, Vector
from polars_ca.charts.layout.resizing import LEAST_SHARE_WITHIN_MARGINS
from polars_ca.charts.layout.viewport import Viewport

_NARROW_FRAME = 260
_STEP = 0.025
_MAGNIFICATIONS = np.arange(1 - _STEP, 0.09, -_STEP)
_OVERHANG = 4
_KEPT_FOR_SURE = 0.9
_BLANK_ROUND_LETTERS = 1.0


def narrow_view(view: Viewport) -> Viewport | None:
    """The view as it is in a narrow column, if that is much smaller."""
    now, built = (
        max(width - 2 * view.margin[0], LEAST_SHARE_WITHIN_MARGINS * width)
        for width in (_NARROW_FRAME, view.width)
    )
    if now > 0.8 * built:
        return None
    return replace(view, width=_NARROW_FRAME, scale=view.scale * now / built)


@dataclass(frozen=True)
class Shrinking:
    """Labels, most important first, by their points' (n, 2) `pixels` and their (n, 2) `sizes`."""

    view: Viewport
    pixels: Matrix
    sizes: Matrix
    n_axes: int

    def needs(self, offsets: Matrix, start: float = 1.0) -> Vector:
        """The least magnification at which each label is clear; one with no offset never is."""
        shown = ~np.isnan(offsets[:, 0])
        least = np.where(shown, 0.0, 1.0)
        for ratio in _MAGNIFICATIONS[start > _MAGNIFICATIONS]:
            clear = self._clear(offsets, shown, ratio)
            least[shown & ~clear], shown = ratio + _STEP / 2, clear
        return least.round(3)

    def handover(self, needs: Vector, narrow: Matrix, start: float) -> tuple[float, Vector]:
        """Below which magnification the `narrow` offsets, found for `start`, show more labels;
        and their own needs. A few that are not clear all the way up to it are given up."""
        placed = ~np.isnan(narrow[:, 0])
        kept, below = placed, 0.0
        for ratio in _MAGNIFICATIONS[start - _STEP < _MAGNIFICATIONS][::-1]:
            clear = self._clear(narrow, kept, max(ratio, start))
            if clear.sum() < max((needs <= ratio).sum() + 1, _KEPT_FOR_SURE * placed.sum()):
                break
            kept, below = clear, ratio + _STEP / 2
        return round(below, 3), self.needs(np.where(kept[:, None], narrow, np.nan), start)

    def _clear(self, offsets: Matrix, shown: Mask, ratio: float) -> Mask:
        middle = np.array([self.view.width, self.view.height]) / 2
        ratios = np.array([ratio, ratio if self.n_axes == 2 else 1])
        centres = ((self.pixels - middle) * ratios + offsets)[shown]
        halves = self.sizes[shown] / 2 - _BLANK_ROUND_LETTERS
        within = (middle[0] - self.view.margin[0]) * ratio
        edge = min(within + self.view.margin[0], within / LEAST_SHARE_WITHIN_MARGINS)
        kept = np.abs(centres[:, 0]) + halves[:, 0] <= edge + _OVERHANG
        meet = np.tri(len(centres), k=-1, dtype=bool)
        for at, reach in zip(centres.T, halves.T, strict=True):
            meet &= np.abs(at[:, None] - at) < reach[:, None] + reach
        for label in np.flatnonzero(meet.any(axis=1)):
            kept[label] &= not (meet[label] & kept).any()
        clear = shown.copy()
        clear[shown] = kept
        return clear
