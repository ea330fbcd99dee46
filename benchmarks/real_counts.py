"""What the Shewhart rules deliver as whole procedures, on clean and overdispersed counts.

python benchmarks/real_counts.py [speed | predictive | few_events | guaranteed | default]...
"""

import itertools
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from results import markdown, publish, run_parts
from scipy import optimize

from zilib import ZIB, ZIBB, ZINB, ZIP, Chart, Process, paper
from zilib._monitoring.aim import Aim
from zilib._monitoring.ensemble import Ensemble
from zilib._monitoring.family import family_of
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.shewhart import rules
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._monitoring.sizes import RowSizes

ARL0, CONFIDENCE = 370.4, 0.9
USERS, USERS_FOR_COVERAGE = 300, 1000
PREDICTIVE = Aim("predictive", ARL0, CONFIDENCE)
GUARANTEED = Aim("guaranteed", ARL0, CONFIDENCE, overdispersed=True)
SPREAD = np.array([0.5, 0.75, 1, 1.5, 2])  # sizes that vary are these multiples of the usual one

CLEAN = [
    *(ZIP(phi, lam) for phi, lam in itertools.product((0, 0.05, 0.5, 0.98), (0.3, 30, 5000))),
    *(ZIB(phi, n, p) for phi in (0, 0.5) for n, p in [(7, 0.2), (50, 0.6), (10_000, 0.05)]),
]
OVERDISPERSED = [
    *(ZINB(0, lam, alpha) for lam, alpha in [(0.3, 5), (1, 2), (4, 0.1), (10, 1), (100, 0.004)]),
    *(ZINB(0.5, lam, alpha) for lam, alpha in [(2, 0.5), (10, 2), (20, 0.02), (500, 0.05)]),
    *(ZINB(0.8, 4, 0.3), ZINB(0.8, 20, 0.05), ZINB(0.9, 4, 1), ZINB(0.95, 10, 0.3)),
    *(ZIBB(0, 10, 0.02, 0.1), ZIBB(0, 100, 0.5, 0.004), ZIBB(0, 50, 0.1, 0.3)),
    *(ZIBB(0.5, 20, 0.3, 0.03), ZIBB(0.8, 50, 0.1, 0.03), ZIBB(0.9, 200, 0.05, 0.02)),
]
# The lowest coverages of a wider search: phi = 0 with a long tail, and few or small counts.
HARDEST = [
    *(ZINB(0, 0.3, 5), ZINB(0, 1, 2), ZINB(0, 10, 1), ZINB(0, 3, 20), ZINB(0.5, 50, 0.3)),
    *(
        ZIBB(0, 10, 0.02, 0.1),
        ZIBB(0, 5, 0.2, 0.3),
        ZIBB(0, 20, 0.01, 0.6),
        ZIBB(0.5, 20, 0.3, 0.05),
    ),
]
HARDEST_PLAIN = [
    ZIP(0, 25),
    ZIP(0.5, 1),
    ZIP(0.8, 0.5),
    ZIP(0.9, 1),
    ZIP(0.95, 3),
    ZIB(0.5, 10, 0.3),
]
RARE = [
    *((ZINB(0.9, 3.95, 1), m) for m in (50, 100, 400)),
    *((ZINB(0.8, 2, 3), 50), (ZINB(0.95, 30, 2), 100), (ZINB(0.98, 6, 0.5), 100)),
    *((ZINB(0.97, 12, 4), 300), (ZIBB(0.92, 40, 0.1, 0.1), 100)),
]


@dataclass(frozen=True)
class Score:
    """Over many users: false alarms over the target's, and the UCL at the usual size."""

    name: str
    ratio: float
    error: float
    ucl: float
    needed: float
    coverage: float


def scored(name: str, alarms: Any, ucls: Any, needed: float) -> Score:
    ratios, ucls = np.asarray(alarms) * ARL0, np.asarray(ucls)
    error = ratios.std() / np.sqrt(ratios.size)
    return Score(name, ratios.mean(), error, np.median(ucls), needed, np.mean(ucls >= needed))


def designed(aim: Aim, counts: Any, **sizes: Any) -> tuple[rules.Choice, float]:
    """The limits of `Chart.from_counts`, without the checks and intervals that cost most of it."""
    inference = Baseline(counts, **sizes).inference()
    return rules.choose(inference, aim), inference.size


