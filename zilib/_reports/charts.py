"""The charts as a user gets them: they judge counts, print, plot, save and load."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
import pandas as pd

from zilib._core.model.limits import Limits, outside
from zilib._core.model.process import Process, checked_actual
from zilib._counts import Counts, Rows, Sizes, checked_rows, place
from zilib._defaults import ARL0, CONFIDENCE, CUSUM_DELTA, CUSUM_ODDS
from zilib._monitoring.aim import Aim, CusumAim
from zilib._monitoring.change import Change
from zilib._monitoring.cusum.cusum_scheme import CusumScheme
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.fitting.inference import Inference
from zilib._monitoring.saving.documents import write_document
from zilib._monitoring.saving.saved_chart import chart_document
from zilib._monitoring.saving.saved_groups import read_groups
from zilib._monitoring.scheme import Scheme
from zilib._monitoring.shewhart import comparison
from zilib._monitoring.shewhart.by_size import UpperLimit
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._monitoring.shewhart.rules import Known
from zilib._monitoring.sizes import RowSizes
from zilib._reports import notices
from zilib._reports.chart_fields import fitted_fields, known_fields
from zilib._reports.fit_result import Fit
from zilib._text import Notice, Printable, rough, size_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, kw_only=True)
class ControlChart(Printable, ABC):
    process: Process
    fit: Fit | None
    rule: str
    arl0: float
    confidence: float
    promise: str
    warnings: tuple[Notice, ...]
    column: str | None = None
    arl_interval: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()
    overdispersed: bool | None = None
    exposure: float | None = None
    size_column: str | None = None
    period: str | None = None
    weeks: str | None = None

    @property
    @abstractmethod
    def scheme(self) -> Scheme: ...

    @cached_property
    def sizes(self) -> RowSizes:
        own = RowSizes.one(self.process.sample_size, self.exposure)
        seen = self.fit.inference.sample.by_size if self.fit else own
        return replace(seen, name=own.name, typical=own.typical)

    @property
    def basis(self) -> Inference | Known:
        return self.fit.inference if self.fit else Known(self.process, self.sizes.typical)

    @property
    def edited(self) -> bool:
        return any(warning.code == "edited" for warning in self.warnings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart as versioned JSON. A failed write leaves any older file whole."""
        write_document(path, self.document())

    def document(self) -> dict[str, Any]:
        fit = self.fit and vars(self.fit) | {"intervals": self.fit.intervals}
        return chart_document(vars(self) | {"fit": fit})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a saved chart. Nothing is recomputed, and an edited chart loses its promise."""
        by, charts = load_groups(path)
        if by:
            raise ValueError(f"{path} holds a chart for each group, so open it with load_charts")
        if isinstance(charts[""], Cusum) != issubclass(cls, Cusum):
            found = "Chart" if issubclass(cls, Cusum) else "Cusum"
            raise ValueError(f"this is a saved {found}, so open it with {found}.load")
        return cast(Self, charts[""])

    def arl(self, actual: Process | None = None) -> float:
        """The ARL if counts follow ``actual``; by default, the chart's own process.

        Where sizes vary, they are drawn at random from Phase I's. Any running sum starts at 0.
        """
        return self.scheme.arl(checked_actual(self.process, actual))

    @property
    def _source(self) -> str:
        designed = f"{self.rule} rule" if self.fit else "known parameters"
        return "edited by hand" if self.edited else designed

    def rows_from(self, counts: Counts, n: Sizes, exposure: Sizes) -> Rows:
        name = self.sizes.name
        if n is None and exposure is None:
            if self.sizes.varies:
                raise ValueError(f"{name} varied in Phase I, so give {name} for these counts too")
            n, exposure = self.process.sample_size, self.exposure
        rows = checked_rows(counts, n, exposure)
        # A known lambda is a rate for one unit, so it can take any exposure.
        if rows.size_name != name and (self.fit or name or rows.size_name == "n"):
            has = f"takes {name}" if name else f"is a {self.process.family.upper()} chart with none"
            raise ValueError(f"the data have {rows.size_name}, but the chart {has}")
        return rows

    def table(self, rows: Rows, columns: dict[str, Any], sized: bool = False) -> pd.DataFrame:
        """It has a column of sizes if `sized`, or if any size differs from the chart's own."""
        columns, gaps = {"count": rows.counts.astype("Int64").array} | columns, np.isnan(rows.sizes)
        if "ucl" in columns and gaps.any():
            columns |= {
                name: pd.arrays.IntegerArray(columns[name], gaps) for name in ("lcl", "ucl")
            }
        if rows.size_name and (sized or np.any(rows.sizes != self.sizes.typical)):
            kind: Any = "Int64" if rows.size_name == "n" else float
            columns[rows.size_name] = pd.Series(rows.sizes).astype(kind).array
        return pd.DataFrame(columns, index=rows.counts.index)

    @property
    @abstractmethod
    def headline(self) -> str: ...

    def __str__(self) -> str:
        lines = [self.headline]
        if isinstance(self, Chart) and self.process:  # a CUSUM's promise gives this figure
            lines.append(f"In-control ARL at these parameters: {rough(self.arl())}")
        return "\n".join([*lines, self.promise, *self.notes, *map(str, self.warnings)])


