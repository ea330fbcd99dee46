"""What the book's notebooks use to show their results. It needs the ``book`` extra."""

import typing as _typing

from zilib._monitoring.cusum.cusum_evaluation import cusum_users as cusum_users
from zilib._reports.style import BLUE as BLUE
from zilib._reports.style import GREEN as GREEN
from zilib._reports.style import GREY as GREY
from zilib._reports.style import INK as INK
from zilib._reports.style import ORANGE as ORANGE
from zilib._reports.style import PURPLE as PURPLE
from zilib._reports.style import RED as RED
from zilib._text import rough as rough
from zilib.book._case_study import explain_fit as explain_fit
from zilib.book._case_study import explain_limits as explain_limits
from zilib.book._case_study import explain_signals as explain_signals
from zilib.book._figures import as_percent as as_percent
from zilib.book._figures import draw_real_false_alarms as draw_real_false_alarms
from zilib.book._figures import draw_staircase as draw_staircase
from zilib.book._figures import draw_users as draw_users
from zilib.book._figures import real_false_alarms as real_false_alarms
from zilib.book._figures import reference as reference
from zilib.book._figures import share_with as share_with
from zilib.book._figures import show_users as show_users
from zilib.book._lab import lab_address as lab_address
from zilib.book._lab import show_explorer as show_explorer
from zilib.book._lab import show_live as show_live
from zilib.book._methods import just_past_a_step as just_past_a_step
from zilib.book._methods import lattice as lattice
from zilib.book._methods import quick_limits as quick_limits
from zilib.book._page import axes as axes
from zilib.book._page import days as days
from zilib.book._page import download as download
from zilib.book._page import download_path as download_path
from zilib.book._page import example as example
from zilib.book._page import percent as percent
from zilib.book._page import say as say
from zilib.book._page import show as show
from zilib.book._page import show_html as show_html
from zilib.book._page import show_table as show_table
from zilib.book._paper_tables import show_paper_table as show_paper_table
from zilib.book._table_plots import by_m as by_m
from zilib.book._table_plots import explain_adjusted as explain_adjusted
from zilib.book._table_plots import explain_estimators as explain_estimators
from zilib.book._table_plots import explain_in_control as explain_in_control
from zilib.book._table_plots import explain_shifts as explain_shifts
from zilib.book._table_plots import explain_spread as explain_spread
from zilib.book._table_plots import over_case_k as over_case_k
from zilib.book._table_plots import shift_arls as shift_arls
from zilib.book._table_plots import show_by_design as show_by_design
from zilib.book._table_plots import show_by_size as show_by_size

if not _typing.TYPE_CHECKING:  # which would take a computed list for an empty one
    __all__ = [name for name in dir() if not name.startswith("_")]
