"""Survey records read once, each variable as small integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca import limits
from polars_ca.arrays import Indices, Vector
from polars_ca.errors import CAError, counted
from polars_ca.findings import Finding
from polars_ca.model.answers import INDEX, are_unnamed, named_unit
from polars_ca.model.recipe import Column, name_of
from polars_ca.options import Nulls
from polars_ca.progress import progress
from polars_ca.tabulate.arguments import dtypes_of, resolve
from polars_ca.tabulate.batches import rebatched
from polars_ca.tabulate.checks import VALUE, RecordChecks, check_numeric
from polars_ca.tabulate.encoding import Encoder, inverse
from polars_ca.tabulate.sources import Source
from polars_ca.threads import Item, in_threads

_POSITION = "position"
_THREADED_FROM = 50_000


@dataclass(frozen=True)
class Records:
    levels: list[pl.Series]
    """Each variable's distinct answers, sorted, under its name."""
    codes: list[Indices]
    weights: Vector | None
    keys: pl.DataFrame
    extras: list[pl.Series]
    findings: list[Finding]


def read_records(
    source: Source,
    variables: Sequence[Column],
    *,
    weight: Column | None = None,
    id: Sequence[Column] = (),
    extras: Sequence[Column] = (),
    nulls: Nulls = "label",
    n_checked: int | None = None,
    strict: bool = True,
) -> Records:
    """`nulls` applies to the first `n_checked` variables; `extras` are passed on as they are.

    A `strict` reading refuses variables that look like identifiers, and warns of null ids.
    """
    groups = {"variable": variables, "id": id, "extra": extras}
    names = {kind: [f"{kind}{i}" for i in range(len(group))] for kind, group in groups.items()}
    wanted = {n: c for kind in groups for n, c in zip(names[kind], groups[kind], strict=True)}
    wanted |= {} if weight is None else {VALUE: weight}
    for column in wanted.values():
        resolve(source, "fitted", column)
    dtypes = dtypes_of(source, wanted)
    user_name = {name: name_of(column) for name, column in wanted.items()}
    for name in names["variable"]:
        _check_answers(user_name[name], dtypes[name])
    if weight is not None:
        check_numeric(user_name[VALUE], dtypes[VALUE], "it was given as `weight`.")
    checked = {name: user_name[name] for name in names["variable"][:n_checked]}
    checks = RecordChecks(checked, user_name.get(VALUE), nulls)

    encoders = {name: Encoder() for name in names["variable"]}
    codes: dict[str, list[Indices]] = {name: [] for name in encoders}
    weights, n_read = [np.empty(0)], 0
    passed_on = {
        _POSITION: pl.Int64(),
        **{name: dtypes[name] for name in names["id"] + names["extra"]},
    }
    rest: list[pl.DataFrame] = []
    with progress("Reading", "records", source.n_records) as advance:
        for whole in rebatched(source.read(wanted), lambda: 0):
            batch = whole.hstack([pl.Series(_POSITION, np.arange(n_read, n_read + whole.height))])
            n_read += whole.height
            batch = checks.without_null_keys(batch)
            if weight is not None:
                values = checks.values(batch)
                weights.append(values[~np.isnan(values)])
                batch = (
                    batch if len(weights[-1]) == len(values) else batch.filter(~np.isnan(values))
                )
            columns = [(encoder, batch[name]) for name, encoder in encoders.items()]
            for name, encoded in zip(encoders, _each(_encoded, columns, batch.height), strict=True):
                codes[name].append(encoded)
                if strict:
                    _check_levels(user_name[name], len(encoders[name]), n_read, final=False)
            rest.append(batch[list(passed_on)])
            advance(whole.height)
    findings = checks.conclude()
    others = pl.concat(rest) if rest else pl.DataFrame(schema=passed_on)

    levels, unordered = [], []
    for name, encoder in encoders.items():
        if strict:
            _check_levels(user_name[name], len(encoder), n_read, final=True)
        place = narrow(encoder.ranks(), len(encoder))
        levels.append(encoder.values[inverse(place)].alias(user_name[name]))
        unordered.append((place, codes.pop(name)))
    ordered = _each(_in_places, unordered, n_read)
    keys = {user_name[name]: others[name] for name in names["id"]} or {INDEX: others[_POSITION]}
    if strict and id:
        findings += _without_id(pl.DataFrame(keys))
    return Records(
        levels,
        ordered,
        None if weight is None else np.concatenate(weights),
        pl.DataFrame(keys),
        [others[name].alias(user_name[name]) for name in names["extra"]],
        findings,
    )


def _without_id(ids: pl.DataFrame) -> list[Finding]:
    n = int(are_unnamed(ids).sum())
    message = (
        f"The `id` {named_unit(ids.columns)} is null in {counted(n, 'record')}. Each is taken as a "
        "unit of its own, but no join will find it. Give every record its `id`."
    )
    return [Finding("null_id", message)] if n else []


def _each(job: Callable[[Item], Indices], variables: list[Item], n_records: int) -> list[Indices]:
    return in_threads(job, variables, is_worth_it=n_records > _THREADED_FROM)


def _encoded(variable: tuple[Encoder, pl.Series]) -> Indices:
    encoder, answers = variable
    codes = encoder.encode(answers.fill_nan(None) if answers.dtype.is_float() else answers)
    return narrow(codes, len(encoder))


def _in_places(variable: tuple[Indices, list[Indices]]) -> Indices:
    place, parts = variable
    codes = np.concatenate([place[:0], *parts])
    parts.clear()
    if place.dtype != np.uint8:
        return place.take(codes)
    # NumPy would first widen each byte to eight.
    return np.frombuffer(bytearray(codes.data).translate(place.tobytes().ljust(256)), np.uint8)


def narrow(codes: Indices, largest: int) -> Indices:
    return codes.astype(np.min_scalar_type(largest), copy=False)


def _check_answers(name: str, dtype: pl.DataType) -> None:
    if dtype in (pl.List, pl.Array, pl.Object):
        raise CAError(
            f"{name!r} holds {dtype}, not one answer for each record.",
            "make a yes-or-no column for each item, or use `fit`, which counts lists.",
        )


def _check_levels(name: str, n_levels: int, n_records: int, *, final: bool) -> None:
    """Early on, only a column that hardly ever repeats can be told from one with many levels."""
    all_distinct = n_levels > 0.98 * n_records and n_records >= 10
    mostly_distinct = final and n_levels > max(n_records / 2, 20)
    if all_distinct or mostly_distinct or n_levels > limits.VARIABLE_LEVELS:
        raise CAError(
            f"{name!r} has {n_levels:,} different values in {n_records:,} records, like an ID, a "
            f"timestamp or a measurement. A variable's levels must repeat, and number at most "
            f"{limits.VARIABLE_LEVELS:,}.",
            "leave it out, pass it as `id`, or cut it into bands with `qcut`.",
        )
