"""Expected values: exhaustive search, R's pam, daisy and cmeans, an optimiser, and hand work."""

import json
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import norm
from sklearn.feature_extraction.text import TfidfTransformer

import coursekit as ck

R = json.loads((Path(__file__).parent.parent / "peers/relatives.json").read_text())
B = np.array([0, 1, 2, 10, 11, 12])


def optimum(X, k, cost):
    return min(sum(cost(X[labels == i]) for i in range(k)) for labels in ck.partitions(len(X), k))


@pytest.mark.parametrize("seed", range(4))
def test_the_hard_methods_reach_the_optimum_of_tiny_inputs(seed):
    rng = np.random.default_rng(seed)
    X, words = rng.normal(size=(7, 3)), rng.choice(list("abc"), (7, 4))
    U = X / np.linalg.norm(X, axis=1, keepdims=True)
    best = [
        # In each column, some data value is a best centre.
        optimum(X, 2, lambda C: np.abs(C[:, None] - C).sum(axis=0).min(axis=0).sum()),
        optimum(U, 2, lambda C: len(C) - np.linalg.norm(C.sum(axis=0))),
        optimum(words, 2, lambda C: sum(len(C) - max(Counter(c).values()) for c in C.T)),
        *[min(cdist(X, X[list(pair)]).min(axis=1).sum() for pair in combinations(range(7), 2))] * 2,
    ]
    found = [
        ck.kmedians(X, 2, restarts=100),
        ck.spherical_kmeans(X, 2, restarts=100),
        ck.kmodes(words, 2, restarts=100),
        ck.kmedoids(X, 2, init="forgy"),
        ck.kmedoids(X, 2, method="alternate", init="forgy", restarts=100),
    ]
    assert_allclose([result.objective for result in found], best)


def test_kmedians_by_hand():
    run = ck.kmedians([*B, 20], 2, init=[0, 1])
    assert (run.centers.ravel().tolist(), run.objective) == ([1, 11.5], 2 + 11)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array, lambda X: X.toarray()])
def test_the_state_of_the_union_splits_in_1933(form):
    speeches = ck.datasets.load("sotu_terms")
    X = form(TfidfTransformer().fit_transform(speeches.X))
    run = ck.spherical_kmeans(X, 2, restarts=50)
    assert run.cohesion == pytest.approx(156.6126, abs=5e-5)
    assert_array_equal(run.labels != run.labels[0], speeches.extra["doc_year"] > 1933)
    assert_array_equal(run.predict(X), run.labels)
    assert "213 more points" in repr(run.explain(1))


