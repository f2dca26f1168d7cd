"""The memory map below $FE00, with no locks: ROM, VRAM, cartridge RAM and WRAM."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.boards.mbc6 import read_flash
from dotclock.hardware.cartridge import (
    ROM_BANK_SIZE,
    Mapper,
    bank_size,
    ram_bank,
    read_ram,
    rom_bank,
    write_mapper,
    write_ram,
)
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.rare_mappers import read_rare_ram, write_rare_mapper, write_rare_ram
from dotclock.hardware.record import compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

WRAM_BANK_SIZE = 0x1000


@inlined
def rom_offset(gb: Console, bank: int, address: int) -> int:
    size = ROM_BANK_SIZE if address < ROM_BANK_SIZE else bank_size(gb.cartridge, ROM_BANK_SIZE)
    return (bank * size + (address & (size - 1))) & (len(gb.rom) - 1)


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
        return ram_bank(gb.cartridge, address)
    return wram_index(gb, address) // WRAM_BANK_SIZE if address < 0xFE00 else 0


@inlined
def read_memory(gb: Console, address: int) -> int:
    if address >= 0xC000:
        return gb.wram[wram_index(gb, address)]
    if 0x8000 <= address < 0xA000:
        return gb.ppu.vram[vram_index(gb, address)]
    return read_cartridge(gb, address)


@compiled
def read_cartridge(gb: Console, address: int) -> int:
    cartridge = gb.cartridge
    if address >= 0xA000:
        is_rare = cartridge.mapper > Mapper.MBC5
        return read_rare_ram(gb, address) if is_rare else read_ram(cartridge, address)
    if in_boot_rom(gb, address):
        return gb.boot_rom[address]
    if address >= ROM_BANK_SIZE and cartridge.mbc6.shows_flash[address >> 13 & 1]:
        return read_flash(cartridge.mbc6, address)
    return gb.rom[rom_offset(gb, rom_bank(cartridge, address), address)]


@inlined
def write_memory(gb: Console, address: int, value: int) -> None:
    if address >= 0xC000:
        gb.wram[wram_index(gb, address)] = value
    elif 0x8000 <= address < 0xA000:
        gb.ppu.vram[vram_index(gb, address)] = value
    else:
        write_cartridge(gb, address, value)


@compiled
def write_cartridge(gb: Console, address: int, value: int) -> None:
    is_rare = gb.cartridge.mapper > Mapper.MBC5
    if address < 0x8000 and is_rare:
        write_rare_mapper(gb, address, value)
    elif address < 0x8000:
        write_mapper(gb.cartridge, address, value)
    elif is_rare:
        write_rare_ram(gb, address, value)
    else:
        write_ram(gb.cartridge, address, value)
