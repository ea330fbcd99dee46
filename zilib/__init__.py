"""Shewhart control charts for zero-inflated counts whose parameters are estimated."""

from zilib._charting.chart import Chart
from zilib._charting.checks import Checks, Notice
from zilib._charting.fit import Fit, fit
from zilib._charting.procedure import evaluate_rule, guarantee_coverage
from zilib._files.count_file import CountFile, read_counts
from zilib._laws.window import TooLargeError
from zilib._model.limits import Limits, limits
from zilib._model.process import ZIB, ZIP, Process
from zilib._performance.design import Design, choose_L
from zilib._performance.planner import Plan, plan_phase1
from zilib._performance.result import RunLength
from zilib._performance.study import run_length
from zilib._performance.sweep import sweep
from zilib._reporting.report import Report

__version__ = "0.1.0"

__all__ = [
    "ZIB",
    "ZIP",
    "Chart",
    "Checks",
    "CountFile",
    "Design",
    "Fit",
    "Limits",
    "Notice",
    "Plan",
    "Process",
    "Report",
    "RunLength",
    "TooLargeError",
    "choose_L",
    "evaluate_rule",
    "fit",
    "guarantee_coverage",
    "limits",
    "plan_phase1",
    "read_counts",
    "run_length",
    "sweep",
]
