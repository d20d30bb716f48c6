"""The README's map, where people show it. Run by `make test-hosts`."""

import json

from tests.charts.rendering import luminance
from tests.hosts.screen import Shown
from tests.oracles import ROOT

APPS = ROOT / "tests" / "hosts" / "apps"
N_POINTS = 31


def test_streamlit_shows_every_point_to_one_scale_at_any_width_light_or_dark(serve, visit):
    address = serve(
        *("streamlit", "run", APPS / "streamlit_page.py"),
        *("--server.address=127.0.0.1", "--server.port={port}", "--server.headless=true"),
        *("--browser.gatherUsageStats=false", "--browser.serverAddress=127.0.0.1"),
        "--server.fileWatcherType=none",
    )
    for scheme in ("light", "dark"):
        page = visit(address, scheme=scheme)
        keys = ("full", "left", "right", "stacked", "beside", "scree", "profiles")
        shown = {key: Shown.of(page.locator(f".st-key-{key} svg.marks")) for key in keys}
        assert (luminance(shown["full"].ground) < 0.1) == (scheme == "dark")
        assert shown["left"].width < 360 < 680 < shown["full"].width
        for key in keys[:5]:
            shown[key].assert_true_map(N_POINTS)
        for key, chart in shown.items():
            chart.assert_whole()
            if key != "profiles":  # whose figures lie on its bars
                chart.assert_readable()
        assert {"37%", "70%"} <= {text["text"] for text in shown["scree"].texts}


def test_marimo_is_readable_in_the_dark_and_its_brush_selects_rows(serve, visit):
    address = serve(
        *("marimo", "run", APPS / "marimo_notebook.py"),
        *("--host=127.0.0.1", "--port={port}", "--headless", "--no-token"),
    )
    page = visit(address, scheme="dark")
    brushed, scree, biplot = (Shown.of(page.locator("svg.marks").nth(i)) for i in range(3))
    for chart in (brushed, scree, biplot):
        assert luminance(chart.ground) < 0.1
        chart.assert_readable()
        chart.assert_whole()
    brushed.assert_true_map(N_POINTS)
    biplot.assert_true_map(N_POINTS)

    twain = [point["at"] for point in brushed.points if point["name"].startswith("MT")]
    xs, ys = zip(*twain, strict=True)
    page.mouse.move(min(xs) - 12, min(ys) - 25)
    page.mouse.down()
    page.mouse.move(max(xs) + 12, max(ys) + 12, steps=5)
    page.mouse.up()
    page.get_by_text("Selected: MT1 MT2 MT3.").wait_for()


def test_jupyterlab_shows_every_point_to_one_scale_offline(serve, visit, tmp_path):
    code = f"""
import altair as alt, polars as pl, polars_ca
alt.renderers.enable("jupyter", offline=True, embed_options={{"renderer": "svg"}})
letters = pl.read_csv({str(ROOT / "examples" / "data" / "letters.csv")!r})
letters.ca.fit("sample", "letter", "n").plot.map()"""
    cell = {"cell_type": "code", "id": "map", "source": code, "metadata": {}}
    cell |= {"outputs": [], "execution_count": None}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": kernel, "cells": [cell]}
    (tmp_path / "map.ipynb").write_text(json.dumps(notebook))
    address = serve(
        *("jupyterlab", "--ip=127.0.0.1", "--port={port}", "--no-browser", "--allow-root"),
        *(f"--ServerApp.root_dir={tmp_path}", f"--IdentityProvider.token={tmp_path.name}"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    )
    page = visit(address, f"/lab/tree/map.ipynb?token={tmp_path.name}")
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Notebook .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    shown = Shown.of(page.locator("svg.marks"))
    shown.assert_true_map(N_POINTS)
    shown.assert_whole()
    shown.assert_readable()
