"""Clicks, sent as the browser sends them, and aimed by what the picture shows."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

import coursekit as ck

NINE = [2, 3, 4, 10, 11, 12, 20, 25, 30]
FAITHFUL = ck.datasets.load("faithful").standardized().X
THREE = [(-1, -1), (1, 0.5), (0, 1)]

both = pytest.mark.parametrize("explore", [ck.explore.kmeans, ck.explore.em])


def send(explorer, x, y, box=(880, 420)):
    names = "relativeX", "relativeY", "boundingRectWidth", "boundingRectHeight"
    explorer.mouse._handle_custom_msg(dict(zip(names, (x, y, *box), strict=True)), [])


def click(explorer, *places):
    for place in places:
        x, y = explorer.ax.transData.transform(place)
        send(explorer, x, 420 - y)


def start(explorer):
    run = explorer.result
    return run.path[0] if hasattr(run, "path") else run.model_at(0).means


@both
def test_k_clicks_start_a_run_at_step_0(explore):
    explorer = explore(FAITHFUL, 3)
    for i, place in enumerate(THREE[:2], 1):
        click(explorer, place)
        assert explorer.caption.startswith(f"{i} of 3 ")
        assert explorer.caption.endswith(f"Click to place {explorer.noun} {i + 1}.")
        assert explorer.player.layout.visibility == "hidden"
    click(explorer, THREE[2])
    assert (explorer["init"], explorer.step.value) == ("your clicks", 0)
    assert explorer.player.layout.visibility is None
    assert "Press forward" in explorer.caption
    assert start(explorer) == pytest.approx(np.array(THREE))
    explorer.player.forward.click()
    assert "Iteration 1" in explorer.caption
    click(explorer, (0, 0))
    assert explorer.caption.startswith("1 of 3")


def test_the_run_is_scikit_learns_from_the_same_centres():
    explorer = ck.explore.kmeans(FAITHFUL, 3)
    click(explorer, *THREE)
    peer = KMeans(3, init=THREE, tol=0).fit(FAITHFUL)
    assert explorer.result.sse == pytest.approx(peer.inertia_)


@both
@pytest.mark.parametrize(
    ("box", "scale"), [((880, 420), 1), ((440, 420), 0.5), ((880, 210), 0.5), ((1320, 630), 1.5)]
)
def test_the_centre_is_drawn_under_the_pointer(explore, box, scale):
    explorer = explore()  # its axes were last set for another data set of the menu
    send(explorer, 500 * scale, 80 * scale, box)
    pixels = np.asarray(Image.open(BytesIO(explorer.image.value)))[60:101, 480:521, :3]
    rows, columns = np.nonzero(np.ptp(pixels, axis=2) > 100)  # only the ring has a colour
    assert (rows.mean(), columns.mean()) == pytest.approx((20, 20), abs=2)
    explorer.controls["k"].value = 1
    assert explorer.ax.transData.transform(start(explorer)[0]) == pytest.approx([500, 340])


@both
def test_a_click_beside_the_points_does_nothing(explore):
    explorer = explore(FAITHFUL)
    before = explorer.image.value, explorer.caption, explorer["init"]
    send(explorer, 780, 100)  # on a gauge
    send(explorer, 200, 300, box=(440, 420))  # below a picture that has shrunk
    assert (explorer.image.value, explorer.caption, explorer["init"]) == before


@both
def test_on_a_line_only_the_horizontal_position_counts(explore):
    explorer = explore(NINE, 2)
    click(explorer, (5, 0.01), (22, 0.05))
    assert start(explorer) == pytest.approx(np.array([[5], [22]]))


@both
def test_on_principal_components_the_centre_is_in_their_plane(explore):
    X, places = ck.datasets.load("iris").X, [(-2.5, 0.5), (1.5, -0.5)]
    explorer = explore(X, 2)
    click(explorer, *places)
    assert start(explorer) == pytest.approx(PCA(2).fit(X).inverse_transform(np.array(places)))


@both
def test_k_takes_the_first_centres_or_waits_for_more(explore):
    explorer = explore(FAITHFUL, 3)
    click(explorer, *THREE)
    explorer.controls["k"].value = 2
    assert start(explorer) == pytest.approx(np.array(THREE[:2]))
    explorer.controls["k"].value = 4
    assert explorer.caption.startswith("3 of 4")
    click(explorer, (0, -1))
    assert start(explorer) == pytest.approx(np.array([*THREE, (0, -1)]))


@both
@pytest.mark.parametrize("clicks", [1, 3])
def test_other_data_forget_the_clicks(explore, clicks):
    explorer = explore({"plane": FAITHFUL, "line": NINE})
    usual, kinds = explorer["init"], explorer.controls["init"].options
    click(explorer, *THREE[:clicks])
    explorer.controls["data"].value = "line"
    assert (explorer["init"], explorer.controls["init"].options) == (usual, kinds)
    assert start(explorer) == pytest.approx(start(explore(NINE)))


@both
def test_a_new_start_leaves_the_clicks_in_the_menu(explore):
    explorer = explore(FAITHFUL)
    click(explorer, *THREE)
    explorer.controls["seed"].click()
    assert start(explorer) == pytest.approx(start(explore(FAITHFUL, seed=1)))
    explorer.controls["init"].value = "your clicks"
    assert start(explorer) == pytest.approx(np.array(THREE))


@both
def test_an_impossible_k_is_explained_at_once(explore):
    explorer = explore(NINE, 2)
    click(explorer, (5, 0.01))
    explorer.controls["k"].max = explorer.controls["k"].value = 10
    assert "only 9 distinct points" in explorer.problem
    explorer.controls["k"].value = 2
    assert (explorer.problem, explorer.waiting) == ("", True)


@both
def test_a_picture_of_other_data_takes_no_clicks(explore):
    explorer = explore({"plane": FAITHFUL, "two": [0, 1]})
    explorer.controls["data"].value = "two"
    click(explorer, (0, 0))
    assert len(explorer.placed) == 0


@both
def test_two_centres_may_share_a_place(explore):
    explorer = explore(FAITHFUL, 2)
    click(explorer, (0, 0), (0, 0))
    assert start(explorer) == pytest.approx(np.zeros((2, 2)))


@pytest.mark.parametrize("covariance", ["full", "spherical"])
def test_em_gives_placed_means_the_widths_of_a_random_start(covariance):
    explorer = ck.explore.em(ck.datasets.load("faithful"), 2, covariance=covariance)
    random = explorer.result.model_at(0)
    click(explorer, (2, 55), (4, 80))
    assert start(explorer) == pytest.approx(np.array([(2, 55), (4, 80)]))
    assert explorer.result.model_at(0).covariances == pytest.approx(random.covariances)
