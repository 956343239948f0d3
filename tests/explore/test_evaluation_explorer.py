import numpy as np
import pytest

import coursekit as ck


@pytest.mark.parametrize("X", [None, ck.datasets.load("wine"), np.arange(40) ** 2 + 1.7e9])
def test_every_control(sweep, X):
    sweep(ck.explore.evaluation(X))


def test_the_first_picture_is_the_books_good_clustering():
    scores = ck.explore.evaluation().result
    assert scores.internal["silhouette ↑"] == pytest.approx(0.5976, abs=5e-5)
    assert scores.external["adjusted Rand ↑"] == pytest.approx(0.7163, abs=5e-5)


def test_known_classes_can_be_scored_and_need_no_k():
    explorer = ck.explore.evaluation([0, 2, 7, 9, 11], 2, truth=list("aaabb"))
    assert explorer.result.external["purity ↑"] == 0.8
    explorer.controls["algorithm"].value = "known classes"
    assert explorer.controls["k"].disabled
    assert "silhouette of 0.41" in explorer.caption
    assert "negative silhouette: 1 point." in explorer.caption


def test_noise_has_no_classes_to_score():
    explorer = ck.explore.evaluation()
    explorer.controls["data"].value = "uniform noise"
    assert explorer.result.external == {}
    explorer.controls["algorithm"].value = "known classes"
    assert "no known classes" in explorer.problem
    explorer.controls["data"].value = "rings"
    assert (explorer.problem, explorer.result.external["adjusted Rand ↑"]) == ("", 1)
