"""The likelihood of any sample, and a survey of where it is high.

Sizes may vary and counts may be overdispersed, so no two statistics are sufficient. Parameters are
arrays of any shape, on the family's unbounded scales.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zilib._core.model.special import blocks
from zilib._monitoring.family import RATES
from zilib._monitoring.fitting.sample import Sample
from zilib._types import Floats

MAX_PAIRS, SMALL_COUNTS = 20_000, 100
LEAST_EXCESS, MOST_ODDS = 1e-4, 1e4
LINK_BELOW, LINK_ABOVE = 7, 9  # how far past the counts the search for theta goes


class TooManyPairsError(ValueError):
    """A sample is too varied to be fitted in a reasonable time."""


class Survey(NamedTuple):
    """For each odds of overdispersion: where theta's link lies, and the log-likelihood there."""

    log_odds: Floats
    centre: Floats
    scale: Floats
    height: Floats


class Likelihood:
    def __init__(self, sample: Sample) -> None:
        if sample.times.size > MAX_PAIRS:
            raise TooManyPairsError(
                f"Phase I has {sample.times.size:,} different pairs of count and size, and the "
                f"limit for this model or rule is {MAX_PAIRS:,}. Design from fewer rows "
                "(--phase1), and monitor the rest."
            )
        self.sample, self.family, self.most_odds = sample, sample.family, MOST_ODDS
        zero = sample.counts == 0
        self._zero_sizes, self._zero_times = sample.sizes[zero], sample.times[zero]
        self._counts, self._times = sample.counts[~zero], sample.times[~zero]
        self._sizes = sample.sizes[~zero] if sample.varies else sample.sizes[:1]
        small = self.family is RATES and self._counts.max() <= SMALL_COUNTS
        self._terms = self._from_sums if small else self._from_counts
        low, high = self.family.link(np.array([sample.pooled_rate / 2, sample.highest_rate]))
        self.link_range = float(low) - LINK_BELOW, float(high) + LINK_ABOVE
        theta = sample.total / float(np.sum(self._times * self._sizes))
        self.excess_per_odds = float(self.family.excess_per_odds(theta, sample.typical_size))

    def at(self, link: Floats, odds: Floats) -> "Section":
        """The likelihood as a function of phi alone. `odds` may have one value for a whole row."""
        positive, zeros = np.empty(link.shape), np.empty((*link.shape, self._zero_sizes.size))
        for b in blocks(len(link), link[0].size * self.sample.times.size):
            positive[b], zeros[b] = self._terms(link[b, ..., None], odds[b, ..., None])
        return Section(positive, zeros, self._zero_times, self.sample.positives)

    def _from_counts(self, link: Floats, odds: Floats) -> tuple[Floats, Floats]:
        """The positive counts' log-likelihood, and log P(0) at each size that has a zero."""
        theta, extra = self.family.theta(link), self.family.overdispersion(odds)
        positive, zero = (
            self.family.distribution(s, extra) for s in (self._sizes, self._zero_sizes)
        )
        log_positive = positive.logpmf(self._counts, theta * self._sizes) @ self._times
        return log_positive, zero.log_zero(theta * self._zero_sizes)

    def _from_sums(self, link: Floats, odds: Floats) -> tuple[Floats, Floats]:
        """The same for a negative binomial, several times as fast. A fit asks a hundred times."""
        sizes, rows, totals, steps, above, constant = self._sums
        alpha = np.maximum(odds, 1e-100)
        excess = alpha * np.exp(link)
        raised = np.log1p(excess * sizes)
        rest = np.log1p(alpha * steps) @ above - raised @ totals - (raised / alpha) @ rows
        zero = np.log1p(excess * self._zero_sizes) / -alpha
        return self.sample.total * link[..., 0] + rest + constant, zero

    @cached_property
    def _sums(self) -> tuple[Floats, ...]:
        """Each size with its number and total of positive counts; how many exceed 0, 1, 2..."""
        counts, times, steps = self._counts, self._times, np.arange(self._counts.max())
        sizes, at = np.unique(self._sizes + 0 * counts, return_inverse=True)
        rows, totals = (np.bincount(at, each).astype(float) for each in (times, times * counts))
        above = times @ (counts[:, None] > steps)
        return sizes, rows, totals, steps, above, totals @ np.log(sizes) - above @ np.log1p(steps)

    @cached_property
    def plain_survey(self) -> Survey:
        """With no overdispersion."""
        return self._survey(np.array([-np.inf]), *self.link_range)

    @cached_property
    def survey(self) -> Survey:
        """Across all the overdispersion that the sample leaves plausible."""
        found: list[Survey] = []

        def height(log_odds: Floats) -> Floats:
            low, high = self.link_range
            if found:  # a finer survey need only look where the last one found the likelihood
                last = found[-1]
                near = (last.log_odds >= log_odds.min()) & (last.log_odds <= log_odds.max())
                low = max(low, np.min((last.centre - 8 * last.scale)[near]))
                high = min(high, np.max((last.centre + 8 * last.scale)[near]))
            found.append(self._survey(log_odds[0], low, high))
            return found[-1].height[None]

        ends = np.log([[LEAST_EXCESS / max(self.excess_per_odds, 1)], [self.most_odds]])
        _zoom(height, ends[0], ends[1], points=25, drop=13)
        return found[-1]

    def _survey(self, log_odds: Floats, low: float, high: float) -> Survey:
        def profile(link: Floats) -> Floats:
            section = self.at(link, np.exp(log_odds)[:, None])
            phi = section.best_phi()
            return section.log(phi) + np.log(section.angle(phi)[1])  # roughly, integrated over phi

        lows, highs = np.full(log_odds.size, low), np.full(log_odds.size, high)
        link, values = _zoom(profile, lows, highs, points=11, drop=9)
        height = values.max(axis=1)
        mass = np.exp(values - height[:, None])
        mass /= mass.sum(axis=1, keepdims=True)
        centre = np.sum(mass * link, axis=1)
        variance = np.sum(mass * (link - centre[:, None]) ** 2, axis=1)
        return Survey(log_odds, centre, np.sqrt(variance + np.diff(link)[:, 0] ** 2 / 50), height)


