"""The background fetcher: three reads of two dots each, then a wait for the FIFO to run dry.

Each address is formed afresh from the registers, so a write between two reads mixes rows or
tiles ("bitplane desync": mealybug m3_scy_change, m3_lcdc_tile_sel_change).
"""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.fifo import Attribute, as_drawn, set_count
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

VRAM_BANK_SIZE = 0x2000

VramIndex = Annotated[int, Span(0, 2 * VRAM_BANK_SIZE - 1)]  # bank 1 follows bank 0


class FetchStep(IntEnum):
    """One dot each, except PUSH, which lasts until the BG FIFO is empty."""

    TILE_ADDRESS = 0
    TILE = 1
    LOW_ADDRESS = 2
    LOW = 3
    HIGH_ADDRESS = 4
    HIGH = 5
    PUSH = 6


class Fetcher(Record):
    step: FetchStep
    for_window: bool
    y: Byte  # the map's pixel row that the last address was for
    map_address: Annotated[int, Span(0, VRAM_BANK_SIZE - 1)]
    low_address: VramIndex
    high_address: VramIndex
    tile: Byte
    attributes: Byte
    low: Byte
    high: Byte
    tiles_at_8000: bool  # LCDC.4 as the last plane's address was formed
    latch_8000: Byte  # the last plane read with $8000 addressing
    skips_read: bool  # the next read leaves its latch as it is


@inlined
def map_row(ppu: Ppu) -> int:
    return ppu.window.row if ppu.window.active else (ppu.ly + ppu.seen.scy) & 0xFF


@inlined
def address_tile(ppu: Ppu) -> None:
    fetcher = ppu.fetcher
    fetcher.for_window = ppu.window.active
    fetcher.y = map_row(ppu)
    if ppu.window.active:
        column, map_bit = ppu.window.column, Lcdc.WINDOW_MAP
    else:
        column, map_bit = (ppu.x + ppu.seen.scx) >> 3 & 31, Lcdc.BG_MAP
    fetcher.map_address = map_cell(ppu, map_bit, fetcher.y, column)


@inlined
def map_cell(ppu: Ppu, map_bit: int, y: int, column: int) -> int:
    return (0x1C00 if ppu.seen.lcdc & map_bit else 0x1800) | y >> 3 << 5 | column


@inlined
def cell_attributes(ppu: Ppu, cell: int) -> int:
    return ppu.vram[VRAM_BANK_SIZE + cell] if ppu.cgb_mode else 0


@inlined
def read_tile(ppu: Ppu) -> None:
    fetcher = ppu.fetcher
    fetcher.tile = ppu.vram[fetcher.map_address]
    fetcher.attributes = cell_attributes(ppu, fetcher.map_address)


@inlined
def address_plane(ppu: Ppu) -> int:
    """The address of the low plane; the high one follows it."""
    fetcher = ppu.fetcher
    if not traits(ppu).latches_scy:
        fetcher.y = map_row(ppu)
    fetcher.tiles_at_8000 = ppu.seen.lcdc & Lcdc.TILES_AT_8000 != 0
    return plane_address(fetcher.tile, fetcher.attributes, fetcher.y, fetcher.tiles_at_8000)


@inlined
def plane_address(tile: int, attributes: int, y: int, tiles_at_8000: bool) -> int:
    row = (~y if attributes & Attribute.FLIP_Y else y) & 7
    lowest = 0 if tiles_at_8000 else 0x80  # the other numbers are signed, and count from $9000
    bank = VRAM_BANK_SIZE if attributes & Attribute.BANK else 0
    return bank + (lowest + (tile ^ lowest) << 4) + (row << 1)


@inlined
def read_plane(ppu: Ppu, address: int) -> int:
    """A CGB reads $8000 tiles and objects through a latch of their own. If LCDC.4 changes between
    an address and its read, the byte comes from elsewhere (mealybug m3_lcdc_tile_sel_change2)."""
    fetcher, model = ppu.fetcher, traits(ppu)
    byte = ppu.vram[address]
    if fetcher.tiles_at_8000:
        fetcher.latch_8000 = byte
    if (ppu.seen.lcdc & Lcdc.TILES_AT_8000 != 0) == fetcher.tiles_at_8000:
        return byte
    if fetcher.tile & 0x80 and fetcher.tiles_at_8000:
        return byte  # both modes have this tile at one address
    ppu.signals |= Signal.TILE_SELECT_GLITCH
    if not fetcher.tiles_at_8000:
        return fetcher.latch_8000
    if model.glitch_reads_tile_number:
        return fetcher.tile
    return ppu.vram[address & ~1 | 0x1000]


@inlined
def forms_address(ppu: Ppu, step: int) -> bool:
    """A DMG's address follows the registers up to the read. A CGB's is set on the first dot."""
    return not (step & 1 and traits(ppu).holds_fetch_address)


@inlined
def run_fetcher(ppu: Ppu) -> None:
    fetcher = ppu.fetcher
    step = fetcher.step
    reading = step & 1 != 0
    if reading and fetcher.skips_read:
        reading = fetcher.skips_read = False
        ppu.signals |= Signal.READ_SKIPPED
    addressing = forms_address(ppu, step)
    if step <= FetchStep.TILE:
        if addressing:
            address_tile(ppu)
        if reading:
            read_tile(ppu)
    elif step <= FetchStep.LOW:
        if addressing:
            fetcher.low_address = address_plane(ppu)
        if reading:
            fetcher.low = read_plane(ppu, fetcher.low_address)
    elif step <= FetchStep.HIGH:
        if addressing:
            fetcher.high_address = address_plane(ppu) | 1
        if reading:
            fetcher.high = read_plane(ppu, fetcher.high_address)


@inlined
def push_tile(ppu: Ppu) -> None:
    """Fill the empty FIFO. The next fetch starts on the same dot."""
    fetcher, fifo = ppu.fetcher, ppu.bg_fifo
    fifo.low = as_drawn(fetcher.low, fetcher.attributes)
    fifo.high = as_drawn(fetcher.high, fetcher.attributes)
    set_count(fifo, 8)
    fifo.attributes = fetcher.attributes
    fifo.from_window = fetcher.for_window
    fetcher.step = FetchStep.TILE_ADDRESS
    if ppu.window.active:
        ppu.window.column = (ppu.window.column + 1) & 31
    ppu.signals |= Signal.BG_PUSH


@compiled
def push_unfinished_tile(ppu: Ppu) -> None:
    """Only the window can make a CGB's FIFO wait (Gambatte window/late_disable). Without it, the
    FIFO takes what the fetcher has so far, and the high plane's latch also holds the tile number.
    A byte that is read on this very dot stays on the bus, and becomes the next tile's number
    (DocBoy m3_lcdc_win_en_change_multiple_wx)."""
    fetcher = ppu.fetcher
    step = fetcher.step
    if step & 1:
        run_fetcher(ppu)
    if FetchStep.TILE <= step < FetchStep.HIGH:
        fetcher.high = fetcher.tile
    push_tile(ppu)
    ppu.signals |= Signal.LATCHES_PUSHED
    if step & 1:
        fetcher.tile = fetcher.low if step == FetchStep.LOW else fetcher.high
        fetcher.skips_read = True
