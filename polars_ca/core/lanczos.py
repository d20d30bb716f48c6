"""The leading eigenvectors of a large positive semi-definite operator, to working precision.

One Lanczos run, ARPACK's included, sees each repeated eigenvalue once and so may skip a
dimension. Here further runs follow until a probe shows that nothing above the cut is left.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polars_ca.arrays import Matrix, Vector
from polars_ca.core.residuals import Operator
from polars_ca.errors import CAError

_VECTOR_ERROR = 1e-10
"""A vector has converged once its error, residual over gap, is below this…"""
_RESIDUAL = 1e-13
"""…or its residual is this share of its eigenvalue, which is all that rounding allows."""
_RANGE_OF_ONE_RUN = 1e-6
"""Eigenvalues below this share of a run's first keep their digits only after deflation."""
_ZERO = 1e-25
"""Eigenvalues up to this are squared rounding error."""
_TIE = 1e-9
"""Eigenvalues this close, relative to their size, are copies of one."""
_COPIES_PAST_THE_CUT = 64
"""The search for copies of the last eigenvalue stops at this many: there may be thousands."""

_BREAKDOWN = 1e-14
"""A new direction this short, beside the largest eigenvalue, means that the space is spanned."""
_CLEAN_PASS = 0.7
"""Orthogonalizing is done when a pass keeps this much of the length, about 1 / √2."""
_MOST_PASSES = 3
_BASIS_PER_WANTED, _SPARE_BASIS = 3, 100
"""A run restarts when its basis has this many vectors for each pair wanted, and this many more."""
_CHECK_EVERY_STEP_UNTIL, _CHECK_SPACING = 80, 7
"""A check costs an `eigh`, so for each 80 vectors in the basis, checks lie 7 more steps apart."""

_PROBE_STEPS = 150
_PROBE_MARGIN = 1e-3
"""The probe looks for anything above this share below the cut."""
_PROBE_LEAK = 0.1
"""Of that margin, the share (in root terms) that setting unconverged vectors aside may use."""
_CHANCE_OF_A_MISS = 1e-7
"""That a random start overlaps a missed eigenvector too little for the probe to see it."""


class NotConvergedError(CAError):
    """The solver used up its matrix products."""


@dataclass(frozen=True)
class _Ritz:
    """A run's approximate eigenpairs, largest first; the first `n_converged` are final."""

    values: Vector
    residuals: Vector
    weights: Matrix
    basis: Matrix
    n_converged: int

    def vectors(self, which: slice | np.ndarray) -> Matrix:
        return self.weights[:, which].T @ self.basis


def leading_eigenvectors(
    apply: Operator,
    size: int,
    k: int,
    max_products: int,
    unit_vectors: Callable[[], Matrix] | None = None,
) -> Matrix:
    """The top `k` eigenvectors and any tied with the last, short of zero: (size, found).

    `unit_vectors` gives those of eigenvalue 1 in closed form, should there be any.
    """
    rng = np.random.default_rng(0)
    apply = _rationed(apply, max_products)
    values, found = np.empty(0), np.empty((0, size))
    while len(values) < size:
        ritz = _run(apply, found, max(k - len(values), 1), rng)
        if unit_vectors is not None and ritz.values[0] > 1 - _TIE:
            found, unit_vectors = unit_vectors().T, None
            values = np.ones(len(found))
            if len(found) >= k:
                break
            continue
        floor = values[k - 1] * (1 - _TIE) if len(values) >= k else _ZERO
        if ritz.values[0] < floor:
            break
        new = slice(ritz.n_converged)
        values, found = np.append(values, ritz.values[new]), np.vstack([found, ritz.vectors(new)])
        order = np.argsort(-values, kind="stable")
        values, found = values[order], found[order]
        if len(values) < k:
            continue
        cut = values[k - 1]
        if ritz.values[0] <= cut * (1 + _TIE) and len(values) >= k + _COPIES_PAST_THE_CUT:
            break
        if _nothing_above(cut, apply, found, ritz, rng):
            break
    return found.T


def _rationed(apply: Operator, max_products: int) -> Operator:
    used = 0

    def rationed(v: Vector) -> Vector:
        nonlocal used
        used += 1
        if used > max_products:
            raise NotConvergedError(
                f"The sparse solver did not converge in {max_products:,} matrix products: "
                "the leading eigenvalues lie too close together.",
                "ask for fewer dimensions, or pool rare rows and columns.",
            )
        return apply(v)

    return rationed


