"""Outside variables on a finished map, as a frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from polars_ca.arrays import Indices, Mask, Matrix, Vector
from polars_ca.core.relations import Fits, Plane, exceedances
from polars_ca.model.points import repeated
from polars_ca.model.variables import Category, Number, Variable, varies
from polars_ca.progress import progress
from polars_ca.results.frames import frame


@dataclass(frozen=True)
class MappedRows:
    """A fit's active rows on some of its dimensions."""

    dims: Sequence[str]
    principal: Matrix
    standard: Matrix
    mass: Vector
    line: Indices
    """Where each row's values lie in the variables. Rows that share a line are one unit."""

    def planes(self, known: Mask) -> tuple[Indices, Plane, Plane]:
        """The `known` lines that rows have, and those rows in principal and standard units."""
        rows = np.flatnonzero(known[self.line])
        # In the order of the rows, so that the order of the lines changes no shuffle.
        lines, first, unit = np.unique(self.line[rows], return_index=True, return_inverse=True)
        order = np.argsort(first)
        unit, mass = np.argsort(order)[unit], self.mass[rows]
        principal = Plane.of(self.principal[rows], mass, unit)
        return lines[order], principal, Plane.of(self.standard[rows], mass, unit)


def relations(
    rows: MappedRows, variables: Sequence[Variable], permutations: int, seed: int
) -> pl.DataFrame:
    """A variable with gaps is fitted to the rows that have it."""
    found: dict[str, pl.DataFrame] = {}
    with_same_gaps: dict[bytes, list[Variable]] = {}
    for variable in variables:
        if varies(variable.take(rows.line)):
            with_same_gaps.setdefault(np.packbits(variable.known).tobytes(), []).append(variable)
        else:
            nowhere = np.full((len(variable.labels), len(rows.dims)), np.nan)
            found[variable.name] = _lines_of(variable, rows, np.nan, np.nan, nowhere)
    for together in with_same_gaps.values():
        lines, principal, standard = rows.planes(together[0].known)
        numbers = [v for v in together if isinstance(v, Number)]
        categories = [v for v in together if isinstance(v, Category)]
        values, levels = [v.values[lines] for v in numbers], [v.values[lines] for v in categories]
        r2, p_values = _tested(standard, values, levels, permutations, seed)
        places = [principal.correlations(own)[None] for own in values]
        places += [principal.centroids(each.values[lines], len(each.labels)) for each in categories]
        in_order: list[Variable] = [*numbers, *categories]
        for variable, fit, p_value, place in zip(in_order, r2, p_values, places, strict=True):
            found[variable.name] = _lines_of(variable, rows, fit, p_value, place)
    return pl.concat(found[variable.name] for variable in variables)


def _tested(
    plane: Plane, numbers: list[Vector], levels: list[Indices], permutations: int, seed: int
) -> tuple[Vector, Vector]:
    nothing = np.full(len(numbers) + len(levels), np.nan)
    if np.trace(plane.covariance) < 1e-20:  # the rows that have a value all lie in one place
        return nothing, nothing
    as_good = np.ones((2, len(nothing)))
    with progress("Relating", "permutations", permutations) as advance:
        for done, reached in exceedances(plane, numbers, levels, permutations, seed):
            as_good += reached
            advance(done)
    r2 = Fits(plane, numbers, levels).r2
    return r2, as_good.max(axis=0) / (permutations + 1) if permutations else nothing


def _lines_of(
    variable: Variable, rows: MappedRows, r2: float, p_value: float, places: Matrix
) -> pl.DataFrame:
    n = len(variable.labels)
    own = {"variable": repeated(variable.name, n), "label": variable.labels}
    fitted = {"r2": np.full(n, r2), "p_value": np.full(n, p_value)}
    lines = frame(own | fitted | dict(zip(rows.dims, places.T, strict=True)))
    if isinstance(variable, Number):
        return lines
    # A level that only other lines of the frame have is no level of these rows.
    occurs = np.bincount(variable.take(rows.line).values, minlength=n + 1)[:n] > 0
    return lines.filter(occurs) if occurs.any() else lines
