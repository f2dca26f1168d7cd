"""To say what a cause does: take it away on a scratch copy, run again, and compare."""

from dotclock.analysis.experiment.redraw import (
    VRAM,
    Colors,
    Redraw,
    TracedRedraw,
    colors_of,
    differing,
    join_rows,
    make_cues,
)
from dotclock.analysis.experiment.trials import Difference, Trial, first_to_differ, run_trials
