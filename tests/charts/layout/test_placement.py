import numpy as np
import pytest

from polars_ca.charts.layout.placement import Obstacles, place_labels
from polars_ca.charts.layout.text import shortened, text_width
from polars_ca.charts.layout.viewport import Viewport
from polars_ca.charts.moon_plot import spread_apart

SIZE = (800, 600)


def crowd(n, spread):
    xy = np.random.default_rng(n).normal(size=(n, 2)).clip(-2.9, 2.9) * spread + (400, 300)
    return np.column_stack([xy, np.full(n, 4.0)]), np.tile([46.0, 14.0], (n, 1))


def placed(anchors, sizes, **options):
    return place_labels(anchors, sizes, Obstacles(SIZE, anchors), **options)


def test_a_label_with_room_sits_beside_its_point_without_a_leader():
    placement = placed(np.array([[400.0, 300, 4]]), np.array([[40.0, 14]]))
    np.testing.assert_allclose(placement.centres, [[25.5, 0]])
    assert np.isnan(placement.leaders).all()


def test_a_label_at_the_edge_turns_inwards():
    placement = placed(np.array([[795.0, 300, 4]]), np.array([[40.0, 14]]))
    assert placement.centres[0, 0] < -20


@pytest.mark.parametrize(("n", "spread"), [(40, 40), (300, 100)])
def test_in_a_crowd_no_label_covers_a_label_a_point_or_a_leader(n, spread):
    anchors, sizes = crowd(n, spread)
    placement = placed(anchors, sizes)
    points = anchors[placement.placed, :2]
    centres = points + placement.centres
    assert len(centres) >= 0.3 * n

    apart = (np.abs(centres[:, None] - centres) >= sizes[0] - 1e-3).any(axis=2)
    assert (apart | np.eye(len(centres), dtype=bool)).all()
    along = np.linspace(0, 0.99, 60)[:, None, None]
    leaders = points + placement.leaders[:, :2] * (1 - along) + placement.leaders[:, 2:] * along
    others = np.vstack([leaders.reshape(-1, 2), anchors[:, :2]])
    assert not (np.abs(others[:, None] - centres) < sizes[0] / 2 - 1e-3).all(axis=2).any()


def test_the_first_labels_win_where_not_all_fit():
    placement = placed(*crowd(120, 25))
    assert len(placement.placed) < 120
    assert set(range(5)) <= set(placement.placed)


def test_the_same_points_give_the_same_places():
    first, second = placed(*crowd(60, 60)), placed(*crowd(60, 60))
    np.testing.assert_array_equal(first.centres, second.centres)


def test_shortening_keeps_the_ends_that_tell_names_apart():
    names = [shortened(f"A name that goes on and on and on · {year}", 11, 120) for year in (24, 25)]
    assert [name[-2:] for name in names] == ["24", "25"]
    assert all(name.startswith("A name") and text_width(name, 11) <= 120 for name in names)


def test_segments_are_cut_at_the_edge_of_the_view():
    view = Viewport(200, 100, centre=(0, 0), scale=100)
    cut = view.clipped(np.array([[0, 0, 4, 1], [0, -3, 0, 3], [2, 2, 3, 3]], float))
    np.testing.assert_allclose(cut, [[0, 0, 1, 0.25], [0, -0.5, 0, 0.5], [np.nan] * 4])


def test_rim_labels_part_evenly_even_across_the_half_turn():
    angles = np.array([-np.pi + 0.01, 0.5, np.pi - 0.01])
    nudged = spread_apart(angles, np.full(3, 0.2))
    np.testing.assert_allclose(
        np.exp(1j * nudged), np.exp(1j * np.array([-np.pi + 0.1, 0.5, np.pi - 0.1]))
    )
