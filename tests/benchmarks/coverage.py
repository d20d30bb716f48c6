"""Where 95% ellipses hold, and where they stop: 400 samples of each generated population."""

import numpy as np

from tests.populations import coverage, population


def with_singular_values(*values, shape=(12, 8)):
    """Equal masses, and waves for axes."""
    orders = np.arange(1, len(values) + 1)
    x, y = (np.sqrt(2) * np.cos(np.outer(np.arange(n) + 0.5, orders) * np.pi / n) for n in shape)
    return (1 + (x * values) @ y.T) / np.prod(shape)


CASES = [
    ("two clear dimensions", population(6, 5), 2_000),
    ("two clear dimensions", population(12, 8), 5_000),
    ("two clear dimensions", population(30, 20), 20_000),
    ("three records a cell", population(12, 8), 300),
    ("one record a cell", population(12, 8), 100),
    ("half a record a cell", population(30, 20), 300),
    ("dimension 3 equals dimension 2", with_singular_values(0.25, 0.12, 0.12), 5_000),
    ("dimension 2 is lost in noise", with_singular_values(0.25, 0.02, 0.015), 2_000),
    ("every dimension is lost in noise", with_singular_values(0.02, 0.015, 0.01), 2_000),
]


def main():
    for name, p, n in CASES:
        points, intervals = coverage(p, n, 400, 499)
        print(f"      {name}, {p.shape}, n={n}: ellipses {points:.1%}, intervals {intervals:.1%}")
