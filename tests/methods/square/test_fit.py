import numpy as np
import polars as pl
import pytest

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.cli import main
from tests.docstring_names import switching
from tests.oracles import dims, r_case
from tests.tables import assert_close, assert_near, assert_same_fit, generated, quietly

SWITCHING, KEYS = switching(), ("was", "now", "n")
TABLE = generated(7, 7) + 200 * np.eye(7)
RING = 5 + 20 * np.roll(np.eye(6), 1, axis=1)
TWO_RINGS = 5 + np.kron(np.eye(2), 20 * np.roll(np.eye(3), 1, axis=1))
ACROSS = np.kron([[0, 1], [1, 0]], generated(3, 3) + generated(3, 3).T)


def moves(table):
    i, j = np.nonzero(table)
    return pl.DataFrame({"was": i, "now": j, "n": np.asarray(table)[i, j]})


def square(table, **options):
    return moves(table).ca.fit_square(*KEYS, **{"n_dims": None} | options)


def texts(fit, topic):
    return fit.describe().filter(topic=topic)["text"].to_list()


def test_the_eigenvalues_are_those_of_rs_ca_of_the_block_table():
    data, expected = r_case("square_mobility")
    fit = data.ca.fit_square("row", "col", "n")
    parts = [part.eigenvalues()["eigenvalue"] for part in (fit.symmetric(), fit.flow())]
    assert_near(pl.concat(parts).sort(descending=True), expected["eigenvalues"], 1e-12)
    assert_near(fit.eigenvalues()["eigenvalue"], expected["eigenvalues"], 1e-12)


def test_the_whole_is_the_ca_of_the_block_table():
    fit, block = square(TABLE), np.block([[TABLE, TABLE.T], [TABLE.T, TABLE]])
    plain = polars_ca.fit_matrix(block, n_dims=None)
    assert_close(fit.eigenvalues().drop("part"), plain.eigenvalues())
    ours, theirs = dims(fit.rows()), dims(plain.rows())[:7]
    assert_near(ours @ ours.T, theirs @ theirs.T)
    assert_near(dims(fit.columns()), ours)


@pytest.mark.parametrize("table", [TABLE, RING, TWO_RINGS, ACROSS, [[3, 1], [5, 2]]])
def test_the_parts_give_the_table_back_even_where_values_tie(table):
    fit = square(table)
    symmetric, flow, w = fit.symmetric(), fit.flow(), fit.rows()["mass"].to_numpy()
    signs = np.where(symmetric.eigenvalues()["part"] == "inverse", -1, 1)
    indexed = dims(symmetric.rows()) * signs @ dims(symmetric.rows("standard")).T
    if flow.n_dims:
        # Anticlockwise: i gives to j where xᵢyⱼ > yᵢxⱼ.
        turning = dims(flow.rows())[:, ::2] @ dims(flow.rows("standard"))[:, 1::2].T
        indexed += turning - turning.T
    assert_near(np.sum(table) * np.outer(w, w) * (1 + indexed), table, 1e-9)


def test_each_plane_of_the_flow_has_its_leading_label_on_the_first_axis():
    flow = square(TABLE).flow()
    shares, places = dims(flow.contributions()), dims(flow.rows())
    for first in (0, 2, 4):
        x, y = places[shares[:, first : first + 2].sum(axis=1).argmax(), first : first + 2]
        assert x > 0
        assert abs(y) < 1e-12


@pytest.mark.parametrize("n_dims", [1, 2, 3, 5])
@pytest.mark.parametrize("table", [TABLE, TWO_RINGS])
def test_fewer_dimensions_are_the_first_ones_and_planes_stay_whole(table, n_dims):
    few, every = square(table, n_dims=n_dims), square(table)
    assert few.flow().n_dims == min(n_dims + n_dims % 2, every.flow().n_dims)
    for part in (lambda fit: fit, type(few).symmetric, type(few).flow):
        assert_near(dims(part(few).rows()), dims(part(every).rows())[:, : part(few).n_dims])


@pytest.mark.parametrize("k", [160, 510])
def test_large_tables_have_the_same_planes_by_any_solver(k):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, k))
    table = rng.poisson(np.exp(0.2 * (np.outer(x, y) - np.outer(y, x))))
    with quietly():
        few, many = square(table, n_dims=2), square(table, n_dims=60)
    assert_near(dims(few.flow().rows()), dims(many.flow().rows())[:, :2], 1e-8)
    listed = few.eigenvalues().head(60)
    assert_close(listed, many.eigenvalues().head(len(listed)))


