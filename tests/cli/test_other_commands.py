"""mca, cca and dca give what the library gives."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_ca
from polars_ca.cli.commands import COMMANDS
from tests.files.reading.saved_tables import as_rows, as_workbook, saved

KEYS = ("site", "species", "n")
LONG = "long.csv --row site --col species --count n"
CONSTRAINTS = "--constraints pH use --condition depth"


@pytest.fixture
def env():
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "site": range(1, 13),
            "pH": np.linspace(4, 8, 12).round(2),
            "use": ["mown", "grazed"] * 6,
            "depth": random.integers(1, 30, 12),
        }
    )


@pytest.fixture
def plots(env, tmp_path):
    """Long records, saved long and wide, with and without their environment."""
    species = pl.DataFrame({"species": list("abcdef"), "optimum": np.linspace(4, 8, 6)})
    pairs = env.join(species, how="cross")
    mean = 1 + 30 * np.exp(-((pairs["pH"] - pairs["optimum"]).to_numpy() ** 2))
    long = pairs.drop("optimum").with_columns(n=np.random.default_rng(0).poisson(mean))
    long.write_csv(tmp_path / "long.csv")
    long.pivot("species", values="n").write_csv(tmp_path / "both.csv")
    long.pivot("species", index="site", values="n").write_csv(tmp_path / "wide.csv")
    env.rename(str.upper).write_csv(tmp_path / "env.csv", separator=";", decimal_comma=True)
    env.with_columns(pl.col("site").cast(pl.String)).write_parquet(tmp_path / "env.parquet")
    wide = pl.read_csv(tmp_path / "wide.csv")
    saved(tmp_path, as_workbook({"Plants": as_rows(wide), "Soil": as_rows(env)}), "book.xlsx")
    return long


@pytest.fixture
def answers(tmp_path):
    random = np.random.default_rng(2)
    frame = pl.DataFrame(
        {
            "id": [f"{i:03}" for i in range(60)],
            "q1": random.choice(["yes", "no", "NA"], 60),
            "q2": random.choice([1, 2, 10], 60),
            "q3": random.choice(["a", "b"], 60),
            "age": random.integers(18, 80, 60),
            "w": random.uniform(0.5, 2, 60),
        }
    )
    frame.write_csv(tmp_path / "answers.csv")
    return frame


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        f"{LONG} --env env.csv",
        f"{LONG} --env env.parquet",
        "wide.csv --env env.csv",
        "both.csv --row site",
        "book.xlsx --sheet Plants --env-sheet Soil",
    ],
)
def test_cca_takes_its_variables_from_wherever_they_are(run, plots, table):
    result = run("cca", *f"{table} {CONSTRAINTS} --print arrows".split())
    fit = polars_ca.cca(plots, *KEYS, constraints=["pH", "use"], condition="depth")
    assert_frame_equal(result.frame, fit.arrows())


@pytest.mark.parametrize("cell", ["", "-"])
@pytest.mark.parametrize("table", ["both.csv --row site", "wide.csv --env both.csv", LONG])
def test_a_missing_measurement_is_not_zero(run, plots, tmp_path, table, cell):
    for file in (tmp_path / "both.csv", tmp_path / "long.csv"):
        file.write_text(file.read_text().replace(",4.36,", f",{cell},"))
    result = run("cca", *f"{table} {CONSTRAINTS}".split())
    assert result.status == 1
    assert "'pH'" in result.err


@pytest.mark.parametrize("table", [LONG, "wide.csv --env env.parquet"])
def test_a_numbered_constraint_can_be_a_factor(run, plots, env, tmp_path, table):
    block = (pl.col("site") % 3).alias("block")
    plots.with_columns(block).write_csv(tmp_path / "long.csv")
    env.with_columns(block).write_parquet(tmp_path / "env.parquet")
    flags = f"{table} --constraints block --labels block --print centroids"
    assert run("cca", *flags.split()).frame["label"].to_list() == ["0", "1", "2"]


def test_cca_flags_reach_its_frames(run, plots):
    fit = polars_ca.cca(plots, *KEYS, constraints=["pH", "depth"])
    command = f"{LONG} --constraints pH depth --print"
    tests = run("cca", *f"{command} anova --anova-by term --permutations 19 --seed 3".split())
    assert_frame_equal(tests.frame, fit.anova("term", 19, 3), check_dtypes=False)
    sites = run("cca", *f"{command} rows --scores lc --scaling standard".split())
    assert_frame_equal(sites.frame, fit.rows("standard", "lc"))


@pytest.mark.parametrize("table", [LONG, "wide.csv"])
def test_dca_flags_reach_the_fit(run, plots, table):
    flags = f"{table} --segments 20 --rescaling 2 --downweight --print rows"
    fit = polars_ca.dca(plots, *KEYS, segments=20, rescaling=2, downweight=True)
    assert_frame_equal(run("dca", *flags.split()).frame, fit.rows())


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--variables q1 q2 q3", {}),
        ("--id id --weight w --supplementary age", {"weight": "w", "supplementary": ["age"]}),
        ("--variables q1 q2 q3 --method burt --n-dims 2", {"method": "burt", "n_dims": 2}),
        (
            "--variables q1 q2 q3 --exclude q1 NA --exclude q2 10",
            {"exclude": {"q1": ["NA"], "q2": [10]}},
        ),
    ],
)
def test_mca_flags_reach_the_fit(run, answers, flags, options):
    fit = polars_ca.mca(answers, ["q1", "q2", "q3"], **options)
    for name in ("coordinates", "variables"):
        result = run("mca", "answers.csv", *flags.split(), "--print", name)
        assert result.out == getattr(fit, name)().write_csv()


@pytest.mark.parametrize("name", ["fit", "grid", "square", "mca", "famd", "discriminant"])
def test_commands_whose_tests_take_a_size_and_a_seed_all_offer_them(name):
    flags = {flag.flag for flag in COMMANDS[name].frame_flags}
    assert {"--effective-n", "--seed"} <= flags
    assert ("--clusters" in flags) == ("cluster" in COMMANDS[name].every_frame)
