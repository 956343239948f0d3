from io import BytesIO

import nbformat
import numpy as np
import pytest
from browser.jupyter import open_notebook, picture_changes, run_all, slider
from PIL import Image
from playwright.sync_api import expect


def open_explorer(page, server, name):
    cell = nbformat.v4.new_code_cell(f"import coursekit as ck\nck.explore.{name}(k=2)")
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel})
    nbformat.write(notebook, f"{server['root_dir']}/mouse_{name}.ipynb")
    open_notebook(page, server, f"mouse_{name}.ipynb")
    run_all(page)
    explorer = page.locator(".coursekit-explorer")
    expect(explorer.locator("img")).to_have_js_property("naturalWidth", 880)
    return explorer


def ring_near(picture, x, y):
    """The middle of what is coloured around a place on the screen. The points are still grey."""
    pixels = np.asarray(Image.open(BytesIO(picture.screenshot())).convert("RGB"))
    rows, columns = np.nonzero(np.ptp(pixels[y - 15 : y + 16, x - 15 : x + 16], axis=2) > 100)
    return x - 15 + columns.mean(), y - 15 + rows.mean()


@pytest.mark.parametrize(("name", "width"), [("kmeans", 1500), ("em", 950)])
def test_clicks_place_the_start(server, page, name, width):
    explorer = open_explorer(page, server, name)
    page.set_viewport_size({"width": width, "height": 1000})
    picture, caption = explorer.locator("img"), explorer.get_by_role("status")
    start = explorer.get_by_label("start", exact=True)
    picture.hover()  # which waits until the page has settled
    box = picture.bounding_box()
    scale = box["width"] / 880
    assert scale == 1 if width == 1500 else scale < 0.8

    for place, says in [((180, 120), "1 of 2"), ((480, 290), "The start: 2")]:
        x, y = (round(scale * pixels) for pixels in place)
        with picture_changes(explorer):
            picture.click(position={"x": x, "y": y})
        expect(caption).to_contain_text(says)
        assert ring_near(picture, x, y) == pytest.approx((x, y), abs=2.5)
        assert picture.bounding_box() == box
        expect(start).to_have_value("your clicks")

    explorer.get_by_role("button", name="forward").click()
    expect(caption).to_contain_text("Iteration 1")
    slider(explorer, "k").press("ArrowRight")
    expect(caption).to_contain_text("2 of 3")
    explorer.get_by_label("data", exact=True).select_option("moons")
    expect(caption).to_contain_text("Iteration 1")
    expect(start).to_have_value({"kmeans": "forgy", "em": "random"}[name])
