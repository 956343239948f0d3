import os

# One thread each: the test workers already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import matplotlib
import pytest
from hypothesis import settings

import coursekit as ck

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def iris():
    return ck.datasets.load("iris_pc")


@pytest.fixture
def memory_limit():
    """ck.set_memory_limit, undone after the test."""
    yield ck.set_memory_limit
    ck.set_memory_limit(4)
