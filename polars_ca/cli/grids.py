"""From FILE to the columns of a survey's grid, and what its questions call their codes."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from polars_ca.cli.tables import read_options
from polars_ca.files.reading.entry import cells_of, typed
from polars_ca.files.reading.questions import better_names, labels_of_codes
from polars_ca.files.reading.raw_table import RawTable
from polars_ca.files.reading.spelling import name_key
from polars_ca.model.recipe import Recipe, name_of
from polars_ca.tabulate.grids import pattern as patterns


def load_grid(
    args: Namespace,
    pattern: str | None,
    columns: Sequence[str] | None,
    picked: Sequence[str] | None,
    keys: Sequence[str],
    weights: Sequence[str],
) -> tuple[pl.LazyFrame, dict[str, dict[str, str]]]:
    """The grid with its `keys` and `weights`, and the labels of its codes. No other is judged."""
    options = read_options(args, keys, weights, blanks="null")
    table = cells_of(args.file, options)
    roles = set(map(name_key, [*keys, *weights]))
    names = list(columns or (name for name in table.names if name_key(name) not in roles))
    labels = {"column": better_names(names, table.questions)}
    if pattern is not None:
        pairs = _matching(pattern, names, table)
        # Those that match in part are read too, for the fit to warn of.
        names = [*pairs, *patterns.matching(pattern, [n for n in names if n not in pairs])]
        labels = {
            key: labels_of_codes(
                {name: pair[side] for name, pair in pairs.items()}, table.questions
            )
            for side, key in enumerate(patterns.key_names(pattern))
        }
        options = replace(options, single_answers=names)
    options = replace(options, columns=[*keys, *weights, *names])
    by_code = picked and all(value.lstrip("-").isdecimal() for value in picked)
    if by_code and pl.Enum in table.frame.collect_schema().dtypes():
        # An SPSS or Stata file gave its labels, but the codes were asked for.
        options = replace(options, numbers=[*options.numbers, *names])
        table = cells_of(args.file, options)
    else:
        options = replace(options, labels=[*options.labels, *names])
    return typed(table, options), labels if args.questions else {}


def load_like(recipe: Recipe, args: Namespace) -> pl.LazyFrame:
    """A new export, read as a fitted one was."""
    grid = recipe.grid
    assert grid is not None
    keys = [*map(name_of, (*recipe.by, *recipe.row[1:])), *(args.by or ())]
    weights = [] if recipe.weight is None else [name_of(recipe.weight)]
    return load_grid(args, grid.pattern, grid.columns, grid.picked, keys, weights)[0]


def _matching(pattern: str, names: Sequence[str], table: RawTable) -> patterns.Pairs:
    questions = [table.questions[name] for name in names if name in table.questions]
    pairs = patterns.matching(pattern, names) or patterns.matching(pattern, questions)
    if not pairs:
        raise patterns.no_match(pattern, names)
    return pairs
