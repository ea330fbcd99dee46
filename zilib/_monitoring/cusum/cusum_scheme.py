"""A CUSUM's scores and threshold, and how often they signal."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zilib import _validate
from zilib._counts import Rows
from zilib._monitoring.change import Change
from zilib._monitoring.cusum import chain, threshold
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.scheme import Scheme
from zilib._types import Floats

MOST_ARL = 1e9
# The most sizes, and the most counts in all, at which a step's distribution is evaluated.
DETAIL_FOR_ONE, DETAIL_FOR_MANY = (200, 400_000), (12, 1800)


@dataclass(frozen=True, eq=False)
class CusumScheme(Scheme):
    change: Change
    h: float = 0.0

    def scores(self, rows: Rows) -> Floats:
        """NaN for a gap."""
        counts = np.asarray(rows.counts, dtype=np.float64)
        scores, used = np.full(counts.size, np.nan), ~np.isnan(counts)
        scores[used] = self.change.scores(self.process, counts[used], rows.sizes[used])
        return scores

    def steps(self, truth: Ensemble | Change | None = None) -> chain.Steps:
        """If counts follow each member of an ensemble, or the process, changed or as it is."""
        truth = truth or Ensemble.of(self.process)
        many = isinstance(truth, Ensemble) and truth.weight.size > 1
        most_sizes, most_counts = DETAIL_FOR_MANY if many else DETAIL_FOR_ONE
        sizes, shares = self.sizes.thinned(most_sizes)
        scores, probability = [], []
        for size, share in zip(sizes[:, None], shares, strict=True):
            members = truth if isinstance(truth, Ensemble) else truth.applied(self.process, size)
            counts, chances = chain.likely_counts(members, size.item(), most_counts // sizes.size)
            scores.append(self.change.scores(self.process, counts, size))
            probability.append(share * chances)
        return chain.Steps(np.concatenate(scores), np.hstack(probability))

    def arls(self, truth: Ensemble | Change) -> Floats:
        return self.steps(truth).arls(self.h)

    def judge(self, rows: Rows, start: float = 0.0) -> dict[str, Any]:
        start = _validate.real("start", start, 0, self.h, "[]")
        levels = chain.statistic(self.scores(rows), self.h, start)
        return {"statistic": levels, "h": np.full(levels.size, self.h), "signal": levels > self.h}


def matched_delay(rival: Scheme, change: Change) -> float | None:
    """The delay of a CUSUM for this change that has the rival's ARL, as a fair race needs."""
    cusum = CusumScheme(rival.process, rival.sizes, change)
    if (arl := rival.arl()) < MOST_ARL:
        with contextlib.suppress(ValueError):
            return replace(cusum, h=threshold.for_one(cusum.steps(), arl)).arl(change)
    return None