@dataclass(frozen=True, repr=False, kw_only=True)
class Chart(ControlChart):
    """Fixed limits for a stream of counts. Monitoring never moves them.

    Make one with :meth:`from_counts`, :meth:`from_process` or :meth:`load`.

    Attributes
    ----------
    lcl, ucl
        A count signals if it is below ``lcl`` or above ``ucl``. Where sizes vary, these are the
        limits at the median size, and :meth:`monitor` gives each row's own.
    process, fit
        The in-control process, and the :class:`Fit` that it came from (None if it was given).
    rule, arl0, confidence, overdispersed, L
        How the limits were chosen. Only limits of the form mean ± L·sd have an ``L``.
    promise
        What the limits deliver, in words.
    arl_interval
        Where Phase I puts this chart's own in-control ARL, with 80% probability; or None.
    notes
        Why a rule gave way to another, and which to use if this one suits the counts poorly.
    warnings
        Each :class:`Notice` about the fit and the limits.
    exposure
        The median exposure in Phase I, if there was one.
    column, size_column
        The names of the Phase I counts and of their sizes, if they had any.
    period, weeks
        The calendar period that a count covers, such as ``"week"``, if a file's dates showed it;
        and for weeks, ``"iso"`` or ``"us"``.
    """

    lcl: int
    ucl: int
    L: float | None
    by_size: UpperLimit | None = None

    @classmethod
    def from_counts(
        cls,
        counts: Counts,
        n: Sizes = None,
        arl0: float = ARL0,
        rule: str | None = None,
        confidence: float = CONFIDENCE,
        *,
        method: str = "mle",
        exclude: Any = None,
        exposure: Sizes = None,
        overdispersed: bool | None = None,
    ) -> Self:
        """Fit, check and design a chart from Phase I counts.

        Parameters
        ----------
        counts, n, exposure, method
            As in :func:`fit`.
        arl0
            The target in-control ARL.
        rule
            ``"predictive"``, the one to use on real counts: the smallest UCL whose false-alarm
            rate, averaged over the processes that Phase I leaves plausible, is at most
            ``1/arl0``. ``"guaranteed"``: the smallest UCL that reaches ``arl0`` with the given
            ``confidence``. Both have an LCL of 0. ``"plug-in"``: the Case K design at the
            estimates. ``"adjusted"``: the paper's L* for ``arl0`` at the estimates.
            None is ``"adjusted"``, but gives way to ``"predictive"``, and says so in ``notes``,
            where that rule cannot be used or its limits have under a fifth of the target ARL.
        overdispersed
            Whether to allow for overdispersion. None does so under the predictive rule only.
        exclude
            Index labels (for a list, positions from 0) of counts with a known cause, to leave out.
            They select as in ``counts.loc``, so ``"2024-02"`` on a daily index is the whole month.

        Examples
        --------
        >>> chart = Chart.from_counts([0, 0, 3, 0, 0, 0, 5, 0, 4, 0] * 20, rule="guaranteed")
        >>> chart.lcl, chart.ucl
        (0, 10)
        >>> chart.monitor([0, 4, 12])["signal"].tolist()
        [False, False, True]
        """
        aim = Aim(rule, arl0, confidence, method, overdispersed)
        return cls(**fitted_fields(Baseline(counts, n, exposure, exclude), aim))

    @classmethod
    def from_process(cls, process: Process, arl0: float = ARL0, rule: str | None = None) -> Self:
        """Design a chart from known parameters.

        ``"plug-in"`` and ``"adjusted"`` take the ``L`` that comes closest to ``arl0``, and
        ``"guaranteed"`` the least that reaches it. ``"predictive"`` takes probability limits: an
        LCL of 0, and the smallest UCL that reaches ``arl0``. None is ``"plug-in"``, unless that
        gives under a fifth of the target ARL.
        """
        return cls(**known_fields(process, Aim(rule, arl0)))

    @cached_property
    def scheme(self) -> LimitScheme:
        return LimitScheme(self.process, self.sizes, Limits(self.lcl, self.ucl), self.by_size)

    @property
    def aim(self) -> Aim:
        method = self.fit.method if self.fit else "mle"
        return Aim(self.rule, self.arl0, self.confidence, method, self.overdispersed)

    def monitor(self, counts: Counts, *, n: Sizes = None, exposure: Sizes = None) -> pd.DataFrame:
        """Judge counts: ``count``, ``lcl``, ``ucl`` and ``signal``, under the counts' own index.

        Each row gets the limits for its own ``n`` or ``exposure``, which is needed if it varied in
        Phase I. If any differs from the chart's, the table gains that column. A gap has a missing
        ``count`` and does not signal; a row with no size is a gap, and has no limits.
        """
        rows = self.rows_from(counts, n, exposure)
        return self.table(rows, self.judge(rows))

    def judge(self, rows: Rows) -> dict[str, Any]:
        if self.by_size is None and (other := np.abs(rows.sizes - self.sizes.typical) > 0).any():
            first, name = int(other.argmax()), rows.size_name
            raise ValueError(
                f"the data have {name} = {size_text(rows.sizes[first])} at "
                f"{place(rows.counts, first)}, but this chart has limits only for {name} = "
                f"{size_text(self.sizes.typical)}. Design one with the predictive or the "
                "guaranteed rule."
            )
        return self.scheme.judge(rows)

    def compare(self, tau: float = 1.0, delta: float | None = None) -> pd.DataFrame:
        """The limits that each rule gives for this Phase I, and those of a 3-sigma textbook chart.

        ``arl`` is each chart's in-control ARL if this chart's process is the truth, and ``delay``
        its ARL after the shift ``tau``, ``delta``. By default ``delta`` is 1.5, or less if that
        would take p past 1. ``phase1_signals`` counts the Phase I points outside the limits. A rule
        that cannot be used on these counts has missing values.
        """
        rivals = comparison.rivals(self.scheme, self.basis, self.aim)
        return comparison.table(rivals, self.basis, comparison.shifted(self.process, tau, delta))

    def plot(
        self, counts: Counts, ax: "Axes | None" = None, *, n: Sizes = None, exposure: Sizes = None
    ) -> "Axes":
        """Draw counts against their limits. A Series' index, dates included, labels the axis."""
        from zilib._reports.plots import plot_points  # matplotlib is slow to import

        return plot_points(self.monitor(counts, n=n, exposure=exposure), ax, self.column)

    @property
    def headline(self) -> str:
        width, sizes = "" if self.L is None else f", L = {self.L:.2f}", self.sizes
        size = f" at {sizes.name} = {size_text(sizes.typical)},"
        size *= bool(sizes.varies or self.exposure)
        return f"LCL {self.lcl}, UCL {self.ucl}{size} for {self.process} ({self._source}{width})"


