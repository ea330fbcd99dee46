"""A CUSUM's statistic, and its ARL from a Markov chain on equally spaced levels.

A step is split between the two levels next to it, which keeps its mean. Between visits to zero the
statistic is a random walk, so the chain's matrix is Toeplitz, and Levinson's recursion gives the
ARL for every threshold in one pass. The book's chapter cusum derives the chain.
"""

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from zilib._monitoring.ensemble import Ensemble
from zilib._types import Floats

LEVELS_FOR_ONE, LEVELS_FOR_MANY = 4000, 200


def statistic(scores: Floats, h: float, start: float = 0.0) -> Floats:
    """The sum after each row. It starts again from 0 after passing h, and a gap adds nothing."""

    def step(level: float, score: float) -> float:
        return max((0.0 if level > h else level) + score, 0.0)

    sums = itertools.accumulate(np.where(np.isnan(scores), 0, scores).tolist(), step, initial=start)
    return np.fromiter(sums, float, scores.size + 1)[1:]


@dataclass(frozen=True)
class Steps:
    """The scores that a row can have, and each process's probabilities of them, in rows."""

    scores: Floats
    probability: Floats

    def arls(self, h: float, levels: int | None = None) -> Floats:
        """Each process's ARL, from a chain with this many levels up to h."""
        levels = levels or (LEVELS_FOR_MANY if len(self.probability) > 1 else LEVELS_FOR_ONE)
        width = h / (levels - 0.5)
        if len(self.probability) > 1:
            return deque(self.curve(width, levels), maxlen=1).pop()
        # SciPy's recursion is far quicker, but takes one process and gives only the last ARL.
        down, up, beyond, leaving = self._moves(width, levels)
        sides = np.r_[leaving, -up[:0:-1, 0]], np.r_[leaving, -down[:-1, 0]]
        return _arl(scipy.linalg.solve_toeplitz(sides, np.eye(levels, 1)), beyond)

    def curve(self, width: float, levels: int) -> Iterator[Floats]:
        """Each process's ARL when h is a half, one and a half, and so on, times `width`."""
        down, up, beyond, leaving = self._moves(width, levels)
        # Expected visits to each level before leaving, from the lowest level and from the highest.
        from_bottom, from_top = np.zeros((2, *up.shape))
        from_bottom[0] = from_top[-1] = 1 / leaving
        for n in range(1, levels + 1):
            yield _arl(from_bottom[:n], beyond[-n:])
            if n < levels:
                rises, falls = _dot(from_bottom[:n], up[-n:]), _dot(from_top[-n:], down[:n])
                bottom, top = from_bottom[: n + 1], from_top[-n - 1 :]
                bottom += rises * top
                bottom *= 1 / (1 - rises * falls)
                top += falls * bottom

    def _moves(self, width: float, levels: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The probabilities of each fall, each rise, each rise or more, and any move at all.

        A column is a process. Falls run from 1 to `levels` and rises from `levels` to 1, where
        `levels` takes all that lies beyond.
        """
        position = np.clip(self.scores / width, -levels, levels) + levels
        below = np.minimum(position.astype(int), 2 * levels - 1)
        share, starts = position - below, 2 * np.arange(position.size + 1)
        split = scipy.sparse.csc_array(
            (np.c_[1 - share, share].ravel(), np.c_[below, below + 1].ravel(), starts),
            shape=(2 * levels + 1, position.size),
        )
        moves = split @ self.probability.T
        down, up = moves[levels - 1 :: -1].copy(), moves[:levels:-1].copy()
        beyond = np.cumsum(up, axis=0)
        return down, up, beyond, np.maximum(beyond[-1] + down.sum(axis=0), 1e-300)


def _dot(left: Floats, right: Floats) -> Floats:
    """Column by column, in the way that is quicker for this many columns."""
    return np.asarray(
        left[:, 0] @ right if left.shape[1] == 1 else np.einsum("ij,ij->j", left, right)
    )


def _arl(visits: Floats, beyond: Floats) -> Floats:
    """The mean length of a trip from zero, over the probability that it ends in a signal."""
    alarm = _dot(visits, beyond) / visits.sum(axis=0)
    return np.where(alarm > 1e-300, 1 / np.maximum(alarm, 1e-300), np.inf)


def likely_counts(members: Ensemble, size: float, most: int) -> tuple[Floats, Floats]:
    """Counts and their probabilities. If there are too many, a few stand for their neighbours."""
    mu = members.theta[:, None] * size
    ordinary = members.family.distribution(size, members.overdispersion[:, None])
    ratio = np.maximum(ordinary.variance_ratio(mu), 1)
    reach = 8 * np.sqrt(mu * ratio) + 30 * ratio
    # The odd member with an enormous range must not thin out the counts for all the others.
    low = max(members.quantile((mu - reach)[:, 0], 0.001), 1)
    high = min(members.quantile((mu + reach)[:, 0], 0.999), ordinary.n)
    counts = np.arange(np.floor(low), min(high, low + most) + 1)
    if counts[-1] < high:
        counts = np.unique(np.round(np.linspace(np.sqrt(low), np.sqrt(high), most) ** 2))
    counts = counts[counts <= ordinary.n]
    widths = np.gradient(counts) if counts.size > 1 else np.ones(1)
    shares = scipy.special.softmax(
        np.maximum(ordinary.logpmf(counts, mu), -1e300) + np.log(widths), axis=1
    )
    positive = (1 - members.phi.reshape(-1, 1)) * ordinary.prob_positive(mu)
    return np.r_[0, counts], np.hstack([np.maximum(1 - positive, 0), positive * shares])
