"""The top of a report: its title and its few figures."""

from collections.abc import Sequence

from polars_ca.fits.base import Fit, ScaledFit
from polars_ca.fits.outline import sections
from polars_ca.report import numerals
from polars_ca.report.blocks import Outline, Section


def titled(
    fit: Fit,
    method: str,
    title: str,
    facts: Sequence[tuple[str, str]],
    parts: Sequence[Section],
) -> Outline:
    # A finding has a line for each of its labels, and its message names them.
    found = fit.diagnostics().select("kind", "message").unique(maintain_order=True)
    findings = [(kind.replace("_", " ").capitalize(), message) for kind, message in found.rows()]
    # A name with capitals of its own, such as pH, is left as it was written.
    if title.partition(" ")[0].islower():
        title = title[0].upper() + title[1:]
    return Outline(method, title or method, facts, [p for p in parts if p.blocks], findings)


def crossing(fit: Fit) -> str:
    named = sections.side_names(fit)
    names = [named[side] for side in ("row", "column") if side in named]
    return " by ".join(names) if all(names) else ""


def sizes(fit: Fit, rows: str = "Rows", columns: str = "Columns") -> list[tuple[str, str]]:
    numbers = fit.summary().select("n", "n_rows", "n_cols").row(0)
    return list(zip(("Total", rows, columns), map(numerals.amount, numbers), strict=True))


def total_inertia(fit: Fit) -> str:
    return numerals.eigenvalue(fit.summary()["total_inertia"].item())


def inertia(fit: ScaledFit) -> list[tuple[str, str]]:
    shares = fit.eigenvalues()["share"].head(min(fit.n_dims, 2))
    on_map = [("Shown on the map", numerals.percent(float(shares.sum())))] if fit.n_dims else []
    return [("Inertia", total_inertia(fit)), *on_map]
