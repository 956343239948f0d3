"""Columns that hold categories, alone or among columns of numbers (chapter 10)."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coursekit.inputs import as_new_points, as_table, column_names, is_missing, locate
from coursekit.vocabulary import Data, Floats, Points

UNSEEN = -1  # the code of a category that the fitted data did not have


@dataclass(frozen=True, eq=False)
class Codebook:
    """For each column its categories in sorted order, or None if it holds quantities."""

    categories: list[list[Any] | None]
    columns: tuple[str, ...] | None

    def encode(self, X: Data, *, allow_missing: bool = False) -> Points:
        """X as numbers: a category becomes its position in the book, and a missing cell NaN."""
        cells = _as_cells(X)
        codes = np.full(cells.shape, np.nan)
        books = [c and {value: i for i, value in enumerate(c)} for c in self.categories]
        for (row, column), cell in np.ndenumerate(cells[:, : len(books)]):
            book = books[column]
            if is_missing(cell):
                continue
            if not book and not isinstance(cell, Real):
                raise ValueError(f"X has {cell!r} in {locate(X, row, column)}, not a number.")
            codes[row, column] = book.get(cell, UNSEEN) if book else cell
        return as_new_points(
            _Named(codes, column_names(X) or ()),
            len(books),
            self.columns,
            allow_missing=allow_missing,
        )

    def decode(self, codes: Points) -> NDArray[np.object_]:
        """The cells that rows of codes stand for."""
        cells = np.array(codes, dtype=object)
        for column, categories in enumerate(self.categories):
            if categories:
                cells[:, column] = [
                    categories[int(c)] if c >= 0 else None for c in codes[:, column]
                ]
        return cells


def codebook(X: Data, *, keep_numbers: bool = False) -> Codebook:
    """List the categories in X. With `keep_numbers`, columns of numbers stay quantities."""
    declared = (
        [str(kind) == "category" for kind in X.dtypes]
        if hasattr(X, "iloc") and X.ndim == 2
        else None
    )
    categories: list[list[Any] | None] = []
    for column, cells in enumerate(_as_cells(X).T):
        values = {cell for cell in cells if not is_missing(cell)}
        numeric = all(isinstance(value, Real) for value in values) and not (
            declared and declared[column]
        )
        ordered = sorted(
            values, key=lambda v: (0, float(v), "") if isinstance(v, Real) else (1, 0, str(v))
        )
        categories.append(None if keep_numbers and numeric else ordered)
    return Codebook(categories, column_names(X))


def gower(A: Points, B: Points, ranges: Floats) -> Floats:
    """The mean difference over the columns that both rows have, each between 0 and 1.

    A quantity's difference is divided by its range. A range of 0 marks a category: same or not.
    """
    total, shared = np.zeros((len(A), len(B))), np.zeros((len(A), len(B)), dtype=np.int32)
    for a, b, span in zip(A.T, B.T, ranges, strict=True):
        gap = np.abs(a[:, None] - b)
        total += np.nan_to_num(gap / span if span else np.sign(gap))
        shared += ~np.isnan(gap)
    for row, other in np.argwhere(shared == 0)[:1]:
        raise ValueError(f"Rows {row} and {other} have no column filled in both. Drop one of them.")
    return total / shared


@dataclass(frozen=True, eq=False)
class _Named:
    """Codes with their column names, so that an error can name the column."""

    codes: Points
    columns: tuple[str, ...]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Points:
        return self.codes


def _as_cells(X: Data) -> NDArray[np.object_]:
    as_table(X)  # for its checks. Alone, it would turn a mixed list's numbers and NaN into text.
    return as_table(np.asarray(X, dtype=object))
