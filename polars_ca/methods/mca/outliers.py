"""A few records, and the rare levels that only they hold, that take an axis for themselves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.core.answers import category_sums, record_sums
from polars_ca.errors import counted, first_few
from polars_ca.findings import Finding
from polars_ca.methods.mca.ordination import Survey, record_cloud
from polars_ca.model.answers import Answers
from polars_ca.model.points import Points
from polars_ca.progress import progress
from polars_ca.results.diagnostics import (
    LEADING,
    LIGHT,
    MOVED_MASS,
    MOVING_ROUNDS,
    WHOLE_DIMENSION,
)
from polars_ca.results.ordination import Ordination
from polars_ca.tabulate.records import narrow

Solved = tuple[Ordination, Survey, list[Finding]]

_MAP_DIMS = 2
"""An MCA's eigenvalues are flat, so some later axis belongs to a rare level in most surveys."""
_UNCOMMON = 0.1
_FAR = WHOLE_DIMENSION / LIGHT
"""The squared standard score that light records need, on average, to make most of an axis."""


@dataclass(frozen=True)
class Outlying:
    dims: list[int]
    records: Mask
    levels: Mask

    def findings(self, answers: Answers, kind: str, message: str) -> list[Finding]:
        """`{}` in the message stands for them all. Only the first finding warns."""
        records = tuple(Points.of(answers.keys.filter(self.records)).labels)
        levels = tuple(answers.categories.names.filter(self.levels))
        key = ", ".join(answers.keys.columns)
        named = f"{counted(len(records), 'record')} ({key}: {first_few(records)})"
        named += f" with the rare answers {first_few(levels)}" if levels else ""
        found = Finding(kind, message.replace("{}", named), "row", records)
        if not levels:
            return [found]
        return [found, replace(found, side="column", labels=levels, warns=False)]

    def warning(self, answers: Answers, remedy: str) -> list[Finding]:
        dims = " and ".join(str(dim + 1) for dim in self.dims)
        what = f"dimension{'s' * (len(self.dims) > 1)} {dims}"
        message = (
            f"Most of {what} comes from {{}}. The map shows that rather than the survey. {remedy}"
        )
        return self.findings(answers, "outlier", message)


def outlying(ordination: Ordination, survey: Survey, answers: Answers) -> Outlying | None:
    dims = _doubtful_dims(ordination, survey, answers)
    if len(dims) == 0:
        return None
    cloud = record_cloud(ordination, survey, answers, active=True)
    squares, mass = np.nan_to_num(cloud.standard[:, dims]) ** 2, cloud.mass
    far = (squares >= _FAR) & (mass > 0)[:, None]
    taken = (mass @ (far * squares) >= WHOLE_DIMENSION) & (mass @ far <= LIGHT + 1e-12)
    if not taken.any():
        return None
    records = np.asarray(far[:, taken].any(axis=1))
    theirs, share = (category_sums(answers.codes, answers.sizes, m) for m in (mass * records, mass))
    levels = answers.categories.active & (theirs > share / 2) & (share <= LIGHT + 1e-12)
    holds_one = record_sums(answers.codes, answers.sizes, levels[:, None].astype(float))[:, 0] > 0
    return Outlying(dims[taken].tolist(), records | holds_one, levels)


def _doubtful_dims(ordination: Ordination, survey: Survey, answers: Answers) -> Indices:
    """Those that uncommon answers make, and on which a record could lie far enough out.

    The categories tell, so most fits never have to place their records.
    """
    cloud, values = ordination.columns, ordination.kept_values[0, :_MAP_DIMS]
    if len(values) == 0:
        return np.empty(0, int)
    standard = cloud.standard[:, : len(values)] * cloud.points.active[:, None]
    uncommon = cloud.mass * (answers.n_active * cloud.mass < _UNCOMMON)
    furthest = np.maximum.reduceat(np.abs(standard), np.cumsum(answers.sizes) - answers.sizes)
    reach = furthest.sum(axis=0) / answers.n_active / survey.record_spread.values[0, : len(values)]
    is_leading = values**2 >= LEADING * values[0] ** 2
    return np.flatnonzero(is_leading & (uncommon @ standard**2 >= 0.5) & (reach**2 >= _FAR))


@dataclass(frozen=True)
class Trimmed:
    """Records set aside, and with them every category that no other record holds."""

    everyone: Answers
    moved: Mask

    @property
    def kept_levels(self) -> Mask:
        answers = self.everyone
        return category_sums(answers.codes, answers.sizes, answers.record_weights * ~self.moved) > 0

    def code_maps(self) -> list[Indices]:
        """For each variable, its old codes as new ones. A lost category is left out."""
        parts = np.split(self.kept_levels, np.cumsum(self.everyone.sizes)[:-1])
        return [
            np.where([*kept, False], np.cumsum([*kept, False]) - 1, kept.sum()) for kept in parts
        ]

    def recoded(self) -> Answers:
        """Everyone, in the categories that are left."""
        answers = self.everyone
        codes = [
            narrow(new, new.max()).take(old)
            for new, old in zip(self.code_maps(), answers.codes, strict=True)
        ]
        return replace(
            answers, categories=answers.categories.take(self.kept_levels), codes=np.stack(codes)
        )

    def active(self) -> Answers:
        answers, stays = self.recoded(), ~self.moved
        weights = None if answers.weights is None else answers.weights[stays]
        return Answers(
            answers.categories, answers.codes[:, stays], weights, answers.keys.filter(stays)
        )

    def levels(self, book: pl.DataFrame) -> pl.DataFrame:
        """A codebook's `levels` for `recoded`."""
        sizes, code = self.everyone.sizes, book["code"].to_numpy().copy()
        names = self.everyone.categories.variables[np.cumsum(sizes) - sizes]
        for name, new in zip(names, self.code_maps(), strict=True):
            own = (book["variable"] == name).to_numpy()
            code[own] = new[code[own]]
        return book.with_columns(code=code)

    def can_spare(self) -> bool:
        answers = self.everyone
        weights, kept = answers.record_weights, self.kept_levels
        sizes = np.bincount(answers.variable, kept)
        varied = np.bincount(answers.variable, kept & answers.categories.active) > 1
        return bool(
            weights @ self.moved <= MOVED_MASS * weights.sum() and sizes.all() and varied.sum() > 1
        )


def set_outliers_aside(
    answers: Answers, solved: Solved, solve: Callable[[Answers, Mask], Solved]
) -> tuple[Trimmed, Solved, list[Finding]]:
    """`solve` fits some of the records, and is told which."""
    trimmed, active, findings = Trimmed(answers, np.zeros(answers.keys.height, bool)), answers, []
    with progress("Setting outliers aside", "rounds") as advance:
        for round_ in range(1, MOVING_ROUNDS + 1):
            if (found := outlying(*solved[:2], active)) is None:
                break
            moved = trimmed.moved.copy()
            moved[~trimmed.moved] = found.records
            if not (further := Trimmed(answers, moved)).can_spare():
                break
            share = np.average(moved, weights=answers.record_weights)
            message = (
                f"Made {{}} supplementary in round {round_}. That sets {share:.1%} of the mass "
                "aside in all."
            )
            listed = found.findings(active, "moved_outlier", message)
            findings += [replace(finding, warns=False) for finding in listed]
            trimmed, active = further, further.active()
            solved = solve(active, ~moved)
            advance(1)
    return trimmed, solved, findings
