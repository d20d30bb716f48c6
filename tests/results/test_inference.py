import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import polars_ca
from polars_ca import CAError
from tests.oracles import dims, r_case
from tests.populations import coverage, covered, population
from tests.tables import assert_close, fit_long, generated, long, quietly

TABLE = generated()
FIT = fit_long(TABLE)
INFERENCE = ["dimension_test", "permutation_test", "bootstrap"]


def test_dimension_test_is_malinvauds():
    tested, eigenvalues = (
        fit_long(TABLE, n_dims=1).dimension_test(),
        FIT.eigenvalues()["eigenvalue"],
    )
    pearson = stats.chi2_contingency(TABLE)
    assert tested.row(0) == pytest.approx((1, pearson.statistic, pearson.dof, pearson.pvalue))
    assert tested["df"].to_list() == [24, 15, 8, 3]
    assert_allclose(tested["statistic"], [TABLE.sum() * eigenvalues[k:].sum() for k in range(4)])


def test_the_permutation_test_agrees_with_exact_enumeration():
    fit = polars_ca.fit_matrix([[5, 1], [2, 6]])
    corner = np.arange(7)
    exact = stats.hypergeom.pmf(corner, 14, 6, 7)[np.abs(corner - 3) >= 2].sum()
    assert fit.permutation_test()["p_value"].item() == pytest.approx(exact, abs=0.01)
    assert fit.diagnostics()["kind"].to_list() == ["small_expected_counts"]


def test_a_seed_repeats_exactly():
    thin = polars_ca.fit_matrix([[5, 1, 2], [2, 6, 3], [3, 3, 3]])
    for draw in (thin.permutation_test, lambda n, seed: FIT.bootstrap(n, seed).ellipses()):
        assert draw(499, seed=1).equals(draw(499, seed=1))
        assert not draw(499, seed=1).equals(draw(499, seed=2))


@pytest.mark.parametrize("method", INFERENCE)
@pytest.mark.parametrize(
    ("fit", "reason"),
    [
        (fit_long(TABLE, aggregate="mean"), "means"),
        (fit_long(100 * TABLE / TABLE.sum(axis=0)), "percentages"),
        (fit_long(TABLE / 3), "not whole"),
        (fit_long(TABLE, subset_cols=["c000", "c001"]), "subset"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_inference_refuses_what_is_not_counts(fit, reason, method):
    with pytest.raises(CAError, match=f"independent records, but .*{reason}"):
        getattr(fit, method)()


def test_an_effective_sample_size_stands_in_for_the_total():
    weighted, n = fit_long(TABLE / 3), {"effective_n": TABLE.sum()}
    assert_close(weighted.dimension_test(**n), FIT.dimension_test())
    assert_close(weighted.permutation_test(99, **n), FIT.permutation_test(99))
    assert_close(weighted.summary(**n).drop("n"), FIT.summary().drop("n"))
    assert_allclose(
        weighted.bootstrap(**n).ellipses()["major"], FIT.bootstrap().ellipses()["major"], rtol=0.15
    )


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "n"), [((6, 5), 2_000), ((12, 8), 5_000)])
def test_ellipses_and_intervals_cover_the_population_as_often_as_they_claim(shape, n):
    points, intervals = coverage(population(*shape), n, 150, 299)
    assert 0.92 <= points <= 0.98
    assert 0.90 <= intervals <= 0.99


@pytest.mark.slow
def test_mca_ellipses_cover_the_population():
    people, rng = r_case("mjca_generated")[0], np.random.default_rng(0)
    truth = dims(people.ca.mca(pl.all(), n_dims=2).coordinates())
    inside = []
    for _ in range(30):
        fit = people[rng.integers(people.height, size=1_000)].ca.mca(pl.all(), n_dims=2)
        inside.append(covered(fit.bootstrap(99).ellipses(), truth, fit.columns()["mass"]))
    assert 0.92 <= np.mean(inside) <= 0.98


def test_an_ellipse_is_a_confidence_region_that_shrinks_with_n():
    table = np.vstack([10 * TABLE, [2, 2, 2, 2, 2], [40, 40, 40, 40, 40]])
    major = fit_long(table).bootstrap().ellipses()["major"]
    assert major[7] / major[8] == pytest.approx(20**0.5, rel=0.35)


def test_replicates_that_lose_a_point_break_nothing():
    table = np.pad(TABLE, (0, 1))
    table[-1, 0] = table[0, -1] = 1
    survey = r_case("mjca_generated")[0]
    with quietly():
        fits = [
            fit_long(table, supplementary_rows="r001", supplementary_cols="c001"),
            survey.with_columns(survey["A"].scatter(0, "once")).ca.mca(
                list("ABCD"), supplementary="E"
            ),
        ]
    for fit in fits:
        ellipses = fit.flip(1).bootstrap(99).ellipses(dims=(1, 3))
        assert np.isfinite(ellipses[:, 4:].to_numpy()).all()
        assert_allclose(ellipses["x"], -fit.coordinates()["dim_1"])


def test_each_group_is_tested_alone():
    grouped = fit_long(
        pl.concat([long(generated(seed=g)).with_columns(g=g) for g in (1, 0)]), by="g"
    )
    for ask in (
        lambda fit: fit.dimension_test(),
        lambda fit: fit.permutation_test(99),
        lambda fit: fit.bootstrap(49).ellipses(),
        lambda fit: fit.bootstrap(49).eigenvalues(),
        lambda fit: fit.cluster(),
        lambda fit: fit.describe(),
    ):
        assert_close(ask(grouped).filter(g=0).drop("g"), ask(FIT))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: FIT.bootstrap(5), "at least 19"),
        (lambda: FIT.bootstrap(10**8), "the limit is"),
        (lambda: FIT.bootstrap(19).ellipses(95), "such as 0.95"),
        (lambda: FIT.bootstrap(19).ellipses(dims=(1, 9)), "from 1 to 4"),
        (lambda: FIT.dimension_test(effective_n=-1), "at least 2"),
    ],
)
def test_bad_arguments_are_named(ask, message):
    with pytest.raises(CAError, match=message):
        ask()
