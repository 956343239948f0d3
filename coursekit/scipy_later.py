"""SciPy's distance functions, loaded at the first call: they take longer than all of coursekit."""

from coursekit.vocabulary import Data, Floats, Points


def cdist(A: Points, B: Points, metric: str, **settings: Floats) -> Floats:
    """The distance from every row of A to every row of B."""
    from scipy.spatial import distance

    D: Floats = distance.cdist(A, B, metric, **settings)
    return D


def squareform(condensed: Data) -> Floats:
    """A symmetric matrix from its upper triangle, row by row."""
    from scipy.spatial import distance

    D: Floats = distance.squareform(condensed)
    return D
