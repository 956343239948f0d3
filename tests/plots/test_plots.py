import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_array_equal

import coursekit as ck


@pytest.mark.parametrize("offset", [0, 1.7e9])
@pytest.mark.parametrize(
    "sites", [[[0, 0]], [[0, 0], [1, 1], [2, 2]], [[0, 3], [1, 0], [3, 2], [2, 2]]]
)
def test_voronoi_cells_hold_the_points_nearest_to_their_centre(sites, offset):
    X, sites = np.random.default_rng(0).uniform(-1, 4, (300, 2)) + offset, np.add(sites, offset)
    cells = ck.plots.voronoi(sites, ax=ck.plots.points(X)).collections[-1].get_paths()
    nearest = np.linalg.norm(X[:, None] - sites, axis=2).argmin(axis=1)
    for i, cell in enumerate(cells):
        assert_array_equal(cell.contains_points(X), nearest == i)


def test_a_cluster_keeps_its_colour_when_others_are_absent():
    ax = ck.plots.points([1, 2, 3], [0, 2, 2])
    assert [to_hex(line.get_color()).upper() for line in ax.lines] == ["#0072B2", "#009E73"]


def test_like_borrows_colours_and_the_legend_follows():
    ax = ck.plots.points([1, 2, 3], ["a", "a", "b"], like=[1, 1, 0])
    assert ax.get_legend().legend_handles[0].get_color() == ck.plots.color(1)


def test_many_dimensions_are_projected_and_the_axes_say_so():
    ax = ck.plots.kmeans(ck.kmeans(ck.datasets.load("iris"), 3))
    assert ax.get_xlabel() == "PC 1 of 4 (92% of variance)"


def test_dollar_signs_in_names_are_not_mathematics():
    frame = pd.DataFrame({r"$\bad$": [1, 2], "b": [3, 5]})
    ax = ck.plots.points(frame, [r"$\x$", "_y"], names=[r"$\z$", "w"])
    ax.figure.canvas.draw()  # would raise on unknown commands
    assert len(ax.get_legend().get_texts()) == 2


def test_a_half_step_shows_new_labels_with_old_centres():
    run = ck.kmeans([2, 3, 4, 10, 11, 12, 20, 25, 30], 2, init=[2, 4])
    ax = ck.plots.kmeans(run, 2, half=True)
    assert ax.lines[0].get_xdata().tolist() == [2, 3, 4]
    assert ax.collections[0].get_offsets()[:, 0].tolist() == [2.5, 16]
    assert ax.get_title() == "SSE 372.75"  # 0.25 + 0.25 + 2.25 + 36 + 25 + 16 + 16 + 81 + 196
