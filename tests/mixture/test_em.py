"""Expected values: Zaki and Meira's Examples 13.4 and 13.5, scikit-learn, and hand work."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.mixture import GaussianMixture

import coursekit as ck

ELEVEN = [1.0, 1.3, 2.2, 2.6, 2.8, 5.0, 7.3, 7.4, 7.5, 7.7, 7.9]
IRIS_START = [[-3.59, 0.25], [-1.09, -0.46], [0.75, 1.07]]
B = np.array([0, 1, 2, 10, 11, 12])
KINDS = ["full", "diag", "spherical", "tied"]


def wrong(result, truth):
    return len(truth) - pd.crosstab(result.labels, truth).max(axis=1).sum()


def test_the_eleven_points():
    run = ck.em(ELEVEN, 2, 0.001, init=[6.63, 7.57])
    expected = {
        1: [3.7220, 7.3989, 6.1251, 0.6865, 0.7093, 0.2907],
        5: [2.4843, 7.56, 1.6925, 0.0464, 0.5456, 0.4544],
    }
    for t, values in expected.items():
        model = run.model_at(t)
        assert_allclose(
            np.r_[model.means.ravel(), model.covariances.ravel(), model.priors], values, atol=5e-5
        )
    climb = [-71.7936, -23.5152, -18.8663, -17.2874, -17.0820, -17.0811]
    assert_allclose(run.log_likelihoods, climb, atol=5e-5)
    assert run.labels.tolist() == [0] * 6 + [1] * 5


def test_explain_shows_bayes_rule():
    row = ck.em(ELEVEN, 2, 0.001, init=[6.63, 7.57]).explain(1).tables[1].rows[6]
    joint = 0.5 * np.exp(-(np.array([0.67, 0.27]) ** 2) / 2) / np.sqrt(2 * np.pi)
    assert_allclose(row[2:], [*joint, *joint / joint.sum()])


@pytest.mark.parametrize(
    ("covariance", "eps", "t", "errors", "log_likelihood"),
    [
        ("full", 1e-3, 5, 28, -287.0769),
        ("full", 1e-4, 36, 3, -280.7436),
        ("diag", 1e-3, 11, 24, -313.3980),
        ("diag", 1e-4, 25, 25, -312.2099),
    ],
)
def test_iris_stops_where_the_book_does(iris, covariance, eps, t, errors, log_likelihood):
    run = ck.em(iris, 3, eps, covariance=covariance, init=IRIS_START)
    assert (run.n_iter, wrong(run, iris.labels)) == (t, errors)
    assert run.log_likelihood == pytest.approx(log_likelihood, abs=5e-5)


@pytest.mark.parametrize(
    ("covariance", "first", "second"),
    [
        (
            "full",
            [-2.0204, 0.0167, 0.5647, -0.2933, 0.2320, 0.3582],
            [-0.5076, -0.2253, 0.3637, -0.2179, 0.1883, 0.3085],
        ),
        (
            "diag",
            [-2.0991, 0.2773, 0.5947, 0, 0.1120, 0.3021],
            [-0.6750, -0.4041, 0.4911, 0, 0.1107, 0.3645],
        ),
    ],
)
def test_iris_parameters(iris, covariance, first, second):
    run = ck.em(iris, 3, 1e-4, covariance=covariance, init=IRIS_START)
    found = np.c_[run.means, run.covariances.reshape(3, 4)[:, [0, 1, 3]], run.priors]
    third = [2.6408, 0.1905, 0.0478, -0.0559 * (covariance == "full"), 0.2147, 0.3333]
    assert_allclose(found, [first, second, third], atol=5e-5)


def test_the_default_rule_gets_past_the_plateau(iris):
    assert ck.em(iris, 3, init=IRIS_START).log_likelihood == pytest.approx(-280.6282, abs=0.002)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("covariance", KINDS)
def test_everything_equals_scikit_learn(covariance):
    X = ck.datasets.load("iris").X
    ours = ck.em(X, 3, covariance=covariance, init=X[[0, 60, 120]])
    identity = {
        "full": [np.eye(4)] * 3,
        "diag": np.ones((3, 4)),
        "spherical": np.ones(3),
        "tied": np.eye(4),
    }
    theirs = GaussianMixture(
        3,
        covariance_type=covariance,
        means_init=X[[0, 60, 120]],
        weights_init=np.full(3, 1 / 3),
        precisions_init=np.array(identity[covariance]),
        reg_covar=0,
        tol=0,
        max_iter=ours.n_iter,
    ).fit(X)
    spread = theirs.covariances_
    if covariance in ("diag", "spherical"):
        spread = spread.reshape(3, -1, 1) * np.eye(4)
    assert_allclose(ours.covariances, np.broadcast_to(spread, (3, 4, 4)), atol=1e-10)
    assert_allclose(ours.means, theirs.means_)
    assert_allclose(ours.priors, theirs.weights_)
    assert_allclose(ours.posteriors, theirs.predict_proba(X), atol=1e-10)
    assert_allclose(ours.log_density(X + 1), theirs.score_samples(X + 1))
    assert_allclose(
        [ours.log_likelihood, ours.bic, ours.aic],
        [150 * theirs.score(X), theirs.bic(X), theirs.aic(X)],
    )


@given(
    st.integers(0, 999),
    st.sampled_from(KINDS),
    st.sampled_from([None, 1]),
    st.sampled_from(["kmeans", "random"]),
)
def test_the_objective_never_falls_even_in_a_collapse(seed, covariance, prior, init):
    X = np.random.default_rng(seed).integers(0, 6, (14, 2))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ck.ClusteringWarning)
        run = ck.em(X, 3, covariance=covariance, prior=prior, init=init, restarts=1, max_iter=40)
    assert min(step.gain for step in run.history) > -1e-6
    assert run.log_likelihood == pytest.approx(run.log_density(X).sum())
    assert not (prior and run.model.collapsed)


@pytest.mark.parametrize(("scale", "shift"), [(1e-4, 0), (1, 1.7e9), (1e100, 0), (1e-100, 0)])
def test_origin_and_unit(scale, shift):
    run = ck.em(B * scale + shift, 2)
    assert_allclose(np.sort(run.means.ravel() - shift) / scale, [1, 11], atol=1e-6)
    assert_allclose(run.covariances.ravel() / scale**2, 2 / 3)


@pytest.mark.parametrize("covariance", ["full", "diag", "tied"])
@pytest.mark.parametrize("options", [{}, {"init": "random"}, {"prior": 2}])
def test_each_column_may_have_its_own_unit(covariance, options):
    X, units = ck.datasets.load("faithful").X, np.array([1e-9, 1e6])
    plain, scaled = (
        ck.em(Y, 2, covariance=covariance, restarts=2, **options) for Y in (X, X * units)
    )
    assert_allclose(scaled.posteriors, plain.posteriors, atol=1e-9)


def test_tight_clusters_far_apart_are_not_mistaken_for_a_collapse():
    assert_allclose(ck.em([0, 1, 2, 1e9, 1e9 + 1, 1e9 + 2], 2).covariances.ravel(), 2 / 3)


def test_a_collapse_is_named_and_never_wins_on_bic():
    with pytest.warns(ck.ClusteringWarning, match=r"Component \d .* collapsed") as caught:
        run = ck.em([1, 2, 3, 4, 5, 50], 2)
    assert f"Component {run.labels[-1]} " in str(caught[0].message)
    assert np.isfinite(run.log_likelihood)
    assert run.covariances[run.labels[0]] == pytest.approx(2)
    assert run.bic > ck.em([1, 2, 3, 4, 5, 50], 1).bic


def test_restarts_prefer_a_healthy_fit():
    X, rng = np.r_[np.random.default_rng(0).normal(size=60), 0.5, 0.5, 4], np.random.default_rng(0)
    with pytest.warns(ck.ClusteringWarning, match="collapsed"):
        singles = [ck.em(X, 3, init="random", restarts=1, seed=rng) for _ in range(10)]
    best = ck.em(X, 3, init="random")
    assert not best.model.collapsed
    assert best.log_likelihood < max(run.log_likelihood for run in singles)


def test_constant_and_redundant_columns():
    X = ck.datasets.load("faithful").to_frame()
    expected = ck.em(X, 2).labels
    for extra, message in [(0.1, "no variation in column 'c'"), (X.sum(axis=1), "redundant")]:
        with pytest.warns(ck.ClusteringWarning, match=message):
            assert wrong(ck.em(X.assign(c=extra), 2), expected) == 0


def test_the_prior_by_hand():
    # The posteriors are 0 and 1. Each cluster has 3 points and scatter 2; S0 is var / k^2.
    X = [0, 1, 2, 1000, 1001, 1002]
    run = ck.em(X, 2, prior=0.001)
    assert_allclose(run.covariances.ravel(), (2 + 0.001 * np.var(X) / 4) / 3.001)


def test_a_point_far_from_every_component():
    run = ck.em(B, 2, init=[1, 11])
    assert_array_equal(run.predict_proba([100]), [[0, 1]])
    assert run.log_density([100]) == pytest.approx(-5942.16, abs=0.005)
    with pytest.raises(ValueError, match="Row 1 is too far"):
        ck.em(B * 1e-100, 2).predict([0, 1e100])


def test_a_component_that_gets_no_points_warns():
    with pytest.warns(ck.ClusteringWarning, match="Component 2 .* no points"):
        run = ck.em(B, 3, init=[1, 11, 1e4])
    assert_allclose(run.means[:2].ravel(), [1, 11])


def test_samples_have_the_mixtures_moments():
    spread = [[2, 1.2], [1.2, 1]]
    X, labels = ck.Mixture([[0, 0], [5, 1]], [np.eye(2), spread], [0.2, 0.8]).sample(40_000)
    assert labels.mean() == pytest.approx(0.8, abs=0.01)
    assert_allclose(np.cov(X[labels == 1].T), spread, atol=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ck.Mixture([0, 1], [1, -1]), r"covariances\[1\] must be symmetric and positive"),
        (lambda: ck.Mixture([[0, 0]], [[[1, 2], [2, 1]]]), "positive definite"),
        (lambda: ck.Mixture([0, 1], [1, 1, 1]), "shape"),
        (lambda: ck.Mixture([0, 1], [1, 1], [0.5, 0.6]), "add up to 1"),
        (lambda: ck.em(B, 3, init=ck.Mixture([0, 1])), "k = 3"),
        (lambda: ck.em(B, 2, covariance="diagonal"), "Choose from 'full', 'diag'"),
        (lambda: ck.em(B, 2, init="forgy"), "Choose from 'kmeans'"),
        (lambda: ck.em(B, 2, prior=-1), "prior must be"),
        (lambda: ck.em(np.eye(3, 5000), 2), "GB"),
    ],
)
def test_bad_settings(call, message):
    with pytest.raises(ValueError, match=message):
        call()
