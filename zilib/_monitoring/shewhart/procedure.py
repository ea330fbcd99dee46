"""Rules judged as whole procedures, from data to limits, with no knowledge of the truth."""

from functools import partial

import numpy as np

from zilib import _validate
from zilib._core.engines.window import TooLargeError
from zilib._core.model.process import Process, checked_actual, checked_process
from zilib._core.run_lengths.parallel import parallel_map
from zilib._core.run_lengths.result import RunLength
from zilib._core.run_lengths.study import Study
from zilib._defaults import ARL0, CHART_RULES, CONFIDENCE
from zilib._monitoring.aim import Aim
from zilib._monitoring.shewhart.guarantee import shows_high_enough
from zilib._monitoring.shewhart.rule_evaluation import from_samples, from_statistics, likely_points
from zilib._types import Seed


def evaluate_rule(
    process: Process,
    m: int,
    rule: str | None = "adjusted",
    overdispersed: bool | None = None,
    *,
    arl0: float = ARL0,
    confidence: float = CONFIDENCE,
    actual: Process | None = None,
    engine: str | None = None,
    runs: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RunLength:
    """The run length when every user designs a chart from their own ``m`` counts.

    Unlike in :func:`run_length`, nobody knows the process even to choose ``L``: each user calls
    :meth:`Chart.from_counts`. So the process may be a :class:`ZINB` or a :class:`ZIBB` while the
    users' rule assumes a ZIP or a ZIB. Equal seeds give every rule the same simulated samples.

    Parameters
    ----------
    rule, overdispersed
        As in :meth:`Chart.from_counts`. The rule may also be ``"bootstrap"``: the guaranteed ``L``
        of :func:`choose_L` at the estimates. That is a bootstrap of ``L`` with infinitely many
        resamples. Unlike a bootstrap of the UCL, it can fall far short of its promise at a large
        ``m``, and is here for study only.
    engine
        ``"exact"`` finds the chart for every possible pair of sufficient statistics, which takes
        some seconds, or for the bootstrap a minute. The predictive rule, and any that allows for
        overdispersion, use the whole sample and so need ``"simulate"``. None is exact where it can
        be, and otherwise simulates; the result's ``engine`` says which.
    process, m, arl0, confidence, actual, runs, rng
        As in :func:`choose_L` and :func:`run_length`.
    n_jobs, progress
        As in :func:`sweep`.

    Examples
    --------
    >>> from zilib import ZINB, ZIP
    >>> evaluate_rule(ZIP(0.8, 4), m=100, rule="guaranteed").prob_arl_below(370.4) < 0.1
    True
    >>> evaluate_rule(ZINB(0.8, 4, alpha=0.3), m=100, rule="guaranteed").prob_arl_below(370.4) > 0.9
    True
    """
    aim = Aim(None, arl0, confidence, overdispersed=overdispersed)
    aim.rule = None if rule is None else _validate.one_of("rule", rule, (*CHART_RULES, "bootstrap"))
    if rule in ("adjusted", "bootstrap") and aim.overdispersed:
        raise ValueError(
            f"the {rule} rule cannot allow for overdispersion. Use the predictive or the "
            "guaranteed."
        )
    actual = checked_actual(checked_process("process", process), actual)
    m, run = _validate.whole("m", m, 2), partial(parallel_map, n_jobs=n_jobs, progress=progress)

    def by(engine: str) -> RunLength:
        study = Study(process, m, "mle", engine, runs, rng, wrong_model=True)
        if rule not in (None, "predictive") and not aim.allows_overdispersion:
            return study.result(from_statistics(study, aim, run), None, actual)
        if engine == "simulate":
            return study.result(from_samples(study, aim, run), None, actual)
        raise TooLargeError(
            "the exact engine cannot judge a rule that uses the whole sample, as the predictive "
            'rule and those that allow for overdispersion do. Use engine="simulate".'
        )

    try:
        return by("exact" if engine is None else engine)
    except TooLargeError:
        if engine is not None:
            raise
    return by("simulate")


def guarantee_coverage(
    process: Process, m: int, *, arl0: float = ARL0, confidence: float = CONFIDENCE
) -> float:
    """The true share of users whose guaranteed limits, from ``m`` counts, reach ``arl0``.

    A quick form of :func:`evaluate_rule` for this one figure. It sums over the distribution of
    the sufficient statistics, and is low by at most 1e-6. The users assume a ZIP or a ZIB, so for
    an overdispersed process this shows what is left of their guarantee.

    Examples
    --------
    >>> from zilib import ZIP
    >>> round(guarantee_coverage(ZIP(0.8, 3.697), m=1000), 2)
    0.91
    """
    estimator = Study(process, _validate.whole("m", m, 2), wrong_model=True).estimator
    assert estimator is not None
    arl0, confidence = _validate.target_arl(arl0), _validate.confidence_level(confidence)
    needed = float(process.ppf(1 - 1 / arl0))
    if needed == 0:
        return 1.0
    total, clumping, weight = likely_points(process, estimator, 1e-6)
    too_low = np.full(total.size, needed - 1)
    misled = shows_high_enough(
        estimator.distribution, m, total - clumping, total, too_low, arl0, confidence
    )
    return float(weight[~misled].sum())
