"""Points together with what is known about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from coursekit.preprocessing import standardize
from coursekit.report import count
from coursekit.vocabulary import Points

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A table of numbers with its names. Every function that takes X takes a Dataset too."""

    X: Points
    columns: tuple[str, ...]
    labels: NDArray[Any] | None = None  # the known class of each row; no algorithm looks at it
    names: tuple[str, ...] | None = None  # the name of each row
    description: str = ""
    extra: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # columns that are not in X

    def standardized(self) -> "Dataset":
        """The same data with every column scaled to mean 0 and standard deviation 1."""
        columns = tuple(f"{column} (standardised)" for column in self.columns)
        return replace(self, X=standardize(self), columns=columns)

    def to_frame(self) -> "pd.DataFrame":
        """Everything as one pandas table, with the known classes under `label`."""
        import pandas as pd

        frame = pd.DataFrame(self.X, index=self.names, columns=self.columns)
        others = [*self.extra.items(), *([] if self.labels is None else [("label", self.labels)])]
        for name, values in others:
            frame.insert(frame.shape[1], name, values, allow_duplicates=True)
        return frame

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.X, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.X)

    def __repr__(self) -> str:
        shape = f"{count(len(self), 'row')}, {count(len(self.columns), 'column')}"
        lines = [self.description, f"{shape}: {_some(list(self.columns))}"]
        if self.labels is not None:
            classes, sizes = np.unique(self.labels, return_counts=True)
            listed = [f"{name} ({size})" for name, size in zip(classes, sizes, strict=True)]
            lines.append(f"labels: {_some(listed)}")
        return "\n".join(line for line in lines if line)


def _some(items: list[str]) -> str:
    return ", ".join(items if len(items) <= 7 else [*items[:5], "…", items[-1]])
