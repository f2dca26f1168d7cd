"""Answers that are worked out from traces and from experiments on a scratch copy."""

from dotclock.analysis.keep_in_rom import SharedBytesError
from dotclock.analysis.program_output import printed
from dotclock.analysis.timings import FrameTiming, frame_timings
from dotclock.analysis.what_if import Kept, Preview, WhatIf
from dotclock.analysis.writes import Write, Writes
