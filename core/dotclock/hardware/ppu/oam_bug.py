"""The DMG's OAM corruption bug (blargg oam_bug).

An address in $FE00-$FEFF on the CPU's bus, even from a 16-bit increment alone, keeps OAM's bit
lines from being cleared. The row that the scan opens next is overwritten from the one before.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.record import compiled

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

_ROW = 8  # bytes
_LAST_ROW = 19 * _ROW


@compiled
def corrupt_oam(ppu: Ppu, reading: bool, counting: bool) -> bool:
    """Returns whether the scan had a row open to corrupt."""
    oam, row = ppu.oam, (ppu.scan.entry >> 1) * _ROW
    if ppu.scan.dots_left == 0 or row == 0:
        return False
    before = row - _ROW
    if reading and counting and 4 * _ROW <= row < _LAST_ROW:
        for i in range(2):
            a, b, c, d = oam[before - _ROW + i], oam[before + i], oam[row + i], oam[before + 4 + i]
            oam[before + i] = (b & (a | c | d)) | (a & c & d)
        for i in range(_ROW):
            oam[row + i] = oam[before - _ROW + i] = oam[before + i]
    for i in range(2):
        a, b, c = oam[row + i], oam[before + i], oam[before + 4 + i]
        oam[row + i] = b | (a & c) if reading else ((a ^ c) & (b ^ c)) ^ c
    for i in range(2, _ROW):
        oam[row + i] = oam[before + i]
    return True
