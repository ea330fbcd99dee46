"""The run length of a random chart: a mixture of geometric distributions."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zilib._core.engines.chart_table import ChartTable
from zilib._core.model.limits import alarm_probability, arl_of
from zilib._core.model.process import Process
from zilib._core.model.search import first_reaching
from zilib._types import Floats, Ints

NEVER = 10**300


@dataclass(frozen=True)
class Mixture:
    """Charts, the share of users with each, and each one's alarm probability."""

    lcl: Ints
    ucl: Ints
    weight: Floats
    alarm: Floats

    @classmethod
    def trimmed(cls, table: ChartTable, process: Process, tail: float) -> "Mixture":
        """Apply the tail rule: drop the charts with the highest in-control ARL, up to `tail`."""
        alarm = alarm_probability(process, table.lcl, table.ucl)
        order = np.lexsort((table.lcl, -table.ucl, alarm))
        past_tail = np.logical_or.accumulate(np.cumsum(table.probability[order]) > tail)
        kept = np.sort(order[past_tail & (table.probability[order] > table.noise)])
        weight = table.probability[kept]
        return cls(table.lcl[kept], table.ucl[kept], weight / weight.sum(), alarm[kept])

    def under(self, actual: Process) -> "Mixture":
        """The same charts, watching another process."""
        return replace(self, alarm=alarm_probability(actual, self.lcl, self.ucl))

    @cached_property
    def arls(self) -> Floats:
        return arl_of(self.alarm)

    @cached_property
    def arl(self) -> float:
        return float(self.weight @ self.arls)

    @cached_property
    def sdarl(self) -> float:
        if self.weight.size == 1:
            return 0.0
        return math.inf if math.isinf(self.arl) else self._root_mean_square(self.arls - self.arl)

    @cached_property
    def sdrl(self) -> float:
        """By the law of total variance, which subtracts nothing."""
        if math.isinf(self.arl):
            return math.inf
        return math.hypot(self._root_mean_square(self.arls * np.sqrt(1 - self.alarm)), self.sdarl)

    def _root_mean_square(self, values: Floats) -> float:
        return math.hypot(*(np.sqrt(self.weight) * values).tolist())  # squares could overflow

    def share_below(self, arl: float) -> float:
        # A chart whose ARL is the target itself must not fall below it through rounding.
        return min(float(self.weight[self.arls < arl * (1 - 1e-12)].sum()), 1.0)

    def arl_quantile(self, q: float) -> float:
        order = np.argsort(self.arls)
        position = int(np.searchsorted(np.cumsum(self.weight[order]), q - 1e-14))
        return float(self.arls[order[min(position, order.size - 1)]])

    def cdf(self, t: float) -> float:
        if t < 1:
            return 0.0
        signals = self.alarm > 0
        with np.errstate(divide="ignore"):
            log_quiet = np.floor(t) * np.log1p(-self.alarm[signals])
        return min(float(self.weight[signals] @ -np.expm1(log_quiet)), 1.0)

    def quantile(self, q: float) -> float:
        found = first_reaching(lambda t: self.cdf(float(t)), q, range(1, NEVER), guess=1, stride=1)
        return float(found) if found < NEVER else math.inf
