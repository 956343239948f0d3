"""The course's figures. Each drawing function takes `ax=` and returns the axes that it drew on."""

from coursekit.plots.boundaries import voronoi
from coursekit.plots.curves import curve, strips
from coursekit.plots.figures import panels, show
from coursekit.plots.images import image
from coursekit.plots.kmeans import kmeans, spokes, trails
from coursekit.plots.scatter import centers, points
from coursekit.plots.style import color, use_style

__all__ = [
    "centers",
    "color",
    "curve",
    "image",
    "kmeans",
    "panels",
    "points",
    "show",
    "spokes",
    "strips",
    "trails",
    "use_style",
    "voronoi",
]
