"""A key that is named like a result column is renamed only where the two meet."""

import warnings

import polars as pl
import pytest

from polars_ca import CAWarning
from tests.docstring_names import switching


@pytest.mark.parametrize("is_lazy", [False, True])
def test_only_transform_warns_of_a_renamed_key(is_lazy):
    moves = switching().rename({"was": "mass"}).filter(pl.col("now").is_in(["Cola", "Lime"]))
    fit, data = moves.ca.fit("mass", "now", "n"), moves.lazy() if is_lazy else moves
    with warnings.catch_warnings(action="error"):
        scored = fit.augment(data).lazy().collect()
    assert scored.columns == [*moves.columns, "dim_1"]
    assert scored["mass"].equals(moves["mass"])
    with pytest.warns(CAWarning, match="is called 'mass_key'"):
        fit.transform(data)
