"""The frame of a CCA's permutation tests."""

from __future__ import annotations

from typing import Literal

import numpy as np
import polars as pl

from polars_ca.arrays import Counts, Indices, Matrix, Vector, stored_values
from polars_ca.core.residuals import standardized_residuals
from polars_ca.errors import CAError
from polars_ca.methods.cca.algebra.permutations import PseudoF, exceedances
from polars_ca.methods.cca.algebra.regression import Regression, masses
from polars_ca.methods.cca.algebra.reweighting import ReweightedPseudoF
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.progress import progress
from polars_ca.results.frames import dim_names, frame
from polars_ca.results.verdict import Verdict

By = Literal["term", "margin", "axis"]
Permute = Literal["residuals", "predictors"]

_MOST_PERMUTATIONS, _FEWEST_PERMUTATIONS, _WORK = 999, 39, 2e9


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


def verdict(counts: Counts, regression: Regression, terms: Terms, seed: int) -> Verdict:
    """The line of `anova()`, from fewer permutations where the table is large."""
    if not regression.residual_inertia:
        return Verdict.none("no residual inertia is left; use fewer constraints or more sites")
    line = _affordable(counts, regression, terms, None, seed).row(0, named=True)
    if line["p_value"] is None:
        return Verdict.none(
            "no constraint is left in the model; choose some that vary on their own"
        )
    figures = f"pseudo-F = {line['pseudo_f']:,.2f} against permuted predictors"
    assumes = "taking the sites as independent"
    return Verdict("Permuted predictors", line["pseudo_f"], line["p_value"], assumes, figures)


def axis_p_values(counts: Counts, regression: Regression, terms: Terms) -> Vector:
    """For a model that beats chance, as its first axis then does."""
    if len(regression.singular_values) < 2:
        return np.zeros(1)
    return np.append(0, _affordable(counts, regression, terms, "axis", 0)["p_value"][1:])


def _affordable(
    counts: Counts, regression: Regression, terms: Terms, by: By | None, seed: int
) -> pl.DataFrame:
    names, test = hypotheses(counts, regression, terms, by, "predictors")
    width = regression.design.basis.shape[1]
    cost = len(names) * width * (len(stored_values(counts)) + width * sum(counts.shape))
    n = int(np.clip(_WORK // max(cost, 1), _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS))
    return anova(names, test, np.zeros(counts.shape[0], int), n, seed)
