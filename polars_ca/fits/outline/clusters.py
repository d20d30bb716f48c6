"""The report's clusters, each named by what marks it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from polars_ca import charts
from polars_ca.arrays import submatrix
from polars_ca.core.contrasts import Lines
from polars_ca.core.ward import cluster_sums
from polars_ca.errors import counted
from polars_ca.findings import heard_by
from polars_ca.fits.table_fit import TableFit
from polars_ca.fits.unconstrained import UnconstrainedFit
from polars_ca.model.answers import Answers, RecordUnits
from polars_ca.model.significance import NOTABLE_Z
from polars_ca.model.variables import CLUSTER, Number, categories_of, figures
from polars_ca.report.blocks import Block, Figure, Note, Section, Sentences
from polars_ca.results.characteristics import characteristics

_HEADING = "Clusters"
_FEWEST_POINTS, _MOST_ROWS = 6, 2_000
_MARKS, _MEMBERS = 3, 8


def of_records(
    fit: UnconstrainedFit,
    described: pl.DataFrame,
    answers: Answers,
    units: RecordUnits,
    numbers: Sequence[Number] = (),
) -> Section:
    """Records, by their `answers` and `numbers`."""
    weights = answers.record_weights
    if not _has_pattern(fit, described) or len(weights) < _FEWEST_POINTS:
        return Section(_HEADING, [])
    lines = Lines.of(units.unit, weights, are_records=units.are_records)
    doubts: list[str] = []
    with heard_by(doubts.append):
        found = fit.cluster()
    cluster = found[:, -1].to_numpy() - 1
    names = pl.int_range(1, int(cluster.max()) + 2, eager=True).alias(CLUSTER)
    marks = characteristics(names, cluster, [*categories_of(answers), *numbers], lines)
    shown = fit.coordinates(side="column").select("variable", "label")
    levels = marks.join(shown, on=shown.columns, how="semi", maintain_order="left")
    marks = pl.concat([levels, marks.filter(pl.col("label").is_null())])
    shares = np.bincount(cluster, weights) / weights.sum()
    topics = []
    for number, share in zip(names, shares, strict=True):
        own = _naming_marks(marks.filter(pl.col(CLUSTER) == number))
        said = [f"{figures(share, are_shares=True)[0]} of the records.", *map(_mark_sentence, own)]
        topics.append((_title(number, [_mark_name(mark) for mark in own]), [" ".join(said)]))
    method = f"records, in the {counted(fit.n_dims, 'dimension')} kept"
    chart = Figure(partial(charts.characterize, marks, top=5))
    return _section(fit, found, topics, method, [chart, *map(Note, doubts)])


def of_rows(fit: TableFit, described: pl.DataFrame) -> Section:
    """A table's rows, by the columns that they hold more of than the table does."""
    table = fit._collected_table()
    rows, n = table.rows.active, int(table.rows.active.sum())
    if not _has_pattern(fit, described) or n < _FEWEST_POINTS:
        return Section(_HEADING, [])
    if n > _MOST_ROWS:
        why = f"A report clusters at most {_MOST_ROWS:,} rows. For these {n:,}, call `cluster()`."
        return Section(_HEADING, [Note(why)])
    found, over = fit.cluster(), ~table.columns.supplementary
    cluster = found[:, -1].to_numpy() - 1
    sums = cluster_sums(submatrix(table.counts, rows, over), cluster, np.ones(n))
    within, overall = sums / sums.sum(axis=1, keepdims=True), sums.sum(axis=0) / sums.sum()
    excess = table.columns.active[over] * (within - overall) / np.sqrt(np.maximum(overall, 1e-300))
    names, labels = table.columns.names.filter(over), table.rows.names.filter(rows)
    heaviest = np.argsort(-fit._ordination.rows.mass[rows], kind="stable")
    topics = []
    for c, own in enumerate(excess):
        leading = np.argsort(-own.round(9), kind="stable")[:_MARKS]
        marks = leading[own[leading] > max(own.max() / 3, 1e-9)].tolist()
        members = labels[heaviest[cluster[heaviest] == c]]
        more = f" and {len(members) - _MEMBERS:,} more" if len(members) > _MEMBERS else ""
        said = [f"{', '.join(members[:_MEMBERS])}{more}."]
        for j in marks:
            inside, whole = figures(within[c, j], overall[j], are_shares=True)
            said.append(f"{names[j]} makes {inside} of its total, against {whole} overall.")
        name = [f"More {', '.join(names[j] for j in marks)}"] if marks else []
        topics.append((_title(c + 1, name), [" ".join(said)]))
    return _section(fit, found, topics, "rows, by their exact χ² distances", [])


def _has_pattern(fit: UnconstrainedFit, described: pl.DataFrame) -> bool:
    """Where there is nothing to read, the reading stops at its first sentence."""
    return fit.n_dims > 0 and described.height > 1


def _naming_marks(marks: pl.DataFrame) -> list[dict[str, Any]]:
    """The levels that it favours most, and the numbers in which it is highest or lowest."""
    strength = pl.when(pl.col("label").is_null()).then(pl.col("v_test").abs()).otherwise("v_test")
    notable = marks.filter(strength > NOTABLE_Z).sort(-strength.round(6), maintain_order=True)
    return notable.head(_MARKS).to_dicts()


def _mark_name(mark: dict[str, Any]) -> str:
    if mark["label"] is None:
        return f"{'high' if mark['v_test'] > 0 else 'low'} {mark['variable']}"
    return f"{mark['variable']}: {mark['label']}"


def _mark_sentence(mark: dict[str, Any]) -> str:
    within, overall = figures(mark["within"], mark["overall"], are_shares=mark["label"] is not None)
    if mark["label"] is None:
        return f"Their {mark['variable']} averages {within}, against {overall} overall."
    return f"{within} have {mark['variable']} “{mark['label']}”, against {overall} overall."


def _title(number: int, marks: list[str]) -> str:
    return f"{number}. {'; '.join(marks) or 'Near the average'}"


def _section(
    fit: UnconstrainedFit,
    found: pl.DataFrame,
    topics: list[tuple[str, list[str]]],
    method: str,
    more: list[Block],
) -> Section:
    caveat = (
        f"These are Ward’s clusters of the {method}. Clusters are made to differ, so their "
        "differences describe them and are no test: even a smooth gradient is cut into parts."
    )
    plot: Any = fit.plot
    drawn = Figure(partial(plot.map, clusters=found), "The clusters on the map", "map")
    return Section(_HEADING, [Sentences([*topics, ("How they were made", [caveat])]), drawn, *more])
