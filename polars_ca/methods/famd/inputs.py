"""Records of numbers and categories, and the groups that their variables fall into."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.errors import CAError, counted, first_few
from polars_ca.findings import Finding
from polars_ca.methods.famd.algebra import Numbers, mean_and_deviation
from polars_ca.model.answers import Answers, Codebook
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, name_of
from polars_ca.tabulate.arguments import Columns, resolve, resolve_some
from polars_ca.tabulate.categories import categorize, read_like, recoded
from polars_ca.tabulate.records import Records
from polars_ca.tabulate.sources import Source


def group_of_each(
    source: Source, groups: Mapping[str, Columns] | None, active: Sequence[Column]
) -> pl.DataFrame | None:
    """`variable` and `group`, in the order of the groups."""
    if groups is None:
        return None
    if not (isinstance(groups, Mapping) and all(isinstance(name, str) for name in groups)):
        raise CAError("`groups` maps names to variables, as in {'taste': ['sweet', 'sour']}.")
    names, found = [name_of(column) for column in active], dict[str, str]()
    computed = replace(source, names=list(dict.fromkeys([*source.names, *names])))
    for group, given in groups.items():
        is_selector = isinstance(given, pl.Expr) and given.meta.is_column_selection()
        chosen = resolve_some(source if is_selector else computed, f"groups[{group!r}]", given)
        members = [name for name in map(name_of, chosen) if name in names or not is_selector]
        if strangers := [name for name in members or map(name_of, chosen) if name not in names]:
            raise CAError(
                f"The group {group!r} has {first_few(strangers)}, which is not among `variables`.",
                "list it there too, or take it out of the group.",
            )
        for name in members:
            if found.setdefault(name, group) != group:
                raise CAError(
                    f"{name!r} is in both the groups {found[name]!r} and {group!r}.",
                    "give each variable one group.",
                )
    if alone := [name for name in names if name not in found]:
        raise CAError(
            f"{first_few(alone)} is in none of the `groups`.",
            "add it to one, give it a group of its own, or make it `supplementary`.",
        )
    return pl.DataFrame({"variable": list(found), "group": list(found.values())})


def answers_of(records: Records, n_active: int) -> tuple[Answers, pl.DataFrame, list[Finding]]:
    """As `categorize`, but there may be no categorical variable, and none may be constant."""
    if records.keys.is_empty() or (records.weights is not None and not records.weights.any()):
        raise CAError("The data holds no records to analyse.", "check filters, nulls and weights.")
    if not records.levels:
        text = dict.fromkeys(("variable", "label"), pl.String)
        none = Points.of(pl.DataFrame(schema=text), are_categories=True)
        codes = np.empty((0, records.keys.height), np.uint8)
        return Answers(none, codes, records.weights, records.keys), pl.DataFrame(), []
    answers, levels, findings = categorize(records, n_active)
    active = zip(records.levels[:n_active], answers.sizes, strict=False)
    _refuse_constants([variable.name for variable, size in active if size == 1])
    return answers, levels, findings


def numbers_of(records: Records, n_active: int) -> tuple[Numbers, list[Finding]]:
    """The first `n_active` of the records' extras are active."""
    values, findings = _values(records)
    names = np.array([extra.name for extra in records.extras], object)
    moments = [mean_and_deviation(variable, records.weights) for variable in values]
    mean, deviation = np.array(moments).reshape(-1, 2).T.copy()
    supplementary, constant = np.arange(len(names)) >= n_active, np.isinf(deviation)
    _refuse_constants(list(names[constant & ~supplementary]))
    if flat := tuple(names[constant]):
        message = f"{first_few(flat)} does not vary, so it has no correlation with the axes."
        findings.append(Finding("constant", message, "column", flat))
    return Numbers(tuple(names), supplementary, values, mean, deviation), findings


def read_new(
    source: Source,
    codebook: Codebook,
    columns: Sequence[Column],
    answers: Answers,
    numbers: Numbers,
) -> tuple[Answers, Numbers, list[Finding]]:
    """New records in the fitted categories, with the active numbers on the fitted scales."""
    for column in columns:
        resolve(source, "fitted", column)
    records = read_like(source, codebook, extras=columns)
    new, unseen = recoded(records, codebook, answers)
    values, gaps = _values(records)
    return new, replace(numbers.active, values=values), [*unseen, *gaps]


def _values(records: Records) -> tuple[Matrix, list[Finding]]:
    values, findings = np.empty((len(records.extras), records.keys.height)), []
    for line, extra in zip(values, records.extras, strict=True):
        if not (extra.dtype.is_numeric() or extra.null_count() == len(extra)):
            raise CAError(
                f"{extra.name!r} holds {extra.dtype}, but it held numbers when it was fitted.",
                "cast it to a number.",
            )
        line[:] = extra.cast(pl.Float64).to_numpy()
        if np.isfinite(line).all():
            continue
        if n_infinite := int(np.isinf(line).sum()):
            raise CAError(
                f"{extra.name!r} is infinite in {counted(n_infinite, 'record')}.",
                "filter those out or make them null; a logarithm of zero is the usual cause.",
            )
        message = (
            f"{extra.name!r} is null or NaN in {counted(int(np.isnan(line).sum()), 'record')}, "
            "where it counts as its mean. Drop those records, or fill it in yourself."
        )
        findings.append(Finding("null_value", message, "column", (extra.name,)))
    return values, findings


def _refuse_constants(names: list[str]) -> None:
    if names:
        raise CAError(
            f"{first_few(names)} is constant or always null, so it cannot set any record apart.",
            "leave it out of `variables`.",
        )