def _start(locked: Matrix, rng: np.random.Generator) -> Vector:
    v: Vector = rng.standard_normal(int(locked.shape[1]))
    for _ in range(2):
        v -= (locked @ v) @ locked
    return v / float(np.linalg.norm(v))


def _orthogonalize(w: Vector, locked: Matrix, basis: Matrix) -> Vector:
    """Clear `w`, in place, of both sets of vectors; return its coefficients on `basis`."""
    coefficients = np.zeros(len(basis))
    # The recurrence takes out nearly everything, so one full pass is usually enough.
    coefficients[-2:] = basis[-2:] @ w
    w -= coefficients[-2:] @ basis[-2:]
    for _ in range(_MOST_PASSES):
        before = np.linalg.norm(w)
        if len(locked):
            w -= (locked @ w) @ locked
        overlap = basis @ w
        w -= overlap @ basis
        coefficients += overlap
        if np.linalg.norm(w) > _CLEAN_PASS * before:
            break
    return coefficients


def _run(apply: Operator, locked: Matrix, wanted: int, rng: np.random.Generator) -> _Ritz:
    """Thick-restart Lanczos, orthogonal to `locked`, until the top `wanted` pairs converge."""
    room = locked.shape[1] - len(locked)
    capacity = min(room, _BASIS_PER_WANTED * wanted + _SPARE_BASIS)
    basis, projected = np.empty((capacity, locked.shape[1])), np.zeros((capacity, capacity))
    v, m = _start(locked, rng), 0
    while True:
        basis[m] = v
        m += 1
        w = apply(v)
        projected[m - 1, :m] = _orthogonalize(w, locked, basis[:m])
        beta = float(np.linalg.norm(w))
        exhausted = m == room or beta <= max(
            _BREAKDOWN * projected.diagonal()[:m].max(), _ZERO / 100
        )
        spacing = 1 + m // _CHECK_EVERY_STEP_UNTIL * _CHECK_SPACING
        if exhausted or m == capacity or (m >= wanted and m % spacing == 0):
            values, weights = np.linalg.eigh(projected[:m, :m])
            values, weights = values[::-1], weights[:, ::-1]
            residuals = beta * np.abs(weights[-1])
            n = max(1, int((values[:wanted] > _RANGE_OF_ONE_RUN * values[0]).sum()))
            if exhausted or _converged(values, residuals)[:n].all():
                return _Ritz(values, residuals, weights, basis[:m], n)
            if m == capacity:
                m = (wanted + capacity) // 2
                basis[:m] = weights[:, :m].T @ basis
                projected[:] = 0
                projected[range(m), range(m)] = values[:m]
        v = w / beta


def _converged(values: Vector, residuals: Vector) -> np.ndarray:
    """A vector's error is about its residual over the gap to the next eigenvalue."""
    steps = -np.diff(values)
    gaps = np.minimum(np.append(np.inf, steps), np.append(steps, 0))
    return np.asarray(residuals <= np.maximum(_VECTOR_ERROR * gaps, _RESIDUAL * values))


def _nothing_above(
    cut: float, apply: Operator, found: Matrix, ritz: _Ritz, rng: np.random.Generator
) -> bool:
    """Whether a fresh random start shows that no eigenvalue from `cut` up was missed."""
    # Setting aside Ritz vectors that cannot overlap a missed eigenvector shortens the probe.
    allowed_overlap = _PROBE_LEAK * np.sqrt(_PROBE_MARGIN / len(ritz.values))
    harmless = ritz.residuals < allowed_overlap * (cut - ritz.values)
    harmless[: ritz.n_converged] = False
    locked = np.vstack([found, ritz.vectors(harmless)])
    size = locked.shape[1]
    if len(locked) >= size:
        return True
    bar = cut * (1 - _PROBE_MARGIN)
    v, previous, beta = _start(locked, rng), np.zeros(size), 0.0
    # The Lanczos polynomial at `bar`: the start's overlap with anything above is under 1 / growth.
    growth, earlier = 1.0, 0.0
    for _ in range(_PROBE_STEPS):
        w = apply(v) - beta * previous
        alpha = float(v @ w)
        w -= alpha * v
        w -= (locked @ w) @ locked
        unscaled = (bar - alpha) * growth - beta * earlier
        if unscaled <= 0:
            return False
        beta = float(np.linalg.norm(w))
        if unscaled * _CHANCE_OF_A_MISS > beta * np.sqrt(size):
            return True
        growth, earlier, v, previous = unscaled / beta, growth, w / beta, v
    return False
