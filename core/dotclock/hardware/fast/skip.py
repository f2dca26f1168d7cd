"""Moves the timer and the PPU over a quiet stretch."""

from dotclock.hardware.fast.tiles import draw
from dotclock.hardware.ppu.oam_scan import OBJECTS, consider_object, latch_oam, scan_dot
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.timer import DIVIDER_STEP, Timer, tap


@inlined
def skip_timer(timer: Timer, cycles: int) -> None:
    period = 2 * tap(timer)
    if period:
        timer.tima += ((timer.divider & (period - 1)) + cycles * DIVIDER_STEP) // period
    timer.divider = (timer.divider + cycles * DIVIDER_STEP) & 0xFFFF


@inlined
def skip_ppu(ppu: Ppu, dots: int) -> None:
    if ppu.on and ppu.drawing:
        draw(ppu, dots)
    elif ppu.on and ppu.scan.dots_left:
        scan(ppu, min(dots, ppu.scan.dots_left))
    ppu.dot += dots


@compiled
def scan(ppu: Ppu, dots: int) -> None:
    state = ppu.scan
    if state.dots_left & 1:
        scan_dot(ppu)
        dots -= 1
    first = OBJECTS - (state.dots_left >> 1)
    for entry in range(first, first + (dots >> 1)):
        state.entry = entry
        latch_oam(ppu, entry * 4)
        consider_object(ppu)
    state.dots_left -= dots & ~1
    if dots & 1:
        scan_dot(ppu)
