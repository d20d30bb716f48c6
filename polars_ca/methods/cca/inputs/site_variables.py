"""One value of each constraint for each site, from the records or from a frame of sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask
from polars_ca.errors import CAError, counted, first_few, unknown_name
from polars_ca.findings import Finding
from polars_ca.methods.cca.inputs.terms import Term, Terms
from polars_ca.model.keys import positions
from polars_ca.model.labels import detached
from polars_ca.model.points import Points
from polars_ca.model.recipe import Column, Recipe, name_of
from polars_ca.options import one_or_many
from polars_ca.tabulate.arguments import Columns, dtypes_of, resolve
from polars_ca.tabulate.encoding import KeyEncoder
from polars_ca.tabulate.sources import Source, source_of, with_factors

_FACTORS = (pl.String, pl.Categorical, pl.Enum, pl.Boolean)


class SiteVariables:
    """Where constraints are looked up: in `env` if it has them, else in the records."""

    def __init__(self, data: Source, env: Any, recipe: Recipe) -> None:
        keys = [name_of(column) for column in recipe.row]
        self._data, self._recipe = with_factors(data, but=keys), recipe
        self._env = (
            None if env is None else _keyed(with_factors(source_of(env), but=keys), recipe, "env")
        )
        self.findings: list[Finding] = []

    def columns(self, argument: str, given: Columns | None) -> tuple[Column, ...]:
        """The checked columns that an argument stands for. Selectors pass over keys and counts."""
        items = one_or_many(given)
        columns = tuple(column for item in items for column in self._expand(argument, item))
        names = [name_of(column) for column in columns]
        if len(set(names)) < len(names):
            raise CAError(
                f"`{argument}` has more than one {max(names, key=names.count)!r}.",
                "list each once, and name expressions with `.alias`.",
            )
        return columns

    def terms(self, sites: Points, conditions: Sequence[Column], others: Sequence[Column]) -> Terms:
        values = self.values(sites, [*conditions, *others])
        self.findings += [_numbers_as_text(column) for column in values if _is_measured(column)]
        terms = (
            Term.of(column, values[name_of(column)], is_condition=i < len(conditions))
            for i, column in enumerate([*conditions, *others])
        )
        return Terms(tuple(terms), values)

    def like(self, fitted: Sequence[Term], sites: Points) -> Terms:
        """The values that new sites have for fitted terms."""
        for term in fitted:
            self._expand("constraints", term.column)
        values = self.values(sites, [term.column for term in fitted])
        for term in fitted:
            if not term.levels and not values[term.name].dtype.is_numeric():
                dtype = values[term.name].dtype
                raise CAError(f"{term.name!r} was a number in the fit, but is {dtype} here.")
        return Terms(tuple(fitted), values)

    def values(self, sites: Points, columns: Sequence[Column]) -> pl.DataFrame:
        named: dict[str, Column] = {}
        for column in columns:
            if not _same(named.setdefault(name_of(column), column), column):
                raise CAError(
                    f"`constraints` and `condition` mean different things by {name_of(column)!r}.",
                    "name the expression with `.alias`.",
                )
        from_env = {name: c for name, c in named.items() if self._home(c) is self._env}
        from_data = {name: c for name, c in named.items() if name not in from_env}
        parts = self._from_env(sites, from_env) if from_env else []
        if from_data:
            parts += _constant_values(self._data, self._recipe.row, sites, from_data, "the data")
        for values in parts:
            _check_complete(values, sites)
        return pl.DataFrame(parts)

    def _home(self, column: object) -> Source:
        roots = column.meta.root_names() if isinstance(column, pl.Expr) else [column]
        if self._env is not None and all(root in self._env.names for root in roots):
            return self._env
        return self._data

    def _expand(self, argument: str, item: Any) -> Sequence[Column]:
        source, recipe = self._home(item), self._recipe
        if isinstance(item, str) and item not in source.names:
            known = [*(self._env.names if self._env else []), *source.names]
            raise unknown_name("column in `env` or the data called", item, dict.fromkeys(known))
        columns = resolve(source, argument, [item])
        if isinstance(item, pl.Expr) and item.meta.has_multiple_outputs():
            taken = (
                [*recipe.row] if source is self._env else [*recipe.row, *recipe.col, recipe.count]
            )
            names = {name_of(column) for column in taken if column is not None}
            columns = tuple(column for column in columns if name_of(column) not in names)
        for name, dtype in dtypes_of(source, {name_of(c): c for c in columns}).items():
            if not (dtype.is_numeric() or dtype in _FACTORS or dtype == pl.Null):
                raise CAError(
                    f"{name!r} in `{argument}` is {dtype}, neither a number nor a category.",
                    "cast it to a number for a gradient, or to String for a factor.",
                )
        return columns

    def _from_env(self, sites: Points, wanted: Mapping[str, Column]) -> list[pl.Series]:
        assert self._env is not None
        keys = [name_of(column) for column in self._recipe.row]
        site, values = _lines(self._env, keys, sites, wanted, distinct=False)
        if (twice := np.bincount(site[site >= 0], minlength=len(sites)) > 1).any():
            _refuse("`env` has more than one line for", sites, twice, "keep one for each site.")
        if n_unused := int((site < 0).sum()):
            message = f"`env` has {counted(n_unused, 'line')} for sites that have no counts."
            self.findings.append(Finding("unused_env", message, "row", warns=False))
        return _in_site_order(site, values, sites, "`env`")


def strata_of(strata: Any, recipe: Recipe, sites: Points, terms: Terms) -> Indices:
    """Each site's stratum, from a term's name or a frame of the row keys and one more column."""
    if strata is None:
        return np.zeros(len(sites), int)
    keys = [name_of(column) for column in recipe.row]
    if isinstance(strata, str):
        if strata not in terms.values.columns:
            raise CAError(
                f"`strata` is {strata!r}, which is no constraint or condition of this fit.",
                f"pass it as a frame: `strata=env.select({[*keys, strata]})`.",
            )
        values = terms.values[strata]
    else:
        source = _keyed(source_of(strata), recipe, "strata")
        others = {name: name for name in source.names if name not in keys}
        if len(others) != 1:
            raise CAError(
                f"`strata` must have one column beside {first_few(keys)}, not {len(others)}.",
                "select the keys and the column that names each site's stratum.",
            )
        (values,) = _constant_values(source, keys, sites, others, "`strata`")
        _check_complete(values, sites)
    if values.n_unique() == len(sites):
        raise CAError(
            f"Each site is alone in its stratum of {values.name!r}, so none can change places.",
            "use a coarser grouping.",
        )
    # Numbered by their first site, so that renaming the strata changes no permutation.
    first = values.to_frame("v").with_row_index().select(pl.col("index").min().over("v"))
    return first[:, 0].to_numpy()


def _is_measured(values: pl.Series) -> bool:
    """Whether text reads as measurements. A few whole numbers may well be a factor's codes."""
    if values.dtype != pl.String:
        return False
    numbers = values.str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
    # Some "NA" or "<0.01" among them is why they came as text.
    numbers = numbers.filter(numbers.is_finite())
    many = numbers.n_unique() > max(len(numbers) / 2, 5)
    are_most = 2 * len(numbers) > len(values)
    return are_most and bool(many or (numbers != numbers.round()).any())