def test_a_label_on_one_side_only_is_kept_with_zeros():
    data = SWITCHING.filter(pl.col("was") != "Lime", pl.col("now") != "Cola")
    zeros = SWITCHING.with_columns(
        pl.col("n") * (pl.col("was") != "Lime") * (pl.col("now") != "Cola")
    )
    fit = data.ca.fit_square(*KEYS)
    assert_same_fit(fit, zeros.ca.fit_square(*KEYS))
    assert fit.diagnostics().filter(kind="one_sided")["label"].to_list() == ["Cola", "Lime"]
    assert fit.balances().filter(was="Lime")["retention"].item() is None


@pytest.mark.parametrize("design", [{}, {"id": "who"}])
def test_units_follow_their_labels_into_the_square(design):
    data = SWITCHING.filter(pl.col("was") != "Aqua", pl.col("now") != "Tonic")
    data = data[np.repeat(np.arange(len(data)), data["n"])].with_row_index("who")
    fit = data.with_columns(w=0.5).ca.fit_square("was", "now", weight="w", **design)
    counted = data.ca.fit_square("was", "now")
    assert_near(fit.flow().test()["statistic"], counted.flow().test()["statistic"])
    assert fit.flow().test()["p_value"].item() < 0.01


def test_labels_match_across_types():
    data = moves(TABLE)
    mixed = data.cast({"was": pl.Int8, "now": pl.Float64}).ca.fit_square(*KEYS)
    assert_near(dims(mixed.rows()), dims(data.ca.fit_square(*KEYS).rows()))


def test_ignoring_the_diagonal_makes_those_who_stay_count_for_nothing():
    fit = square(TABLE, ignore_cells="diagonal")
    assert_same_fit(fit, square(TABLE + np.diag(np.arange(7) * 900), ignore_cells="diagonal"))
    symmetric = fit.symmetric()
    signs = np.where(symmetric.eigenvalues()["part"] == "inverse", -1, 1)
    assert_near((dims(symmetric.rows()) * dims(symmetric.rows("standard"))) @ signs, 0)
    assert_near(fit.balances()["stayed"], TABLE.diagonal())


def test_the_reading_names_partners_and_gains_and_never_a_label_with_itself():
    fit = SWITCHING.ca.fit_square(*KEYS)
    assert texts(fit, "attraction")[0].startswith("'Cola' and 'Fizz' trade ")
    assert texts(fit, "gain") == ["'Aqua' gains 40 from 'Cola' (45 come, 5 go back)."]
    assert texts(fit, "balance") == [
        "'Aqua' gains 46 in all (107 in, 61 out).",
        "'Cola' loses 56 in all (57 in, 113 out).",
    ]
    assert "ignore_cells" in texts(fit, "diagonal")[0]
    reverse = SWITCHING.ca.fit_square("now", "was", "n")
    assert texts(reverse, "gain")[0].startswith("'Cola' gains 40 from 'Aqua'")


def test_loyalty_alone_makes_no_partners_and_no_flow():
    fit = square(np.random.default_rng(0).poisson(20 + 400 * np.eye(6)))
    assert fit.describe()["topic"].to_list() == ["association", "staying", "partners", "net flow"]
    assert "no pair" in texts(fit, "partners")[0]
    assert "could be noise" in texts(fit, "net flow")[0]


def test_the_flows_test_is_bowkers():
    from scipy.stats import chi2

    statistic = np.triu((TABLE - TABLE.T) ** 2 / (TABLE + TABLE.T)).sum()
    found = square(TABLE).flow().test()
    assert found.select("statistic", "p_value").row(0) == pytest.approx(
        (statistic, chi2.sf(statistic, 21)), rel=1e-9, abs=0
    )


def test_fractions_have_no_test_until_they_are_given_a_size():
    shares = square(TABLE / TABLE.sum()).flow()
    assert "effective_n" in shares.test()["assumes"].item()
    assert shares.test()["p_value"].item() is None
    sized = shares.test(effective_n=TABLE.sum())
    assert_close(sized.drop("assumes"), square(TABLE).flow().test().drop("assumes"))


def test_a_flip_reaches_its_part_and_turns_the_flow_round():
    fit = square(RING)
    dim = fit.eigenvalues()["part"].index_of("flow") + 1
    flipped = fit.flip(dim)
    assert_near(flipped.flow().rows()["dim_1"], -fit.flow().rows()["dim_1"])
    assert_close(flipped.symmetric().rows(), fit.symmetric().rows())
    assert "runs anticlockwise" in texts(fit.flow(), "map")[0]
    assert "runs clockwise" in texts(flipped.flow(), "map")[0]
    assert "runs clockwise" in flipped.plot.flow().title.subtitle[0]
    assert "runs anticlockwise" in flipped.plot.flow(dims=(2, 1)).title.subtitle[0]
    assert "runs anticlockwise" in flipped.plot.flow(dims=(3, 4)).title.subtitle[0]
    with pytest.raises(CAError, match="only in a plane"):
        fit.plot.flow(dims=(2, 3))


