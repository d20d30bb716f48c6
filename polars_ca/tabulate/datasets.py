"""A PyArrow dataset, read a part at a time.

Its own scan reads ahead whatever its options say, without limit where the counting is slower.
"""

from collections.abc import Iterator
from typing import Any

_BATCH = 32_768
_OPTIONS = {"batch_readahead": 1, "fragment_readahead": 1, "use_threads": False}


def dataset_batches(dataset: Any, names: list[str]) -> Iterator[Any]:
    try:
        fragments = dataset.get_fragments()
    except ValueError:  # A filtered dataset does not give its parts.
        yield from dataset.to_batches(columns=names, batch_size=_BATCH, **_OPTIONS)
        return
    for fragment in fragments:
        is_parquet = hasattr(fragment, "split_by_row_group")
        for part in fragment.split_by_row_group() if is_parquet else [fragment]:
            yield from part.to_batches(dataset.schema, columns=names, batch_size=_BATCH, **_OPTIONS)