def _numbers_as_text(values: pl.Series) -> Finding:
    message = (
        f"{values.name!r} holds numbers as text, so it is a factor of {values.n_unique():,} "
        "levels. Cast it to a number for a gradient, or to Categorical to confirm the factor."
    )
    return Finding("numbers_as_text", message)


def _keyed(source: Source, recipe: Recipe, argument: str) -> Source:
    for key in map(name_of, recipe.row):
        if key not in source.names:
            raise CAError(
                f"`{argument}` has no column {key!r} to match the sites by.",
                f"it has {first_few(source.names)}; rename its key to {key!r}.",
            )
    return source


def _same(one: Column, other: Column) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return isinstance(one, str) and isinstance(other, str)
    return one.meta.eq(other)


def _constant_values(
    source: Source, keys: Sequence[Column], sites: Points, wanted: Mapping[str, Column], where: str
) -> list[pl.Series]:
    """From records that may repeat a site, as long as they agree."""
    site, values = _lines(source, keys, sites, wanted, distinct=True)
    ordered = _in_site_order(site, values, sites, where)
    used = site >= 0
    for chosen, every in zip(ordered, values, strict=True):
        differs = every.filter(used).ne_missing(chosen[site[used]]).to_numpy()
        if differs.any():
            varies = np.bincount(site[used], differs, len(sites)) > 0
            hint = "give each site one value, in all its records; a null is a value too."
            _refuse(f"{chosen.name!r} varies within", sites, varies, hint)
    return ordered


