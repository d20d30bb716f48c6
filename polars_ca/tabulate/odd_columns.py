"""Parts of a wide table that hold numbers, but seem not to hold counts like the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from polars_ca.arrays import Mask, Matrix, Vector, is_whole
from polars_ca.errors import first_few
from polars_ca.findings import Finding
from polars_ca.model.labels import labels_of
from polars_ca.options import Side

_FEWEST_NUMBERS = 3
_FEWEST_ROWS_NUMBERED = 5
_TOP_OF_A_SCALE = 10
_FALSE_ALARMS = 0.01
_KEY_NAME = re.compile(
    r"(?i)(^|[\W_])(id|code|key|nr|zip|postcode|fips)$|^(id|code)[\W_]|\w[\W_]+(no\.?|number)$"
    r"|^(respondent|panell?ist|participant|consumer|assessor|subject)$|(?-i:[a-z]I[Dd])$"
)
_MEASURE_NAME = re.compile(r"(?i)(^|[\W_])(liking|score|rating|weight|age|year)$")


def is_named_like_a_key(name: str) -> bool:
    return _KEY_NAME.search(name) is not None


def odd_parts(counts: pl.DataFrame, row_keys: pl.DataFrame) -> Iterator[Finding]:
    """`counts` has the columns that were taken as counts, in the table's order."""
    values = np.nan_to_num(counts.cast(pl.Float64).to_numpy(), posinf=0, neginf=0)
    no_counts = _beside_ticks(values) | _keys_and_measures(values, counts.columns)
    no_counts |= _scores(values)
    if len(values) >= _FEWEST_ROWS_NUMBERED and (np.diff(values[:, 0]) == 1).all():
        no_counts[0] = False
        message = (
            f"{counts.columns[0]!r} goes up by one each row, like an index or a year, but was "
            "counted. If it is no count, name it in `row`, or the counts in `columns`."
        )
        yield Finding("row_numbers", message, "column", (counts.columns[0],))
    if no_counts.any():
        names = tuple(name for name, odd in zip(counts.columns, no_counts, strict=True) if odd)
        message = (
            f"Counted {first_few(names)}, which may be a respondent's number, a code or a score. "
            "If so, name the counts in `columns` (--columns), and a respondent in `id` (--id)."
        )
        yield Finding("not_counts", message, "column", names)
    sides: dict[Side, tuple[Matrix, pl.DataFrame]] = {
        "column": (values.T, pl.Series(counts.columns).to_frame()),
        "row": (values, row_keys),
    }
    for side, (lines, keys) in () if _are_shares(values) else sides.items():
        if (odd := _in_another_unit(lines)).any():
            names = tuple(labels_of(keys.filter(odd), np.flatnonzero(odd)))
            message = (
                f"Some {side}s hold whole numbers and the others fractions, as if in two units: "
                f"see {first_few(names)}. Leave out any base, average, percentage or measurement "
                "that stands among the counts."
            )
            yield Finding("mixed_units", message, side, names)


def _beside_ticks(values: Matrix) -> Mask:
    """Among columns of 0 and 1, those that are seldom either. Their total is a margin."""
    is_ticks = (values.max(axis=0, initial=0) == 1) & is_whole(values).all(axis=0)
    others = ~is_ticks & values.any(axis=0)
    odd = others & (2 * (values > 1).sum(axis=0) > len(values))
    # Abundances are 0 or 1 for the rare species too, but then others lie in between.
    if len(values) < _FEWEST_ROWS_NUMBERED or is_ticks.sum() < 2 or (others & ~odd).any():
        return np.zeros(values.shape[1], bool)
    return np.asarray(odd & (values != values[:, is_ticks].sum(axis=1)[:, None]).any(axis=0))


