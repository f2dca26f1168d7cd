"""LY and STAT as the CPU reads them.

The data bus starts each read high and can only be pulled low, so a bit that changes during the
read comes out as 0. From CGB-D on, the values are latched first (wilbertpol ly_lyc-C,
ly_new_frame-C, ly00_mode1_2-C).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import LAST_LINE, LY_DOT, LY_RESET_DOT, VBLANK_DOT
from dotclock.hardware.record import inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def read_stat(ppu: Ppu) -> int:
    mode, equal = ppu.mode, ppu.stat.lyc_flag
    if not traits(ppu).latches_ly_and_stat:
        equal = equal and ppu.stat.sources & Source.LYC != 0
        if ppu.dot == VBLANK_DOT and ppu.line == LAST_LINE:
            mode = Mode.HBLANK  # 1 is turning into 2
    return 0x80 | ppu.registers.stat | (4 if equal else 0) | mode


@inlined
def read_ly(ppu: Ppu) -> int:
    if ppu.dot == LY_DOT:  # only a speed switch puts a read on this dot (AGE lcd-align-ly)
        return ppu.line & ppu.ly
    resetting = ppu.dot == LY_RESET_DOT and ppu.line == LAST_LINE and ppu.on
    return LAST_LINE if resetting and traits(ppu).latches_ly_and_stat else ppu.ly
