"""From the answers that records give to the categories that are analysed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Vector
from polars_ca.errors import CAError, first_few, unknown_name
from polars_ca.findings import Finding
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.key_values import kind_of
from polars_ca.model.keys import positions_of_labels
from polars_ca.model.labels import as_text, labels_of, text_of
from polars_ca.model.points import ACTIVE, OUTSIDE_SUBSET, SUPPLEMENTARY, Points
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import one_or_many
from polars_ca.tabulate.arguments import has_columns
from polars_ca.tabulate.records import Records, narrow, read_records
from polars_ca.tabulate.sources import Source

POOLED = "(rare)"
_SCALE_POINTS = 20


@dataclass(frozen=True)
class _Variable:
    """One variable's levels. Each is a category of its own, unless it is rare or empty."""

    levels: pl.Series
    answers: Indices
    """Each record's level; the number of levels marks a gap."""
    labels: pl.Series
    is_excluded: Mask
    is_rare: Mask
    is_empty: Mask

    @cached_property
    def is_own(self) -> Mask:
        return ~self.is_rare & ~self.is_empty

    @cached_property
    def size(self) -> int:
        return int(self.is_own.sum() + self.is_rare.any())

    @property
    def code_of_level(self) -> Indices:
        """The pool comes last, and the size itself marks a level to leave out."""
        code = np.where(self.is_own, np.cumsum(self.is_own) - 1, self.size - self.is_rare)
        return narrow(code, self.size)

    def codes(self) -> Indices:
        if self.is_own.all():
            return self.answers
        return narrow(np.append(self.code_of_level, self.size), self.size).take(self.answers)

    def names(self) -> pl.Series:
        """The labels of its categories."""
        if self.is_own.all():
            return self.labels
        labels = self.labels.filter(self.is_own)
        labels = pl.concat([labels, pl.Series([POOLED])]) if self.is_rare.any() else labels
        return labels_of(labels.to_frame(), np.zeros(self.size, int))

    def roles(self, *, is_active: bool) -> Indices:
        roles = np.full(self.size, ACTIVE if is_active else SUPPLEMENTARY, np.int8)
        if is_active:
            roles[np.flatnonzero(self.is_excluded[self.is_own])] = OUTSIDE_SUBSET
        return roles

    def changes(self) -> Iterator[Finding]:
        if self.is_rare.any():
            pooled = self._finding(
                "pooled", f"Pooled as {POOLED}", self.labels.filter(self.is_rare)
            )
            yield replace(pooled, warns=False)
        if self.is_empty.any():
            yield self._finding(
                "empty", "Dropped for zero weight", self.labels.filter(self.is_empty)
            )

    def doubts(self) -> Iterator[Finding]:
        """What matters only of a variable that shapes the axes."""
        if self.levels.dtype.is_numeric() and self.size > _SCALE_POINTS:
            message = (
                f"Each of the {self.size:,} numbers in {self.levels.name!r} became a category. Cut "
                "it into bands or make it supplementary; `famd` takes numbers beside categories. "
                "If these are codes, cast it to String."
            )
            yield Finding("many_numbers", message)
        if self.size == 1:
            what = "All records give one answer, which sets none apart; leave the variable out"
            yield self._finding("constant", what, self.names())

    def _finding(self, kind: str, what: str, labels: pl.Series) -> Finding:
        names = tuple(f"{self.levels.name}: {label}" for label in labels)
        return Finding(kind, f"{what}: {first_few(names)}.", "column", names)


