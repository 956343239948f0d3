import os

import pytest
from browser.jupyter import chromium, find_chromium, serve, tidy_up


@pytest.fixture(scope="module")
def needs_chromium():
    if not find_chromium():
        reason = "Chromium is not on PATH. Install it, or set CHROMIUM to its program."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def server(needs_chromium, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("jupyter")) as description:
        yield description


@pytest.fixture
def page(server):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1500, "height": 1000})
        yield page
        tidy_up(page, server)
