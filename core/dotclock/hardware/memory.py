"""The memory map below $FE00, with no locks: ROM, VRAM, cartridge RAM and WRAM."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.cartridge import ROM_BANK_SIZE, read_ram, rom_bank, write_mapper, write_ram
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.record import inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

WRAM_BANK_SIZE = 0x1000


@inlined
def rom_offset(gb: Console, bank: int, address: int) -> int:
    return (bank * ROM_BANK_SIZE + (address & 0x3FFF)) & (len(gb.rom) - 1)


@inlined
def vram_index(gb: Console, address: int) -> int:
    return gb.vram_bank * VRAM_BANK_SIZE + (address & 0x1FFF)


@inlined
def wram_index(gb: Console, address: int) -> int:
    bank = max(gb.wram_bank, 1) if address & 0x1000 else 0
    return bank * WRAM_BANK_SIZE + (address & 0xFFF)


@inlined
def in_boot_rom(gb: Console, address: int) -> bool:
    """A CGB's boot ROM leaves a gap for the cartridge's header."""
    return gb.booting and address < len(gb.boot_rom) and address >> 8 != 1


@inlined
def bank_at(gb: Console, address: int) -> int:
    """The bank that is mapped at an address, numbered as in symbol files."""
    if address < 0x8000:
        return rom_bank(gb.cartridge, address)
    if address < 0xA000:
        return gb.vram_bank
    if address < 0xC000:
        return gb.cartridge.ram_bank
    return wram_index(gb, address) // WRAM_BANK_SIZE if address < 0xFE00 else 0


@inlined
def read_memory(gb: Console, address: int) -> int:
    if address < 0x8000:
        if in_boot_rom(gb, address):
            return gb.boot_rom[address]
        return gb.rom[rom_offset(gb, rom_bank(gb.cartridge, address), address)]
    if address >= 0xC000:
        return gb.wram[wram_index(gb, address)]
    if address < 0xA000:
        return gb.ppu.vram[vram_index(gb, address)]
    return read_ram(gb.cartridge, address)


@inlined
def write_memory(gb: Console, address: int, value: int) -> None:
    if address >= 0xC000:
        gb.wram[wram_index(gb, address)] = value
    elif address < 0x8000:
        write_mapper(gb.cartridge, address, value)
    elif address < 0xA000:
        gb.ppu.vram[vram_index(gb, address)] = value
    else:
        write_ram(gb.cartridge, address, value)
