from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import polars_ca
from polars_ca import CAError, CAWarning
from polars_ca.cli import main
from tests.calibration import surveys, tables
from tests.oracles import dims, r_case
from tests.tables import assert_close, fit_long, generated, long, quietly


def rng():
    return np.random.default_rng(0)


def verdict(fit, **options):
    return fit.test(**options).row(0, named=True)


SALES = tables.transactions(3_000, 0, rng(), False).with_columns(pl.col("euros").ceil())
GRADIENT = np.array([[0 <= j - i < 8 for j in range(27)] for i in range(20)])


@pytest.mark.parametrize(("case", "id"), [("by_id", "who"), ("by_line", None)])
def test_the_test_of_units_agrees_with_svychisq(case, id):
    """R scales by the observed shares and we by the expected ones, which differ a little."""
    lines, expected = r_case("svychisq_generated")
    fit = lines.ca.fit("store", "product", id=id, weight="weight")
    assert verdict(fit)["statistic"] == pytest.approx(expected[case]["f"], rel=0.03)
    assert np.log(verdict(fit)["p_value"]) == pytest.approx(np.log(expected[case]["p"]), rel=0.08)


def test_ample_counts_keep_pearsons_test_and_say_what_they_assume():
    fit = fit_long(generated())
    assert fit.test().row(0)[1:3] == pytest.approx(fit.summary().select("chi2", "p_value").row(0))
    assert "taking 'n' as counts of independent records" in fit.describe()["text"][0]
    assert repr(fit.explain()) == "\n".join(fit.describe()["text"])


def test_whole_amounts_have_two_readings_until_one_is_chosen():
    fit = SALES.ca.fit("store", "product", "euros")
    as_amounts = SALES.ca.fit("store", "product", weight="euros")
    assert verdict(fit)["p_value"] is None
    assert f"but p = {verdict(as_amounts)['p_value']:.3f} taking each line" in fit.explain()
    assert "`weight='euros'`" in verdict(fit)["assumes"]
    assert "nothing to read" in as_amounts.explain()
    assert verdict(fit, effective_n=SALES["euros"].sum())["p_value"] < 1e-9
    with pytest.warns(CAWarning, match="Lines repeat a cell"):
        assert_close(fit.bootstrap(19).ellipses(), as_amounts.bootstrap(19).ellipses())
    with pytest.warns(CAWarning, match="Lines repeat a cell"):
        assert fit.dimension_test()["p_value"][0] is None


