"""Moves the PPU over a quiet stretch, and shows a survey the dots that it must see.

A survey leaves every write to the PPU to `tick`, so the CPU need not stop for those dots.
"""

from dotclock.hardware.fast.lines import draw_line, first_pixel_dot, line_is_plain
from dotclock.hardware.fast.skip import at_plain_start, run_dot, skip_ppu
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.probe import record_dot
from dotclock.hardware.probe.survey import survey_line, unsurveyed_dots
from dotclock.hardware.record import compiled, inlined


@inlined
def move_ppu(gb: Console, dots: int) -> None:
    """The clock is still where the stretch began."""
    if gb.probe.survey.on:
        skip_surveyed(gb, dots)
    else:
        skip_ppu(gb.ppu, dots)
    gb.pace.ppu_dots += dots


@compiled
def skip_surveyed(gb: Console, dots: int) -> None:
    ppu, start = gb.ppu, gb.clock
    gb.clock += gb.pace.ppu_dots
    end = gb.clock + dots
    while gb.clock < end:
        unseen = min(unsurveyed_dots(gb), end - gb.clock)
        if at_plain_start(ppu) and line_is_plain(ppu, end - gb.clock):
            gb.clock += draw_line(ppu)
            survey_line(gb, first_pixel_dot(ppu))
        elif unseen > 0:
            gb.clock += unseen
            skip_ppu(ppu, unseen)
        else:
            gb.clock += 1
            run_dot(ppu)
            record_dot(gb)
    gb.clock = start
