"""Distances between points."""

from functools import singledispatch

from coursekit.scipy_later import cdist
from coursekit.vocabulary import Data, Floats, Points


@singledispatch  # scaling/scans.py adds a version for data that is not in memory
def squared_distances(X: Data, Y: Points) -> Floats:
    """||x - y||^2 for every row x of X and y of Y, in shape (len(X), len(Y))."""
    # cdist subtracts before it squares. The quicker x.x - 2 x.y + y.y loses
    # every digit when the points lie far from the origin, as timestamps do.
    distances: Floats = cdist(X, Y, "sqeuclidean")
    return distances


def edit_distance(a: str, b: str) -> int:
    """The fewest insertions, deletions and replacements that turn a into b (chapter 7)."""
    above = list(range(len(b) + 1))  # from no letters of a to the first 0, 1, 2, ... of b
    for i, x in enumerate(a, start=1):
        row = [i]
        for j, y in enumerate(b):
            row.append(min(above[j + 1] + 1, row[j] + 1, above[j] + (x != y)))
        above = row
    return above[-1]
