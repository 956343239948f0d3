"""Expected values: Zaki and Meira's Examples 13.1 and 13.2, the slides' table, and hand work."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans

import coursekit as ck
from coursekit.partitional.seeding import STARTS

NINE = [2, 3, 4, 10, 11, 12, 20, 25, 30]
B = np.array([0, 1, 2, 10, 11, 12])
SIXTEEN = ck.datasets.load("sixteen_points").X


def test_nine_numbers_at_every_iteration():
    run = ck.kmeans(NINE, 2, init=[2, 4])
    assert_allclose(run.path[1:, :, 0], [[2.5, 16], [3, 18], [4.75, 19.6], [7, 25], [7, 25]])
    assert_allclose([s.objective for s in run.history], [514.5, 348, 307.95, 150, 150])
    for t, size in enumerate([2, 3, 4, 6, 6], start=1):  # at t = 1 the tied point 3 goes left
        assert_array_equal(run.labels_at(t), np.arange(9) >= size)
    assert (run.n_iter, run.converged) == (5, True)


def test_iris_at_every_iteration(iris):
    run = ck.kmeans(iris, 3, init=[[-0.98, -1.24], [-2.96, 1.16], [-1.69, -0.80]])
    sse = [205.8440, 98.2075, 74.9140, 67.1017, 64.8088, 63.9356, 63.8738, 63.8738]
    assert_allclose([s.objective for s in run.history], sse, atol=5e-5)
    assert_allclose(
        run.path[1], [[1.564, -0.0826], [-2.8584, 0.5303], [-1.5018, -0.0447]], atol=5e-5
    )
    assert_allclose(
        run.centers, [[2.6408, 0.1905], [-2.3465, 0.2724], [-0.6644, -0.3303]], atol=5e-5
    )
    assert pd.crosstab(run.labels, iris.labels).values.tolist() == [
        [50, 0, 0],
        [0, 3, 36],
        [0, 47, 14],
    ]


def test_sixteen_points_at_every_iteration():
    run = ck.kmeans(SIXTEEN, 3, init=SIXTEEN[[4, 10, 8]])
    first = np.array([2, 1, 1, 1, 1, 1, 1, 3, 3, 3, 2, 1, 1, 2, 1, 2]) - 1
    assert_array_equal(run.labels_at(1), first)
    first[13] = 0
    assert_array_equal([run.labels_at(2), run.labels_at(3)], [first, first])
    final = [[5.0, 7.1], [8.0667, 11.9667], [6.6, 18.6]]
    expected = [[[4.6222, 7.1222], [8.15, 10.7], [6.6, 18.6]], final, final]
    assert_allclose(run.path[1:], expected, atol=5e-5)
    assert_allclose([s.objective for s in run.history], [194.3011, 187.8533, 187.8533], atol=5e-5)


def test_explain_gives_the_printed_distances():
    table = ck.kmeans(SIXTEEN, 3, init=SIXTEEN[[4, 10, 8]]).explain(1).tables[0]
    printed = [
        [4.0, 3.0, 3.1, 1.0, 0.0, 3.5, 8.9, 10.2, 8.9, 8.4, 4.6, 3.6, 7.0, 5.5, 8.3, 5.9],
        [1.1, 7.4, 6.6, 5.6, 4.6, 6.6, 11.5, 7.9, 6.5, 5.2, 0.0, 4.7, 7.7, 5.3, 8.9, 2.1],
        [5.9, 10.2, 8.5, 9.5, 8.9, 12.1, 17.5, 1.4, 0.0, 1.8, 6.5, 10.8, 14.1, 11.8, 15.4, 8.1],
    ]
    assert_allclose(np.transpose([row[2:5] for row in table.rows]), printed, atol=0.05)


def test_explain_says_what_it_leaves_out_and_when_it_stops(iris):
    text = repr(ck.kmeans(iris, 3).explain())
    assert "130 more points" in text
    assert text.count(": stop") == 1
    with pytest.raises(ValueError, match="no iteration 6: the run took 5"):
        ck.kmeans(NINE, 2, init=[2, 4]).explain(6)


def test_all_starts_from_three_of_the_sixteen_points():
    ends = np.round([ck.kmeans(SIXTEEN, 3, init=c).sse for c in combinations(SIXTEEN, 3)], 4)
    assert ((ends == 133.8112).sum(), (ends == 187.8533).sum(), len(set(ends))) == (76, 45, 25)


@pytest.mark.parametrize("seed", range(8))
def test_equals_scikit_learn_from_the_same_start(seed):
    X = np.random.default_rng(seed).normal(size=(400, 1 + seed))
    k = 2 + seed
    ours, theirs = ck.kmeans(X, k, init=X[:k]), KMeans(k, init=X[:k], n_init=1, tol=0).fit(X)
    assert_array_equal(ours.labels, theirs.labels_)
    assert_allclose(ours.centers, theirs.cluster_centers_, atol=1e-12)
    assert (ours.n_iter, ours.sse) == (theirs.n_iter_, pytest.approx(theirs.inertia_))


@pytest.mark.parametrize(("eps", "n_iter"), [(144.25, 1), (144.2, 2), (4.25, 2), (4.2, 5)])
def test_eps_bounds_the_summed_squared_movement(eps, n_iter):
    # The movements are 0.5^2 + 12^2, then 0.5^2 + 2^2, then larger again.
    assert ck.kmeans(NINE, 2, eps, init=[2, 4]).n_iter == n_iter


def test_reaching_max_iter_warns_at_the_callers_line():
    with pytest.warns(ck.ClusteringWarning, match="max_iter = 2") as caught:
        run = ck.kmeans(NINE, 2, init=[2, 4], max_iter=2)
    assert (run.converged, run.sse, caught[0].filename) == (False, 348, __file__)


def test_restarts_keep_the_lowest_sse():
    rng = np.random.default_rng(3)
    singles = [ck.kmeans(SIXTEEN, 3, restarts=1, seed=rng).sse for _ in range(6)]
    assert len(set(singles)) > 1
    assert ck.kmeans(SIXTEEN, 3, restarts=6, seed=3).sse == pytest.approx(min(singles))


# Small whole numbers, so that ties, duplicates and empty clusters are common.
grids = arrays(
    int,
    st.tuples(st.integers(4, 25), st.integers(1, 3)),
    elements=st.integers(-4, 4),
    fill=st.nothing(),
)


@given(grids, st.integers(1, 6), st.sampled_from(list(STARTS)), st.sampled_from([0, 2.0]))
def test_a_result_agrees_with_itself(X, k, init, eps):
    assume(len(np.unique(X, axis=0)) >= k)
    run = ck.kmeans(X, k, eps, init=init, restarts=2)
    assert set(run.labels) == set(range(k))
    assert_allclose(run.centers, pd.DataFrame(X).groupby(run.labels).mean(), atol=1e-12)
    assert run.sse == pytest.approx(((X - run.centers[run.labels]) ** 2).sum())
    assert (np.diff(run.half_step_objectives) <= 1e-9).all()
    assert len(np.unique(np.c_[X, run.labels], axis=0)) == len(np.unique(X, axis=0))
    if eps == 0:
        assert_array_equal(run.predict(X), run.labels)


@given(
    st.integers(0, 999), st.sampled_from(list(STARTS)), st.integers(-100, 100), st.integers(-6, 6)
)
def test_origin_and_unit_do_not_matter(seed, init, exponent, shift):
    X, scale = np.random.default_rng(seed).normal(size=(30, 2)), 10.0**exponent
    plain, moved = (ck.kmeans(Y, 3, init=init) for Y in (X, (X + shift * 1e4) * scale))
    assert_array_equal(moved.labels, plain.labels)
    assert_allclose(moved.centers / scale - shift * 1e4, plain.centers, atol=1e-8)


@given(st.integers(0, 999))
def test_never_beats_exhaustive_search(seed):
    X = np.random.default_rng(seed).normal(size=(7, 2))
    assert ck.kmeans(X, 3).sse >= ck.exhaustive_search(X, 3).sse - 1e-12


@pytest.mark.parametrize(
    "X", [B + 1.7e9, (B + 240).astype(np.uint8), (B + 2000).astype(np.float16), pd.Series(B)]
)
def test_timestamps_and_narrow_types(X):
    run = ck.kmeans(X, 2)
    assert_allclose(np.sort(run.centers.ravel()) - float(X[0]), [1, 11])
    assert run.sse == 4
    assert_array_equal(run.predict(X), run.labels)


def test_a_far_point_does_not_stop_the_run_early():
    run = ck.kmeans([*B, 10000], 3, init=[0, 1, 10000])
    assert (run.centers.ravel().tolist(), run.sse) == ([1, 11, 10000], 4)


def test_an_empty_cluster_is_reseeded_and_history_says_so():
    run = ck.kmeans([0, 1, 10, 11], 3, init=[0, 1, 100])
    assert (run.history[0].reseeded, run.sse) == ((2,), 0.5)
    assert "C₃ is reseeded with x₄" in repr(run.explain(1))


def test_same_seed_same_answer_and_nothing_else_is_touched():
    X = np.random.default_rng(0).normal(size=(50, 2))
    kept, state = X.copy(), np.random.get_state()[1].copy()  # noqa: NPY002
    first, second, other = (ck.kmeans(X, 5, restarts=1, seed=seed) for seed in (7, 7, 8))
    assert_array_equal(X, kept)
    assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002
    X[:] = 0  # a result does not depend on what later happens to the input
    assert_array_equal(first.labels, second.labels)
    assert not np.array_equal(first.path[0], other.path[0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": [2, 2, 2, 7, 7, 7], "k": 3}, "only 2 distinct points"),
        ({"k": 0}, "k must be a whole number"),
        ({"k": 2.5}, "k must be a whole number"),
        ({"eps": -1}, "eps must be"),
        ({"eps": np.nan}, "eps must be"),
        ({"init": "kmeans++"}, "Choose from 'k-means"),
        ({"init": [1, 2, 3]}, "k = 2 centre"),
        ({"init": [1, np.nan]}, "init has a missing value"),
        ({"restarts": 0}, "restarts must be"),
        ({"max_iter": 0}, "max_iter must be"),
        ({"seed": "one"}, "seed"),
    ],
)
def test_bad_settings(arguments, message):
    with pytest.raises(ValueError, match=message):
        ck.kmeans(**{"X": B, "k": 2} | arguments)


def test_predict_wants_the_same_columns():
    frame = ck.datasets.load("faithful").to_frame()
    run = ck.kmeans(frame, 2)
    with pytest.raises(ValueError, match="single point"):
        run.predict([2, 50])
    with pytest.raises(ValueError, match="used the columns"):
        run.predict(frame[["waiting", "eruptions"]])


def test_the_memory_limit_is_kept_and_can_be_changed(memory_limit):
    with pytest.raises(ValueError, match=r"about 40 GB .* limit is 4 GB"):
        ck.kmeans(np.arange(100_000), 50_000)
    memory_limit(1e-9)
    with pytest.raises(ValueError, match="set_memory_limit"):
        ck.kmeans(B, 2)
