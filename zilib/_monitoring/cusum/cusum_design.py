"""From Phase I, or from a known process, to a CUSUM and the facts about it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from zilib._core.model.process import Process
from zilib._counts import Rows
from zilib._monitoring.aim import CusumAim
from zilib._monitoring.change import Change
from zilib._monitoring.chart_design import ChartDesign, own_interval
from zilib._monitoring.cusum import threshold
from zilib._monitoring.cusum.cusum_scheme import CusumScheme
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.fitting.checks import autocorrelation
from zilib._monitoring.fitting.fit import Baseline, FittedModel
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.scheme import Scheme
from zilib._monitoring.sizes import RowSizes

LEAST_EVIDENCE = 1e-6  # the mean size of a score
LAGS, DEPENDENCE_LEVEL = 10, 0.025


@dataclass(frozen=True, eq=False)
class CusumDesign(ChartDesign):
    aim: CusumAim
    scheme: CusumScheme

    @property
    def one_count_settles_it(self) -> bool:
        """Whether even the least h leaves the ARL far above the target."""
        return self.scheme.h <= threshold.LEAST and self.scheme.arl() > 2 * self.aim.arl0

    def runs(self, rows: Rows) -> list[float]:
        """The scores' autocorrelations by lag, if they show runs. Any slow swing fools a sum."""
        scores = self.scheme.scores(rows)
        found = [autocorrelation(scores, lag) for lag in range(1, LAGS + 1)]
        deviates = [-special.ndtri(max(p, 1e-300)).clip(max=8) for _, p in found if p is not None]
        largest = max(deviates[0], sum(deviates) / math.sqrt(len(deviates))) if deviates else 0
        clear = special.ndtr(-largest) < DEPENDENCE_LEVEL
        return [acf for acf, _ in found if acf is not None and clear]

    def expected_above_one(self) -> float:
        """How many counts of Phase I the fit expects to exceed 1."""
        sizes = self.scheme.sizes
        return (sizes.times @ Ensemble.of(self.scheme.process).alarm(0, 1, sizes.values)).item()


def from_known(process: Process, sizes: RowSizes, aim: CusumAim) -> CusumDesign:
    scheme = _with_h(tuned(process, sizes, aim), aim)
    return CusumDesign(replace(aim, rule="plug-in"), scheme, None, None)


def from_baseline(baseline: Baseline, aim: CusumAim) -> CusumDesign:
    inference = baseline.inference(single_items=True)
    inference.refuse_if_constant()
    model = FittedModel(baseline, inference, "mle", aim.overdispersed)
    scheme, posterior = tuned(model.process, model.sizes, aim), posterior_for(inference, aim)
    steps, sure = scheme.steps(posterior), aim.rule == "guaranteed"
    least = threshold.roughly(steps, aim.arl0, posterior.weight, aim.weight) if sure else None
    scheme = _with_h(scheme, aim, least)
    return CusumDesign(aim, scheme, model, own_interval(posterior, steps.arls(scheme.h), aim, sure))


def tuned(process: Process, sizes: RowSizes, aim: CusumAim) -> CusumScheme:
    """With its scores, but no h yet."""
    return CusumScheme(process, sizes, Change(aim.odds, aim.delta).possible_for(process))


def posterior_for(inference: Inference, aim: CusumAim) -> Ensemble:
    # With overdispersion, the guarantee's priors keep to the fitted family and lean to long tails.
    return inference.posterior(aim.overdispersed, for_guarantee=aim.overdispersed)


def guaranteed_arl(scheme: Scheme, inference: Inference, aim: CusumAim) -> float:
    """The ARL that this h reaches with the aim's confidence, by the standard that chose it."""
    posterior = posterior_for(inference, aim)
    return posterior.quantile(scheme.arls(posterior), 1 - aim.weight)


def _with_h(scheme: CusumScheme, aim: CusumAim, at_least: float | None = None) -> CusumScheme:
    """Set h for the target at the scheme's own process."""
    steps, change = scheme.steps(), scheme.change
    if steps.probability[0] @ np.abs(steps.scores) < LEAST_EVIDENCE:
        raise ValueError(
            f"counts from {scheme.process} would hardly change with odds {change.odds:g} and delta "
            f"{change.delta:g}, so a CUSUM could not tell. If it has no zeros to lose, take a "
            "delta further from 1."
        )
    return replace(scheme, h=threshold.for_one(steps, aim.arl0, at_least))
