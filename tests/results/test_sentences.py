import re

import numpy as np
import polars as pl
import pytest

import polars_ca
from tests.oracles import published, r_case
from tests.tables import fit_long, generated, quietly


def said(fit, topic):
    return " ".join(fit.describe().filter(topic=topic)["text"])


def test_the_readership_table_in_words():
    fit = published("readership")[0].ca.fit("education", "readership", "n")
    assert (
        "weak (canonical correlation 0.27, Cramér's V 0.20) and unlikely to be chance (χ² = 26.0"
        in said(fit, "association")
    )
    assert "85% on dimension 1 and 15% on dimension 2" in said(fit, "map")
    assert re.search(
        r"'Primary completed'.*\(left\) against.*'Very thorough' \(right", said(fit, "dimension 1")
    )
    assert "could be noise (p = 0.259)" in said(fit, "dimension 2")
    assert (
        "'Primary completed' goes with 'Very thorough' 41% less than expected (20 against 33.9)"
        in said(fit, "repulsion")
    )
    assert "(right) against" not in said(fit.flip(1), "dimension 1")
    assert re.search(r"'Very thorough' \(left", said(fit.flip(1), "dimension 1"))


def test_attractions_come_from_the_table_not_the_map():
    fit = published("letters")[0].ca.fit("sample", "letter", "n", n_dims=1)
    top = fit.cells().sort("standardized_residual").row(-1, named=True)
    sentence = (
        f"{top['row_label']!r} goes with {top['col_label']!r} {top['indexed_residual']:.0%} more"
    )
    assert said(fit, "attraction").startswith(sentence)


def test_poorly_shown_points_are_counted():
    fit = published("letters")[0].ca.fit("sample", "letter", "n", n_dims=2)
    n_poor = sum((side["quality"] < 0.5).sum() for side in (fit.rows(), fit.columns()))
    assert f"and {n_poor - 5} more" in said(fit, "poorly shown")


@pytest.mark.parametrize("rate", [2, 50])
def test_noise_has_nothing_to_read(rate):
    rng = np.random.default_rng(0)
    with quietly():
        readings = [polars_ca.fit_matrix(rng.poisson(rate, (8, 6))).describe() for _ in range(60)]
    silent = [r.height == 1 and "nothing to read" in r["text"][0] for r in readings]
    assert sum(silent) >= 53  # a 5% test errs in about 3 of 60


def test_an_arch_and_an_outlier_come_with_their_remedies():
    position = np.arange(20)
    gradient = (100 * np.exp(-((position[:, None] - position) ** 2) / 18)).round()
    assert "`dca` straightens it" in said(polars_ca.fit_matrix(gradient), "arch")
    with quietly():
        lopsided = fit_long(np.vstack([1000 + generated(), [200, 0, 0, 0, 1]]))
    assert re.search("'r007'.*supplementary", said(lopsided, "outlier"))
    assert not said(fit_long(generated(12, 9)), "arch")


def test_what_cannot_be_tested_is_described_without_a_verdict():
    fit = fit_long(generated() / 3)
    assert "cannot be tested against chance" in said(fit, "association")
    assert "unlikely to be chance" in fit.describe(effective_n=1_000)["text"][0]


def test_a_survey_is_read_by_its_pairs_of_answers():
    survey = r_case("mjca_generated")[0]
    pair = survey.ca.fit("B", "D").summary()["chi2"].item()
    assert f"χ² = {pair:,.1f} over all pairs" in said(survey.ca.mca(["B", "D"]), "association")
    assert re.match(
        r"'\w: \w' and '\w: \w' occur together 2.2 times",
        said(survey.ca.mca(pl.all()), "attraction"),
    )
    shuffled = survey.select(pl.col(name).shuffle(seed) for seed, name in enumerate(survey.columns))
    assert "nothing to read" in shuffled.ca.mca(pl.all()).describe()["text"].item()
