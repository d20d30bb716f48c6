"""The frame of a CCA's permutation tests."""

from __future__ import annotations

from typing import Literal

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Matrix
from polars_ca.core.constrained import Regression
from polars_ca.core.constrained_permutations import PseudoF, exceedances
from polars_ca.errors import CAError
from polars_ca.model.terms import Terms
from polars_ca.progress import progress
from polars_ca.results.frames import dim_names, frame

By = Literal["term", "margin", "axis"]


def hypotheses(
    counts: Counts, regression: Regression, terms: Terms, by: By | None
) -> tuple[list[str], PseudoF]:
    """The name of each test, and their statistics."""
    design = regression.design
    parts: list[Matrix] | None
    if by is None:
        names, parts = ["model"], [np.eye(design.constraints.shape[1])]
    elif by == "axis":
        names, parts = dim_names(len(regression.singular_values)), None
    else:
        tested = np.unique(design.term[design.kept][design.n_conditions :]).tolist()
        names = [terms.terms[term].name for term in tested]
        parts = [(design.sequential if by == "term" else design.marginal)(term) for term in tested]
    return names, PseudoF.of(counts, regression, parts)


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
