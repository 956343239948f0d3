"""Share blocks of rows among the processor's cores. NumPy lets other threads run while it works."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from threading import Lock
from typing import Any, TypeVar

T = TypeVar("T")
MOST_THREADS = 4  # more would mostly wait for Python itself
_in_use = Lock()


def in_threads(work: Callable[[slice], T], n: int, height: int) -> list[T]:
    """work(rows) for each block of `height` rows among n, with the results in order."""
    blocks = [slice(first, first + height) for first in range(0, n, height)]
    if len(blocks) < 2 or not _in_use.acquire(blocking=False):
        return list(map(work, blocks))
    try:
        # We use as many threads as matrix products may, and have each product use one.
        allowed = min((library["num_threads"] for library in _blas().info()), default=1)
        if allowed == 1:
            return list(map(work, blocks))
        with _blas().limit(limits=1), ThreadPoolExecutor(min(allowed, MOST_THREADS)) as pool:
            return list(pool.map(work, blocks))
    finally:
        _in_use.release()


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
