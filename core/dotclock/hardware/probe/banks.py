"""Memory by bank, whether that bank is mapped or not."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.bus import OAM, peek
from dotclock.hardware.cartridge import ram_offset
from dotclock.hardware.memory import WRAM_BANK_SIZE, bank_at, in_boot_rom, rom_offset
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

BOOT_BANK = -1
ECHO, ECHO_DISTANCE = 0xE000, 0x2000


@inlined
def without_echo(address: int) -> int:
    return address - ECHO_DISTANCE if ECHO <= address < OAM else address


@compiled
def mapped_bank(gb: Console, address: int) -> int:
    return BOOT_BANK if in_boot_rom(gb, address) else bank_at(gb, address)


@inlined
def vram_offset(bank: int, address: int) -> int:
    return (bank & 1) * VRAM_BANK_SIZE + (address & 0x1FFF)


@inlined
def wram_offset(bank: int, address: int) -> int:
    return (max(bank & 7, 1) if address & 0x1000 else 0) * WRAM_BANK_SIZE + (address & 0xFFF)


@compiled
def peek_bank(gb: Console, bank: int, address: int) -> int:
    """With ANY_BANK, what is mapped. Cartridge RAM named by its bank need not be enabled."""
    if bank == ANY_BANK or address >= OAM:
        return peek(gb, address)
    if address >= 0xC000:
        return gb.wram[wram_offset(bank, address)]
    if address >= 0xA000:
        if gb.cartridge.ram_size == 0:
            return 0xFF
        return gb.cartridge.ram[ram_offset(gb.cartridge, bank, address)]
    if address >= 0x8000:
        return gb.ppu.vram[vram_offset(bank, address)]
    if bank == BOOT_BANK:
        return gb.boot_rom[address] if address < len(gb.boot_rom) else 0xFF
    return gb.rom[rom_offset(gb, bank, address)]
