"""Blocks of text, tables and charts as one HTML page."""

from collections.abc import Callable
from pathlib import Path

from polars_ca.errors import CAError
from polars_ca.files.atomic import Target, is_path, write_whole
from polars_ca.findings import silenced
from polars_ca.report.blocks import Outline
from polars_ca.report.page import markup

__all__ = ["write_report"]

_OTHER_DOCUMENTS = (".pdf", ".docx", ".pptx", ".xlsx", ".png", ".svg", ".csv", ".md")


def write_report(
    outline: Callable[[], Outline],
    path: Target,
    title: str | None = None,
) -> None:
    """Write the page whole, or leave `path` as it was."""
    if not isinstance(title, str | None):
        raise CAError(f"`title` must be a string or None, not {title!r}.")
    if is_path(path) and (suffix := Path(str(path)).suffix.lower()) in _OTHER_DOCUMENTS:
        hint = "name it .html; a browser prints it to PDF."
        raise CAError(f"The report is an HTML page, not a {suffix} file.", hint)
    # A finished fit warns only of renaming a key, in frames that the reader never sees.
    with silenced():
        write_whole(path, markup(outline(), title))
