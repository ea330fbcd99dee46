"""The beta-binomial distribution: a binomial distribution whose p varies from sample to sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from zilib._core.model.distribution import CountDistribution
from zilib._core.model.poisson_binomial import Binomial
from zilib._core.model.special import NEGLIGIBLE_EXCESS, blocks, integral, log_rising
from zilib._types import Bools, Floats, Ints, Reals, Shape

END_TERMS = 64


@dataclass(frozen=True)
class BetaBinomial(CountDistribution):
    """Any two of a sample's n items have correlation rho. Both may be arrays, and rho may be 0."""

    n: Any
    rho: Reals

    def _shapes(self, mu: Reals) -> tuple[Floats, Floats]:
        total = (1 - self.rho) / np.maximum(self.rho, 1e-100)
        p = np.minimum(mu / self.n, 1)
        return np.maximum(p * total, 1e-100), np.maximum((1 - p) * total, 1e-100)

    def _logpmf(self, k: Floats, mu: Reals) -> Floats:
        a, b = self._shapes(mu)
        mixing = log_rising(1 / a, k) + log_rising(1 / b, self.n - k)
        return Binomial(self.n)._logpmf(k, mu) + (mixing - log_rising(1 / (a + b), self.n))

    def _tail(self, k: Floats, mu: Reals, upper: bool) -> Floats:
        k, mu, n, rho = np.array(np.broadcast_arrays(k, mu, self.n, self.rho), float)
        mixed = (rho * n > NEGLIGIBLE_EXCESS) & (k >= 0) & (k < n) & (mu < n)
        tail = np.empty(k.shape)
        tail[~mixed] = Binomial(n[~mixed])._tail(k[~mixed], mu[~mixed], upper)
        k, mu, n, rho = (values[mixed, None] for values in (k, mu, n, rho))
        summed = np.empty(k.shape)
        for b in blocks(k.size, 16):
            summed[b] = BetaBinomial(n[b], rho[b])._summed_tail(k[b], mu[b], upper)
        tail[mixed] = summed.ravel().clip(0, 1)
        return tail

    def _summed_tail(self, k: Floats, mu: Floats, upper: bool) -> Floats:
        """For columns of parameters. One tail is summed, and the other is what it leaves."""
        n, high, summed = self.n, k + 1 > mu, np.zeros(k.shape)

        def only(rows: Bools) -> "BetaBinomial":
            return BetaBinomial(n[rows], np.asarray(self.rho)[rows])

        # A short lower tail is the quickest, and serves if what it leaves is well above rounding.
        short = (high & (k < 2 * END_TERMS) & (2 * mu < n))[:, 0]
        if short.any():
            summed[short] = only(short)._run(0 * k[short], k[short] + 1, mu[short])
        rest = ~short | (1 - summed < 1e-8 * n)[:, 0]
        if rest.any():
            # Counting the other items turns a lower tail into an upper one.
            first, mean = np.where(high, k + 1, n - k), np.where(high, mu, n - mu)
            summed[rest] = only(rest)._from(first[rest], mean[rest])
        return np.where((high & rest[:, None]) == upper, summed, 1 - summed)

    def _from(self, first: Floats, mu: Floats) -> Floats:
        """P(X >= first), in a time that does not grow with n.

        The terms at each end are added one by one. Between them the probabilities are smooth, so
        their sum is an integral with Euler and Maclaurin's correction, to six digits or more.
        """
        near = self._run(first, np.minimum(self.n - first + 1, END_TERMS), mu)
        start = np.minimum(first + END_TERMS, self.n + 1)
        stop = np.maximum(self.n + 1 - END_TERMS, start)
        if np.all(start > self.n):
            return near
        return near + self._between(start, stop, mu) + self._run(stop, self.n + 1 - stop, mu)

    def _run(self, first: Floats, terms: Floats, mu: Floats) -> Floats:
        """The sum of a few consecutive probabilities, each from the one before."""
        (a, b), n = self._shapes(mu), self.n
        steps = np.arange(int(terms.max()) - 1)
        k = np.minimum(first + steps, n - 1)
        ratios = (n - k) * (k + a) / ((k + 1) * (n - k - 1 + b)) * (steps < terms - 1)
        relative = 1 + np.cumprod(ratios, axis=1).sum(axis=1, keepdims=True)
        return np.asarray(self.pmf(first, mu) * relative * (terms > 0))

    def _between(self, start: Floats, stop: Floats, mu: Floats) -> Floats:
        """The sum from `start` up to, but not including, `stop`; on the logit scale."""
        n, p = self.n, mu / self.n
        low, high = (special.logit(np.minimum(k, n) / (n + 1)) for k in (start, stop))
        # A beta density of equal variance shows where the terms have become negligible.
        weight = 1 / (self.rho + (1 - self.rho) / n)
        fall = 32 / weight + np.logaddexp(0, low) - p * low
        for _ in range(8):  # Newton's steps on a convex curve, from above
            excess = np.maximum(np.logaddexp(0, high) - p * high - fall, 0)
            high = high - excess / np.maximum(special.expit(high) - p, 1e-300)

        def density(logit: Floats) -> Floats:
            share = special.expit(logit)
            k = share * (n + 1) - 0.5
            return np.asarray(np.exp(self._logpmf(k, mu)) * (n + 1) * share * (1 - share))

        ends = self.pmf(np.hstack([start, stop - 1, start - 1, stop]), mu)
        correction: Floats = (ends @ np.array([1, 1, -1, -1]))[:, None] / 24
        return integral(density, low, high) + correction

    def log_zero(self, mu: Reals) -> Floats:
        a, b = self._shapes(mu)
        mixing = log_rising(1 / b, self.n) - log_rising(1 / (a + b), self.n)
        return np.minimum(Binomial(self.n).log_zero(mu) + mixing, 0)

    def variance_ratio(self, mu: Reals) -> Reals:
        return np.asarray((1 - mu / self.n) * (1 + (self.n - 1) * self.rho))

    def rvs(self, mu: Reals, size: Shape, rng: np.random.Generator) -> Ints:
        return np.asarray(rng.binomial(self.n, rng.beta(*self._shapes(mu), size)))
