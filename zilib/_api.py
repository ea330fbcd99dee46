"""The public names for charting one's own counts."""

from zilib._monitoring.fitting.checks import Checks
from zilib._monitoring.shewhart.procedure import evaluate_rule, guarantee_coverage
from zilib._records.count_file import CountFile
from zilib._records.read import read_counts
from zilib._reports.charts import Chart, Cusum, load_charts
from zilib._reports.fit_result import Fit, fit
from zilib._reports.report import Report
from zilib._text import Notice

__all__ = [
    "Chart",
    "Checks",
    "CountFile",
    "Cusum",
    "Fit",
    "Notice",
    "Report",
    "evaluate_rule",
    "fit",
    "guarantee_coverage",
    "load_charts",
    "read_counts",
]
