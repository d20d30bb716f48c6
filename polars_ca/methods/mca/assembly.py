"""Answers to their fit: decompose, then warn of outliers or set them aside."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from polars_ca.findings import Finding, announce
from polars_ca.methods.mca.fit import MCA
from polars_ca.methods.mca.outliers import Solved, outlying, set_outliers_aside
from polars_ca.methods.mca.trimmed_fit import TrimmedMCA
from polars_ca.model.answers import Answers, Codebook
from polars_ca.options import Outliers
from polars_ca.results.diagnostics import STOPPED

_REMEDIES = {
    "warn": 'Pass `outliers="supplementary"`, or use `pool_rare` or `exclude`.',
    "supplementary": f"{STOPPED} Use `pool_rare` or `exclude`.",
}


def analysed(
    answers: Answers,
    numbers: Sequence[pl.Series],
    codebook: Codebook,
    earlier: list[Finding],
    solve: Callable[[Answers, Sequence[pl.Series]], Solved],
    outliers: Outliers,
) -> MCA:
    """`earlier` has been warned of already."""
    solved, trimmed, moves = solve(answers, numbers), None, list[Finding]()
    if outliers == "supplementary":
        trimmed, solved, moves = set_outliers_aside(
            answers, solved, lambda rest, stay: solve(rest, [n.filter(stay) for n in numbers])
        )
    active = trimmed.active() if trimmed and moves else answers
    ordination, survey, suspect = solved
    if found := outlying(ordination, survey, active):
        suspect += found.warning(active, _REMEDIES[outliers])
    announce(suspect)
    parts = (*earlier, *moves, *suspect), ordination, survey, active
    if not (trimmed and moves):
        return MCA(*parts, codebook)
    codebook = replace(codebook, levels=trimmed.levels(codebook.levels))
    return TrimmedMCA(*parts, codebook, answers, trimmed.moved)
