import json
import pickle
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from unittest.mock import patch

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca import CAError
from polars_ca.files.archive import VERSION
from tests.fits.kinds import KINDS as BATTERY
from tests.stored.kinds import CELLS, HERE, KINDS, LONG
from tests.tables import assert_close

pytestmark = pytest.mark.filterwarnings("ignore::polars_ca.CAWarning")


METHOD_OF = dict.fromkeys(
    ("grouped", "wide", "matrix", "incomplete", "units", "weighted"), "ca"
) | {"trimmed": "mca", "imputed": "mca"}
WITHOUT_ROWS = "summary eigenvalues columns diagnostics"


def frames(fit, kind):
    listed = WITHOUT_ROWS if kind == "uncollected" else BATTERY[METHOD_OF.get(kind, kind)].frames
    # A turned fit and a subset refuse these.
    methods = set(listed.split()) - {"dimension_test", "permutation_test"}
    results = {method: getattr(fit, method)() for method in methods}
    data = KINDS[kind][1]
    return results if data is None else results | {"transform": fit.transform(data)}


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_or_pickled_fit_gives_identical_frames(kind, tmp_path):
    fit = KINDS[kind][0]()
    fit.save(tmp_path / "fit.ca")
    expected = frames(fit, kind)
    for copy in (polars_ca.load(tmp_path / "fit.ca"), pickle.loads(pickle.dumps(fit))):
        assert (type(copy), repr(copy)) == (type(fit), repr(fit))
        for method, frame in frames(copy, kind).items():
            assert_frame_equal(frame, expected[method], check_exact=True)


def test_each_kind_has_a_file_of_the_current_version():
    assert {path.stem for path in (HERE / f"v{VERSION}").glob("*.ca")} == set(KINDS)


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("v*/*.ca")), ids=lambda path: str(path.relative_to(HERE))
)
def test_every_file_of_every_version_still_opens(path):
    kind = path.stem
    stored, fresh = (
        frames(polars_ca.load(path), kind),
        frames(KINDS[kind][0](), kind),
    )
    for method in fresh.keys() - {"diagnostics"}:
        assert_close(stored[method], fresh[method], 1e-8)
    assert stored["diagnostics"]["kind"].equals(fresh["diagnostics"]["kind"])


@pytest.mark.parametrize(
    "keys",
    [
        pl.Series([datetime(2026, 1, 1), datetime(2026, 1, 2)]).dt.replace_time_zone("Asia/Tokyo"),
        pl.Series([timedelta(1), timedelta(2)]),
        pl.Series([Decimal("1.50"), Decimal("2.25")]),
        pl.Series([1, 2], dtype=pl.Int128),
        pl.Series([{"a": 1}, {"a": 2}]),
        pl.Series([True, None]),
    ],
    ids=lambda keys: str(keys.dtype),
)
def test_key_dtypes_survive(keys, tmp_path):
    data = pl.DataFrame({"row": keys[[0, 0, 1, 1]], "col": list("abab"), "n": [9, 5, 5, 9]})
    data.ca.fit(*LONG, nulls="label").save(tmp_path / "fit.ca")
    assert polars_ca.load(tmp_path / "fit.ca").rows()["row"].equals(keys, check_dtypes=True)


@pytest.fixture
def saved(tmp_path):
    CELLS.ca.fit(*LONG).save(tmp_path / "fit.ca")
    return tmp_path / "fit.ca"


def test_a_failed_save_leaves_the_old_file_whole(saved):
    before = saved.read_bytes()
    with pytest.raises(CAError, match="'n' is an expression"):
        CELLS.ca.fit("row", "col", pl.col("n") * 2).save(saved)
    full_disk = patch("polars_ca.files.archive._as_parquet", side_effect=OSError(28, "No space"))
    with full_disk, pytest.raises(CAError, match="No space"):
        CELLS.ca.fit("col", "row", "n").save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def with_manifest(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["manifest.json"] = json.dumps(change(json.loads(parts["manifest.json"])))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[content.index(b"PAR1") + 30] ^= 0xFF
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-200]), "cut off or damaged"),
        (flip_a_byte, "cut off or damaged"),
        (lambda path: path.write_bytes(b""), "not a fit"),
        (lambda path: path.write_bytes(pickle.dumps(1)), "not a fit"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "not a fit"),
        (lambda path: path.unlink(), "no file"),
        (lambda path: with_manifest(path, lambda m: m | {"version": 99}), "version 99, newer"),
        (lambda path: with_manifest(path, lambda m: m | {"fit": 1}), "holds no fit"),
        (
            lambda path: with_manifest(
                path, lambda m: m | {"fit": {"type": "Popen", "fields": {}}}
            ),
            "damaged",
        ),
    ],
)
def test_a_bad_file_gets_a_clear_error(saved, spoil, message):
    spoil(saved)
    with pytest.raises(CAError, match=message):
        polars_ca.load(saved)


@pytest.mark.parametrize("limit", ["STORED_VALUES", "STORED_MANIFEST_BYTES"])
def test_an_oversized_file_is_refused_before_any_part_is_read(saved, limit):
    with patch(f"polars_ca.limits.{limit}", 50), patch("polars.read_parquet") as read:
        with pytest.raises(CAError, match="the limit is"):
            polars_ca.load(saved)
        with pytest.raises(CAError, match="the limit is"):
            CELLS.ca.fit(*LONG).save(saved)
    read.assert_not_called()
