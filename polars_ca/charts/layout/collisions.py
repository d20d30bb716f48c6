"""Which boxes and line segments meet, for every pair at once.

A box is its centre and half its size; a segment is its midpoint and half its run. Both are
arrays of shape (4, n). Each test of n shapes against m gives an (n, m) mask.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from polars_ca.arrays import Mask, Matrix

Shapes: TypeAlias = NDArray[np.float32]


def shapes(*parts: Matrix) -> Shapes:
    """Shapes from (n, 2) centres and (n, 2) halves. Single precision is ample for pixels."""
    return np.ascontiguousarray(np.hstack(parts).T, dtype=np.float32)


def segments(starts: Matrix, ends: Matrix) -> Shapes:
    return shapes((starts + ends) / 2, (ends - starts) / 2)


def boxes_meet(boxes: Shapes, others: Shapes, margin: float = 0.0) -> Mask:
    x, y, half_width, half_height = boxes[:, :, None]
    beside = np.abs(x - others[0]) < half_width + (others[2] + margin)
    level = np.abs(y - others[1]) < half_height + (others[3] + margin)
    return np.asarray(beside & level)


def segments_meet_boxes(lines: Shapes, boxes: Shapes) -> Mask:
    """They meet unless x, y or the segment's normal separates them."""
    x, y, run, rise = lines[:, :, None]
    dx, dy = x - boxes[0], y - boxes[1]
    across = np.abs(dx * rise - dy * run) <= boxes[2] * np.abs(rise) + boxes[3] * np.abs(run)
    beside = np.abs(dx) < boxes[2] + np.abs(run)
    level = np.abs(dy) < boxes[3] + np.abs(rise)
    return np.asarray(across & beside & level)


def segments_cross(lines: Shapes, others: Shapes) -> Mask:
    x, y, run, rise = lines[:, :, None]
    dx, dy = others[0] - x, others[1] - y
    turn = np.abs(run * others[3] - rise * others[2])
    within_one = np.abs(dx * others[3] - dy * others[2]) < turn
    within_other = np.abs(dx * rise - dy * run) < turn
    return np.asarray(within_one & within_other)
