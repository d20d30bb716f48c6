"""A report as HTML. The template escapes every string but the charts and its own code."""

import re
from itertools import groupby

import jinja2
from markupsafe import Markup, escape

from polars_ca.report.blocks import Explorer, Outline, TextTable
from polars_ca.report.drawing import drawing
from polars_ca.report.scripts import live

_MOST_FINDINGS = 40
_CODE = re.compile(r"(?<= )`([a-z_]+(?:\(\)|=[\w&#;]+)?)`")


def markup(report: Outline, title: str | None) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("polars_ca.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["with_code"] = _with_code
    explorers = [b for part in report.sections for b in part.blocks if isinstance(b, Explorer)]
    return templates.get_template("page.html").render(
        report=report,
        title=title or report.title,
        drawing=drawing,
        live=live(explorers[0]) if explorers else None,
        shared_headings=_shared_headings,
        most_findings=_MOST_FINDINGS,
    )


def _with_code(text: str) -> Markup:
    """The escaped text, with the names that messages put in backticks set as code."""
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(text))))


def _shared_headings(table: TextTable) -> list[tuple[str, int]]:
    """Each heading of the upper line, with how many columns it spans; none if there is none."""
    headings = [column.under for column in table.columns]
    return [(text, len(list(run))) for text, run in groupby(headings)] if any(headings) else []
