import dendropy
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet
from scipy.spatial.distance import squareform

import coursekit as ck

BUILDERS = [ck.agglomerative, ck.diana]


@pytest.mark.parametrize("build", BUILDERS)
def test_newick_survives_awkward_names(build):
    names = ["two words", "O'Brien", 'a "b"', "x,y", "(p)", "[q]", "a:b;", "snake_case", "Zoë"]
    tree = build(np.random.default_rng(0).normal(size=(9, 2)))
    parsed = dendropy.Tree.get(data=tree.to_newick(names), schema="newick")
    taxa = [parsed.taxon_namespace.get_taxon(name) for name in names]
    paths = parsed.phylogenetic_distance_matrix()
    np.testing.assert_allclose(
        [[paths(a, b) for b in taxa] for a in taxa], squareform(cophenet(tree.linkage_matrix))
    )


def test_a_very_deep_tree_needs_no_recursion():
    tree = ck.agglomerative(np.arange(1500) ** 2, "single")
    ax = ck.plots.dendrogram(tree, 2)
    ax.figure.canvas.draw()
    assert len(ax.collections[0].get_segments()) == tree.to_newick().count("(") == 1499


@pytest.mark.parametrize("build", BUILDERS)
def test_identical_points_are_never_parted(build):
    tree = build([2, 2, 2, 7, 7, 7])
    assert (tree.cut(2).tolist(), tree.coefficient) == ([0, 0, 0, 1, 1, 1], 1)
    assert tree.cophenetic_correlation == pytest.approx(1)
    with pytest.raises(ValueError, match="only 2 distinct points"):
        tree.cut(3)


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize("X", [[5], [5, 5], [1, 2]])
def test_the_smallest_trees(build, X):
    tree = build(X)
    assert (tree.cut(1).tolist(), tree.coefficient, tree.cophenetic_correlation) == (
        [0] * len(X),
        0,
        1,
    )
    assert tree.linkage_matrix.shape == (len(X) - 1, 4)
    ck.plots.dendrogram(tree, 1).figure.canvas.draw()


def test_cut_needs_exactly_one_argument():
    with pytest.raises(ValueError, match="either k or height"):
        ck.agglomerative([1, 2]).cut()


def test_the_dendrogram_matches_the_cut():
    ax = ck.plots.dendrogram(ck.agglomerative([0, 10, 1, 12], "single"), 2, names="a$cd")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "c", r"\$", "d"]
    assert ax.collections[0].get_segments()[-1].tolist() == [[0.5, 1], [0.5, 9], [2.5, 9], [2.5, 2]]
    assert ax.lines[0].get_ydata()[0] == 5.5


def test_a_shared_axis_fits_the_tallest_tree():
    left, right = ck.plots.panels(2, sharey=True)
    ck.plots.dendrogram(ck.agglomerative([0, 9]), ax=left)
    ck.plots.dendrogram(ck.agglomerative([0, 1]), ax=right)
    assert left.get_ylim()[1] > 9


def test_a_banner_lines_up_with_a_sideways_dendrogram() -> None:
    tree, (left, right) = ck.diana([0, 1, 5, 7, 20]), ck.plots.panels(2)
    ck.plots.dendrogram(tree, sideways=True, ax=left)
    ck.plots.banner(tree, ax=right)
    assert right.get_ylim() == left.get_ylim()
    assert list(right.get_yticks()) == list(left.get_yticks())
