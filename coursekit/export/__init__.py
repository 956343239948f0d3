"""The course as linked web pages, for reading without Python or a network."""

from coursekit.export.pages import export_course, site_files

__all__ = ["export_course", "site_files"]
