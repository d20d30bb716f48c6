"""What the report of a detrended correspondence analysis holds, and in which order."""

from polars_ca.fits.outline import sections, tables
from polars_ca.fits.outline.heading import crossing, sizes, titled, total_inertia
from polars_ca.methods.dca.fit import DCA
from polars_ca.report.blocks import Block, Figure, Note, Outline, Section


def outline(fit: DCA) -> Outline:
    no_shares = Note(
        "There is no biplot and no chart of inertia, residuals or contributions: detrended axes "
        "do not split the table’s inertia."
    )
    lengths = "Lengths are in units of species turnover: sites 4 apart share almost no species."
    axes: list[Block] = [tables.dimensions(fit, lengths), no_shares]
    parts = [
        sections.sentences(fit.describe()),
        sections.maps(fit, Figure(fit.plot.map, "Map", "map")),
        Section("Dimensions", axes if fit.n_dims else []),
        sections.points_and_counts(fit, fit.table),
    ]
    facts = [*sizes(fit, "Sites", "Species"), ("Inertia", total_inertia(fit))]
    if fit.n_dims and (length := fit.eigenvalues()["axis_length"][0]) is not None:
        facts.append(("First axis", f"{length:.1f} SD"))
    return titled(fit, "Detrended correspondence analysis", crossing(fit), facts, parts)
