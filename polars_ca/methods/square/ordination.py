"""The ordinations of a square table: of each part, and of both together."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from polars_ca.arrays import Indices, Mask, Matrix
from polars_ca.errors import CAError, first_few
from polars_ca.methods.square.algebra import parts
from polars_ca.methods.square.algebra.parts import Part
from polars_ca.methods.square.moves import Moves
from polars_ca.results.ordination import Cloud, Ordination
from polars_ca.stored import stored_as


@stored_as(
    "SquareOrdination", "rows columns singular_values total_inertia n groups rotation inverse flows"
)
@dataclass(frozen=True, eq=False)
class SquareOrdination(Ordination):
    """Its rows and its columns are the same points, under the two sides' key names."""

    inverse: Mask = field(kw_only=True)
    flows: Mask = field(kw_only=True)
    """Which of the known dimensions are inverse ones, and which belong to the flow."""

    @property
    def signs(self) -> Matrix:
        """−1 for each kept dimension that is flipped."""
        return np.ones(self.n_dims) if self.rotation is None else self.rotation[0].diagonal()

    def flipped_as(self, signs: Matrix) -> SquareOrdination:
        """With these signs on its first dimensions."""
        every = np.append(signs, np.ones(self.n_dims - len(signs)))
        return self if (every > 0).all() else self.rotated(np.diag(every))


def ordinate_square(
    moves: Moves, n_dims: int | None
) -> tuple[SquareOrdination, SquareOrdination, SquareOrdination]:
    """The whole, its symmetric part and its flow."""
    counts = _with_neutral_diagonal(moves) if moves.ignores_diagonal else moves.counts
    symmetric, flow = parts.symmetric_part(counts, n_dims), parts.flow_part(counts, n_dims)
    mass = parts.masses(counts)

    def labelled(part: Part, flows: Mask) -> SquareOrdination:
        cloud = Cloud(moves.table.rows, mass, part.standard, part.squared_distance)
        return SquareOrdination(
            cloud,
            replace(cloud, points=moves.table.columns),
            part.singular_values[None],
            np.array([mass @ part.squared_distance if len(flows) else 0.0]),
            np.array([moves.counts.sum()]),
            inverse=part.inverse,
            flows=flows,
        )

    flows = np.repeat([False, True], [len(symmetric.inverse), len(flow.inverse)])
    whole, order = _together(symmetric, flow, n_dims)
    return (
        labelled(whole, flows[order]),
        labelled(symmetric, flows[~flows]),
        labelled(flow, flows[flows]),
    )


def _together(symmetric: Part, flow: Part, n_dims: int | None) -> tuple[Part, Indices]:
    values = np.append(symmetric.singular_values, flow.singular_values)
    order = parts.descending(values)
    distance = symmetric.squared_distance + flow.squared_distance
    if flow.is_truncated:
        # Past the flow's last known value, the order of the rest is not known.
        order = order[: np.argmax(order == len(values) - 1) + 1]
    kept, n_symmetric = order[:n_dims], len(symmetric.singular_values)
    at = np.where(kept < n_symmetric, kept, kept - n_symmetric + symmetric.standard.shape[1])
    standard = np.hstack([symmetric.standard, flow.standard])[:, at]
    inverse = np.append(symmetric.inverse, flow.inverse)[order]
    return Part(values[order], standard, distance, inverse), order


def _with_neutral_diagonal(moves: Moves) -> Matrix:
    moved, labels = parts.off_diagonal(moves.counts), moves.table.rows.labels
    ends = moved.sum(axis=0) + moved.sum(axis=1)
    if idle := labels.filter(ends == 0).to_list():
        raise CAError(
            f"Ignoring the diagonal leaves no count for {first_few(idle)}.",
            "filter out the labels that nothing enters or leaves.",
        )
    counts, settled = parts.with_neutral_diagonal(moves.counts)
    if not settled:
        raise CAError(
            f"The diagonal cannot be ignored: all or nearly all moves start or end at "
            f"{labels[int(ends.argmax())]!r}, so nothing tells what to expect on it.",
            "keep the diagonal, or filter that label out.",
        )
    return counts
