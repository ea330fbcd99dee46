"""The Poisson and binomial distributions, and the algebra that only these two share.

The Poisson is the binomial with n infinite, so a formula in 1/n serves both.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # scipy.stats then loads on first use, which keeps start-up short
from scipy import special

from zilib._core.model.distribution import CountDistribution
from zilib._core.model.special import gamma_tail, times_log
from zilib._types import Floats, Ints, Reals, Shape


class BasicDistribution(CountDistribution):
    """A distribution whose only unknown is its mean."""

    def variance_ratio(self, mu: Reals) -> Reals:
        return np.asarray(1 - mu / self.n)

    def mu_for_variance(self, mean: Reals, variance: Reals) -> Floats:
        """The inverse of `inflated_variance`."""
        poisson = variance / mean + mean - 1
        return np.asarray(poisson + poisson / (self.n - 1), dtype=float)

    def mu_for_positive_mean(self, positive_mean: Reals) -> Floats:
        """Solve E[X | X > 0] = positive_mean: the likelihood equation."""
        target = np.asarray(positive_mean, dtype=float)
        mu = np.array(np.clip(np.minimum(target, 2 * (target - 1) / (1 - 1 / self.n)), 0, self.n))
        inside = (mu > 0) & (mu < self.n)
        root, target = mu[inside], target[inside]
        # The equation is convex and the start lies above the root, so Newton's steps are safe.
        for _ in range(50):
            log_zero = self.log_zero(root)
            slope = 1 - target * np.exp(log_zero) / (1 - root / self.n)
            step = (root + target * np.expm1(log_zero)) / slope
            root -= step
            if np.all(np.abs(step) <= 1e-7 * root):  # the error left is the step's square
                break
        mu[inside] = root
        return mu

    def positive_moments(self, mu: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of X given X > 0."""
        return self.moments_above(0, mu, np.exp(self.log_zero(mu)) / self.prob_positive(mu))

    def moments_above(self, x: Reals, mu: Floats, odds: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of X given X > x, where `odds` is P(X = x) / P(X > x)."""
        lift = mu * (1 - x / self.n) * odds
        p = mu / self.n
        return mu + lift, mu * (1 - p) + lift * (x + 1 - p - mu - lift)


@dataclass(frozen=True)
class Poisson(BasicDistribution):
    n: float = math.inf

    def _logpmf(self, k: Floats, mu: Reals) -> Floats:
        log_mu = np.asarray(special.xlogy(1, mu), float)
        return np.asarray(times_log(k, log_mu) - special.gammaln(k + 1) - mu)

    def _tail(self, k: Floats, mu: Reals, upper: bool) -> Floats:
        return np.where(k < 0, float(upper), gamma_tail(k + 1, mu, upper=not upper))

    def log_zero(self, mu: Reals) -> Floats:
        return -np.asarray(mu, dtype=float)

    def rvs(self, mu: Reals, size: Shape, rng: np.random.Generator) -> Ints:
        return np.asarray(rng.poisson(mu, size))


@dataclass(frozen=True)
class Binomial(BasicDistribution):
    n: Any

    def _logpmf(self, k: Floats, mu: Reals) -> Floats:
        n, p = self.n, mu / self.n
        ways = -np.log1p(n) - special.betaln(k + 1, n - k + 1)
        return np.asarray(
            ways + times_log(k, special.xlogy(1, p)) + times_log(n - k, special.xlog1py(1, -p))
        )

    def pmf(self, x: Reals, mu: Reals) -> Floats:
        if np.all(self.n <= 10_000):
            return super().pmf(x, mu)
        return np.asarray(scipy.stats.binom.pmf(x, self.n, mu / self.n))  # logs would lose digits

    def _tail(self, k: Floats, mu: Reals, upper: bool) -> Floats:
        beta = special.betainc if upper else special.betaincc
        inside = beta(k + 1, self.n - k, mu / self.n)
        return np.where(k < 0, float(upper), np.where(k >= self.n, float(not upper), inside))

    def log_zero(self, mu: Reals) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(self.n * np.log1p(-mu / self.n))

    def rvs(self, mu: Reals, size: Shape, rng: np.random.Generator) -> Ints:
        return np.asarray(rng.binomial(self.n, mu / self.n, size))
