"""From the answers that records give to the categories that are analysed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices
from polars_ca.errors import CAError, first_few, unknown_name
from polars_ca.findings import Finding
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.points import (
    OUTSIDE_SUBSET,
    SUPPLEMENTARY,
    Points,
    as_text,
    labels_of,
    positions,
    repeated,
    text_of,
)
from polars_ca.model.recipe import name_of
from polars_ca.tabulate.records import Records, narrow, read_records
from polars_ca.tabulate.sources import Source

POOLED = "(rare)"
_SCALE_POINTS = 20


def categorize(
    records: Records,
    n_active: int,
    exclude: Mapping[str, Any] | None = None,
    pool_rare: float | None = None,
) -> tuple[Answers, pl.DataFrame, list[Finding]]:
    """The answers by category, the `levels` of their codebook, and what was pooled or dropped."""
    if pool_rare is not None and not (isinstance(pool_rare, Real) and 0 < pool_rare < 1):
        raise CAError(f"`pool_rare` is a share between 0 and 1, such as 0.02, not {pool_rare!r}.")
    if records.keys.is_empty() or (records.weights is not None and not records.weights.any()):
        raise CAError("The data holds no records to analyse.", "check filters, nulls and weights.")
    excluded = _excluded(records.levels[:n_active], exclude or {})
    categories, books, codes, findings = [], [], [], []
    for i, (levels, answers) in enumerate(zip(records.levels, records.codes, strict=True)):
        labels = labels_of(levels.to_frame(), np.zeros(len(levels), int))
        outside = labels.is_in(excluded.get(levels.name, [])).to_numpy()
        weighed = records.weights is not None or pool_rare is not None
        totals = np.bincount(answers, records.weights) if weighed else np.ones(len(levels))
        rare = (totals > 0) & (totals < (pool_rare or 0) * totals.sum()) & ~outside
        rare &= rare.sum() > 1
        own = (totals > 0) & ~rare
        size = int(own.sum() + rare.any())
        code = narrow(np.select([own, rare], [np.cumsum(own) - 1, size - 1], size), size)
        codes.append(answers if own.all() else code.take(answers))
        kept = pl.concat([labels.filter(own), pl.Series([POOLED]).head(int(rare.any()))])
        role = np.append(outside[own] * OUTSIDE_SUBSET, np.zeros(size - own.sum(), int))
        role = role if i < n_active else np.full(size, SUPPLEMENTARY)
        named = {"label": labels_of(kept.to_frame(), np.zeros(size, int)), "role": role}
        categories.append(pl.DataFrame({"variable": repeated(levels.name, size), **named}))
        coded = {"text": as_text(levels), "code": code.astype(np.int64)}
        book = pl.DataFrame({"variable": repeated(levels.name, len(levels)), **coded})
        books.append(book if totals.all() else book.filter(totals > 0))
        findings += _noted("pooled", f"Pooled as {POOLED}", levels.name, labels.filter(rare), False)
        findings += _noted(
            "empty", "Dropped for zero weight", levels.name, labels.filter(totals == 0)
        )
        if levels.dtype.is_numeric() and size > _SCALE_POINTS and i < n_active:
            message = (
                f"Each of the {size:,} numbers in {levels.name!r} became a category. Cut it into "
                "bands, make it supplementary or, if these are codes, cast it to String."
            )
            findings.append(Finding("many_numbers", message))
        if size == 1 and i < n_active:
            what = "All records give one answer, which sets none apart; leave the variable out"
            findings += _noted("constant", what, levels.name, kept)
    listed = pl.concat(categories)
    points = Points.of(listed.drop("role"), are_categories=True)
    points = replace(points, role=listed["role"].to_numpy().astype(np.int8))
    if points.active.sum() < 2:
        raise CAError("`exclude` leaves fewer than two categories.")
    answered = Answers(points, np.stack(codes), records.weights, records.keys)
    return answered, pl.concat(books), findings


def _noted(
    kind: str, what: str, variable: str, labels: pl.Series, warns: bool = True
) -> list[Finding]:
    names = tuple(f"{variable}: {label}" for label in labels)
    return [Finding(kind, f"{what}: {first_few(names)}.", "column", names, warns=warns)][
        : len(names)
    ]


def _excluded(variables: list[pl.Series], exclude: Mapping[str, Any]) -> dict[str, list[str]]:
    if not isinstance(exclude, Mapping):
        raise CAError("`exclude` maps variables to levels, as in {'q1': ['unsure']}.")
    by_name, texts = {levels.name: levels for levels in variables}, {}
    for name, given in exclude.items():
        if name not in by_name:
            raise unknown_name("active variable", name, by_name)
        levels = by_name[name]
        several = isinstance(given, Iterable) and not isinstance(given, str)
        texts[name] = [text_of(level, levels.dtype) for level in (given if several else [given])]
        known = labels_of(levels.to_frame(), np.zeros(len(levels), int)).to_list()
        for text in texts[name]:
            if text not in known:
                raise unknown_name(f"{name!r} level", text, known)
    return texts


def recode(source: Source, codebook: Codebook, fitted: Answers) -> tuple[Answers, list[Finding]]:
    """New records in the fitted categories. They need not have the weight or the `id`."""

    def present(*columns: Any) -> bool:
        roots = [[c] if isinstance(c, str) else c.meta.root_names() for c in columns]
        return all(name in source.names for names in roots for name in names)

    weight = codebook.weight
    records = read_records(
        source,
        codebook.variables,
        weight=weight if weight is not None and present(weight) else None,
        id=codebook.id if present(*codebook.id) else (),
        nulls=codebook.nulls,
        refuse_identifiers=False,
    )
    codes: list[Indices] = []
    unseen: list[str] = []
    for i, (levels, answers) in enumerate(zip(records.levels, records.codes, strict=True)):
        book = codebook.levels.filter(variable=name_of(codebook.variables[i]))
        at = positions(as_text(levels).to_frame(), book[["text"]])
        size = int(fitted.sizes[i])
        codes.append(narrow(np.append(book["code"], size)[at], size).take(answers))
        unseen += [f"{levels.name}: {text_of(text)}" for text in as_text(levels).filter(at < 0)]
    message = (
        f"The fit has no category {first_few(unseen)}, so the profiles leave that out. "
        "Map it to a fitted level, or fit again."
    )
    findings = [Finding("unseen", message, "column", tuple(unseen))][: len(unseen)]
    new = Answers(fitted.categories, np.stack(codes), records.weights, records.keys)
    return new, records.findings + findings
