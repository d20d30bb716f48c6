"""The package as its users meet it: its names, its signatures, and what importing it does."""

import inspect
import subprocess
import sys

import polars as pl
import pytest

import polars_ca
from examples import api_reference
from tests.oracles import ROOT

NAMESPACE = [
    "cca",
    "characterize",
    "dca",
    "discriminant",
    "famd",
    "fit",
    "fit_grid",
    "fit_square",
    "fit_table",
    "mca",
]


def test_the_public_names_and_signatures_are_the_released_ones():
    pinned = (ROOT / "tests/public_api.txt").read_text().splitlines()
    assert sorted(api_reference.public_signatures()) == sorted(pinned)


def test_the_api_reference_is_current():
    assert api_reference.PAGE.read_text() == api_reference.page(), "run `make docs`"


@pytest.mark.parametrize("frame", [pl.DataFrame(), pl.LazyFrame()], ids=type)
def test_the_namespace_has_the_functions_signatures(frame):
    names = [name for name in dir(frame.ca) if not name.startswith("_")]
    assert names == NAMESPACE
    for name in names:
        _, *rest = inspect.signature(getattr(polars_ca, name)).parameters.values()
        assert list(inspect.signature(getattr(frame.ca, name)).parameters.values()) == rest


IMPORT = """
import os, sys, warnings, numpy, polars
def settings():
    return dict(os.environ), list(warnings.filters), numpy.geterr(), polars.Config.state()
before = settings()
import polars_ca
assert settings() == before
print(*sorted({"altair", "scipy", "narwhals", "pandas", "pyarrow", "tqdm"} & set(sys.modules)))
"""


def test_importing_loads_nothing_heavy_and_changes_no_setting():
    result = subprocess.run([sys.executable, "-c", IMPORT], capture_output=True, text=True)
    assert (result.stdout.strip(), result.stderr) == ("", "")
