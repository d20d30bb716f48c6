"""Coordinates, contributions and cos², each derived from the standard coordinates."""

from typing import NamedTuple

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.core.decomposition import ZERO
from polars_ca.options import Scaling, Side, check_option


class Powers(NamedTuple):
    """Standard coordinates are multiplied by these powers of Σ, of σ₁ and of the mass."""

    values: float = 0
    first_value: float = 0
    mass: float = 0


_PRINCIPAL, _STANDARD = Powers(values=1), Powers()
_ROWS_AND_COLUMNS: dict[Scaling, tuple[Powers, Powers]] = {
    "principal": (_PRINCIPAL, _PRINCIPAL),
    "standard": (_STANDARD, _STANDARD),
    "row_principal": (_PRINCIPAL, _STANDARD),
    "column_principal": (_STANDARD, _PRINCIPAL),
    "scaled_row_principal": (_PRINCIPAL, Powers(first_value=1)),
    "scaled_column_principal": (Powers(first_value=1), _PRINCIPAL),
    "symmetric_biplot": (Powers(values=0.5), Powers(values=0.5)),
    "row_greenacre": (_PRINCIPAL, Powers(mass=0.5)),
    "column_greenacre": (Powers(mass=0.5), _PRINCIPAL),
    "row_gabriel": (_PRINCIPAL, Powers(mass=1)),
    "column_gabriel": (Powers(mass=1), _PRINCIPAL),
}


def powers(scaling: Scaling, side: Side) -> Powers:
    check_option("scaling", scaling, Scaling)
    return _ROWS_AND_COLUMNS[scaling][side == "column"]


def scaled(standard: Matrix, values: Matrix, mass: Vector, power: Powers) -> Matrix:
    """(points, dims), from singular `values` of shape (1, dims) or (points, dims)."""
    coordinates = standard * (values**power.values * values[:, :1] ** power.first_value)
    return coordinates * (mass**power.mass)[:, None] if power.mass else coordinates


def divided_or_zero(numbers: Matrix, values: Matrix, out: Matrix | None = None) -> Matrix:
    """`numbers` / `values`, and 0 on dimensions that do not exist."""
    return np.divide(numbers, np.where(values > 0, values, np.inf), out=out)


def contributions(mass: Vector, principal: Matrix, axis_inertia: Matrix) -> Matrix:
    """Each point's share of each dimension's inertia: (points, dims), columns summing to 1."""
    return np.minimum(divided_or_zero(mass[:, None] * principal**2, axis_inertia), 1)


def squared_cosines(principal: Matrix, squared_distance: Vector) -> Matrix:
    """Each dimension's share of each point's squared distance; NaN at the centroid."""
    shares = np.square(principal)
    shares /= _off_centre(squared_distance)[:, None]
    return np.minimum(shares, 1, out=shares)


def quality(standard: Matrix, values: Matrix, squared_distance: Vector) -> Vector:
    """The sum of each point's squared cosines, which no turn of the axes changes."""
    shares: Vector = np.einsum("ij,ij,ij->i", standard, standard, values**2)
    shares /= _off_centre(squared_distance)
    return np.minimum(shares, 1, out=shares)


def _off_centre(squared_distance: Vector) -> Vector:
    return np.where(squared_distance > ZERO**2, squared_distance, np.nan)