class Section(NamedTuple):
    """`log_zero` has a last axis for the sizes at which zeros occurred, `zeros` times each."""

    of_positives: Floats
    log_zero: Floats
    zeros: Floats
    positives: int

    def log(self, phi: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            extra, ordinary = np.log(phi), np.log1p(-phi)
        zero = np.logaddexp(extra[..., None], ordinary[..., None] + self.log_zero)
        return np.asarray(self.of_positives + self.positives * ordinary + zero @ self.zeros)

    def best_phi(self) -> Floats:
        """Newton's method in 1/(1 - phi). It starts below the root, and is exact for one size."""
        chance, k = -np.expm1(self.log_zero), self.positives
        inverse = (chance * (1 + self.zeros / k)).max(axis=-1, initial=1.0)
        for _ in range(50 * (self.zeros.size > 1)):
            room = inverse[..., None] - chance
            level, slope = (chance / room) @ self.zeros, (chance / room**2) @ self.zeros
            step = np.maximum(level - k, 0) * level / np.maximum(k * slope, 1e-300)
            inverse = inverse + step
            if np.all(step < 1e-9 * inverse):
                break
        return np.asarray(1 - 1 / inverse)

    def angle(self, phi: Floats) -> tuple[Floats, Floats]:
        """The angle whose squared sine is the best `phi`, and roughly its standard error."""
        chance = -np.expm1(self.log_zero)
        pull, share = chance / (1 - (1 - phi[..., None]) * chance), self.positives / (1 - phi)
        score, information = share - pull @ self.zeros, share / (1 - phi) + pull**2 @ self.zeros
        curvature = 4 * phi * (1 - phi) * information + 2 * np.abs(score)
        # The last term stands in where a peak at phi = 0 is too flat to have a curvature.
        return np.arcsin(np.sqrt(phi)), (curvature + np.sqrt(information)) ** -0.5


def _zoom(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, points: int, drop: float
) -> tuple[Floats, Floats]:
    """Narrow a grid for each row until its values within `drop` of the top fill half of it."""
    rows = np.arange(low.size)
    for _ in range(20):
        grid = low[:, None] + (high - low)[:, None] * (np.arange(points) / (points - 1))
        values = function(grid)
        high_enough = values >= values.max(axis=1, keepdims=True) - drop
        first = np.maximum(high_enough.argmax(axis=1) - 1, 0)
        last = np.minimum(points - high_enough[:, ::-1].argmax(axis=1), points - 1)
        if np.all(last - first > 0.6 * points):
            break
        low, high = grid[rows, first], grid[rows, last]
    return grid, values
