"""The limits that all the users of one rule get, exactly or by simulation."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from zilib._core.engines.chart_table import ChartTable
from zilib._core.engines.exact import FOURIER_TAIL
from zilib._core.engines.lattice import FourierLattice, Points
from zilib._core.engines.simulated import simulated_samples, simulated_tables
from zilib._core.engines.window import require_size
from zilib._core.model.estimators import Estimator
from zilib._core.model.limits import ROUNDING, Limits, limits
from zilib._core.model.process import Process
from zilib._core.model.search import first_reaching
from zilib._core.run_lengths.choice_of_width import design_for
from zilib._core.run_lengths.study import Study
from zilib._monitoring.aim import Aim
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.fitting.sample import Sample
from zilib._monitoring.shewhart.guarantee import guaranteed_ucl
from zilib._monitoring.shewhart.rules import choose
from zilib._types import Floats, Ints

MAX_DESIGNS = 20_000
MAX_BOUNDS = 500_000
SAMPLES_PER_JOB, ROWS_PER_JOB = 20, 40
Map = Callable[[Callable[..., Any], list[tuple[Any, ...]]], list[Any]]


def from_statistics(study: Study, aim: Aim, run: Map) -> ChartTable:
    process, estimator, exact = study.process, study.estimator, study.engine == "exact"
    assert estimator is not None
    if exact:
        total, clumping, weight = likely_points(process, estimator, FOURIER_TAIL / 10)
        require_size("designs", total.size, MAX_BOUNDS if aim.rule == "guaranteed" else MAX_DESIGNS)
    else:
        drawn = simulated_samples(process, estimator, study.runs, study.rng)
        (total, clumping), times = np.unique(drawn, axis=1, return_counts=True)
        weight = times / study.runs
    k, m = total - clumping, estimator.m
    if aim.rule == "guaranteed":
        ucl = guaranteed_ucl(estimator.distribution, m, k, total, aim.arl0, aim.confidence)
        return ChartTable.summed(np.zeros_like(ucl), ucl, weight)
    # Where zeros are the majority the LCL is 0. Elsewhere it can come and go, so we skip none. Nor
    # do we for the bootstrap, whose UCL can fall as the total grows.
    stepwise = (2 * k <= m) & (exact and aim.arl0 > 2 and aim.rule != "bootstrap")
    job = np.where(stepwise, -1 - k // ROWS_PER_JOB, np.cumsum(~stepwise) // SAMPLES_PER_JOB)
    parts = [np.flatnonzero(job == number) for number in np.unique(job)]
    jobs = [(estimator, aim, k[at], total[at], stepwise[at[0]]) for at in parts]
    lcl, ucl = np.concatenate(run(_designs, jobs)).T
    return ChartTable.summed(lcl, ucl, weight[np.concatenate(parts)])


def _designs(estimator: Estimator, aim: Aim, k: Floats, total: Floats, stepwise: bool) -> Ints:
    """The limits of each sample with `k` positive counts and this total."""

    @lru_cache(16)
    def study(i: int) -> Study:
        fitted = estimator.process(total[i], total[i] - k[i])
        return Study(fitted, None if aim.rule == "plug-in" else estimator.m)

    if not stepwise:
        return np.array([_limits(study(i), aim) for i in range(total.size)])
    # With k fixed, the UCL rises in steps as the total grows. So only the steps are sought, each
    # from near its place in the rows before.
    found = np.zeros((total.size, 2), dtype=np.int64)
    ends: dict[int, list[tuple[float, float]]] = defaultdict(list)  # where each UCL gave way
    for positives in np.unique(k):
        row = np.flatnonzero(k == positives)
        row = row[np.argsort(total[row])]
        start, ucl = 0, _limits(study(row[0]), aim).ucl
        while start < row.size:

            def exceeds(i: int, row: Ints = row, ucl: int = ucl) -> float:
                return _exceeds(study(row[i]), ucl, aim.arl0)

            guess = int(np.searchsorted(total[row], _extended(ends[ucl], positives)))
            stop = first_reaching(exceeds, 1, range(start, row.size), guess, 1)
            if stop < row.size:
                ends[ucl].append((positives, total[row[stop]] - 0.5))
            found[row[start:stop], 1], start, ucl = ucl, stop, ucl + 1
    return found


def _limits(study: Study, aim: Aim) -> Limits:
    if study.process.std() == 0:  # every count is n, so every L gives the same limits
        return limits(study.process, 1)
    how = "quantile" if aim.rule == "bootstrap" else "closest"
    return limits(study.process, design_for(study, aim.arl0, how, aim.confidence).L)


def _exceeds(study: Study, ucl: int, arl0: float) -> bool:
    """Whether the closest L gives a higher UCL. The least L that would do so settles it."""
    mean, sd = study.process.mean(), study.process.std()
    L = math.ceil(100 * (ucl + 1 - mean - ROUNDING) / sd) / 100
    if (L - 0.01) * sd < mean:  # a smaller L would make every zero signal
        return True
    over = study.run_length(L).arl - arl0
    return over < 0 or (over < arl0 and over <= arl0 - study.run_length(round(L - 0.01, 2)).arl)


def _extended(line: list[tuple[float, float]], k: float) -> float:
    """The total at `k` on the trend of the last few (positives, total) points."""
    if not line:
        return np.inf
    (k0, total0), (k1, total1) = (0, 0) if len(line) == 1 else line[-5:][0], line[-1]
    return total1 + (k - k1) * (total1 - total0) / (k1 - k0 or 1)


def from_samples(study: Study, aim: Aim, run: Map) -> ChartTable:
    assert study.m is not None
    tables = simulated_tables(study.process, study.m, study.runs, study.rng)
    batches = iter(lambda: list(islice(tables, SAMPLES_PER_JOB)), [])
    lcl, ucl = np.concatenate(run(_from_tables, [(study.process, aim, b) for b in batches])).T
    return ChartTable.summed(lcl, ucl, np.full(study.runs, 1 / study.runs))


def _from_tables(process: Process, aim: Aim, tables: list[tuple[Floats, Floats]]) -> list[Limits]:
    def of(counts: Floats, times: Floats) -> Limits:
        if np.all(counts == process.max_count):  # nothing can be estimated, or can signal
            return Limits(0, int(process.max_count))
        sizes = np.full(counts.size, float(process.sample_size or 1))
        return choose(Inference(Sample(family_of(process), sizes, counts, times)), aim).limits

    return [of(*table) for table in tables]


def likely_points(process: Process, estimator: Estimator, neglect: float) -> Points:
    total, clumping, weight = FourierLattice(process, estimator).points()
    order = np.argsort(weight)
    kept = order[np.cumsum(weight[order]) > neglect]
    return total[kept], clumping[kept], weight[kept]
