"""What designing a chart of any kind finds out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from zilib._counts import Rows
from zilib._monitoring.aim import Aim
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.fitting.fit import FittedModel
from zilib._monitoring.scheme import Scheme
from zilib._types import Floats

INTERVAL = (0.1, 0.9)
WILD = 20  # a count this many times the next largest may well be a slip
FEW_EVENTS = 10  # with fewer positive counts, a prior has more say in a guarantee than the data


@dataclass(frozen=True, eq=False)
class ChartDesign:
    """Known parameters have no `model`. `interval` is where Phase I puts the chart's own ARL."""

    aim: Aim
    scheme: Scheme
    model: FittedModel | None
    interval: tuple[float, float] | None

    def signals_in(self, rows: Rows) -> "pd.Index[Any]":
        used = replace(rows, sizes=np.where(rows.counts.isna(), np.nan, rows.sizes))
        return rows.counts.index[np.flatnonzero(self.scheme.judge(used)["signal"])]

    @property
    def has_wild_count(self) -> bool:
        seen = np.unique(self.model.sample.counts if self.model else [])
        return bool(seen.size > 2 and seen[-1] > WILD * seen[-2] and not self.scheme.sizes.varies)

    @property
    def has_few_events(self) -> bool:
        return self.model is not None and self.model.sample.positives < FEW_EVENTS


def own_interval(posterior: Ensemble, arls: Floats, aim: Aim, sure: bool) -> tuple[float, float]:
    """Where Phase I puts a chart's ARL, given its `arls` under the posterior's processes."""
    low, high = (posterior.quantile(arls, q) for q in INTERVAL)
    if sure and aim.confidence >= 1 - INTERVAL[0]:
        return max(low, aim.arl0), max(high, aim.arl0)  # the guarantee is the sharper bound
    return low, high
