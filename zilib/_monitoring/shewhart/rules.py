"""The rules that turn Phase I, or a known process, into limits."""

from dataclasses import dataclass, replace

import numpy as np

from zilib._core.engines.window import TooLargeError
from zilib._core.model.limits import Limits, arl_of, limits
from zilib._core.model.process import Process
from zilib._core.run_lengths.choice_of_width import Design, choose_L
from zilib._monitoring.aim import Aim
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.shewhart.by_size import UpperLimit
from zilib._monitoring.shewhart.guarantee import guaranteed_ucl

OFF_TARGET = 0.2  # limits whose own ARL is under this share of the target have failed


@dataclass(frozen=True)
class Known:
    """A process that is given, in place of an inference. Its limits are for rows of this size."""

    process: Process
    size: float


@dataclass(frozen=True)
class Choice:
    """`aim` is the one that was followed, and `width` the choice of L, if the limits have one.

    If the default rule gave way, `cause` is "sizes", "overdispersion", "too-large" or "off-target".
    For the last, `rejected` holds its limits and their ARL.
    """

    aim: Aim
    limits: Limits
    by_size: UpperLimit | None = None
    width: Design | None = None
    cause: str | None = None
    rejected: tuple[Limits, float] | None = None


def choose(basis: Inference | Known, aim: Aim, sizes_vary: bool = False) -> Choice:
    """`sizes_vary` says that rows of other sizes will be judged, even if Phase I has one size."""
    if isinstance(basis, Known):
        if aim.rule is None:
            return _by_default(basis, aim, sizes_vary)
        return _as_known(basis, aim, by_width=aim.rule != "predictive" and not sizes_vary)
    basis.refuse_if_constant()
    match aim.rule:
        case None:
            return _by_default(basis, aim, sizes_vary or basis.sample.varies)
        case "guaranteed" if basis.is_basic(aim.allows_overdispersion):
            return _guaranteed(basis, aim)
        case "predictive" | "guaranteed":
            upper = _by_posterior(basis, aim)
            return Choice(aim, Limits(0, upper.at(basis.size)), upper)
        case "adjusted":
            return _adjusted(basis, aim)
    fitted = Known(basis.estimate(aim.method, aim.allows_overdispersion), basis.size)
    return _as_known(fitted, aim, by_width=not basis.sample.varies)


def _by_default(basis: Inference | Known, aim: Aim, sizes_vary: bool) -> Choice:
    """The paper's rule, unless it fails or cannot be used."""
    cause, rejected = "sizes" if sizes_vary else "overdispersion", None
    if not (sizes_vary or aim.overdispersed):
        known = isinstance(basis, Known)
        process = basis.process if isinstance(basis, Known) else basis.estimate(aim.method)
        try:
            choice = choose(basis, replace(aim, rule="plug-in" if known else "adjusted"))
        except ValueError:
            cause = "too-large"
        else:
            arl = arl_of(Ensemble.of(process).alarm(*choice.limits, basis.size)).item()
            if arl >= OFF_TARGET * aim.arl0:
                return choice
            cause, rejected = "off-target", (choice.limits, arl)
    aim = replace(aim, rule="predictive")
    if isinstance(basis, Inference) and not basis.is_basic(aim.allows_overdispersion):
        aim = replace(aim, method="mle")
    return replace(choose(basis, aim), cause=cause, rejected=rejected)


def _guaranteed(inference: Inference, aim: Aim) -> Choice:
    sample, counts = inference.sample, inference.family.basic_distribution(inference.size)
    positives, total = np.array([[sample.positives], [sample.total]], dtype=float)
    ucl = guaranteed_ucl(counts, sample.m, positives, total, aim.arl0, aim.confidence)
    return Choice(aim, Limits(0, int(ucl[0])))


def _by_posterior(inference: Inference, aim: Aim) -> UpperLimit:
    sure = aim.rule == "guaranteed"
    posterior = inference.posterior(aim.allows_overdispersion, for_guarantee=sure)
    return UpperLimit(posterior, aim.arl0, aim.weight if sure else None)


def for_other_sizes(basis: Inference | Known, choice: Choice, named: bool) -> UpperLimit | None:
    """How to judge rows whose size is not Phase I's. The adjusted rule itself has no way."""
    aim = choice.aim
    if isinstance(basis, Known) or choice.by_size or (named and aim.rule == "adjusted"):
        return choice.by_size
    return _by_posterior(basis, replace(aim, rule="predictive") if aim.rule == "adjusted" else aim)


def _adjusted(inference: Inference, aim: Aim) -> Choice:
    process, m = inference.estimate(aim.method, aim.allows_overdispersion), inference.sample.m
    if not inference.is_basic(aim.allows_overdispersion):
        raise ValueError(
            "the adjusted rule needs equal sizes and no overdispersion, as its exact engine does. "
            "Use the predictive or the guaranteed rule."
        )
    row = inference.family.at_size(process, inference.size)
    try:
        width = choose_L(row, aim.arl0, m, aim.method)
    except TooLargeError:
        raise TooLargeError(
            f"the adjusted rule is past the exact engine's limits for {row} with m = {m:,}. "
            "The other three rules still work."
        ) from None
    return Choice(aim, limits(row, width.L), width=width)


def _as_known(known: Known, aim: Aim, by_width: bool) -> Choice:
    """Limits by a choice of L, or else probability limits."""
    upper = UpperLimit(Ensemble.of(known.process), aim.arl0)
    if not by_width:
        return Choice(aim, Limits(0, upper.at(known.size)), upper)
    row = family_of(known.process).at_size(known.process, known.size)
    width = choose_L(row, aim.arl0, rule="guaranteed" if aim.rule == "guaranteed" else "closest")
    return Choice(aim, limits(row, width.L), upper, width)
