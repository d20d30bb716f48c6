"""What a CCA dropped from its model, or finds suspect in it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from polars_ca.errors import counted, first_few
from polars_ca.findings import Finding
from polars_ca.methods.cca.algebra.design import Design
from polars_ca.methods.cca.algebra.regression import Regression
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.methods.cca.ordination import CanonicalOrdination
from polars_ca.model.table import Table
from polars_ca.results.diagnostics import suspects

_UNEVEN = 0.5
"""A coefficient of variation of the site totals."""


def model_findings(
    ordination: CanonicalOrdination, regression: Regression, terms: Terms, table: Table
) -> Iterator[Finding]:
    design = regression.design
    yield from _redundancies(design, terms)
    if ordination.n_dims or not regression.total_inertia:
        yield from suspects(ordination.showing("lc"), table)
    else:
        message = (
            "The constraints explain nothing, so there are no dimensions to map. "
            "`residual()` holds the analysis of the rest."
        )
        yield Finding("no_inertia", message)
    if design.residual_df == 0:
        message = (
            f"With {counted(design.basis.shape[1], 'predictor')} for "
            f"{counted(len(table.rows), 'site')}, the model fits any table perfectly and "
            "constrains nothing. Use fewer constraints, or factors with fewer levels."
        )
        yield Finding("saturated", message)
    if ordination.rows.mass.std() > _UNEVEN * ordination.rows.mass.mean():
        message = (
            "Site totals vary widely, so if species are clumped, permuting residuals gives "
            'p-values that are too small. The default, `permute="predictors"`, holds.'
        )
        yield Finding("uneven_sites", message, "row", warns=False)


def _redundancies(design: Design, terms: Terms) -> Iterator[Finding]:
    constant, repeating = [], []
    is_reference = terms.is_reference
    for index, term in enumerate(terms.terms):
        own = design.term == index
        if np.isinf(design.scale[own]).all():
            constant.append(term.name)
        elif not design.kept[own].any():
            repeating.append(term.name)
        else:
            lost = np.flatnonzero(~(design.kept | is_reference)[own])
            repeating += [f"{term.name}: {term.labels[level]}" for level in lost]
    for names, reason in (
        (constant, "the same at every site"),
        (repeating, "already given by the conditions and the terms before"),
    ):
        if names:
            message = f"Dropped from the model as redundant, being {reason}: {first_few(names)}."
            yield Finding("redundant", message, labels=tuple(names))
