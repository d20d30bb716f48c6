"""Each test that asks for `loops` runs on the C kernel and on its twin."""

import importlib
import os

import pytest

from polars_ca import kernel, threads
from polars_ca.kernel import twins


@pytest.fixture
def compiled(monkeypatch):
    """The kernel, with pieces so short that small inputs cross their edges, on three threads."""
    load = importlib.import_module if os.environ.get("CI") == "true" else pytest.importorskip
    module = load("polars_ca.kernel.compiled")
    monkeypatch.setattr(kernel, "loops", module)
    monkeypatch.setattr(module, "_KEYS_PER_PIECE", 1_000)
    monkeypatch.setattr(module, "_CELLS_PER_PIECE", 700)
    monkeypatch.setattr(module, "_CELLS_PER_BAND", 900)
    monkeypatch.setattr(threads, "_cores", lambda: 3)
    monkeypatch.delenv("POLARS_MAX_THREADS", raising=False)
    return module


@pytest.fixture
def native(compiled):
    return compiled.native


@pytest.fixture(params=["compiled", "twins"])
def loops(request, monkeypatch):
    if request.param == "compiled":
        return request.getfixturevalue("compiled")
    monkeypatch.setattr(kernel, "loops", twins)
    return twins
