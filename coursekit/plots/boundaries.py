"""The parts of the plane that each cluster claims."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from scipy.spatial import Voronoi

from coursekit.plots.figures import axes
from coursekit.plots.scatter import on_page
from coursekit.plots.style import GREY, color
from coursekit.vocabulary import Data, Points

SHADE = 0.13


def voronoi(centers: Data, *, ax: Axes | None = None) -> Axes:
    """Shade the region nearest to each centre. Draw the points first: the limits are kept."""
    ax, xy = axes(ax), on_page(centers)
    window = np.array([ax.get_xlim(), ax.get_ylim()]).T
    cells = _cells(xy, reach=100 * np.ptp(np.vstack([xy, window]), axis=0).max())
    fills = [to_rgba(color(i), SHADE) for i in cells]
    shapes = PolyCollection(list(cells.values()), fc=fills, ec=GREY, lw=0.8, zorder=0)
    ax.add_collection(shapes, autolim=False)
    return ax


def _cells(xy: Points, reach: float) -> dict[int, Points]:
    # Four far-off extra centres close the outer cells, which would otherwise be infinite.
    guards = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
    distinct = np.sort(np.unique(xy, axis=0, return_index=True)[1])
    diagram = Voronoi(np.vstack([(xy[distinct] - xy[0]) / reach, guards]))
    return {
        int(i): xy[0] + reach * diagram.vertices[diagram.regions[region]]
        for i, region in zip(distinct, diagram.point_region, strict=False)
    }
