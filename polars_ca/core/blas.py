"""BLAS held to one thread for a while. The limit may be the process's, so it has one owner."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_owner = threading.RLock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The first thread in sets the limit and restores it; any that overlap with it touch nothing.

    Those would take the limit for the user's own setting. Nor could the last one out restore it:
    threadpoolctl heeds only the thread that set it.
    """
    from threadpoolctl import threadpool_limits

    if not _owner.acquire(blocking=False):
        yield
        return
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        _owner.release()
