"""The rows of a frame's trace. `dotclock.tracing.trace` shows them as numpy tables."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.signals import Activity, Mode, Signals
from dotclock.hardware.probe.events import Index, Short
from dotclock.hardware.probe.writers import Place
from dotclock.hardware.record import Array, Byte, Long, Row, Word


class Layer(IntEnum):
    BACKGROUND = 0
    WINDOW = 1
    OBJECT = 2


class Use(IntEnum):
    """A way in which a register goes into the picture."""

    SCX = 0
    SCY = 1
    LCDC_IN_MIXER = 2
    LCDC_IN_FETCHER = 3
    BGP = 4
    OBP0 = 5
    OBP1 = 6


class BusUser(IntEnum):
    NONE = 0
    BG_FETCHER = 1
    WINDOW_FETCHER = 2
    OBJECT_FETCHER = 3
    SCAN = 4
    CPU = 5
    OAM_DMA = 6
    VRAM_DMA = 7


class BusRow(Row):
    """VRAM's bus or OAM's. With no user, the address and the bank mean nothing."""

    address: Word
    byte: Short  # -1 on a dot on which only the address goes out
    second_byte: Short  # that the PPU reads with it: a map cell's attributes, or OAM's next; or -1
    bank: Byte
    user: BusUser


class DotRow(Row):
    """The PPU as a dot ends."""

    elapsed: Index  # this dot's clock, less that of the trace's first
    x: Short  # of the pixel that reached the screen, or -1
    object: Short  # that the pipeline is stalled for, or -1
    signals: Signals
    ran: bool  # False for a dot that this frame did not have
    lcd_on: bool
    mode: Mode
    activity: Activity
    fetch_step: FetchStep  # both steps mean something only while the activity is not IDLE
    object_step: ObjectStep
    bg_depth: Byte
    object_depth: Byte
    stat_sources: Byte  # those that are high, enabled or not, as STAT's bits
    stat_enabled: Byte
    stat_line: bool
    locks: Byte  # `Lock` bits, of the PPU and of OAM DMA
    sleep: Sleep
    switching_speed: bool
    oam_dma: bool
    vram_dma: bool
    vram_bus: BusRow
    oam_bus: BusRow
    # The FIFOs' two planes, with the next pixel in bit 7.
    bg_low: Byte
    bg_high: Byte
    object_low: Byte
    object_high: Byte
    # As the CPU would read them.
    ly: Byte
    stat: Byte
    interrupt_flags: Byte


class LineRow(Row):
    """What is in force at a line's first pixel, or at its first dot if it has no pixels."""

    registers: Annotated[Array[Byte], 12]  # LCDC to WX, by address
    palettes: Annotated[Array[Byte], 128]  # a CGB's palette RAM: background, then objects
    double_speed: bool
    cgb_mode: bool


class ByteRead(Row):
    """A byte as the PPU read it, and who had last written it then (see `Writers`)."""

    stamp: Long
    origin: Long
    source: Place
    address: Word
    dot: Short  # -1 if the fetch ended before this read
    bank: Byte
    value: Byte
    # On a CGB, two reasons why the value is not the byte at the address:
    glitched: bool  # LCDC.4 changed under the read
    skipped: bool  # the window kept it from being read, so the fetcher has an earlier byte


class Setting(Row):
    """A register as it had reached the part that used it, and the write that had put it there."""

    stamp: Long
    value: Byte


class Addressing(Row):
    """What was in force on the dot that formed an address."""

    lcdc: Setting
    scx: Setting
    scy: Setting


class FetchRow(Row):
    """A row of eight pixels. An object's `tile` and `attributes` are its OAM bytes 2 and 3."""

    tile: ByteRead
    attributes: ByteRead  # of a map cell, read only in CGB mode
    low: ByteRead
    high: ByteRead
    for_tile: Addressing
    for_low: Addressing
    for_high: Addressing
    wx: Setting
    wy: Setting
    scan: Index  # an object's row among the scans
    line: Short
    dot: Short  # of its first step
    queued_dot: Short  # when its pixels entered their FIFO; -1 if they never did
    object: Short  # -1 for the other layers
    x: Short  # on the screen: an object's left edge, or the next pixel due as the fetch began
    y: Byte  # the pixel row, in the map or in the object before any flip
    layer: Layer


class ScanRow(Row):
    """An object that the OAM scan found. Object 0 is read at the end of the line before."""

    y: ByteRead
    x: ByteRead
    lcdc: Setting
    line: Short
    object: Short
    row: Byte
    chosen: bool  # else dropped: the slots were full
    during_dma: bool  # so Y and X are whatever the scan had read last, and have no stamps


class SplitRow(Row):
    """The first pixel of a line to use a write, after one that used another value."""

    stamp: Long
    line: Short
    x: Short
    use: Use
    before: Byte
    after: Byte


class PixelRow(Row):
    lcdc: Setting
    dmg_palette: Setting  # BGP, OBP0 or OBP1, whichever applied. Not in CGB mode.
    color_stamps: Annotated[Array[Long], 2]  # on a CGB, of the colour's two bytes
    fetch: Index  # of the background or window pixel; -1 if no whole fetch brought it
    object_fetch: Index  # of the object pixel that reached the mixer, or -1
    dot: Short
    object: Short  # that pixel's object, whether it won or lost; or -1
    color: Word  # a DMG's shade, or BGR555
    background_color: Word  # what each side of the mixer would have shown
    object_color: Word
    drawn: bool
    layer: Layer
    rule: Rule
    color_index: Byte
    palette: Byte  # 0-7 in CGB mode; else 1 for OBP1 and 0 for the others
    palette_offset: Byte  # on a CGB, the colour's place in `LineRow.palettes`
    background_index: Byte  # as it left the FIFO, before LCDC.0
    object_index: Byte
    column: Byte  # within the fetched tile, before any flip
    inserted: bool  # it is the colour 0 that fills the gap where X met WX
    from_window: bool  # the pixel of `fetch`, even under an object
    cut_off: bool  # STOP kept the PPU from its palettes
