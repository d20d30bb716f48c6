"""`save`, `load` and `report` with what object-store clients hand out."""

import io

import pytest

import polars_ca
from polars_ca import CAError
from tests.tables import fit_long, generated, quietly

FIT = fit_long(generated(3, 3))


class Pipe:
    """Cannot seek, and takes a few bytes at a time."""

    def __init__(self):
        self.content = b""

    def write(self, content):
        self.content += content[:1000]
        return min(len(content), 1000)

    def read(self):
        return self.content


def test_a_stream_gets_the_bytes_of_a_file(tmp_path):
    FIT.save(tmp_path / "fit.ca")
    FIT.save(pipe := Pipe())
    assert pipe.content == (tmp_path / "fit.ca").read_bytes()
    assert polars_ca.load(pipe).rows().equals(FIT.rows())


def test_a_report_goes_to_text_or_bytes_and_leaves_them_open():
    with quietly():
        flat = fit_long([[1, 2], [2, 4]])  # It has no map to draw, which is quick.
    flat.report(text := io.StringIO(), title="Zürich")
    flat.report(binary := io.BytesIO(), title="Zürich")
    assert "Zürich</h1>" in text.getvalue()
    assert "Zürich</h1>" in binary.getvalue().decode()


def test_a_file_that_will_not_do_is_refused(tmp_path):
    FIT.save(spent := io.BytesIO())
    (closed := io.BytesIO()).close()
    for call, target, message in [
        (FIT.save, io.StringIO(), "open as text"),
        (FIT.save, closed, "closed file"),
        (FIT.save, 3, "Cannot write to"),
        (polars_ca.load, spent, "rewind"),
        (polars_ca.load, io.StringIO("PK"), '"rb"'),
        (polars_ca.load, spent.getvalue()[:-99], "cut off"),
        (polars_ca.load, b"a,b\n", "not a fit"),
    ]:
        with pytest.raises(CAError, match=message):
            call(target)
