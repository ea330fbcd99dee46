"""The CUSUM: its chain against literal runs, the coverage of its guarantee, and its speed.

python benchmarks/cusum.py [speed | chain | coverage | few_events | conditions]...
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from results import markdown, publish, run_parts
from scipy import stats

from zilib import ZIB, ZIBB, ZINB, ZIP, Cusum, Process
from zilib._monitoring.cusum.cusum_evaluation import cusum_users

ARL0, USERS, RUNS = 370.4, 500, 200_000
UP: dict[str, Any] = {"odds": 2.0, "delta": 1.2}
DOWN: dict[str, Any] = {"odds": 0.5, "delta": 0.8}
CHAINS = [ZIP(0.8, 4), ZIP(0.995, 1), ZIB(0, 1, 0.03), ZIP(0, 30), ZINB(0.3, 20, 1)]
PLAIN = [
    *(ZIP(0, 1), ZIP(0, 20), ZIP(0.5, 1), ZIP(0.8, 4), ZIP(0.9, 1), ZIP(0.95, 8)),
    *(ZIB(0, 1, 0.1), ZIB(0.5, 7, 0.3), ZIB(0.9, 250, 0.03)),
]
WIDE = [ZINB(0, 1, 2), ZINB(0.5, 10, 0.3), ZIBB(0.5, 20, 0.2, 0.1)]
RARE = [ZINB(0.9, 3.95, 1), ZINB(0.95, 6, 0.5)]


def chain_error(process: Process, change: dict[str, Any]) -> tuple[float, float, str]:
    """The chain's ARL over that of literal runs, less 1; and the standard error of that."""
    cusum, rng = Cusum.from_process(process, ARL0, **change), np.random.default_rng(0)
    counts = np.arange(process.ppf(1 - 1e-12) + 1)
    scores, edges = cusum.score(counts).to_numpy(), process.cdf(counts[:-1])
    level, alive = np.zeros(RUNS), []
    while level.size:
        alive.append(level.size)
        level = np.maximum(level + scores[np.searchsorted(edges, rng.random(level.size))], 0)
        level = level[level <= cusum.h]
    mean = sum(alive) / RUNS
    variance = (2 * np.arange(len(alive)) + 1) @ alive / RUNS - mean**2
    return cusum.arl() / mean - 1, float(np.sqrt(variance / RUNS)) / mean, str(process)


def chain() -> None:
    found = Parallel(-1)(delayed(chain_error)(p, c) for p in CHAINS for c in (UP, DOWN))
    error, se, name = max(found, key=lambda each: abs(each[0]))
    publish(
        "cusum-chain",
        f"Over {len(found)} upward and downward charts, with {RUNS:,} literal runs each, the "
        f"chain's ARL is off by at most {abs(error):.2%}, at {name}. The standard error there is "
        f"{se:.2%}.",
    )


def covered(process: Process, m: int, design: dict[str, Any], sizes: list[float] | None) -> float:
    arls = cusum_users(process, m, [process], USERS, 0, sizes=sizes, **design)
    return float(np.mean(arls >= ARL0))


def coverage() -> None:
    cases: dict[str, list[tuple[Any, ...]]] = {
        "Upward, m = 100": [(p, 100, UP, None) for p in PLAIN],
        "Downward, m = 100": [(p, 100, DOWN, None) for p in PLAIN],
        "Upward, m = 1,000": [(p, 1000, UP, None) for p in PLAIN[::3]],
        "Sizes vary, m = 100": [(ZIP(0.5, 2), 100, c, [0.5, 1, 2, 4]) for c in (UP, DOWN)],
        "Overdispersion, m = 100": [
            (p, 100, c | {"overdispersed": True}, None) for p in WIDE for c in (UP, DOWN)
        ],
    }
    rows = []
    for name, jobs in cases.items():
        found = np.array(Parallel(-1)(delayed(covered)(*job) for job in jobs))
        shares = (f"{share:.3f}" for share in (np.median(found), found.min()))
        rows.append([name, len(jobs), *shares, jobs[found.argmin()][0]])
    publish(
        "cusum-coverage",
        f"Each case has {USERS} simulated users, so a coverage has a standard error of "
        f"{np.sqrt(0.09 / USERS):.3f}.",
        markdown(pd.DataFrame(rows, columns=["Charts", "Cases", "Median", "Lowest", "At"])),
    )


