"""Which sentences each kind of fit earns, in the order in which to read them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, dense, submatrix
from polars_ca.core.answers import burt_table
from polars_ca.model.answers import Answers
from polars_ca.model.recipe import Recipe
from polars_ca.model.table import Table
from polars_ca.results import inference, multiple, sampling, sentences
from polars_ca.results.diagnostics import suspects
from polars_ca.results.multiple import Survey
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.results.sentences import SIGNIFICANT, Sentence, p_phrase
from polars_ca.results.summary import table_summary

_SEARCHED_POINTS = 1_500
_PERMUTED_CELLS, _PERMUTATIONS = 10_000, 1_999
_NOTHING = "There is nothing to read: any pattern on the map could be noise."
_INDEPENDENT = "association", "Every row has the same profile. There is nothing to read."


def of_table(
    fit: Ordination, table: Table, recipe: Recipe, effective_n: float | None
) -> pl.DataFrame:
    reasons = [why for which, why, _ in sampling.obstacles(table, recipe, effective_n) if which[0]]
    if fit.n_dims == 0:
        return sentences.as_frame([_INDEPENDENT])
    summary = table_summary(fit, np.array([not reasons]), effective_n).row(0, named=True)
    correlation, p_value = fit.singular_values[0, 0], summary["p_value"]
    size = (
        f"The association is {sentences.strength(correlation)} (canonical correlation "
        f"{correlation:.2f}, Cramér's V {summary['cramers_v']:.2f})"
    )
    if reasons:
        opening = f"{size}. It cannot be tested against chance, because {reasons[0]}."
        return sentences.as_frame([("association", opening), *_table_body(fit, table, None)])
    test = f"χ² = {summary['chi2']:,.1f} on {summary['df']:,} degrees of freedom"
    thin = sampling.thin_groups(table)[0]
    if thin and summary["n_rows"] * summary["n_cols"] <= _PERMUTED_CELLS:
        p_value = inference.permutation_test(fit, _PERMUTATIONS, 0, effective_n)["p_value"].item()
        test += f", {p_phrase(p_value)} by permutation"
    else:
        test += f", {p_phrase(p_value)}" + (
            ", which small expected counts make rough" if thin else ""
        )
    if p_value >= SIGNIFICANT:
        text = f"The rows differ no more than chance would make them ({test}). {_NOTHING}"
        return sentences.as_frame([("association", text)])
    opening = f"{size} and unlikely to be chance ({test})."
    noise = {}
    if fit.n_dims > 1 and not fit.is_turned:
        second = inference.dimension_test(fit, effective_n)["p_value"][1]
        if second >= SIGNIFICANT:
            noise["dimension 2"] = (
                f" But it could be noise ({p_phrase(second)}): lean on dimension 1."
            )
    body = _table_body(fit, table, effective_n or fit.n[0])
    noted = [(topic, text + noise.get(topic, "")) for topic, text in body]
    return sentences.as_frame([("association", opening), *noted])


def _table_body(fit: Ordination, table: Table, sample_size: float | None) -> Iterator[Sentence]:
    yield sentences.map_share(fit.axis_inertia[0, : fit.n_dims] / fit.total_inertia[0])
    yield from (sentences.opposition(fit, dim) for dim in range(min(fit.n_dims, 2)))
    rows, cols = _heaviest(fit.rows), _heaviest(fit.columns)
    observed = dense(submatrix(table.counts, rows, cols))
    r, c = fit.rows.mass[rows], fit.columns.mass[cols]
    expected = fit.n[0] * np.outer(r, c)
    eligible = _beyond_chance(observed / fit.n[0], r, c, sample_size)
    searched_all = observed.size == fit.rows.points.active.sum() * fit.columns.points.active.sum()
    names = table.rows.names.filter(rows), table.columns.names.filter(cols)
    yield from sentences.departures(observed, expected, eligible, *names)
    if not searched_all:
        yield (
            "search",
            f"Only the {_SEARCHED_POINTS:,} heaviest rows and columns were searched for these.",
        )
    yield from sentences.poorly_shown(fit)
    yield from ((found.kind, found.message) for found in suspects(fit, table) if found.warns)
    yield from sentences.arch(fit)


def _heaviest(cloud: Cloud) -> Mask:
    chosen = np.zeros(len(cloud.mass), bool)
    chosen[np.argsort(-cloud.mass * cloud.points.active, kind="stable")[:_SEARCHED_POINTS]] = True
    return chosen & cloud.points.active


def _beyond_chance(p: np.ndarray, r: np.ndarray, c: np.ndarray, sample_size: float | None) -> Mask:
    """Cells whose adjusted residual passes ±2; all of them where that cannot be known."""
    if sample_size is None:
        return np.ones(p.shape, bool)
    return np.asarray(
        sample_size * (p - np.outer(r, c)) ** 2 > 4 * np.outer(r * (1 - r), c * (1 - c))
    )


def of_groups(
    fit: Ordination, table: Table, answers: Answers, confusion: pl.DataFrame
) -> pl.DataFrame:
    if fit.n_dims == 0:
        return sentences.as_frame([_INDEPENDENT])
    total = float(confusion["n"].sum())
    right = float(confusion.filter(pl.col("actual") == pl.col("predicted"))["n"].sum()) / total
    # Nearest-group assignment ignores group sizes, so chance follows the predictions' shares.
    actual = confusion.group_by(key="actual").agg(pl.col("n").sum())
    predicted = confusion.group_by(key="predicted").agg(pl.col("n").sum())
    both = actual.join(predicted, on="key")
    chance = float((both["n"] * both["n_right"]).sum()) / total**2
    text = (
        f"In cross-validation the answers put {right:.0%} of the records in their own group, "
        f"where chance would put {chance:.0%}."
    )
    if right - chance < 2 * np.sqrt(chance * (1 - chance) / answers.sample_size):
        return sentences.as_frame([("association", f"{text} {_NOTHING}")])
    return sentences.as_frame([("association", text), *_table_body(fit, table, None)])


def of_survey(fit: Ordination, survey: Survey, answers: Answers) -> pl.DataFrame:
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
    if fit.n_dims == 0 or p_value >= SIGNIFICANT:
        text = f"The answers go together no more than chance would make them ({test}). {_NOTHING}"
        return sentences.as_frame([("association", text)])
    said = [("association", f"The answers go together more than chance would make them ({test}).")]
    eigenvalues = multiple.eigenvalues(fit, survey).head(fit.n_dims)
    if eigenvalues["greenacre_share"].has_nulls():
        said.append(sentences.map_share(eigenvalues["share"].to_numpy(), "the inertia"))
    else:
        adjusted = eigenvalues["greenacre_share"].to_numpy()
        topic, text = sentences.map_share(adjusted, "the association between variables")
        raw = " These are Greenacre's shares; the raw ones on the axes understate them."
        said.append((topic, text if survey.method == "adjusted" else text + raw))
    said += [sentences.opposition(fit, dim) for dim in range(min(fit.n_dims, 2))]

    over = ~answers.categories.supplementary
    chosen = _heaviest(fit.columns)
    observed = dense(
        submatrix(burt_table(codes, sizes, answers.weights), chosen[over], chosen[over])
    )
    share, variable = q * fit.columns.mass[chosen], answers.variable[chosen]
    eligible = (variable[:, None] < variable) & _beyond_chance(observed / fit.n[0], share, share, n)
    names = answers.categories.names.filter(chosen)
    expected = fit.n[0] * np.outer(share, share)
    said += sentences.departures(observed, expected, eligible, names, names)
    if survey.method in ("adjusted", "joint"):
        said += sentences.poorly_shown(fit)
    return sentences.as_frame([*said, *sentences.arch(fit)])