def _variable(
    levels: pl.Series,
    answers: Indices,
    weights: Vector | None,
    pool_rare: float | None,
    excluded: list[str],
) -> _Variable:
    labels = labels_of(levels.to_frame(), np.zeros(len(levels), int))
    is_excluded = labels.is_in(excluded).to_numpy() if excluded else np.zeros(len(levels), bool)
    is_rare, is_empty = np.zeros((2, len(levels)), bool)
    if weights is not None or pool_rare is not None:
        totals = np.bincount(answers, weights, len(levels))[: len(levels)]
        is_empty = totals == 0
        below = (totals < (pool_rare or 0) * totals.sum()) & ~is_empty & ~is_excluded
        if below.sum() > 1:  # a pool of one would only hide its name
            is_rare = below
    return _Variable(levels, answers, labels, is_excluded, is_rare, is_empty)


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
    variables = [
        _variable(levels, answers, records.weights, pool_rare, excluded.get(levels.name, []))
        for levels, answers in zip(records.levels, records.codes, strict=True)
    ]
    findings: list[Finding] = []
    for i, variable in enumerate(variables):
        findings += variable.changes()
        if i < n_active:
            findings += variable.doubts()
    listed = {
        "variable": _repeated([v.levels.name for v in variables], [v.size for v in variables]),
        "label": pl.concat([v.names() for v in variables], rechunk=True),
    }
    roles = np.concatenate([v.roles(is_active=i < n_active) for i, v in enumerate(variables)])
    points = replace(Points.of(pl.DataFrame(listed), are_categories=True), role=roles)
    if excluded and points.active.sum() < 2:
        raise CAError("`exclude` leaves fewer than two categories.")
    answered = Answers(
        points, np.stack([v.codes() for v in variables]), records.weights, records.keys
    )
    return answered, _book(variables), findings


def _book(variables: list[_Variable]) -> pl.DataFrame:
    sizes = [len(v.levels) for v in variables]
    book = {
        "variable": _repeated([v.levels.name for v in variables], sizes),
        "text": pl.concat([as_text(v.levels) for v in variables], rechunk=True),
        "code": np.concatenate([v.code_of_level for v in variables]).astype(np.int64),
        "kind": _repeated([kind_of(v.levels.dtype) for v in variables], sizes),
    }
    return pl.DataFrame(book).filter(~np.concatenate([v.is_empty for v in variables]))


def _repeated(texts: list[str], times: list[int]) -> pl.Series:
    return pl.Series(texts).gather(np.repeat(np.arange(len(texts)), times))


def _excluded(variables: list[pl.Series], exclude: Mapping[str, Any]) -> dict[str, list[str]]:
    if not isinstance(exclude, Mapping):
        raise CAError("`exclude` maps variables to levels, as in {'q1': ['unsure']}.")
    by_name, texts = {levels.name: levels for levels in variables}, {}
    for name, given in exclude.items():
        if name not in by_name:
            raise unknown_name("active variable", name, by_name)
        levels = by_name[name]
        chosen = [None] if given is None else one_or_many(given)
        points = Points.of(levels.to_frame())
        found = [points.locate(level, f"{name!r} level") for level in chosen]
        texts[name] = [label for mask in found for label in points.labels.filter(mask)]
    return texts


def recode(source: Source, codebook: Codebook, fitted: Answers) -> tuple[Answers, list[Finding]]:
    """New records in the fitted categories."""
    return recoded(read_like(source, codebook), codebook, fitted)


def read_like(source: Source, codebook: Codebook, extras: Sequence[Column] = ()) -> Records:
    """New records, which need not have the weight or the `id`."""
    weight = codebook.weight
    return read_records(
        source,
        codebook.variables,
        weight=weight if weight is not None and has_columns(source, weight) else None,
        id=codebook.id if has_columns(source, *codebook.id) else (),
        nulls=codebook.nulls,
        extras=extras,
        strict=False,
    )


def recoded(records: Records, codebook: Codebook, fitted: Answers) -> tuple[Answers, list[Finding]]:
    codes: list[Indices] = []
    unseen: list[str] = []
    for i, (levels, answers) in enumerate(zip(records.levels, records.codes, strict=True)):
        book = codebook.levels.filter(variable=name_of(codebook.variables[i]))
        kinds = book["kind"].drop_nulls().head(1) if "kind" in book else ()  # not in older files
        at = positions_of_labels(levels, book["text"], kinds)
        size = int(fitted.sizes[i])
        codes.append(narrow(np.append(book["code"], size)[at], size).take(answers))
        unseen += [f"{levels.name}: {text_of(text)}" for text in as_text(levels).filter(at < 0)]
    message = (
        f"The fit has no category {first_few(unseen)}, so the profiles leave that out. "
        "Map it to a fitted level, or fit again."
    )
    findings = [Finding("unseen", message, "column", tuple(unseen))] if unseen else []
    stacked = np.stack(codes) if codes else np.empty((0, records.keys.height), np.uint8)
    new = Answers(fitted.categories, stacked, records.weights, records.keys)
    return new, records.findings + findings
