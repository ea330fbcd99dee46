"""Inner workings of the library that the chapters put on show."""

import pandas as pd
from scipy import optimize

from zilib._core.engines.lattice import FourierLattice
from zilib._core.model.estimators import make_estimator
from zilib._core.model.limits import Limits, sigma_limits
from zilib._core.model.process import Process, make_process
from zilib._counts import Counts
from zilib._monitoring.aim import Aim
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.shewhart import rules


def lattice(process: Process, m: int, L: float) -> pd.DataFrame:
    """The MLE's lattice: `positives`, `total`, their `probability`, and the `ucl` they lead to."""
    estimator = make_estimator("mle", process.sample_size, m)
    total, clumping, probability = FourierLattice(process, estimator).points()
    _, ucl = sigma_limits(total / m, estimator.sd(total, clumping), L)
    points = pd.DataFrame({"positives": total - clumping, "total": total})
    return points.assign(probability=probability, ucl=ucl)


def just_past_a_step(phi: float, ucl: int, arl0: float, n: int | None = None) -> Process:
    """The process for which `ucl` has just stopped reaching `arl0`: a guarantee's worst case."""

    def excess(mu: float) -> float:
        return float(make_process(phi, mu, n).sf(ucl)) * arl0 - (1 + 1e-6)

    return make_process(phi, optimize.brentq(excess, 1e-12, n or 10 * ucl + 50, xtol=1e-14), n)


def quick_limits(counts: Counts, rule: str, arl0: float) -> Limits:
    """The limits of `Chart.from_counts`, without the checks and intervals that take most time."""
    return rules.choose(Baseline(counts).inference(), Aim(rule, arl0)).limits
