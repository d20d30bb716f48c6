"""Keys to codes, against a plain dict."""

import datetime
import gc
from decimal import Decimal

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from polars_ca.tabulate.encoding import Encoder


def assert_as_a_dict(batches):
    encoder, known = Encoder(), {}
    for keys in batches:
        expected = [known.setdefault(repr(key), len(known)) for key in keys.to_list()]
        assert encoder.encode(keys).tolist() == expected
    assert list(map(repr, encoder.values.to_list())) == list(known)
    assert encoder.values.dtype == batches[0].dtype


def texts(rng, n):
    """Few letters and shared ends, so that many labels differ in one byte or in length alone."""
    ends = rng.choice(["", "a", "12345678", "https://example.org/"], (n, 2))
    middles = (
        "".join("a\0é"[i] for i in rng.integers(3, size=k)) for k in rng.integers(12, size=n)
    )
    return [start + middle + end for (start, end), middle in zip(ends, middles, strict=True)]


def in_pieces(rng, keys):
    """Many chunks, each a slice that starts anywhere in a byte of the null mask."""
    cuts = np.sort(rng.integers(len(keys) + 1, size=(rng.integers(1, 12), 2)))
    return pl.concat([keys[int(start) : int(stop)] for start, stop in cuts], rechunk=False)


@pytest.mark.parametrize("seed", range(8))
def test_text_is_numbered_in_order_of_first_appearance(loops, seed):
    rng = np.random.default_rng(seed)
    labels = pl.Series([*[None] * (seed % 2), "", "x" * 5_000, *texts(rng, 1_500)])
    sizes = [(3, 10), (40, 0), (200, 500), (len(labels), 2_500), (len(labels), 7)]
    assert_as_a_dict([in_pieces(rng, labels.gather(rng.integers(k, size=n))) for k, n in sizes])


def test_every_byte_of_a_label_counts(loops):
    labels = ["a" * i + "b" + "a" * (size - i - 1) for size in range(70) for i in range(size)]
    labels += [letter * size for letter in "a\0" for size in range(70)]
    assert_as_a_dict([pl.Series(labels), pl.Series(labels[::-1])])


def test_text_may_lie_in_many_buffers(loops):
    parts = [
        pl.Series([f"label number {i % 7} of part {j % 50}" for i in range(9)]) for j in range(99)
    ]
    keys = pl.concat(parts, rechunk=True).shuffle(0)
    assert_as_a_dict([keys, pl.Series(["é" * 1_000_000, "é" * 999_999 + "e"] * 2)])


def test_what_lies_under_a_null_is_not_read(loops):
    words = pa.array(["first long label", "second long label", "short"] * 3, pa.string_view())
    _, *rest = words.buffers()
    mask = pa.py_buffer(bytes([0b11100100, 1]))
    assert_as_a_dict([pl.Series(pa.Array.from_buffers(words.type, 9, [mask, *rest]))])


@pytest.mark.parametrize("seed", range(12))
def test_views_met_before_get_the_codes_of_their_labels(compiled, monkeypatch, seed):
    """Few labels in long chunks: shared or copied, some null, and some new half-way."""
    monkeypatch.setattr(compiled, "_KEYS_PER_PIECE", 6_000)
    rng = np.random.default_rng(seed)
    labels = pl.Series([*[None] * (seed % 2), "", *texts(rng, [4, 60, 250][seed % 3])])

    def drawn(n_labels):
        keys = labels.gather(rng.integers(n_labels, size=9_000))
        return keys + "" if rng.random() < 0.3 else keys

    early = len(labels) - 2
    # These have equal views, in different chunks.
    twins = [pl.Series([f"a long label, {end}"]).new_from_index(0, 2_000) for end in "ab"]
    later = pl.concat([drawn(early)[3:], *twins, drawn(len(labels))], rechunk=False)
    assert_as_a_dict([drawn(early), later, later, in_pieces(rng, drawn(len(labels)))])


def test_a_table_grows_within_a_batch(loops):
    numbers = np.random.default_rng(0).integers(70_000, size=110_000)
    keys = "customer number " + pl.Series(numbers).cast(pl.String)
    assert_as_a_dict([keys[:10], keys, keys[:1_000]])


def test_labels_outlive_their_batch(loops):
    encoder = Encoder()
    for _ in range(3):
        keys = "a label too long for a view, " + pl.int_range(500, eager=True).cast(pl.String)
        assert encoder.encode(keys).tolist() == list(range(500))
        del keys
        gc.collect()


DAY = datetime.datetime(2024, 2, 29)
OTHER_KEYS = [
    *(
        pl.Series(np.array([0, 1, np.iinfo(kind).min, np.iinfo(kind).max, 0], kind)).scatter(
            4, None
        )
        for kind in ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8")
    ),
    pl.Series([0, 2**64, None], dtype=pl.Int128),
    pl.Series([True, None, False]),
    pl.Series(["b", None, "a"], dtype=pl.Categorical),
    pl.Series(["b", None, "a"], dtype=pl.Enum(["a", "unused", "b"])),
    pl.Series([DAY.date(), None]),
    pl.Series([DAY, None]).dt.replace_time_zone("Asia/Tokyo"),
    pl.Series([0.5, None, 2.0]),
    pl.Series([Decimal("1.50"), None]),
    pl.Series([b"a", b"", None]),
    pl.Series([{"a": 1}, {"a": 2}]),
    pl.Series([None]),
]


@pytest.mark.parametrize("values", OTHER_KEYS, ids=lambda values: str(values.dtype.base_type()))
def test_keys_of_any_dtype_are_numbered(loops, values):
    rng = np.random.default_rng(0)
    keys = values.gather(rng.integers(len(values), size=400))
    assert_as_a_dict([keys[:0], keys[:1], in_pieces(rng, keys), keys.drop_nulls()])


def test_labels_made_to_collide_are_scattered_again(native):
    # A label that starts with the first seed hashes to 0, whatever follows.
    table = native.new_labels(int.from_bytes(b"!!!!!!!!"), 1)
    keys = "!!!!!!!!" + pl.int_range(5_000, eager=True).cast(pl.String)

    def learn(keys):
        codes = np.full(len(keys), 2**32 - 1, np.uint32)
        native.scan_keys(table, keys.__arrow_c_stream__(), codes, np.empty(len(keys), np.int64))
        return codes.tolist()

    learn(keys[:100])
    assert native.longest_probe(table) == 99
    assert learn(keys) == list(range(5_000))
    assert native.longest_probe(table) < 50


@pytest.mark.parametrize(
    "pattern", ["{}", "{}" + "/" * 40, "/" * 40 + "{}", "/" * 21 + "{}" + "/" * 21]
)
def test_shared_ends_do_not_crowd_the_table(compiled, pattern):
    table = compiled.LabelTable()
    table.encode(pl.Series([pattern.format(f"{i:06}") for i in range(10_000)]))
    assert compiled.native.longest_probe(table._labels) < 50


def test_keys_that_do_not_fit_are_refused(native):
    table, codes = native.new_labels(1, 2), np.empty(2, np.uint32)
    for keys, error in ([1, 2, 3], IndexError), ([1], IndexError), ([0.5, 1.5], TypeError):
        with pytest.raises(error):
            native.scan_keys(table, pl.Series(keys).__arrow_c_stream__(), codes)
