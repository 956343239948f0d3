import numpy as np
import pytest
from matplotlib.colors import to_rgba
from numpy.testing import assert_allclose

import coursekit as ck
from coursekit.plots.evaluation import confusion


def test_silhouette_bars_are_sorted_and_keep_their_colours():
    ax = ck.plots.silhouette([7, 2, 0, 9, 11], [0, 0, 0, 2, 2])
    first, second = ax.patches
    assert_allclose(first.get_xy()[1:7:2, 0], [4.5 / 8, 5.5 / 10, -3 / 6])
    assert second.get_facecolor() == to_rgba(ck.plots.color(2))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["C₁", "C₃"]
    assert ax.get_title() == "mean silhouette 0.41"
    assert ax.get_xlim()[0] < -0.5


def test_the_confusion_matrix_outlines_the_best_matching():
    ax = confusion(list("aaaaabb"), [0, 0, 0, 1, 1, 0, 0])
    assert [text.get_text() for text in ax.texts] == ["3", "2", "2", "0"]
    assert_allclose([box.get_center() for box in ax.patches], [[1, 0], [0, 1]], atol=1e-12)


def test_choose_k_rings_each_pick():
    choice = ck.choose_k([0, 1, 2, 10, 11, 12], [2, 3], references=5, resamples=2)
    elbow, silhouette, _, bic, _ = ck.plots.choose_k(choice)
    assert_allclose(elbow.lines[0].get_ydata(), np.log([154, 4, 2.5]))
    assert_allclose(silhouette.lines[-1].get_xydata(), [[2, 857 / 990]])
    assert (bic.get_title(), [text.get_text() for text in bic.texts]) == ("BIC: k = 2", ["∞"])
    (ax,) = ck.plots.panels(1)
    assert ck.plots.choose_k(choice, "gap", ax=ax) is ax
    with pytest.raises(ValueError, match="one axes for each"):
        ck.plots.choose_k(choice, ax=ax)
    with pytest.raises(ValueError, match="takes the result"):
        ck.plots.choose_k([0, 1, 2])