def test_ones_on_repeated_lines_are_records_but_ticks_need_an_id():
    records = SALES.ca.fit("store", "product")
    ones = SALES.with_columns(n=1).ca.fit("store", "product", "n")
    assert verdict(ones)["p_value"] == verdict(records)["p_value"]
    ticks = SALES.with_columns(n=pl.col("euros") > 9, who=pl.int_range(pl.len()) // 30)
    unknown = ticks.ca.fit("store", "product", "n")
    assert verdict(unknown)["p_value"] is None
    assert "pass `id`" in verdict(unknown)["assumes"]
    assert "dimension 1" in unknown.describe()["topic"]
    assert verdict(ticks.ca.fit("store", "product", "n", id="who"))["test"] == "Rao–Scott"


@pytest.mark.parametrize(
    ("fit", "advice"),
    [
        (fit_long(generated(), aggregate="mean"), "fit the counts"),
        (fit_long(100 * generated() / generated().sum(axis=0)), "`effective_n`"),
        (fit_long(generated(), id="row"), "single unit"),
        (SALES.ca.fit("store", "product", id=pl.int_range(pl.len()) % 3), "under 5 units"),
        (SALES.ca.mca(["store", "product"], id=pl.int_range(pl.len()) % 3), "under 5 units"),
        (long(generated()).ca.fit("row", "col", weight="n"), "as `count`"),
        (fit_long(generated(), collect_rows=False), "collect_rows=True"),
    ],
)
def test_where_no_test_holds_the_verdict_says_what_to_pass(fit, advice):
    assert fit.test().row(0)[:3] == (None, None, None)
    assert advice in verdict(fit)["assumes"]


def test_a_gradient_in_presences_is_found_by_its_first_eigenvalue():
    fit = polars_ca.fit_matrix(GRADIENT)
    assert verdict(fit)["statistic"] == pytest.approx(fit.eigenvalues()["eigenvalue"][0])
    assert verdict(fit)["p_value"] == 0.005
    assert "attraction" not in fit.describe()["topic"]


def test_a_thin_table_is_shuffled_with_the_exact_answer():
    fit = polars_ca.fit_matrix([[5, 1], [2, 6]])
    p_values = [verdict(fit, seed=seed)["p_value"] for seed in range(20)]
    assert np.mean(p_values) == pytest.approx(fit.permutation_test()["p_value"].item(), rel=0.2)
    assert verdict(fit, seed=3)["p_value"] == p_values[3] != p_values[4]


def test_copying_a_units_lines_adds_no_evidence():
    waves, variables = surveys.panel(60, 0.7, rng())
    once, thrice = waves.head(60), pl.concat([waves.head(60)] * 3)
    for make in (
        lambda data: data.ca.fit("q0", "q1", id="who"),
        lambda data: data.ca.discriminant(variables, "trait", id="who"),
    ):
        assert_close(make(thrice).test()[:, :3], make(once).test()[:, :3])
    assert (thrice.ca.discriminant(variables, "trait", id="who").confusion(5)["n"] % 3 == 0).all()
    alone, copied = (
        d.ca.mca(variables, id="who", supplementary="who2") for d in _marked(once, thrice)
    )
    assert_allclose(dims(copied.v_tests())[-2:], dims(alone.v_tests())[-2:], rtol=0.2)
    widths = [fit.bootstrap(49).ellipses()["major"].mean() for fit in (alone, copied)]
    assert widths[1] == pytest.approx(widths[0], rel=0.25)


def _marked(*frames):
    return [frame.with_columns(who2=pl.col("who") % 2 == 0) for frame in frames]


def test_whole_weights_are_records_unless_an_id_or_a_size_says_otherwise():
    survey, trait = surveys.answers(200, 3, 3, 0.5, 0, rng())
    weighted = survey.with_columns(w=100 + 7 * pl.col("q0"), g=trait).with_row_index("who")
    for make in (
        lambda **id: weighted.ca.mca(survey.columns, weight="w", **id),
        lambda **id: weighted.ca.discriminant(survey.columns, "g", weight="w", **id),
    ):
        assert verdict(make())["p_value"] < 1e-6
        assert "that many independent records" in verdict(make())["assumes"]
        assert "nothing to read" in make(id="who").explain()
        assert "nothing to read" in make().explain(effective_n=200)
    with patch("polars_ca.report.write_report") as write:
        make().report("page.html", effective_n=200)
    assert "nothing to read" in write.call_args.args[0]().sections[0].blocks[0].lead


def test_folds_share_out_the_records_that_a_weight_stands_for():
    survey, trait = surveys.answers(600, 2, 2, 0.5, 0.5, rng())
    records = survey.with_columns(g=trait)
    counted = records.group_by(pl.all()).len("n").ca.discriminant(survey.columns, "g", weight="n")
    assert_close(counted.test()[:, :3], records.ca.discriminant(survey.columns, "g").test()[:, :3])
    assert_allclose(counted.confusion(10)["n"], counted.confusion()["n"], atol=40)
    assert counted.confusion(10)["n"].sum() == 600


def test_no_axis_that_is_empty_or_could_be_noise_is_read_without_a_word():
    survey, _ = surveys.answers(500, 6, 2, 0, 0.6, rng())
    one_trait = dict(survey.ca.mca(pl.all()).describe().rows())
    assert "dimension 2" not in one_trait
    assert "holds none" in one_trait["map"]
    survey, _ = surveys.answers(500, 6, 4, 0, 0.6, rng())
    said = dict(survey.ca.mca(pl.all()).describe().rows())
    assert ["noise" in said[f"dimension {k}"] for k in (1, 2)] == [False, True]
    with quietly():
        noise, real = (surveys.cca(40, 3, rng(), planted) for planted in (False, True))
    assert "nothing to read" in noise.describe()["text"].item()
    assert verdict(noise)["p_value"] == noise.anova()["p_value"].item()
    said = dict(real.describe().rows())
    assert ["noise" in said[f"dimension {k}"] for k in (1, 2)] == [False, True]


def test_extreme_cells_are_said_plainly():
    table = [[300, 1, 0], [2, 9_000, 3_000], [0, 3_000, 9_000]]
    with quietly():
        text = polars_ca.fit_matrix(table, ["HA", "B6", "WN"], ["HNL", "JFK", "ATL"]).explain()
        lopsided = polars_ca.fit_matrix([[900, 2], [0, 900]], ["A", "B"], ["x", "y"]).explain()
    assert "'HA' and 'HNL' occur together 80 times as often as expected (300 against 3.74)" in text
    assert "The row 'HA' is small, yet makes most of dimension 1." in text
    assert "'B' never occurs with 'x', where 450 were expected." in lopsided
    assert "'A' seldom occurs with 'y' (2 against 452 expected)." in lopsided


def test_the_command_repeats_the_verdict(tmp_path, capsys):
    SALES.with_columns(g=pl.int_range(pl.len()) % 2).write_csv(tmp_path / "sales.csv")
    command = ["fit", str(tmp_path / "sales.csv"), "--row", "store", "--col", "product"]
    main(command)
    assert "taking each line as an independent record" in capsys.readouterr().out
    main([*command, "--count", "euros", "--by", "g"])
    assert "null where there is no verdict" in capsys.readouterr().out


def test_a_permutation_of_records_refuses_units():
    with pytest.raises(CAError, match="works on whole units"):
        SALES.ca.fit("store", "product", weight="euros").permutation_test()


def test_focus_says_how_much_of_the_point_was_not_kept():
    table = generated(12, 9)
    with pytest.warns(CAWarning, match="Axis 1 shows only .* 'r001'"):
        fit_long(table, n_dims=2).focus("r001")
    assert fit_long(table, n_dims=None).focus("r001").cos2()["dim_1"][1] == pytest.approx(1)


def test_a_round_column_of_percentages_is_not_another_unit():
    shares = {"u": [33.3, 41.7, 25.0], "v": [50.0, 25.0, 25.0], "w": [12.5, 37.5, 50.0]}
    assert pl.DataFrame({"b": list("xyz"), **shares}).ca.fit_table().diagnostics().is_empty()


def test_a_stray_word_among_measurements_still_warns_of_text():
    text = ["<0.01", "NA", *(f"{i % 4}.5" for i in range(10))]
    env = pl.DataFrame({"row": [f"r{i:03d}" for i in range(12)], "no3": text})
    with pytest.warns(CAWarning, match="'no3' holds numbers as text"):
        long(generated(12, 5)).ca.cca("row", "col", "n", constraints="no3", env=env)
