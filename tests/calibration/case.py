"""A kind of generated data, and how often a verdict or a region is right about it."""

from collections.abc import Callable
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from polars_ca.findings import silenced

MOST_FALSE, LEAST_FOUND, COVERAGE = 0.08, 0.90, (0.92, 0.98)


@dataclass(frozen=True)
class Case:
    name: str
    size: str
    make: Callable
    """From a generator and whether to plant an effect, to a fit or a p-value."""

    def rate(self, planted, n_samples):
        """The share of samples that are called real. No verdict is no finding."""
        rng = np.random.default_rng([crc32(f"{self.name} {self.size}".encode()), planted])
        found = 0
        with silenced():
            for seed in range(n_samples):
                made = self.make(rng, planted)
                p_value = made.test(seed=seed)["p_value"].item() if hasattr(made, "test") else made
                found += p_value is not None and p_value < 0.05
        return found / n_samples

    def measure(self, n_samples):
        """Its line of the manual's table, and whether it holds."""
        false, found = (self.rate(planted, n_samples) for planted in (False, True))
        return (false, found), false <= MOST_FALSE and found >= LEAST_FOUND


@dataclass(frozen=True)
class Regions:
    name: str
    size: str
    coverage: Callable
    """From a number of samples to the shares of truths in their ellipses and their intervals."""

    def measure(self, n_samples):
        with silenced():
            ellipses, intervals = self.coverage(n_samples)
        return (ellipses, intervals), COVERAGE[0] <= ellipses <= COVERAGE[1]
