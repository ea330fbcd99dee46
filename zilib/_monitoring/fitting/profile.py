"""Maximum likelihood, with intervals and tests from the profile likelihood.

A point is (phi, theta's link, log of the factor by which the variance is raised). The last is 0
with no overdispersion, so both boundaries are ordinary bounds of the search.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
import scipy

from zilib._core.model.process import Process
from zilib._monitoring.fitting.likelihood import Likelihood
from zilib._types import Floats

LEVEL = 0.95
REACH = float(scipy.special.ndtri((1 + LEVEL) / 2))  # the root of the deviance at an interval's end
PHI, LINK, EXCESS = range(3)
TIE = 1e-7  # a smaller gain in log-likelihood does not justify a parameter
STEP = 1e-3  # of a finite difference, in standard errors


class Profile:
    """`simple` is the paper's case, which is solved to full precision without scipy.optimize.

    Importing that takes longer than a whole chart.
    """

    def __init__(self, likelihood: Likelihood, overdispersed: bool, simple: bool = False) -> None:
        self.likelihood, self.overdispersed, self.simple = likelihood, overdispersed, simple
        self._per_odds = max(likelihood.excess_per_odds, 1)
        self._free = [LINK, EXCESS] if overdispersed else [LINK]
        top = math.log1p(likelihood.most_odds * self._per_odds)
        self._bounds = np.array([(0, 1 - 1e-15), likelihood.link_range, (0, top)])
        survey = likelihood.survey if overdispersed else likelihood.plain_survey
        excess = np.log1p(np.exp(survey.log_odds) * self._per_odds)
        self._ridge = np.column_stack([np.full(excess.size, np.nan), survey.centre, excess])
        # Rough standard errors make the search equally quick for a sample of any size.
        k, m = likelihood.sample.positives, likelihood.sample.m
        of_phi, of_link = (k + 1) * (m - k + 1) / m**3, survey.scale[survey.height.argmax()]
        self._scale = np.array([math.sqrt(of_phi), of_link, math.sqrt(2 / k)])
        # The highest log-likelihood, and its point, with NaN for phi.
        self.peak: tuple[float, Floats] = self._climb(self._ridge, self._free, 1e-6)
        if overdispersed and self.peak[0] <= (plain := Profile(likelihood, False).peak)[0] + TIE:
            self.peak = plain
        self._phi = float(self._log(self.peak[1][None])[1][0])

    def _log(self, points: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood and phi at each point. A phi of NaN stands for the best one."""
        section = self.likelihood.at(points[:, LINK], np.expm1(points[:, EXCESS]) / self._per_odds)
        phi = section.best_phi() if math.isnan(points[0, PHI]) else points[:, PHI]
        return section.log(phi), phi

    def _climb(self, starts: Floats, free: list[int], tolerance: float) -> tuple[float, Floats]:
        """The highest log-likelihood over the free coordinates, from the best of the starts."""
        heights = self._log(starts)[0]
        start, height, n = starts[heights.argmax()], float(heights.max()), len(free)
        if not free:
            return height, start
        moves, (low, high), scale = np.eye(3)[free] * self._scale, self._bounds.T, self._scale[free]
        stencil = STEP * np.concatenate([np.zeros((1, 3)), moves, -moves])
        room = (self._bounds - start[:, None])[free] / scale[:, None]

        @cache
        def loss(*z: float) -> tuple[float, Floats, float]:
            """With its slopes, and its curvature if only one coordinate is free."""
            points = (start + z @ moves + stencil).clip(low, high)
            values = height - self._log(points)[0]
            widths = (points[1 : n + 1] - points[n + 1 :])[range(n), free] / scale
            slopes = (values[1 : n + 1] - values[n + 1 :]) / widths
            return values[0], slopes, (values[1] + values[2] - 2 * values[0]) / STEP**2

        z = np.zeros(n)
        for _ in range(20 if self.simple else 1):  # Newton's steps; the start often needs none
            drop, slopes, curvature = loss(*z)
            if drop <= TIE and np.abs((z - slopes).clip(*room.T) - z).max() <= tolerance:
                break
            z = (z - (slopes / max(curvature, 0.01)).clip(-2, 2)).clip(*room.T)
        else:
            z, drop, _ = scipy.optimize.fmin_l_bfgs_b(
                lambda z: loss(*z)[0],
                np.zeros(n),
                lambda z: loss(*z)[1],
                bounds=room.tolist(),
                factr=tolerance**2 / np.finfo(float).eps,
                pgtol=tolerance,
                maxls=12,
            )
        return height - float(drop), (start + z @ moves).clip(low, high)

    def _named(self, coordinate: int, value: float) -> float:
        family = self.likelihood.family
        if coordinate == EXCESS:
            return float(family.overdispersion(math.expm1(value) / self._per_odds))
        return float(family.theta(value) if coordinate == LINK else value)

    @cached_property
    def process(self) -> Process:
        theta, extra = (self._named(i, self.peak[1][i]) for i in (LINK, EXCESS))
        family, size = self.likelihood.family, self.likelihood.sample.typical_size
        return family.process(self._phi, theta, size, extra if self.overdispersed else None)

    def inflation_p(self) -> float:
        if self._phi == 0:
            return 1.0
        starts = np.zeros((12 if self.overdispersed else 1, 3))
        starts[:, LINK] = self.likelihood.family.link(self.likelihood.sample.pooled_rate)
        starts[:, EXCESS] = np.linspace(0, self._bounds[EXCESS, 1], len(starts))
        return boundary_p(self.peak[0] - self._climb(starts, self._free, 1e-5)[0])

    def intervals(self) -> list[tuple[float, float]]:
        """For phi, theta and any overdispersion."""
        return [
            (self._named(i, self._end(i, -1)), self._named(i, self._end(i, 1)))
            for i in [PHI, *self._free]
        ]

    def _end(self, coordinate: int, side: int) -> float:
        (top, peak), scale, bounds = self.peak, self._scale[coordinate], self._bounds[coordinate]
        centre = self._phi if coordinate == PHI else peak[coordinate]
        free, visited = [i for i in self._free if i != coordinate], [peak, *self._ridge[::3]]

        @cache
        def beyond(value: float) -> float:
            """The root of the deviance is nearly straight, so its crossing is found quickly."""
            if value == centre:
                return -REACH
            starts = np.array(visited)
            starts[:, coordinate] = value
            height, point = self._climb(starts, free, 1e-5 if self.simple else 3e-3)
            visited.append(point)
            return math.sqrt(2 * max(top - height, 0)) - REACH

        inner, stride = centre, 2.1
        while inner != bounds[(side + 1) // 2]:
            outer = min(max(centre + side * stride * scale, bounds[0]), bounds[1])
            if beyond(outer) > 0:
                if self.simple:
                    return _false_position(beyond, inner, outer, 1e-9 * scale)
                return float(scipy.optimize.brentq(beyond, inner, outer, xtol=1e-4 * scale))
            inner, stride = outer, 2.5 * stride
        return float(inner)


def boundary_p(gain: float) -> float:
    """The p-value of a gain in log-likelihood over a null on a boundary: half a chi-square."""
    return float(scipy.special.chdtrc(1, 2 * gain) / 2) if gain > 0 else 1.0


def _false_position(f: Callable[[float], float], old: float, new: float, within: float) -> float:
    """A root between two points. An end that lingers has its value halved (the Illinois rule)."""
    at_old = f(old)
    while abs(step := f(new) * (old - new) / (f(new) - at_old)) > within and new + step != new:
        old, at_old = (new, f(new)) if f(new + step) * f(new) < 0 else (old, at_old / 2)
        new += step
    return new + step
