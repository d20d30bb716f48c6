"""Where each label goes, in pixels: Vega-Lite cannot keep labels apart by itself.

Each label has spots on rings round its point, priced by their distance and by what they
would hide. Labels take their cheapest free spot in order of importance, and may move another
label aside. Three things never happen: a label over a label, a leader through a label, and a
label past the edge. Effort is counted, not timed, so the result is the same on every machine.
"""

from dataclasses import dataclass, field

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix, Vector
from polars_ca.charts.layout.collisions import (
    Shapes,
    boxes_meet,
    segments,
    segments_cross,
    segments_meet_boxes,
    shapes,
)

_BESIDE = 1.5
_NEAR_GAPS = (_BESIDE, 8, 14, 21, 28, 36)
_FAR_GAPS = tuple(range(44, 360, 14))
_DIRECTIONS = np.linspace(0, 2 * np.pi, 24, endpoint=False)

# Prices, in pixels of leader that are worth drawing to avoid the fault.
_LEADER = 10.0
_DIAGONAL = 2.0
_BY_ANOTHER_MARKER = 14.0
_OVER_DOT = 4.0
_OVER_LINE = 16.0
_LEADER_OVER_MARKER = 12.0
_LEADERS_CROSS = 30.0
_OVER_MARKER = 300.0

_MOVES_TRIED_PER_LABEL = 8
_EFFORT_TO_FILL = 120
_EFFORT_TO_IMPROVE = 400
_CROWD_RADIUS = 40
_PACKINGS = 6
_LABELS_PACKED = 450
_MOVED_UP = 3
_FEW = 60
_FAR_TRIES = 20


@dataclass(frozen=True)
class Obstacles:
    """What is on the chart already."""

    size: tuple[float, float]
    markers: Matrix
    """(n, 3): x, y and radius of the points that no label may cover."""
    dots: Matrix = field(default_factory=lambda: np.empty((0, 2)))
    """(n, 2): lesser points, covered only where that saves a long leader."""
    lines: Matrix = field(default_factory=lambda: np.empty((0, 4)))
    """(n, 4): the two ends of arrows, axes and paths, likewise."""
    rim: float | None = None
    """Labels stay within this radius of the chart's centre."""


@dataclass(frozen=True)
class Placement:
    """The labels that found room. Positions are offsets from each label's own point."""

    placed: Indices
    centres: Matrix
    leaders: Matrix
    """(n, 4): both ends, NaN for a label right beside its point."""


@dataclass(frozen=True)
class _Spots:
    """One label's possible places, cheapest first."""

    boxes: Shapes
    leaders: Shapes
    price: Vector
    reach: Shapes
    """One box round them all."""


def place_labels(
    anchors: Matrix,
    sizes: Matrix,
    obstacles: Obstacles,
    *,
    insist: bool = False,
    repack: bool = True,
) -> Placement:
    """Place labels of (n, 2) `sizes` by (n, 3) `anchors` (x, y, radius), most important first.

    With `insist`, and few labels, one with no room nearby may go anywhere, even over a point.
    Without `repack`, the first try stands.
    """
    board = _Board(anchors, sizes, obstacles)
    left_out = board.fill(list(range(len(anchors))), far_tries=0)
    if left_out and repack:
        _repack(board, left_out, _FAR_TRIES if insist and len(anchors) <= _FEW else 0)
    board.effort_left = _EFFORT_TO_IMPROVE
    for _sweep in range(2):
        for label in np.argsort(-board.paid, kind="stable").tolist():
            if board.spot[label] >= 0 and board.paid[label] > _LEADER and board.effort_left > 0:
                board.improve(label)
    return board.placement()


