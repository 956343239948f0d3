"""Practice problems. Each function draws one, and returns None if it is tied or dull.

The numbers in a solution come from running the algorithm, and its working from `explain()`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from string import ascii_uppercase

import numpy as np
from numpy.random import Generator

from coursekit.distances import squared_distances
from coursekit.hierarchical.agglomerative import agglomerative, among, matrices
from coursekit.hierarchical.diana import diana, rounds
from coursekit.hierarchical.tree import Tree
from coursekit.homework.printing import Part, Picture, Questions
from coursekit.metrics.explain import explain_agreement, explain_silhouette
from coursekit.metrics.external import adjusted_rand, confusion_matrix, pair_counts, purity, rand
from coursekit.metrics.internal import mean_distances, silhouette_samples
from coursekit.mixture.em import em
from coursekit.mixture.gaussian import Mixture, m_step
from coursekit.partitional.kernel_kmeans import kernel_kmeans
from coursekit.partitional.kernel_steps import average_kernel
from coursekit.partitional.kmeans import assign, kmeans, update
from coursekit.report import Heading, Table, number, point, symbol
from coursekit.vocabulary import Data, Floats, Labels, Points

# Every choice is won by at least this much, which work to two decimals cannot overturn.
MARGIN = 0.1
TWO_DECIMALS = "Two decimals are enough, and there are no ties to break."
LINKS = {"single": "least", "complete": "greatest", "average": "mean"}


@dataclass(frozen=True)
class Problem:
    """What is given and asked, and the working that answers it."""

    statement: Sequence[Part]
    working: Sequence[Part]
    answers: Sequence[str]  # one for each question


def kmeans_problem(rng: Generator) -> Problem | None:
    """Six points in the plane, from a start so poor that some must change cluster."""
    X = _grid_points(rng, 6, 0, 9)
    start = X[np.sort(rng.choice(6, 2, replace=False))]
    run = kmeans(X, 2, init=start)
    if run.n_iter not in (3, 4) or np.bincount(run.labels).min() < 2:
        return None
    if not all(_clear_least(np.sqrt(squared_distances(X, step.before))) for step in run.history):
        return None
    moves = (
        f"{_names(np.flatnonzero(run.labels_at(t - 1) != run.labels_at(t)))} in iteration {t}"
        for t in range(2, run.n_iter)
    )
    return Problem(
        [
            f"Cluster these points by k-means, with k = 2 and Euclidean distance. {TWO_DECIMALS}",
            _points_table(X),
            f"Start from the centres {_centres(start)}.",
            Questions(
                "Run k-means until the centres stop moving (ε = 0). In each iteration, find the "
                "distance from each point to each centre, the clusters, the new centres, their "
                "squared movements and the SSE. How many iterations does it take, counting the "
                "one in which nothing moves?",
                "Which points change cluster after the first assignment?",
                "Give the final clusters, their centres and the SSE.",
            ),
        ],
        run.explain().parts,
        [
            f"{run.n_iter} iterations.",
            f"{'; '.join(moves)}.",
            f"{_clusters(run.labels)}, with {_centres(run.centers)}. SSE = {number(run.sse)}.",
        ],
    )


def kernel_problem(rng: Generator) -> Problem | None:
    """Five points and a quadratic kernel, ending in clusters that k-means would not keep."""
    X, start = _grid_points(rng, 5, -2, 2), rng.permutation([0, 0, 0, 1, 1])
    run = kernel_kmeans(X, 2, kernel="polynomial", degree=2, offset=1, init=start)
    if run.n_iter != 2 or np.bincount(run.labels).min() < 2:
        return None
    K = run.kernel_matrix
    for t, step in enumerate(run.history):
        scores = step.sqnorm - 2 * average_kernel(K, run.labels_at(t), 2)
        if step.reseeded or not _clear_least(scores):
            return None
    means = update(X, run.labels, 2)
    if not _clear_least(squared_distances(X, means)) or (assign(X, means) == run.labels).all():
        return None
    names = [symbol("x", j) for j in range(len(X))]
    return Problem(
        [
            f"Cluster these points by kernel k-means, with k = 2. {TWO_DECIMALS}",
            _points_table(X),
            f"Use the kernel K(x, y) = (1 + x · y)². Start from {_clusters(start)}.",
            "A cluster's sqnorm is the mean of K over all ordered pairs of its members, each also "
            "paired with itself. A point's avg is the mean of K between it and the members, and "
            "its score is sqnorm − 2 avg.",
            Questions(
                "Write down the kernel matrix. What do its diagonal entries add up to?",
                "Reassign all the points at once, until none changes cluster (ε = 0). In each "
                "iteration, find both sqnorms, and each point's avg and score for both clusters. "
                "Which points change cluster?",
                "Give the final clusters and their SSE in feature space: the sum of K(x, x) over "
                "the points, less the sum of size × sqnorm over the clusters.",
            ),
        ],
        [
            Heading("Kernel matrix"),
            Table(["K", *names], [[name, *row] for name, row in zip(names, K, strict=True)]),
            *run.explain().parts,
        ],
        [
            f"The diagonal adds up to {number(K.trace())}.",
            f"{_names(run.history[0].movers)} in iteration 1.",
            f"{_clusters(run.labels)}. SSE = {number(K.trace())}"
            + "".join(
                f" − {size} × {number(sqnorm, 5)}"
                for size, sqnorm in zip(np.bincount(run.labels), run.sqnorm_at(2), strict=True)
            )
            + f" = {number(run.sse)}.",
        ],
    )


def em_problem(rng: Generator) -> Problem | None:
    """One iteration on five numbers, of which at least two are shared between the components."""
    X, prior = _line_points(rng, 5, 9), rng.integers(3, 8) / 10
    start = Mixture(_line_points(rng, 2, 9), rng.choice([1, 2, 4], 2), [prior, 1 - prior])
    eps, joint = float(rng.choice([0.5, 1, 2])), np.exp(start.log_joint(X))
    W = joint / joint.sum(axis=1, keepdims=True)
    # A density too near 0 would leave no digits to divide by.
    if joint.sum(axis=1).min() < 0.03 or (W.min(axis=1) > 0.1).sum() < 2:
        return None
    if not _clear_least(W, 2 * MARGIN) or np.bincount(W.argmax(axis=1), minlength=2).min() < 2:
        return None
    run = em(X, 2, eps, init=start)
    step, (before, after) = run.history[0], run.log_likelihoods[:2]
    variances = step.model.covariances.ravel()
    # The movement is a square, which magnifies an error in the means.
    if min(step.movement, abs(step.movement - eps), after - before) < 3 * MARGIN:
        return None
    # A tiny weight on a far point vanishes at two decimals, yet may matter to a variance.
    rough = joint.round(4)
    by_hand = m_step(X, (rough / rough.sum(axis=1, keepdims=True)).round(2))[1].ravel()
    if variances.min() < 0.5 or np.abs(by_hand - variances).max() > MARGIN / 2:
        return None
    old, new = joint.sum(axis=1), np.exp(step.model.log_joint(X)).sum(axis=1)
    densities = np.column_stack([old, np.log(old), new, np.log(new)])
    return Problem(
        [
            "Fit a mixture of two Gaussians to these points by EM.",
            _points_table(X),
            "Start from these parameters.",
            start.table(),
            "A Gaussian with mean μ and variance σ² has the density exp(−(x − μ)² / (2σ²)) / "
            "√(2πσ²). Keep four decimals in the densities, and two elsewhere.",
            Questions(
                "Do one E step: find prior × density and the weight of each point in each "
                "component. Which is each point's more probable component?",
                "Do one M step: find the new means, variances and priors.",
                "Find the log-likelihood (natural logarithm) before and after this iteration.",
                "EM stops when the squared movements of the means add up to at most "
                f"ε = {number(eps)}. Does it stop here?",
            ),
        ],
        [
            *run.explain(1).parts,
            Heading("Log-likelihood"),
            "The mixture's density is f(x) = π₁ f₁(x) + π₂ f₂(x). Add up its logarithms.",
            Table(
                ["point", "f(x) before", "ln f(x) before", "f(x) after", "ln f(x) after"],
                [[symbol("x", j), *row] for j, row in enumerate(densities)],
            ),
        ],
        [
            f"{_clusters(W.argmax(axis=1))}.",
            f"Means {_both(step.model.means.ravel())}, variances {_both(variances)}, "
            f"priors {_both(step.model.priors)}.",
            f"It rises from {number(before)} to {number(after)}.",
            f"{'Yes' if step.movement <= eps else 'No'}: they add up to {number(step.movement)}.",
        ],
    )


def linkage_problem(rng: Generator) -> Problem | None:
    """Ten different distances, and two linkages that disagree about the top of the tree."""
    D = _distances(rng, 5)
    if len(np.unique(D)) < 11:  # with the diagonal's 0
        return None
    links = [list(LINKS)[i] for i in np.sort(rng.choice(len(LINKS), 2, replace=False))]
    trees = [agglomerative(_lettered(D), link, metric="precomputed") for link in links]
    if (trees[0].cut(2) == trees[1].cut(2)).all():
        return None
    working: list[Part] = []
    for tree in trees:
        for clusters, current in islice(matrices(tree), tree.n - 1):
            if not _clear_least(among(tree, clusters, current)[np.triu_indices(len(clusters), 1)]):
                return None
        name = f"{tree.method.capitalize()} link"
        working += [
            Heading(f"{name}: {part.text.lower()}") if isinstance(part, Heading) else part
            for part in tree.explain().parts
        ]
        working.append(Picture(tree, name))
    return Problem(
        [
            f"Cluster five objects from the bottom up, given these distances. {TWO_DECIMALS}",
            _distance_table(D),
            Questions(
                *(
                    f"Use {link} link: two clusters are as far apart as the {LINKS[link]} distance "
                    "from a member of one to a member of the other. Write down the matrix before "
                    "each merge, list the merges with their heights, and draw the dendrogram."
                    for link in links
                ),
                "Cut each tree into two clusters.",
            ),
        ],
        working,
        [
            *(_merges(tree) for tree in trees),
            " ".join(f"{tree.method.capitalize()} link: {_cut(tree, 2)}." for tree in trees),
        ],
    )


def diana_problem(rng: Generator) -> Problem | None:
    """Six objects, where the first to break away is followed by at least one more."""
    D = _distances(rng, 6)
    tree = diana(_lettered(D), metric="precomputed")
    first = tree.history[0]
    if min(len(first.splinter), len(first.rest)) < 2 or np.diff(tree.heights).min() < MARGIN:
        return None
    # A pair has only one way to split, so it involves no choice.
    for turn in (r for s in tree.history if len(s.members) > 2 for r in rounds(tree, s)):
        differences = turn.to_rest - turn.to_splinter
        if not _clear_least(-differences) or np.abs(differences).min() < MARGIN:
            return None
    splits = [
        f"{tree.group_name(np.sort(s.splinter))} from {tree.group_name(s.rest)} "
        f"at {number(s.height)}"
        for s in tree.history
    ]
    return Problem(
        [
            f"Cluster six objects by DIANA, given these distances. {TWO_DECIMALS}",
            _distance_table(D),
            Questions(
                "Make the first split. In each round, find each remaining object's mean distance "
                "to the rest and to the splinter group, and the difference. Which objects join "
                "the splinter group, and in what order?",
                "Keep splitting the cluster with the largest diameter until every object stands "
                "alone. List the splits, each with that diameter as its height, and draw the "
                "dendrogram.",
                "Cut the tree into three clusters.",
            ),
        ],
        [*tree.explain().parts, Picture(tree, "DIANA")],
        [
            ", then ".join(tree.names[j] for j in first.splinter) + ".",
            f"Split {', '.join(splits)}.",
            f"{_cut(tree, 3)}.",
        ],
    )


def evaluation_problem(rng: Generator) -> Problem | None:
    """A clustering with one misplaced point, and another that only partly finds its classes."""
    X, labels = _line_points(rng, 7, 20), np.repeat(range(3), rng.permutation([2, 2, 3]))
    j = rng.choice(np.flatnonzero(np.diff(labels)))
    labels[[j, j + 1]] = labels[[j + 1, j]]  # two neighbours swap clusters
    for own, row in zip(labels, np.abs(X - X.T), strict=True):
        if np.diff(np.sort(mean_distances(row, labels, own))).min() < MARGIN:
            return None
    s = silhouette_samples(X, labels)
    if s.min() > -MARGIN or s.mean() < MARGIN or not _clear_least(s):
        return None
    by_cluster = np.bincount(labels, s) / np.bincount(labels)
    if np.abs(by_cluster).min() < 0.01:  # two decimals would not even show its sign
        return None
    truth, found = _classes_and_clusters(rng)
    return Problem(
        [
            f"Judge two clusterings, one by its distances and one by known classes. {TWO_DECIMALS}",
            "Seven points on a line have been put into three clusters.",
            _across(
                "point",
                [symbol("x", j) for j in range(len(X))],
                {"at": X.ravel().tolist(), "cluster": [symbol("C", i) for i in labels]},
            ),
            "Twelve other objects have both a true class and a cluster.",
            _across(
                "object",
                [str(j + 1) for j in range(len(truth))],
                {
                    "class": [symbol("T", i) for i in truth],
                    "cluster": [symbol("C", i) for i in found],
                },
            ),
            Questions(
                "For each of the seven points, find its mean distance to each cluster, then a, b "
                "and its silhouette s. Which point fits its cluster worst?",
                "Find the mean silhouette of each cluster, and of all seven points.",
                "For the twelve objects, write down the confusion matrix and find the purity.",
                "Count the pairs TP, FN, FP and TN. Find the Rand index and the adjusted Rand "
                "index.",
            ),
        ],
        [*explain_silhouette(X, labels).parts, *explain_agreement(truth, found).parts],
        [
            f"{symbol('x', int(s.argmin()))}, with s = {number(s.min())}.",
            f"By cluster {', '.join(map(number, by_cluster))}; over all points {number(s.mean())}.",
            f"Purity {number(purity(truth, found))}.",
            "TP = {}, FN = {}, FP = {}, TN = {}. ".format(*pair_counts(truth, found))
            + f"Rand {number(rand(truth, found))}, "
            f"adjusted Rand {number(adjusted_rand(truth, found))}.",
        ],
    )


@dataclass(frozen=True)
class Topic:
    """A kind of problem."""

    title: str
    draw: Callable[[Generator], Problem | None]


TOPICS = {
    "kmeans": Topic("k-means", kmeans_problem),
    "kernel-kmeans": Topic("Kernel k-means", kernel_problem),
    "em": Topic("EM in one dimension", em_problem),
    "linkage": Topic("Agglomerative clustering", linkage_problem),
    "diana": Topic("DIANA", diana_problem),
    "evaluation": Topic("Evaluating clusters", evaluation_problem),
}


def _clear_least(values: Floats, margin: float = MARGIN) -> bool:
    """Whether the least value, in each row if there are rows, beats the next by the margin."""
    # Rounded, so that a gap of exactly the margin is judged alike on every machine.
    return bool((np.diff(np.sort(values))[..., :1].round(9) >= margin).all())


def _line_points(rng: Generator, n: int, high: int) -> Points:
    """n different whole numbers from 0 to high, in order, as a column."""
    return np.sort(rng.choice(high + 1, n, replace=False)).astype(float)[:, None]


def _grid_points(rng: Generator, n: int, low: int, high: int) -> Points:
    """n different points in the plane, with whole coordinates from low to high."""
    side = high - low + 1
    X: Points = low + np.hstack(np.divmod(_line_points(rng, n, side**2 - 1), side))
    return X


def _distances(rng: Generator, n: int) -> Floats:
    """Manhattan distances on a grid: whole numbers that obey the triangle inequality."""
    X = rng.permutation(_grid_points(rng, n, 0, 10))
    D: Floats = np.abs(X[:, None] - X).sum(axis=2)
    return D


def _classes_and_clusters(rng: Generator) -> tuple[Labels, Labels]:
    """Twelve objects in three classes and three clusters, each with one commonest class."""
    while True:
        truth = rng.permutation(np.repeat(range(3), rng.permutation([3, 4, 5])))
        found = np.where(rng.random(12) < 0.6, rng.permutation(3)[truth], rng.integers(3, size=12))
        if (
            np.bincount(found, minlength=3).min() >= 2
            and _clear_least(-confusion_matrix(truth, found).T.astype(float))
            and 0.15 < round(adjusted_rand(truth, found), 9) < 0.7
        ):
            return truth, found


def _lettered(D: Floats) -> Data:
    import pandas as pd  # slow to import; a tree takes its names from a DataFrame

    letters = list(ascii_uppercase[: len(D)])
    return pd.DataFrame(D, index=letters, columns=letters)


def _across(corner: str, names: Sequence[str], rows: dict[str, Sequence[object]]) -> Table:
    return Table([corner, *names], [[name, *row] for name, row in rows.items()])


def _points_table(X: Points) -> Table:
    return _across("point", [symbol("x", j) for j in range(len(X))], {"at": [point(x) for x in X]})


def _distance_table(D: Floats) -> Table:
    letters = ascii_uppercase[: len(D)]
    return _across("", letters, dict(zip(letters, D.tolist(), strict=True)))


def _both(values: Floats) -> str:
    return " and ".join(map(number, values))


def _names(rows: Labels) -> str:
    return ", ".join(symbol("x", int(j)) for j in rows)


def _centres(centers: Points) -> str:
    return " and ".join(f"{symbol('μ', i)} = {point(c)}" for i, c in enumerate(centers))


def _clusters(labels: Labels) -> str:
    members = (_names(np.flatnonzero(labels == i)) for i in range(labels.max() + 1))
    return " and ".join(f"{symbol('C', i)} = {{{names}}}" for i, names in enumerate(members))


def _merges(tree: Tree) -> str:
    name = tree.group_name
    merges = (
        f"{name(clusters[m.a])} with {name(clusters[m.b])} at {number(m.height)}"
        for m, (clusters, _) in zip(tree.merges, matrices(tree), strict=False)
    )
    return f"Merge {', '.join(merges)}."


def _cut(tree: Tree, k: int) -> str:
    labels = tree.cut(k)
    *others, last = (tree.group_name(np.flatnonzero(labels == i)) for i in range(k))
    return f"{', '.join(others)} and {last}"
