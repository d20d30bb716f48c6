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
    monkeypatch.chdir(tmp_path)
