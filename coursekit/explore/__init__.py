"""Live pictures with sliders. Each function returns a widget; end a cell with it."""

from coursekit.explore.kmeans import kmeans

__all__ = ["kmeans"]
