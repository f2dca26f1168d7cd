"""The PPU's registers, and the time that a write takes to reach each part that uses it."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.ppu.stat import ALL_SOURCES, drive_stat_line
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import MAX_DELAY, traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Lcdc(IntEnum):
    BG_ON = 0x01  # in CGB mode: the background may have priority
    OBJECTS_ON = 0x02
    TALL_OBJECTS = 0x04
    BG_MAP = 0x08
    TILES_AT_8000 = 0x10
    WINDOW_ON = 0x20
    WINDOW_MAP = 0x40
    LCD_ON = 0x80


class Registers(Record):
    lcdc: Byte
    stat: Byte  # only the four enable bits
    scy: Byte
    scx: Byte
    lyc: Byte
    bgp: Byte
    obp0: Byte
    obp1: Byte
    wy: Byte
    wx: Byte


class Seen(Registers):
    """The registers as the PPU's parts see them."""

    fine_scx: Annotated[int, Span(0, 7)]
    tall_in_scan: bool
    window_on_for_wy: bool
    age: Annotated[int, Span(0, MAX_DELAY + 1)]  # dots since the last write, up to a limit


@inlined
def settled(ppu: Ppu) -> bool:
    return ppu.seen.age > MAX_DELAY


@compiled
def deliver_writes(ppu: Ppu) -> None:
    """Pass on each register whose delay is over. Runs on the dot of a write and the next few."""
    new, seen, model = ppu.registers, ppu.seen, traits(ppu)
    age = seen.age
    seen.age += 1
    if age >= model.scy_delay:
        seen.scy = new.scy
    if age >= model.scx_delay:
        seen.scx = new.scx
    if age >= model.fine_scx_delay:
        seen.fine_scx = new.scx & 7
    if age >= model.wx_delay:
        seen.wx = new.wx
    if age >= model.wy_delay:
        seen.wy = new.wy
    if age >= model.lyc_delay:
        seen.lyc = new.lyc
    if age >= model.palette_delay:
        seen.bgp, seen.obp0, seen.obp1 = new.bgp, new.obp0, new.obp1
    elif model.palette_writes_blend and ppu.x > 8:
        seen.bgp |= new.bgp
        seen.obp0 |= new.obp0
        seen.obp1 |= new.obp1
    deliver_lcdc(ppu, age)
    deliver_stat(ppu, age)


@inlined
def deliver_lcdc(ppu: Ppu, age: int) -> None:
    lcdc, seen, model = ppu.registers.lcdc, ppu.seen, traits(ppu)
    due = 0
    if age >= model.bg_on_delay:
        due |= Lcdc.BG_ON
    if age >= model.objects_on_delay:
        due |= Lcdc.OBJECTS_ON
    if age >= model.tall_delay:
        due |= Lcdc.TALL_OBJECTS
    if age >= model.map_delay:
        due |= Lcdc.BG_MAP | Lcdc.WINDOW_MAP
    if age >= model.tiles_delay:
        due |= Lcdc.TILES_AT_8000
    if age >= (model.window_on_delay if lcdc & Lcdc.WINDOW_ON else model.window_off_delay):
        due |= Lcdc.WINDOW_ON
    if age >= model.scan_tall_delay:
        seen.tall_in_scan = lcdc & Lcdc.TALL_OBJECTS != 0
    if age >= model.wy_enable_delay:
        seen.window_on_for_wy = lcdc & Lcdc.WINDOW_ON != 0
    seen.lcdc = seen.lcdc & ~due | lcdc & due


@inlined
def deliver_stat(ppu: Ppu, age: int) -> None:
    if ppu.seen.stat != ppu.registers.stat and age >= traits(ppu).stat_delay:
        ppu.seen.stat = ppu.registers.stat
        drive_stat_line(ppu)


@compiled
def write_stat(ppu: Ppu, value: int) -> None:
    """On a DMG the enable latches open while the bus still reads $FF, so every source counts."""
    ppu.registers.stat = value & ALL_SOURCES
    if traits(ppu).stat_write_enables_all:
        was_high = ppu.stat.high
        ppu.seen.stat = ALL_SOURCES
        drive_stat_line(ppu)
        if ppu.stat.high and not was_high and not ppu.stat.sources & value:
            ppu.signals |= Signal.STAT_WRITE_QUIRK
