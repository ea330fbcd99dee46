"""Choosing a CUSUM's threshold h."""

import numpy as np

from zilib._monitoring.cusum.chain import LEVELS_FOR_MANY, LEVELS_FOR_ONE, Steps
from zilib._types import Floats

LEAST, MOST = 1e-6, 1e7
ALONE = np.ones(1)
BLUR = 8  # the chain smears a jump of the ARL over this many levels on either side


def for_one(steps: Steps, arl0: float, at_least: float | None = None) -> float:
    """The least h from `at_least`, or else that reaches the target, and is clear of any jump.

    Scores are discrete, so the ARL jumps where h passes a value that the statistic often takes.
    A search ends on just such a spot, where the chain cannot tell which side it is on.
    """
    guess = roughly(steps, arl0) if at_least is None else at_least
    if guess <= LEAST:
        return LEAST
    allowed = np.zeros(LEVELS_FOR_ONE, dtype=bool)
    while not allowed[: -12 * BLUR].any():
        guess *= 1.15
        width = guess / LEVELS_FOR_ONE
        h = (np.arange(LEVELS_FOR_ONE) + 0.5) * width
        arls = np.minimum(np.concatenate(list(steps.curve(width, LEVELS_FOR_ONE))), 1e300)
        # The thousandth to spare covers the chain's own error when it is asked about this h again.
        allowed = arls >= 1.001 * arl0 if at_least is None else h >= at_least
    first = max(int(allowed.argmax()), BLUR)
    rise = np.log(arls[2 * BLUR :] / arls[: -2 * BLUR])[first - BLUR :][: 10 * BLUR]
    calm = rise <= max(1.3 * np.quantile(rise, 0.25), 0.003)
    return float(h[first + int(calm.argmax())])


def roughly(steps: Steps, arl0: float, weights: Floats = ALONE, share: float = 1) -> float:
    """The least h, to about 2%, at which processes with this share of the weight reach `arl0`.

    The chain is coarse, so its range is fitted to the answer.
    """
    top, shrinking = 8.0, True
    while LEAST < top < MOST:
        width = top / LEVELS_FOR_MANY
        curve = enumerate(steps.curve(width, LEVELS_FOR_MANY), 1)
        h = next((i * width for i, arls in curve if weights @ (arls >= arl0) >= share), None)
        if h is None:
            top, shrinking = 2 * top, False
        elif h < top / 4 and shrinking:
            top = 1.5 * h
        else:
            return h
    if top >= MOST:
        raise ValueError(
            "no threshold reaches the target ARL for the processes that Phase I leaves plausible. "
            "Use a longer Phase I, a lower target, or a larger change to watch for."
        )
    return LEAST
