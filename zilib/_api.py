"""The public names for charting one's own counts."""

from zilib._monitoring.fitting.checks import Checks as Checks
from zilib._monitoring.shewhart.procedure import evaluate_rule as evaluate_rule
from zilib._monitoring.shewhart.procedure import guarantee_coverage as guarantee_coverage
from zilib._records.count_file import CountFile as CountFile
from zilib._records.read import read_counts as read_counts
from zilib._reports.charts import Chart as Chart
from zilib._reports.charts import Cusum as Cusum
from zilib._reports.charts import load_charts as load_charts
from zilib._reports.fit_result import Fit as Fit
from zilib._reports.fit_result import fit as fit
from zilib._reports.report import Report as Report
from zilib._text import Notice as Notice
