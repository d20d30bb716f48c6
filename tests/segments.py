"""Generated surveys whose respondents fall into known classes."""

import numpy as np
import polars as pl


def classes(n, seed=0, n_questions=10):
    """Answers, and each record's class. A class favours one answer of three; five more are rare."""
    rng = np.random.default_rng(seed)
    truth = rng.integers(3, size=n)
    shape = (n_questions, n)
    codes = np.where(rng.random(shape) < 0.65, truth, rng.integers(3, size=shape))
    codes = np.where(rng.random(shape) < 0.04, rng.integers(3, 8, size=shape), codes)
    answers = np.array(list("abcvwxyz"))[codes]
    return pl.DataFrame({f"q{i}": column for i, column in enumerate(answers)}), truth
