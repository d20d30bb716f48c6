from unittest.mock import patch

import numpy as np
import polars as pl
import pytest

from polars_ca import CAError, CAWarning
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long

TABLES = {
    ("north", 1): generated(6, 5, 1),
    ("north", 2): generated(6, 5, 2),
    ("south", 1): generated(3, 7, 3),
    ("south", 2): generated(8, 3, 4),
    ("tied", 1): 20 + 30 * np.eye(4, dtype=int),
}
BY = ["market", "week"]


def stacked(tables):
    parts = [long(t).with_columns(market=pl.lit(m), week=w) for (m, w), t in tables.items()]
    return pl.concat(parts).sample(fraction=1, shuffle=True, seed=0)


DATA = stacked(TABLES)
FRAMES = (
    "coordinates contributions cos2 tidy rows columns eigenvalues summary table cells "
    "distances neighbors"
)


@pytest.mark.parametrize("batched", [True, False])
@pytest.mark.parametrize(
    "options",
    [{}, {"n_dims": 1}, {"supplementary_rows": "r000"}, {"subset_cols": pl.col("col") != "c001"}],
    ids=" ".join,
)
def test_each_group_equals_its_own_fit(options, batched):
    with patch("polars_ca.core.stacks.suits_plain_svd", return_value=batched):
        fit = fit_long(DATA, by=BY, **options)
    alone = {key: fit_long(table, **options) for key, table in TABLES.items()}
    for key, expected in alone.items():
        assert_same_fit(fit.group(*key), expected)
    for method in FRAMES.split():
        parts = [
            getattr(one, method)().select(pl.lit(m).alias("market"), pl.lit(w).alias("week"), "*")
            for (m, w), one in alone.items()
        ]
        assert_close(getattr(fit, method)(), pl.concat(parts, how="diagonal"))


def test_groups_that_cannot_be_analysed_are_named_and_stop_nothing():
    data = stacked(TABLES | {("east", 1): [[1, 2]], ("west", 1): [[10, 20], [20, 40]]})
    with pytest.warns(CAWarning) as caught:
        fit = fit_long(data, by=BY)
    assert ["Skipped 1 group" in str(w.message) for w in caught] == [True, False]
    assert fit.diagnostics().select(*BY, "kind").rows() == [
        ("east", 1, "skipped_group"),
        ("west", 1, "no_inertia"),
    ]
    assert fit.summary()["n_dims"].to_list() == [4, 4, 2, 2, 3, 0]
    assert_same_fit(fit.group("south", 2), fit_long(TABLES["south", 2]))
    with pytest.raises(CAError, match="was skipped"):
        fit.group("east", 1)
    with pytest.raises(CAError, match="did you mean 'north · 1'"):
        fit.group("nort", 1)


def test_findings_name_their_group():
    extra = pl.DataFrame({"row": ["r000"], "col": "none", "n": 0, "market": "south", "week": 2})
    with pytest.warns(CAWarning, match=r"'none \(in south · 2\)'"):
        fit = fit_long(pl.concat([DATA, extra], how="vertical_relaxed"), by=BY)
    assert fit.diagnostics().drop("message").rows() == [("south", 2, "empty", "column", "none")]
    assert [fit.group("south", week).diagnostics().height for week in (1, 2)] == [0, 1]


@pytest.mark.parametrize("lazy", [False, True])
def test_transform_sends_each_record_to_its_groups_model(lazy):
    fit = fit_long(DATA, by=BY).flip(1)

    def placed(data, *arguments):
        return fit.transform(data.lazy() if lazy else data, *arguments).lazy().collect()

    assert_close(placed(DATA), fit.rows())
    assert_close(placed(DATA, "column", "row_greenacre"), fit.columns("row_greenacre"))
    with pytest.warns(CAWarning, match="no model for 1 group, left null: 'moon · 1'"):
        strangers = placed(stacked({("moon", 1): generated(2, 3)}))
    assert strangers.select("market", "mass", "dim_1").rows() == [("moon", None, None)] * 2


def test_no_usable_group_is_an_error():
    with pytest.raises(CAError, match="No group has at least two rows"):
        fit_long(DATA.with_columns(each=pl.col("row")), by="each")


def test_wide_tables_group_too():
    wide = fit_long(DATA.filter(market="north"), by="week").table()
    assert_close(
        wide.ca.fit_table(by="week").rows(), fit_long(DATA.filter(market="north"), by="week").rows()
    )
