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


def moods(n, seed=0, n_questions=8, strength=1.0):
    """Answers on three-point scales that all follow one mood, by that `strength`."""
    rng = np.random.default_rng(seed)
    felt = strength * rng.normal(size=n) + rng.normal(size=(n_questions, n))
    answers = np.array(list("abc"))[np.digitize(felt, [-0.6, 0.6])]
    return pl.DataFrame({f"q{i}": column for i, column in enumerate(answers)})


def with_skips(survey, share=0.2, seed=0):
    """That `share` of the respondents each skip half of the questions."""
    rng = np.random.default_rng([seed, 1])
    half = rng.random(survey.shape).argsort(axis=1) < survey.width // 2
    skipped = half & (rng.random((survey.height, 1)) < share)
    columns = zip(survey.columns, skipped.T, strict=True)
    return survey.with_columns(pl.when(pl.Series(~skips)).then(name) for name, skips in columns)
