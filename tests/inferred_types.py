"""What a user's type checker infers. `make lint` runs mypy on this file; nothing executes it."""

from typing import assert_type

import numpy as np
import polars as pl

from polars_ca import CA, CCA, DCA, MCA, DiscriminantCA


def results_are_as_lazy_as_the_data(
    fit: CA | MCA | DiscriminantCA | CCA | DCA, eager: pl.DataFrame, lazy: pl.LazyFrame
) -> None:
    assert_type(fit.transform(eager), pl.DataFrame)
    assert_type(fit.transform(data=lazy, by="day"), pl.LazyFrame)
    assert_type(fit.transform(np.ones((2, 2))), pl.DataFrame)
    assert_type(fit.augment(eager, "row"), pl.DataFrame)
    assert_type(fit.augment(lazy, prefix="new_"), pl.LazyFrame)
    fit.transform(eager, side="neither")  # type: ignore[call-overload]
