"""The generalised Poisson distribution, with variance mu + alpha·mu². `alpha` may be an array."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from zilib._core.model.distribution import CountDistribution
from zilib._core.model.special import integral
from zilib._types import Floats, Reals

SUMMED_BELOW = 128


@dataclass(frozen=True)
class GeneralisedPoisson(CountDistribution):
    """A Poisson number of events, each of which sets off a Poisson number of others, and so on.

    At the same variance its far tail is heavier than the negative binomial's.
    """

    alpha: Reals
    n: float = math.inf

    def _rates(self, mu: Reals) -> tuple[Floats, Floats]:
        """The mean number of first events, and of those that any one event sets off."""
        log_sd_ratio = np.log1p(self.alpha * mu) / 2
        return np.asarray(mu * np.exp(-log_sd_ratio)), -np.expm1(-log_sd_ratio)

    def _logpmf(self, k: Floats, mu: Reals) -> Floats:
        first, further = self._rates(mu)
        rate = first + further * k
        return np.asarray(np.log(first) + (k - 1) * np.log(rate) - rate - special.gammaln(k + 1))

    def _tail(self, k: Floats, mu: Reals, upper: bool) -> Floats:
        """A tail below about 1e-13 is lost, which no weighted average of tails notices."""
        k, mu, alpha = np.array(np.broadcast_arrays(k, mu, self.alpha), dtype=float)
        low, tail = k < SUMMED_BELOW, np.empty(k.shape)
        counts = np.arange(k[low].max(initial=-1) + 1)
        terms = np.exp(GeneralisedPoisson(alpha[low, None])._logpmf(counts, mu[low, None]))
        tail[low] = 1 - np.sum(terms * (counts <= k[low, None]), axis=1)
        if not low.all():
            k, mu, alpha = (values[~low, None] for values in (k, mu, alpha))
            tail[~low] = GeneralisedPoisson(alpha)._smooth_sf(k, mu)[:, 0]
        return tail.clip(0, 1) if upper else 1 - tail.clip(0, 1)

    def _smooth_sf(self, k: Floats, mu: Floats) -> Floats:
        """The sum as an integral on the log scale, with Euler and Maclaurin's correction."""
        # An inverse Gaussian density of equal variance shows where the terms are negligible.
        reach = 36 * self.variance_ratio(mu)
        top = mu + reach + np.sqrt(reach * (reach + 2 * mu))
        low, high = np.log(np.maximum(k + 0.5, [mu**2 / top, top]))
        total = integral(lambda t: np.exp(self._logpmf(np.exp(t), mu) + t), low, high)
        return total + (self.pmf(k + 1, mu) - self.pmf(k, mu)) / 24

    def log_zero(self, mu: Reals) -> Floats:
        return -self._rates(mu)[0]

    def variance_ratio(self, mu: Reals) -> Reals:
        return 1 + self.alpha * mu
