"""What one chart finds in the rows that it governs. A re-based series has several stages."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zilib._counts import Rows
from zilib._defaults import CUSUM_ODDS
from zilib._monitoring.aim import Aim, CusumAim
from zilib._monitoring.change import Change
from zilib._monitoring.cusum.cusum_design import guaranteed_arl
from zilib._monitoring.cusum.cusum_scheme import CusumScheme, matched_delay
from zilib._monitoring.shewhart import comparison
from zilib._monitoring.shewhart.limit_scheme import LimitScheme
from zilib._records.count_file import CountFile
from zilib._reports import notices
from zilib._reports.charts import Chart, Cusum, ZeroChart
from zilib._text import Notice, plain
from zilib._types import Bools

MORE_FREQUENT = Change(CUSUM_ODDS, 1)
WELL_BELOW = 2 / 3  # of a stated ARL


def span_of(mask: Bools) -> slice:
    first, last = np.flatnonzero(mask)[[0, -1]]
    return slice(first, last + 1)


class Stage:
    """`phases` names the phase of each row of the file, and is "" for another stage's rows.

    It is None if the chart was not designed from this file, and so monitors every row. The verdict
    is on the `judged` rows of one `phase`: those after Phase I, or else Phase I itself.
    """

    def __init__(
        self, chart: Chart | Cusum, data: CountFile, phases: Any, start: float, *shift: Any
    ) -> None:
        self.chart, self.data, self.start = chart, data, start
        self.has_baseline, self.promises = phases is not None, not isinstance(chart, ZeroChart)
        self.designed_here = self.has_baseline or (chart.fit is None and self.promises)
        self._file = file = chart.rows_from(data.counts, **data.size_arguments())
        self.gaps = file.counts.index[file.counts.isna()]
        phases = np.broadcast_to("II", file.sizes.size) if phases is None else phases
        span = span_of(phases != "")
        self.rows = Rows(file.counts.iloc[span], file.sizes[span], file.size_name)
        self._phases, self.phase = phases[span], "II" if "II" in phases else "I"
        self.columns = self._judge()
        self.judged, self.signals = self.counted_in(self.phase), self.signals_in(self.phase)
        resized = np.any(np.abs(self.rows.sizes - chart.sizes.typical) > 0)
        self.size_name = file.size_name if resized else None
        self.carries = isinstance(chart, Cusum) and self.phase == "II"  # a sum to start from later
        if self.promises and isinstance(chart, Chart):
            self.shifted = comparison.shifted(chart.process, *shift)

    def _judge(self) -> dict[str, Any]:
        """The columns of `monitor`. A CUSUM sums Phase I on its own, and then starts anew."""
        chart, rows, phases = self.chart, self.rows, self._phases
        if isinstance(chart, Chart):
            found = chart.judge(rows)
            return found | {"signal": found["signal"] & (phases != "before")}
        earlier, later = (
            chart.scheme.judge(replace(rows, counts=rows.counts.where(phases == phase)), start)
            for phase, start in [("I", 0), ("II", self.start)]
        )
        return {name: np.where(phases == "II", later[name], earlier[name]) for name in later}

    @cached_property
    def points(self) -> pd.DataFrame:
        chart, rows, phases, labels = self.chart, self.rows, self._phases, self.data.labels
        points = chart.table(rows, self.columns, sized=phases.size < self._file.sizes.size)
        points.insert(0, "phase", phases)
        points.insert(0, "label", "" if labels is None else labels)
        if isinstance(chart, Cusum):
            before = np.r_[0, points["statistic"].mask(points["signal"], 0).to_numpy()[:-1]]
            before[np.argmax(phases == "II")] = self.start
            # A run begins at the last row to find the sum at 0; missing if that is before row 1.
            began = points.index.to_series().astype("Int64").where(before == 0).ffill()
            points["began"] = began.where(points["signal"])
        points["expected"] = chart.scheme.expected(rows.sizes) if self.promises else np.nan
        if rows.size_name:
            points["rate"] = rows.counts / rows.sizes
        if (ahead := phases == "before").any():
            for name in points.columns.intersection(["lcl", "ucl", "statistic", "h", "expected"]):
                points[name] = points[name].astype("Int64" if "cl" in name else "f8").mask(ahead)
        return points

    def counted_in(self, phase: str) -> Bools:
        return np.asarray((self._phases == phase) & ~np.isnan(self.rows.counts.to_numpy()))

    def signals_in(self, phase: str) -> list[int]:
        found = np.flatnonzero(self.counted_in(phase) & self.columns["signal"])
        return self.rows.counts.index[found].tolist()

    def label(self, row: Any) -> str:
        return "" if self.data.labels is None else plain(self.data.labels.loc[row], 40)

    @cached_property
    def running(self) -> LimitScheme | CusumScheme:
        """The chart at the sizes of the rows that it judges."""
        scheme, resized = self.chart.scheme, self.size_name and self.judged.any()
        return scheme.at_sizes(self.rows.sizes[self.judged]) if resized else scheme

    @cached_property
    def shortened_arl(self) -> float | None:
        """What is left of a CUSUM's stated ARL, if these rows' sizes take it well below that."""
        chart = self.chart
        if not self.carries or self.running is chart.scheme:
            return None
        if chart.fit and chart.rule == "guaranteed" and not chart.edited:
            aim = CusumAim(confidence=chart.confidence, overdispersed=bool(chart.overdispersed))
            stated, left = chart.arl0, guaranteed_arl(self.running, chart.fit.inference, aim)
        else:
            stated, left = chart.scheme.arl(), self.running.arl()
        return left if left < WELL_BELOW * stated else None

    @property
    def stated_arl(self) -> float:
        """The target if the rule allows for estimation, or else the ARL at the fit."""
        chart = self.chart
        aims = chart.fit and chart.rule in ("predictive", "guaranteed") and not chart.edited
        return self.shortened_arl or (chart.arl0 if aims else chart.scheme.arl())

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        chart, left = self.chart, self.shortened_arl
        given = dict.fromkeys([*self.data.warnings, *chart.warnings])
        found = [warning for warning in given if warning.code != "missing-values"]
        if left:
            sure = None if left == self.running.arl() else left
            found.append(notices.sizes_differ(chart.scheme, self.running, sure, chart.confidence))
        return (*found, *notices.gap_warnings(self.gaps, self._file))

    @property
    def statistic(self) -> float:
        restarts = not self.carries or self.columns["signal"][-1]
        return 0.0 if restarts else float(self.columns["statistic"][-1])

    @cached_property
    def rivals(self) -> comparison.Rivals:
        chart = self.chart
        assert isinstance(chart, Chart), "a CUSUM has a race instead"
        return comparison.rivals(chart.scheme, chart.basis, chart.aim, self.size_name is not None)

    @cached_property
    def compared(self) -> pd.DataFrame:
        return comparison.table(self.rivals, self.chart.basis, self.shifted)

    @cached_property
    def race(self) -> dict[str, Any] | None:
        """The Shewhart chart for a CUSUM's Phase I, and the delay of a CUSUM with the same ARL."""
        chart, aim = self.chart, Aim("predictive", self.chart.arl0, self.chart.confidence)
        if not isinstance(chart, Cusum) or (chart.fit and chart.process.max_count == 1):
            return None
        if (rival := comparison.rival(chart.scheme, chart.basis, aim, False)) is None:
            return None
        arl, delay = rival.arl(), rival.arl(change := chart.scheme.change)
        matched = matched_delay(rival, change) if delay < arl else None
        return {"ucl": rival.usual.ucl, "arl": arl, "delay": delay, "matched_cusum_delay": matched}
