"""`zilib chart` and `zilib monitor`."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from inspect import signature
from typing import Any

from zilib import _validate
from zilib._cli import files, values
from zilib._defaults import CUSUM_DELTA, CUSUM_ODDS
from zilib._monitoring.aim import Aim, CusumAim
from zilib._monitoring.fitting.fit import Baseline
from zilib._monitoring.sizes import RowSizes
from zilib._records.count_file import CountFile
from zilib._records.pipeline import Reading
from zilib._records.request import Request, Saved
from zilib._reports.chart_fields import known_fields
from zilib._reports.charts import Chart, Cusum, ZeroChart, chart_of, load_groups
from zilib._reports.groups import GroupReport
from zilib._reports.report import Report

Charts = Mapping[str, Chart | Cusum]


def run_chart(arguments: argparse.Namespace) -> int:
    files.check_outputs(arguments)
    report = _report(arguments, _designer(arguments), {})
    if arguments.save:
        (report.chart.save if isinstance(report, Report) else report.save_charts)(arguments.save)
    files.show(report, arguments)
    return 0


def run_monitor(arguments: argparse.Namespace) -> int:
    files.check_outputs(arguments)
    by, charts = load_groups(arguments.chart)
    arguments.by = arguments.by or by or None
    starts = _starts(arguments.start or [], charts if by else None, bool(arguments.by))

    def monitored(data: CountFile) -> Report:
        chart = charts.get((data.group or "") if by else "")
        if chart is None:
            raise ValueError("no chart was saved for this group")
        if data.counts.isna().all():
            raise ValueError(f"{data.name}: every count is missing, so nothing can be monitored")
        return Report(chart, data, start=starts.get(data.group or "", 0.0))

    report = _report(arguments, monitored, charts)
    files.show(report, arguments)
    if report.signals:
        return 1
    # A scheduled job must not take a group that it failed to judge for a quiet one.
    failed = report.failures if isinstance(report, GroupReport) else {}
    return 2 if any(group in charts or not by for group in failed) else 0


def _report(
    arguments: argparse.Namespace, judge: Callable[[CountFile], Report], charts: Charts
) -> Report | GroupReport:
    request = Request(**{name: getattr(arguments, name) for name in signature(Request).parameters})
    request.saved.update({group: _saved(chart) for group, chart in charts.items()})
    reading = Reading.of(request)
    if reading.group_names:
        return GroupReport(reading, judge, [*charts])
    return judge(reading.series())


def _saved(chart: Chart | Cusum) -> Saved:
    # A chart of zeros does not record whether a column's sizes varied, so none is assumed.
    varies = chart.sizes.varies or (isinstance(chart, ZeroChart) and chart.size_column)
    name, only = chart.sizes.name, None if varies else chart.sizes.typical
    return Saved(chart.column, chart.period, chart.weeks, name, chart.size_column, only)


def _starts(given: list[str], groups: Charts | None, grouped: bool) -> dict[str, float]:
    starts = {}
    for text in given:
        group, _, value = text.rpartition("=")
        if bool(group) != grouped:
            form = "GROUP=S, once for each group" if grouped else "one number"
            raise ValueError(f"--start must be {form}, got {text!r}")
        if groups:
            _validate.one_of("the group of --start", group, groups)
        try:
            starts[group] = _validate.real("--start", float(value), 0, ends="[)")
        except ValueError:
            raise ValueError(f"--start must be a number of at least 0, got {value!r}") from None
    return starts


def _designer(arguments: argparse.Namespace) -> Callable[[CountFile], Report]:
    """How to chart one series. Options that no series could meet are refused first."""
    shift = {"tau": arguments.tau, "delta": arguments.delta}
    names = ("arl0", "rule", "confidence", "overdispersed")
    aim = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if arguments.cusum:
        aim, shift = aim | _cusum_change(arguments), {}
        CusumAim(**aim)
    elif arguments.odds is not None:
        raise ValueError("--odds is for a CUSUM: add --cusum")
    else:
        aim["method"] = arguments.method
    rows = {name: getattr(arguments, name) for name in ("phase1", "exclude", "rebase")}
    if (arguments.phi, arguments.lam, arguments.p) == (None, None, None):
        return partial(Report.from_data, **rows, **shift, **aim, cusum=arguments.cusum)
    if any(value is not None for value in rows.values()):
        raise ValueError("known parameters need no Phase I: drop --phase1, --exclude and --rebase")
    if arguments.overdispersed:
        raise ValueError("--overdispersed is for a fit to Phase I: drop it, or drop the parameters")
    return lambda data: Report(_known_chart(arguments, aim, data), data, **shift)


def _cusum_change(arguments: argparse.Namespace) -> dict[str, float]:
    if arguments.tau != 1 or arguments.method != "mle":
        raise ValueError(
            "a CUSUM takes neither --tau nor --method; its change is --odds and --delta"
        )
    given = {
        name: value for name in ("odds", "delta") if (value := getattr(arguments, name)) is not None
    }
    direction = -1 if any(value < 1 for value in given.values()) else 1
    return {"odds": CUSUM_ODDS**direction, "delta": CUSUM_DELTA**direction} | given


def _known_chart(
    arguments: argparse.Namespace, aim: dict[str, Any], data: CountFile
) -> Chart | Cusum:
    baseline = Baseline(data.counts, **data.size_arguments())
    if not (baseline.rows.sizes > 0).any():
        raise ValueError(f"{data.name}: no row has a size, so nothing can be monitored")
    sizes = RowSizes.of(baseline.rows.size_name, baseline.rows.sizes)
    rule = "plug-in" if arguments.rule == "adjusted" else arguments.rule
    wanted = CusumAim(**aim) if arguments.cusum else Aim(rule, aim["arl0"])
    fields = known_fields(values.process_from(arguments, sizes.n), wanted, sizes)
    return chart_of(fields | baseline.names | {"period": data.period, "weeks": data.weeks})
