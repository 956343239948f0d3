"""Distances between points."""

from scipy.spatial.distance import cdist

from coursekit.vocabulary import Floats, Points


def squared_distances(X: Points, Y: Points) -> Floats:
    """||x - y||^2 for every row x of X and y of Y, in shape (len(X), len(Y))."""
    # cdist subtracts before it squares. The quicker x.x - 2 x.y + y.y loses
    # every digit when the points lie far from the origin, as timestamps do.
    distances: Floats = cdist(X, Y, "sqeuclidean")
    return distances
