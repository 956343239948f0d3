import numpy as np
import pytest
from scipy.stats import norm

import coursekit as ck

NINE = [2, 3, 4, 10, 11, 12, 20, 25, 30]
ELEVEN = [1.0, 1.3, 2.2, 2.6, 2.8, 5.0, 7.3, 7.4, 7.5, 7.7, 7.9]


def e_step(x, means, variances, priors):
    joint = priors * norm.pdf(x[:, None], means, np.sqrt(variances))
    return joint / joint.sum(axis=1, keepdims=True)


def m_step(x, W):
    means = x @ W / W.sum(axis=0)
    return means, (W * (x[:, None] - means) ** 2).sum(axis=0) / W.sum(axis=0), W.mean(axis=0)


def blank(*_):
    raise NotImplementedError


def test_a_students_update_really_runs_and_its_fault_shows():
    def lowest(X, labels, k):
        return [min(X[labels == i]) for i in range(k)]

    explorer = ck.explore.kmeans(NINE, 2, init=[7, 25], update=lowest)
    assert explorer.result.history[0].centers.ravel().tolist() == [2, 20]
    assert "The SSE rises" in explorer.problem


def test_a_students_em_follows_the_worked_example():
    explorer = ck.explore.em(ELEVEN, 2, 0.001, init=[6.63, 7.57], e_step=e_step, m_step=m_step)
    assert (explorer.result.n_iter, round(explorer.result.log_likelihood, 4)) == (5, -17.0811)
    even = ck.explore.em(ELEVEN, 2, e_step=lambda x, *_: np.full((11, 2), 0.5))
    np.testing.assert_allclose(even.result.means, np.mean(ELEVEN))


@pytest.mark.parametrize(
    ("explore", "step"),
    [("kmeans", "assign"), ("kmeans", "update"), ("em", "e_step"), ("em", "m_step")],
)
def test_unwritten_and_broken_steps(explore, step):
    explore = getattr(ck.explore, explore)
    assert f"Your {step} is not written yet" in explore(NINE, 2, **{step: blank}).problem
    for broken in (lambda *_: 1 / 0, lambda *_: None, lambda *_: np.zeros((3, 3))):
        explorer = explore(NINE, 2, **{step: broken})
        assert f"Your {step}" in explorer.problem
        assert "package's" in explorer.problem
