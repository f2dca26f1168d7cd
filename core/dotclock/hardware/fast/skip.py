"""Moves the divider, the DMAs and the PPU over a quiet stretch."""

from dotclock.hardware.divider import clock_sequencer, sequencer_tap
from dotclock.hardware.fast.lines import draw_line, line_is_plain
from dotclock.hardware.fast.quiet import comparisons_settled, cycles_before, quiet_dots
from dotclock.hardware.fast.tiles import draw, fetch_tile, window_steady
from dotclock.hardware.fast.wide import lowest_bit, objects_near
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import clock_oam_dma, copy_oam_byte
from dotclock.hardware.ppu.fetcher import FetchStep, address_tile
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.line import line_events, move_beam, set_mode
from dotclock.hardware.ppu.oam_scan import SCAN_DOTS, consider_object, latch_oam
from dotclock.hardware.ppu.pipeline import start_pipeline
from dotclock.hardware.ppu.ppu import Ppu, begin_dot, end_dot
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    FIRST_FETCH_DOTS,
    LAST_LINE,
    LY_DOT,
    OAM_SOURCE_END_DOT,
    SCAN_DOT,
    VBLANK_DOT,
)
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.serial import clock_serial, serial_tap
from dotclock.hardware.timer import DIVIDER_STEP, Timer, tap
from dotclock.hardware.vram_dma import vram_dma_cycle


@inlined
def periods_ended(timer: Timer, period: int, cycles: int) -> int:
    return (timer.divider & period - 1) + cycles * DIVIDER_STEP >> lowest_bit(period)


@inlined
def skip_timer(timer: Timer, cycles: int) -> None:
    period = 2 * tap(timer)
    if period:
        timer.tima += periods_ended(timer, period, cycles)
    timer.divider = (timer.divider + cycles * DIVIDER_STEP) & 0xFFFF


@inlined
def skip_divider(gb: Console, cycles: int, shift: int) -> None:
    """It moves the clock on too, since the APU must be at the very dot of each sequencer step."""
    period = 2 * serial_tap(gb.serial)
    if period:
        for _ in range(periods_ended(gb.timer, period, cycles)):
            clock_serial(gb.serial, gb.interrupts)
    end, bit = gb.clock + (cycles << shift), sequencer_tap(gb)
    while cycles_before(gb.timer.divider, bit) < cycles:
        until_step = cycles_before(gb.timer.divider, bit) + 1
        skip_timer(gb.timer, until_step)
        cycles -= until_step
        gb.clock = end - (cycles + 1 << shift) + 1
        clock_sequencer(gb, gb.timer.divider & bit == 0)
    skip_timer(gb.timer, cycles)


@compiled
def skip_oam_dma(gb: Console, cycles: int) -> None:
    """While the CPU keeps to HRAM. It must not end meanwhile."""
    for _ in range(cycles):
        clock_oam_dma(gb)
        copy_oam_byte(gb, gb.ppu.dma_byte)


@compiled
def skip_vram_dma(gb: Console, most: int) -> int:
    """While the PPU leaves VRAM alone. Returns the M-cycles that it took."""
    gb.vram_dma.blocked_early, cycles = False, 0
    while gb.vram_dma.copying and cycles < most:
        vram_dma_cycle(gb)
        cycles += 1
    return cycles


@compiled
def skip_ppu(ppu: Ppu, dots: int) -> None:
    """From event to event. An interrupt that one of them requests would be seen late."""
    while dots:
        quiet = min(quiet_dots(ppu), dots)
        if quiet > 0 and ppu.drawing:
            quiet = draw(ppu, min(dots, LY_DOT - 1 - ppu.dot))
        elif quiet > 0 and ppu.scan.dots_left:
            scan(ppu, min(quiet, ppu.scan.dots_left))
        if quiet <= 0:
            dots -= pass_event(ppu, dots)
            continue
        ppu.dot += quiet
        dots -= quiet


@inlined
def pass_event(ppu: Ppu, most: int) -> int:
    """Returns the dots that it took."""
    if ppu.on and not ppu.first_line and not ppu.drawing and most >= FIRST_FETCH_DOTS:
        if ppu.dot == LY_DOT - 1 and ppu.line != LAST_LINE:
            return turn_line(ppu, most)
        if at_plain_start(ppu):
            if line_is_plain(ppu, most):
                return draw_line(ppu)
            first_fetch(ppu)
            return FIRST_FETCH_DOTS
    run_dot(ppu)
    if ppu.dot + 1 == ppu.hblank_dot < LY_DOT and most > 1:  # that was the last pixel
        idle_dot(ppu, ppu.hblank_dot)
        return 2
    return 1


@compiled
def run_dot(ppu: Ppu) -> None:
    begin_dot(ppu)
    end_dot(ppu)


@inlined
def turn_line(ppu: Ppu, most: int) -> int:
    """From one line into the next, up to its first fetch. Returns the dots that it took.

    Spelled out, each dot is compiled with only its own events.
    """
    idle_dot(ppu, LY_DOT)
    idle_dot(ppu, SCAN_DOT)
    idle_dot(ppu, VBLANK_DOT)
    move_beam(ppu)
    idle_dot(ppu, 0)
    idle_dot(ppu, OAM_SOURCE_END_DOT)
    if ppu.scan.dots_left == SCAN_DOTS:
        ppu.dot = min(FIRST_FETCH_DOT - 1, LY_DOT - 1 + most - DOTS_PER_LINE)
        scan(ppu, DOTS_PER_LINE + ppu.dot - (SCAN_DOT - 1))
    return DOTS_PER_LINE + ppu.dot - (LY_DOT - 1)


@inlined
def idle_dot(ppu: Ppu, dot: int) -> None:
    ppu.dot = dot
    line_events(ppu)


@inlined
def at_plain_start(ppu: Ppu) -> bool:
    """Whether the next dot begins a line's first fetch, with nothing left over from before."""
    if ppu.dot != FIRST_FETCH_DOT - 1 or ppu.line >= HEIGHT or not ppu.on or ppu.first_line:
        return False
    return comparisons_settled(ppu) and window_steady(ppu) and not ppu.window.active


@inlined
def first_fetch(ppu: Ppu) -> None:
    start_pipeline(ppu)
    set_mode(ppu, Mode.DRAWING)
    address_tile(ppu)
    fetch_tile(ppu)
    ppu.fetcher.step = FetchStep.HIGH
    ppu.shifted = False
    ppu.dot += FIRST_FETCH_DOTS


@compiled
def scan(ppu: Ppu, dots: int) -> None:
    state = ppu.scan
    first = (SCAN_DOTS - state.dots_left) >> 1
    state.dots_left -= dots
    end = (SCAN_DOTS - state.dots_left) >> 1
    near = objects_near(ppu, ppu.ly) & (1 << end) - (1 << first)
    while near:
        state.entry = lowest_bit(near)
        latch_oam(ppu, state.entry * 4)
        consider_object(ppu)
        near &= near - 1
    if end > first:
        latch_oam(ppu, (end - 1) * 4)
    state.entry = (SCAN_DOTS - 1 - state.dots_left) >> 1
