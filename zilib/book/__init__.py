"""What the book's notebooks use to show their results. It needs the ``book`` extra."""

from zilib._monitoring.cusum.cusum_evaluation import cusum_users
from zilib._reports.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from zilib._text import rough
from zilib.book._case_study import explain_fit, explain_limits, explain_signals
from zilib.book._figures import (
    as_percent,
    draw_real_false_alarms,
    draw_staircase,
    draw_users,
    real_false_alarms,
    reference,
    share_with,
    show_users,
)
from zilib.book._lab import lab_address, show_explorer, show_live
from zilib.book._methods import just_past_a_step, lattice, quick_limits
from zilib.book._page import (
    axes,
    days,
    download,
    download_path,
    example,
    percent,
    say,
    show,
    show_html,
    show_table,
)
from zilib.book._paper_tables import show_paper_table
from zilib.book._table_plots import (
    by_m,
    explain_adjusted,
    explain_estimators,
    explain_in_control,
    explain_shifts,
    explain_spread,
    over_case_k,
    shift_arls,
    show_by_design,
    show_by_size,
)

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PURPLE",
    "RED",
    "as_percent",
    "axes",
    "by_m",
    "cusum_users",
    "days",
    "download",
    "download_path",
    "draw_real_false_alarms",
    "draw_staircase",
    "draw_users",
    "example",
    "explain_adjusted",
    "explain_estimators",
    "explain_fit",
    "explain_in_control",
    "explain_limits",
    "explain_shifts",
    "explain_signals",
    "explain_spread",
    "just_past_a_step",
    "lab_address",
    "lattice",
    "over_case_k",
    "percent",
    "quick_limits",
    "real_false_alarms",
    "reference",
    "rough",
    "say",
    "share_with",
    "shift_arls",
    "show",
    "show_by_design",
    "show_by_size",
    "show_explorer",
    "show_html",
    "show_live",
    "show_paper_table",
    "show_table",
    "show_users",
]
