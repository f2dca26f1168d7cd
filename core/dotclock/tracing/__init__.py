"""A frame replayed into numpy tables of dots, events, fetches and pixels."""

from dotclock.tracing.last_instructions import (
    MOST_INSTRUCTIONS,
    LastInstructions,
    PastInstruction,
    last_instructions,
)
from dotclock.tracing.recorder import (
    FrameSurvey,
    Recorded,
    SurveyRecorder,
    record_events,
    record_frames,
    record_trace,
)
from dotclock.tracing.register_uses import describe_landing, landing_pixels
from dotclock.tracing.signals import NO_VALUE, SIGNALS, Signal, signal_frames
from dotclock.tracing.trace import (
    FrameEvents,
    FrameTrace,
    dot_column,
    first_position,
    instruction_text,
    known_lines,
    unrecorded_pixels,
    unrecorded_text,
)
