import numpy as np

from polars_ca.methods.dca.algebra.segments import detrended, segment_of, without_trend


def test_a_score_on_a_boundary_keeps_its_segment_under_rounding_noise():
    scores = np.linspace(0, 1, 27)
    noise = np.random.default_rng(0).normal(0, 1e-13, 27)
    assert segment_of(scores + noise, 26).tolist() == [*range(26), 25]


def test_a_straight_trend_is_removed_away_from_the_ends():
    segment = np.arange(26)
    flat = without_trend(3.0 * segment + 1, np.full(26, 1 / 26), segment)
    np.testing.assert_allclose(flat[2:-2], 0, atol=1e-12)


def test_detrending_along_several_axes_is_symmetric_under_the_masses():
    rng = np.random.default_rng(0)
    mass = rng.dirichlet(np.ones(40))
    earlier = [segment_of(rng.normal(size=40), 26) for _ in range(3)]
    weighted = np.array([mass * detrended(unit, mass, earlier) for unit in np.eye(40)])
    np.testing.assert_allclose(weighted, weighted.T, atol=1e-15)
