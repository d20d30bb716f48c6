"""The report of each kind of fit, as Chromium shows and prints it."""

import re
from functools import cache

import altair as alt
import numpy as np
import polars as pl
import pytest

import polars_ca
from tests.browser import browser, page  # noqa: F401
from tests.communities import KEYS, gaussian_counts, records
from tests.tables import fit_long, generated, long, quietly

pytestmark = pytest.mark.slow

MARKUP = '</script><img src=x onerror="alert(1)"> & {{ 7*7 }}'
LAPTOP, PHONE, A4 = 1280, 360, 680

MEASURE = """() => {
  const visible = selector => [...document.querySelectorAll(selector)]
    .filter(element => element.checkVisibility());
  const ids = [...document.querySelectorAll("[id]")].map(element => element.id);
  return {
    figures: visible("figure").map(figure => figure.querySelector("h3").textContent),
    marks: visible("svg").map(svg => svg.querySelectorAll(".role-mark > *").length),
    scales: visible("svg").map(svg => svg.clientWidth / svg.viewBox.baseVal.width),
    sideways: document.documentElement.scrollWidth - innerWidth,
    repeated_ids: ids.length - new Set(ids).size,
    active: document.querySelectorAll("script, img, iframe, [onerror]").length,
  };
}"""


def simple():
    """Markup is in a label of each side and a column's name; control codes are in another."""
    data = long(generated(6, 4)).with_columns(
        pl.col("row").replace({"r001": MARKUP, "r002": "bell\a\b\0"}),
        pl.col("col").replace("c001", MARKUP),
    )
    return polars_ca.fit(
        data.rename({"row": MARKUP}), MARKUP, "col", "n", supplementary_rows=["r000"]
    )


def grouped():
    """One group has a single dimension, and the other none."""
    tables = {"early": [[30, 9], [8, 25], [12, 14]], MARKUP: [[20, 40], [30, 60]]}
    waves = [long(counts).with_columns(wave=pl.lit(wave)) for wave, counts in tables.items()]
    return fit_long(pl.concat(waves), by="wave")


def answers():
    return pl.DataFrame(np.random.default_rng(0).integers(0, 3, (60, 3)), list("abc"))


def sites():
    counts = records(gaussian_counts(np.linspace(0, 4, 8), 5))
    return counts.with_columns(moisture=pl.col("row") / 2)


@cache
def canonical():
    return polars_ca.cca(sites(), *KEYS, constraints="moisture")


FITS = {
    "simple": (simple, ["Map", "Biplot", "Inertia", "Each cell", "Contrib", "Contrib"]),
    "grouped": (grouped, ["Side by side", "Map", "Biplot", "Inertia", "Each cell", "Contrib"]),
    "columns alone": (
        lambda: fit_long(long(generated(6, 2)).lazy(), collect_rows=False),
        ["Map", "Inertia", "Contrib"],
    ),
    "multiple": (
        lambda: polars_ca.mca(answers(), ["a", "b", "c"], n_dims=1),
        ["Map", "Variables", "Inertia", "Contrib"],
    ),
    "discriminant": (
        lambda: polars_ca.discriminant(answers(), ["a", "b"], "c", n_dims=1),
        ["Groups", "Biplot", "Inertia", "Each cell", "Contrib"],
    ),
    "canonical": (canonical, ["Triplot", "Inertia", "Each cell", "Contrib"]),
    "residual": (lambda: canonical().residual(1), ["Map", "Biplot", "Inertia", "Contrib"]),
    "detrended": (lambda: polars_ca.dca(sites(), *KEYS), ["Map"]),
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @cache
    def address(kind):
        path = tmp_path_factory.mktemp("report") / "report.html"
        with quietly():
            fit = FITS[kind][0]()
        # A notebook's way of handing data to Altair must not reach the page.
        with alt.data_transformers.enable("json", prefix=str(path.parent / "data")):
            fit.report(path, title=MARKUP)
        return path.as_uri()

    return address


@pytest.mark.parametrize("kind", FITS)
def test_every_chart_draws_offline_on_a_laptop_and_a_phone(kind, written, page):  # noqa: F811
    events = []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", events.append)
    page.goto(written(kind))
    titles = FITS[kind][1]
    for width in (LAPTOP, PHONE):
        page.set_viewport_size({"width": width, "height": 800})
        seen = page.evaluate(MEASURE)
        assert len(seen["figures"]) == len(seen["marks"]) == len(titles)
        assert all(map(str.startswith, seen["figures"], titles))
        assert min(seen["marks"]) >= 2
        assert min(seen["scales"]) > 0.69
        assert (seen["sideways"], seen["repeated_ids"], seen["active"]) == (0, 0, 0)
    assert events == [written(kind)]


def test_markup_in_a_label_a_name_or_the_title_stays_text(written, page):  # noqa: F811
    page.goto(written("simple"))
    assert page.title() == page.inner_text("h1") == MARKUP
    assert sum(MARKUP in text for text in page.locator("td, th").all_text_contents()) == 5
    assert f"Rows: {MARKUP}" in page.locator("h3").all_text_contents()
    drawn = page.locator("svg text").all_text_contents()
    assert any("onerror" in text for text in drawn)
    assert any(text.startswith("bell") for text in drawn)


def test_on_paper_nothing_is_cut_off_at_the_margin(written, page):  # noqa: F811
    page.goto(written("simple"))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4, "height": 1000})
    assert page.evaluate(MEASURE)["sideways"] == 0
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6


def test_findings_are_flagged_at_the_top_and_told_at_the_end(written, page):  # noqa: F811
    page.goto(written("grouped"))
    assert "no inertia" in page.inner_text("header .caution")
    assert "Rows and columns are independent" in page.inner_text("#diagnostics")
