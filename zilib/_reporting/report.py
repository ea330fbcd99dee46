"""A chart applied to a file: the table per point, and every way of showing it."""

import dataclasses
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from zilib._charting.chart import Chart
from zilib._charting.checks import Notice, gap_warnings
from zilib._charting.counts import places
from zilib._files.count_file import CountFile
from zilib._files.saved_chart import chart_document
from zilib._files.writing import without_formulas, write_atomically
from zilib._reporting import summary
from zilib._reporting.row_ranges import RowRanges, phase1_mask, row_mask
from zilib._text import Printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLOT_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True, repr=False, eq=False)
class Report(Printable):
    """A ``chart`` applied to a file's ``data``, as ``zilib chart`` and ``zilib monitor`` do it.

    ``Report(chart, data)`` monitors every row; :meth:`from_data` designs the chart first. ``tau``
    and ``delta`` give the shift for :meth:`Chart.compare`.
    """

    chart: Chart
    data: CountFile
    tau: float = 1.0
    delta: float | None = None
    _phase: Any = dataclasses.field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.data.n not in (None, self.chart.process._n):
            n = self.chart.process._n
            expected = f"is for samples of n = {n}" if n else "is a ZIP chart, which has no n"
            raise ValueError(f"the data have n = {self.data.n}, but the chart {expected}")
        self.chart._shifted(self.tau, self.delta)

    @classmethod
    def from_data(
        cls,
        data: CountFile,
        phase1: RowRanges | None = None,
        exclude: RowRanges | None = None,
        *,
        tau: float = 1.0,
        delta: float | None = None,
        **design: Any,
    ) -> "Report":
        """Design a chart from the rows ``phase1`` less ``exclude``, and monitor the later rows.

        Rows are numbered from 1 and written like ``"1-100"`` or ``"7,12,30-35"``. By default all
        rows are Phase I, and a single number N means the first N. Other keyword arguments go to
        :meth:`Chart.from_counts`.
        """
        counts = data.counts
        inside = phase1_mask(phase1, len(counts))
        dropped = (
            np.zeros_like(inside) if exclude is None else row_mask("exclude", exclude, len(counts))
        )
        if (dropped & ~inside).any():
            raise ValueError(
                f"exclude names {places(counts.index[dropped & ~inside])}, outside Phase I"
            )
        first, last = np.flatnonzero(inside)[[0, -1]]
        position = np.arange(len(counts))
        used = inside & ~dropped
        phase = np.select(
            [used, position > last, position < first], ["I", "II", "before"], "excluded"
        )
        span = slice(first, last + 1)
        left_out = counts.index[span][~used[span]]
        chart = Chart.from_counts(counts.iloc[span], data.n, exclude=left_out, **design)
        return cls(chart, data, tau, delta, _phase=phase)

    @cached_property
    def points(self) -> pd.DataFrame:
        """Each data row's ``label``, ``phase``, ``count``, ``lcl``, ``ucl``, ``signal``.

        ``phase`` is "I", "II", "excluded", or "before" for rows ahead of Phase I.
        """
        points = self.chart.monitor(self.data.counts)
        points.insert(0, "phase", "II" if self._phase is None else self._phase)
        points.insert(0, "label", "" if self.data.labels is None else self.data.labels)
        return points

    @property
    def signals(self) -> list[int]:
        """The rows after Phase I that signal; if no rows follow it, Phase I's own."""
        return self._signals_in(self._judged_phase)

    @property
    def _judged_phase(self) -> str:
        return "II" if (self.points["phase"] == "II").any() else "I"

    def _signals_in(self, phase: str) -> list[int]:
        points = self.points
        return points.index[points["signal"] & (points["phase"] == phase)].tolist()

    @property
    def _gaps(self) -> "pd.Index[int]":
        return self.points.index[self.points["count"].isna()]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The chart's warnings, and one for the gaps anywhere in this file."""
        others = (notice for notice in self.chart.warnings if notice.code != "missing-values")
        return (*others, *gap_warnings(self._gaps))

    @cached_property
    def _comparison(self) -> pd.DataFrame | None:
        designed_here = self._phase is not None or self.chart.fit is None
        return self.chart.compare(self.tau, self.delta) if designed_here else None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. An infinite figure is None."""
        saved = chart_document(self.chart)
        fit = saved["fit"] or {}
        rules = None
        if self._comparison is not None:
            table = self._comparison.replace(np.inf, np.nan).astype(object)
            rules = table.where(table.notna(), None).to_dict("index")
        return {
            **saved["process"],
            **{key: fit.get(key) for key in ("method", "loglik", "m", "intervals", "checks")},
            **{
                key: saved[key]
                for key in ("lcl", "ucl", "rule", "arl0", "confidence", "L", "promise")
            },
            "rules": rules,
            "rows": len(self.points),
            "signals": self.signals,
            "phase1_signals": self._signals_in("I"),
            "missing": self._gaps.tolist(),
            "warnings": [dataclasses.asdict(notice) for notice in self.warnings],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chart, against dates if the file has them."""
        from zilib._reporting.plots import plot_points

        points, labels = self.points, self.data.labels
        if self.data.dates is not None:
            points = points.set_axis(self.data.dates)
        elif labels is not None and labels.is_unique:
            numbered = labels.str.fullmatch(r"[1-9][0-9]{0,14}|0").all()
            points = points.set_axis(pd.Index(labels.astype("int64") if numbered else labels))
        return plot_points(points, ax, self.data.counts.name)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Write the chart as PNG, SVG or PDF, by the path's ending."""
        from zilib._reporting.plots import rendered

        write_atomically(path, rendered(self.plot, plot_format(path)))

    def save_table(self, path: str | os.PathLike[str]) -> None:
        """Write :attr:`points` as CSV, with an apostrophe before labels that look like formulas."""
        points = self.points.assign(label=without_formulas(self.points["label"]))
        # Without the byte-order mark, Excel would garble labels that are not ASCII.
        mark = "" if "".join(points["label"]).isascii() else "\ufeff"
        write_atomically(path, mark + points.to_csv(lineterminator="\r\n"))

    def save_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report that needs no other file and no network."""
        from zilib._reporting.html import html_report

        write_atomically(path, html_report(self))

    def __str__(self) -> str:
        return summary.text(self)


def plot_format(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in PLOT_FORMATS:
        raise ValueError(f"a plot's name must end in .png, .svg or .pdf, got {os.fspath(path)!r}")
    return form
