"""Raster bugs, found unasked in the traces of frames."""

from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock.analysis.hazards.inspector import (
    check_frames,
    find_hazards,
    find_marks,
    glance_at_marks,
)
from dotclock.analysis.hazards.report import Finding, Mark, Report, Slack
from dotclock.analysis.hazards.scene import Scene, scene_of
from dotclock.analysis.hazards.slack import timely_writes
