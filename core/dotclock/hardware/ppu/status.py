"""LY and STAT as the CPU reads them.

The data bus starts each read high and can only be pulled low, so a bit that changes during the
read comes out as 0. From CGB-D on, the values are latched first (wilbertpol ly_lyc-C,
ly_new_frame-C, ly00_mode1_2-C).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import LAST_LINE, LY_DOT, LY_RESET_DOT, MODE_3_DOT, VBLANK_DOT
from dotclock.hardware.record import inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def shown_mode(ppu: Ppu) -> Mode:
    """Only a speed switch puts a read on the dots where the edges differ from `Ppu.mode`'s
    (Gambatte lcd_offset, DocBoy double_speed/ppu)."""
    mode, model = ppu.mode, traits(ppu)
    if model.shows_modes_early and ppu.scan.dots_left and mode == Mode.HBLANK:
        mode = Mode.OAM_SCAN if ppu.dot == VBLANK_DOT else mode
    elif model.shows_modes_early and ppu.drawing and ppu.dot == MODE_3_DOT - 1:
        mode = Mode.DRAWING
    elif model.shows_vblank_late and ppu.line == HEIGHT and ppu.dot == 0:
        mode = Mode.HBLANK
    if mode == Mode.OAM_SCAN and ppu.dma_address >= 0:
        return Mode.HBLANK  # mode 2 says that the scan has OAM (DocBoy dma_during_oam_scan)
    return mode


@inlined
def read_stat(ppu: Ppu) -> int:
    mode, equal = shown_mode(ppu), ppu.stat.lyc_flag
    if not traits(ppu).latches_ly_and_stat:
        equal = equal and ppu.stat.sources & Source.LYC != 0
        if ppu.dot == VBLANK_DOT and ppu.line == LAST_LINE:
            mode = Mode.HBLANK  # 1 is turning into 2
    return 0x80 | ppu.registers.stat | (4 if equal else 0) | mode


@inlined
def read_ly(ppu: Ppu) -> int:
    """Only a speed switch puts a read on the dot where LY counts up (DocBoy ly_bug)."""
    changing = LY_DOT + 1 if traits(ppu).ly_settles_late else LY_DOT
    if ppu.dot == changing:
        return ppu.line & ppu.ly
    if LY_DOT <= ppu.dot < changing and ppu.ly:
        return ppu.line
    resetting = ppu.dot == LY_RESET_DOT and ppu.line == LAST_LINE and ppu.on
    return LAST_LINE if resetting and traits(ppu).latches_ly_and_stat else ppu.ly
