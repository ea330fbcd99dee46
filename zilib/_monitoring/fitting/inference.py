"""All that a Phase I sample says. Each answer is worked out once, and only if it is asked for."""

from functools import cached_property

import numpy as np
from scipy import special

from zilib import _validate
from zilib._core.model.estimators import make_estimator
from zilib._core.model.process import Process
from zilib._defaults import METHODS
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.family import PROPORTIONS
from zilib._monitoring.fitting.likelihood import Likelihood
from zilib._monitoring.fitting.posterior import LATTICE, guarantee_posterior, predictive_posterior
from zilib._monitoring.fitting.profile import LEVEL, Profile, boundary_p
from zilib._monitoring.fitting.sample import Sample
from zilib._types import Floats


class Inference:
    def __init__(self, sample: Sample) -> None:
        self.sample, self.family, self.size = sample, sample.family, sample.typical_size
        self._profiles: dict[bool, Profile] = {}
        self._ensembles: dict[tuple[bool, bool], Ensemble] = {}

    def refuse_if_constant(self) -> None:
        if np.all(self.sample.counts == self.family.distribution(self.sample.sizes).n):
            n = "its n" if self.sample.varies else f"n = {self.size:.0f}"
            raise ValueError(f"every Phase I count equals {n}, so no limits can be estimated")

    def is_basic(self, overdispersed: bool) -> bool:
        """Whether this is the paper's case: one size, and no overdispersion."""
        return not (overdispersed or self.sample.varies)

    def estimate(self, method: str = "mle", overdispersed: bool = False) -> Process:
        sample = self.sample
        if self.is_basic(overdispersed):
            estimator = make_estimator(method, self.family.sample_size(self.size), sample.m)
            clumping = float(sample.times @ estimator.clumping_of(sample.counts))
            mu = float(estimator.mu(sample.total, clumping))
            return self.family.process(1 - sample.total / sample.m / mu, mu / self.size, self.size)
        if _validate.one_of("method", method, METHODS) != "mle":
            raise ValueError(
                f"method must be 'mle' when sizes vary or overdispersion is allowed for, got "
                f"{method!r}: the moment estimators are those of a ZIP or a ZIB of one size"
            )
        return self._profile(overdispersed).process

    def intervals(self, overdispersed: bool) -> list[tuple[float, float]]:
        phi, (low, high), *others = self._profile(overdispersed).intervals()
        # The logit stops just short of p = 1, which the closed-form estimate can reach.
        return [phi, (low, max(high, self.estimate("mle", overdispersed).theta)), *others]

    def inflation_p(self, overdispersed: bool) -> float:
        return self._profile(overdispersed).inflation_p()

    def overdispersion_p(self) -> float:
        """For sizes that vary."""
        return boundary_p(self._profile(True).peak[0] - self._profile(False).peak[0])

    def posterior(self, overdispersed: bool, for_guarantee: bool = False) -> Ensemble:
        key = overdispersed, for_guarantee
        if key not in self._ensembles:
            weigh = guarantee_posterior if for_guarantee else predictive_posterior
            self._ensembles[key] = weigh(self._likelihood, overdispersed)
        return self._ensembles[key]

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(self.sample)

    def _profile(self, overdispersed: bool) -> Profile:
        if overdispersed not in self._profiles:
            basic = self.is_basic(overdispersed)
            # The paper's case takes any number of distinct counts, since two can stand for all.
            likelihood = Likelihood(self.sample.evened()) if basic else self._likelihood
            self._profiles[overdispersed] = Profile(likelihood, overdispersed, basic)
        return self._profiles[overdispersed]


class SingleItems(Inference):
    """Counts out of n = 1. Only the chance of a 1 can be known, so phi is taken to be 0."""

    def estimate(self, method: str = "mle", overdispersed: bool = False) -> Process:
        if overdispersed:
            raise ValueError("counts out of n = 1 cannot be overdispersed, so do not allow for it")
        return self.family.process(0, self.sample.positives / self.sample.m, 1)

    def _quantiles(self, q: Floats) -> Floats:
        """Of Jeffreys' posterior for p."""
        ones = self.sample.positives
        return np.asarray(special.betaincinv(ones + 0.5, self.sample.m - ones + 0.5, q))

    def intervals(self, overdispersed: bool) -> list[tuple[float, float]]:
        low, high = self._quantiles(np.array([1 - LEVEL, 1 + LEVEL]) / 2)
        return [(0.0, 0.0), (float(low), float(high))]

    def inflation_p(self, overdispersed: bool) -> float:
        return 1.0

    def posterior(self, overdispersed: bool, for_guarantee: bool = False) -> Ensemble:
        p = self._quantiles(LATTICE[0])
        return Ensemble(self.family, np.full(p.size, 1 / p.size), 0 * p, p, 0 * p, 0 * p)


def inference_from(sample: Sample) -> Inference:
    single = sample.family is PROPORTIONS and np.all(sample.sizes == 1)
    return SingleItems(sample) if single else Inference(sample)
