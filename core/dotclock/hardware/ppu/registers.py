"""The PPU's registers, and the time that a write takes to reach each part that uses it."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.ppu.stat import ALL_SOURCES, drive_stat_line
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import MAX_DELAY, traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


SETTLED = MAX_DELAY + 1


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

    tall_in_scan: bool
    window_on_for_wy: bool
    window_just_off: bool  # LCDC.5 fell on the last dot
    age: Annotated[int, Span(0, SETTLED)]  # dots since the last write, while it is on its way


@inlined
def settled(ppu: Ppu) -> bool:
    return ppu.seen.age == SETTLED


@inlined
def first_pixel_due(ppu: Ppu) -> bool:
    """A DMG's panel takes a line's first pixel later in its dot than the others, by which time a
    write to the mixer has settled (mealybug m3_lcdc_bg_en_change)."""
    return ppu.x == FIRST_VISIBLE_X and traits(ppu).first_pixel_is_late


@compiled
def deliver_writes(ppu: Ppu) -> None:
    """Pass on each register whose delay is over. Runs on the dot of a write and the next few."""
    new, seen, model = ppu.registers, ppu.seen, traits(ppu)
    age = seen.age
    seen.age = age + 1 if age < model.mixer_delay else SETTLED  # no delay is longer than that one
    due = 0  # LCDC's bits

    # The OAM scan takes an object as tall if LCDC.2 is set on either side of a CGB's delay.
    seen.tall_in_scan = seen.tall_in_scan or new.lcdc & Lcdc.TALL_OBJECTS != 0
    if age >= model.write_delay:
        seen.scy, seen.scx, seen.wy, seen.wx = new.scy, new.scx, new.wy, new.wx
        seen.tall_in_scan = new.lcdc & Lcdc.TALL_OBJECTS != 0
        seen.window_on_for_wy = new.lcdc & Lcdc.WINDOW_ON != 0
        due |= Lcdc.BG_MAP | Lcdc.WINDOW_MAP | Lcdc.TILES_AT_8000 | Lcdc.WINDOW_ON & ~new.lcdc
    if age >= model.mixer_delay or first_pixel_due(ppu):
        due |= Lcdc.BG_ON | Lcdc.OBJECTS_ON
    if age >= model.palette_delay or first_pixel_due(ppu):
        seen.bgp, seen.obp0, seen.obp1 = new.bgp, new.obp0, new.obp1
    elif model.palette_writes_blend:  # this pixel is part old and part new (mealybug m3_bgp_change)
        seen.bgp |= new.bgp
        seen.obp0 |= new.obp0
        seen.obp1 |= new.obp1
    if age >= model.slow_delay:
        seen.lyc, seen.stat = new.lyc, new.stat
        due |= Lcdc.TALL_OBJECTS | Lcdc.WINDOW_ON
        drive_stat_line(ppu)
    seen.window_just_off = seen.lcdc & due & ~new.lcdc & Lcdc.WINDOW_ON != 0
    seen.lcdc = seen.lcdc & ~due | new.lcdc & due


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
