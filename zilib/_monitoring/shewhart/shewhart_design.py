"""From Phase I, or from a known process, to limits and the facts about them."""

import contextlib
from dataclasses import dataclass, replace

from zilib._core.model.process import Process
from zilib._monitoring.aim import Aim
from zilib._monitoring.chart_design import ChartDesign, own_interval
from zilib._monitoring.fitting.fit import Baseline, FittedModel
from zilib._monitoring.fitting.likelihood import TooManyPairsError
from zilib._monitoring.shewhart import rules
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._monitoring.shewhart.rules import OFF_TARGET, Choice, Known
from zilib._monitoring.sizes import RowSizes


@dataclass(frozen=True, eq=False)
class ShewhartDesign(ChartDesign):
    """`excess` is the false-alarm rate that Phase I leads one to expect, over the target's."""

    scheme: LimitScheme
    choice: Choice
    excess: float = 1.0

    @property
    def off_target(self) -> bool:
        return self.scheme.arl() < OFF_TARGET * self.aim.arl0

    def better(self) -> tuple[str, Choice] | None:
        """A fault of the paper's rules ("excess", "short" or "wide"), and limits that lack it."""
        model, aim = self.model, self.aim
        if not (model and self.interval) or aim.rule in ("predictive", "guaranteed"):
            return None
        spread = "overdispersed" in model.failed
        unasked = aim.overdispersed is False and spread
        wanted = replace(aim, rule="predictive", overdispersed=unasked or aim.overdispersed)
        other = rules.choose(model.inference, wanted)
        faults = {
            "excess": self.excess > (1.2 if spread else 2),
            "short": self.interval[0] < aim.arl0 / 2 or self.off_target or unasked,
            "wide": self.excess < 0.1 and other.limits.ucl < self.choice.limits.ucl,
        }
        found = ((fault, other) for fault, holds in faults.items() if holds)
        return None if other.limits == self.choice.limits else next(found, None)


def from_known(process: Process, sizes: RowSizes, aim: Aim, sizes_vary: bool) -> ShewhartDesign:
    choice = rules.choose(Known(process, sizes.typical), aim, sizes_vary)
    scheme = LimitScheme(process, sizes, choice.limits, choice.by_size)
    return ShewhartDesign(choice.aim, scheme, None, None, choice)


def from_baseline(baseline: Baseline, asked: Aim, sizes_vary: bool) -> ShewhartDesign:
    """`sizes_vary` says that rows of other sizes will follow, even if these have one."""
    inference = baseline.inference()
    choice, by_size = rules.choose(inference, asked, sizes_vary), None
    if baseline.rows.size_name:
        with contextlib.suppress(TooManyPairsError):
            by_size = rules.for_other_sizes(inference, choice, named=asked.rule is not None)
    aim = choice.aim
    model = FittedModel(baseline, inference, aim.method, aim.allows_overdispersion)
    scheme = LimitScheme(model.process, model.sizes, choice.limits, by_size)
    # A guarantee is judged by its own weights, unless the interval allows for more than it does.
    as_guaranteed = aim.rule == "guaranteed" and aim.overdispersed is not None
    try:
        posterior = inference.posterior(aim.overdispersed is not False, as_guaranteed)
    except TooManyPairsError:
        return ShewhartDesign(aim, scheme, model, None, choice)
    arls = scheme.arls(posterior)
    interval = own_interval(posterior, arls, aim, as_guaranteed)
    excess = float(posterior.weight @ (aim.arl0 / arls))
    return ShewhartDesign(aim, scheme, model, interval, choice, excess)