def few_events() -> None:
    """No prior or margin was tuned on these cases."""
    users, m = 80, 100

    def row(process: Process) -> list[object]:
        busier = replace(process, phi=2 * process.phi - 1)
        arl, delay = cusum_users(process, m, [process, busier], users, 0, overdispersed=True).T
        figures = np.median(arl), np.median(delay), Cusum.from_process(process).arl(busier)
        return [process, f"{np.mean(arl >= ARL0):.2f}", *(f"{each:,.0f}" for each in figures)]

    names = ["Process", "Coverage", "Median ARL", "Median delay", "Delay, parameters known"]
    publish(
        "cusum-few-events",
        f"Each case has {users} simulated users with {m} counts, so a coverage of 0.9 has a "
        f"standard error of {np.sqrt(0.09 / users):.2f}. In the delays, events come twice as "
        "often.",
        markdown(pd.DataFrame(Parallel(-1)(map(delayed(row), RARE)), columns=names)),
    )


def conditions() -> None:
    """What is left of the guarantee at other sizes, with very rare events, and with dependence."""
    process, users = ZIP(0, 0.05), 200
    by_size = [
        cusum_users(process, 1000, [process], users, 0, later_size=size) for size in (1, 3, 10)
    ]
    usual, triple, tenfold = (f"{np.mean(arls >= ARL0):.0%}" for arls in by_size)

    ones, rare = np.arange(1, 7), ZIB(0, 1, 0.005)
    charts = [Cusum.from_counts([1] * k + [0] * (100 - k), 1, **DOWN) for k in ones]
    weights = stats.binom.pmf(ones, 100, rare.p)
    downward = np.average([chart.arl(rare) >= ARL0 for chart in charts], weights=weights)

    cusum = Cusum.from_process(ZIP(0.8, 4))
    publish(
        "cusum-conditions",
        f"- **Other sizes.** {users} users design from 1,000 Poisson(0.05) counts at an exposure "
        f"of 1. The guarantee covers {usual} of them at that exposure, {triple} at 3, and "
        f"{tenfold} at 10.\n"
        "- **Very rare events.** A downward chart from 100 counts of 0 or 1, with p = 0.005, "
        f"covers {downward:.0%} of the users who saw an event at all. That is an exact sum.\n"
        f"- **Dependence.** A chart for {cusum.process} has an ARL of {cusum.arl():.0f}. If the "
        f"days with events have a lag-1 correlation of 0.2, {RUNS:,} literal runs give "
        f"{clustered_arl(cusum, 0.2):.0f}.",
    )


def clustered_arl(cusum: Cusum, correlation: float) -> float:
    """Whether a count is positive follows a Markov chain; each count keeps its distribution."""
    process, rng = cusum.process, np.random.default_rng(0)
    counts, share = np.arange(process.ppf(1 - 1e-12) + 1), process.sf(0)
    scores, edges = cusum.score(counts).to_numpy(), 1 - process.sf(counts[:-1]) / share
    level, event, rows = np.zeros(RUNS), rng.random(RUNS) < share, 0
    while level.size:
        rows += level.size
        event = rng.random(level.size) < share + correlation * (event - share)
        level[~event] += scores[0]
        level[event] += scores[np.searchsorted(edges, rng.random(event.sum()))]
        level, event = np.maximum(level, 0)[level <= cusum.h], event[level <= cusum.h]
    return rows / RUNS


def speed() -> None:
    rng, n, rows = np.random.default_rng(0), np.arange(500, 1500), []
    mixed = rng.binomial(n, rng.beta(2, 60, n.size)) * (rng.random(n.size) < 0.5)
    cases: dict[str, tuple[Any, dict[str, Any], bool]] = {
        "ZIP(0.8, 4)": (ZIP(0.8, 4).rvs(1000, rng), {}, False),
        "A ZIBB, every n different": (mixed, {"n": n}, True),
    }
    Cusum.from_counts([0, 1, 4])  # so that no import is timed
    for name, (counts, sizes, overdispersed) in cases.items():
        start = time.process_time()
        cusum = Cusum.from_counts(counts, overdispersed=overdispersed, **sizes)
        designed = time.process_time()
        many: dict[str, Any] = {key: np.tile(value, 1000) for key, value in sizes.items()}
        cusum.monitor(np.tile(counts, 1000), **many)
        rows.append([name, f"{designed - start:.2f}", f"{time.process_time() - designed:.2f}"])
    names = ["Counts", "A guaranteed design from 1,000, CPU s", "Monitoring a million, CPU s"]
    publish("cusum-speed", markdown(pd.DataFrame(rows, columns=names)))


if __name__ == "__main__":
    run_parts(speed, chain, coverage, few_events, conditions)
