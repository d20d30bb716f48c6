"""A fit in a few lines, as text and as HTML."""

from html import escape

import polars as pl

from polars_ca.model.labels import KEY_SEPARATOR, text_of

_DIMS_SHOWN = 5


class Text(str):
    """A string that a console or a notebook shows as it is, without quotes or cuts."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(line)}</p>" for line in self.splitlines() if line)


def as_prose(described: pl.DataFrame) -> Text:
    """A line for each sentence of `describe()`, under a heading for each group."""
    keys = described[:, :-2]
    if not keys.width:
        return Text("\n".join(described["text"]))
    lines, last = [], None
    for key, text in zip(keys.iter_rows(), described["text"], strict=True):
        if key != last:
            lines += ["", f"{KEY_SEPARATOR.join(keys.columns)}: {text_of(key)}"]
        lines.append(text)
        last = key
    return Text("\n".join(lines[1:]))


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


def _cell(name: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.1%}" if name.endswith("share") else f"{value:.4g}"
