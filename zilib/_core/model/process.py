"""Zero-inflated processes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from zilib import _validate
from zilib._core.model.beta_binomial import BetaBinomial
from zilib._core.model.distribution import CountDistribution
from zilib._core.model.negative_binomial import NegativeBinomial
from zilib._core.model.poisson_binomial import Binomial, Poisson
from zilib._types import Floats, Ints, Seed
from zilib._validate import MAX_COUNT

MAX_ALPHA = 1e6


@dataclass(frozen=True)
class Process(ABC):
    """A count that is an extra zero with probability ``phi``, and an ordinary count otherwise.

    The common base of :class:`ZIP`, :class:`ZIB`, :class:`ZINB` and :class:`ZIBB`. As in
    ``scipy.stats``, its probabilities and quantiles take a number or an array and return the same.
    """

    phi: float

    family: ClassVar[str]
    theta_name: ClassVar[str]

    @property
    @abstractmethod
    def _distribution(self) -> CountDistribution: ...

    @property
    def _mu(self) -> float:
        return self.theta * (self.sample_size or 1)

    @property
    def max_count(self) -> float:
        """The largest possible count: ``n``, or infinity."""
        return float(self._distribution.n)

    @property
    def sample_size(self) -> int | None:
        """``n``, or None if the counts have no upper bound."""
        return None if math.isinf(self.max_count) else int(self.max_count)

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def theta(self) -> float:
        """The count parameter, ``lam`` or ``p``."""
        return float(getattr(self, self.theta_name))

    @property
    def overdispersion(self) -> float:
        """``alpha`` or ``rho``; 0 for a ZIP or a ZIB."""
        return float(getattr(self, "alpha", getattr(self, "rho", 0)))

    def pmf(self, x: ArrayLike) -> Any:
        """P(X = x)."""
        x = _numbers("x", x)
        return (self.phi * (x == 0) + (1 - self.phi) * self._distribution.pmf(x, self._mu))[()]

    def logpmf(self, x: ArrayLike) -> Any:
        """log P(X = x), finite even where P(X = x) underflows."""
        x = _numbers("x", x)
        return inflated_logpmf(self.phi, x, self._distribution.logpmf(x, self._mu))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        x = _numbers("x", x)
        return (self.phi * (x >= 0) + (1 - self.phi) * self._distribution.cdf(x, self._mu))[()]

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x), accurate far into the tail."""
        x = _numbers("x", x)
        return (self.phi * (x < 0) + (1 - self.phi) * self._distribution.sf(x, self._mu))[()]

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest count x with P(X ≤ x) ≥ q; NaN for q outside [0, 1]."""
        q = _numbers("q", q)
        sought = np.where((q > 0) & (q < 1), q, 0)
        low, x = np.full(q.shape, -1.0), np.zeros(q.shape)
        while (short := self.cdf(x) < sought).any():
            low, x = np.where(short, x, low), np.where(short, 2 * x + 1 + self._mu // 1, x)
        while ((middle := (low + x) // 2) > low).any() and (middle < x).all():
            reached = self.cdf(middle) >= sought
            low, x = np.where(reached, low, middle), np.where(reached & (middle > low), middle, x)
        x = np.where((q == 1) & (self.cdf(0) < 1), self.max_count, x)
        return np.where((q >= 0) & (q <= 1), x, np.nan)[()]

    def mean(self) -> float:
        """The mean count, extra zeros included."""
        return self._mu * (1 - self.phi)

    def var(self) -> float:
        """The variance."""
        return float(self._distribution.inflated_variance(self.mean(), self._mu))

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Any:
        """Draw counts; ``rng`` is a seed or a NumPy generator."""
        random = _validate.generator(rng)
        ordinary = self._distribution.rvs(self._mu, size, random)
        return (ordinary * (random.random(size) >= self.phi))[()]

    def shifted(self, tau: float = 1.0, delta: float = 1.0) -> Self:
        """The process with ``phi`` multiplied by ``tau``, and ``lam`` or ``p`` by ``delta``."""
        tau = _validate.real("tau", tau, 0, ends="[)")
        delta = _validate.real("delta", delta, 0)
        try:
            return replace(self, **{"phi": self.phi * tau, self.theta_name: self.theta * delta})
        except ValueError as error:
            raise ValueError(f"tau={tau:g}, delta={delta:g} cannot shift {self}: {error}") from None

    def __str__(self) -> str:
        values = (f"{v:.4g}" if isinstance(v, float) else str(v) for v in self.parameters.values())
        return f"{self.family.upper()}({', '.join(values)})"

    def _store(self, **checked: float) -> None:
        checked["phi"] = _validate.real("phi", self.phi, 0, 1, "[]")
        for name, value in checked.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class ZIP(Process):
    """The zero-inflated Poisson process.

    Parameters
    ----------
    phi
        The probability of an extra zero, in [0, 1].
    lam
        The mean of the Poisson part, above 0.

    Examples
    --------
    >>> process = ZIP(phi=0.8, lam=4)
    >>> round(process.mean(), 2), round(process.var(), 2)
    (0.8, 3.36)
    >>> print(process.shifted(tau=0.8, delta=1.2))
    ZIP(0.64, 4.8)
    """

    lam: float

    family = "zip"
    theta_name = "lam"

    def __post_init__(self) -> None:
        self._store(lam=_validate.real("lam", self.lam, 0, MAX_COUNT, "(]"))

    @property
    def _distribution(self) -> CountDistribution:
        return Poisson()


@dataclass(frozen=True)
class ZIB(Process):
    """The zero-inflated binomial process.

    Parameters
    ----------
    phi
        The probability of an extra zero, in [0, 1].
    n
        The number of items in each sample.
    p
        The probability that an item counts, in (0, 1].

    Examples
    --------
    >>> print(f"{ZIB(phi=0.8, n=100, p=0.01).sf(3):.7f}")
    0.0036748
    """

    n: int
    p: float

    family = "zib"
    theta_name = "p"

    def __post_init__(self) -> None:
        self._store(
            n=_validate.whole("n", self.n, 1, MAX_COUNT), p=_validate.real("p", self.p, 0, 1, "(]")
        )

    @property
    def _distribution(self) -> CountDistribution:
        return Binomial(self.n)


@dataclass(frozen=True)
class ZINB(Process):
    """The zero-inflated negative binomial process: a ZIP whose ordinary counts vary more.

    Parameters
    ----------
    phi, lam
        As in :class:`ZIP`.
    alpha
        The ordinary counts have variance ``lam + alpha * lam**2``. With 0, this is the ZIP.

    Examples
    --------
    >>> round(1 / ZIP(0.8, 4).sf(9)), round(1 / ZINB(0.8, 4, alpha=0.3).sf(9))
    (615, 95)
    """

    lam: float
    alpha: float

    family = "zinb"
    theta_name = "lam"

    def __post_init__(self) -> None:
        alpha = _validate.real("alpha", self.alpha, 0, MAX_ALPHA, "[]")
        self._store(lam=ZIP(self.phi, self.lam).lam, alpha=alpha)

    @property
    def _distribution(self) -> CountDistribution:
        return NegativeBinomial(self.alpha) if self.alpha else Poisson()


@dataclass(frozen=True)
class ZIBB(Process):
    """The zero-inflated beta-binomial process: a ZIB whose items tend to count together.

    Parameters
    ----------
    phi, n, p
        As in :class:`ZIB`.
    rho
        The correlation between two items of a sample, in [0, 1). With 0, this is the ZIB.

    Examples
    --------
    >>> round(ZIBB(phi=0, n=11, p=0.5, rho=0.1).var() / ZIB(phi=0, n=11, p=0.5).var(), 2)
    2.0
    """

    n: int
    p: float
    rho: float

    family = "zibb"
    theta_name = "p"

    def __post_init__(self) -> None:
        plain = ZIB(self.phi, self.n, self.p)
        self._store(n=plain.n, p=plain.p, rho=_validate.real("rho", self.rho, 0, 1, "[)"))

    @property
    def _distribution(self) -> CountDistribution:
        return BetaBinomial(self.n, self.rho) if self.rho else Binomial(self.n)


def inflated_logpmf(phi: float, x: Floats | Ints, ordinary: Floats) -> Floats:
    """log P(X = x), from its value for an ordinary count."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.logaddexp(np.log(phi * (x == 0)), np.log1p(-phi) + ordinary))


