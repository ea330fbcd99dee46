"""A chart applied to a file: the table per point, and every way of showing it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from zilib._counts import only_size
from zilib._defaults import CUSUM_DELTA
from zilib._monitoring.aim import Aim, CusumAim
from zilib._monitoring.fitting.fit import Baseline
from zilib._records.count_file import CountFile
from zilib._records.phases import RowRanges, staged_phases
from zilib._reports import details
from zilib._reports.chart_fields import fitted_fields, zero_fields
from zilib._reports.charts import Chart, Cusum, chart_of
from zilib._reports.json_object import json_object
from zilib._reports.stage import Stage, span_of
from zilib._reports.summary import Summary
from zilib._text import Notice, Printable, plain
from zilib._writing import refuse_other_format, without_formulas, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLOT_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True, repr=False, eq=False)
class Report(Printable):
    """A ``chart`` applied to a file's ``data``, as ``zilib chart`` and ``zilib monitor`` do it.

    ``Report(chart, data)`` monitors every row; :meth:`from_data` designs the chart first. Printing
    it gives the plain summary. ``tau`` and ``delta`` give the shift for :meth:`Chart.compare`. The
    chart may be a :class:`Cusum`, whose statistic then begins at ``start``.
    """

    chart: Chart | Cusum
    data: CountFile
    tau: float = 1.0
    delta: float | None = None
    start: float = field(default=0.0, kw_only=True)
    _phases: Any = field(default=None, kw_only=True)
    _earlier: tuple[tuple[Chart | Cusum, Any], ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        chart = self.chart
        if chart.period and self.data.period not in (None, chart.period):
            raise ValueError(
                f"the chart is for one count a {chart.period}, but the rows are {self.data.period}s"
            )
        if isinstance(chart, Cusum):
            if (self.tau, self.delta) != (1, None):
                raise ValueError("a CUSUM's change is given by its own odds and delta, not by tau")
        elif self.start:
            raise ValueError("start is for a CUSUM, and this is a Shewhart chart")
        _ = self.stages  # refuses data that the chart cannot judge, and a shift that cannot be

    @classmethod
    def from_data(
        cls,
        data: CountFile,
        phase1: RowRanges | None = None,
        exclude: RowRanges | None = None,
        *,
        rebase: str | Iterable[RowRanges] | None = None,
        tau: float = 1.0,
        delta: float | None = None,
        cusum: bool = False,
        **design: Any,
    ) -> "Report":
        """Design a chart from the rows ``phase1`` less ``exclude``, and monitor the later rows.

        Rows are numbered from 1 and written like ``"1-100"`` or ``"7,12,30-35"``, or by date, like
        ``"2023-01..2023-12"``. By default all rows are Phase I, and a single number N means the
        first N. ``rule``, ``arl0``, ``confidence``, ``method`` and ``overdispersed`` are as in
        :meth:`Chart.from_counts`. With ``cusum``, they and ``odds`` and ``delta`` are as in
        :meth:`Cusum.from_counts`.

        ``rebase`` is a later Phase I, or a list of them, whose chart takes over from its first
        row. ``chart`` is then the last. A Phase I of only zeros gives a :class:`Chart` whose
        ``process`` is None and whose ``ucl`` is 0.
        """
        if data.counts.isna().all():
            raise ValueError(
                f"{plain(data.name)}: column {plain(data.counts.name)!r} holds no count"
            )
        if cusum:
            design["delta"], delta = CUSUM_DELTA if delta is None else delta, None
        aim = CusumAim(**design) if cusum else Aim(**design)
        staged = staged_phases(data, phase1, exclude, rebase)
        *earlier, (chart, phases) = ((_designed(data, each, aim), each) for each in staged)
        return cls(chart, data, tau, delta, _phases=phases, _earlier=tuple(earlier))

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """One for each Phase I, with its own ``chart``, ``points`` and ``signals``."""
        return tuple(
            Stage(chart, self.data, phases, self.start, self.tau, self.delta)
            for chart, phases in (*self._earlier, (self.chart, self._phases))
        )

    @cached_property
    def points(self) -> pd.DataFrame:
        """Each data row's ``label`` and ``phase``, and the columns of the chart's ``monitor``.

        ``phase`` is "I", "II", "excluded", or "before" for rows ahead of Phase I, which have no
        limit. ``expected`` is the mean count, and ``rate`` the count over its size. For a CUSUM's
        signals, ``began`` is the row at which the statistic last left 0. After re-basing,
        ``stage`` numbers the charts from 1.
        """
        if not self._earlier:
            return self.stages[0].points
        whole = {"lcl": "Int64", "ucl": "Int64"}
        return pd.concat(
            stage.points.astype(whole if "ucl" in stage.points else {}).assign(stage=number)
            for number, stage in enumerate(self.stages, 1)
        )

    @property
    def signals(self) -> list[int]:
        """The rows after each Phase I that signal; if no rows follow one, its own."""
        return [row for stage in self.stages for row in stage.signals]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The file's warnings, the chart's, and one for the gaps anywhere in this file."""
        return self.stages[-1].warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """The chart's notes, and what this file adds to them."""
        return tuple(details.notes(self.stages[-1]))

    def details(self) -> str:
        """What ``--details`` adds to the summary: the promise, the fit, its checks, the rules."""
        return "\n\n".join(
            f"--- Stage {number} ---\n\n" * bool(self._earlier) + details.text(stage)
            for number, stage in enumerate(self.stages, 1)
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. An infinite figure is None."""
        return json_object(self.stages)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the chart, against dates if the file has them."""
        from zilib._reports.plots import plot_points  # matplotlib is slow to import

        points, labels = self.points, self.data.labels
        points = points.assign(counted=points.index.isin(self.signals))
        if self.data.dates is not None:
            points = points.set_axis(self.data.dates)
        elif labels is not None and labels.is_unique:
            numbered = labels.str.fullmatch(r"[1-9][0-9]{0,14}|0").all()
            points = points.set_axis(pd.Index(labels.astype("int64") if numbered else labels))
        return plot_points(points, ax, self.data.counts.name)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Write the chart as PNG, SVG or PDF, by the path's ending."""
        from zilib._reports.plots import rendered

        write_atomically(path, rendered([self.plot], plot_format(path), plot_size(self)))

    def save_table(self, path: str | os.PathLike[str]) -> None:
        """Write :attr:`points` as CSV, with an apostrophe before labels that look like formulas."""
        write_table(path, self.points.reset_index(), text=["label"])

    def save_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report that needs no other file and no network."""
        from zilib._reports.html import image, report_page  # it imports matplotlib

        refuse_other_format(path, ".html")
        pictures = [image(self.plot, plot_size(self, width)) for width in (7.5, 4.4)]
        write_atomically(path, report_page(self.stages, self.points, *pictures))

    def __str__(self) -> str:
        return str(Summary(self.stages))


def _designed(data: CountFile, phases: Any, aim: Aim) -> Chart | Cusum:
    span = span_of(np.isin(phases, ["I", "excluded"]))
    left_out = data.counts.index[phases == "excluded"]
    baseline = Baseline(data.counts.iloc[span], **data.size_arguments(span), exclude=left_out)
    sizes = data.size_arguments(span_of(phases != "")).values()
    vary = any(isinstance(s, pd.Series) and not only_size(np.asarray(s)) for s in sizes)
    if (used := baseline.rows.counts.count()) < 2:
        where = f"the Phase I that starts at row {span.start + 1}"
        raise ValueError(
            f"counts must hold at least 2 values to fit a model, but {where} has {used}"
        )
    single = baseline.rows.size_name == "n" and np.nanmax(baseline.rows.sizes) == 1
    only_zeros = baseline.rows.counts.max() == 0
    if single and not (only_zeros or isinstance(aim, CusumAim)):
        raise ValueError(
            "a count out of n = 1 is only 0 or 1, so no limit on single counts can work. Give "
            "--cusum, or add the rows up with an option such as --per month."
        )
    fields = zero_fields(baseline, aim) if only_zeros else fitted_fields(baseline, aim, vary)
    # A chart keeps the faults of the file that shaped its limits, and gives no false comfort.
    faults = [w for w in data.warnings if w.code != "reordered"]
    absent = any(fault.code == "absent-periods" for fault in faults)  # the zeros may be absent
    kept = [w for w in fields["warnings"] if not (absent and w.code == "no-inflation")]
    of_file = {"period": data.period, "weeks": data.weeks, "warnings": (*faults, *kept)}
    return chart_of(fields | of_file)


def write_table(path: str | os.PathLike[str], table: pd.DataFrame, text: list[str]) -> None:
    """`text` names the columns that hold a user's words."""
    refuse_other_format(path, ".csv")
    table = table.assign(**{name: without_formulas(table[name]) for name in text})
    content = table.to_csv(index=False, lineterminator="\r\n")
    # Without the byte-order mark, Excel would garble labels that are not ASCII.
    write_atomically(path, "\ufeff" * (not content.isascii()) + content)


def plot_size(report: Report, width: float = 7.5) -> tuple[float, float]:
    return width, 5.0 if "statistic" in report.points else 3.6


def plot_format(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in PLOT_FORMATS:
        raise ValueError(f"a plot's name must end in .png, .svg or .pdf, got {os.fspath(path)!r}")
    return form
