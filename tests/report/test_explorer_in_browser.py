"""The interactive report under real clicks and keys, with no network."""

import json
import re
from contextlib import contextmanager

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca.fits.outline.sections import with_explorer
from polars_ca.report import write_report
from polars_ca.report.blocks import Outline, Section
from tests.browser import browser, page  # noqa: F401
from tests.tables import fit_long, generated, long, quietly

pytestmark = pytest.mark.slow

MARKUP, PATTERN = "</script><img onerror=f()>", "(a[ <!--"
LAPTOP, PHONE = 1280, 360

MARKS = """() => JSON.stringify(
[...document.querySelectorAll("#explorer .role-mark > *")].map(mark => {
  const {datum, x, y, fill, opacity, mark: {marktype}} = mark.__data__;
  const {left, right, top, bottom} = mark.getBoundingClientRect();
  const {name, side, shade} = datum;
  return {name, side, shade, x, y, fill, opacity, marktype, text: mark.textContent,
          left, right, top, bottom, is_line: "line" in datum, is_label: "turn" in datum,
          is_point: mark.hasAttribute("aria-label") && marktype == "symbol"};
}))"""


class Reader:
    def __init__(self, page):  # noqa: F811
        self.page = page

    def marks(self, **wanted):
        self.page.evaluate("() => new Promise(done => requestAnimationFrame(() => done()))")
        marks = pl.DataFrame(
            json.loads(self.page.evaluate(MARKS)), infer_schema_length=None, strict=False
        )
        return marks.with_columns(pl.col("name", "text").str.replace_all("\u2060", "")).filter(
            **wanted
        )

    def points(self):
        return self.marks(is_point=True).unique("name", keep="last").sort("name")

    def click(self, name):
        at = self.points().filter(name=name).row(0, named=True)
        self.page.mouse.click((at["left"] + at["right"]) / 2, (at["top"] + at["bottom"]) / 2)

    def panel(self):
        """Each listed name with its observed and expected values, from the top down."""
        texts = self.marks(is_line=True, marktype="text").sort("y", "x")["text"].to_list()
        cells = [re.fullmatch(r"([\d,.]+) vs ([\d,.]+) \(.*×\)", text) for text in texts]
        return [
            (texts[i - 1], *(float(number.replace(",", "")) for number in cell.groups()))
            for i, cell in enumerate(cells)
            if cell
        ]

    def scales(self, coordinates, across="dim_1", up="dim_2"):
        """Pixels to the unit on each axis, and the place of the origin."""
        both = self.points().join(coordinates, left_on="name", right_on="label")
        lines = [np.polyfit(both[dim], both[axis], 1) for dim, axis in ((across, "x"), (up, "y"))]
        assert np.allclose(np.polyval(lines[0], both[across]), both["x"], atol=0.1)
        assert np.allclose(np.polyval(lines[1], both[up]), both["y"], atol=0.1)
        assert lines[0][0] == pytest.approx(-lines[1][0], rel=1e-3)
        return lines[0][0], lines[0][1]


@contextmanager
def reading(page, path, width=LAPTOP):  # noqa: F811
    """Fails if the page logs anything, or asks for anything but itself."""
    events = []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", events.append)
    page.set_viewport_size({"width": width, "height": 1100})
    page.goto(path.as_uri())
    page.wait_for_selector("#controls input")
    page.evaluate("document.getElementById('controls').scrollIntoView()")
    yield Reader(page)
    assert page.locator("img, [onerror]").count() == 0
    assert events == [path.as_uri()]


def explorer_alone(fit, path):
    """A report without its still pictures, which take most of the time."""
    write_report(lambda: with_explorer(Outline("", "t", [], [Section("", [])], []), fit), path)
    return path


def listed(cells, name):
    """What the panel of a row or a column should hold."""
    own, other = ("row_label", "col_label")[:: 1 if name in cells["row_label"] else -1]
    residual = pl.col("standardized_residual")
    cells = cells.filter(pl.col(own) == name).sort(residual.abs(), descending=True)
    lines = pl.concat([cells.filter(residual > 0).head(6), cells.filter(residual < 0).head(6)])
    return [
        (label, pytest.approx(observed), pytest.approx(expected, rel=5e-3))
        for label, observed, expected in lines[other, "observed", "expected"].rows()
    ]


@pytest.fixture(scope="module")
def fit():
    data = long(generated(9, 6)).with_columns(
        pl.col("row").replace("r001", MARKUP), pl.col("col").replace("c001", PATTERN)
    )
    with quietly():
        return fit_long(data)


