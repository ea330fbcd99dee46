"""Run lengths for one process, one Phase I size and one estimator."""

from functools import cached_property

import numpy as np

from zilib import _validate
from zilib._core.engines.chart_table import ChartTable, LimitDistribution, ListedDistribution
from zilib._core.engines.exact import exact_distribution
from zilib._core.engines.simulated import MAX_RUNS, simulated_samples
from zilib._core.model.estimators import make_estimator
from zilib._core.model.limits import checked_L
from zilib._core.model.process import Process, checked_actual, checked_process
from zilib._core.run_lengths.result import RunLength
from zilib._defaults import ENGINES, METHODS, RUNS, TAIL
from zilib._types import Seed


class Study:
    """Holds one distribution of the limits, which then serves every L and every shift.

    With the simulation engine that means common random numbers.
    """

    def __init__(
        self,
        process: Process,
        m: int | None = None,
        method: str = "mle",
        engine: str = "exact",
        runs: int = RUNS,
        rng: Seed = None,
        tail: float = TAIL,
        *,
        wrong_model: bool = False,
    ) -> None:
        """With `wrong_model`, users fit a ZIP or a ZIB even if the process is overdispersed."""
        self.process = checked_process("process", process)
        if m is not None and process.overdispersion and not wrong_model:
            raise ValueError(
                f"run lengths with estimated parameters are for a ZIP or a ZIB, got {process}. To "
                "judge charts designed from such counts, use evaluate_rule; for known parameters, "
                "leave out m."
            )
        self.method = _validate.one_of("method", method, METHODS)
        self.engine = _validate.one_of("engine", engine, ENGINES)
        self.runs = _validate.whole("runs", runs, 2, MAX_RUNS)
        self.tail = _validate.real("tail", tail, 0, 0.1, "[]")
        self.rng = _validate.generator(rng)
        self.estimator = None if m is None else make_estimator(method, process.sample_size, m)
        self.m = self.estimator.m if self.estimator else None
        if m is not None and process.sf(0) < 1e-100:
            raise ValueError(
                f"process must give some positive counts to be estimated, got {process}: "
                "every Phase I sample is all zeros, so no chart exists"
            )
        self._tables: dict[float, ChartTable] = {}

    @cached_property
    def _limit_distribution(self) -> LimitDistribution:
        process, estimator = self.process, self.estimator
        if estimator is None:
            mean, sd = np.array([process.mean()]), np.array([process.std()])
            return ListedDistribution(mean, sd, np.ones(1))
        if self.engine == "exact":
            return exact_distribution(process, estimator, self.tail)
        total, clumping = simulated_samples(process, estimator, self.runs, self.rng)
        shares = np.full(self.runs, 1 / self.runs)
        return ListedDistribution(total / estimator.m, estimator.sd(total, clumping), shares)

    def run_length(self, L: float, actual: Process | None = None) -> RunLength:
        L, actual = checked_L(L), checked_actual(self.process, actual)
        if L not in self._tables:
            self._tables[L] = self._limit_distribution.charts(L)
        return self.result(self._tables[L], L, actual)

    def result(self, table: ChartTable, L: float | None, actual: Process) -> RunLength:
        simulated = self.m is not None and self.engine == "simulate"
        return RunLength(
            process=self.process,
            actual=actual,
            L=L,
            m=self.m,
            method=None if self.m is None else self.method,
            engine="simulate" if simulated else "exact",
            runs=self.runs if simulated else None,
            tail=self.tail,
            _table=table,
        )


def run_length(
    process: Process,
    L: float,
    m: int | None = None,
    method: str = "mle",
    actual: Process | None = None,
    engine: str = "exact",
    tail: float = TAIL,
    *,
    runs: int = RUNS,
    rng: Seed = None,
) -> RunLength:
    """The run length of the chart whose limits are the mean ± ``L`` standard deviations.

    Parameters
    ----------
    process
        The in-control process.
    L
        The width of the limits, in standard deviations.
    m
        The size of the Phase I sample. None means that the parameters are known.
    method
        The estimator: ``"mle"``, ``"mom"`` (moments), or ``"mom-unbiased"`` (moments, with the
        sample variance on divisor m - 1).
    actual
        The process being monitored in Phase II. None means that it is in control.
    engine
        ``"exact"``, or ``"simulate"`` for the paper's Algorithm 1.
    tail
        The charts with the highest in-control ARLs are left out, up to this total probability.
    runs, rng
        The number of simulated Phase I samples, and a seed or NumPy generator for them.

    Raises
    ------
    TooLargeError
        If the problem is past the exact engine's limits of size.

    Examples
    --------
    >>> from zilib import ZIP
    >>> process = ZIP(phi=0.8, lam=4)
    >>> round(run_length(process, L=4.47).arl, 2)
    234.04
    >>> result = run_length(process, L=4.47, m=200)
    >>> round(result.arl, 2), round(result.sdarl, 2)
    (565.43, 690.54)
    """
    return Study(process, m, method, engine, runs, rng, tail).run_length(L, actual)
