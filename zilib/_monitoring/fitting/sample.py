"""A Phase I sample as a frequency table: how often each count occurred at each size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from zilib._monitoring.family import Family
from zilib._monitoring.sizes import RowSizes
from zilib._types import Floats

Frequencies = Mapping[int, int]


@dataclass(eq=False)
class Sample:
    """Sorted by size and then by count. Counts with neither n nor an exposure have size 1."""

    family: Family
    sizes: Floats
    counts: Floats
    times: Floats

    def __post_init__(self) -> None:
        self.m, self.total = int(self.times.sum()), int(self.times @ self.counts)
        self.positives = int(self.times[self.counts > 0].sum())
        if self.m < 2:
            raise ValueError(f"counts must hold at least 2 values to fit a model, got {self.m}")
        if self.positives == 0:
            raise ValueError(
                f"the counts to fit are only zeros (all {self.m:,} of them), so there is nothing "
                "to estimate limits from. Use a longer Phase I, or known parameters."
            )
        self.by_size = RowSizes.of(None, self.sizes, self.times)
        self.varies, self.typical_size = self.by_size.varies, self.by_size.typical
        self.pooled_rate = self.total / float(self.times @ self.sizes)
        self.highest_rate = float(np.max(self.counts / self.sizes))

    @classmethod
    def of(cls, family: Family, counts: Floats, sizes: Floats | float) -> Self:
        pairs, times = np.unique(sizes + 1j * counts, return_counts=True)
        return cls(family, pairs.real.copy(), pairs.imag.copy(), times.astype(float))

    @classmethod
    def from_frequencies(cls, family: Family, by_size: Mapping[float, Frequencies]) -> Self:
        rows = sorted((size, *pair) for size, seen in by_size.items() for pair in seen.items())
        return cls(family, *np.array(rows, dtype=float).T.copy())

    def evened(self) -> Self:
        """For one size: as many positive counts, with the same total, and as equal as can be."""
        low, above = divmod(self.total, self.positives)
        seen = {0: self.m - self.positives, low: self.positives - above, low + 1: above}
        table = {self.typical_size: {count: times for count, times in seen.items() if times}}
        return self.from_frequencies(self.family, table)

    def frequencies_by_size(self) -> dict[float, dict[int, int]]:
        table: dict[float, dict[int, int]] = {}
        for size, count, times in np.column_stack([self.sizes, self.counts, self.times]).tolist():
            table.setdefault(size, {})[int(count)] = int(times)
        return table

    def columns(self) -> dict[str, list[float]]:
        counts, times = (values.astype(int).tolist() for values in (self.counts, self.times))
        return {"size": self.sizes.tolist(), "count": counts, "times": times}

    def frequencies(self) -> dict[int, int]:
        counts, at = np.unique(self.counts, return_inverse=True)
        return dict(zip(map(int, counts), map(int, np.bincount(at, self.times)), strict=True))