@pytest.fixture(scope="module")
def report(fit, tmp_path_factory):
    path = tmp_path_factory.mktemp("explorer") / "report.html"
    fit.report(path, interactive=True)
    return path


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_a_click_lists_the_true_cells_and_colours_the_other_side(fit, report, page, width):  # noqa: F811
    with reading(page, report, width) as reader:
        assert reader.panel() == []
        for name in (PATTERN, MARKUP):
            page.fill("[name=sought]", name)  # which brings it in front of its neighbours
            reader.click(name)
            assert reader.panel() == listed(fit.cells(), name)
        cells = fit.cells().filter(row_label=MARKUP).sort("col_label")
        shaded = reader.points().drop_nulls("shade")
        assert shaded["name"].to_list() == cells["col_label"].to_list()
        true = cells["standardized_residual"] * fit.summary()["n"].item() ** 0.5
        limit = (fit.cells()["standardized_residual"].abs() * fit.summary()["n"] ** 0.5).max()
        assert np.allclose(shaded["shade"], true, atol=0.15 * limit)
        for fill, shade in shaded.filter(pl.col("shade") != 0)["fill", "shade"].rows():
            red, _, blue = map(int, re.findall(r"\d+", fill))
            assert (blue > red) == (shade > 0)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.eval_on_selector("#explorer", "box => box.scrollWidth <= box.clientWidth")


def test_zooming_panning_and_other_dimensions_keep_one_scale(fit, report, page):  # noqa: F811
    with reading(page, report) as reader:
        scale, _ = reader.scales(fit.coordinates())
        reader.click("r003")
        page.mouse.wheel(0, -300)
        page.wait_for_timeout(200)
        zoomed, origin = reader.scales(fit.coordinates())
        assert zoomed > 1.1 * scale
        page.mouse.move(400, 300)
        page.mouse.down()
        page.mouse.move(460, 330, steps=2)
        page.mouse.up()
        assert reader.scales(fit.coordinates()) == pytest.approx((zoomed, origin + 60), abs=1)
        assert reader.panel() == listed(fit.cells(), "r003")

        page.focus("[name=upward]")
        page.keyboard.press("ArrowDown")
        whole, _ = reader.scales(fit.coordinates(), up="dim_3")
        points = reader.points()
        assert points["x"].is_between(0, 500).all()
        assert points["y"].is_between(0, 440).all()
        assert "Dimension 3 (" in page.text_content("#explorer")
        page.focus("[name=magnified]")
        page.keyboard.press("ArrowRight")
        assert reader.scales(fit.coordinates(), up="dim_3")[0] == pytest.approx(1.5 * whole, 1e-3)


def test_a_search_is_text_and_the_slider_hides_poor_points(fit, report, page):  # noqa: F811
    with reading(page, report) as reader:
        labels = reader.marks(is_label=True)
        boxes = labels.join(labels, how="cross").filter(pl.col("name") < pl.col("name_right"))
        assert len(labels) >= 10
        assert boxes.filter(
            pl.col("left") < pl.col("right_right"),
            pl.col("left_right") < pl.col("right"),
            (pl.col("top") - pl.col("top_right")).abs() < 11,
        ).is_empty()
        for typed, found in ((MARKUP, [MARKUP]), ("(A[", [PATTERN]), (".*", [])):
            page.click("[name=sought]", click_count=3)
            page.keyboard.insert_text(typed[:-2])
            page.keyboard.type(typed[-2:])
            assert reader.points().filter(pl.col("opacity") > 0.5)["name"].to_list() == found
            assert reader.marks(is_label=True)["name"].to_list() == found
            assert f"Found: {len(found)} of 15" in page.text_content("#explorer")
        page.fill("[name=sought]", "")
        page.focus("[name=least_quality]")
        for _ in range(7):
            page.keyboard.press("PageUp")
        good = fit.cos2().filter(pl.col("dim_1") + pl.col("dim_2") >= 0.7)["label"].sort()
        assert 0 < len(good) < 15
        assert reader.points()["name"].to_list() == good.to_list()
        assert f"Hidden: {15 - len(good)} of 15" in page.text_content("#explorer")


def test_a_menu_chooses_the_group(tmp_path, page):  # noqa: F811
    tables = {MARKUP: generated(4, 3), "late": [[30, 9], [8, 25], [12, 14]]}
    waves = [long(counts).with_columns(wave=pl.lit(wave)) for wave, counts in tables.items()]
    with quietly():
        fit = fit_long(pl.concat(waves), by="wave")
    with reading(page, explorer_alone(fit, tmp_path / "groups.html")) as reader:
        for wave in tables:
            assert reader.panel() == []
            reader.click("r001")
            assert reader.panel() == listed(fit.group(wave).cells(), "r001")
            page.select_option("[name=shown_group]", label="late")
            page.wait_for_timeout(50)


def test_a_fit_of_200_000_rows_gives_a_small_page_that_says_so(tmp_path, page):  # noqa: F811
    counts = np.random.default_rng(0).poisson(4, (200_000, 8)) + 1
    rows = [f"r{i:06}" for i in range(len(counts))]
    with quietly():
        fit = polars_ca.fit_matrix(counts, rows, list("abcdefgh"), n_dims=2)
    path = explorer_alone(fit, tmp_path / "large.html")
    assert path.stat().st_size < 3_000_000
    expected = counts.sum(axis=1) * counts[:, 0].sum() / counts.sum()
    first = int(((counts[:, 0] - expected) / np.sqrt(expected)).argmax())
    with reading(page, path) as reader:
        assert "1,000 of 200,000 rows" in page.inner_text(".explorer .caption")
        page.fill("[name=sought]", "a")
        reader.click("a")
        top = rows[first], counts[first, 0], pytest.approx(expected[first], rel=5e-3)
        assert reader.panel()[0] == top
