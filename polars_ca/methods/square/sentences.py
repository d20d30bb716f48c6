"""A square table in plain sentences. None of them sets a label against itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Matrix, Vector
from polars_ca.errors import first_few
from polars_ca.methods.square.algebra.hypotheses import by_size
from polars_ca.methods.square.algebra.parts import off_diagonal
from polars_ca.methods.square.ordination import SquareOrdination
from polars_ca.methods.square.verdicts import Chance
from polars_ca.model.significance import SIGNIFICANT
from polars_ca.results import sentences
from polars_ca.results.sentences import AXIS_ENDS, Sentence, figure, percent

_NAMED = 3
_SWAMPED = 0.5


def of_whole(symmetric: SquareOrdination, flow: SquareOrdination, chance: Chance) -> pl.DataFrame:
    verdict, counts = chance.whole(), chance.moves.counts
    opening = verdict.opening(
        real="The table holds more than the labels' sizes and chance would put there",
        noise="The table holds no more than the labels' sizes and chance would put there",
    )
    if verdict.is_noise:
        return sentences.as_frame([("association", opening)])
    stayed, by_chance = counts.trace(), counts.sum(axis=0) @ counts.sum(axis=1) / counts.sum()
    staying = (
        f"{percent(stayed / counts.sum())} of the total stays with its label, against "
        f"{percent(by_chance / counts.sum())} if the end did not depend on the start."
    )
    return sentences.as_frame(
        [
            ("association", opening),
            *([("staying", staying)] if stayed and not chance.moves.ignores_diagonal else []),
            *_retitled("partners", of_symmetric(symmetric, chance)),
            *_retitled("net flow", of_flow(flow, chance)),
        ]
    )


def _retitled(topic: str, said: pl.DataFrame) -> Iterator[Sentence]:
    """What a part says of the table itself, without what it says of its own axes."""
    for own, text in said.filter(~pl.col("topic").str.contains("^(map|dim|poorly)")).rows():
        yield topic if own == "association" else own, text


def of_symmetric(ordination: SquareOrdination, chance: Chance) -> pl.DataFrame:
    verdict, moves = chance.partners(), chance.moves
    if verdict.is_noise:
        text = (
            "Among those that move, no pair of labels trades more or less than their sizes and "
            f"chance would make it ({verdict.evidence}). Do not read partners from the map."
        )
        return sentences.as_frame([("association", text)])
    real = "Some pairs of labels trade more than their sizes and chance would make them"
    said = [("association", verdict.opening(real=real, noise=""))]
    said += _partners(chance)
    if ordination.n_dims:
        shares = ordination.axis_inertia[0, : ordination.n_dims] / ordination.total_inertia[0]
        said.append(sentences.map_share(shares, "the symmetric part"))
        said += [_opposition(ordination, dim) for dim in range(min(ordination.n_dims, 2))]
    if ordination.n_dims and not moves.ignores_diagonal:
        independent = moves.counts.sum() * ordination.rows.mass**2
        inertia = ((moves.counts.diagonal() - independent) ** 2 / independent).sum()
        if (share := inertia / moves.counts.sum() / ordination.total_inertia[0]) > _SWAMPED:
            text = (
                f"The diagonal makes {percent(share)} of the symmetric part, so its map mostly "
                'shows who stays. To map the moves alone, pass `ignore_cells="diagonal"`.'
            )
            said.append(("diagonal", text))
    return sentences.as_frame(said)


def _opposition(ordination: SquareOrdination, dim: int) -> Sentence:
    place = ordination.coordinates(ordination.rows, "row")[:, dim]
    shares, names = ordination.contributions(ordination.rows)[:, dim], ordination.rows.points.names
    ends = []
    for sign in (-1, 1):
        leading = _largest(shares * (sign * place > 0))
        n_named = max(1, int((shares[leading] > 1 / len(shares)).sum()))
        ends.append(first_few(names[leading[:n_named]].to_list()))
    low, high = AXIS_ENDS[dim]
    text = f"Dimension {dim + 1} sets {ends[0]} ({low}) against {ends[1]} ({high})."
    if ordination.inverse[dim] and not ordination.is_turned:
        text += " It is an inverse dimension: the two ends trade with each other, not within."
    return f"dimension {dim + 1}", text


def _partners(chance: Chance) -> Iterator[Sentence]:
    counts, names = chance.moves.counts, chance.moves.table.rows.names
    i, j = np.triu_indices(len(counts), 1)
    fitted = by_size(counts)
    observed, expected = counts[i, j] + counts[j, i], fitted[i, j] + fitted[j, i]
    residuals = (observed - expected) / np.sqrt(np.where(expected > 0, expected, np.inf))
    if (worth := chance.records_per_count) is not None:
        from scipy.special import gammainc, gammaincc

        seen, due = observed * worth, expected * worth
        tail = np.where(seen > due, gammainc(seen, due), gammaincc(seen + 1, due))
        residuals *= 2 * tail * len(tail) < SIGNIFICANT
    residuals *= np.abs(observed - expected) > 0.01 * expected
    for topic, sign in (("attraction", 1), ("repulsion", -1)):
        for at in _largest(sign * residuals):
            pair = f"{names[int(i[at])]!r} and {names[int(j[at])]!r}"
            ratio = observed[at] / expected[at]
            figures = f"{figure(observed[at])} against {figure(expected[at])}"
            how = f"{percent(abs(ratio - 1))} {'more' if sign > 0 else 'less'} than"
            how = f"{figure(round(ratio, 1))} times as much as" if ratio >= 2 else how
            text = f"{pair} trade {how} their sizes predict ({figures})."
            if not observed[at]:
                text = f"{pair} never trade, where their sizes predict {figure(expected[at])}."
            yield topic, text


def of_flow(ordination: SquareOrdination, chance: Chance) -> pl.DataFrame:
    if not ordination.n_dims:
        text = "Every flow is matched by one as large the other way. There is nothing to read."
        return sentences.as_frame([("association", text)])
    verdict = chance.flow()
    if verdict.is_noise:
        text = (
            f"The flows are no more one-sided than chance would make them ({verdict.evidence}). "
            "Any gain or loss could be noise."
        )
        return sentences.as_frame([("association", text)])
    real = "Some flows are more one-sided than chance would make them"
    share = ordination.axis_inertia[0, :2].sum() / ordination.total_inertia[0]
    way = "anticlockwise" if ordination.signs[:2].prod() > 0 else "clockwise"
    plane = (
        f"The map shows {percent(share)} of the net flow, which runs {way} about the centre. "
        "The larger the triangle that two labels make with the centre, the larger their net flow "
        "is for their sizes. The axes alone mean nothing."
    )
    said = [("association", verdict.opening(real=real, noise="")), *_gains(chance), ("map", plane)]
    return sentences.as_frame(said)


def _gains(chance: Chance) -> Iterator[Sentence]:
    moved, names = off_diagonal(chance.moves.counts), chance.moves.table.rows.names
    inflow, outflow = moved.sum(axis=0), moved.sum(axis=1)
    net = _net_beyond_chance(inflow, outflow, chance)
    for sign, verb in ((1, "gains"), (-1, "loses")):
        for at in _largest(sign * net)[:1]:
            yield (
                "balance",
                f"{names[int(at)]!r} {verb} {figure(abs(net[at]))} in all "
                f"({figure(inflow[at])} in, {figure(outflow[at])} out).",
            )
    i, j = np.triu_indices(len(moved), 1)
    net = _net_beyond_chance(moved[i, j], moved[j, i], chance)
    for at in _largest(np.abs(net)):
        loser, gainer = map(int, (i[at], j[at]) if net[at] > 0 else (j[at], i[at]))
        yield (
            "gain",
            f"{names[gainer]!r} gains {figure(abs(net[at]))} from {names[loser]!r} "
            f"({figure(moved[loser, gainer])} come, {figure(moved[gainer, loser])} go back).",
        )


def _net_beyond_chance(one_way: Vector, back: Vector, chance: Chance) -> Vector:
    """The differences; 0 for those that fair coins would give somewhere among so many."""
    net = (one_way - back) * ~np.isclose(one_way, back, 1e-9, 0)
    if (worth := chance.records_per_count) is None:
        return np.asarray(net)
    from scipy.special import betainc

    more, fewer = np.maximum(one_way, back) * worth, np.minimum(one_way, back) * worth
    tail = betainc(np.where(more > 0, more, 1), fewer + 1, 0.5)
    return np.asarray(net * (2 * tail * np.count_nonzero(more) < SIGNIFICANT))


def _largest(values: Matrix) -> Indices:
    """Where the few largest positive values lie."""
    positive = np.flatnonzero(values > 0)
    relative = values[positive] / values.max(initial=1e-300)
    return positive[np.argsort(-relative.round(9), kind="stable")[:_NAMED]]
