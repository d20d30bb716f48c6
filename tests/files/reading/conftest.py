import pytest

from polars_ca.files.reading import scanning
from polars_ca.files.reading.entry import read
from tests.files.reading.saved_tables import saved


@pytest.fixture
def load(request, tmp_path, monkeypatch):
    if getattr(request, "param", None) == "scanned":
        monkeypatch.setattr(scanning, "SCANNED_FROM_BYTES", 0)
    return lambda content, **options: read(saved(tmp_path, content), **options)
