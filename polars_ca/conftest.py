"""The names that docstring examples start with. Not part of the wheel."""

from pathlib import Path
from typing import Any

import polars as pl
import pytest

import polars_ca

_DATA = Path(__file__).parents[1] / "examples" / "data"


@pytest.fixture(autouse=True)
def _example_names(
    doctest_namespace: dict[str, Any], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    readership = pl.read_csv(_DATA / "readership.csv")
    fit = polars_ca.fit(readership, "education", "readership", "n")
    doctest_namespace.update(pl=pl, polars_ca=polars_ca, readership=readership, fit=fit)
    answers = {
        ("tea", "cake", "north"): 11,
        ("tea", "toast", "north"): 4,
        ("coffee", "toast", "south"): 10,
        ("coffee", "eggs", "north"): 3,
        ("juice", "eggs", "south"): 8,
        ("juice", "cake", "south"): 4,
    }
    lines = [line for line, n in answers.items() for _ in range(n)]
    survey = pl.DataFrame(lines, ["drink", "meal", "region"], orient="row")
    doctest_namespace["survey"] = survey.with_columns(age=pl.int_range(20, 60))
    monkeypatch.chdir(tmp_path)
