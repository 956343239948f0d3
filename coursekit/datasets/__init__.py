"""Real data sets that ship with the course, and generators of telling shapes."""

from coursekit.datasets.bundled import load, names, path
from coursekit.datasets.synthetic import (
    blobs,
    moons,
    mouse,
    rings,
    stretched,
    three_groups,
    unequal_densities,
    unequal_sizes,
    uniform_noise,
)

__all__ = [
    "blobs",
    "load",
    "moons",
    "mouse",
    "names",
    "path",
    "rings",
    "stretched",
    "three_groups",
    "unequal_densities",
    "unequal_sizes",
    "uniform_noise",
]
