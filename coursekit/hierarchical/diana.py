"""DIANA, top-down clustering: keep splitting the widest cluster (chapter 8)."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coursekit.dissimilarity import as_space
from coursekit.hierarchical.merging import Merge
from coursekit.hierarchical.tree import Tree
from coursekit.progress import collect
from coursekit.report import Heading, Report, Table, count, number
from coursekit.scaling.diana import quick_movers, submatrix
from coursekit.vocabulary import Data, Floats, Labels


@dataclass(frozen=True, eq=False)
class Round:
    """One round of a split. Positions count within the cluster that is being split."""

    rest: Labels  # who is still in the old group
    to_rest: Floats  # a: the mean distance of each of those to the others of them
    to_splinter: Floats  # b: the mean distance of each to the splinter group
    mover: int | None  # who leaves; None ends the split


@dataclass(frozen=True, eq=False)
class Split:
    """One cluster becomes two."""

    members: Labels  # row numbers
    splinter: Labels  # those that left, in the order that they did
    height: float  # the diameter of the cluster before the split

    @property
    def rest(self) -> Labels:
        """Those that stayed."""
        return np.setdiff1d(self.members, self.splinter, assume_unique=True)


def splinter(D: Floats) -> Iterator[Round]:
    """Split one cluster, given its m x m distances, by moving one point at a time."""
    rest, rounding = np.arange(len(D)), 1e-12 * D.max()
    # Running sums: a move changes each by one term, so a round costs O(m) and not O(m^2).
    sum_rest, sum_splinter = D.sum(axis=1), np.zeros(len(D))
    while len(rest) > 1:
        gone = len(D) - len(rest)
        a = sum_rest[rest] / (len(rest) - 1)  # a point is not counted in its own average
        b = sum_splinter[rest] / max(gone, 1)
        best = (a - b).max()
        if gone and best <= rounding:
            yield Round(rest, a, b, None)
            return
        mover = int(rest[np.argmax(a - b >= best - rounding)])  # in a tie, the first
        yield Round(rest, a, b, mover)
        rest = rest[rest != mover]
        sum_rest -= D[mover]
        sum_splinter += D[mover]


def splits(D: Floats) -> Iterator[Split]:
    """Split the cluster with the largest diameter, until every point stands alone."""
    waiting = [(-D.max(), 0, np.arange(len(D)), D)] if len(D) > 1 else []
    while waiting:  # a heap hands out the smallest first, hence the minus signs
        minus_diameter, _, members, inside = heapq.heappop(waiting)
        diameter, left = abs(float(minus_diameter)), np.zeros(len(members), dtype=bool)
        movers = quick_movers(inside, diameter)  # those of `splinter`, without its records
        yield Split(members, members[movers], diameter)
        left[movers] = True
        for part in (left.nonzero()[0], (~left).nonzero()[0]):
            if len(part) > 1:
                within = submatrix(inside, part)
                heapq.heappush(waiting, (-within.max(), members[part[0]], members[part], within))


def diana(X: Data, *, metric: Data = "euclidean") -> Tree:
    """Build a tree from the top down. `metric` is as for `agglomerative`.

    The height of a split is the diameter of the cluster that was split.
    """
    space = as_space(X, metric)
    history = tuple(collect(splits(space.matrix(copies=3)), "Splits", len(space) - 1))
    return Tree("DIANA", space, tuple(map(_as_merge, reversed(history))), history, _explain)


def _as_merge(split: Split) -> Merge:
    """Read from the bottom up, a split is a merge of its two parts."""
    gone = set(split.splinter.tolist())
    a, b = sorted([min(gone), next(j for j in split.members.tolist() if j not in gone)])
    return Merge(a, b, split.height)


def rounds(tree: Tree, split: Split) -> list[Round]:
    """The rounds of one of a tree's splits, worked out again from its record."""
    return list(splinter(tree.space.between(split.members, split.members)))


def _explain(tree: Tree, steps: list[int], max_rows: int) -> Report:
    parts: list[Heading | Table | str] = []
    name = tree.group_name
    for t in steps:
        split = tree.history[t - 1]
        whole = f"{name(split.members)} has the largest diameter, {number(split.height)}."
        parts += [Heading(f"Split {t}"), whole]
        if len(split.members) > max_rows:
            parts.append(
                f"({count(len(split.members), 'point')}; raise max_rows to see each move.)"
            )
        elif len(split.members) > 2:
            for turn in rounds(tree, split):
                parts += _explain_round([tree.names[j] for j in split.members], turn)
        parts.append(f"The parts are {name(np.sort(split.splinter))} and {name(split.rest)}.")
    return Report(parts)


def _explain_round(names: list[str], turn: Round) -> list[Table | str]:
    rows = [
        [names[j], a, b, a - b]
        for j, a, b in zip(turn.rest, turn.to_rest, turn.to_splinter, strict=True)
    ]
    table = Table(["point", "mean to the rest", "mean to the splinter group", "score"], rows)
    if turn.mover is None:
        return [table, "No score is positive, so nobody moves."]
    if len(turn.rest) == len(names):
        first = Table(["point", "mean to the others"], [row[:2] for row in rows])
        return [
            first,
            f"{names[turn.mover]} is farthest from the others, and starts the splinter group.",
        ]
    return [table, f"{names[turn.mover]} has the largest positive score, and moves."]
