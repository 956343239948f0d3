"""The course's figures. Each drawing function takes `ax=` and returns the axes that it drew on."""

from coursekit.plots.boundaries import regions, voronoi
from coursekit.plots.curves import curve, strips
from coursekit.plots.figures import panels, show
from coursekit.plots.images import image
from coursekit.plots.kernel import kernel_kmeans, kernel_matrix
from coursekit.plots.kmeans import kmeans, spokes, trails
from coursekit.plots.mixture import em, mixture, soft_points
from coursekit.plots.scatter import centers, points
from coursekit.plots.style import color, use_style

__all__ = [
    "centers",
    "color",
    "curve",
    "em",
    "image",
    "kernel_kmeans",
    "kernel_matrix",
    "kmeans",
    "mixture",
    "panels",
    "points",
    "regions",
    "show",
    "soft_points",
    "spokes",
    "strips",
    "trails",
    "use_style",
    "voronoi",
]
