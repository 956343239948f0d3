"""Judging a Gaussian kernel's width without knowing the true groups (chapter 3)."""

import numpy as np
from scipy.spatial import KDTree

from coursekit.kernels import default_sigma
from coursekit.partitional.kernel_seeding import neighbour_count
from coursekit.vocabulary import Labels, Points


def cut_share(X: Points, labels: Labels) -> float:
    """The share of the links from points to their nearest neighbours that join two clusters."""
    m = max(1, neighbour_count(len(X), len(np.unique(labels))))
    # Rank 1 is the point itself.
    neighbours = KDTree(X).query(X, range(2, m + 2))[1] if len(X) > 1 else [[0]]
    return float((labels[neighbours] != labels[:, None]).mean())


def candidate_sigmas(X: Points) -> list[float]:
    """Seven widths, each sqrt(2) times the next, from twice the default to a quarter of it."""
    middle = default_sigma(X)
    return [middle * 2 ** (power / 2) for power in range(2, -5, -1)]
