from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.special import expit

import coursekit as ck

VOTES = ck.datasets.load("house_votes")


def test_one_bernoulli_iteration_by_hand():
    # The weights in component 1 are 16/17, 4/5, 1/17 and 1/2.
    X = [[1, 1], [1, np.nan], [0, 0], [1, 0]]
    run = ck.bernoulli_em(X, 2, 10, init=[[0.8, 0.8], [0.2, 0.2]])
    assert_allclose(run.priors[0], 2.3 / 4)
    assert_allclose(run.means[0], [(2.3 - 1 / 17) / 2.3, (16 / 17) / 1.5])


def test_bernoulli_em_reaches_the_maximum_that_an_optimiser_finds():
    X = VOTES.X[:, [0, 1, 2, 6, 10]]

    def loss(theta):
        p, prior = expit(theta[1:]).reshape(2, 1, -1), expit(theta[0])
        each = np.nanprod(X * p + (1 - X) * (1 - p), axis=2)
        return -np.log([prior, 1 - prior] @ each).sum()

    best = minimize(loss, np.r_[0, np.ones(5), -np.ones(5)])
    run = ck.bernoulli_em(X, 2, 1e-14)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-3)
    assert min(step.gain for step in run.history) > -1e-9


def test_a_missing_answer_is_summed_out():
    run = ck.bernoulli_em(VOTES.X[:, :3], 2)
    assert np.exp(run.log_density(list(product([0, 1], repeat=3)))).sum() == pytest.approx(1)
    yes, no, missing = np.exp(run.log_density([[1, 0, 1], [1, 0, 0], [1, 0, np.nan]]))
    assert missing == pytest.approx(yes + no)
    assert_allclose(run.predict_proba([[np.nan] * 3])[0], run.priors)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        ([[0, 1], [2, 0]], "2 in row 1, column 0"),
        ([[0, None], [1, None]], "Column 1 has no answers"),
    ],
)
def test_bad_answers(X, message):
    with pytest.raises(ValueError, match=message):
        ck.bernoulli_em(X, 2)


def test_one_soft_iteration_by_hand():
    w = 1 / (1 + np.exp(-4 / 2))  # the point 0 is at squared distances 0 and 4 from the means
    assert_allclose(
        ck.soft_kmeans([0, 2], 2, 10, variance=1, init=[0, 2]).means.ravel(), [2 * (1 - w), 2 * w]
    )


@pytest.mark.parametrize("fit", [ck.em, ck.soft_kmeans])
@pytest.mark.parametrize(("init", "message"), [([0, 999], "no points"), ([1, 1], "identical")])
def test_a_start_that_wastes_a_component_warns(fit, init, message):
    with pytest.warns(ck.ClusteringWarning, match=message):
        fit([0, 1, 5, 6], 2, init=init)


def test_a_variance_too_small_to_divide_by():
    with pytest.raises(ValueError, match="variance must be"):
        ck.soft_kmeans([0, 1, 5, 6], 2, variance=1e-310)


def test_the_two_limits_of_soft_kmeans(iris):
    start = iris.X[[0, 60, 120]]
    hard, soft = ck.kmeans(iris, 3, init=start), ck.soft_kmeans(iris, 3, variance=1e-6, init=start)
    assert_array_equal(soft.labels, hard.labels)
    assert_allclose(soft.centers, hard.centers)
    assert_allclose(ck.soft_kmeans(iris, 3, 1e-20, variance=100, init=start).means, 0, atol=1e-8)


def test_the_default_variance_follows_the_unit(iris):
    assert_allclose(
        ck.soft_kmeans(iris.X * 1e-5, 3).posteriors, ck.soft_kmeans(iris, 3).posteriors, atol=1e-9
    )
