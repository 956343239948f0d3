"""DIANA's split without the record of each round, which costs more than the round itself."""

import numpy as np

from coursekit.blocks import spans
from coursekit.vocabulary import Floats, Labels

ROWS = 32  # how many rows are picked from at a time, so that they stay in the cache


def quick_movers(D: Floats, diameter: float) -> list[int]:
    """Who leaves, in order: the arithmetic of `splinter`, on arrays that never shrink."""
    m, rounding = len(D), 1e-12 * diameter
    if m == 2:
        return [0]
    sum_rest, sum_splinter, movers = D.sum(axis=1), np.zeros(m), []
    for gone in range(m - 1):
        scores = sum_rest / (m - gone - 1.0)
        scores -= sum_splinter / (gone or 1.0)
        best = scores.item(scores.argmax())
        if gone and best <= rounding:
            break
        mover = int((scores >= best - rounding).argmax())
        movers.append(mover)
        row = D[mover]
        sum_rest -= row
        sum_splinter += row
        sum_rest[mover] = -np.inf  # it can never score best again
    return movers


def submatrix(D: Floats, part: Labels) -> Floats:
    """D[np.ix_(part, part)], sooner."""
    if len(part) <= ROWS:
        return D.take(part, axis=0).take(part, axis=1)
    within = np.empty((len(part), len(part)))
    for rows in spans(len(part), ROWS):
        within[rows] = D.take(part[rows], axis=0).take(part, axis=1)
    return within
