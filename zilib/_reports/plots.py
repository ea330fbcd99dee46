"""The control chart and the observed-against-expected plot. A user's text is never maths."""

import io
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zilib._reports.style import BLUE, GREY, INK, ORANGE, RC, RED
from zilib._text import plain
from zilib._types import Floats, Ints

MAX_STEMS = 3_000
MAX_BARS = 40
FAR = 3  # times the largest count
UNPHASED: dict[str, Any] = {"phase": "II", "counted": True}


def rendered(
    panels: Sequence[Callable[[Axes], object]],
    form: str,
    size: tuple[float, float],
    title: str = "",
) -> bytes:
    """Panels of this size, one above another, drawn without pyplot so that no window is needed."""
    # In SVG, text stays text, and the viewer finds a font for it.
    settings: Any = RC | {"svg.fonttype": "none"}
    with mpl.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing from")
        figure = Figure(figsize=(size[0], size[1] * len(panels)))
        for draw, ax in zip(panels, figure.subplots(len(panels), squeeze=False)[:, 0], strict=True):
            draw(ax)
        if title:
            figure.suptitle(title, parse_math=False)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=form)
    codes = [re.match(r"Glyph (\d+)", str(warning.message)) for warning in caught]
    for warning, code in zip(caught, codes, strict=True):
        if not code and "does not support" not in str(warning.message):
            warnings.warn(warning.message, stacklevel=2)
    if form != "svg" and (lacking := "".join(dict.fromkeys(chr(int(c[1])) for c in codes if c))):
        message = (
            f"The plot's font lacks the characters {plain(lacking, 20)!r}, which show as boxes. "
            "Save the plot as .svg, or use the HTML report."
        )
        warnings.warn(message, stacklevel=2)
    return buffer.getvalue()


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with mpl.rc_context(RC):
        return plt.subplots()[1]


def legend_above(ax: Axes, columns: int = 3, handles: list[Any] | None = None) -> None:
    ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.2,
        columnspacing=1.2,
        handletextpad=0.5,
    )


def plot_points(points: pd.DataFrame, ax: Axes | None, name: object = None) -> Axes:
    """Draw the output of `monitor`, or a report's points. A CUSUM's counts go above its sums."""
    if points.empty:
        raise ValueError("counts must hold at least one value to plot, got none")
    ax = above = _axes(ax)
    points = points.assign(**{k: v for k, v in UNPHASED.items() if k not in points})
    if "statistic" in points:
        if (place := ax.get_subplotspec()) is None:
            raise ValueError("ax must be a subplot, so that it can be split for the counts")
        halves = place.subgridspec(2, 1)
        ax.set_subplotspec(halves[1])
        with mpl.rc_context(RC):
            above = ax.figure.add_subplot(halves[0], sharex=ax)
    x = _x_axis(ax, points.index)
    _plot_counts(points, above, x, name)
    if above is not ax:
        above.tick_params(labelbottom=False)
        above.xaxis.get_offset_text().set_visible(False)
        sums = _column(points, "statistic")
        _shade_phase1(ax, x, points)
        ax.plot(*_thinned(x, sums), color=INK, lw=1)
        _mark(ax, x, sums, points, "Signal", "Baseline signal")
        legend_above(ax, 1, _level(ax, x, _column(points, "h"), "Signal if over", RED, "--"))
        ax.set_ylabel("Running score")
    labels = above.get_legend_handles_labels()[1]
    fits = sum(len(label) + 7 for label in labels) < 13 * ax.figure.bbox.width / ax.figure.dpi
    legend_above(above, len(labels) if fits else 2)
    return ax


def _column(points: pd.DataFrame, name: str) -> Floats:
    return points.reindex(columns=[name]).to_numpy(dtype=float, na_value=np.nan)[:, 0]


def _thinned(x: Any, y: Floats, extreme: Any = np.fmax) -> tuple[Any, Floats]:
    """With more points than pixels, each stretch is drawn by its extreme."""
    starts = np.unique(np.linspace(0, y.size, MAX_STEMS, endpoint=False).astype(np.int64))
    return x[starts], extreme.reduceat(y, starts)


def _shade_phase1(ax: Axes, x: Any, points: pd.DataFrame) -> None:
    inside = points["phase"].isin(["I", "excluded"]).to_numpy()
    ends = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
    for number, (first, stop) in enumerate(ends):
        label = "_" * number + "Baseline"
        ax.axvspan(x[first], x[stop - 1], color=GREY, alpha=0.15, lw=0, label=label)


def _plot_counts(points: pd.DataFrame, ax: Axes, x: Any, name: object) -> None:
    y, ucl, lcl, expected = (_column(points, c) for c in ("count", "ucl", "lcl", "expected"))
    _shade_phase1(ax, x, points)
    room = 72 * 0.8 * ax.figure.bbox.width / ax.figure.dpi / y.size  # for each bar, in points
    at, tops = _thinned(x, y)
    ax.vlines(at, 0, tops, color=BLUE, linewidth=np.clip(0.7 * room, 1, 14), capstyle="butt")
    # A zero has no bar, and a thin bar is easy to miss, so both get a dot.
    dots = np.where((tops == 0) | (room < 3), tops, np.nan)
    ax.plot(at, dots, "o", color=BLUE, markersize=np.clip(0.7 * room, 2.5, 5), mew=0)
    _mark(ax, x, y, points, "Signal", "Baseline signal", "Excluded", "Gap")
    # A limit far above every count would flatten them all, so it stays off the scale.
    top = FAR * np.nanmax(y, initial=2)
    far = np.nanmin(ucl, initial=np.inf) > top
    _level(ax, x, expected, "Usual average", INK, "-")
    _level(ax, x, ucl, "Limit (off the scale)" if far else "Limit", RED, "--")
    _level(ax, x, lcl if np.nanmax(lcl, initial=0) else lcl * np.nan, "Lower limit", RED, ":")
    if np.nanmax(ucl, initial=0) > top:
        top = top / FAR * 1.2 if far else top
        ax.set_ylim(-0.04 * top, top)
    elif ax.get_ylim()[1] < 1:
        ax.set_ylim(-0.04, 1)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True, nbins="auto"))
    ax.set_ylabel(_axis_name(name or "count", 36), parse_math=False)


