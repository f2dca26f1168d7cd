"""Where another emulator first goes wrong, from its screenshot or its CPU log."""

from dotclock.analysis.diff.log_diff import LogDiff
from dotclock.analysis.diff.log_matching import diff_log, model_of_log
from dotclock.analysis.diff.picture_diff import DEFAULT_FRAMES, PictureDiff, diff_picture
from dotclock.analysis.diff.steps import print_log
from dotclock.analysis.diff.visiting import visit_log, visit_picture
