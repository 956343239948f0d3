import pytest

import coursekit as ck

ELEVEN = [1.0, 1.3, 2.2, 2.6, 2.8, 5.0, 7.3, 7.4, 7.5, 7.7, 7.9]
FAITHFUL = ck.datasets.load("faithful").X


@pytest.mark.parametrize("X", [None, FAITHFUL[:, 0], ELEVEN, ck.datasets.load("iris")])
def test_every_control(sweep, X):
    sweep(ck.explore.em(X))


def test_every_control_of_soft_kmeans(sweep):
    sweep(ck.explore.soft_kmeans())


def test_half_steps_follow_the_worked_example():
    explorer = ck.explore.em(ELEVEN, 2, 0.001, init=[6.63, 7.57])
    assert "ε stops the run after 5 iterations" in explorer.caption
    explorer.step.value = 2
    assert "Log-likelihood -23.52" in explorer.caption
    assert "▶     M:" in explorer.notes.value


def test_the_pseudocode_names_the_stopping_rule_in_use():
    explorer = ck.explore.em(ELEVEN, 2, init=[6.63, 7.57])
    assert "▶ until the log-likelihood levels off" in explorer.notes.value
    explorer.controls["eps"].value = 0.001
    assert "▶ until the squared movement is at most ε" in explorer.notes.value


def test_a_collapse_is_shown_in_the_explorer():
    assert "collapsed" in ck.explore.em([1, 2, 3, 4, 5, 50], 2, init="kmeans").notes.value