def on_process(aim: Aim, process: Process, m: int, vary: bool, users: int) -> Score:
    rng, family, usual = np.random.default_rng(0), family_of(process), process.sample_size or 1
    sizes = np.array([family.nearest_size(usual * s) for s in (SPREAD if vary else [1])], float)
    alarms: list[float] = []
    ucls: list[int] = []
    while len(ucls) < users:
        parts = [family.at_size(process, size).rvs(m // sizes.size, rng) for size in sizes]
        if (counts := np.concatenate(parts)).any():
            choice, size = designed(
                aim, counts, **{family.size_name: sizes.repeat(m // sizes.size)}
            )
            scheme = LimitScheme(process, RowSizes.of(None, size), choice.limits, choice.by_size)
            lcl, ucl = scheme.limits(sizes)
            alarms.append(Ensemble.of(process).alarm(lcl, ucl, sizes).mean())
            ucls.append(ucl[sizes.size // 2])
    name = f"{process}, m = {m}" + ", sizes vary" * vary
    return scored(name, alarms, ucls, process.ppf(1 - 1 / ARL0))


def each(function: Callable[..., Score], jobs: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(Parallel(-1)(delayed(function)(*job) for job in jobs))


def predictive() -> None:
    grid = paper.Grid()
    cases = {
        "The paper's 36": [(p, 200, False) for p in grid.processes("zip") + grid.processes("zib")],
        f"{len(CLEAN)} other ZIPs and ZIBs": [(p, 200, False) for p in CLEAN],
    }
    for m, vary in itertools.product((100, 200), (False, True)):
        name = f"{len(OVERDISPERSED)} ZINBs and ZIBBs, m = {m}" + ", sizes vary" * vary
        cases[name] = [(p, m, vary) for p in OVERDISPERSED]
    rows = []
    for name, settings in cases.items():
        found = each(on_process, [(PREDICTIVE, *setting, USERS) for setting in settings])
        worst, extra = found.iloc[found["ratio"].argmax()], found["ucl"] - found["needed"]
        rows.append(
            [
                name,
                f"{found['ratio'].median():.2f}",
                f"{worst['ratio']:.2f} ± {worst['error']:.2f}",
                worst["name"].split(", m =")[0],
                f"{extra.median():+g}, {extra.max():+g}",
            ]
        )
    names = [
        "Processes",
        "Median ratio",
        "Worst",
        "At",
        "Median UCL less the one needed: typical, most",
    ]
    publish(
        "predictive",
        f"Each process has {USERS} simulated users.",
        markdown(pd.DataFrame(rows, columns=names)),
    )


def just_past_a_step(process: Process) -> Process:
    """The nearby process for which a UCL has just become too low."""
    ucl = process.ppf(1 - 1 / ARL0) - 1

    def excess(delta: float) -> float:
        return float(process.shifted(delta=delta).sf(ucl) * ARL0 - 1.000001)

    return process.shifted(delta=optimize.brentq(excess, 1e-3, 1, xtol=1e-13))


def guaranteed() -> None:
    plain = Aim("guaranteed", ARL0, CONFIDENCE)
    cases = {
        "Overdispersion, m = 100": [(GUARANTEED, p, 100, False) for p in HARDEST],
        "Overdispersion, m = 500": [(GUARANTEED, p, 500, False) for p in HARDEST],
        "Overdispersion, m = 100, sizes vary": [(GUARANTEED, p, 100, True) for p in HARDEST],
        "No overdispersion, m = 100, sizes vary": [(plain, p, 100, True) for p in HARDEST_PLAIN],
    }
    rows = []
    for name, settings in cases.items():
        jobs = [(aim, just_past_a_step(p), *rest, USERS_FOR_COVERAGE) for aim, p, *rest in settings]
        found = each(on_process, jobs)
        worst = found.iloc[found["coverage"].argmin()]
        coverages = (f"{value:.3f}" for value in (found["coverage"].median(), worst["coverage"]))
        rows.append([name, len(found), *coverages, worst["name"].split(", m =")[0]])
    error = np.sqrt(CONFIDENCE * (1 - CONFIDENCE) / USERS_FOR_COVERAGE)
    publish(
        "wide-coverage",
        f"Each process lies just past a step and has {USERS_FOR_COVERAGE:,} simulated users, so a "
        f"coverage has a standard error of {error:.3f}.",
        markdown(
            pd.DataFrame(rows, columns=["Allowing for", "Processes", "Median", "Lowest", "At"])
        ),
    )


def few_events() -> None:
    """No prior or margin was tuned on these cases."""
    rows = []
    found = each(on_process, [(GUARANTEED, p, m, False, USERS) for p, m in RARE])
    others = each(on_process, [(PREDICTIVE, p, m, False, USERS) for p, m in RARE])
    for i, (process, m) in enumerate(RARE):
        ours, other = found.iloc[i], others.iloc[i]
        ucls = [ours["needed"], ours["ucl"], other["ucl"]]
        with np.errstate(divide="ignore"):
            delays = 1 / process.shifted(delta=2).sf(np.ceil(ucls))
        widths = (f"{np.ceil(u):.0f} ({delay_text(d)})" for u, d in zip(ucls, delays, strict=True))
        ratio = f"{other['ratio']:.2f} ± {other['error']:.2f}"
        case = f"{process}, m = {m}", f"{m * process.sf(0):.1f}"
        needed, guaranteed, predicted = widths
        rows.append([*case, needed, guaranteed, f"{ours['coverage']:.3f}", predicted, ratio])
    names = ["Process", "Events", "Needed", "Guaranteed", "Its coverage", "Predictive", "Its ratio"]
    publish(
        "few-events",
        f"Each case has {USERS} simulated users. *Events* is the mean number of positive counts. "
        "A rule's column has the median UCL, and in brackets its delay when λ or p doubles.",
        markdown(pd.DataFrame(rows, columns=names)),
    )


def delay_text(delay: float) -> str:
    return f"{delay:,.0f}" if delay < 1e6 else "over 10⁶"


def default() -> None:
    """With no rule named: how often is a chart far under its target, and how often in silence?"""

    def one(seed: int) -> tuple[bool, bool, bool]:
        rng = np.random.default_rng(seed)
        phi = rng.choice([0, 0.005, 0.02, 0.05, 0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98])
        mean = 0.3 * (5000 / 0.3) ** rng.random()
        n = None if seed % 2 else int(mean * rng.uniform(1.2, 30)) + 2
        process = ZIB(phi, n, mean / n) if n else ZIP(phi, mean)
        while not (counts := process.rvs(200, rng)).any():
            pass
        chart = Chart.from_counts(counts, n)
        far = chart.arl(process) < ARL0 / 5
        warned = {"small-phase1", "off-target"} & {warning.code for warning in chart.warnings}
        said = bool(warned) or any("poor choice" in note for note in chart.notes)
        return chart.rule == "predictive", far, far and not said

    gave_way, far, silent = np.sum(Parallel(-1)(delayed(one)(seed) for seed in range(1000)), axis=0)
    publish(
        "default-rule",
        "Of 1,000 random clean processes, with φ from 0 to 0.98 and a count mean from 0.3 to "
        f"5,000, the default gave way to the predictive rule for {gave_way}. The true ARL was "
        f"under a fifth of the target for {far}, and {silent} of those had neither a "
        "`small-phase1` warning nor the advice to use the predictive rule.",
    )


def speed() -> None:
    rng, rows = np.random.default_rng(0), []

    def seconds(call: Callable[..., object], *arguments: Any, **options: Any) -> str:
        start = time.process_time()
        call(*arguments, **options)
        return f"{time.process_time() - start:.2f}"

    Chart.from_counts([0, 1, 4], rule="predictive")  # so that no import is timed
    for process in (
        ZIP(0.8, 4),
        ZINB(0, 5000, 0.1),
        ZIBB(0.5, 1000, 0.02, 0.01),
        ZIBB(0, 20_000, 0.1, 0.01),
    ):
        family, usual = family_of(process), process.sample_size or 1
        sizes = [family.nearest_size(usual * s) for s in np.linspace(0.5, 1.5, 1000)]
        counts = np.array([family.at_size(process, size).rvs(None, rng) for size in sizes])
        named: dict[str, Any] = {family.size_name: sizes}
        chart = Chart.from_counts(counts, rule="predictive", **named)
        later = usual * 10 ** rng.uniform(-2, 2, 10**6)
        many = {family.size_name: np.ceil(later) if process.sample_size else later}
        times = [
            seconds(
                Chart.from_counts, process.rvs(1000, rng), process.sample_size, rule="predictive"
            ),
            seconds(Chart.from_counts, counts, rule="predictive", **named),
            seconds(chart.monitor, np.zeros(10**6), **many),
        ]
        tracemalloc.start()
        chart.monitor(np.zeros(10**6), **many)
        rows.append([process, *times, tracemalloc.get_traced_memory()[1] // 2**20])
        tracemalloc.stop()
    names = [
        "Process",
        "Design, one size, s",
        "Design, all differ, s",
        "Monitor, s",
        "Monitor, MiB",
    ]
    publish(
        "predictive-speed",
        "CPU time for `Chart.from_counts` on 1,000 counts, checks and intervals included; and for "
        "`monitor` on a million rows whose sizes span a factor of 10,000.",
        markdown(pd.DataFrame(rows, columns=names)),
    )


if __name__ == "__main__":
    run_parts(speed, predictive, few_events, guaranteed, default)
