"""The steps that every case study shows. Text from a user's file never goes through `say`."""

import html

import pandas as pd

from zilib._reports import details
from zilib._reports.charts import Cusum
from zilib._reports.report import Report
from zilib.book._page import axes, say, show, show_html, show_table


def explain_fit(report: Report) -> None:
    """The observed-against-expected figure, and the fit with its checks and warnings."""
    if (fit := report.chart.fit) is None:
        raise ValueError("the report's chart has known parameters, so there is no fit to explain")
    show(
        fit.plot(axes(height=3.5)),
        "Phase I against the fit. Look for misfit on the right, where the limit goes.",
        "Observed frequencies of each count, with those expected with and without extra zeros.",
    )
    show_html(fit._repr_html_())


def explain_limits(report: Report) -> None:
    """The rules side by side, and the promise of the chosen one."""
    if isinstance(chart := report.chart, Cusum):
        raise ValueError("the report's chart is a CUSUM, so it has no limits to compare")
    if compared := details.comparison(report.stages[-1]):
        (header, *rows), legend = compared
        show_table(pd.DataFrame(rows, columns=header), legend)
    say(f"The {chart.rule} rule gives **limits of {chart.lcl} and {chart.ucl}**. {chart.promise}")


def explain_signals(report: Report) -> None:
    """The control chart, its signals, and the warnings that the fit did not already give."""
    verdict = " ".join(map(details.verdict, report.stages))
    show(report.plot(axes(height=3.6)), verdict, f"The counts against their limits. {verdict}")
    if report.signals:
        listed = report.points.loc[report.signals[: details.MAX_LISTED], ["label", "count"]]
        which = "The signals" if len(listed) == len(report.signals) else "The first signals"
        show_table(listed.reset_index().rename(columns=str.capitalize), f"{which}.")
    shown = report.chart.fit.warnings if report.chart.fit else ()
    for warning in report.warnings:
        if warning not in shown:
            show_html(
                '<p class="tex2jax_ignore mathjax_ignore">'
                f"<strong>Warning.</strong> {html.escape(warning.message)}</p>"
            )