def make_process(phi: float, mu: float, n: int | None) -> Process:
    """The ZIB process with count mean `mu` if there is a sample size, the ZIP otherwise."""
    return ZIP(phi, mu) if n is None else ZIB(phi, n, mu / n)


def largest_delta(process: Process) -> float:
    """The factor that would take p to 1; infinite for a Poisson mean."""
    return process.max_count / process._mu


def checked_process(name: str, value: object) -> Process:
    if not isinstance(value, Process):
        raise TypeError(f"{name} must be a ZIP or a ZIB (or a ZINB or a ZIBB), got {value!r}")
    return value


def checked_actual(process: Process, actual: Process | None) -> Process:
    if actual is None:
        return process
    if checked_process("actual", actual).max_count != process.max_count:
        raise ValueError(f"actual must have the family and the n of {process}, got {actual}")
    return actual


def positive_range(process: Process, neglect: float) -> tuple[int, int]:
    """The positive counts that matter: given X > 0, at most `neglect` lies beyond each end."""
    distribution, mu = process._distribution, process._mu
    if neglect == 0:
        return 1, int(distribution.n)
    reach = -math.log(neglect)
    # Bernstein's inequality brackets both ends; a grid of 200 steps then tightens them.
    width = math.sqrt(2 * reach * mu * distribution.variance_ratio(mu)) + reach
    small = neglect * distribution.prob_positive(mu)
    while process.overdispersion and distribution.sf(mu + width, mu) > small:  # a longer tail
        width *= 2
    if process.overdispersion and distribution.cdf(mu - width, mu) > small:
        width = max(width, mu)
    grid = np.unique(np.linspace(max(mu - width, 0), min(mu + width, distribution.n), 200).round())
    lows = grid[distribution.cdf(grid - 1, mu) <= small]
    highs = grid[distribution.sf(grid, mu) <= small]
    return int(lows.max(initial=max(grid[0], 1))), int(highs.min(initial=grid[-1]))


def prob_all_zero(process: Process, m: int) -> tuple[float, float]:
    """The probabilities that m counts are all zero and that they are not, each to full accuracy."""
    with np.errstate(divide="ignore"):
        log_all_zero = m * np.log1p(-process.sf(0))
    return float(np.exp(log_all_zero)), float(-np.expm1(log_all_zero))


def _numbers(name: str, value: ArrayLike) -> Floats | Ints:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers, got {value!r}")
    return array.astype(float)
