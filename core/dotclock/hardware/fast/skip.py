"""Moves the timer and the PPU over a quiet stretch."""

from dotclock.hardware.fast.quiet import quiet_dots
from dotclock.hardware.fast.tiles import draw
from dotclock.hardware.ppu.oam_scan import SCAN_DOTS, consider_object, latch_oam
from dotclock.hardware.ppu.ppu import Ppu, begin_dot, end_dot
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.timer import DIVIDER_STEP, Timer, tap


@inlined
def skip_timer(timer: Timer, cycles: int) -> None:
    period = 2 * tap(timer)
    if period:
        timer.tima += ((timer.divider & (period - 1)) + cycles * DIVIDER_STEP) // period
    timer.divider = (timer.divider + cycles * DIVIDER_STEP) & 0xFFFF


@compiled
def skip_ppu(ppu: Ppu, dots: int) -> None:
    """From event to event. None of them may request an interrupt."""
    while dots:
        quiet = min(quiet_dots(ppu), dots)
        if quiet <= 0:
            begin_dot(ppu)
            end_dot(ppu)
            dots -= 1
            continue
        if ppu.drawing:
            draw(ppu, quiet)
        elif ppu.scan.dots_left:
            scan(ppu, min(quiet, ppu.scan.dots_left))
        ppu.dot += quiet
        dots -= quiet


@inlined
def scan(ppu: Ppu, dots: int) -> None:
    state = ppu.scan
    first = (SCAN_DOTS - state.dots_left) >> 1
    state.dots_left -= dots
    end = (SCAN_DOTS - state.dots_left) >> 1
    for entry in range(first, end):
        if (ppu.ly + 16 - ppu.oam[entry * 4]) & ~15 == 0:
            state.entry = entry
            latch_oam(ppu, entry * 4)
            consider_object(ppu)
    if end > first:
        latch_oam(ppu, (end - 1) * 4)
    state.entry = (SCAN_DOTS - 1 - state.dots_left) >> 1
