"""The object fetcher: when the X counter reaches an object, pixels stop until it is fetched."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, FetchStep, VramIndex, forms_address
from dotclock.hardware.ppu.fifo import Attribute, as_drawn, color_at
from dotclock.hardware.ppu.oam_scan import SLOTS, latch_oam
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

NO_OBJECT = 0xFF  # an X that the counter never reaches


class ObjectStep(IntEnum):
    OAM_ADDRESS = 0
    OAM = 1
    LOW_ADDRESS = 2
    LOW = 3
    HIGH_ADDRESS = 4
    HIGH = 5
    IDLE = 6


class ObjectFetcher(Record):
    step: ObjectStep
    slot: Annotated[int, Span(0, SLOTS - 1)]  # being fetched, or the next to be
    next_x: Byte  # that slot's X
    matched: bool  # it was due in the first half of this dot
    tile: Byte
    flags: Byte
    low_address: VramIndex
    high_address: VramIndex
    low: Byte
    high: Byte


@compiled
def find_next_object(ppu: Ppu) -> None:
    """The leftmost object still ahead. Among equals, the earliest slot goes first."""
    fetcher = ppu.object_fetcher
    fetcher.next_x = NO_OBJECT
    for number in range(ppu.scan.count):
        slot = ppu.scan.slots[number]
        if not slot.fetched and ppu.x <= slot.x < fetcher.next_x:
            fetcher.slot = number
            fetcher.next_x = slot.x


@inlined
def object_due(ppu: Ppu) -> bool:
    """On a DMG, LCDC.1 gates the match itself, with no delay: clearing it ends the stall."""
    if ppu.x != ppu.object_fetcher.next_x:
        return False
    return ppu.registers.lcdc & Lcdc.OBJECTS_ON != 0 or traits(ppu).fetches_disabled_objects


@inlined
def object_holds_pixel(ppu: Ppu) -> bool:
    """Setting LCDC.1 on the very dot of the match is too late: the pixel's clock pulse has begun
    (GateBoy and dmg-sim, and the result in the name of Gambatte's sprite_late_enable_spx19_2)."""
    return ppu.object_fetcher.matched and object_due(ppu)


@inlined
def address_object_plane(ppu: Ppu) -> int:
    """LCDC.2 is read again for each plane (mealybug m3_lcdc_obj_size_change).

    A slot gives its row only while it matches. Otherwise the scan's subtractor does, which has
    the tile number where it had Y (GateBoy and dmg-sim).
    """
    fetcher = ppu.object_fetcher
    row = ppu.scan.slots[fetcher.slot].row if object_due(ppu) else (ppu.ly - fetcher.tile) & 15
    return object_plane_address(ppu, fetcher.tile, fetcher.flags, row)


@inlined
def object_plane_address(ppu: Ppu, tile: int, flags: int, row: int) -> int:
    if flags & Attribute.FLIP_Y:
        row ^= 15
    if ppu.seen.lcdc & Lcdc.TALL_OBJECTS:
        address = (tile & 0xFE) << 4 | row << 1
    else:
        address = tile << 4 | (row & 7) << 1
    return address | (VRAM_BANK_SIZE if ppu.cgb_mode and flags & Attribute.BANK else 0)


@inlined
def read_object(ppu: Ppu) -> None:
    """While OAM DMA runs, it chooses the address. The fetch gets the pair being written, with the
    new byte already in it (dmg-sim; docs/accuracy.md says where the simulations disagree)."""
    fetcher = ppu.object_fetcher
    if ppu.dma_address < 0:
        latch_oam(ppu, ppu.scan.slots[fetcher.slot].object * 4 + 2)
    elif ppu.dma_address & 1:
        ppu.scan.even, ppu.scan.odd = ppu.oam[ppu.dma_address - 1], ppu.dma_byte
    else:
        ppu.scan.even, ppu.scan.odd = ppu.dma_byte, ppu.oam[ppu.dma_address + 1]
    fetcher.tile, fetcher.flags = ppu.scan.even, ppu.scan.odd


@inlined
def read_high_plane(ppu: Ppu) -> None:
    """It goes through the latch that `fetcher.read_plane` tells of."""
    fetcher = ppu.object_fetcher
    fetcher.high = ppu.fetcher.latch_8000 = ppu.vram[fetcher.high_address]


@inlined
def step_object_fetcher(ppu: Ppu) -> None:
    """It starts once the background fetcher has left the VRAM bus, and the FIFO has pixels."""
    fetcher = ppu.object_fetcher
    fetcher.matched = object_due(ppu)
    if fetcher.step == ObjectStep.IDLE:
        if fetcher.matched and ppu.fetcher.step >= FetchStep.HIGH and ppu.bg_fifo.count > 0:
            fetcher.step = ObjectStep.OAM_ADDRESS
    else:
        fetcher.step += 1  # type: ignore[assignment]


@inlined
def run_object_fetcher(ppu: Ppu) -> None:
    """Its clock is half a dot behind the background fetcher's, so it reads late in the dot."""
    fetcher = ppu.object_fetcher
    if fetcher.step == ObjectStep.IDLE or fetcher.step == ObjectStep.OAM_ADDRESS:
        return
    if fetcher.step == ObjectStep.OAM:
        read_object(ppu)
    elif fetcher.step <= ObjectStep.LOW:
        if forms_address(ppu, fetcher.step):
            fetcher.low_address = address_object_plane(ppu)
        if fetcher.step == ObjectStep.LOW:
            fetcher.low = ppu.vram[fetcher.low_address]
    else:
        if forms_address(ppu, fetcher.step):
            fetcher.high_address = address_object_plane(ppu) | 1
        if fetcher.step == ObjectStep.HIGH:
            read_high_plane(ppu)


@compiled
def merge_object(ppu: Ppu) -> None:
    """A new pixel only replaces a transparent one, or with CGB priority a higher OAM index."""
    fetcher = ppu.object_fetcher
    slot = ppu.scan.slots[fetcher.slot]
    low, high = as_drawn(fetcher.low, fetcher.flags), as_drawn(fetcher.high, fetcher.flags)
    for column in range(8):
        pixel = ppu.object_fifo.pixels[(ppu.x + column) & 7]
        color = color_at(low, high, column)
        outranks = not ppu.priority_by_x and slot.object < pixel.object
        if pixel.color == 0 or (color != 0 and outranks):
            pixel.color, pixel.flags, pixel.object = color, fetcher.flags, slot.object
    ppu.object_fifo.count = 8
    slot.fetched = True
    fetcher.step = ObjectStep.IDLE
    ppu.signals |= Signal.OBJECT_MERGE
    find_next_object(ppu)


@compiled
def pass_object(ppu: Ppu) -> None:
    """The X counter has moved past an object that LCDC.1 hid from it. A fetch that has begun runs
    to its end, and its pixels join the FIFO wherever the counter has got to (dmg-timing-spec)."""
    if ppu.object_fetcher.step == ObjectStep.IDLE:
        find_next_object(ppu)
    else:
        ppu.object_fetcher.next_x = NO_OBJECT  # until the merge
        ppu.signals |= Signal.OBJECT_ABORT
