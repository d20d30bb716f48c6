"""`fit.report`: a fit's reading, charts, tables and diagnostics as one HTML page."""

import os
import warnings
from pathlib import Path

from polars_ca.api.report.fits import Summarised
from polars_ca.api.report.outlines import outline
from polars_ca.api.report.page import markup
from polars_ca.errors import CAError, CAWarning
from polars_ca.files.atomic import replacing

__all__ = ["write_report"]

_OTHER_DOCUMENTS = (".pdf", ".docx", ".pptx", ".xlsx", ".png", ".svg", ".csv", ".md")


def write_report(
    fit: Summarised,
    path: str | os.PathLike[str],
    title: str | None = None,
    effective_n: float | None = None,
) -> None:
    """Write the page whole, or leave `path` as it was.

    >>> write_report(polars_ca.fit_matrix([[9, 3], [2, 9]]), "small.html")
    """
    if not isinstance(title, str | None):
        raise CAError(f"`title` must be a string or None, not {title!r}.")
    if (suffix := Path(path).suffix.lower()) in _OTHER_DOCUMENTS:
        hint = "name it .html; a browser prints it to PDF."
        raise CAError(f"The report is an HTML page, not a {suffix} file.", hint)
    # A finished fit warns only of renaming a key, in frames that the reader never sees.
    with replacing(path) as draft, warnings.catch_warnings(action="ignore", category=CAWarning):
        draft.write_text(
            markup(outline(fit, effective_n), title), encoding="utf-8", errors="replace"
        )