def _keys_and_measures(values: Matrix, names: Sequence[str]) -> Mask:
    """Columns at either end with a telling name and no zero, or a first that runs like a code."""
    odd = np.zeros(len(names), bool)
    if len(values) < 2 or len(names) < _FEWEST_NUMBERS:
        return odd
    for at in {0, 1, 2, len(names) - 2, len(names) - 1}:
        is_named = is_named_like_a_key(names[at]) or _MEASURE_NAME.search(names[at]) is not None
        odd[at] = is_named and (values[1:, at] > 0).all()
    first = values[:, 0]
    if len(first) >= _FEWEST_ROWS_NUMBERED and is_whole(first).all():
        steps = np.diff(first)
        in_order = (steps >= 0).all() and np.count_nonzero(steps) >= _FEWEST_NUMBERS
        one_width = first.min() >= 100 and len(f"{first.min():.0f}") == len(f"{first.max():.0f}")
        beyond_the_rest = first.min() > values[:, 1:].max()
        odd[0] |= (
            one_width and beyond_the_rest and (in_order or first.min() > 100 * values[:, 1:].max())
        )
    return odd


def _scores(values: Matrix) -> Mask:
    """The few columns that stay within 1 to 10 more closely than chance would let a count."""
    low, high = values.min(axis=0, initial=np.inf), values.max(axis=0, initial=0)
    odd: Mask = (low >= 1) & (high <= _TOP_OF_A_SCALE) & (low < high)
    if len(values) < _FEWEST_ROWS_NUMBERED or not 0 < 3 * odd.sum() <= len(odd):
        return np.zeros(len(odd), bool)
    rest = values[:, ~odd]
    if rest.min() < 0 or not 0 < rest.max() < 2**53:
        return np.zeros(len(odd), bool)
    # Where the rest reach the same top, all are on one scale, as classes of cover are.
    odd &= high != rest.max()
    sizes = _sizes_of_rows(rest)
    for at in np.flatnonzero(odd):
        odd[at] = _chance_of_so_narrow(values[:, at], sizes) < _FALSE_ALARMS
    return odd


def _sizes_of_rows(counts: Matrix) -> Vector:
    """Around 1. They differ only if the columns rise and fall together, as a count would too."""
    totals = counts.sum(axis=1)
    own, others = counts - counts.mean(axis=0), totals[:, None] - counts
    others -= others.mean(axis=0)
    spreads = np.linalg.norm(own, axis=0) * np.linalg.norm(others, axis=0)
    go_together = np.mean((own * others).sum(axis=0) > 0.5 * spreads) > 0.5
    return totals / totals.mean() if go_together else np.ones(len(totals))


def _chance_of_so_narrow(column: Vector, sizes: Vector) -> float:
    """That Poisson counts keep to this range in every row, or vary this little."""
    from scipy.special import chdtr, pdtr

    mean = column.mean()
    within = pdtr(column.max(), mean * sizes) - pdtr(column.min() - 1, mean * sizes)
    steady = chdtr(len(column) - 1, ((column - mean) ** 2 + 1 / 12).sum() / mean)
    # The range was read off the column itself, which makes it about this much likelier to hold.
    return float(min(20 * within.prod(), steady))


def _are_shares(values: Matrix) -> bool:
    """Whether all rows, or all columns, add up to 100 or to 1, so that round ones are chance."""
    totals = [sums[sums > 0] for sums in (values.sum(axis=0), values.sum(axis=1))]
    return any((np.abs(sums / whole - 1) <= 0.02).all() for sums in totals for whole in (1, 100))


def _in_another_unit(lines: Matrix) -> Mask:
    """The smaller camp, where every line is either all whole numbers or mostly fractions."""
    n_filled = np.count_nonzero(lines, axis=1)
    n_fractions = (~is_whole(lines)).sum(axis=1)
    telling = n_filled >= _FEWEST_NUMBERS
    whole, fractional = telling & (n_fractions == 0), telling & (2 * n_fractions > n_filled)
    if (telling & ~whole & ~fractional).any():
        return np.zeros(len(lines), bool)
    return np.asarray(whole if whole.sum() < fractional.sum() else fractional)
