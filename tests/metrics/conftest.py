"""The two clusterings of Iris in Zaki and Meira's chapter 17."""

import pytest

import coursekit as ck


@pytest.fixture(scope="session")
def good(iris):
    return ck.kmeans(iris, 3, init=[[-0.98, -1.24], [-2.96, 1.16], [-1.69, -0.80]]).labels


@pytest.fixture(scope="session")
def bad(iris):
    return ck.kmeans(iris, 3, init=[[2.56, 0.49], [2.42, -0.38], [-1.41, -0.06]]).labels
