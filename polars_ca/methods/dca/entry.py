"""Detrended correspondence analysis: arguments to a fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from polars_ca.core.analysis import analyse
from polars_ca.errors import CAError
from polars_ca.findings import announce
from polars_ca.methods.dca.algebra.axes import detrend, rare_species_weights, weighted_columns
from polars_ca.methods.dca.fit import DCA
from polars_ca.methods.dca.ordination import DetrendedOrdination, unitless_axes
from polars_ca.model.recipe import Column
from polars_ca.options import Margins, Nulls, check_whole
from polars_ca.results.diagnostics import suspects
from polars_ca.results.fitting import labelled
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.cleaning import clean
from polars_ca.tabulate.long import count_records, recipe_for
from polars_ca.tabulate.sources import source_of


def dca(
    data: Any,
    row: Columns,
    col: Columns,
    count: Column | None = None,
    *,
    segments: int = 26,
    rescaling: int = 4,
    downweight: bool = False,
    nulls: Nulls = "drop",
    margins: Margins = "auto",
) -> DCA:
    """Detrended correspondence analysis: four axes with no arch, in units of species turnover.

    Parameters
    ----------
    data, row, col, count, nulls, margins
        Long records of sites (`row`) and species (`col`), as for `fit`.
    segments
        How many segments each axis is cut into, to detrend the later ones.
    rescaling
        Cycles of non-linear rescaling; 0 leaves the spacing of the sites as it is.
    downweight
        Give less weight to species under a fifth as frequent as the most frequent.

    Examples
    --------
    >>> fit = polars_ca.dca(meadow, "site", "species", "n")
    >>> round(fit.eigenvalues()["axis_length"][0], 1)
    3.5
    """
    check_whole("segments", segments, lowest=4, highest=1_000)
    check_whole("rescaling", rescaling, lowest=0, highest=1_000)
    if not isinstance(downweight, bool | np.bool_):
        raise CAError(f"`downweight` must be True or False, not {downweight!r}.")
    source = source_of(data)
    recipe = recipe_for(source, row, col, count, nulls=nulls, margins=margins)
    tabulated = clean(count_records(source, recipe))
    table = tabulated.table
    counts, weights = table.counts, np.ones(len(table.columns))
    if downweight:
        weights = rare_species_weights(counts)
        counts = weighted_columns(counts, weights)
    analysis = analyse(counts, 1)
    plain = labelled(analysis, table)
    axes = detrend(counts, analysis, segments, rescaling)
    ordination = DetrendedOrdination.of(plain, axes, weights)
    found = [*suspects(plain, table), *unitless_axes(ordination)]
    announce(found)
    return DCA((*tabulated.findings, *found), ordination, table, tabulated.recipe)
