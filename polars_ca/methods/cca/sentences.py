"""A CCA in plain sentences."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import Vector
from polars_ca.errors import first_few
from polars_ca.methods.cca import frames
from polars_ca.methods.cca.algebra.regression import Regression
from polars_ca.methods.cca.inputs.terms import Terms
from polars_ca.methods.cca.ordination import CanonicalOrdination
from polars_ca.results.gradient_text import ends
from polars_ca.results.ordination import Ordination
from polars_ca.results.sentences import as_frame
from polars_ca.results.verdict import Verdict, noise_note

_INFLATED = 10


def describe(
    ordination: CanonicalOrdination,
    regression: Regression,
    terms: Terms,
    verdict: Verdict,
    axis_p: Vector,
) -> pl.DataFrame:
    lines = {"inertia": _inertia(regression)}
    if regression.total_inertia:
        lines["inertia"] += " " + verdict.opening(
            real="What they explain is unlikely to be chance",
            noise="They explain no more than chance would",
        )
    n_read = 0 if verdict.is_noise else min(ordination.n_dims, 2)
    arrows = frames.arrows(ordination, regression.design, terms, "principal")
    for k in range(n_read):
        share = ordination.kept_values[0, k] ** 2 / regression.constrained_inertia
        of_all = ordination.kept_values[0, k] ** 2 / regression.total_inertia
        correlation = arrows[f"dim_{k + 1}"].to_numpy()
        closest = int(np.argmax(np.abs(correlation).round(9)))
        lines[f"dimension {k + 1}"] = (
            f"Dimension {k + 1} holds {share:.1%} of the constrained inertia, and {of_all:.1%} of "
            "the total. It goes most closely "
            f"with {_name(*arrows.row(closest)[:2])!r} (correlation {correlation[closest]:+.2f}). "
            f"{ends(ordination, k)}{noise_note(axis_p[k])}"
        )
    inflated = frames.variance_inflation(regression.design, terms).filter(pl.col("vif") > _INFLATED)
    if inflated.height:
        names = first_few([_name(*row[:2]) for row in inflated.iter_rows()])
        lines["collinearity"] = (
            f"The variance inflation factor is over {_INFLATED} for {names}: the other variables "
            "nearly determine them, so their own effects cannot be told apart."
        )
    if n_read:
        lines["reading"] = (
            "A constraint grows along its arrow, and species far along it occur where it is high. "
            "`anova()` tests each constraint and each axis."
        )
    return as_frame(list(lines.items()))


def describe_residual(ordination: Ordination) -> pl.DataFrame:
    total = ordination.total_inertia[0]
    lines = {"inertia": f"The conditions and constraints leave an inertia of {total:.4g}."}
    for k, value in enumerate(ordination.kept_values[0, :2]):
        lines[f"dimension {k + 1}"] = (
            f"Dimension {k + 1} holds {value**2 / total:.1%} of that inertia. {ends(ordination, k)}"
            f"{noise_note(None)}"
        )
    return as_frame(list(lines.items()))


def _inertia(regression: Regression) -> str:
    total = regression.total_inertia
    if not total:
        return "Every site has the same species profile, so there is nothing to explain."
    adjusted = regression.adjusted_r2()
    by_chance = "" if np.isnan(adjusted) else f" ({adjusted:.1%} adjusted for chance)"
    conditional = regression.conditional_inertia / total
    given = f", beyond the {conditional:.1%} of the conditions" if conditional else ""
    return (
        f"The constraints explain {regression.constrained_inertia / total:.1%} of the total "
        f"inertia of {total:.4g}{by_chance}{given}. "
        f"{regression.residual_inertia / total:.1%} is left unexplained."
    )


def _name(variable: str, label: str) -> str:
    return variable if variable == label else f"{variable}: {label}"
