"""False alarms on real counts: series in time order, and frequency tables.

    python -m pip install -e ".[benchmark]"
    python benchmarks/real_series.py [--only PART] [DISTRIBUTIONS.csv ...]

A file of distributions has the columns name, count and frequency.
"""

import argparse
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import public_records
from joblib import Parallel, delayed
from public_records import BASELINE
from results import markdown, publish

from zilib import Chart, Cusum, book
from zilib._monitoring.aim import Aim
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.shewhart import rules

ARL0 = 370.4
SHUFFLES = 5
USERS, USERS_BASELINE = 300, 200

DESIGNS: dict[str, Callable[[Any], Chart | Cusum]] = {
    "plug-in": partial(Chart.from_counts, rule="plug-in"),
    "adjusted": Chart.from_counts,
    "guaranteed": partial(Chart.from_counts, rule="guaranteed"),
    "guaranteed overdispersed": partial(Chart.from_counts, rule="guaranteed", overdispersed=True),
    "predictive": partial(Chart.from_counts, rule="predictive"),
    "cusum": Cusum.from_counts,
}
AIMS = {
    "Adjusted, or as it falls back": Aim(),
    "Guaranteed": Aim("guaranteed"),
    "Predictive": Aim("predictive"),
    "Guaranteed with overdispersion": Aim("guaranteed", overdispersed=True),
}
ORDERS = {"in_time_order": "In time order", "shuffled": "Shuffled"}


def ratios(counts: Any) -> "pd.Series[float]":
    """For each kind of limits, the rate of signals after the baseline, over the target's."""
    baseline, later = counts[:BASELINE], counts[BASELINE:]
    mean = baseline.mean()
    rates = {"c chart": np.mean(np.abs(later - mean) > 3 * np.sqrt(mean))}
    for limits, design in DESIGNS.items():
        rates[limits] = design(baseline).monitor(later)["signal"].mean()
    return pd.Series(rates, dtype=float) * ARL0


def on_series(source: str, name: object, counts: Any) -> pd.DataFrame:
    rng = np.random.default_rng(zlib.crc32(f"{source}: {name}".encode()))
    shuffled: list[pd.Series[float]] = []
    while len(shuffled) < SHUFFLES:
        if (order := rng.permutation(counts))[:BASELINE].any():
            shuffled.append(ratios(order))
    scores = {"in_time_order": ratios(counts), "shuffled": pd.DataFrame(shuffled).mean()}
    return pd.DataFrame(scores).rename_axis("limits").reset_index().assign(source=source)


def figure(value: float) -> str:
    return f"{value:.2f}" if value < 1 else f"{value:.1f}"


def series(_: list[Path]) -> None:
    sources = list(public_records.sources())
    jobs = [
        delayed(on_series)(source.name, name, counts.to_numpy())
        for source in sources
        for name, counts in source.picked().items()
    ]
    scores = pd.concat(Parallel(-1)(jobs))

    groups = scores.groupby(["source", "limits"], sort=False)
    by_source = groups[list(ORDERS)].mean().round(4).assign(series=groups.size()).reset_index()
    by_source[["source", "series", "limits", *ORDERS]].to_csv(
        book.example("real-false-alarms.csv"), index=False, lineterminator="\n"
    )

    overall = {}
    for order, heading in ORDERS.items():
        of_series = scores.groupby("limits", sort=False)[order]
        of_sources = by_source.groupby("limits", sort=False)[order]
        overall[heading] = of_series.mean().map(figure) + " ± " + of_series.sem().map(figure)
        overall[f"{heading}: median source"] = of_sources.median().map(figure)
    publish(
        "real-series",
        f"{len(jobs)} series from {len(sources)} sources, each charted from its first {BASELINE} "
        f"periods, and shuffled {SHUFFLES} times. A figure is the rate of signals over the "
        "target's, as a mean over series with its standard error, and at the median source.",
        markdown(pd.DataFrame(overall).rename_axis("Limits").reset_index()),
    )

    def pair(source: str, limits: str) -> str:
        return ", ".join(map(figure, groups.get_group((source, limits))[list(ORDERS)].mean()))

    shown = ["c chart", "adjusted", "predictive", "cusum"]
    rows = [
        [f"{s.name}, by {s.period} ({s.credit})", s.picked().shape[1]]
        + [pair(s.name, limits) for limits in shown]
        for s in sources
    ]
    publish(
        "real-series-sources",
        "Each pair of figures is in time order, and then shuffled.",
        markdown(pd.DataFrame(rows, columns=["Source", "Series", *shown])),
    )


def on_distribution(table: pd.DataFrame) -> pd.DataFrame:
    """For each rule: its users' false alarms over the target's, and their UCL over the best one."""
    counts, shares = table["count"].to_numpy(), table["frequency"].to_numpy(dtype=float)
    shares, rng = shares / shares.sum(), np.random.default_rng(0)
    needed = min(ucl for ucl in counts if shares @ (counts > ucl) <= 1 / ARL0)
    users = []
    for _ in range(USERS):
        # The limits of Chart.from_counts, without the checks and intervals that cost most of it.
        inference = Baseline(rng.choice(counts, USERS_BASELINE, p=shares)).inference()
        for rule, aim in AIMS.items():
            lcl, ucl = rules.choose(inference, aim).limits
            users.append((rule, ARL0 * shares @ ((counts < lcl) | (counts > ucl)), ucl / needed))
    by_rule = pd.DataFrame(users, columns=["rule", "ratio", "width"]).groupby("rule", sort=False)
    return by_rule.agg(ratio=("ratio", "mean"), error=("ratio", "sem"), width=("width", "median"))


def distributions(files: list[Path]) -> None:
    collections = [pd.read_csv(path) for path in files or [book.example("distributions.csv")]]
    if not files:
        collections.append(public_records.distributions())
    for collection in collections:
        jobs = [delayed(on_distribution)(table) for _, table in collection.groupby("name")]
        rows = []
        for rule, found in pd.concat(Parallel(-1)(jobs)).groupby("rule", sort=False):
            worst = found.iloc[found["ratio"].argmax()]
            rows.append(
                {
                    "Rule": rule,
                    "Median ratio": f"{found['ratio'].median():.2f}",
                    "Worst": f"{worst['ratio']:.2f} ± {worst['error']:.2f}",
                    "Largest median UCL over the one needed": f"{found['width'].max():.2f}",
                }
            )
        publish(
            f"distributions-{len(jobs)}",
            f"{len(jobs)} distributions, each with {USERS} simulated users who design from "
            f"{USERS_BASELINE} counts.",
            markdown(pd.DataFrame(rows)),
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (series, distributions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: flights, and twelve surveys")
    parser.add_argument("--only", action="append", choices=parts)
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        parts[name](arguments.files)