def test_sparse_input_is_never_made_dense():
    n = 100_000  # 80 GB if it were
    X = sparse.hstack([sparse.csr_array(3 * np.eye(2)[np.arange(n) % 2]), sparse.eye(n)])
    assert (
        np.bincount(ck.spherical_kmeans(X, 2, init=X.tocsr()[:2]).labels).tolist() == [n // 2] * 2
    )


def test_directions_that_cancel_and_an_empty_cluster():
    assert ck.spherical_kmeans([[1, 0], [-1, 0]], 1).cohesion == 0
    run = ck.spherical_kmeans(sparse.csr_array([[1, 0], [3, 0], [1, 1]]), 2, init=[[1, 0], [-1, 0]])
    assert (run.labels.tolist(), run.history[0].reseeded) == ([0, 0, 1], (1,))


@pytest.mark.parametrize("case", [case for case in R if not case.startswith("fuzzy")])
def test_kmedoids_equals_rs_pam(case):
    name, k = case.split()
    X, metric = {
        "roads": (ck.datasets.load("eurodist"), "precomputed"),
        "ruspini": (ck.datasets.load("ruspini"), "euclidean"),
        "penguins": (pd.read_csv(ck.datasets.path("penguins")).iloc[:, 1:7], "gower"),
    }[name]
    run = ck.kmedoids(X, int(k), metric=metric)
    assert run.objective == pytest.approx(R[case][0])
    # Either object of a pair is its medoid, so compare the clusters and not the row numbers.
    theirs = run.space.matrix()[R[case][1:]].argmin(axis=0)
    assert_array_equal(pd.factorize(run.labels)[0], pd.factorize(theirs)[0])
    assert_array_equal(run.predict(X), run.labels)


def test_a_swap_escapes_where_alternation_stays():
    X = [0, 1, 10, 11, 20, 21, 22]
    stuck, free = (ck.kmedoids(X, 3, init=[0, 1, 4], method=m) for m in ("alternate", "swap"))
    assert (stuck.objective, free.objective) == (9 + 9 + 1 + 2, 4)  # stuck at 0, 1 and 20


def test_medoids_of_words_and_sets():
    words = ck.kmedoids(["cat", "cart", "bat", "doggy", "dogs", "doggo"], 2, metric="edit")
    assert (words.objective, words.predict(["hat"])[0]) == (5, words.labels[0])
    assert "cat" in words.centers
    assert ck.kmedoids([{1, 2}, {1, 2, 3}, {7}], 2, metric="jaccard").objective == pytest.approx(
        1 / 3
    )


def test_modes_are_categories_and_a_new_one_matches_nothing():
    X = [["red", 4], ["red", 4], ["pink", 4], ["blue", 2], ["blue", 0], ["blue", 2]]
    run = ck.kmodes(X, 2, init=[["pink", 4], ["blue", 0]])
    assert (run.centers.tolist(), run.objective) == ([["red", 4], ["blue", 2]], 2)
    assert (run.history[0].movement, run.predict([["green", 2]]).tolist()) == (2, [1])
    assert "μ₁ = (pink, 4)" in repr(run.explain(1))


@pytest.mark.parametrize("m", [1.5, 2, 3])
def test_fuzzy_cmeans_equals_rs_cmeans(m):
    X = ck.datasets.load("iris").X
    run = ck.fuzzy_cmeans(X, 3, 1e-15, m=m, init=X[[0, 60, 120]])
    assert_allclose([*run.centers.ravel(), *run.memberships[70]], R[f"fuzzy {m}"], atol=1e-5)


def test_the_limits_of_fuzziness(iris):
    start = iris.X[[0, 60, 120]]
    assert_allclose(
        ck.fuzzy_cmeans(iris, 3, m=1.0001, init=start).centers,
        ck.kmeans(iris, 3, init=start).centers,
    )
    with pytest.warns(ck.ClusteringWarning, match="two centres in one place"):
        ck.fuzzy_cmeans(np.random.default_rng(0).normal(size=(100, 30)), 3, restarts=1)


@pytest.mark.parametrize("p", [2, 3.5, 8])
def test_harmonic_means_finds_the_minimum_that_an_optimiser_finds(iris, p):
    def objective(centers):
        return (3 / (cdist(iris.X, centers.reshape(3, 2)) ** -p).sum(axis=1)).sum()

    start = np.array([[2.0, 0], [0, 0], [-2, 0]])
    run = ck.harmonic_kmeans(iris, 3, 1e-13, p=p, init=start)
    assert run.objective == pytest.approx(objective(run.centers))
    assert_allclose(run.centers.ravel(), minimize(objective, start.ravel()).x, atol=1e-4)
    assert (np.diff([step.objective for step in run.history]) <= 1e-9).all()


def test_the_bic_of_xmeans_by_hand():
    run = ck.xmeans(B, 4)  # variance 4 / (6 - 2); two centres, one prior, one variance
    log_likelihood = np.log(0.5 * norm.pdf([-1, 0, 1] * 2)).sum()
    assert (run.k, run.bic) == (2, pytest.approx(-2 * log_likelihood + 4 * np.log(6)))


@pytest.mark.parametrize("k", [1, 2, 3, 5, 9])
def test_xmeans_counts_round_blobs(k):
    assert [ck.xmeans(ck.datasets.blobs(k=k, seed=s), 12, restarts=3).k for s in range(3)] == [
        k
    ] * 3


def test_xmeans_warns_at_its_limit():
    with pytest.warns(ck.ClusteringWarning, match="Raise k_max"):
        assert ck.xmeans(ck.datasets.load("ruspini"), 3).k == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ck.spherical_kmeans([[1, 2], [0, 0]], 1), "Row 1 .* all zeros"),
        (
            lambda: ck.spherical_kmeans(sparse.csr_array([[1, 2], [0, np.nan]]), 1),
            "row 1, column 1",
        ),
        (lambda: ck.spherical_kmeans([[1, 3], [0.1, 0.3]], 2), "only 1 distinct direction"),
        (lambda: ck.kmodes([["a", "b"], ["c", np.nan]], 1), "missing .* row 1, column 1"),
        (lambda: ck.kmodes([["a", "b"]], 1).predict([["a"]]), "used 2 column"),
        (lambda: ck.kmedoids(B, 2, init=[0, 0]), "different row numbers"),
        (lambda: ck.kmedoids(B, 2, init=[0, 6]), "different row numbers"),
        (lambda: ck.kmedoids([["a", None], [None, 1]], 1, metric="gower"), "Rows 0 and 1"),
        (lambda: ck.fuzzy_cmeans(B, 2, m=1), "greater than 1"),
        (lambda: ck.harmonic_kmeans(B * 1e100, 2), "Rescale"),
        (lambda: ck.xmeans(B, 2, k_min=3), "k_max must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_kmodes_warns_of_a_column_that_never_repeats():
    table = pd.DataFrame({"colour": ["red", "blue"] * 15, "height": np.linspace(1, 2, 30)})
    with pytest.warns(ck.ClusteringWarning, match="'height' has 30 different values in 30 rows"):
        ck.kmodes(table, 2)
    assert ck.kmodes(table[["colour"]], 2).objective == 0


def test_xmeans_warns_when_it_cannot_score_the_exact_fit():
    with pytest.warns(ck.ClusteringWarning, match="only 3 distinct points"):
        assert ck.xmeans([0] * 5 + [1] * 5 + [9] * 5, 6).k == 2
