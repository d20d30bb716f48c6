"""The order in which arrows join the levels of a survey's variables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import polars as pl

from polars_ca.errors import CAError, unknown_name
from polars_ca.model.keys import respelled
from polars_ca.model.labels import MISSING, text_of

Ordered: TypeAlias = Sequence[str] | Mapping[str, Sequence[object]]


def with_paths(points: pl.DataFrame, ordered: Ordered) -> tuple[pl.DataFrame, str]:
    """The points with `connect`, each path's in its order; and a note on what the arrows mean."""
    if not isinstance(ordered, Iterable):
        raise CAError(f"`ordered` cannot be {ordered!r}.", "list the names of the variables.")
    variable = pl.col("variable")
    known = points["variable"].unique(maintain_order=True)
    step, alphabetical = pl.lit(None, pl.Int64), False
    for name in [ordered] if isinstance(ordered, str) else ordered:
        if name not in known:
            raise unknown_name("variable", name, known)
        levels = points.filter(variable == name)["label"].to_list()
        if isinstance(ordered, Mapping):
            path = list(dict.fromkeys(respelled([*map(text_of, ordered[name])], pl.Series(levels))))
            for level in set(path) - set(levels):
                raise unknown_name(f"{name!r} level", level, levels)
        else:
            path = [level for level in levels if level != MISSING]
            alphabetical |= len(path) > 2 and path == sorted(path) and path[0][:1].isalpha()
        place = pl.col("label").replace_strict(path, range(len(path)), default=None)
        step = pl.when(variable == name).then(place).otherwise(step)
    points = points.with_columns(connect=pl.when(step.is_not_null()).then(variable))
    points = points.sort(
        variable.replace_strict(known, range(len(known))), step, maintain_order=True
    )
    order = "alphabetical order" if alphabetical else "order"
    return points, f"Arrows follow the {order} of the levels."
