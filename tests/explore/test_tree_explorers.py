import numpy as np
import pytest

import coursekit as ck


@pytest.mark.parametrize("explore", [ck.explore.agglomerative, ck.explore.diana])
@pytest.mark.parametrize("X", [None, ck.datasets.load("iris").X[::5], np.arange(12) ** 2])
def test_every_control(sweep, explore, X):
    sweep(explore(X))


def test_k_and_the_cut_height_follow_each_other():
    explorer = ck.explore.agglomerative([0, 1, 4, 14], 2, linkage="single")  # heights 1, 3, 10
    assert explorer["height"] == 65
    explorer.controls["height"].value = 20
    assert (explorer["k"], explorer["height"]) == (3, 20)
    assert "Sizes 2, 1, 1. The next merge is at 3." in explorer.caption


def test_diana_takes_a_step_for_each_round():
    explorer, captions = ck.explore.diana([0, 2, 10, 11], 2), []
    for step in range(1, explorer.step.max + 1):
        explorer.step.value = step
        captions.append(explorer.caption)
    assert "Point 1 is 7.67 from the others" in captions[0]
    assert "point 2 has the best score, 6.5" in captions[1]
    assert "-8, so nobody moves" in captions[2]
