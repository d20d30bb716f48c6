"""What a host's page really shows of a chart."""

import json
from dataclasses import dataclass

import numpy as np

from tests.charts.rendering import contrast

_MEASURE = """(svg) => {
  const box = (element) => {
    const {left, top, right, bottom} = element.getBoundingClientRect();
    return [left, top, right, bottom];
  };
  const onScreen = (element, x, y) => {
    const point = new DOMPoint(x, y).matrixTransform(element.getScreenCTM());
    return [point.x, point.y];
  };
  const points = [...svg.querySelectorAll(".role-mark > path")]
    .filter((path) => path.__data__?.datum?.series && path.__data__.mark.marktype === "symbol")
    .map((path) => {
      const {datum, mark: {group}} = path.__data__;
      const frame = [...onScreen(path.parentNode, 0, 0),
                     ...onScreen(path.parentNode, group.width, group.height)];
      return {name: datum.name, units: [datum.x, datum.y], at: onScreen(path, 0, 0), frame};
    });
  const texts = [...svg.querySelectorAll("text")]
    .filter((text) => text.textContent && getComputedStyle(text).opacity !== "0")
    .map((text) => ({text: text.textContent, box: box(text), color: getComputedStyle(text).fill}));
  let ground = "rgb(255, 255, 255)";
  for (let node = svg; node; node = node.parentElement ?? node.getRootNode().host) {
    const color = getComputedStyle(node).backgroundColor;
    if (color.startsWith("rgb(")) { ground = color; break; }
  }
  return JSON.stringify({points, texts, ground, edges: box(svg)});
}"""


@dataclass(frozen=True)
class Shown:
    points: list[dict]
    texts: list[dict]
    ground: str
    edges: list[float]

    @classmethod
    def of(cls, svg):
        """Measure a chart once the host has stopped resizing it."""
        before = None
        while (now := svg.evaluate(_MEASURE)) != before:
            before = now
            svg.page.wait_for_timeout(400)
        return cls(**json.loads(now))

    @property
    def width(self):
        return self.edges[2] - self.edges[0]

    def assert_true_map(self, n_points):
        seen = [p for p in self.points if _within(p["at"] * 2, p["frame"], self.edges)]
        assert len(seen) == n_points
        pixels, units = (np.ptp([p[key] for p in seen], axis=0) for key in ("at", "units"))
        np.testing.assert_allclose(*(pixels / units), rtol=1e-3)
        assert pixels[0] > 100

    def assert_whole(self):
        # A text's box includes the blank above and below its letters.
        assert [
            text["text"] for text in self.texts if not _within(text["box"], self.edges, slack=4)
        ] == []

    def assert_readable(self):
        assert [t["text"] for t in self.texts if contrast(t["color"], self.ground) < 3] == []


def _within(box, *frames, slack=0):
    return all((np.subtract(box, frame) * (1, 1, -1, -1) >= -slack).all() for frame in frames)
