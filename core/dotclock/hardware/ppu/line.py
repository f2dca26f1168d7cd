"""The beam: the line and dot counters, and the events that they set off.

Dots are numbered so that STAT shows mode 2 from dot 0 and mode 3 from dot 80. The counters
behind STAT move a few dots earlier, at the end of the line before.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.interrupts import Interrupt
from dotclock.hardware.ppu.lcd import HEIGHT, finish_frame
from dotclock.hardware.ppu.oam_scan import start_scan
from dotclock.hardware.ppu.pipeline import start_pipeline, stop_pipeline
from dotclock.hardware.ppu.signals import Mode, Signal
from dotclock.hardware.ppu.stat import Source, compare_lyc, lower_source, raise_source, show_lyc
from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    LAST_LINE,
    LY_DOT,
    LY_RESET_DOT,
    MODE_3_DOT,
    NEVER,
    OAM_SOURCE_END_DOT,
    SCAN_DOT,
    SHORT_LINE_JUMP_DOT,
    visible_line_follows,
)
from dotclock.hardware.ppu.window import compare_wy, end_window_frame, end_window_line
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def move_beam(ppu: Ppu) -> None:
    """With the LCD off the counters go on as a plain clock, so that time still has a position."""
    ppu.dot += 1
    if ppu.first_line:
        if ppu.restarting:
            ppu.restarting = False
            ppu.frame += 1
            ppu.line = ppu.dot = 0
        elif ppu.dot == SHORT_LINE_JUMP_DOT:
            ppu.dot = LY_DOT
            ppu.first_line = False
    if ppu.dot == DOTS_PER_LINE:
        ppu.dot = 0
        ppu.line += 1
        if ppu.line == HEIGHT:
            finish_frame(ppu)
        elif ppu.line > LAST_LINE:
            ppu.line = 0
            ppu.frame += 1


@inlined
def set_mode(ppu: Ppu, mode: Mode) -> None:
    if mode != ppu.mode:
        ppu.mode = mode
        ppu.signals |= Signal.MODE_CHANGE


@inlined
def line_events(ppu: Ppu) -> None:
    dot = ppu.dot
    beat = (dot + 2 if ppu.first_line else dot) & 3  # of the line counter's own 1 MHz clock
    if beat == 3:
        compare_lyc(ppu)
    if dot >= LY_DOT:
        end_of_line(ppu)
    elif dot <= LY_RESET_DOT:
        start_of_line(ppu)
    elif ppu.line < HEIGHT:
        if dot == FIRST_FETCH_DOT:
            start_pipeline(ppu)
        elif dot == MODE_3_DOT:
            set_mode(ppu, Mode.DRAWING)
        elif dot == ppu.hblank_dot:
            set_mode(ppu, Mode.HBLANK)
    if beat == traits(ppu).wy_beat:
        compare_wy(ppu)
    if beat == 0:
        show_lyc(ppu)


@inlined
def end_of_line(ppu: Ppu) -> None:
    if ppu.dot == LY_DOT:
        ppu.ly = ppu.line + 1 if ppu.line < LAST_LINE else 0
        if not ppu.vblank:  # so line 144 starts with this pulse too, and line 0's comes late
            raise_source(ppu, Source.OAM_SCAN)
    elif ppu.dot == SCAN_DOT:
        if ppu.drawing:  # writes to SCX can keep the fine scroll from ever ending
            stop_pipeline(ppu, DOTS_PER_LINE)
        if visible_line_follows(ppu.line):
            ppu.hblank_dot = NEVER
            end_window_line(ppu)
            start_scan(ppu)
            lower_source(ppu, Source.HBLANK)
    elif ppu.line == HEIGHT - 1:
        start_vblank(ppu)
    elif ppu.line == LAST_LINE:
        ppu.vblank = False
        raise_source(ppu, Source.OAM_SCAN)
        lower_source(ppu, Source.VBLANK)


@compiled
def start_vblank(ppu: Ppu) -> None:
    """LYC's source has just fallen, so it blocks nothing. The other two fall after this rises."""
    ppu.vblank = True
    ppu.requests |= Interrupt.VBLANK
    ppu.signals |= Signal.VBLANK_REQUEST
    end_window_frame(ppu)
    raise_source(ppu, Source.VBLANK)
    lower_source(ppu, Source.HBLANK | Source.OAM_SCAN)


@inlined
def start_of_line(ppu: Ppu) -> None:
    """Turning the LCD on skips the end of a line, so the first has no scan and no mode 2."""
    if ppu.dot == 0 and not ppu.first_line:
        set_mode(ppu, Mode.VBLANK if ppu.vblank else Mode.OAM_SCAN)
    elif ppu.dot == OAM_SOURCE_END_DOT:
        lower_source(ppu, Source.OAM_SCAN)
    elif ppu.dot == LY_RESET_DOT and ppu.line == LAST_LINE:
        ppu.ly = 0
