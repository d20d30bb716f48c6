from typing import get_args

import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca.options import Scaling


@pytest.mark.parametrize("scaling", ["scaled_row_principal", "column_greenacre"])
def test_a_biplot_has_arrows_from_the_origin_to_the_side_that_is_not_principal(
    draw, readership, scaling
):
    drawn = draw(readership.plot.biplot(scaling))
    drawn.assert_true_map()
    side = "row" if "column" in scaling else "column"
    tips = [drawn.centre(label) for label in readership.coordinates().filter(side=side)["label"]]
    arrows = np.array([arrow["corners"] for arrow in drawn.of("arrow")])
    np.testing.assert_allclose(arrows[:, 1], tips, atol=0.01)
    assert np.ptp(arrows[:, 0], axis=0).max() < 0.01


@pytest.mark.parametrize("scaling", sorted(set(get_args(Scaling)) - {"principal", "standard"}))
def test_every_true_biplot_can_be_drawn(readership, scaling):
    roles = [layer.mark["style"] for layer in readership.plot.biplot(scaling).layer]
    assert "ca-arrow" in roles


def test_the_angle_on_the_screen_is_the_published_one(draw, readership):
    drawn = draw(readership.plot.angle("Some primary", "Glance"))
    assert "0.59 × 2.12 × cos 41° ≈ 0.95" in drawn.subtitle
    assert "the indexed residual is 0.95" in drawn.subtitle
    one, other = (complex(*np.diff(arrow["corners"], axis=0)[0]) for arrow in drawn.of("arrow"))
    assert round(abs(np.angle(one / other, deg=True))) == 41


def test_the_true_residual_comes_from_the_table_and_not_the_map(letters):
    residual = letters.cells().filter(row_label="MS2", col_label="P")["indexed_residual"].item()
    estimate, truth = letters.plot.angle("MS2", "P").title.subtitle
    assert f"{residual:.2f}" in truth
    assert f"≈ {residual:.2f}" not in estimate


def test_the_projection_on_mt2_ranks_the_letters_as_published(draw, letters):
    drawn = draw(letters.plot.projection("MT2"))
    drawn.assert_true_map()
    assert "highest first: W, L, D, Y, G, U, B." in drawn.subtitle
    axis = np.diff(drawn.of("axis")[0]["corners"], axis=0)[0]
    drops = np.array([np.diff(drop["corners"], axis=0)[0] for drop in drawn.of("drop")])
    assert len(drops) == 16
    np.testing.assert_allclose(drops @ axis / np.hypot(*axis), 0, atol=0.01)


def test_the_moon_has_rows_inside_and_columns_round_it_by_direction_and_length(draw, letters):
    drawn = draw(letters.plot.moon())
    drawn.assert_true_map()
    corners = np.array(drawn.of("rim")[0]["corners"])
    centre, radius = corners.mean(axis=0), np.ptp(corners[:, 0]) / 2
    columns = letters.coordinates("row_principal").filter(side="column")
    truth = dict(
        zip(columns["label"], columns.select("dim_1", "dim_2").to_numpy() @ (1, -1j), strict=True)
    )
    fonts = {}
    for label in drawn.of("label"):
        reach = np.hypot(*(label["corners"] - centre).T)
        if label["text"] in truth:
            bearing = complex(*(label["centre"] - centre))
            assert abs(np.angle(bearing / truth[label["text"]], deg=True)) < 4
            assert reach.min() > radius
            fonts[label["text"]] = label["datum"]["font"]
        else:
            assert reach.max() < radius
    assert len(fonts) == 16
    assert np.corrcoef([fonts[name] for name in truth], np.abs(list(truth.values())))[0, 1] > 0.999


def test_a_crowded_rim_keeps_its_labels_apart_and_says_what_it_dropped(draw):
    counts = np.random.default_rng(0).integers(5, 60, (6, 150))
    counts[:, :20] = [[90], [5], [5], [5], [5], [5]]
    names = pl.select(pl.format("attribute {}", pl.int_range(150))).to_series().to_list()
    drawn = draw(polars_ca.fit_matrix(counts, list("abcdef"), names).plot.moon())
    drawn.assert_legible()
    assert f"The rim has the {len(drawn.labels) - 6} of 150" in drawn.subtitle
