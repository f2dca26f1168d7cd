"""Reads and writes as the CPU makes them, subject to the PPU's locks and to OAM DMA."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.divider import catch_up
from dotclock.hardware.io import IE, IF, is_palette_data, is_sound, read_io, write_io
from dotclock.hardware.meddling import Pardon, pardoned
from dotclock.hardware.memory import read_memory, write_memory
from dotclock.hardware.oam_dma import (
    Bus,
    bus_of,
    copy_oam_byte,
    held_bus,
    oam_dma_running,
    oam_dma_source,
    oam_index,
)
from dotclock.hardware.ppu.locks import oam_locked, palettes_locked, vram_locked
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits
from dotclock.hardware.transfer import Outcome

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

OAM, IO, HRAM = 0xFE00, 0xFF00, 0xFF80


@inlined
def is_register(address: int) -> bool:
    return IO <= address < HRAM or address == IE


@inlined
def peek(gb: Console, address: int) -> int:
    """What is at an address, with no side effect and no lock."""
    if address < OAM:
        return read_memory(gb, address)
    if address >= HRAM and address != IE:
        return gb.hram[address & 0x7F]
    if address >= IO:
        return read_io(gb, address)
    index = oam_index(gb, address)
    return gb.ppu.oam[index] if index >= 0 else 0


@inlined
def poke(gb: Console, address: int, value: int) -> None:
    """A write that no lock stops."""
    if address < OAM:
        write_memory(gb, address, value)
    elif address >= HRAM and address != IE:
        gb.hram[address & 0x7F] = value
    elif address >= IO:
        write_io(gb, address, value, False)
    elif oam_index(gb, address) >= 0:
        gb.ppu.oam[oam_index(gb, address)] = value


@inlined
def locked(gb: Console, address: int, writing: bool, phase: int) -> bool:
    if address >> 13 == 0x8000 >> 13:
        return vram_locked(gb.ppu, writing)
    if address >> 8 == OAM >> 8:
        return oam_locked(gb.ppu, writing)
    return is_palette_data(address) and gb.ppu.cgb_mode and palettes_locked(gb.ppu, phase)


@inlined
def read(gb: Console, address: int, phase: int) -> int:
    """`phase` is the PPU's dot counted from the first of this M-cycle."""
    if address < 0x8000:
        return read_memory(gb, address)
    if locked(gb, address, False, phase) and not pardoned(gb, Pardon.LOCK, address):
        gb.transfer.outcome = Outcome.LOCKED
        return 0xFF
    if address == IF:
        return 0xE0 | gb.interrupts.latched
    if is_sound(address):
        catch_up(gb)
    return peek(gb, address)


@inlined
def write(gb: Console, address: int, value: int, phase: int) -> bool:
    """Returns whether it arrived."""
    if locked(gb, address, True, phase) and not pardoned(gb, Pardon.LOCK, address):
        gb.transfer.outcome = Outcome.LOCKED
        if address >= IO:
            write_io(gb, address, value, True)
        return False
    if gb.cartridge.has_clock and reaches_clock(address):
        catch_up(gb)
    poke(gb, address, value)
    return True


@inlined
def reaches_clock(address: int) -> bool:
    """Whether a write here can latch or set a cartridge's clock."""
    return 0x6000 <= address < 0x8000 or 0xA000 <= address < 0xC000


@inlined
def conflicts_with_dma(gb: Console, address: int) -> bool:
    if not oam_dma_running(gb) or address >= IO or pardoned(gb, Pardon.DMA_BUS, address):
        return False
    return address >= OAM or bus_of(gb, address) == held_bus(gb)


@inlined
def steered_by_dma(gb: Console, address: int) -> int:
    """On a CGB, a DMA from the cartridge still drives the line that picks WRAM's half."""
    if oam_dma_running(gb) and 0xC000 <= address < OAM and held_bus(gb) == Bus.EXTERNAL:
        return 0xC000 | oam_dma_source(gb) & 0x1000 | address & 0xFFF
    return address


@compiled
def read_in_conflict(gb: Console, address: int) -> int:
    """The DMA has the address lines, so the CPU gets the byte that is being copied."""
    gb.transfer.outcome = Outcome.DMA_CONFLICT
    byte = gb.ppu.dma_byte
    if address >= OAM:
        copy_oam_byte(gb, byte)
        return 0xFF
    copy_oam_byte(gb, 0 if traits(gb.ppu).cgb and held_bus(gb) == Bus.VIDEO else byte)
    return byte


@compiled
def write_in_conflict(gb: Console, address: int, value: int) -> None:
    """The CPU's byte goes where the DMA's should. WRAM fights back, and low bits win."""
    gb.transfer.outcome = Outcome.DMA_CONFLICT
    byte, bus = gb.ppu.dma_byte, held_bus(gb)
    if address >= OAM or bus == Bus.WRAM:
        value = byte
    elif traits(gb.ppu).cgb:
        value = 0 if bus == Bus.VIDEO else value
    elif oam_dma_source(gb) >= 0xC000:
        value &= byte
    copy_oam_byte(gb, value)
