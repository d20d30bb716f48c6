"""The analysis of a square table: arguments to a fit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from polars_ca.findings import announce
from polars_ca.methods.square.fit import SquareCA
from polars_ca.methods.square.inputs import squared
from polars_ca.methods.square.moves import Moves
from polars_ca.methods.square.ordination import ordinate_square
from polars_ca.model.recipe import Column
from polars_ca.options import Margins, Nulls, check_n_dims, check_option
from polars_ca.results.diagnostics import independence
from polars_ca.tabulate.arguments import Columns
from polars_ca.tabulate.long import recipe_for
from polars_ca.tabulate.sampled import count_sample
from polars_ca.tabulate.sources import source_of
from polars_ca.tabulate.units import design_of

Diagonal = Literal["diagonal"]


def fit_square(
    data: Any,
    row: Columns,
    col: Columns,
    count: Column | None = None,
    *,
    id: Columns | None = None,
    weight: Column | None = None,
    n_dims: int | None = 5,
    ignore_cells: Diagonal | None = None,
    nulls: Nulls = "drop",
    margins: Margins = "auto",
) -> SquareCA:
    """Analyse moves among one set of labels: who trades with whom, and who gains from whom.

    Parameters
    ----------
    data, row, col, count, id, weight, nulls, margins
        Long records, as for `fit`, that go from `row` to `col`. A label that is on one side only
        is kept, with zeros on the other.
    n_dims
        Keep at most this many dimensions of each part. The flow keeps whole pairs of them.
    ignore_cells
        `"diagonal"` maps the moves alone: those who stay are replaced by as many as add no inertia.

    Examples
    --------
    >>> fit = polars_ca.fit_square(switching, "was", "now", "n")
    >>> fit.balances().sort("net")["was"].to_list()
    ['Cola', 'Fizz', 'Tonic', 'Lime', 'Aqua']
    """
    check_n_dims(n_dims)
    if ignore_cells is not None:
        check_option("ignore_cells", ignore_cells, Diagonal)
    source = source_of(data)
    recipe = recipe_for(source, row, col, count, nulls=nulls, margins=margins)
    ids, weights = design_of(source, id, weight)
    counted = count_sample(source, replace(recipe, id=ids, weight=weights))
    table, sample, findings = squared(counted)
    moves = Moves(table, counted.recipe, sample, ignore_cells is not None)
    whole, symmetric, flow = ordinate_square(moves, n_dims)
    flat = list(independence(whole, table))
    announce(flat)
    return SquareCA((*findings, *flat), whole, moves, symmetric, flow)
