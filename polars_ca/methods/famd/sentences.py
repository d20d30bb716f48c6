"""A FAMD in plain sentences."""

from __future__ import annotations

import numpy as np
import polars as pl

from polars_ca.methods.famd.algebra import Numbers
from polars_ca.methods.famd.ordination import MixedOrdination
from polars_ca.results import sentences
from polars_ca.results.sentences import AXIS_ENDS, Sentence
from polars_ca.results.verdict import Verdict, noise_note

_NAMED, _NAMED_GROUPS = 6, 4


def describe(
    verdict: Verdict, ordination: MixedOrdination, numbers: Numbers, groups: pl.DataFrame | None
) -> pl.DataFrame:
    opening = verdict.opening(
        real="The variables go together more than chance would make them",
        noise="The variables go together no more than chance would make them",
    )
    said = [("association", opening)]
    if verdict.is_noise:
        return sentences.as_frame(said)
    shares = ordination.axis_inertia[0, : ordination.n_dims] / ordination.total_inertia[0]
    said.append(sentences.map_share(shares, "the variance"))
    for dim in range(min(ordination.n_dims, 2)):
        topic, text = _direction(ordination, numbers, dim)
        if groups is not None:
            text += _made_by(groups, dim)
        said.append((topic, text + (noise_note(None) if dim else "")))
    return sentences.as_frame(said)


def _direction(ordination: MixedOrdination, numbers: Numbers, dim: int) -> Sentence:
    """Names the numbers and categories that contribute more than average."""
    categories = ordination.columns
    shares = np.vstack([ordination.number_contributions, ordination.contributions(categories)])
    place = np.vstack([ordination.correlations, ordination.category_means])[:, dim]
    names, share = [*numbers.names, *categories.points.names], shares[:, dim]
    leading = np.argsort(-np.nan_to_num(share).round(12), kind="stable")[:_NAMED]
    leading = leading[share[leading] >= np.nanmean(share) - 1e-12]

    def named(sign: int, *, numeric: bool) -> list[str]:
        mine = [i for i in leading if (i < len(numbers.names)) == numeric and sign * place[i] > 0]
        return [names[i] for i in mine]

    low, high = AXIS_ENDS[dim]
    clauses = [
        f"{_listed(moving)} {verb}{'s' if len(moving) == 1 else ''}"
        for sign, verb in ((1, "rise"), (-1, "fall"))
        if (moving := named(sign, numeric=True))
    ]
    ends = [
        f"{_listed(levels)} {'lies' if len(levels) == 1 else 'lie'} at the {end}"
        for sign, end in ((-1, low), (1, high))
        if (levels := named(sign, numeric=False))
    ]
    trend = [f"{', and '.join(clauses)} from {low} to {high}"] if clauses else []
    return f"dimension {dim + 1}", f"On dimension {dim + 1}, {'; '.join([*trend, *ends])}."


def _made_by(groups: pl.DataFrame, dim: int) -> str:
    shares = groups.select("group", share=pl.col(f"dim_{dim + 1}").round(12))
    leading = shares.sort("share", descending=True, maintain_order=True).head(_NAMED_GROUPS)
    listed = ", ".join(f"{name!r} {sentences.percent(share)}" for name, share in leading.rows())
    return f" The {'groups' if groups.height <= _NAMED_GROUPS else 'main groups'} in it: {listed}."


def _listed(names: list[str]) -> str:
    *others, last = map(repr, names)
    return f"{', '.join(others)} and {last}" if others else last