def _lines(
    source: Source,
    keys: Sequence[Column],
    sites: Points,
    wanted: Mapping[str, Column],
    *,
    distinct: bool,
) -> tuple[Indices, list[pl.Series]]:
    """The site of each line that was read, or −1, and its values."""
    columns = {str(i): column for i, column in enumerate([*keys, *wanted.values()])}
    if distinct and source.remote is not None:
        from polars_ca.tabulate.engines.dialects import selected, with_exact_keys

        names = {f"c{i}": name_of(column) for i, column in columns.items()}
        lines = with_exact_keys(selected(source.remote, names), list(names)).unique()
        source = with_factors(source_of(lines.to_native()), but=list(names)[: len(keys)])
        columns = {name: name for name in names}
    batches = []
    for batch in source.read(columns):
        if any(dtype in (pl.List, pl.Array) for dtype in batch.dtypes[: len(keys)]):
            raise CAError("`row` holds lists of sites.", "pass `env`, with one line for each site.")
        batches.append(_without_repeats(batch, len(keys)) if distinct else batch)
    if not batches:
        raise CAError(
            f"No records are left to read {first_few(list(wanted))} from.",
            "a stream can be read only once: pass the sites' variables as a frame in `env`.",
        )
    read = pl.concat(batches).get_columns()
    values = [column.alias(name) for column, name in zip(read[len(keys) :], wanted, strict=True)]
    return positions(pl.DataFrame(read[: len(keys)]), sites.keys), values


def _without_repeats(batch: pl.DataFrame, n_keys: int) -> pl.DataFrame:
    """One line for each key, and any that differ from it. Far faster than hashing whole lines."""
    if batch.is_empty():
        return batch
    columns, encoder, lines = batch.get_columns(), KeyEncoder(n_keys), np.arange(batch.height)
    code = encoder.encode(columns[:n_keys])
    chosen = np.empty(len(encoder), np.intp)
    chosen[code] = lines
    keep, at = pl.Series(chosen[code] == lines), pl.Series(code)
    for column in columns[n_keys:]:
        keep |= column.ne_missing(column[chosen].gather(at))
    return batch.filter(keep)


def _in_site_order(
    site: Indices, values: list[pl.Series], sites: Points, where: str
) -> list[pl.Series]:
    line = np.full(len(sites), -1)
    line[site[site >= 0]] = np.flatnonzero(site >= 0)
    if (line < 0).any():
        _refuse(
            f"{where} has no line for", sites, line < 0, "add them, or filter their counts out."
        )
    return [detached(column[line]) for column in values]


def _check_complete(values: pl.Series, sites: Points) -> None:
    hint = "fill in the values, or filter these sites out."
    if values.has_nulls():
        _refuse(f"{values.name!r} is null for", sites, values.is_null().to_numpy(), hint)
    if values.dtype.is_float() and not values.is_finite().all():
        _refuse(
            f"{values.name!r} is NaN or infinite for", sites, ~values.is_finite().to_numpy(), hint
        )


def _refuse(fault: str, sites: Points, which: Mask, hint: str) -> NoReturn:
    names = sites.labels.filter(which)
    shown = first_few(names.head(5).to_list(), len(names))
    raise CAError(f"{fault} {counted(len(names), 'site')} of {sites.variable!r}: {shown}.", hint)
