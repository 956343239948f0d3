"""Working through many rows a few at a time, so that temporary arrays stay small."""

from collections.abc import Iterator


def spans(n: int, size: int) -> Iterator[slice]:
    """Slices that cover n rows in order, `size` at a time (and at least one)."""
    size = max(1, size)
    return (slice(first, first + size) for first in range(0, n, size))
