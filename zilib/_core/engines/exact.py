"""The exact engine: from the lattice distribution to the distribution of the limits."""

from functools import cached_property

import numpy as np

from zilib._core.engines.chart_table import ChartTable, LimitDistribution, ListedDistribution
from zilib._core.engines.lattice import MAX_LISTED, NOISE, FourierLattice, Points, direct_points
from zilib._core.engines.window import TooLargeError, require_size
from zilib._core.model.estimators import Estimator
from zilib._core.model.limits import ROUNDING, sigma_limits
from zilib._core.model.process import Process
from zilib._core.model.special import blocks
from zilib._types import Ints

FOURIER_TAIL = 1e-12  # the smallest tail that stands well clear of the transform's noise
MAX_THRESHOLDS = 20_000_000


def exact_distribution(process: Process, estimator: Estimator, tail: float) -> LimitDistribution:
    if tail < 1e-9 or estimator.m <= 20:
        # Here the far tail can dominate the ARL, so convolve directly where that is affordable.
        points = direct_points(process, estimator, tail, 2e9 if tail < FOURIER_TAIL else 3e7)
        if points is not None:
            return listed_distribution(estimator, points, noise=0.0)
    if tail < FOURIER_TAIL:
        raise TooLargeError(
            f"tail must be at least {FOURIER_TAIL:g} for {process} with m={estimator.m}, got "
            f"{tail:g}. A smaller one needs a case small enough to enumerate (for 0, a ZIB), or "
            'engine="simulate". With no tail rule, the ARL is often infinite.'
        )
    return ThresholdDistribution(FourierLattice(process, estimator), estimator)


def listed_distribution(estimator: Estimator, points: Points, noise: float) -> ListedDistribution:
    total, clumping, probability = points
    sd = np.concatenate([estimator.sd(total[b], clumping[b]) for b in blocks(total.size, 4)])
    return ListedDistribution(total / estimator.m, sd, probability, noise)


class ThresholdDistribution:
    """Along a row the mean is fixed and the limits widen with the clumping.

    So each step of a limit is a threshold on the clumping, and the probability of a chart is a
    difference of running sums. Only the thresholds are visited, not the lattice. The book's
    chapter exact-method derives them.
    """

    def __init__(self, lattice: FourierLattice, estimator: Estimator) -> None:
        self.lattice, self.estimator = lattice, estimator
        self.mean = lattice.total / estimator.m
        self.least_sd = estimator.sd(lattice.total, lattice.first)
        self.most_sd = estimator.sd(lattice.total, lattice.last)

    def charts(self, L: float) -> ChartTable:
        lcl, ucl = sigma_limits(self.mean, self.least_sd, L)
        widest_lcl, widest_ucl = sigma_limits(self.mean, self.most_sd, L)
        downs, ups = lcl - widest_lcl, widest_ucl - ucl
        steps, rows, width = int(downs.max() + ups.max()), self.mean.size, self.lattice.width
        if steps > width and rows * width <= MAX_LISTED:
            return self._listed.charts(L)
        require_size("thresholds", rows * steps, MAX_THRESHOLDS)
        parts = [
            self._charts_of(block, L, lcl[block], ucl[block], downs[block], ups[block])
            for block in blocks(rows, steps + 2)
        ]
        return ChartTable.merged(parts)

    @cached_property
    def _listed(self) -> ListedDistribution:
        return listed_distribution(self.estimator, self.lattice.points(), NOISE)

    def _charts_of(
        self, rows: slice, L: float, lcl: Ints, ucl: Ints, downs: Ints, ups: Ints
    ) -> ChartTable:
        """`lcl` and `ucl` are each row's narrowest limits; they take `downs` and `ups` steps."""
        lattice, distribution = self.lattice, self.estimator.distribution
        mean, total = self.mean[rows, None], lattice.total[rows, None]
        first, end = lattice.first[rows, None], lattice.last[rows, None] + 1
        lcl, ucl = lcl[:, None], ucl[:, None]

        up, down = np.arange(ups.max() + 1), np.arange(1, downs.max() + 1)
        # The half-widths at which a limit steps. Column 0 stands for the narrowest chart.
        half_width = np.where(up <= ups[:, None], ucl + up - mean, np.inf)
        half_width[:, 0] = 0
        if down.size:
            lower = np.where(down <= downs[:, None], mean - (lcl - down), np.inf)
            half_width = np.hstack([half_width, lower])
            order = np.argsort(half_width, axis=1, kind="stable")
            half_width = np.take_along_axis(half_width, order, axis=1)
            taken_down = np.cumsum(order >= up.size, axis=1)
        else:
            taken_down = np.zeros(half_width.shape, dtype=np.int64)

        variance = ((half_width[:, 1:] - ROUNDING) / L) ** 2
        reached = np.isfinite(variance)
        mu = np.clip(
            distribution.mu_for_variance(mean, np.where(reached, variance, 0)), mean, distribution.n
        )
        threshold = np.clip(np.ceil(self.estimator.clumping_for(total, mu)), first + 1, end - 1)
        beyond = lattice.at_least(rows, np.hstack([first, np.where(reached, threshold, end)]))
        beyond[:, :-1] -= beyond[:, 1:].copy()
        taken_up = np.arange(half_width.shape[1]) - taken_down
        return ChartTable.summed(lcl - taken_down, ucl + taken_up, beyond, NOISE)
