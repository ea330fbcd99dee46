"""The UCL for a row of any size, from an ensemble of processes."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from zilib._core.model.limits import arl_of
from zilib._core.model.search import first_reaching
from zilib._monitoring.ensemble import Ensemble
from zilib._types import Floats, Ints

MAX_LIMIT = 2**53
SMOOTH_FROM = 64


@dataclass(frozen=True)
class UpperLimit:
    """The smallest count that reaches `arl0`, for each size.

    With no `confidence`, the ensemble's mean false-alarm rate must reach it. With one, processes
    of that total weight must each reach it.
    """

    ensemble: Ensemble
    arl0: float
    confidence: float | None = None
    # A report asks about the same sizes for the design, the points and the comparison.
    _arls: dict[tuple[int, float], float] = field(default_factory=dict, compare=False, repr=False)

    def at(self, size: float) -> int:
        return math.ceil(self._crossing(size))

    def __call__(self, sizes: Floats) -> tuple[Ints, Ints]:
        """A row's limits depend on its own size alone, whatever other rows are asked for."""
        distinct, position = np.unique(sizes, return_inverse=True)
        bands, starts = np.unique(np.floor(2 * np.log2(distinct)), return_index=True)
        found = np.concatenate(list(map(self._in_band, bands, np.split(distinct, starts[1:]))))
        return np.zeros(sizes.size, dtype=np.int64), found[position]

    def _in_band(self, band: float, sizes: Floats) -> Ints:
        knots = [self.ensemble.family.nearest_size(2 ** (band / 2 + i / 4)) for i in range(3)]
        if self._crossing(knots[0]) < SMOOTH_FROM:
            return self._between(sizes, self.at(sizes[0]), self.at(sizes[-1]))
        # Limits this high take too many values to seek each. They lie on a smooth curve.
        curve = np.polynomial.Polynomial.fit(np.sqrt(knots), list(map(self._crossing, knots)), 2)
        most = self.ensemble.family.distribution(sizes).n
        return np.asarray(np.minimum(np.ceil(curve(np.sqrt(sizes))), most), dtype=np.int64)

    def _between(self, sizes: Floats, low: int, high: int) -> Ints:
        """The UCL never falls as the size grows, so equal bounds settle all between them."""
        if low == high or not sizes.size:
            return np.full(sizes.size, low, dtype=np.int64)
        half, guess = sizes.size // 2, (low + high) // 2
        arl = partial(self._arl, size=sizes[half])
        ucl = first_reaching(arl, self.arl0, range(low, high), guess, stride=1)
        below = self._between(sizes[:half], low, ucl)
        return np.concatenate([below, [ucl], self._between(sizes[half + 1 :], ucl, high)])

    def _crossing(self, size: float) -> float:
        """Where the ARL passes the target, between the UCL and the count below it."""
        arl = partial(self._arl, size=size)
        mean, sd = self.ensemble.count_moments(size)
        allowed = range(int(min(self.ensemble.family.distribution(size).n, MAX_LIMIT)))
        ucl = first_reaching(arl, self.arl0, allowed, int(mean + 3 * sd), math.ceil(sd / 2))
        if ucl < SMOOTH_FROM or not arl(ucl - 1) < self.arl0 < arl(ucl) < math.inf:
            return ucl
        return ucl - math.log(arl(ucl) / self.arl0) / math.log(arl(ucl) / arl(ucl - 1))

    def _arl(self, ucl: int, size: float) -> float:
        if (ucl, size) not in self._arls:
            alarm, share = self.ensemble.alarm(0, ucl, size), self.confidence
            rate = self.ensemble.quantile(alarm, share) if share else alarm @ self.ensemble.weight
            self._arls[ucl, size] = float(arl_of(rate))
        return self._arls[ucl, size]
