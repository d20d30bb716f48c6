# /// script
# [tool.marimo.display]
# theme = "dark"
# ///
"""A marimo notebook in dark mode, with a brush that selects from `rows()`."""

import marimo

app = marimo.App()


@app.cell
def _():
    import altair as alt
    import marimo as mo
    import polars as pl

    import polars_ca

    # An SVG can be measured, and the default canvas cannot.
    as_svg = {"embedOptions": {"renderer": "svg"}}
    alt.theme.register("as_svg", enable=True)(lambda: {"usermeta": as_svg})
    fit = polars_ca.fit(pl.read_csv("examples/data/letters.csv"), "sample", "letter", "n")
    brushed = mo.ui.altair_chart(fit.plot.map())
    mo.output.replace(brushed)
    return brushed, fit, mo


@app.cell
def _(brushed, fit, mo):
    mo.md(f"Selected: {' '.join(brushed.apply_selection(fit.rows())['sample'])}.")


@app.cell
def _(fit, mo):
    mo.output.replace(fit.plot.scree())


@app.cell
def _(fit, mo):
    mo.output.replace(fit.plot.biplot())
