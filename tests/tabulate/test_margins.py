"""One rule for margins, whether the rows are collected or left in their engine."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from tests.tables import assert_close, assert_same_fit, fit_long, generated, long, quietly
from tests.ways import WAYS, outcome

TABLE = generated()
CELLS = long(TABLE).cast({"n": pl.Float64})
REGIONS = CELLS.with_columns(
    region=pl.when(pl.col("row") < "r003").then(pl.lit("N")).otherwise(pl.lit("S"))
)


def with_row(name, values, data=CELLS):
    return pl.concat([data, long([values]).cast({"n": pl.Float64}).with_columns(row=pl.lit(name))])


def totalled(data, over, **names):
    totals = data.group_by(over).agg(pl.sum("n"), **{k: pl.lit(v) for k, v in names.items()})
    return pl.concat([data, totals], how="diagonal")


def sums_only_overall():
    """A real column called "All", whose total happens to be that of the others."""
    return long(np.c_[TABLE, TABLE.sum(axis=1)[::-1]]).with_columns(
        pl.col("col").replace("c005", "All")
    )


UNION = TABLE.max(axis=0) + 9
CASES = {
    "another language": (with_row("Gesamt", TABLE.sum(axis=0)), ["margin"]),
    "a NET": (with_row("NET: any", UNION), ["margin"]),
    "the word net": (with_row("net", UNION), ["suspected_margin"]),
    "a base": (with_row("n", 3 * UNION), ["suspected_margin"]),
    "a name that only starts alike": (with_row("Allée", TABLE.sum(axis=0)), []),
    "a brand called All under a total": (
        totalled(with_row("All", TABLE[0] + 3), "col", row="Total"),
        ["margin"],
    ),
    "rounded": (
        totalled(CELLS.with_columns(pl.col("n") * 3 / 7), "row", col="Sum").with_columns(
            pl.col("n").round(1)
        ),
        ["margin"],
    ),
    "a coincidence": (sums_only_overall(), []),
    "subtotals": (totalled(REGIONS, ["region", "col"], row="Subtotal"), ["margin"] * 2),
    "two levels": (totalled(REGIONS, "col", region="All", row=""), ["margin"]),
    "both levels named": (totalled(REGIONS, "col", region="Total", row="Total"), ["margin"]),
}


@pytest.mark.parametrize(
    ("case", "way"),
    [*((case, "lazy") for case in CASES), ("a NET", "duckdb"), ("two levels", "duckdb")],
)
def test_rows_left_in_the_engine_have_the_same_margins(case, way):
    data, kinds = CASES[case]
    row = ["region", "row"] if "region" in data else "row"
    fit, said = outcome(lambda: data.ca.fit(row, "col", "n"))
    left, also_said = outcome(
        lambda: polars_ca.fit(WAYS[way](data), row, "col", "n", collect_rows=False)
    )
    assert [kind for kind in fit.diagnostics()["kind"] if "margin" in kind] == kinds
    assert [text for text in also_said if "margins=" in text] == [
        t for t in said if "margins=" in t
    ]
    assert_close(left.eigenvalues(), fit.eigenvalues())


def test_margins_of_means_are_judged_on_the_means():
    data = pl.concat([CELLS, with_row("Total", TABLE.sum(axis=0))])
    with pytest.warns(CAWarning, match="'Total': it is a margin"):
        fit = fit_long(data, aggregate="mean", collect_rows=False)
    assert_close(fit.eigenvalues(), fit_long(CELLS).eigenvalues())


def test_more_totals_than_can_be_judged_are_refused():
    data = totalled(CELLS.with_columns(item=pl.lit("a")), ["row", "col"], item="Total")
    with (
        patch("polars_ca.tabulate.engines.margins._ROWS_JUDGED", 3),
        pytest.raises(CAError, match="Over 3 rows are named like totals"),
    ):
        pl.concat([data, data.with_columns(pl.col("item").replace("a", "b"))]).ca.fit(
            ["row", "item"], "col", "n", collect_rows=False
        )


@pytest.mark.parametrize("options", [{}, {"collect_rows": False}])
def test_raw_records_hold_no_margins(options):
    data = with_row("Total", TABLE.sum(axis=0))
    records = data[np.repeat(np.arange(data.height), data["n"].cast(int))]
    assert records.ca.fit("row", "col", **options).summary()["n_rows"].item() == 8


def test_keep_turns_the_rule_off_everywhere():
    data = with_row("Total", TABLE.sum(axis=0)).with_columns(wet=pl.col("row").rank("dense"))
    wide = data.pivot("col", index="row", values="n")
    fits = [
        lambda **o: fit_long(data, **o),
        lambda **o: fit_long(data, collect_rows=False, **o),
        lambda **o: wide.ca.fit_table(**o),
        lambda **o: polars_ca.fit_matrix(wide.drop("row"), wide["row"], **o),
        lambda **o: data.ca.cca("row", "col", "n", constraints="wet", **o),
        lambda **o: data.ca.dca("row", "col", "n", **o),
    ]
    for fit in fits:
        with quietly():
            sizes = [fit(margins=m).summary()["n_rows"].item() for m in ("auto", "keep")]
        assert sizes == [7, 8]
        with pytest.raises(CAError, match="`margins` option"):
            fit(margins="drop")


@pytest.mark.parametrize("rows", [["number"], ["region", "row"], ["region", "number"]])
@pytest.mark.parametrize("columns", [["col"], ["half", "col"]])
def test_the_margins_of_a_pandas_crosstab_are_dropped(rows, columns):
    data = REGIONS.with_columns(number=pl.col("row").rank("dense"), half=pl.col("col") < "c002")
    data = data.to_pandas()

    def crosstab(margins):
        sides = ([data[name] for name in side] for side in (rows, columns))
        return pd.crosstab(*sides, data["n"], aggfunc="sum", margins=margins)

    with pytest.warns(CAWarning, match="is a margin"):
        fit = polars_ca.fit_table(crosstab(True))
    assert_same_fit(fit, polars_ca.fit_table(crosstab(False)))
