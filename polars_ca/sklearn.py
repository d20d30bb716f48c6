"""CA and MCA as scikit-learn transformers: `pip install 'polars-ca[sklearn]'`."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import polars as pl

from polars_ca.arrays import Matrix
from polars_ca.errors import CAError, counted
from polars_ca.findings import warn
from polars_ca.fits.scoring.lines import every_line
from polars_ca.methods.ca.entry import fit_matrix
from polars_ca.methods.mca.entry import mca
from polars_ca.model.answers import INDEX
from polars_ca.options import Scaling, check_option, check_whole
from polars_ca.results.frames import dim_names
from polars_ca.tabulate.sources import source_of

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import (
        check_array,
        check_is_fitted,
        check_non_negative,
        validate_data,
    )
except ImportError as error:
    raise ImportError(
        "polars_ca.sklearn needs scikit-learn 1.6 or later: pip install 'polars-ca[sklearn]'"
    ) from error

__all__ = ["CA", "MCA"]


class _Transformer(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Gives one line for each sample and `n_components` columns, whatever a fold holds."""

    n_components: int
    scaling: Scaling

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """`dim_1`, `dim_2`…"""
        check_is_fitted(self)
        if input_features is not None:
            fitted = getattr(self, "feature_names_in_", input_features)
            if not np.array_equal(input_features, fitted):
                raise CAError("input_features is not equal to feature_names_in_.")
            if len(input_features) != self.n_features_in_:
                raise CAError(f"input_features should have length equal to {self.n_features_in_}.")
        return np.array(dim_names(self.n_components), object)

    def _check_options(self) -> None:
        check_whole("n_components", self.n_components)
        check_option("scaling", self.scaling, Scaling)

    def _names(self) -> list[str]:
        numbered = (f"x{i}" for i in range(self.n_features_in_))
        return list(getattr(self, "feature_names_in_", numbered))

    def _features(self, scores: pl.DataFrame) -> Matrix:
        """Later steps take no NaN, so what has no place is 0: the average profile's place."""
        dims = dim_names(min(self.n_components, self.fit_.n_dims))
        features = np.zeros((scores.height, self.n_components))
        if dims:
            features[:, : len(dims)] = scores[dims].fill_null(0).to_numpy()
            if n := scores[dims[0]].null_count():
                warn(f"{counted(n, 'sample')} with nothing that the fit knows got scores of 0.")
        return features


class CA(_Transformer):
    """Correspondence analysis of a matrix of counts, dense or sparse, with a row for each sample.

    `fit_` is the `polars_ca.CA` behind it, with its frames, charts and report. A dimension that
    the table lacks is 0.

    >>> CA(n_components=1).fit_transform([[30, 10], [10, 30]]).round(2).tolist()
    [[0.5], [-0.5]]
    """

    def __init__(self, n_components: int = 2, *, scaling: Scaling = "principal") -> None:
        self.n_components = n_components
        self.scaling = scaling

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """`sample_weight` multiplies each sample's counts."""
        self._check_options()
        counts = self._counts(X, ensure_min_samples=2, ensure_min_features=2)
        if sample_weight is not None:
            weights = _weights(sample_weight, counts.shape[0])[:, None]
            counts = (
                counts * weights if isinstance(counts, np.ndarray) else counts.multiply(weights)
            )
        self.fit_ = fit_matrix(counts, None, self._names(), n_dims=self.n_components)
        return self

    def transform(self, X: Any) -> Matrix:
        """Each sample's profile on the fitted axes."""
        check_is_fitted(self)
        counts = self._counts(X, reset=False, ensure_min_samples=0)
        return self._features(self.fit_.transform(counts, scaling=self.scaling))

    def _counts(self, X: Any, **checks: Any) -> Any:
        counts = validate_data(self, X, accept_sparse="csr", dtype=np.float64, **checks)
        if counts.shape[0]:
            check_non_negative(counts, "CA")
        return counts

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags


class MCA(_Transformer):
    """Multiple correspondence analysis of categorical features, in a frame or an array.

    The options are those of `polars_ca.mca`, and `fit_` is the `polars_ca.MCA` behind it. Answers
    that the training data lacked are left out, with a warning.

    >>> MCA().set_output(transform="polars").fit_transform(survey["drink", "meal"]).columns
    ['dim_1', 'dim_2']
    """

    def __init__(
        self,
        n_components: int = 2,
        *,
        scaling: Scaling = "principal",
        method: Any = "indicator",
        nulls: Any = "label",
        pool_rare: float | None = None,
    ) -> None:
        self.n_components = n_components
        self.scaling = scaling
        self.method = method
        self.nulls = nulls
        self.pool_rare = pool_rare

    def fit(self, X: Any, y: Any = None) -> Self:
        """Every column is a variable, and each of its distinct values a category."""
        self._check_options()
        answers = self._answers(X, reset=True)
        options = {"method": self.method, "nulls": self.nulls, "pool_rare": self.pool_rare}
        self.fit_ = mca(answers, answers.columns, n_dims=self.n_components, **options)
        return self

    def transform(self, X: Any) -> Matrix:
        """Each sample at the average of its answers."""
        check_is_fitted(self)
        answers = self._answers(X, reset=False)
        scores = self.fit_.transform(answers, scaling=self.scaling)
        lines = pl.int_range(answers.height, eager=True).to_frame(INDEX)
        return self._features(lines.join(scores, INDEX, "left", maintain_order="left"))

    def _answers(self, X: Any, *, reset: bool) -> pl.DataFrame:
        """A frame keeps its columns' own types, which one array could not."""
        if hasattr(X, "columns"):
            validate_data(self, X, reset=reset, skip_check_array=True)
            columns = every_line(X, source_of(X)).get_columns()[-self.n_features_in_ :]
        else:
            fewest = 2 if reset else 0
            array = validate_data(
                self,
                np.array(X, object) if isinstance(X, list) else X,
                reset=reset,
                dtype=None,
                ensure_all_finite=False,
                ensure_min_samples=fewest,
                ensure_min_features=max(fewest, 1),
            )
            columns = [_column(values) for values in array.T]
        return pl.DataFrame(dict(zip(self._names(), columns, strict=True)))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = True
        tags.input_tags.allow_nan = self.nulls != "raise"
        return tags


def _column(values: np.ndarray) -> pl.Series:
    if values.dtype != object:
        return pl.Series(values)
    # pandas marks a gap among strings with NaN.
    gapped = [None if isinstance(value, float) and np.isnan(value) else value for value in values]
    return pl.Series(gapped, strict=False)


def _weights(sample_weight: Any, n_samples: int) -> np.ndarray:
    weights = check_array(sample_weight, dtype=np.float64, ensure_2d=False)
    if weights.shape != (n_samples,):
        raise CAError(f"`sample_weight` has the shape {weights.shape}, not ({n_samples},).")
    check_non_negative(weights, "`sample_weight`")
    if not weights.any():
        raise CAError("Every `sample_weight` is zero.")
    return np.asarray(weights)