def test_an_inverse_dimension_is_called_one():
    symmetric = square(ACROSS + 1).symmetric()
    assert "inverse dimension" in texts(symmetric, "dimension 1")[0]
    assert "inverse" in symmetric.plot.map().to_json()


@pytest.mark.parametrize(
    ("table", "n_maps"),
    [(ACROSS, 1), ([[3, 1], [5, 2]], 2), (np.eye(3) * 9, 1), (np.ones((3, 3)), 0)],
)
def test_tables_that_lack_a_part_can_still_be_read(table, n_maps):
    with quietly():
        fit = square(table)
    for part in (fit, fit.symmetric(), fit.flow()):
        assert "nan" not in part.explain()
        assert part._outline().sections
    maps = next(section for section in fit._outline().sections if section.heading == "Maps")
    assert sum(block.kind == "figure" for block in maps.blocks) == n_maps


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SWITCHING.with_columns(pl.col("now") + " 2025"), {}, "no label in common"),
        (SWITCHING.head(1), {}, "at least two labels"),
        (SWITCHING.head(0), {}, "no records"),
        (SWITCHING, {"ignore_cells": [("Cola", "Fizz")]}, "diagonal"),
        (moves(np.pad(TABLE, (0, 1)) + np.eye(8)), {"ignore_cells": "diagonal"}, "count for '7'"),
        (moves([[1, 5, 3], [4, 1, 0], [2, 0, 1]]), {"ignore_cells": "diagonal"}, "end at '0'"),
        (pl.DataFrame({"was": range(5_001), "now": range(5_001), "n": 1}), {}, "5,001 labels"),
    ],
)
def test_what_cannot_be_analysed_is_refused(data, options, message):
    with pytest.raises(CAError, match=message):
        data.ca.fit_square(*KEYS, **options)


def test_totals_and_empty_labels_are_dropped_with_a_warning():
    totals = SWITCHING.group_by("was").agg(pl.lit("Total").alias("now"), pl.col("n").sum())
    empty = pl.DataFrame({"was": "Gone", "now": "Gone", "n": 0}).cast({"n": pl.Int64})
    with pytest.warns(CAWarning, match="'Total'|'Gone'") as caught:
        fit = pl.concat([SWITCHING, totals, empty]).ca.fit_square(*KEYS)
    assert len(caught) == 2
    assert_same_fit(fit, SWITCHING.ca.fit_square(*KEYS))


def test_the_subcommand_reads_a_wide_table(tmp_path):
    SWITCHING.pivot("now", index="was").write_csv(tmp_path / "wide.csv")
    assert main(["square", str(tmp_path / "wide.csv"), "--save", str(tmp_path / "fit.ca")]) == 0
    assert_close(polars_ca.load(tmp_path / "fit.ca").rows(), SWITCHING.ca.fit_square(*KEYS).rows())


def test_the_subcommand_takes_units_and_weights(tmp_path, capsys):
    lines = SWITCHING.with_columns(who=pl.int_range(pl.len()) // 2)
    lines = lines.with_columns(w=1 + pl.col("who") % 3 / 2)
    lines.write_csv(path := tmp_path / "moves.csv")
    flags = ["square", str(path), "--id", "who", "--weight", "w", "--save", str(tmp_path / "f.ca")]
    assert main([*flags, "--row", "was", "--col", "now", "--count", "n"]) == 0
    saved, expected = (
        polars_ca.load(tmp_path / "f.ca"),
        lines.ca.fit_square(*KEYS, id="who", weight="w"),
    )
    assert_close(saved.rows(), expected.rows())
    assert_close(saved.test(), expected.test())
    assert main(flags) != 0
    assert "need a long table" in capsys.readouterr().err


def test_plain_ca_of_such_a_table_points_here():
    with pytest.warns(CAWarning, match="`fit_square`"):
        fit = SWITCHING.ca.fit(*KEYS)
    assert "`fit_square`" in texts(fit, "square")[0]
    others = (
        SWITCHING.ca.fit(*KEYS, ignore_cells="diagonal"),
        SWITCHING.with_columns(pl.col("now") + "!").ca.fit(*KEYS),
        moves(generated(7, 7)).ca.fit(*KEYS),
        polars_ca.fit_matrix(TABLE),
    )
    assert not any("square" in other.diagnostics()["kind"] for other in others)
