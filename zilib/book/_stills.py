"""The still pictures that stand in for the live figures."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from zilib import _validate
from zilib._core.model.estimators import make_estimator
from zilib._core.model.limits import alarm_probability, arl_of, limits, outside
from zilib._core.model.process import ZIB, ZIBB, ZINB, ZIP, Process
from zilib._core.run_lengths.study import Study
from zilib._reports.style import BLUE, GREY, INK, RED
from zilib._types import Floats
from zilib.book._figures import users_panels
from zilib.book._page import axes, days

KINDS = ("user", "users", "overdispersion")
DAYS = 200  # of each phase; with many more, the zeros would merge into a line


def overdispersed(process: Process, alpha: float) -> Process:
    """The process whose lam or p varies from count to count, with variance alpha × its square."""
    if isinstance(process, ZIP):
        return ZINB(process.phi, process.lam, alpha)
    if not isinstance(process, ZIB):
        raise ValueError(f"process must be a ZIP or a ZIB, got {process}; give alpha on its own")
    odds = (1 - process.p) / process.p
    rho = alpha and _validate.real("alpha", alpha, 0, odds) / odds
    return ZIBB(process.phi, process.n, process.p, rho)


def first_users_counts(truth: Process, seed: int, phase: int, size: int) -> Floats:
    """The generator of lab/draws.js, so that a still shows the user whom the live figure shows."""

    def mix(x: np.ndarray) -> np.ndarray:
        x = x + np.uint32(0x9E3779B9)
        x = (x ^ x >> 16) * np.uint32(0x21F0AAAD)
        x = (x ^ x >> 15) * np.uint32(0x735A2D97)
        return np.asarray(x ^ x >> 15)

    key = mix(mix(np.array([seed], np.uint32)) + np.uint32(phase))
    return np.asarray(truth.ppf((mix(key ^ mix(np.arange(size, dtype=np.uint32))) + 0.5) / 2**32))


def still(
    kind: str, process: Process, m: int, L: float, arl0: float, alpha: float, seed: int
) -> Any:
    truth = overdispersed(process, alpha)
    if _validate.one_of("kind", kind, KINDS) == "user":
        return _user(truth, m, L, seed)
    sizes = [m] if kind == "users" else [m, 10 * m]
    found = {f"m = {size:,}": Study(truth, size, wrong_model=True).run_length(L) for size in sizes}
    return users_panels(found, arl0, "the target")


def _user(truth: Process, m: int, L: float, seed: int) -> Axes:
    past, new = first_users_counts(truth, seed, 1, m), first_users_counts(truth, seed, 2, DAYS)
    ax: Axes = axes(y="Count", height=2.9)
    if not past.any():
        ax.set_title("This user's past counts are all zero, so they give no limit.", size=11)
        return ax
    estimator = make_estimator("mle", truth.sample_size, m)
    lcl, ucl = limits(estimator.process(past.sum(), estimator.clumping_of(past).sum()), L)
    counts, day = np.r_[past[-DAYS:], new], np.arange(-min(m, DAYS), DAYS)
    colours = np.where(day < 0, GREY, np.where(outside(lcl, ucl, counts), RED, BLUE))
    ax.vlines(day, 0, counts, colours.tolist(), lw=0.6, alpha=0.5)
    ax.scatter(day, counts, np.where(colours == RED, 30, np.where(counts, 7, 1)), colours, lw=0)
    ax.hlines([ucl, lcl] if lcl else [ucl], 0, DAYS, INK, lw=1.2)
    ax.set_xticks([day[0] / 2, DAYS / 2], ["Past counts", "New counts"])
    ax.tick_params(axis="x", length=0)
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.grid(False)
    wait = days(float(arl_of(alarm_probability(truth, lcl, ucl))))
    said = f"limits are {lcl} and {ucl}" if lcl else f"limit is {ucl}"
    ax.set_title(f"This user's {said}: a false alarm every {wait} days, on average.", size=10.5)
    return ax
