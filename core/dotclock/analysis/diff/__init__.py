"""Where another emulator first goes wrong, from its screenshot, its CPU log or its waveform."""

from dotclock.analysis.diff.entry import (
    DIFF_SUFFIXES,
    DiffOptions,
    Theirs,
    diff,
    model_shown,
    open_theirs,
)
from dotclock.analysis.diff.log_diff import LogDiff
from dotclock.analysis.diff.log_matching import diff_log, model_of_log
from dotclock.analysis.diff.picture_diff import PictureDiff
from dotclock.analysis.diff.picture_matching import DEFAULT_FRAMES
from dotclock.analysis.diff.result import Cause, Diff
from dotclock.analysis.diff.steps import print_log
from dotclock.analysis.diff.wave_diff import Strip, WaveDiff, describe_value
from dotclock.analysis.diff.wave_names import read_pairs
