"""Generated populations, and how often the bootstrap's regions cover them."""

import numpy as np
import polars as pl
from scipy import linalg

import polars_ca
from tests.oracles import dims
from tests.tables import quietly


def population(n_rows, n_cols):
    rng, strengths = np.random.default_rng(3), (0.5, 0.3, 0.08)
    p = np.exp((rng.normal(size=(n_rows, 3)) * strengths) @ rng.normal(size=(3, n_cols)))
    return p / p.sum()


def with_singular_values(*values, shape=(12, 8)):
    """Equal masses, and waves for axes."""
    orders = np.arange(1, len(values) + 1)
    x, y = (np.sqrt(2) * np.cos(np.outer(np.arange(n) + 0.5, orders) * np.pi / n) for n in shape)
    return (1 + (x * values) @ y.T) / np.prod(shape)


def covered(ellipses, truth, mass):
    """Whether each true point lies in its ellipse, once the true map is turned to match."""
    x, y, major, minor, angle = ellipses.select("x", "y", "major", "minor", "angle").to_numpy().T
    centres, weights = np.column_stack([x, y]), np.sqrt(mass.to_numpy())[:, None]
    turn, _ = linalg.orthogonal_procrustes(weights * truth, weights * centres)
    dx, dy = (truth @ turn - centres).T
    along, across = dx * np.cos(angle) + dy * np.sin(angle), dy * np.cos(angle) - dx * np.sin(angle)
    return (along / major) ** 2 + (across / minor) ** 2 <= 1


def coverage_of(truth, sample, n_samples, n_replicates):
    """The share of points in their 95% ellipses, and of two eigenvalues in their intervals.

    `truth` is the population's fit, and `sample` makes one from a generator.
    """
    rng, points, values = np.random.default_rng(0), [], []
    value, places = pl.lit(truth.eigenvalues()["eigenvalue"][:2]), truth.coordinates()
    for seed in range(n_samples):
        fit = sample(rng)
        boot, ours = fit.bootstrap(n_replicates, seed), fit.coordinates()
        same = places
        if ours.height < places.height:
            same = places.join(ours, ["side", "label"], "semi", maintain_order="left")
        points += list(covered(boot.ellipses(), dims(same), ours["mass"]))
        values += list(boot.eigenvalues().select(value.is_between("lower", "upper"))[:, 0])
    return np.mean(points), np.mean(values)


def coverage(p, n, n_samples, n_replicates):
    """Of `n` independent records from the table of shares `p`."""

    def sample(rng):
        return polars_ca.fit_matrix(rng.multinomial(n, p.ravel()).reshape(p.shape), n_dims=2)

    with quietly():
        return coverage_of(polars_ca.fit_matrix(p, n_dims=2), sample, n_samples, n_replicates)
