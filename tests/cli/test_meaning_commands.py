import numpy as np
import polars as pl
import pytest

import polars_ca
from tests.segments import moods
from tests.tables import assert_close, generated, long

RNG = np.random.default_rng(0)
PEOPLE = moods(90, n_questions=3).with_columns(
    age=RNG.integers(20, 70, 90), code=RNG.integers(1, 4, 90), w=RNG.uniform(0.5, 2, 90).round(3)
)


@pytest.fixture
def typed(run):
    return lambda line: run(*line.split())


def test_characterize_gives_the_functions_frame(typed):
    PEOPLE.write_csv("people.csv")
    found = typed("characterize people.csv --group q0 --weight w --labels code")
    expected = PEOPLE.cast({"code": pl.String}).ca.characterize("q0", weight="w")
    assert_close(found.frame, expected)
    typed("characterize people.csv --group q0 --variables q1 age --out marks.parquet")
    assert_close(pl.read_parquet("marks.parquet"), PEOPLE.ca.characterize("q0", ["q1", "age"]))
    refused = typed("characterize people.csv --group q0 --out people.csv")
    assert (refused.status, "overwritten" in refused.err) == (1, True)


def test_relate_takes_a_stored_fit_and_a_file_of_variables(typed):
    long(generated(9, 5)).with_columns(pl.col("row").str.tail(1)).write_csv("cells.csv")
    env = PEOPLE.head(9).select("age", "q0", row=np.arange(9))
    env.write_csv("env.csv")
    typed("fit cells.csv --row row --col col --count n --save fit.ca")
    found = typed("relate fit.ca env.csv --dims 1 3 --permutations 99 --seed 2")
    expected = polars_ca.load("fit.ca").relate(env, dims=(1, 3), permutations=99, seed=2)
    assert_close(found.frame, expected)
    env[1:].write_csv("env.csv")
    refused = typed("relate fit.ca env.csv")
    assert (refused.status, "no line for row '0'" in refused.err) == (1, True)


def test_relate_matches_records_with_no_id_by_position(typed):
    PEOPLE.write_csv("people.csv")
    typed("mca people.csv --variables q0 q1 q2 --save fit.ca")
    found = typed("relate fit.ca people.csv --variables age")
    assert_close(found.frame, polars_ca.load("fit.ca").relate(PEOPLE, "age"))
