"""Mode 2: two dots for each object, to find the first ten that are on this line."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Array, Byte, Record, Row, Span, inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

OBJECTS = 40
SLOTS = 10
SCAN_DOTS = 2 * OBJECTS

Object = Annotated[int, Span(0, OBJECTS - 1)]


class Slot(Row):
    """Tile and flags are not kept here: the fetch reads them from OAM."""

    object: Object
    x: Byte
    row: Annotated[int, Span(0, 15)]
    fetched: bool


class OamScan(Record):
    dots_left: Annotated[int, Span(0, SCAN_DOTS)]
    entry: Object
    slots: Annotated[Array[Slot], SLOTS]
    count: Annotated[int, Span(0, SLOTS)]
    # OAM is read two bytes at a time into this latch: Y and X, or later tile and flags.
    even: Byte
    odd: Byte
    shut_out: bool  # of OAM on this dot, by the CPU's address (see oam_bug.py)


@inlined
def start_scan(ppu: Ppu) -> None:
    ppu.scan.dots_left = SCAN_DOTS
    ppu.scan.count = ppu.scan.entry = 0


@inlined
def latch_oam(ppu: Ppu, address: int) -> None:
    ppu.scan.even = ppu.oam[address & 0xFE]
    ppu.scan.odd = ppu.oam[address | 1]


@inlined
def scan_dot(ppu: Ppu) -> None:
    """While OAM DMA runs the latch is not refilled, so every object looks like the last read."""
    scan = ppu.scan
    scan.entry = (SCAN_DOTS - scan.dots_left) >> 1
    scan.dots_left -= 1
    if scan.dots_left & 1 == 0:
        if ppu.dma_address < 0 and not scan.shut_out:
            latch_oam(ppu, scan.entry * 4)
        consider_object(ppu)
    scan.shut_out = False


@inlined
def is_on_line(ppu: Ppu, y: int) -> bool:
    return ppu.ly + 16 - y & (~15 if ppu.seen.tall_in_scan else ~7) == 0


@inlined
def consider_object(ppu: Ppu) -> None:
    """Only Y counts: an object that is off to the side still takes a slot."""
    scan = ppu.scan
    if not is_on_line(ppu, scan.even):
        return
    if scan.count == SLOTS:
        ppu.signals |= Signal.OBJECT_DROPPED
        return
    slot = scan.slots[scan.count]
    slot.object, slot.x, slot.fetched = scan.entry, scan.odd, False
    slot.row = ppu.ly + 16 - scan.even
    scan.count += 1
    ppu.signals |= Signal.OBJECT_CHOSEN
