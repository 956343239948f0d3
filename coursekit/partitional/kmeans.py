"""k-means: Lloyd's loop with squared Euclidean distance and means (chapters 1 and 2)."""

import numpy as np

from coursekit.distances import squared_distances
from coursekit.inputs import column_names
from coursekit.partitional.lloyd import Rule
from coursekit.partitional.result import LloydResult
from coursekit.partitional.seeding import starts
from coursekit.scaling.kmeans import in_blocks
from coursekit.scaling.nearest import MOST_CENTERS
from coursekit.scaling.scans import LARGE, Stored, as_rows, fillable_k
from coursekit.vocabulary import Data, Floats, Labels, Points, Seed


def assign(X: Points, centers: Points) -> Labels:
    """Give each point the label of its nearest centre; a tie goes to the lower index."""
    # label of x_j = argmin over i of ||x_j - mu_i||^2
    labels: Labels = squared_distances(X, centers).argmin(axis=1)
    return labels


def update(X: Points, labels: Labels, k: int) -> Points:
    """Move each centre to the mean of its cluster."""
    # mu_i = (1 / |C_i|) * sum of x_j in C_i
    return np.array([X[labels == i].mean(axis=0) for i in range(k)])


def squared_errors(X: Points, labels: Labels, centers: Points) -> Floats:
    """Each point's squared distance to its own centre. Their sum is the SSE."""
    errors: Floats = ((X - centers[labels]) ** 2).sum(axis=1)
    return errors


def _distances(X: Points, centers: Points) -> Floats:
    return np.sqrt(squared_distances(X, centers))


KMEANS = Rule("k-means", "SSE", assign, update, squared_errors, _distances)


def rule_for(X: Points, k: int) -> Rule:
    """KMEANS, or for large data its quick twin, which takes the same steps (chapter 11)."""
    large = isinstance(X, Stored) or (len(X) >= LARGE and k <= MOST_CENTERS)
    return in_blocks(KMEANS) if large else KMEANS


class KMeansResult(LloydResult):
    """The result of `kmeans`."""

    @property
    def sse(self) -> float:
        """The sum of squared errors, which is the objective of k-means."""
        return self.objective


def kmeans(
    X: Data,
    k: int,
    eps: float = 0.0,
    *,
    init: Data = "k-means++",
    restarts: int = 10,
    max_iter: int = 300,
    seed: Seed = 0,
) -> KMeansResult:
    """Split the rows of X into k clusters with a low sum of squared errors.

    X         may also be an np.memmap or a Dask array, which is then never loaded whole
    eps       stop when the squared movements of the centres add up to at most this
    init      "k-means++", "forgy", "uniform", "partition", "farthest", or k centres (one run)
    restarts  how many starts to try; the run with the lowest SSE is returned
    max_iter  the most iterations in one run; reaching it warns
    seed      an int, a NumPy Generator, or None for a different draw each time
    """
    columns, X = column_names(X), as_rows(X)
    k = fillable_k(k, X)
    firsts = starts(X, k, init, restarts, seed)
    return KMeansResult.best_of(X, k, columns, rule_for(X, k), firsts, eps, max_iter)
