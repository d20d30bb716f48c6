"""Sites and species for the tests of CCA and DCA: simulated ones, and R's stored cases."""

from functools import cache

import numpy as np
import polars as pl

import polars_ca
from tests.oracles import case_folder, r_case

KEYS = ("row", "col", "n")


def records(counts):
    """A matrix in long form, with integer labels."""
    row, col = np.nonzero(counts)
    return pl.DataFrame({"row": row, "col": col, "n": np.asarray(counts)[row, col]})


def gaussian_counts(gradient, n_species, seed=0):
    """Poisson counts of species with evenly spread optima and responses one unit wide."""
    optima = np.linspace(gradient.min() - 1, gradient.max() + 1, n_species)
    means = 30 * np.exp(-((gradient[:, None] - optima) ** 2) / 2)
    return np.random.default_rng(seed).poisson(means)


def cca_case(name):
    """The records, the frame of sites, and vegan's results."""
    data, expected = r_case(name)
    env = pl.read_csv(case_folder(name) / "env.csv", schema_overrides={"row": pl.String})
    return data, env, expected


@cache
def fitted_cca(name):
    """A case with its fit in front, all dimensions kept."""
    data, env, expected = cca_case(name)
    model = {"constraints": expected["constraints"], "condition": expected["condition"]}
    return polars_ca.cca(data, *KEYS, env=env, n_dims=None, **model), data, env, expected


def keep_sparse(monkeypatch):
    """Hold even small, well-filled tables as sparse arrays."""
    monkeypatch.setattr("polars_ca.arrays._ALWAYS_DENSE_CELLS", 0)
    monkeypatch.setattr("polars_ca.arrays._DENSE_FILL", 2)
