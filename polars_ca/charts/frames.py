"""Checks and small readings of the frames that users hand to a chart."""

from collections.abc import Sequence

import polars as pl

from polars_ca.errors import CAError, first_few, unknown_name

POINT_KEYS = ("side", "variable", "label", "supplementary")


def check_frame(frame: object, columns: Sequence[str], source: str) -> None:
    """Refuse anything but a frame with rows and with `columns`, as `source` returns it."""
    hint = f"pass the result of `{source}`, filtered or joined as you like."
    if not isinstance(frame, pl.DataFrame):
        raise CAError(f"This chart takes a Polars DataFrame, not {type(frame).__name__}.", hint)
    if missing := [name for name in columns if name not in frame.columns]:
        raise CAError(f"The frame lacks {first_few(missing)}.", hint)
    if frame.is_empty():
        raise CAError(
            "There is nothing to draw: the frame is empty.",
            "check your filter. A fit of a table with no association has no dimensions to draw.",
        )


def check_one_analysis(frame: pl.DataFrame, keys: Sequence[str]) -> None:
    """Refuse a frame in which `keys` repeat, as they do over the groups of `by`."""
    if frame.select(keys).is_duplicated().any():
        raise CAError(
            f"This chart draws one analysis, but got several: {first_few(keys)} repeats.",
            "under `by`, draw `fit.group(key)`, or filter the frame to one group.",
        )


def column(frame: pl.DataFrame, name: str) -> pl.Series:
    """The column of exactly this name, which `pl.col` might take for a pattern."""
    if name not in frame.columns:
        raise unknown_name("column", name, frame.columns)
    return frame.get_column(name)


def with_point_keys(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with all four point keys, of which only `label` has to be there."""
    defaults = {"side": "row", "variable": "", "supplementary": False}
    absent = {name: pl.lit(value) for name, value in defaults.items() if name not in frame.columns}
    frame = frame.with_columns(**absent)
    if frame["label"].has_nulls():
        # A numeric variable has no label but its own name.
        label, variable = pl.col("label").cast(pl.String), pl.col("variable").cast(pl.String)
        is_number = label.is_null() & (variable != "")
        frame = frame.with_columns(
            label=pl.coalesce(label, variable),
            variable=pl.when(is_number).then(pl.lit("number")).otherwise(variable),
        )
    return frame.with_columns(pl.col("side", "variable", "label").cast(pl.String).fill_null(""))


def named(frame: pl.DataFrame) -> pl.DataFrame:
    """Add `name`: the label, after its variable if another of that side has a label in common."""
    if frame.select("side", "variable").n_unique() == frame["side"].n_unique():
        return frame.with_columns(name="label")
    frame = frame.with_columns(name=pl.col("variable").n_unique().over("side", "label") > 1)
    ambiguous = pl.col("name").any().over("side", "variable")
    qualified = pl.format("{}: {}", "variable", "label")
    return frame.with_columns(name=pl.when(ambiguous).then(qualified).otherwise("label"))


def with_series(points: pl.DataFrame) -> pl.DataFrame:
    """Name each kind of point by its variable, and by its side where that says too little."""
    variable, side = pl.col("variable"), pl.format("{}s", "side")
    on_both_sides = pl.col("side").n_unique().over("variable") > 1
    name = (
        pl.when(variable == "")
        .then(side)
        .when(on_both_sides)
        .then(pl.format("{} ({})", variable, side))
        .otherwise(variable)
    )
    series = pl.when("supplementary").then(name + " (supplementary)").otherwise(name)
    return points.with_columns(series=series)


def dims_in(frame: pl.DataFrame) -> list[int]:
    """The dimensions of a long frame, or of one with `dim_*` columns."""
    if is_long(frame):
        return sorted(frame["dim"].unique())
    suffixes = (name.removeprefix("dim_") for name in frame.columns if name.startswith("dim_"))
    return sorted(int(suffix) for suffix in suffixes if suffix.isdecimal())


def is_long(frame: pl.DataFrame) -> bool:
    return "dim" in frame.columns and "dim_1" not in frame.columns


def check_dims(frame: pl.DataFrame, dims: Sequence[object]) -> None:
    present = dims_in(frame)
    if not present:
        raise CAError(
            "There is nothing to draw: the frame has no dimensions.",
            "a table whose rows and columns are independent has none; see `diagnostics()`.",
        )
    for dim in dims:
        if isinstance(dim, bool) or dim not in present:
            raise CAError(
                f"There is no dimension {dim!r}; the frame has {first_few(present)}.",
                "dimensions count from 1, and `n_dims` sets how many a fit keeps.",
            )


def chosen_dims(frame: pl.DataFrame, dims: int | Sequence[int]) -> tuple[int, ...]:
    """The one or two dimensions to draw. The first plane of a one-dimensional fit is a strip."""
    chosen = tuple(dims) if isinstance(dims, Sequence) else (dims,)
    if chosen == (1, 2) and dims_in(frame) == [1]:
        return (1,)
    if len(chosen) not in (1, 2) or (len(chosen) == 2 and chosen[0] == chosen[1]):
        raise CAError(f"`dims` must be one dimension or two different ones, not {dims!r}.")
    check_dims(frame, chosen)
    return chosen
