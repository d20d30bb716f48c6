"""An MCA in plain sentences."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.arrays import dense, submatrix
from polars_ca.core.answers import burt_table
from polars_ca.methods.mca import frames
from polars_ca.methods.mca.ordination import Survey
from polars_ca.model.answers import Answers
from polars_ca.results import sentences
from polars_ca.results.ordination import Ordination
from polars_ca.results.sentences import SIGNIFICANT, p_phrase
from polars_ca.results.table_sentences import (
    NOTHING,
    beyond_chance,
    heaviest,
)


def describe(ordination: Ordination, survey: Survey, answers: Answers) -> pl.DataFrame:
    from scipy.special import chdtrc

    q, n = answers.n_active, answers.sample_size
    codes, sizes = answers.active_codes
    # The adjusted total is the mean inertia of the tables that cross two variables.
    chi2 = n * survey.adjusted_total * q * (q - 1) / 2
    inside = np.bincount(answers.variable[answers.categories.active], minlength=q)
    free = inside - inside / sizes
    df = (free.sum() ** 2 - free @ free) / 2
    p_value = float(chdtrc(df, chi2)) if df else 1.0
    test = f"χ² = {chi2:,.1f} over all pairs of variables, {p_phrase(p_value)}"
    if ordination.n_dims == 0 or p_value >= SIGNIFICANT:
        text = f"The answers go together no more than chance would make them ({test}). {NOTHING}"
        return sentences.as_frame([("association", text)])
    said = [("association", f"The answers go together more than chance would make them ({test}).")]
    eigenvalues = frames.eigenvalues(ordination, survey).head(ordination.n_dims)
    if eigenvalues["greenacre_share"].has_nulls():
        said.append(sentences.map_share(eigenvalues["share"].to_numpy(), "the inertia"))
    else:
        adjusted = eigenvalues["greenacre_share"].to_numpy()
        topic, text = sentences.map_share(adjusted, "the association between variables")
        raw = " These are Greenacre's shares; the raw ones on the axes understate them."
        said.append((topic, text if survey.method == "adjusted" else text + raw))
    said += [sentences.opposition(ordination, dim) for dim in range(min(ordination.n_dims, 2))]

    over = ~answers.categories.supplementary
    chosen = heaviest(ordination.columns)
    observed = dense(
        submatrix(burt_table(codes, sizes, answers.weights), chosen[over], chosen[over])
    )
    share, variable = q * ordination.columns.mass[chosen], answers.variable[chosen]
    eligible = (variable[:, None] < variable) & beyond_chance(
        observed / ordination.n[0], share, share, n
    )
    names = answers.categories.names.filter(chosen)
    expected = ordination.n[0] * np.outer(share, share)
    said += sentences.departures(observed, expected, eligible, names, names)
    if survey.method in ("adjusted", "joint"):
        said += sentences.poorly_shown(ordination)
    return sentences.as_frame([*said, *sentences.arch(ordination)])
