"""Every rule's limits for one Phase I, side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zilib._core.model.limits import Limits, outside, sigma_limits
from zilib._core.model.process import Process, largest_delta
from zilib._defaults import CHART_RULES
from zilib._monitoring.aim import Aim
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.scheme import Scheme
from zilib._monitoring.shewhart import rules
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._monitoring.shewhart.rules import Known
from zilib._types import Floats, Ints

DELTA = 1.5
Rivals = dict[str, LimitScheme | None]


def rival(own: Scheme, basis: Inference | Known, aim: Aim, vary: bool) -> LimitScheme | None:
    """The limits that naming a rule would give. With `vary`, they must judge any size of row."""
    try:
        choice = rules.choose(basis, aim, vary)
        by_size = rules.for_other_sizes(basis, choice, named=True) if vary else choice.by_size
    except ValueError:
        return None
    found = LimitScheme(own.process, own.sizes, choice.limits, by_size)
    return found if by_size or not vary else None


def rivals(own: LimitScheme, basis: Inference | Known, aim: Aim, vary: bool = False) -> Rivals:
    """`aim` is the one that gave `own`."""
    found: Rivals = {}
    for rule in CHART_RULES:
        asked = replace(aim, rule=rule, method="mle" if rule == "predictive" else aim.method)
        if rule == aim.rule:
            found[rule] = own
        elif rule != "adjusted" or isinstance(basis, Inference):
            found[rule] = rival(own, basis, asked, vary)
    rate = own.expected(np.ones(1)).item() if isinstance(basis, Known) else basis.sample.pooled_rate

    def textbook(sizes: Floats) -> tuple[Ints, Ints]:
        """3-sigma limits that assume no extra zeros and no overdispersion."""
        ratio = family_of(own.process).distribution(sizes).variance_ratio(mean := rate * sizes)
        return sigma_limits(mean, np.sqrt(mean * ratio), 3)

    usual = Limits(*(limit.item() for limit in textbook(np.array([own.sizes.typical]))))
    name = family_of(own.process).plain_charts[vary or own.sizes.varies]
    found[name] = replace(own, usual=usual, by_size=textbook)
    # The predictive rule comes last, so that programs may keep reading the others by position.
    found["predictive"] = found.pop("predictive")
    return found


def shifted(process: Process, tau: float, delta: float | None) -> Process:
    usual = min(DELTA, largest_delta(process) * (1 - 1e-15))
    return process.shifted(tau, usual if delta is None else delta)


def table(found: Rivals, basis: Inference | Known, after: Process) -> pd.DataFrame:
    rows, sample = {}, basis.sample if isinstance(basis, Inference) else None
    for rule, each in found.items():
        if each:
            signals = None
            if sample and (each.by_size or not sample.varies):
                signals = sample.times @ outside(*each.limits(sample.sizes), sample.counts)
            rows[rule] = [*each.usual, each.arl(), each.arl(after), signals]
    kinds = {"lcl": "Int64", "ucl": "Int64", "arl": "f8", "delay": "f8", "phase1_signals": "Int64"}
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=list(kinds))
    return frame.reindex(list(found)).astype(kinds).rename_axis("rule")
