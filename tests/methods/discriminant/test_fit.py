import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from polars_ca import CAError, CAWarning
from tests.oracles import dims, r_case
from tests.tables import assert_close, quietly

PANEL = r_case("mca_generated")[0].cast({"region": pl.Enum(["c", "a", "b"])})
ACTIVE = list("ABCDE")
FIT = PANEL.ca.discriminant(ACTIVE, "region", weight="weight")


def accuracy(confusion):
    return (
        confusion.filter(pl.col("actual") == pl.col("predicted"))["n"].sum() / confusion["n"].sum()
    )


def test_it_is_the_ca_of_the_stacked_table():
    stacked = PANEL.unpivot(ACTIVE, index=["region", "weight"], value_name="label")
    plain = stacked.ca.fit("region", ["variable", "label"], "weight")
    for method in ("eigenvalues", "rows", "columns"):
        assert_close(getattr(FIT, method)(), getattr(plain, method)())
    assert FIT.summary()["p_value"].item() is None


def test_each_group_is_the_centre_of_its_records():
    centres = (
        FIT.records()
        .group_by("region")
        .agg((pl.col("dim_1", "dim_2") * pl.col("mass")).sum() / pl.col("mass").sum())
    )
    assert_allclose(dims(centres.sort("region")), dims(FIT.rows()))
    assert_close(FIT.transform(PANEL), FIT.records().drop("region"))


def test_each_record_goes_to_the_nearest_group():
    distances = np.linalg.norm(dims(FIT.records())[:, None] - dims(FIT.rows()), axis=2)
    predicted = FIT.predict(PANEL[ACTIVE].lazy()).collect()
    assert predicted["predicted"].equals(
        FIT.rows()["region"][distances.argmin(1)], check_dtypes=True
    )
    assert_allclose(predicted["distance"], distances.min(1))
    counted = PANEL.hstack(predicted).group_by("predicted", actual="region").agg(n=pl.sum("weight"))
    assert_close(
        FIT.confusion().filter(pl.col("n") > 0),
        counted.sort("actual", "predicted"),
        check_column_order=False,
    )


def test_a_record_with_no_known_answer_gets_no_group():
    with pytest.warns(CAWarning, match="no category"):
        assert FIT.predict(pl.DataFrame({name: ["?"] for name in ACTIVE})).row(0) == (None, None)


def test_leaving_one_out_equals_refitting_without_it():
    data = PANEL.head(30)
    with quietly():
        held_out = [
            pl.concat([data[:i], data[i + 1 :]]).ca.discriminant(ACTIVE, "region").predict(data[i])
            for i in range(30)
        ]
        confusion = data.ca.discriminant(ACTIVE, "region").confusion(folds=30)
    pairs = zip(data["region"], pl.concat(held_out)["predicted"], strict=True)
    assert sorted(pairs) == sorted((a, p) for a, p, n in confusion.rows() for _ in range(int(n)))


def test_cross_validation_exposes_a_fit_to_noise_and_repeats_exactly():
    noise = pl.DataFrame(np.random.default_rng(0).integers(12, size=(300, 41)))
    fit = noise.ca.discriminant(pl.all(), (pl.col("column_0") % 2).alias("column_0"))
    assert accuracy(fit.confusion()) > 0.8
    assert accuracy(fit.confusion(5)) < 0.58
    assert fit.confusion(5, seed=1).equals(fit.confusion(5, seed=1))
    assert not fit.confusion(5, seed=1).equals(fit.confusion(5, seed=2))
    assert "nothing to read" in fit.describe()["text"].item()


def test_records_without_a_group_are_left_out():
    holed = PANEL.with_columns(region=pl.when(pl.col("A") != "a").then("region"))
    with pytest.warns(CAWarning, match="whose 'region' is null"):
        fit = holed.ca.discriminant(ACTIVE, "region")
    assert_close(fit.tidy(), holed.drop_nulls().ca.discriminant(ACTIVE, "region").tidy())
    with pytest.raises(CAError, match="at least two groups"):
        PANEL.filter(region="a").ca.discriminant(ACTIVE, "region")
