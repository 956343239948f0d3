"""Reference implementations for a course on clustering. Use it as `import coursekit as ck`."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from coursekit import datasets
from coursekit.counting import exhaustive_search, partitions, stirling
from coursekit.datasets.dataset import Dataset
from coursekit.display import check_setup, show_problems, show_source
from coursekit.partitional.kmeans import kmeans
from coursekit.preprocessing import pca, standardize
from coursekit.problems import ClusteringWarning, set_memory_limit

if TYPE_CHECKING:
    from coursekit import explore as explore
    from coursekit import plots as plots

__all__ = [
    "ClusteringWarning",
    "Dataset",
    "check_setup",
    "datasets",
    "exhaustive_search",
    "kmeans",
    "partitions",
    "pca",
    "set_memory_limit",
    "show_problems",
    "show_source",
    "standardize",
    "stirling",
]

# Loaded on first use, so that the algorithms alone never wait for matplotlib or ipywidgets.
_LAZY = ("explore", "plots")


def __getattr__(name: str) -> ModuleType:
    if name in _LAZY:
        return import_module(f"coursekit.{name}")
    raise AttributeError(f"module 'coursekit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY])
