import io
from dataclasses import dataclass

import polars as pl
import pytest

from polars_ca.cli import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def frame(self):
        assert self.status == 0, self.err
        return pl.read_csv(io.StringIO(self.out), schema_overrides={"label": pl.String})


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([str(word) for word in words])
        return Run(status, *capsys.readouterr())

    return command
