"""A fit in a few lines, as text and as HTML."""

from html import escape

import polars as pl

_DIMS_SHOWN = 5


def as_text(headline: list[str], eigenvalues: pl.DataFrame | None) -> str:
    rows = _rows(eigenvalues)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([*headline, *lines])


def as_html(headline: list[str], eigenvalues: pl.DataFrame | None) -> str:
    title, *rest = map(escape, headline)
    rows = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for i, row in enumerate(_rows(eigenvalues))
        for tag in ["td" if i else "th"]
    ]
    table = "".join(f"<tr>{row}</tr>" for row in rows)
    lines = "<br>".join([f"<b>{title}</b>", *rest])
    return f"<div><p>{lines}</p><table>{table}</table></div>"


def _rows(eigenvalues: pl.DataFrame | None) -> list[list[str]]:
    if eigenvalues is None or eigenvalues.is_empty():
        return []
    shown = eigenvalues.drop("singular_value", strict=False).head(_DIMS_SHOWN)
    body = [[_cell(*item) for item in row.items()] for row in shown.iter_rows(named=True)]
    return [shown.columns, *body]


def _cell(name: str, value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1%}" if name.endswith("share") else f"{value:.4g}"
