"""The frame of a CCA's permutation tests."""

from __future__ import annotations

from typing import Literal

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Matrix
from polars_ca.core.residuals import standardized_residuals
from polars_ca.errors import CAError
from polars_ca.methods.cca.algebra.permutations import PseudoF, exceedances
from polars_ca.methods.cca.algebra.regression import Regression, masses
from polars_ca.methods.cca.algebra.reweighting import ReweightedPseudoF
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.progress import progress
from polars_ca.results.frames import dim_names, frame

By = Literal["term", "margin", "axis"]
Permute = Literal["residuals", "predictors"]


def hypotheses(
    counts: Counts, regression: Regression, terms: Terms, by: By | None, permute: Permute
) -> tuple[list[str], PseudoF]:
    """The name of each test, and their statistics."""
    design, axes = regression.design, regression.axes
    term_of = design.term[design.kept][design.n_conditions :]
    every, tested = np.eye(len(term_of)), np.unique(term_of).tolist()
    names = [terms.terms[term].name for term in tested]
    parts: list[Matrix] | None
    if by is None:
        names, parts, held = ["model"], [every], [every[:, :0]]
    elif by == "axis":
        names, parts = dim_names(axes.shape[1]), None
        held = [axes[:, :k] for k in range(axes.shape[1])]
    elif by == "term":
        parts = [every[:, term_of == term] for term in tested]
        held = [every[:, term_of < term] for term in tested]
    else:
        splits = [design.marginal(term) for term in tested]
        held, parts = [others for others, _ in splits], [own for _, own in splits]
    n, r, c = masses(counts)
    transposed = standardized_residuals(counts, n, r, c).T
    if permute == "predictors":
        return names, ReweightedPseudoF(regression, transposed, parts, r, held)
    return names, PseudoF(regression, transposed, parts)


def anova(names: list[str], test: PseudoF, strata: Indices, n: int, seed: int) -> pl.DataFrame:
    if not test.regression.residual_inertia:
        raise CAError(
            "No residual inertia is left to test the constraints against.",
            "use fewer constraints or more sites, and check that the sites differ.",
        )
    reached = np.zeros(len(names), int)
    if test.df.any():
        with progress("Permuting", "permutations", n) as advance:
            for size, count in exceedances(test, strata, n, seed):
                reached += count
                advance(size)
    return frame(
        {
            "term": pl.Series(names, dtype=pl.String),
            "df": test.df,
            "inertia": test.inertia,
            "pseudo_f": test.observed,
            "p_value": np.where(test.df > 0, (reached + 1) / (n + 1), np.nan),
        }
    )
