"""Batches of the size that counts fastest, whatever size the source delivers."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

# The first batch is small because all its labels are new, and new labels are the slow ones.
_FIRST, _USUAL = 16_384, 1_000_000
# A frame that arrives larger than usual is in memory anyway, and large arrays get huge pages.
_LARGEST_SLICE = 4_000_000
_GROWTH = 8
_RECORDS_PER_LABEL = 4


def rebatched(
    frames: Iterable[pl.DataFrame], n_labels: Callable[[], int]
) -> Iterator[pl.DataFrame]:
    """Batches grow with the labels known, since Polars' look-up is built anew for each."""
    size, held = _FIRST, None
    for frame in frames:
        held = frame if held is None else held.vstack(frame)
        while held.height >= size:
            yield held.head(size)
            held = held.slice(size)
            ceiling = max(_USUAL, min(frame.height, _LARGEST_SLICE))
            size = max(min(_GROWTH * size, ceiling), _RECORDS_PER_LABEL * n_labels())
    if held is not None and held.height:
        yield held
