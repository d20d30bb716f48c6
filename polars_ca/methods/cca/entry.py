"""Canonical correspondence analysis: arguments to a fit."""

from __future__ import annotations

from typing import Any

from polars_ca.errors import CAError
from polars_ca.findings import announce
from polars_ca.methods.cca.algebra.design import design_of
from polars_ca.methods.cca.algebra.regression import (
    constrain,
    masses,
)
from polars_ca.methods.cca.diagnostics import model_findings
from polars_ca.methods.cca.fit import CCA
from polars_ca.methods.cca.inputs.site_variables import SiteVariables
from polars_ca.methods.cca.ordination import CanonicalOrdination
from polars_ca.model.recipe import Column
from polars_ca.options import Margins, Nulls, check_n_dims
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.cleaning import clean
from polars_ca.tabulate.long import count_records, recipe_for
from polars_ca.tabulate.sources import source_of


def cca(
    data: Any,
    row: Columns,
    col: Columns,
    count: Column | None = None,
    *,
    constraints: Columns,
    condition: Columns = (),
    env: Any = None,
    n_dims: int | None = 5,
    nulls: Nulls = "drop",
    margins: Margins = "auto",
) -> CCA:
    """Canonical correspondence analysis: axes that are linear combinations of site variables.

    Parameters
    ----------
    data, row, col, count, nulls, margins
        Long records of sites (`row`) and species (`col`), as for `fit`.
    constraints
        Names, expressions or selectors. Numbers are gradients; text and Booleans are factors.
    condition
        Variables whose effect is taken out first, for a partial CCA.
    env
        A frame with one line for each site, keyed by `row`. A variable that it lacks is read
        from `data`, where it must be constant within each site.
    n_dims
        Keep at most this many constrained dimensions; `None` keeps all.

    Examples
    --------
    >>> fit = polars_ca.cca(meadow, "site", "species", "n", constraints=["moisture", "use"])
    >>> fit.summary().select("constrained_df", "residual_df").row(0)
    (2, 9)
    """
    check_n_dims(n_dims)
    source = source_of(data)
    recipe = recipe_for(source, row, col, count, nulls=nulls, margins=margins)
    variables = SiteVariables(source, env, recipe)
    conditions = variables.columns("condition", condition)
    if not (explaining := variables.columns("constraints", constraints)):
        raise CAError("`constraints` selects no column.", "for no constraints, use `fit`.")
    tabulated = clean(count_records(source, recipe))
    table = tabulated.table
    terms = variables.terms(table.rows, conditions, explaining)
    announce(variables.findings)
    _, mass, _ = masses(table.counts)
    design = design_of(
        terms.predictors(), mass, terms.term_of, terms.is_reference, terms.n_conditions
    )
    solved = constrain(table.counts, design, n_dims)
    ordination = CanonicalOrdination.of(solved, table)
    suspect = list(model_findings(ordination, solved.regression, terms, table))
    announce(suspect)
    findings = (*tabulated.findings, *variables.findings, *suspect)
    return CCA(findings, ordination, table, tabulated.recipe, terms, solved.regression)
