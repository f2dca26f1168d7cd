"""Raster bugs, found unasked in the traces of frames."""

from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock.analysis.hazards.inspector import check_frames, find_hazards
from dotclock.analysis.hazards.report import Finding, Mark, Report, Slack
