"""Where two models first draw the same program differently."""

from dotclock.analysis.compare.comparison import Comparison, tell_differences
from dotclock.analysis.compare.lockstep import compare, compare_run
