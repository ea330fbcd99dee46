"""The sizes of a set of rows: their exposures, or their numbers of items."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from zilib._types import Floats


@dataclass(frozen=True, eq=False)
class RowSizes:
    """Sizes in increasing order, and how many rows have each. With no `name`, the size is 1."""

    name: str | None
    typical: float
    values: Floats
    times: Floats

    @classmethod
    def of(cls, name: str | None, sizes: Floats | float, rows: Floats | None = None) -> Self:
        """The typical size is the median; where that falls between two rows, the smaller."""
        values, at = np.unique(np.extract(np.greater(sizes, 0), sizes), return_inverse=True)
        times = np.bincount(at, rows).astype(float)
        median = values[np.searchsorted(np.cumsum(times), times.sum() / 2)]
        return cls(name, float(median), values.astype(float), times)

    @classmethod
    def one(cls, n: int | None, exposure: float | None = None) -> Self:
        return cls.of("exposure" if exposure else "n" if n else None, exposure or n or 1)

    @property
    def varies(self) -> bool:
        return self.values.size > 1

    @property
    def n(self) -> int | None:
        return int(self.typical) if self.name == "n" else None

    @property
    def exposure(self) -> float | None:
        return self.typical if self.name == "exposure" else None

    def thinned(self, most: int) -> tuple[Floats, Floats]:
        """Sizes and their shares of the rows: all of them, or `most` evenly spaced quantiles."""
        shares = self.times / self.times.sum()
        if shares.size <= most:
            return self.values, shares
        chosen = np.searchsorted(np.cumsum(shares), (np.arange(most) + 0.5) / most)
        positions, repeats = np.unique(chosen, return_counts=True)
        return self.values[positions], repeats / most
