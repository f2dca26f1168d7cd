"""STAT: four sources ORed into one line, whose rising edge requests the interrupt."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING

from dotclock.hardware.interrupts import Interrupt
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Byte, Record, inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Source(IntEnum):
    """Numbered as their enable bits in STAT."""

    HBLANK = 0x08  # from the line's last pixel to the next OAM scan
    VBLANK = 0x10
    OAM_SCAN = 0x20  # a pulse of four dots as the line starts, not the whole of mode 2
    LYC = 0x40


ALL_SOURCES = 0x78


class Stat(Record):
    sources: Byte  # those that are high, enabled or not
    high: bool  # the line
    lyc_flag: bool  # STAT's bit 2


@inlined
def drive_stat_line(ppu: Ppu) -> None:
    high = ppu.stat.sources & ppu.seen.stat != 0
    if high and not ppu.stat.high:
        ppu.requests |= Interrupt.STAT
        ppu.signals |= Signal.STAT_REQUEST
    ppu.stat.high = high


@inlined
def raise_source(ppu: Ppu, source: Source) -> None:
    if ppu.stat.high and source & ppu.seen.stat & ~ppu.stat.sources:
        ppu.signals |= Signal.STAT_BLOCKED
    ppu.stat.sources |= source
    drive_stat_line(ppu)


@inlined
def lower_source(ppu: Ppu, source: int) -> None:
    ppu.stat.sources &= ~source
    drive_stat_line(ppu)


@inlined
def compare_lyc(ppu: Ppu) -> None:
    """Once in four dots. A bit on the data bus falls at once but rises late, so the flag lags."""
    if (ppu.ly == ppu.seen.lyc) == (ppu.stat.sources & Source.LYC != 0):
        return
    if ppu.ly == ppu.seen.lyc:
        raise_source(ppu, Source.LYC)
    else:
        lower_source(ppu, Source.LYC)


@inlined
def show_lyc(ppu: Ppu) -> None:
    ppu.stat.lyc_flag = ppu.stat.sources & Source.LYC != 0
