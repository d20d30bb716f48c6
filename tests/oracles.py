"""Where the published tables and R's results lie, and how to compare with them."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest

from tests.tables import assert_near

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "examples" / "data"
SHARED = ROOT.parent / "shared"
GENERATED = ROOT / "tests" / "r_results"


def published(name):
    """A published table in long form, and its printed results."""
    printed = json.loads((PUBLISHED / f"{name}.json").read_text())
    return pl.read_csv(PUBLISHED / f"{name}.csv"), printed


def case_folder(name):
    """A generated case of the project's own, or else a reference case, which may be absent."""
    if (GENERATED / name).is_dir():
        return GENERATED / name
    folder = SHARED / "reference" / name
    if not folder.is_dir():
        pytest.skip(f"{name} is GPL data, read from ../shared/reference, which is absent")
    return folder


def r_case(name):
    """A case's input, with labels as strings and `n` as a number, and R's results."""
    folder = case_folder(name)
    data = pl.read_csv(folder / "input.csv", infer_schema=False)
    numbers = cs.by_name("n", "weight", "age", require_all=False)
    expected = json.loads((folder / "expected.json").read_text())
    return data.with_columns(numbers.cast(pl.Float64)), expected


def dims(frame, labels=None, key="label"):
    """The `dim_*` columns as an array, in the order of `labels` if given."""
    if labels is not None:
        position = {label: i for i, label in enumerate(frame[key])}
        frame = frame[[position[label] for label in labels]]
    return frame.select(cs.starts_with("dim_")).to_numpy()


def assert_as_r(ours, theirs, atol=1e-8, **options):
    assert_near(ours, theirs, atol, **options)


def axis_signs(ours, theirs):
    """The one sign per axis that turns our axes to theirs; use it for both sides."""
    theirs = np.asarray(theirs)
    return np.sign((ours[:, : theirs.shape[1]] * theirs).sum(axis=0))
