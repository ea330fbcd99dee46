"""The result of a run-length calculation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from zilib import _validate
from zilib._core.engines.chart_table import ChartTable
from zilib._core.model.process import Process, checked_actual, prob_all_zero
from zilib._core.run_lengths.mixture import Mixture
from zilib._text import Printable, figure

TAIL_SENSITIVITY = 1e-3


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RunLength(Printable):
    """The run length of a chart, over all the users who design one the same way.

    Every figure is conditional on Phase I giving a chart, and follows the tail rule. The result
    also keeps its settings: ``process``, ``actual``, ``L``, ``m``, ``method``, ``engine``,
    ``runs`` and ``tail``.
    """

    process: Process
    actual: Process
    L: float | None
    m: int | None
    method: str | None
    engine: str
    runs: int | None
    tail: float
    _table: ChartTable = field(repr=False)

    def _mixture_at(self, tail: float) -> Mixture:
        mixture = Mixture.trimmed(self._table, self.process, tail)
        return mixture if self.actual == self.process else mixture.under(self.actual)

    @cached_property
    def _mixture(self) -> Mixture:
        return self._mixture_at(self.tail)

    @cached_property
    def _other_mixture(self) -> Mixture:
        # Below 1e-13 the probabilities are too near rounding noise, so look the other way.
        return self._mixture_at(self.tail / 1000 if self.tail >= 1e-10 else self.tail * 1000)

    @property
    def arl(self) -> float:
        """The average run length; ``inf`` if some charts cannot signal."""
        return self._mixture.arl

    @property
    def sdrl(self) -> float:
        """The standard deviation of the run length."""
        return self._mixture.sdrl

    @property
    def sdarl(self) -> float:
        """The standard deviation, across users, of their own charts' ARLs."""
        return self._mixture.sdarl

    @property
    def arl_se(self) -> float:
        """The Monte Carlo standard error of ``arl``; 0 when it is exact."""
        return self.sdarl / math.sqrt(self.runs) if self.runs else 0.0

    @property
    def median(self) -> float:
        """The median run length."""
        return self._mixture.quantile(0.5)

    @property
    def prob_no_chart(self) -> float:
        """The probability that Phase I is all zeros, so that no chart exists."""
        return 0.0 if self.m is None else prob_all_zero(self.process, self.m)[0]

    @property
    def arl_depends_on_tail(self) -> bool:
        """Whether a thousandfold change in ``tail`` moves the ARL by more than 0.1%."""
        return not math.isclose(self.arl, self._other_mixture.arl, rel_tol=TAIL_SENSITIVITY)

    @property
    def sdrl_depends_on_tail(self) -> bool:
        """The same for the SDRL."""
        return not math.isclose(self.sdrl, self._other_mixture.sdrl, rel_tol=TAIL_SENSITIVITY)

    @property
    def charts(self) -> pd.DataFrame:
        """The charts that users get, with ``lcl``, ``ucl``, ``probability`` and ``arl``."""
        mix = self._mixture
        columns = {"lcl": mix.lcl, "ucl": mix.ucl, "probability": mix.weight, "arl": mix.arls}
        return pd.DataFrame(columns)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on why a figure is infinite, or what it depends on."""
        notes = []
        if math.isinf(self.arl):
            notes.append(self._why_infinite())
        flags = {"ARL": self.arl_depends_on_tail, "SDRL": self.sdrl_depends_on_tail}
        if names := [name for name, depends in flags.items() if depends]:
            notes.append(
                f"The tail rule (tail={self.tail:g}) affects the {' and '.join(names)}: very rare "
                "Phase I samples give very wide limits. Quantiles are a safer summary."
            )
        if self.prob_no_chart > 1e-6:
            notes.append(
                f"Phase I is all zeros with probability {self.prob_no_chart:.3g}. "
                "The figures are for users who get a chart."
            )
        return tuple(notes)

    def _why_infinite(self) -> str:
        mix = self._mixture
        silent = np.isinf(mix.arls)
        share = f"A share {mix.weight[silent].sum():.3g} of users get a chart that"
        subject = "The chart" if mix.weight.size == 1 else share
        if np.any(mix.ucl[silent] >= self.actual.max_count):
            cause = (
                f"its UCL is at least n = {self.actual.sample_size}, and no count is below its LCL"
            )
        else:
            cause = "its alarm probability is zero, or too small to represent"
        return f"{subject} cannot signal: {cause}. So the ARL is infinite."

    def under(self, actual: Process) -> "RunLength":
        """The run length of the same charts when they monitor ``actual``."""
        return replace(self, actual=checked_actual(self.process, actual))

    def cdf(self, t: ArrayLike) -> Any:
        """The probability of a signal within the first ``t`` points."""
        return _each(self._mixture.cdf, t, "t", -math.inf, math.inf, "[]")

    def quantile(self, q: ArrayLike) -> Any:
        """The smallest ``t`` with ``cdf(t) >= q``, for 0 < q < 1; ``inf`` if there is none."""
        return _each(self._mixture.quantile, q, "q", 0, 1)

    def prob_arl_below(self, x: ArrayLike) -> Any:
        """The share of users whose own chart has an ARL strictly below ``x``."""
        return _each(self._mixture.share_below, x, "x", -math.inf, math.inf, "[]")

    def arl_quantile(self, q: ArrayLike) -> Any:
        """The ``q`` quantile, across users, of their own charts' ARLs."""
        return _each(self._mixture.arl_quantile, q, "q", 0, 1, "[]")

    def __str__(self) -> str:
        setting = [str(self.process)]
        setting.append("limits from data" if self.L is None else f"L = {self.L:g}")
        if self.m is None:
            setting.append(f"known parameters, limits {self._table.lcl[0]} to {self._table.ucl[0]}")
        else:
            engine = f"{self.runs:,} simulated users" if self.runs else "exact"
            setting.append(f"m = {self.m:,}, {self.method}, {engine}")
        error = f" (standard error {figure(self.arl_se)})" if self.runs else ""
        lines = [", ".join(setting)]
        if self.actual != self.process:
            lines.append(f"  after a shift to {self.actual}")
        lines += [
            f"  ARL     {figure(self.arl)}{error}",
            f"  SDRL    {figure(self.sdrl)}",
            f"  median  {figure(self.median, 0)}",
        ]
        if self.m is not None:
            low, middle, high = (figure(v, 0) for v in self.arl_quantile([0.1, 0.5, 0.9]))
            lines.append(f"  SDARL   {figure(self.sdarl)}")
            lines.append(f"  users' own ARLs: {low} (10%), {middle} (50%), {high} (90%)")
        return "\n".join([*lines, *self.notes])


def _each(function: Callable[[float], float], values: ArrayLike, name: str, *interval: Any) -> Any:
    array = np.asarray(values)
    results = [function(_validate.real(name, value, *interval)) for value in array.ravel().tolist()]
    return np.reshape(results, array.shape) if array.ndim else results[0]
