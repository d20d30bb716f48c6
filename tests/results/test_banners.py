"""A table that counts each respondent once in each of several groupings has no test."""

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAWarning
from polars_ca.core.groupings import repeated_sets
from polars_ca.findings import silenced

NAMES = ["Men", "Women", "Young", "Middle", "Old"]


def generated(seed=0, levels=(2, 3), missing=0.0, n=1000):
    """Six brands by groupings that have nothing to do with them, and the total."""
    rng = np.random.default_rng(seed)
    brand, parts = np.eye(6, dtype=int)[rng.integers(6, size=n)], []
    for n_levels in levels:
        answers = np.eye(n_levels, dtype=int)[rng.integers(n_levels, size=n)]
        parts.append(brand.T @ (answers * (rng.random((n, 1)) >= missing)))
    return np.hstack(parts), brand.sum(axis=0)


@pytest.fixture
def banner():
    return pl.DataFrame(generated()[0], NAMES).insert_column(0, pl.Series("brand", list("abcdef")))


@pytest.mark.parametrize(
    "fitted",
    [
        lambda wide: wide.ca.fit_table(),
        lambda wide: wide.unpivot(index="brand").ca.fit("brand", "variable", "value"),
        lambda wide: polars_ca.fit_matrix(wide[NAMES].to_numpy().T),
        lambda wide: wide.with_columns(Heavy=pl.col("Old") // 2).ca.fit_table(),
    ],
    ids=["wide", "long", "down the side", "beside a subgroup"],
)
def test_a_banner_has_no_test_and_says_what_to_pass(banner, fitted):
    fit = fitted(banner)
    assert (fit.test()["p_value"].item(), fit.summary()["p_value"].item()) == (None, None)
    assert "banner" in fit.explain()
    assert "`supplementary_" in fit.test()["assumes"].item()
    assert fit.diagnostics()["kind"].to_list() == ["unknown_units"]


def test_what_it_says_to_pass_gives_a_test(banner):
    one = banner.ca.fit_table(supplementary_cols=NAMES[2:]).test()["p_value"].item()
    assert one == pytest.approx(banner.ca.fit_table(columns=NAMES[:2]).test()["p_value"].item())
    assert banner.ca.fit_table().test(effective_n=1000)["p_value"].item() > 0.05


def test_ellipses_of_a_banner_come_with_a_warning(banner):
    with pytest.warns(CAWarning, match="banner"):
        banner.ca.fit_table().bootstrap(n=20)


def test_columns_that_add_up_to_more_than_their_total_overlap():
    counts, total = generated(levels=(2, 3, 4))
    wide = pl.DataFrame(counts[:, [0, 2, 3, 5]]).with_columns(Total=total)
    with silenced():
        fit = wide.ca.fit_table(supplementary_cols="Total")
    assert "more than 'Total'" in fit.test()["assumes"].item()


def test_only_the_group_that_is_a_banner_loses_its_test(banner):
    other = banner.with_columns(pl.col("Old") * 3, wave=2)
    fit = pl.concat([banner.with_columns(wave=1), other]).ca.fit_table(by="wave")
    assert fit.test()["p_value"].is_null().to_list() == [True, False]


def test_banners_with_missing_answers_are_found_and_separate_records_are_not():
    found = [repeated_sets(1.0 * generated(s, (2, 3, 4), 0.03)[0]) for s in range(50)]
    assert None not in found
    noise = np.random.default_rng(0).poisson(50, (500, 4, 6)).astype(float)
    assert sum(repeated_sets(table) is not None for table in noise) <= 5


def test_a_table_with_no_association_is_no_banner():
    assert repeated_sets(np.outer([1.0, 2, 3, 4, 5], [100, 200, 140, 180])) is None
