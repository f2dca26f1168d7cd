"""The DMG's OAM corruption bug (blargg oam_bug).

OAM is twenty rows of four words, and all rows share one set of bit lines. An address in
$FE00-$FEFF on the CPU's bus, even from a 16-bit increment alone, keeps the lines from being
cleared. The row that opens next is overwritten from the one before. Only in the word that is
being selected does it come to a vote: between both rows and the word that the scan read last.
The scan also misses the object that it would have read in the middle of that M-cycle.

Pan Docs has the votes for writes and plain reads. The rest is fitted to DocBoy's oam_bug tests.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.record import compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

_ROW = 8  # bytes
_ROWS = 20
_LAST_ROW = (_ROWS - 1) * _ROW
_SCANNED = 4  # where in a row the second object's Y and X are, which the scan reads last
_LAST_WORD = 6
READ, COUNT = -1, -2  # in place of a byte that is written


@compiled
def corrupt_oam(ppu: Ppu, index: int, value: int) -> bool:
    """Before the CPU's own access, at this index of OAM. Returns whether a row was overwritten."""
    row = ppu.scan.entry >> 1
    if ppu.scan.dots_left and row:
        if value == READ:
            _read_in_scan(ppu, row)
        else:
            _write_in_scan(ppu, row * _ROW)
        return True
    if value == COUNT or index >= _ROWS * _ROW:
        return False
    if ppu.scan.dots_left:
        _access_before_scan(ppu, index, value)
    elif ppu.mode == Mode.OAM_SCAN:
        _access_after_scan(ppu, index, value == READ)
    else:
        return False
    return True


@inlined
def _majority(a: int, b: int, c: int) -> int:
    return a & b | a & c | b & c


@compiled
def _copy_row(ppu: Ppu, source: int, target: int, first: int) -> None:
    for i in range(first, _ROW):
        ppu.oam[target + i] = ppu.oam[source + i]


@inlined
def _write_in_scan(ppu: Ppu, start: int) -> None:
    oam, before = ppu.oam, start - _ROW
    for i in range(2):
        oam[start + i] = _majority(oam[start + i], oam[before + i], oam[before + _SCANNED + i])
    _copy_row(ppu, before, start, 2)


@inlined
def _read_in_scan(ppu: Ppu, row: int) -> None:
    """A read keeps the old row open while the scan's counter ripples, so the rows that its falling
    bits pass through open too. A bit of the old row gives way only if all the others are against
    it, and with no ripple only a 0 does."""
    oam, falling = ppu.oam, (row - 1) & ~row
    start, before = row * _ROW, (row - 1) * _ROW
    first, second = before - (falling & 1) * _ROW, before - (falling & 3) * _ROW
    last = before - falling * _ROW
    for i in range(2):
        ones = oam[start + i] & oam[before + _SCANNED + i]
        some = oam[start + i] | oam[before + _SCANNED + i]
        if falling:
            ones &= oam[first + i] & oam[second + i] & oam[last + i]
            oam[before + i] &= some | oam[first + i] | oam[second + i] | oam[last + i]
        oam[before + i] |= ones
    _copy_row(ppu, before, start, 0)
    _copy_row(ppu, before, first, 0)
    _copy_row(ppu, before, second, 0)
    _copy_row(ppu, before, last, 0)


@inlined
def _access_before_scan(ppu: Ppu, index: int, value: int) -> None:
    """The CPU's row is the old one, and the scan's first row opens after it."""
    oam, start = ppu.oam, index & ~7
    if start == 0:
        return
    for i in range(_ROW):
        own = value if value >= 0 and start + i == index else oam[start + i]
        if i < 2:
            selected = value if value >= 0 and i == index & 1 else oam[index & ~1 | i]
            own = _majority(oam[i], own, selected)
        oam[i] = own


@inlined
def _access_after_scan(ppu: Ppu, index: int, reading: bool) -> None:
    """The scan's last row is the old one, and the CPU's row opens after it."""
    oam, start, word = ppu.oam, index & ~7, index & _LAST_WORD
    for i in range(_ROW):
        old = oam[_LAST_ROW + i]
        if i & _LAST_WORD == word:
            vote = _majority(old, oam[start + i], oam[_LAST_ROW + _SCANNED + (i & 1)])
            old = vote | old if reading and word == _LAST_WORD else vote
        oam[start + i] = old
    if reading:
        _copy_row(ppu, start, _LAST_ROW, 0)
