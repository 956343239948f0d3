import numpy as np
import pytest
from numpy.testing import assert_allclose

import coursekit as ck
from coursekit.partitional import seeding

X = np.array([[0.0], [1], [3], [10]])


def draws(start, k, times=4000):
    rng = np.random.default_rng(0)
    return np.array([start(X, k, rng).ravel() for _ in range(times)])


def test_kmeans_plus_plus_samples_by_squared_distance():
    pairs = draws(seeding.kmeans_plus_plus, 2)
    second = pairs[pairs[:, 0] == 3, 1]
    assert_allclose(
        [np.mean(second == x) for x in (0, 1, 10)], np.array([9, 4, 49]) / 62, atol=0.03
    )


def test_farthest_first_takes_the_farthest():
    orders = {tuple(row) for row in draws(seeding.farthest_first, 3, 100)}
    assert orders == {(0, 10, 3), (1, 10, 3), (3, 10, 0), (10, 0, 3)}


def test_farthest_first_always_falls_for_the_stray_point():
    stray = np.repeat([0, 1, 10], [1000, 1000, 1])
    assert ck.kmeans(stray, 2, init="farthest").sse == 500
    assert ck.kmeans(stray, 2).sse == pytest.approx(81 * 1000 / 1001)


def test_forgy_never_picks_the_same_position_twice():
    crowded = np.repeat(X, [500, 1, 1, 1], axis=0)
    assert sorted(seeding.forgy(crowded, 4, np.random.default_rng(0)).ravel()) == [0, 1, 3, 10]


def test_uniform_fills_the_box():
    assert_allclose(np.quantile(draws(seeding.uniform, 1), [0, 0.5, 1]), [0, 5, 10], atol=0.3)


def test_partition_gives_the_means_of_two_halves():
    halves = {tuple(sorted(row)) for row in draws(seeding.partition, 2, 100)}
    assert halves == {(0.5, 6.5), (1.5, 5.5), (2, 5)}