@dataclass(frozen=True, repr=False, kw_only=True)
class ZeroChart(Chart):
    """The chart of a Phase I that has only zeros: it has no process, and any event signals."""

    n: int | None = None

    @cached_property
    def sizes(self) -> RowSizes:
        return RowSizes.one(self.n, self.exposure)

    @cached_property
    def scheme(self) -> LimitScheme:
        raise ValueError("Phase I had only zeros, so this chart has no process and no run length")

    def rows_from(self, counts: Counts, n: Sizes, exposure: Sizes) -> Rows:
        return checked_rows(counts, n, exposure)

    def judge(self, rows: Rows) -> dict[str, Any]:
        lcl, ucl = (np.full(rows.sizes.size, limit) for limit in (self.lcl, self.ucl))
        return {"lcl": lcl, "ucl": ucl, "signal": outside(lcl, ucl, rows.counts)}

    @property
    def headline(self) -> str:
        return f"LCL {self.lcl}, UCL {self.ucl}, with no fitted process"


@dataclass(frozen=True, repr=False, kw_only=True)
class Cusum(ControlChart):
    """A chart that adds up the evidence for a change, and so sees events become more frequent.

    Each count adds its :meth:`score` to the statistic, which never falls below 0. A statistic above
    ``h`` signals, and then starts again from 0. Make one with :meth:`from_counts`,
    :meth:`from_process` or :meth:`load`.

    Attributes
    ----------
    h
        The threshold.
    odds, delta
        The change that the chart is tuned for: the factors on the odds of a positive count, and on
        ``lam`` or ``p``. Below 1, they watch for an improvement.
    process, fit, rule, arl0, confidence, overdispersed
        As in :class:`Chart`.
    promise, arl_interval, notes, warnings, exposure, column, size_column, period, weeks
        Likewise.
    """

    h: float
    odds: float
    delta: float

    @classmethod
    def from_counts(
        cls,
        counts: Counts,
        n: Sizes = None,
        arl0: float = ARL0,
        rule: str = "guaranteed",
        confidence: float = CONFIDENCE,
        *,
        odds: float = CUSUM_ODDS,
        delta: float = CUSUM_DELTA,
        exposure: Sizes = None,
        overdispersed: bool = False,
        exclude: Any = None,
    ) -> Self:
        """Fit, check and design a CUSUM from Phase I counts.

        Parameters
        ----------
        counts, n, exposure, overdispersed
            As in :func:`fit`, except that ``n`` may be 1, for counts that are only 0 or 1.
        rule
            ``"guaranteed"``: the smallest ``h`` that reaches ``arl0`` with the given
            ``confidence``. ``"plug-in"``: the smallest that reaches it at the estimates.
        odds, delta
            The change to watch for. If ``delta`` would take p to 1, it takes it halfway there.
        arl0, confidence, exclude
            As in :meth:`Chart.from_counts`.

        Examples
        --------
        >>> cusum = Cusum.from_counts([0, 0, 3, 0, 0, 0, 5, 0, 0, 0] * 30)
        >>> int(cusum.monitor([4, 0, 5, 3, 4] * 4)["signal"].argmax())
        12
        """
        aim = CusumAim(rule, arl0, confidence, overdispersed, odds, delta)
        return cls(**fitted_fields(Baseline(counts, n, exposure, exclude), aim))

    @classmethod
    def from_process(
        cls,
        process: Process,
        arl0: float = ARL0,
        *,
        odds: float = CUSUM_ODDS,
        delta: float = CUSUM_DELTA,
    ) -> Self:
        """The CUSUM with the smallest ``h`` that reaches ``arl0`` for known parameters.

        Examples
        --------
        >>> from zilib import ZIP
        >>> round(Cusum.from_process(ZIP(0.8, 4)).h, 2)
        2.81
        """
        return cls(**known_fields(process, CusumAim(arl0=arl0, odds=odds, delta=delta)))

    @cached_property
    def scheme(self) -> CusumScheme:
        return CusumScheme(self.process, self.sizes, Change(self.odds, self.delta), self.h)

    def score(
        self, counts: Counts, *, n: Sizes = None, exposure: Sizes = None
    ) -> "pd.Series[float]":
        """What each count adds to the statistic: its log-likelihood ratio. A gap's is NaN."""
        rows = self.rows_from(counts, n, exposure)
        return pd.Series(self.scheme.scores(rows), rows.counts.index, float, "score")

    def monitor(
        self, counts: Counts, *, start: float = 0.0, n: Sizes = None, exposure: Sizes = None
    ) -> pd.DataFrame:
        """Judge counts: ``count``, ``statistic``, ``h`` and ``signal``, under the counts' index.

        A gap leaves the statistic as it is. To carry on later, pass the last ``statistic`` as
        ``start``, or 0 if it signalled. Sizes are as in :meth:`Chart.monitor`.
        """
        rows = self.rows_from(counts, n, exposure)
        return self.table(rows, self.scheme.judge(rows, start))

    def plot(
        self,
        counts: Counts,
        ax: "Axes | None" = None,
        *,
        start: float = 0.0,
        n: Sizes = None,
        exposure: Sizes = None,
    ) -> "Axes":
        """Draw the statistic on the axes that are returned, and the counts above it."""
        from zilib._reports.plots import plot_points  # matplotlib is slow to import

        points = self.monitor(counts, start=start, n=n, exposure=exposure)
        return plot_points(points, ax, self.column)

    @property
    def headline(self) -> str:
        tuning = f"odds {self.odds:.4g}, delta {self.delta:.4g}"
        return f"CUSUM with h = {self.h:.4g} for {self.process} ({self._source}; {tuning})"


def chart_of(fields: dict[str, Any]) -> Chart | Cusum:
    kind = Cusum if "h" in fields else Chart if fields["process"] else ZeroChart
    return kind(**fields)


def load_charts(path: str | os.PathLike[str]) -> dict[str, Chart | Cusum]:
    """Read the charts that ``zilib chart --by ... --save`` wrote, each under its group's name.

    The names are those of ``read_counts(..., by=...)``. A file of one chart has it under ``""``.
    """
    return load_groups(path)[1]


def load_groups(path: str | os.PathLike[str]) -> tuple[list[str], dict[str, Chart | Cusum]]:
    by, stored = read_groups(path)
    return by, {group: _restored(*each) for group, each in stored.items()}


def _restored(fields: dict[str, Any], intact: bool) -> Chart | Cusum:
    chart = chart_of(fields | {"fit": (fit := fields["fit"] and Fit(**fields["fit"]))})
    if intact:
        return chart
    if isinstance(chart, Chart):
        chart = replace(chart, L=None, by_size=None)
    said = notices.of_edited(fields["process"] and chart.scheme, fit.warnings if fit else ())
    return replace(chart, arl_interval=None, **said)
