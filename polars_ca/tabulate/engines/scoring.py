"""The query that places points inside the engine that holds their records."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import narwhals as nw
import polars as pl

from polars_ca.errors import CAError, first_few
from polars_ca.model.scorecard import Scorecard
from polars_ca.options import Side
from polars_ca.tabulate.checks import VALUE
from polars_ca.tabulate.engines import pushdown
from polars_ca.tabulate.engines.dialects import is_case_blind, left_join, selected, with_exact_keys
from polars_ca.tabulate.engines.matching import looked_up
from polars_ca.tabulate.engines.transfer import Query, in_engine_of
from polars_ca.tabulate.plan import Plan

_SAME_MASS = 1e-9
_AT_THE_CENTRE = 1e-13


def scores(
    records: Query,
    plan: Plan,
    side: Side,
    card: Scorecard,
    names: dict[str, str],
    *,
    all_fitted: bool,
) -> Any:
    """A lazy frame of the records' own engine, with the columns of `rows()`.

    `names` has each key's name in the result.
    `all_fitted` says whether these are the fitted points, where the fit does not hold them.
    """
    own, across = (plan.row, plan.col) if side == "row" else (plan.col, plan.row)
    keys, weights = plan.by + own, card.across.values.columns
    groups = plan.by[: len(card.groups.keys)]
    cells = pushdown.cell_values(records, plan)
    cells = looked_up(cells, groups + across, card.across.keys, card.across.values)
    terms = cells.with_columns(
        nw.col(name) * nw.col(VALUE) ** (2 if name == "inverse_mass" else 1) for name in weights
    )
    points = terms.group_by(*keys).agg(nw.col(weights).sum())
    if groups:
        points = looked_up(points, groups, card.groups.keys, card.groups.values)
    else:
        constants = card.groups.values.row(0, named=True)
        points = points.with_columns(nw.lit(float(v)).alias(name) for name, v in constants.items())
    if card.fitted is not None:
        points = looked_up(points, groups + own, card.fitted.keys, card.fitted.values)

    def positive(name: str, floor: float = 0.0) -> nw.Expr:
        return nw.when(nw.col(name) > floor).then(nw.col(name))

    total, mass = positive("counts"), nw.col("mass")
    distance = (nw.col("inverse_mass") / total - 2 * nw.col("inside")) / total + nw.col(
        "inside_mass"
    )
    on_map = sum(((nw.col(f"principal_{k}") / total) ** 2 for k in range(card.n_dims)), nw.lit(0.0))
    points = points.with_columns(
        mass=nw.col("counts") / positive("n"), distance=distance, on_map=on_map
    )
    is_fitted = (mass.fill_null(0.0) > 0) & nw.lit(all_fitted)
    if card.fitted is not None:
        twin = nw.col("fitted_mass")
        is_fitted = (twin > 0) & ((mass.fill_null(0.0) - twin).abs() <= _SAME_MASS * twin)
    points = points.with_columns(supplementary=~is_fitted)
    share = mass * nw.col("distance").clip(lower_bound=0.0) / positive("total_inertia")
    quality = nw.col("on_map") / positive("distance", _AT_THE_CENTRE)
    size = mass**card.mass_power if card.mass_power else nw.lit(1.0)
    dims = {
        f"dim_{k + 1}": nw.when(nw.col("rank") > k).then(nw.col(f"scaled_{k}") / total * size)
        for k in range(card.n_dims)
    }
    # Sorting is for frames that end on this machine; on a cluster it would cost a shuffle.
    points = points.sort(keys, nulls_last=True) if points.implementation.is_polars() else points
    return points.select(
        *(nw.col(key).alias(names[key]) for key in keys),
        "supplementary",
        "mass",
        inertia_share=nw.when(~nw.col("supplementary")).then(share),
        quality=nw.when(nw.col("rank") > 0).then(nw.when(quality > 1).then(1.0).otherwise(quality)),
        **dims,
    ).to_native()


def beside(data: Query, keys: list[str], scores: Any, names: dict[str, str]) -> Any:
    """Each line with its point's scores. These start with the same keys, or are None."""
    columns = data.collect_schema().names()
    if is_case_blind(data):
        _check_free(names.values(), columns)
    # The user's names wait until the end, since the engine may read them as paths.
    places = {f"column{i}": name for i, name in enumerate(columns)}
    on = {f"key{i}": key for i, key in enumerate(keys)}
    lines = with_exact_keys(selected(data, places | on), list(on))
    if scores is None:
        lines = lines.with_columns(nw.lit(None, nw.Float64).alias(dim) for dim in names)
    else:
        theirs: Query = nw.from_native(scores)
        own = dict(zip(on, theirs.collect_schema(), strict=False))
        theirs = selected(theirs, own | {dim: dim for dim in names})
        # Only DuckDB has an order to keep, which its joins would lose.
        if data.implementation.is_duckdb():
            lines = nw.from_native(lines.to_native().project("*, row_number() over () as line"))
        lines = left_join(lines, theirs, list(on))
        lines = lines.sort("line") if data.implementation.is_duckdb() else lines
    renamed = {name: place for place, name in (places | names).items()}
    return selected(lines, renamed).to_native()


def _check_free(added: Iterable[str], columns: list[str]) -> None:
    folded = {name.lower() for name in added}
    if taken := [name for name in columns if name.lower() in folded]:
        raise CAError(
            f"The data has {first_few(taken)} already, and this engine ignores the case of names.",
            'drop these, or set the new ones apart, as with `prefix="new_"`.',
        )


def empty_like(blank: pl.DataFrame, host: Query) -> Any:
    """A frame of the host's engine with these columns and no lines."""
    if host.implementation.is_dask():  # It cannot cast a null.
        return in_engine_of(blank, host).to_native()
    text = blank.with_columns(
        pl.selectors.categorical().cast(pl.String), pl.selectors.enum().cast(pl.String)
    )
    schema = nw.from_native(text).schema
    nothing = selected(host, {"_": host.collect_schema().names()[0]}).head(0)
    typed = {f"c{i}": nw.lit(None).cast(dtype) for i, dtype in enumerate(schema.values())}
    return selected(
        nothing.with_columns(**typed), dict(zip(schema, typed, strict=True))
    ).to_native()
