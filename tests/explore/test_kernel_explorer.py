import numpy as np
import pytest

import coursekit as ck


@pytest.mark.parametrize("X", [None, ck.datasets.load("wine").X[::3], np.arange(40) ** 2])
def test_every_control(sweep, X):
    sweep(ck.explore.kernel_kmeans(X, 3))


def test_half_steps_follow_a_worked_example():
    # The means are 0.5 and 8.75, so only the point 2 moves.
    explorer = ck.explore.kernel_kmeans([0, 1, 2, 10, 11, 12], kernel="linear", init=[*"aabbbb"])
    assert (explorer.step.max, explorer.controls["sigma"].disabled) == (4, True)
    explorer.step.value = 1
    assert "▶     compute sqnorm" in explorer.notes.value
    explorer.player.forward.click()
    assert "1 point moved, a fraction of 0.17 > ε. SSE 4." in explorer.caption
    explorer.controls["eps"].value = 0.2
    assert "ε stops the run after 1 iteration" in explorer.caption


def test_the_remembered_grid_follows_the_controls():
    moons = {"moons": ck.datasets.moons()}
    explorer = ck.explore.kernel_kmeans({"rings": ck.datasets.rings(), **moons}, kernel="linear")
    for name, value in [("kernel", "gaussian"), ("data", "moons"), ("sigma", 0.2)]:
        explorer.controls[name].value = value
    assert explorer.image.value == ck.explore.kernel_kmeans(moons, sigma=0.2).image.value


def test_a_doubtful_width_is_shown():
    assert "Raise sigma" in ck.explore.kernel_kmeans(np.arange(20), sigma=0.01).notes.value
