"""How a count depends on the size of its row: an exposure, or a number of items.

A family's mean is theta times the size, whichever it is. Code above the model asks the family, and
so needs no case of its own for either.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from scipy import special

from zilib._core.model.beta_binomial import BetaBinomial
from zilib._core.model.distribution import CountDistribution
from zilib._core.model.negative_binomial import NegativeBinomial
from zilib._core.model.poisson_binomial import BasicDistribution, Binomial, Poisson
from zilib._core.model.process import ZIB, ZIBB, ZINB, ZIP, Process
from zilib._monitoring.generalised_poisson import GeneralisedPoisson
from zilib._types import Floats, Reals


@dataclass(frozen=True)
class Family(ABC):
    """Searches run on unbounded scales: the `link` of theta, and the overdispersion's `odds`."""

    size_name: ClassVar[str]
    plain_name: ClassVar[str]  # the distribution with no extra zeros and no overdispersion
    plain_charts: ClassVar[tuple[str, str]]  # its textbook charts, for equal and for varying sizes

    @property
    def heavier(self) -> "Family | None":
        """The family whose overdispersed counts have a heavier tail, if there is one."""
        return None

    def distribution(self, size: Reals, overdispersion: Reals = 0.0) -> CountDistribution:
        """The distribution of a count that is not an extra zero."""
        mixed = np.count_nonzero(overdispersion)
        return self._mixed_law(size, overdispersion) if mixed else self.basic_distribution(size)

    @abstractmethod
    def basic_distribution(self, size: Reals) -> BasicDistribution: ...

    @abstractmethod
    def _mixed_law(self, size: Reals, overdispersion: Reals) -> CountDistribution: ...

    @abstractmethod
    def process(
        self, phi: float, theta: float, size: float, overdispersion: float | None = None
    ) -> Process:
        """The process as users see it, in which lambda is a rate for one unit of exposure."""

    @abstractmethod
    def at_size(self, process: Process, size: float) -> Process:
        """The process of one row of this size."""

    @abstractmethod
    def sample_size(self, size: float) -> int | None:
        """n, if that is what a size is."""

    @abstractmethod
    def nearest_size(self, size: float) -> float:
        """The nearest size that a row can have."""

    @abstractmethod
    def link(self, theta: Reals) -> Floats: ...

    @abstractmethod
    def theta(self, link: Reals) -> Floats: ...

    @abstractmethod
    def overdispersion(self, odds: Reals) -> Floats: ...

    @abstractmethod
    def excess_per_odds(self, theta: Reals, size: float) -> Reals:
        """Roughly, the share by which a unit of the odds raises a count's variance."""


class Rates(Family):
    size_name = "exposure"
    plain_name, plain_charts = "Poisson", ("c chart", "u chart")

    @property
    def heavier(self) -> Family:
        return HeavyRates()

    def basic_distribution(self, size: Reals) -> BasicDistribution:
        return Poisson()

    def _mixed_law(self, size: Reals, overdispersion: Reals) -> CountDistribution:
        return NegativeBinomial(overdispersion)

    def process(
        self, phi: float, theta: float, size: float, overdispersion: float | None = None
    ) -> Process:
        return ZIP(phi, theta) if overdispersion is None else ZINB(phi, theta, overdispersion)

    def at_size(self, process: Process, size: float) -> Process:
        return process if size == 1 else process.shifted(delta=size)

    def sample_size(self, size: float) -> int | None:
        return None

    def nearest_size(self, size: float) -> float:
        return size

    def link(self, theta: Reals) -> Floats:
        return np.asarray(np.log(theta))

    def theta(self, link: Reals) -> Floats:
        return np.asarray(np.exp(link))

    def overdispersion(self, odds: Reals) -> Floats:
        return np.asarray(odds, dtype=float)

    def excess_per_odds(self, theta: Reals, size: float) -> Reals:
        return np.asarray(theta * size)


class HeavyRates(Rates):
    """It is only ever averaged over, never fitted."""

    def _mixed_law(self, size: Reals, overdispersion: Reals) -> CountDistribution:
        return GeneralisedPoisson(overdispersion)


class Proportions(Family):
    size_name = "n"
    plain_name, plain_charts = "binomial", ("np chart", "p chart")

    def basic_distribution(self, size: Reals) -> BasicDistribution:
        return Binomial(size)

    def _mixed_law(self, size: Reals, overdispersion: Reals) -> CountDistribution:
        return BetaBinomial(size, overdispersion)

    def process(
        self, phi: float, theta: float, size: float, overdispersion: float | None = None
    ) -> Process:
        n = int(size)
        return ZIB(phi, n, theta) if overdispersion is None else ZIBB(phi, n, theta, overdispersion)

    def at_size(self, process: Process, size: float) -> Process:
        resized: dict[str, Any] = {"n": int(size)}
        return replace(process, **resized)

    def sample_size(self, size: float) -> int | None:
        return int(size)

    def nearest_size(self, size: float) -> float:
        return max(round(size), 1)

    def link(self, theta: Reals) -> Floats:
        return np.asarray(special.logit(np.minimum(theta, 1 - 1e-12)))

    def theta(self, link: Reals) -> Floats:
        return np.asarray(special.expit(np.minimum(link, 30.0)))

    def overdispersion(self, odds: Reals) -> Floats:
        return np.asarray(odds / (1 + odds))

    def excess_per_odds(self, theta: Reals, size: float) -> Reals:
        return size


RATES, PROPORTIONS = Rates(), Proportions()


def family_for(size_name: str | None) -> Family:
    return PROPORTIONS if size_name == PROPORTIONS.size_name else RATES


def family_of(process: Process) -> Family:
    return RATES if process.sample_size is None else PROPORTIONS
