"""Estimators of a zero-inflated process.

Each sees a sample of m counts only through two whole numbers: the `total` of the counts, and a
`clumping`, which is higher the fewer counts share that total. It is the sum of some function of
each count. All estimators keep the sample mean, so they differ only in the count mean `mu`, and for
a given total their `mu` grows with the clumping.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zilib import _validate
from zilib._core.model.poisson_binomial import BasicDistribution, Binomial, Poisson
from zilib._core.model.process import Process, make_process
from zilib._defaults import METHODS
from zilib._types import Floats, Reals


@dataclass(frozen=True)
class Estimator(ABC):
    """An estimator for samples of `m` counts, not all zero. All methods broadcast."""

    sample_size: int | None
    m: int

    @cached_property
    def distribution(self) -> BasicDistribution:
        return Poisson() if self.sample_size is None else Binomial(self.sample_size)

    @abstractmethod
    def clumping_of(self, x: Reals) -> Floats:
        """What one count adds to the clumping."""

    @abstractmethod
    def clumping_range(self, total: Floats) -> tuple[Floats, Floats]:
        """Bounds on the clumping of a sample with this total."""

    @abstractmethod
    def clumping_for(self, total: Floats, mu: Floats) -> Floats:
        """The real-valued clumping at which the unconstrained estimate equals `mu`."""

    @abstractmethod
    def _unconstrained_mu(self, total: Reals, clumping: Reals) -> Floats: ...

    def mu(self, total: Reals, clumping: Reals) -> Floats:
        """The estimated count mean, constrained to phi >= 0 and p <= 1."""
        return np.clip(self._unconstrained_mu(total, clumping), total / self.m, self.distribution.n)

    def process(self, total: float, clumping: float) -> Process:
        """The fitted process."""
        mu = float(self.mu(total, clumping))
        return make_process(1 - total / self.m / mu, mu, self.sample_size)

    def sd(self, total: Reals, clumping: Reals) -> Floats:
        """The standard deviation of the fitted process."""
        mean, mu = total / self.m, self.mu(total, clumping)
        return np.sqrt(self.distribution.inflated_variance(mean, mu))


class MaximumLikelihood(Estimator):
    """The clumping is the total less the number of positive counts."""

    def clumping_of(self, x: Reals) -> Floats:
        return np.asarray(np.maximum(x - 1.0, 0))

    def clumping_range(self, total: Floats) -> tuple[Floats, Floats]:
        fewest_positives = np.maximum(np.ceil(total / self.distribution.n), 1)
        return total - np.minimum(total, self.m), total - fewest_positives

    def clumping_for(self, total: Floats, mu: Floats) -> Floats:
        return total * (1 - self.distribution.prob_positive(mu) / mu)

    def _unconstrained_mu(self, total: Reals, clumping: Reals) -> Floats:
        return self.distribution.mu_for_positive_mean(total / (total - clumping))


class Moments(Estimator):
    """The clumping is the sum of x(x - 1)/2, and the sample variance has divisor m."""

    @property
    def _variance_factor(self) -> float:
        return 1.0

    def clumping_of(self, x: Reals) -> Floats:
        x = np.asarray(x, dtype=float)
        return x * (x - 1) / 2

    def clumping_range(self, total: Floats) -> tuple[Floats, Floats]:
        largest_count = np.minimum(total, self.distribution.n)
        return np.zeros_like(total), np.floor(total * (largest_count - 1) / 2)

    def clumping_for(self, total: Floats, mu: Floats) -> Floats:
        mean = total / self.m
        variance = self.distribution.inflated_variance(mean, mu) / self._variance_factor
        return self.m * (variance + mean * (mean - 1)) / 2

    def _unconstrained_mu(self, total: Reals, clumping: Reals) -> Floats:
        mean = total / self.m
        variance = 2 * clumping / self.m - mean * (mean - 1)
        return self.distribution.mu_for_variance(mean, variance * self._variance_factor)


class UnbiasedMoments(Moments):
    """The sample variance has divisor m - 1."""

    @property
    def _variance_factor(self) -> float:
        return self.m / (self.m - 1)


ESTIMATORS: dict[str, type[Estimator]] = dict(
    zip(METHODS, (MaximumLikelihood, Moments, UnbiasedMoments), strict=True)
)


def make_estimator(method: str, n: int | None, m: int) -> Estimator:
    if n == 1:
        raise ValueError(
            "n must be at least 2 to estimate a ZIB, got 1: "
            "with one item a sample, phi and p cannot be told apart"
        )
    return ESTIMATORS[_validate.one_of("method", method, METHODS)](n, _validate.whole("m", m, 2))
