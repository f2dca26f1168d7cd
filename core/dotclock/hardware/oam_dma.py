"""OAM DMA: a byte each M-cycle for 160 M-cycles, on a bus that the CPU then cannot use."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.memory import read_memory
from dotclock.hardware.probe.writers import note_oam_copy
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

OAM_SIZE = 160
_START_DELAY = 2  # M-cycles from the write to the first byte; an earlier transfer runs on meanwhile


class Bus(IntEnum):
    INTERNAL = 0  # OAM, registers and HRAM
    EXTERNAL = 1  # the cartridge, and on a DMG also WRAM
    VIDEO = 2
    WRAM = 3


class OamDma(Record):
    """Whether it runs, and where it writes what, is in `Ppu.dma_address` and `Ppu.dma_byte`."""

    page: Byte
    starting: Annotated[int, Span(0, _START_DELAY)]


@compiled
def start_oam_dma(dma: OamDma, page: int) -> None:
    dma.page = page
    dma.starting = _START_DELAY


@inlined
def oam_dma_running(gb: Console) -> bool:
    return gb.ppu.dma_address >= 0


@inlined
def clock_oam_dma(gb: Console) -> None:
    """At the start of each M-cycle. It shares the CPU's clock, so HALT pauses it."""
    dma, ppu = gb.oam_dma, gb.ppu
    if ppu.dma_address >= 0:
        ppu.dma_address = ppu.dma_address + 1 if ppu.dma_address < OAM_SIZE - 1 else -1
    if dma.starting:
        dma.starting -= 1
        if dma.starting == 0:
            ppu.dma_address = 0
    if ppu.dma_address >= 0:
        ppu.dma_byte = source_byte(gb)


@inlined
def oam_dma_source(gb: Console) -> int:
    return gb.oam_dma.page << 8 | gb.ppu.dma_address & 0xFF


@compiled
def source_byte(gb: Console) -> int:
    """Above WRAM a DMG's echo goes on to $FFFF. On a CGB nothing answers there."""
    source = oam_dma_source(gb)
    if source >= 0xE000:
        return 0xFF if traits(gb.ppu).cgb else read_memory(gb, source - 0x2000)
    return read_memory(gb, source)


@inlined
def oam_index(gb: Console, address: int) -> int:
    """Where an address in $FE00-$FEFF falls in `Ppu.oam`, or -1 if it has no memory."""
    index = address & 0xFF
    if index < OAM_SIZE:
        return index
    if traits(gb.ppu).has_more_spare_oam:  # DocBoy not_usable_area_write
        return index if index < 0xC0 else index & 0xCF
    return index & 0xE7 if traits(gb.ppu).cgb else -1


@compiled
def copy_oam_byte(gb: Console, byte: int) -> None:
    gb.ppu.oam[gb.ppu.dma_address & 0xFF] = byte
    note_oam_copy(gb, gb.ppu.dma_address & 0xFF, oam_dma_source(gb))


@inlined
def bus_of(gb: Console, address: int) -> Bus:
    if 0x8000 <= address < 0xA000:
        return Bus.VIDEO
    return Bus.WRAM if address >= 0xC000 and traits(gb.ppu).cgb else Bus.EXTERNAL


@compiled
def held_bus(gb: Console) -> Bus:
    source = oam_dma_source(gb)
    return Bus.EXTERNAL if source >= 0xE000 else bus_of(gb, source)
