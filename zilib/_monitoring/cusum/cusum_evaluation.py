"""A CUSUM's rule judged as a whole procedure, by simulating its users."""

from typing import Any

import numpy as np

from zilib._core.model.process import Process
from zilib._monitoring.aim import CusumAim
from zilib._monitoring.cusum import threshold
from zilib._monitoring.cusum.cusum_design import posterior_for, tuned
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.inference import inference_from
from zilib._monitoring.fitting.sample import Sample
from zilib._types import Floats

LEVELS = 300


def cusum_users(
    process: Process,
    m: int,
    actuals: list[Process],
    users: int,
    seed: int,
    *,
    sizes: list[float] | None = None,
    later_size: float | None = None,
    **design: Any,
) -> Floats:
    """Each user designs a CUSUM from m counts: a row of its ARLs, one for each actual process.

    For speed, h is not refined and the chain is coarse, so one ARL may be a few per cent off.
    With `sizes`, Phase I has equally many rows of each; so do later rows, unless they have
    `later_size`.
    """
    aim, rng = CusumAim(**design), np.random.default_rng(seed)
    family, sizes = family_of(process), sizes or [process.sample_size or 1]
    each, found = m // len(sizes), np.empty((0, len(actuals)))
    while len(found) < users:
        counts = np.concatenate([family.at_size(process, size).rvs(each, rng) for size in sizes])
        if not counts.any():
            continue
        inference = inference_from(Sample.of(family, counts, np.repeat(sizes, each)))
        fitted = inference.estimate(overdispersed=aim.overdispersed)
        scheme = tuned(fitted, inference.sample.by_size, aim)
        members = posterior_for(inference, aim) if aim.rule == "guaranteed" else Ensemble.of(fitted)
        h = threshold.roughly(scheme.steps(members), aim.arl0, members.weight, aim.weight)
        later = scheme.at_sizes(np.array([later_size])) if later_size else scheme
        arls = [later.steps(Ensemble.of(actual)).arls(h, LEVELS)[0] for actual in actuals]
        found = np.vstack([found, arls])
    return found
