"""The public names that the paper needs."""

from zilib._core.engines.window import TooLargeError as TooLargeError
from zilib._core.model.limits import Limits as Limits
from zilib._core.model.limits import limits as limits
from zilib._core.model.process import ZIB as ZIB
from zilib._core.model.process import ZIBB as ZIBB
from zilib._core.model.process import ZINB as ZINB
from zilib._core.model.process import ZIP as ZIP
from zilib._core.model.process import Process as Process
from zilib._core.run_lengths.choice_of_width import Design as Design
from zilib._core.run_lengths.choice_of_width import choose_L as choose_L
from zilib._core.run_lengths.planner import Plan as Plan
from zilib._core.run_lengths.planner import plan_phase1 as plan_phase1
from zilib._core.run_lengths.result import RunLength as RunLength
from zilib._core.run_lengths.study import run_length as run_length
from zilib._core.run_lengths.sweep import sweep as sweep