def _repack(board: "_Board", left_out: list[int], far_tries: int) -> None:
    """Try other orders, and keep the fullest board that does not fail a leading label.

    In order of importance, outer labels wall in the middle of a crowd. So the crowded go first,
    and before them whichever failed the time before.
    """
    n, xy = len(board.anchors), board.anchors[:, :2]
    crowding = np.exp(-((xy[:, None] - xy) ** 2).sum(axis=2) / _CROWD_RADIUS**2).sum(axis=1)
    order = np.argsort(-crowding.round(6), kind="stable").tolist()
    best, fewest, leading = board.saved(), len(left_out), min(left_out[0], n // 2)
    for attempt in range(min(_PACKINGS, _LABELS_PACKED // n)):
        stuck = board.fill(order, far_tries if attempt > 1 else 0)
        if not stuck:
            return
        if len(stuck) < fewest and min(stuck) >= leading:
            best, fewest = board.saved(), len(stuck)
        urgent = [label for label in stuck if label < leading] or stuck[:_MOVED_UP]
        order = list(dict.fromkeys(urgent + order))
    board.restore(best)


class _Board:
    """The labels placed so far."""

    def __init__(self, anchors: Matrix, sizes: Matrix, obstacles: Obstacles) -> None:
        self.anchors, self.halves, self.obstacles = anchors, sizes / 2, obstacles
        markers, dots, lines = obstacles.markers, obstacles.dots, obstacles.lines
        self.markers = shapes(markers[:, :2], markers[:, [2, 2]])
        self.dots = shapes(dots, np.ones_like(dots))
        self.lines = segments(lines[:, :2], lines[:, 2:])
        n = len(anchors)
        self.spots = [self._spots(label, far=False) for label in range(n)]
        self.spot = np.full(n, -1)
        self.paid = np.zeros(n)
        self.boxes = np.zeros((4, n), np.float32)
        self.leaders = np.zeros((4, n), np.float32)
        self.effort_left = 0

    def fill(self, order: list[int], far_tries: int) -> list[int]:
        """Start afresh and place the labels in this order. Return those left out."""
        self.spot[:] = -1
        self.effort_left = _EFFORT_TO_FILL
        left_out = []
        for label in order:
            placed = self.settle(label) or self.displace(label)
            if not placed and far_tries > 0:
                far_tries -= 1
                self.widen(label)
                placed = self.settle(label) or self.displace(label)
            if not placed:
                left_out.append(label)
        return left_out

    def saved(self) -> list[tuple[_Spots, int, float]]:
        return list(zip(self.spots, self.spot.tolist(), self.paid.tolist(), strict=True))

    def restore(self, saved: list[tuple[_Spots, int, float]]) -> None:
        for label, (spots, spot, price) in enumerate(saved):
            self.spots[label] = spots
            self._put(label, spot, price)

    def widen(self, label: int) -> None:
        self.spots[label] = self._spots(label, far=True)

    def settle(self, label: int) -> bool:
        """Put the label on its cheapest free spot, if it has one."""
        spots, price, _ = self._choices(label, most_in_the_way=0)
        if len(spots):
            self._put(label, spots[0], price[0])
        return bool(len(spots))

    def displace(self, label: int, below: float = np.inf) -> bool:
        """Take a spot from one other label, if that can move and all costs less than `below`."""
        if self.effort_left <= 0:
            return False
        before = self.spot[label], self.paid[label]
        spots, prices, blockers = self._choices(label, most_in_the_way=1)
        # Many spots share a blocker; trying each blocker's cheapest few covers more ground.
        tried: list[int] = []
        for spot, price, other in zip(spots, prices, blockers.tolist(), strict=True):
            if price >= below or len(tried) == _MOVES_TRIED_PER_LABEL:
                break
            if other < 0 or tried.count(other) == 2:
                continue
            tried.append(other)
            self.effort_left -= 1
            others_before = self.spot[other], self.paid[other]
            self._put(label, spot, price)
            if self.settle(other) and price + self.paid[other] - others_before[1] < below:
                return True
            self._put(other, *others_before)
        self._put(label, *before)
        return False

    def improve(self, label: int) -> None:
        self.effort_left -= 1
        self.settle(label)
        self.displace(label, below=self.paid[label] - 1)

    def placement(self) -> Placement:
        placed = np.flatnonzero(self.spot >= 0)
        points = self.anchors[placed, :2]
        middle, half = self.leaders[:2, placed].T - points, self.leaders[2:, placed].T
        leaders = np.hstack([middle - half, middle + half])
        leaders[~half.any(axis=1)] = np.nan
        return Placement(placed, self.boxes[:2, placed].T - points, leaders)

    def _put(self, label: int, spot: int, price: float) -> None:
        self.spot[label], self.paid[label] = spot, price
        if spot >= 0:
            self.boxes[:, label] = self.spots[label].boxes[:, spot]
            self.leaders[:, label] = self.spots[label].leaders[:, spot]

    def _choices(self, label: int, most_in_the_way: int) -> tuple[Indices, Vector, Indices]:
        """Spots by rising price, each with the label in its way, or -1."""
        own = self.spots[label]
        near = boxes_meet(own.reach, self.boxes)[0] | boxes_meet(own.reach, abs(self.leaders))[0]
        near &= self.spot >= 0
        near[label] = False
        others = np.flatnonzero(near)
        if not len(others):
            return np.arange(len(own.price)), own.price, np.full(len(own.price), -1)
        boxes, leaders = self.boxes[:, others], self.leaders[:, others]

        # The cheap test first: in a crowd it leaves few spots for the others.
        blocked = boxes_meet(own.boxes, boxes)
        spots = np.flatnonzero(blocked.sum(axis=1) <= most_in_the_way)
        blocked = blocked[spots] | segments_meet_boxes(own.leaders[:, spots], boxes)
        blocked |= segments_meet_boxes(leaders, own.boxes[:, spots]).T
        usable = blocked.sum(axis=1) <= most_in_the_way
        spots, blocked = spots[usable], blocked[usable]

        crossings = (segments_cross(own.leaders[:, spots], leaders) & ~blocked).sum(axis=1)
        price = own.price[spots] + _LEADERS_CROSS * crossings
        blocker = np.where(blocked.any(axis=1), others[blocked.argmax(axis=1)], -1)
        order = np.argsort(price, kind="stable")
        return spots[order], price[order], blocker[order]

    def _spots(self, label: int, *, far: bool) -> _Spots:
        point, radius, half = self.anchors[label, :2], self.anchors[label, 2], self.halves[label]
        gaps = _NEAR_GAPS + _FAR_GAPS if far else _NEAR_GAPS
        gap = np.repeat(gaps, len(_DIRECTIONS))
        angle = np.tile(_DIRECTIONS, len(gaps))
        outward = np.column_stack([np.cos(angle), np.sin(angle)])
        # Stretched so that a diagonal label clears the square round its marker too.
        clearance = radius / np.abs(outward).max(axis=1)
        touch = point + outward * (clearance + gap)[:, None]
        centre = touch + half * np.clip(outward * (3.0, 1.5), -1, 1)
        beside = gap == _BESIDE
        start = np.where(beside[:, None], touch, point + outward * (radius + 0.5))
        price = np.where(beside, 0, _LEADER + gap) + _DIAGONAL * np.abs(np.sin(2 * angle))
        price += 0.5 * (1 - outward[:, 0]) + 0.2 * outward[:, 1]

        inside = self._inside(centre, half)
        boxes = shapes(centre, np.broadcast_to(half, centre.shape))[:, inside]
        leaders, price, beside = segments(start, touch)[:, inside], price[inside], beside[inside]
        reach = shapes(point[None], 2 * half[None] + 1.5 * radius + gaps[-1])

        markers = self.markers[:, boxes_meet(reach, self.markers)[0]]
        covers = boxes_meet(boxes, markers).any(axis=1)
        kept = np.ones_like(covers) if far else ~covers
        boxes, leaders, beside = boxes[:, kept], leaders[:, kept], beside[kept]
        price = (price + _OVER_MARKER * covers)[kept]

        apart = markers[:, np.abs(markers[:2].T - point).max(axis=1) > 1]
        price[beside] += _BY_ANOTHER_MARKER * boxes_meet(boxes[:, beside], apart, 3).any(axis=1)
        price += _LEADER_OVER_MARKER * segments_meet_boxes(leaders, apart).any(axis=1)
        price += _OVER_LINE * np.minimum(segments_meet_boxes(self.lines, boxes).sum(axis=0), 3)
        dots = self.dots[:, boxes_meet(reach, self.dots)[0]]
        price += _OVER_DOT * np.minimum(boxes_meet(boxes, dots).sum(axis=1), 6)
        order = np.argsort(price, kind="stable")
        return _Spots(boxes[:, order], leaders[:, order], price[order], reach)

    def _inside(self, centres: Matrix, half: Vector) -> Mask:
        middle = np.array(self.obstacles.size) / 2
        corner = np.abs(centres - middle) + half
        if self.obstacles.rim is not None:
            return np.asarray(np.hypot(*corner.T) < self.obstacles.rim)
        return np.asarray((corner < middle - 1).all(axis=1))
