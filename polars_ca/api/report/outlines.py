"""What goes into the report of each kind of fit, and in which order."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from polars_ca import charts
from polars_ca.api.report import fits, numerals, sections, tables
from polars_ca.api.report.blocks import Block, Figure, Note, Reading, Report, Section
from polars_ca.errors import CAError

_GROUPS_IN_FULL = 6
_CA = "Correspondence analysis"
_NAMES_IN_A_TITLE = 4


def outline(fit: fits.Summarised, effective_n: float | None = None) -> Report:
    # From the most particular to the least: a later kind's methods are among an earlier one's.
    if isinstance(fit, fits.Simple):
        return _grouped(fit, effective_n) if fit.by else _simple(fit, effective_n)
    if isinstance(fit, fits.Multiple):
        return _multiple(fit)
    if isinstance(fit, fits.Discriminant):
        return _discriminant(fit)
    if isinstance(fit, fits.Canonical):
        return _canonical(fit)
    if isinstance(fit, fits.Scaled):
        return _residual(fit)
    if isinstance(fit, fits.Detrended):
        return _detrended(fit)
    raise CAError(f"There is no report of a {type(fit).__name__}.")


def _simple(fit: fits.Simple, effective_n: float | None) -> Report:
    if "row" not in sections.side_names(fit):
        return _columns_alone(fit)
    facts = [*_sizes(fit), *_inertia(fit)]
    parts = _of_table(fit, fit.describe(effective_n=effective_n))
    return _report(fit, _CA, _crossing(fit), facts, parts)


def _of_table(fit: fits.Simple, sentences: pl.DataFrame) -> list[Section]:
    return [
        sections.reading(sentences),
        sections.maps(fit, Figure(fit.plot.map, "Map", "map"), sections.biplot(fit)),
        sections.dimensions(fit),
        sections.residuals(fit),
        sections.contributions(fit),
        sections.points_and_counts(fit),
    ]


def _columns_alone(fit: fits.Simple) -> Report:
    why = Note(
        "The rows stayed in the data’s own engine (collect_rows=False). The reading, the biplot, "
        "the residuals and the rows’ tables need them, so this report shows the columns alone."
    )
    parts = [
        Section("Reading", [why]),
        sections.maps(fit, Figure(fit.plot.map, "Map", "map")),
        sections.dimensions(fit),
        sections.contributions(fit),
        Section("Tables", sections.points(fit)),
    ]
    name = _crossing(fit)
    return _report(fit, _CA, name and f"Map of {name}", [*_sizes(fit), *_inertia(fit)], parts)


def _grouped(fit: fits.Simple, effective_n: float | None) -> Report:
    summary, by = fit.summary(effective_n=effective_n), " · ".join(fit.by)
    overview: list[Block] = [tables.groups(summary, fit.by)]
    if summary.height > _GROUPS_IN_FULL:
        rest = "For another, write the report of fit.group(key)."
        text = f"The first {_GROUPS_IN_FULL} of {summary.height:,} groups follow in full. {rest}"
        overview.append(Note(text))
    readings: list[Block] = []
    chapters = []
    for line in summary.head(_GROUPS_IN_FULL).rows():
        key = line[: len(fit.by)]
        name = f"{by}: {' · '.join(map(tables.key_text, key))}"
        group = fit.group(*key)
        sentences = group.describe(effective_n=effective_n)
        readings.append(Reading([(name, sentences["text"].head(3).to_list())]))
        chapters.append(
            Section(name, [b for part in _of_table(group, sentences) for b in part.blocks])
        )
    panels = Figure(partial(fit.plot.map, max_panels=_GROUPS_IN_FULL), "Side by side", "map")
    parts = [Section("Reading", [*readings, *overview]), sections.maps(fit, panels), *chapters]
    facts = [
        ("Groups", f"{summary.height:,}"),
        ("Total", numerals.amount(float(summary["n"].sum()))),
    ]
    return _report(fit, _CA, f"{_crossing(fit) or 'One table'}, for each {by}", facts, parts)


def _multiple(fit: fits.Multiple) -> Report:
    summary = fit.summary().row(0, named=True)
    names = fit.variables().filter(~pl.col("supplementary"))["variable"].to_list()
    more = len(names) - _NAMES_IN_A_TITLE
    title = "Patterns in " + ", ".join(names[:_NAMES_IN_A_TITLE])
    title += f" and {more:,} more" if more > 0 else ""
    counted = {"Records": "n_rows", "Variables": "n_variables", "Categories": "n_cols"}
    facts = [(name, f"{summary[key]:,}") for name, key in counted.items()]
    no_table = Note(
        "There is no biplot and no chart of residuals: they cross two variables, and this "
        "analysis sets each answer against all the others."
    )
    shares = "Greenacre’s adjusted share counts only the association between variables."
    drawn = [
        Figure(fit.plot.map, "Map of the categories", "map"),
        Figure(fit.plot.variables, layout="map"),
    ]
    listed: list[Block] = [tables.variables(fit)] if fit.n_dims else []
    parts = [
        sections.reading(fit.describe()),
        sections.maps(fit, *drawn, no_table),
        sections.dimensions(fit, shares),
        sections.contributions(fit),
        Section("Tables", [*listed, tables.points(fit, "column", "Categories")]),
    ]
    method = f"Multiple correspondence analysis ({summary['method']})"
    return _report(fit, method, title, [*facts, ("Inertia", _total(fit))], parts)


def _discriminant(fit: fits.Discriminant) -> Report:
    group = sections.side_names(fit)["row"]
    parts = [
        Section("Reading", [*sections.reading(fit.describe()).blocks, tables.assignments(fit)]),
        sections.maps(fit, Figure(fit.plot.map, layout="map"), sections.biplot(fit)),
        sections.dimensions(fit),
        sections.residuals(fit),
        sections.contributions(fit),
        sections.points_and_counts(fit),
    ]
    sizes = _sizes(fit, "Groups", "Categories")[1:]
    facts = [("Records", f"{fit.records().height:,}"), *sizes, *_inertia(fit)]
    title = f"What sets {group} apart" if group else ""
    return _report(fit, "Discriminant correspondence analysis", title, facts, parts)


def _canonical(fit: fits.Canonical) -> Report:
    drawn: list[Block] = [Figure(fit.plot.triplot, "Triplot", "map")]
    parts = [
        sections.reading(fit.describe()),
        sections.maps(fit, *drawn, *([tables.constraints(fit)] if fit.n_dims else [])),
        sections.dimensions(fit, "These are the constrained dimensions, as shares of the whole."),
        sections.residuals(fit),
        sections.contributions(fit),
        sections.points_and_counts(fit),
    ]
    shares = {"Explained (R²)": "r2", "Adjusted R²": "adjusted_r2"}
    summary = fit.summary().row(0, named=True)
    facts = [*_sizes(fit, "Sites", "Species")[1:], ("Inertia", _total(fit))]
    facts += [
        (n, numerals.percent(summary[k])) for n, k in shares.items() if summary[k] is not None
    ]
    return _report(fit, "Canonical correspondence analysis", _crossing(fit), facts, parts)


def _residual(fit: fits.Scaled) -> Report:
    draw = partial(charts.map, fit.tidy(), "principal", eigenvalues=fit.eigenvalues())
    no_cells = Note(
        "The chart of residuals and the table of data are in the report of the canonical "
        "analysis; this one keeps only the axes of what its constraints leave."
    )
    parts = [
        sections.reading(fit.describe()),
        sections.maps(fit, Figure(draw, "Map", "map"), sections.biplot(fit)),
        sections.dimensions(fit, "Shares are of what the constraints leave."),
        sections.contributions(fit),
        Section("Tables", [*sections.points(fit), no_cells]),
    ]
    facts = [*_sizes(fit, "Sites", "Species"), *_inertia(fit)]
    return _report(fit, "Residual correspondence analysis", _crossing(fit), facts, parts)


def _detrended(fit: fits.Detrended) -> Report:
    no_shares = Note(
        "There is no biplot and no chart of inertia, residuals or contributions: detrended axes "
        "do not split the table’s inertia."
    )
    lengths = "Lengths are in units of species turnover: sites 4 apart share almost no species."
    axes: list[Block] = [tables.dimensions(fit, lengths), no_shares]
    parts = [
        sections.reading(fit.describe()),
        sections.maps(fit, Figure(fit.plot.map, "Map", "map")),
        Section("Dimensions", axes if fit.n_dims else []),
        sections.points_and_counts(fit),
    ]
    facts = [*_sizes(fit, "Sites", "Species"), ("Inertia", _total(fit))]
    facts += [("First axis", f"{sd:.1f} SD") for sd in fit.eigenvalues()["axis_length"].head(1)]
    return _report(fit, "Detrended correspondence analysis", _crossing(fit), facts, parts)


def _report(
    fit: fits.Summarised,
    method: str,
    title: str,
    facts: Sequence[tuple[str, str]],
    parts: Sequence[Section],
) -> Report:
    # A finding has a line for each of its labels, and its message names them.
    found = fit.diagnostics().select("kind", "message").unique(maintain_order=True)
    findings = [(kind.replace("_", " ").capitalize(), message) for kind, message in found.rows()]
    # A name with capitals of its own, such as pH, is left as it was written.
    if title.partition(" ")[0].islower():
        title = title[0].upper() + title[1:]
    return Report(method, title or method, facts, [p for p in parts if p.blocks], findings)


def _crossing(fit: fits.Mapped) -> str:
    named = sections.side_names(fit)
    names = [named[side] for side in ("row", "column") if side in named]
    return " by ".join(names) if all(names) else ""


def _sizes(
    fit: fits.Summarised, rows: str = "Rows", columns: str = "Columns"
) -> list[tuple[str, str]]:
    sizes = fit.summary().select("n", "n_rows", "n_cols").row(0)
    return list(zip(("Total", rows, columns), map(numerals.amount, sizes), strict=True))


def _total(fit: fits.Summarised) -> str:
    return numerals.eigenvalue(fit.summary()["total_inertia"].item())


def _inertia(fit: fits.Scaled) -> list[tuple[str, str]]:
    shares = fit.eigenvalues()["share"].head(min(fit.n_dims, 2))
    on_map = [("Shown on the map", numerals.percent(float(shares.sum())))] if fit.n_dims else []
    return [("Inertia", _total(fit)), *on_map]
