"""Homework that checks itself, grading for a class, and practice problems."""

from coursekit.homework.session import start
from coursekit.homework.worksheets import worksheet

__all__ = ["start", "worksheet"]
