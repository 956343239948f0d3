import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.cluster import BisectingKMeans

import coursekit as ck

R = json.loads((Path(__file__).parent.parent / "peers/diana.json").read_text())


@pytest.mark.parametrize("case", R)
def test_diana_equals_r(case):
    name, metric = case.split()
    tree = ck.diana(ck.datasets.load(name), metric=metric)
    meet = squareform(hierarchy.cophenet(tree.linkage_matrix))
    assert tree.order.tolist() == R[case]["order"]
    assert_allclose(meet[tree.order[:-1], tree.order[1:]], R[case]["height"])
    assert tree.coefficient == pytest.approx(R[case]["dc"])
    assert hierarchy.is_monotonic(tree.linkage_matrix)


def test_the_five_objects_round_by_round():
    tree = ck.diana([2, 6, 10, 9, 5, 9, 8, 4, 5, 3], metric="precomputed")
    scores = [[row[-1] for row in table.rows] for table in tree.explain(1).tables]
    assert scores[0] == [6.75, 6, 5, 6.5, 6.25]
    assert_allclose(scores[1], np.array([16, -4, -14, -11]) / 3)
    assert scores[2] == [-1, -6, -4.5]
    assert [(s.splinter.tolist(), s.height) for s in tree.history] == [
        ([0, 1], 10),
        ([2], 5),
        ([3], 3),
        ([0], 2),
    ]
    assert tree.coefficient == pytest.approx(0.7)


def test_other_published_results():
    simpsons = ck.diana([8, 8, 7, 7, 2, 4, 4, 3, 3, 1], metric="precomputed")
    assert (simpsons.heights.tolist(), simpsons.coefficient) == ([1, 2, 4, 8], pytest.approx(0.65))
    assert sorted(np.bincount(ck.diana(ck.datasets.load("ruspini")).cut(4))) == [15, 17, 20, 23]


def test_the_two_rules_of_bisection_by_hand():
    # 0..9 has SSE 82.5 and a split saves 62.5; the pair 100, 112 has SSE 72 and saves it all.
    X = [*range(10), 100, 112]
    widest, best = (
        ck.bisecting_kmeans(X, 3, split=rule) for rule in ("largest_sse", "largest_drop")
    )
    assert (widest.sse, best.sse) == (20 + 72, 82.5)
    assert [row[-2:] for row in best.explain().tables[0].rows][1] == [72, pytest.approx(82.5)]


def test_bisection_equals_scikit_learn(iris):
    ours = ck.bisecting_kmeans(iris, 4, restarts=50)
    theirs = BisectingKMeans(4, n_init=50, tol=0, random_state=0).fit(iris.X)
    new = np.random.default_rng(0).normal(size=(200, 2))
    assert ours.sse == pytest.approx(theirs.inertia_) == ours.history[-1].objective
    assert_array_equal(pd.factorize(ours.predict(new))[0], pd.factorize(theirs.predict(new))[0])
    assert_array_equal(ours.predict(iris), ours.labels)


def test_bisection_keeps_identical_points_together():
    assert sorted(np.bincount(ck.bisecting_kmeans([0.1] * 7 + [5, 6], 3).labels)) == [1, 1, 7]
    assert ck.bisecting_kmeans([1, 3], 1).sse == 2
