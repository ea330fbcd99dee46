"""Drawings that several chapters share."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from zilib._core.model.process import Process
from zilib._core.run_lengths.choice_of_width import choose_L
from zilib._core.run_lengths.result import RunLength
from zilib._core.run_lengths.sweep import sweep
from zilib._defaults import ARL0
from zilib._reports.style import BLUE, GREY, INK, RED
from zilib._text import rough
from zilib.book._page import axes, example, show


def reference(
    ax: Axes, label: str, *, x: float | None = None, y: float | None = None, **style: Any
) -> None:
    """A dashed line to compare against."""
    style = {"color": INK, "linestyle": "--", "linewidth": 1.1, "label": label, **style}
    if x is not None:
        ax.axvline(x, **style)
    if y is not None:
        ax.axhline(y, **style)


def as_percent(axis: Any) -> None:
    """Label an axis of shares in per cent."""
    axis.set_major_formatter(PercentFormatter(1, decimals=0))


def share_with(result: RunLength, arl: float) -> float:
    """The share of users whose own chart has this ARL."""
    charts = result.charts
    return float(charts["probability"][np.isclose(charts["arl"], arl, rtol=1e-9)].sum())


def likely_arls(result: RunLength, least: float) -> "pd.Series[float]":
    """The share of users with each finite ARL, if it is at least `least` times the largest."""
    shares: pd.Series[float] = result.charts.groupby("arl")["probability"].sum()
    return shares.loc[(shares >= least * shares.max()) & (shares.index < np.inf)]


def draw_users(
    ax: Axes,
    result: RunLength,
    target: float,
    least: float = 0.002,
    *,
    arl0: float | None = None,
    name: str = "the Case K ARL",
) -> None:
    """Users' own ARLs as bars, red where they are below `target`, which the legend calls `name`.

    `arl0`, the ARL that was asked for, is drawn as a line.
    """
    steps = np.diff(np.log(likely_arls(result, 0).nlargest(5).sort_index().index))
    reach = np.exp(0.22 * np.clip(np.median(steps) if steps.size else 1, 0.02, 1.2))
    shares = likely_arls(result, least)
    arl, share = shares.index.to_numpy(), shares.to_numpy()
    below = arl < target * (1 - 1e-12)
    for chosen, colour, side in [(below, RED, "Below"), (~below, BLUE, "At least")]:
        if chosen.any():
            left, right = arl[chosen] / reach, arl[chosen] * reach
            label = f"{side} {name}, {rough(target)}"
            ax.bar(left, share[chosen], right - left, align="edge", color=colour, label=label)
    if arl0 is not None:
        reference(ax, f"Target {arl0:g}", x=arl0, color=GREY)
    ax.set_xscale("log")
    ax.set_ylim(bottom=0)
    as_percent(ax.yaxis)


def show_users(
    results: Mapping[str, RunLength], target: float, caption: str, name: str = "the Case K ARL"
) -> None:
    alt = f"Bars of the share of users who get each ARL. {'; '.join(results)}."
    show(users_panels(results, target, name), caption, alt)


def users_panels(results: Mapping[str, RunLength], target: float, name: str) -> Any:
    """A panel of `draw_users` under each title, all on one scale."""
    panels = np.ravel(axes("", "Users", rows=len(results), height=1.1 + 1.45 * len(results)))
    for ax, (title, result) in zip(panels, results.items(), strict=True):
        ax.sharex(panels[0])
        draw_users(ax, result, target, 0.01, name=name)
        ax.set_title(title, pad=4)
    top = max(panel.get_ylim()[1] for panel in panels)
    for panel in panels:
        panel.set_ylim(0, top)
        panel.label_outer()
    likely = {round(arl) for each in results.values() for arl in likely_arls(each, 0.01).index}
    if len(likely) <= 9:  # each bar is one chart, so name its ARL
        ax.set_xticks(sorted(likely))
    ax.figure.set_layout_engine("constrained", h_pad=0.07)
    ax.set_xlabel("The ARL of a user's own chart (log scale)")
    keys = {bars.get_label(): bars for panel in panels for bars in panel.containers}
    ax.figure.legend(keys.values(), keys, loc="outside upper center", ncols=2, columnspacing=1)
    return ax


def draw_staircase(
    ax: Axes, process: Process, arl0: float = ARL0, ms: Iterable[int] = (), method: str = "mle"
) -> None:
    """The in-control ARL against L near the target: Case K's steps, and a curve for each m."""
    centre, step = choose_L(process, arl0).L, 1 / process.std()
    low, high = max(centre - 2.2 * step, 0.05), centre + 1.7 * step
    known = sweep(process, np.linspace(low, high, 400), progress=False)
    ax.plot(known["L"], known["arl"], color=INK, drawstyle="steps-post", label="Known parameters")
    for m, style in zip(ms, itertools.cycle([":", "-", "-."])):
        curve = sweep(process, np.linspace(low, high, 90), m, method, progress=False)
        ax.plot(curve["L"], curve["arl"], style, color=BLUE, label=f"m = {m:,}")
    finite = known["arl"][np.isfinite(known["arl"])]
    ax.set_ylim(finite.min() / 1.5, finite.max() * 2)
    reference(ax, f"Target {arl0:g}", y=arl0, color=GREY)


def real_false_alarms() -> tuple["pd.Series[float]", int]:
    """The mean false-alarm ratio of each kind of limits, and the number of shuffled series.

    `benchmarks/real_series.py` measured them.
    """
    sources = pd.read_csv(example("real-false-alarms.csv"))
    sums = sources.assign(total=sources["shuffled"] * sources["series"]).groupby("limits").sum()
    return sums["total"] / sums["series"], int(sums["series"].max())


def draw_real_false_alarms(ax: Axes, names: Mapping[str, str]) -> None:
    """A bar for each kind of limits in `names`, which gives its label."""
    ratios = real_false_alarms()[0][list(names)]
    colours = [BLUE if limits == "predictive" else RED for limits in names]
    bars = ax.barh(list(names.values()), ratios, 0.62, color=colours)
    ax.bar_label(bars, [f"{ratio:.1f} ×" for ratio in ratios], padding=13, fontweight="bold")
    reference(ax, "The aim", x=1)
    ax.set(xlabel="False alarms, as a multiple of the aim", xlim=(0, 1.22 * ratios.max()))
    ax.invert_yaxis()
    ax.grid(False)
    ax.legend(loc="lower right")
