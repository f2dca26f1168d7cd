"""Raster bugs and crashes, found unasked."""

from dotclock.analysis.hazards.accesses import lost_accesses
from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock.analysis.hazards.crashes import run_to_crash
from dotclock.analysis.hazards.inspector import (
    check_frames,
    find_hazards,
    find_marks,
    glance_at_marks,
)
from dotclock.analysis.hazards.mid_line import find_mid_line_writes
from dotclock.analysis.hazards.report import Finding, Mark, Report, Slack, ignoring, is_about_noise
from dotclock.analysis.hazards.scene import Clocks, Happenings, Scene, scene_of
from dotclock.analysis.hazards.slack import SlackMeter, timely_writes
from dotclock.analysis.hazards.surveyor import Surveyor
