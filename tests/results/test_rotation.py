import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import polars_ca
from polars_ca import CAError
from tests.oracles import dims
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long

DATA = long(generated())
FIT = fit_long(DATA)


@pytest.mark.parametrize("label", ["r003", "c002"])
def test_focus_lays_a_point_on_axis_one_and_keeps_the_geometry(label):
    focused = FIT.flip(2).focus(label)
    point = dims(focused.coordinates(), [label])[0]
    assert_allclose(point, [np.linalg.norm(dims(FIT.coordinates(), [label])), 0, 0, 0], atol=1e-12)
    for scaling in ("principal", "row_principal", "symmetric_biplot"):
        before, after = dims(FIT.coordinates(scaling)), dims(focused.coordinates(scaling))
        assert_allclose(after @ after.T, before @ before.T, atol=1e-12)
    inertia = focused.rows()["mass"].to_numpy() @ dims(focused.rows()) ** 2
    assert_allclose(focused.eigenvalues()["share"], inertia / inertia.sum())
    assert (np.diff(inertia[1:]) < 0).all()
    assert_allclose(dims(focused.contributions(side="column")).sum(axis=0), 1)
    for data in (DATA, DATA.lazy()):
        assert_close(focused.transform(data).lazy().collect(), focused.rows())


@pytest.mark.parametrize("method", ["dimension_test", "bootstrap"])
def test_what_needs_principal_axes_refuses_turned_ones(method):
    with pytest.raises(CAError, match="has turned"):
        getattr(FIT.focus("r003"), method)()


def test_align_undoes_mirrors_and_turns():
    assert_same_fit(FIT.focus("r003").flip(2).align(FIT), FIT)
    mirrored = FIT.flip(1, 3).align(FIT, rotate=False)
    assert_close(mirrored.dimension_test(), FIT.dimension_test())
    assert_same_fit(mirrored, FIT)


def test_align_uses_the_labels_in_common():
    later = fit_long(DATA.with_columns(pl.col("row").replace("r000", "new"))).flip(1)
    assert_allclose(dims(later.align(FIT).columns()), dims(FIT.columns()), atol=1e-12)
    with pytest.raises(CAError, match="too few labels in common"):
        polars_ca.fit_matrix(generated()).align(FIT)


def test_groups_align_to_one_of_them_or_to_their_namesakes():
    tables = [generated(), generated(seed=1), generated(7, 3)]
    grouped = fit_long(pl.concat([long(t).with_columns(g=g) for g, t in enumerate(tables)]), by="g")
    aligned = grouped.align(grouped.group(0))
    for g in range(3):
        assert_same_fit(aligned.group(g), grouped.group(g).align(FIT))
        assert_same_fit(grouped.focus("c001").group(g), grouped.group(g).focus("c001"))
    assert_same_fit(aligned.align(grouped), grouped)


def test_focus_needs_one_point_with_a_direction():
    square = polars_ca.fit_matrix([[10, 30, 20], [30, 10, 20], [20, 20, 20]])
    for ask, message in [
        (lambda: FIT.focus("r03"), "did you mean 'r003'"),
        (lambda: square.focus(0), "both a row and a column"),
        (lambda: square.focus(2, side="row"), "at the centre"),
    ]:
        with pytest.raises(CAError, match=message):
            ask()