def _mark(ax: Axes, x: Any, y: Floats, points: pd.DataFrame, *labels: str) -> None:
    """A signal in Phase I is hollow if the verdict does not count it."""
    signal, counted, phase = (points[name].to_numpy() for name in ("signal", "counted", "phase"))
    kinds = {
        "Signal": (signal & counted, "D", RED, RED),
        "Baseline signal": (signal & ~counted & (phase == "I"), "D", RED, "w"),
        "Excluded": (phase == "excluded", "x", INK, INK),
        "Gap": (np.isnan(y), "|", ORANGE, ORANGE),
    }
    long = y.size > MAX_STEMS
    style: dict[str, Any] = {"ms": 2 if long else 6, "rasterized": long, "zorder": 4}
    for label in labels:
        at, marker, edge, fill = kinds[label]
        if at.any():
            ax.plot(x[at], np.nan_to_num(y[at]), marker, color=edge, mfc=fill, label=label, **style)


def _level(ax: Axes, x: Any, values: Floats, name: str, colour: str, dashes: str) -> list[Any]:
    """A level for each stage, or a tick for each row where each has its own."""
    known = values[~np.isnan(values)]
    levels = known[np.diff(known, prepend=np.nan) != 0]
    if levels.size == 0:
        return []
    style: dict[str, Any] = {"color": colour, "lw": 1.3 if colour == RED else 0.8, "label": name}
    if levels.size > 3:
        ticks = {"ms": np.clip(300 / values.size, 2.5, 14), "mew": style["lw"]}
        return ax.plot(*_thinned(x, values, np.fmin), "_", **ticks, **style)
    figures = (f"{v:,.0f}" if v >= 100 else f"{v:.{3 if colour == RED else 2}g}" for v in levels)
    style |= {"ls": dashes, "label": f"{name}: {', then '.join(figures)}"}
    if levels.size == 1 and known.size == values.size:
        return [ax.axhline(levels[0], **style)]
    return ax.plot(*_thinned(x, values), drawstyle="steps-mid", **style)


def _axis_name(name: object, most: int) -> str:
    text = plain(name, most)
    return text[0].upper() + text[1:] if text.islower() else text


def _x_axis(ax: Axes, index: "pd.Index[Any]") -> Any:
    ax.set_xlabel(_axis_name(index.name or "index", 50), parse_math=False)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if _fits_a_date_axis(index):
        locator: Any = dates.AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        return pd.DatetimeIndex(index).tz_localize(None).to_numpy()
    if index.dtype.kind in "iu" and index.is_monotonic_increasing:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, nbins=7))
        ax.ticklabel_format(axis="x", style="plain", useOffset=False)
        return index.to_numpy()
    ticks = np.unique(np.linspace(0, len(index) - 1, 7).round().astype(int))
    labels = [plain(text, 16) for text in index[ticks].to_flat_index().astype(str)]
    slant: dict[str, Any] = {"rotation": 25, "ha": "right"} if max(map(len, labels)) > 8 else {}
    ax.set_xticks(ticks, labels, parse_math=False, **slant)
    return np.arange(len(index))


def _fits_a_date_axis(index: "pd.Index[Any]") -> bool:
    """Matplotlib's dates end with the years 1 and 9999, and the axis needs a margin inside them."""
    if index.inferred_type not in ("date", "datetime", "datetime64") or index.hasnans:
        return False
    first, last = index.min().year, index.max().year
    margin = (last - first) // 5 + 5
    return bool(first - margin > 1 and last + margin < 9999)


def plot_frequencies(
    frequencies: Mapping[int, int],
    models: Mapping[str, Callable[[Ints], Floats]],
    max_count: float,
    ax: Axes | None,
) -> Axes:
    """How often each count occurred, against the distribution functions of two models."""
    ax = _axes(ax)
    top = max(frequencies) + 1
    step = -(-top // MAX_BARS)
    # Zero always has a bar to itself; bar i then covers the counts above edge i - 1, up to edge i.
    edges = np.arange(0, int(min(top, max_count)) + step, step)
    bars = np.searchsorted(edges, list(frequencies))
    observed = np.bincount(bars, list(frequencies.values()), edges.size)
    ax.bar(edges, observed, width=0.8 * step, color=GREY, alpha=0.55, label="Observed")
    for (label, cdf), style, colour in zip(
        models.items(), ["o-", "s:"], [BLUE, ORANGE], strict=True
    ):
        expected = observed.sum() * np.diff(cdf(edges), prepend=0)
        ax.plot(edges, expected, style, color=colour, label=label, linewidth=1.2, markersize=4)
    ax.set_yscale(
        "function", functions=(lambda v: np.sign(v) * np.sqrt(np.abs(v)), lambda v: v * np.abs(v))
    )
    ax.set_ylim(bottom=0)
    roots = ticker.MaxNLocator(nbins=5, integer=True).tick_values(0, np.sqrt(ax.get_ylim()[1]))
    ax.set_yticks([root**2 for root in roots if root**2 <= ax.get_ylim()[1]])
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.set_xlabel("Count" if step == 1 else f"Count, in groups of {step:,}")
    ax.set_ylabel("Frequency (square-root scale)")
    legend_above(ax)
    return ax
