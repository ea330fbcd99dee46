"""What every distribution of counts offers: its probabilities, moments and draws."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from zilib._types import Floats, Ints, Reals, Shape


class CountDistribution(ABC):
    """The distribution of a count that is not an extra zero.

    Its mean `mu` is an argument of each method, and `n` is the largest possible count. All methods
    broadcast.
    """

    n: Any  # a number, or an array of them

    @abstractmethod
    def _logpmf(self, k: Floats, mu: Reals) -> Floats:
        """log P(X = k) for a possible count."""

    @abstractmethod
    def _tail(self, k: Floats, mu: Reals, upper: bool) -> Floats:
        """P(X > k) if `upper`, or else P(X <= k), for a whole k."""

    @abstractmethod
    def log_zero(self, mu: Reals) -> Floats:
        """log P(X = 0)."""

    @abstractmethod
    def variance_ratio(self, mu: Reals) -> Reals:
        """The variance over the mean."""

    def rvs(self, mu: Reals, size: Shape, rng: np.random.Generator) -> Ints:
        """Random counts. Only the distribution of a process needs them."""
        raise NotImplementedError

    def logpmf(self, x: Reals, mu: Reals) -> Floats:
        """log P(X = x)."""
        x = np.asarray(x, dtype=float)
        possible = (x >= 0) & (x <= self.n) & (x == np.floor(x)) & np.isfinite(x)
        value = self._logpmf(np.where(possible, x, 0), mu)
        if possible.all():
            return value
        return np.where(possible, value, np.where(np.isnan(x), np.nan, -np.inf))

    def pmf(self, x: Reals, mu: Reals) -> Floats:
        """P(X = x)."""
        return np.exp(self.logpmf(x, mu))

    def cdf(self, x: Reals, mu: Reals) -> Floats:
        """P(X <= x)."""
        return self._tail(np.floor(x), mu, upper=False)

    def sf(self, x: Reals, mu: Reals) -> Floats:
        """P(X > x), accurate far into the tail."""
        return self._tail(np.floor(x), mu, upper=True)

    def inflated_variance(self, mean: Reals, mu: Reals) -> Floats:
        """The variance once extra zeros have lowered the mean from `mu` to `mean`."""
        return np.asarray(mean * (self.variance_ratio(mu) + (mu - mean)), dtype=float)

    def prob_positive(self, mu: Reals) -> Floats:
        """P(X > 0)."""
        return -np.expm1(self.log_zero(mu))
