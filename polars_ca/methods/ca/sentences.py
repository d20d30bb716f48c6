"""A simple CA in plain sentences."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.results import inference, sampling, sentences
from polars_ca.results.ordination import Ordination
from polars_ca.results.sentences import SIGNIFICANT, p_phrase
from polars_ca.results.summary import table_summary
from polars_ca.results.table_sentences import (
    INDEPENDENT,
    NOTHING,
    table_body,
)

_PERMUTED_CELLS, _PERMUTATIONS = 10_000, 1_999


def describe(
    ordination: Ordination, table: Table, recipe: Recipe, effective_n: float | None
) -> pl.DataFrame:
    reasons = [why for which, why, _ in sampling.obstacles(table, recipe, effective_n) if which[0]]
    if ordination.n_dims == 0:
        return sentences.as_frame([INDEPENDENT])
    summary = table_summary(ordination, np.array([not reasons]), effective_n).row(0, named=True)
    correlation, p_value = ordination.singular_values[0, 0], summary["p_value"]
    size = (
        f"The association is {sentences.strength(correlation)} (canonical correlation "
        f"{correlation:.2f}, Cramér's V {summary['cramers_v']:.2f})"
    )
    if reasons:
        opening = f"{size}. It cannot be tested against chance, because {reasons[0]}."
        return sentences.as_frame([("association", opening), *table_body(ordination, table, None)])
    test = f"χ² = {summary['chi2']:,.1f} on {summary['df']:,} degrees of freedom"
    thin = sampling.thin_groups(table)[0]
    if thin and summary["n_rows"] * summary["n_cols"] <= _PERMUTED_CELLS:
        p_value = inference.permutation_test(ordination, _PERMUTATIONS, 0, effective_n)[
            "p_value"
        ].item()
        test += f", {p_phrase(p_value)} by permutation"
    else:
        test += f", {p_phrase(p_value)}" + (
            ", which small expected counts make rough" if thin else ""
        )
    if p_value >= SIGNIFICANT:
        text = f"The rows differ no more than chance would make them ({test}). {NOTHING}"
        return sentences.as_frame([("association", text)])
    opening = f"{size} and unlikely to be chance ({test})."
    noise = {}
    if ordination.n_dims > 1 and not ordination.is_turned:
        second = inference.dimension_test(ordination, effective_n)["p_value"][1]
        if second >= SIGNIFICANT:
            noise["dimension 2"] = (
                f" But it could be noise ({p_phrase(second)}): lean on dimension 1."
            )
    body = table_body(ordination, table, effective_n or ordination.n[0])
    noted = [(topic, text + noise.get(topic, "")) for topic, text in body]
    return sentences.as_frame([("association", opening), *noted])
