"""Where a survey keeps its grid, so that another wave can be read the same way."""

from __future__ import annotations

from dataclasses import dataclass

from polars_ca.stored import stored_as


@stored_as("Grid", "pattern columns picked labels")
@dataclass(frozen=True)
class Grid:
    pattern: str | None
    """Its two named groups give a column's row and column point. None if cells name the rows."""
    columns: tuple[str, ...] | None = None
    picked: tuple[str, ...] | None = None
    labels: tuple[tuple[str, str, str], ...] = ()
    """A group's name, a code that it captures, and the label to show for that code."""

    def label(self, key: str, code: str) -> str:
        return next((label for *coded, label in self.labels if coded == [key, code]), code)
