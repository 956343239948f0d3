"""Expected values: Zaki and Meira's chapter 17, scikit-learn, and hand work."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform
from sklearn import metrics as sk

import coursekit as ck
from coursekit import metrics

B, HALVES = np.array([0, 1, 2, 10, 11, 12]), [0, 0, 0, 1, 1, 1]
RATIOS = [metrics.silhouette, metrics.dunn, metrics.davies_bouldin, metrics.calinski_harabasz]


def test_the_books_iris_clusterings(iris, good, bad):
    for measure, options, expected in [
        (metrics.sse, {}, [63.8738, 127.7429]),
        (metrics.silhouette, {}, [0.5976, 0.5539]),
        (metrics.dunn, {}, [0.0778, 0.0314]),
        (metrics.davies_bouldin, {}, [0.5651, 0.8910]),
        (metrics.davies_bouldin, {"spread": "rms"}, [0.6523, 1.1092]),
        (metrics.calinski_harabasz, {}, [692.4047, 309.4666]),
    ]:
        assert_allclose([measure(iris, c, **options) for c in (good, bad)], expected, atol=5e-5)
    s = metrics.silhouette_samples(iris, good)
    assert_allclose([s[good == i].mean() for i in range(3)], [0.818, 0.520, 0.466], atol=5e-4)


@pytest.mark.parametrize(
    ("k", "sse", "silhouette", "ch"),
    [
        (2, 137.1510, 0.7055, 570.25),
        (3, 63.8738, 0.5976, 692.40),
        (4, 42.2626, 0.5582, 717.79),
        (5, 33.5394, 0.5514, 683.14),
        (6, 26.0074, 0.4485, 708.26),
        (7, 21.9106, 0.4364, 700.17),
        (8, 17.8049, 0.4576, 738.05),
        (9, 15.7200, 0.4413, 728.63),
    ],
)
def test_the_best_iris_clustering_for_each_k(iris, k, sse, silhouette, ch):
    labels = ck.kmeans(iris, k, restarts=2000 if k == 9 else 400).labels  # the best is rarely found
    assert metrics.sse(iris, labels) == pytest.approx(sse, abs=5e-5)
    assert metrics.silhouette(iris, labels) == pytest.approx(silhouette, abs=5e-5)
    assert metrics.calinski_harabasz(iris, labels) == pytest.approx(ch, abs=5e-3)


@pytest.mark.parametrize(("n", "d", "k"), [(5, 1, 2), (30, 2, 20), (100, 7, 3), (1100, 3, 6)])
def test_equal_to_scikit_learn(n, d, k):
    rng = np.random.default_rng(n)
    X, labels = rng.normal(size=(n, d)), rng.permutation(n) % k
    ours = metrics.silhouette_samples(X, labels)
    assert_allclose(ours, sk.silhouette_samples(X, labels), atol=1e-9)
    assert_allclose(metrics.davies_bouldin(X, labels), sk.davies_bouldin_score(X, labels), 1e-6)
    assert_allclose(metrics.calinski_harabasz(X, labels), sk.calinski_harabasz_score(X, labels))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine"])
def test_other_metrics_and_precomputed_distances(metric):
    data = ck.datasets.blobs(600)
    flat = pdist(data.X, metric)
    D, same = squareform(flat), data.labels[:, None] == data.labels
    silhouette = sk.silhouette_score(D, data.labels, metric="precomputed")
    for X, name in [(data, metric), (D, "precomputed"), (flat, "precomputed")]:
        assert_allclose(metrics.silhouette(X, data.labels, metric=name), silhouette)
        assert_allclose(metrics.dunn(X, data.labels, metric=name), D[~same].min() / D[same].max())


@pytest.mark.parametrize(
    ("X", "unit"),
    [(B, 1), (B + 1.7e9, 1), (B * 1e-120, 1e-120), (B * 1e120, 1e120), (np.uint8(20 * B), 20)],
)
def test_origin_unit_and_type_do_not_matter(X, unit):
    assert_allclose([f(X, HALVES) for f in RATIOS], [857 / 990, 4, 2 / 15, 150])
    assert_allclose(metrics.sse(X, list("aaabbb")), 4 * unit**2)


def test_a_point_alone():
    assert_allclose(metrics.silhouette_samples([0, 1, 10], [0, 0, 1]), [9 / 10, 8 / 9, 0])
    assert metrics.dunn([0, 1, 10], [0, 0, 1]) == 9


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (0.1, 0.3), (1, 1.7e9)])
def test_clusters_that_share_a_mean(unit, origin):
    assert metrics.davies_bouldin(np.array([-1, 1, -5, 5]) * unit + origin, [0, 0, 1, 1]) == np.inf


def test_repeated_points_give_the_best_or_the_worst_score():
    assert [f([0.1] * 3 + [0.7] * 3, HALVES) for f in RATIOS] == [1, np.inf, 0, np.inf]
    assert [f([0.1] * 6, HALVES) for f in RATIOS] == [0, 0, np.inf, 0]


@pytest.mark.parametrize("measure", [*RATIOS, metrics.explain_silhouette])
def test_bad_input(measure):
    for X, labels, message in [
        (B, [0] * 6, "only one"),
        (B, range(6), "alone"),
        (B, [0, 1], "6 points, but labels has 2"),
        (B, [0, 0, None, 1, 1, 1], "missing in row 2"),
        ([0, np.nan, 1], [0, 0, 1], "row 1, column 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            measure(X, labels)


def test_distances_given_in_the_wrong_way():
    D = squareform(pdist(B[:, None]))
    with pytest.warns(ck.ClusteringWarning, match="precomputed"):
        metrics.silhouette(D, HALVES)
    for matrix, message in [(np.triu(D), "asymmetric"), (-D, "negative"), (12 - D, "similarities")]:
        with pytest.raises(ValueError, match=message):
            metrics.silhouette(matrix, HALVES, metric="precomputed")


@pytest.mark.parametrize("measure", [metrics.silhouette, metrics.dunn])
def test_no_table_of_all_distances_is_made(measure):
    data = ck.datasets.blobs(4000)
    tracemalloc.start()
    try:
        measure(data, data.labels)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 4000**2 / 10


def test_the_worked_silhouette():
    report = metrics.explain_silhouette([0, 1, 10], ["near", "near", "far"])
    points, clusters = report.tables
    assert points.header == ["point", "cluster", "to far", "to near", "a", "b", "s"]
    assert points.rows[0] == ["x₁", "near", 10, 1, 1, 10, 0.9]
    assert points.rows[2] == ["x₃", "far", "-", 9.5, "-", 9.5, 0]
    assert clusters.rows[1] == ["near", 2, pytest.approx((9 / 10 + 8 / 9) / 2)]
    assert repr(report).endswith("all 3 points: 0.5963.")
