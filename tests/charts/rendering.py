"""What Chromium really drew: the boxes of texts, the ends of lines, the centres of points."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

MEASURE = """async (spec) => {
  const host = document.getElementById("chart");
  const {view, vgSpec} = await vegaEmbed(host, spec, {renderer: "svg", actions: false});
  const roles = {};
  const visit = (marks = []) => marks.forEach((mark) => {
    const style = [mark.style ?? []].flat().find((name) => name.startsWith("ca-"));
    if (style) roles[mark.name] = style.slice(3);
    visit(mark.marks);
  });
  visit(vgSpec.marks);
  const onScreen = (element, points) => points.map(([x, y]) => {
    const point = new DOMPoint(x, y).matrixTransform(element.getScreenCTM());
    return [point.x, point.y];
  });
  const corners = ({x, y, width: w, height: h}) => [[x, y], [x + w, y], [x + w, y + h], [x, y + h]];
  const svg = host.querySelector("svg");
  const items = [...svg.querySelectorAll("text, line, path")].flatMap((element) => {
    const item = element.__data__;
    if (!item?.mark || item.mark.marktype === "group" || item.opacity === 0) return [];
    const lines = [...element.querySelectorAll("tspan")].map((line) => line.textContent);
    const end = element.tagName === "line" && [element.x2.baseVal.value, element.y2.baseVal.value];
    const {width, height} = item.mark.group;
    const role = roles[item.mark.name];
    return {
      role: role ?? item.mark.role,
      text: (lines.length ? lines.join(" ") : element.textContent).replaceAll("\\u2060", ""),
      datum: role ? {...item.datum} : {},
      color: item.fill ?? item.stroke ?? null,
      fontSize: item.fontSize ?? null,
      strokeWidth: item.strokeWidth ?? null,
      shape: item.shape ?? null,
      size: item.size ?? null,
      hollow: item.fillOpacity < 0.5 || /^#.{6}26$/.test(item.fill),
      opacity: item.opacity ?? 1,
      fillOpacity: item.fillOpacity ?? 1,
      centre: onScreen(element, [[0, 0]])[0],
      corners: onScreen(element, end ? [[0, 0], end] : corners(element.getBBox())),
      panel: onScreen(element.parentNode, [[0, 0], [width, height]]),
    };
  });
  const {left, top, right, bottom} = svg.getBoundingClientRect();
  window.shown?.finalize();
  window.shown = view;
  return {items, edges: [[left, top], [right, bottom]]};
}"""

# Boxes include the blank space above and below letters, so this much is no contact.
_TOLERANCE = 0.25


@dataclass(frozen=True)
class Rendering:
    items: list[dict]
    edges: list

    def of(self, *roles):
        return [item for item in self.items if item["role"] in roles]

    def texts(self, *roles):
        return [item["text"] for item in self.of(*roles)]

    @property
    def labels(self):
        return self.texts("label")

    @property
    def subtitle(self):
        return " ".join(self.texts("title-subtitle"))

    @property
    def points(self):
        return {item["datum"]["name"]: item for item in self.of("point")}

    def centre(self, name):
        return np.array(self.points[name]["centre"])

    def overlaps(self, *roles):
        """Pairs of texts that touch."""
        pairs = combinations(self.of(*roles), 2)
        return [(a["text"], b["text"]) for a, b in pairs if _meet(a["corners"], b["corners"])]

    def crossed_labels(self):
        lines = self.of("leader", "tick")
        return [
            label["text"]
            for label in self.of("label")
            if any(_meet(label["corners"], line["corners"]) for line in lines)
        ]

    def cut_off(self):
        """Labels that leave their panel, and any text that leaves the picture."""
        return [
            item["text"]
            for item in self.items
            if item["text"]
            and not _within(
                item["corners"], item["panel"] if item["role"] == "label" else self.edges
            )
        ]

    def pixels_per_unit(self):
        """The scale of x and of y in each panel, from where the points were drawn."""
        panels = {}
        for item in self.of("point"):
            row = [item["datum"]["x"], item["datum"]["y"], *item["centre"]]
            panels.setdefault(str(item["panel"]), []).append(row)
        return np.array(
            [
                (np.ptp(rows, axis=0)[2:] / np.ptp(rows, axis=0)[:2])
                for rows in map(np.array, panels.values())
            ]
        )

    def outside(self):
        """Points past their frame."""
        return [name for name, p in self.points.items() if not _within([p["centre"]], p["panel"])]

    def assert_legible(self):
        assert self.overlaps("label") == []
        assert self.crossed_labels() == []
        assert self.cut_off() == []

    def assert_true_map(self):
        self.assert_legible()
        assert self.outside() == []
        scales = self.pixels_per_unit()
        np.testing.assert_allclose(scales, scales[0, 0], rtol=1e-4)


def _within(corners, edges):
    corners, (low, high) = np.array(corners), np.array(edges)
    return bool((corners >= low - 1).all() and (corners <= high + 1).all())


def _meet(one, other):
    """Whether two convex shapes, which may be turned, overlap: no edge's normal parts them."""
    for axis in (0, 1):
        ours, theirs = [p[axis] for p in one], [p[axis] for p in other]
        if max(ours) < min(theirs) or max(theirs) < min(ours):
            return False
    one, other = np.array(one), np.array(other)
    edges = np.vstack([np.diff(one[:3], axis=0), np.diff(other[:3], axis=0)])
    normals = edges[:, ::-1] * (1, -1) / np.hypot(*edges.T)[:, None]
    ours, theirs = one @ normals.T, other @ normals.T
    depth = np.minimum(ours.max(axis=0) - theirs.min(axis=0), theirs.max(axis=0) - ours.min(axis=0))
    return bool((depth > _TOLERANCE).all())


def luminance(color):
    """Of "#rrggbb", "#rgb" or "rgb(r, g, b)", as the web's accessibility guidelines define it."""
    if color.startswith("#"):
        parts = bytes.fromhex(color[1:] if len(color) > 4 else re.sub(r"(\w)", r"\1\1", color[1:]))
    else:
        parts = re.findall(r"[\d.]+", color)[:3]
    light = np.array([float(part) for part in parts]) / 255
    linear = np.where(light <= 0.04045, light / 12.92, ((light + 0.055) / 1.055) ** 2.4)
    return float(linear @ (0.2126, 0.7152, 0.0722))


def contrast(one, other):
    darker, lighter = sorted(luminance(color) + 0.05 for color in (one, other))
    return lighter / darker
