"""Changes of coordinates made before clustering or drawing."""

from dataclasses import dataclass

import numpy as np

from coursekit.arguments import as_count
from coursekit.inputs import as_numbers, column_names
from coursekit.problems import warn
from coursekit.vocabulary import Data, Floats, Points


def standardize(X: Data) -> Points:
    """Give every column mean 0 and standard deviation 1, dividing by n (chapter 0)."""
    points = as_numbers(X)
    span = np.ptp(points, axis=0)
    constant = span == 0
    if constant.any():
        names = column_names(X) or range(len(span))
        listed = ", ".join(repr(names[c]) for c in np.flatnonzero(constant))
        warn(f"Column {listed} never varies, so it cannot be scaled and has been set to 0.")
    # Going through the range first keeps the squares inside std() from underflowing.
    unit = (points - points[0]) / np.where(constant, 1, span)
    scores: Points = (unit - unit.mean(axis=0)) / np.where(constant, 1, unit.std(axis=0))
    return scores


def near_middle(X: Points) -> Floats:
    """An origin among the points, so that sums about it lose no digits to their distance from 0.

    Each coordinate is a value from the data, so whole numbers stay whole and their sums exact.
    """
    middle: Floats = np.quantile(X, 0.5, axis=0, method="lower")
    return middle


@dataclass(frozen=True, eq=False)
class PrincipalAxes:
    """The perpendicular directions along which some points spread most."""

    mean: Floats  # (d,)
    directions: Points  # (n_components, d): unit vectors, the widest spread first
    shares: Floats  # (n_components,): the fraction of the total variance along each

    def project(self, X: Points) -> Points:
        """The coordinates of X along the axes."""
        return (X - self.mean) @ self.directions.T


def principal_axes(X: Data, n_components: int = 2) -> PrincipalAxes:
    """The first principal axes of X, each signed so that its largest entry is positive."""
    points = as_numbers(X)
    if as_count(n_components, "n_components") > min(points.shape):
        n, d = points.shape
        raise ValueError(f"{n} point(s) in {d} dimension(s) do not have {n_components} components.")
    mean = points.mean(axis=0)
    _, lengths, directions = np.linalg.svd(points - mean, full_matrices=False)
    directions = directions[:n_components]
    largest = directions[np.arange(n_components), np.abs(directions).argmax(axis=1)]
    shares = lengths[:n_components] ** 2 / ((lengths**2).sum() or 1)
    return PrincipalAxes(mean, directions * np.sign(largest)[:, None], shares)


def pca(X: Data, n_components: int = 2) -> Points:
    """The coordinates of X along its first principal axes. Columns are centred, not scaled."""
    points = as_numbers(X)
    return principal_axes(points, n_components).project(points)
