"""The memories that hold noise when the power comes on.

Pan Docs lists WRAM, HRAM, cartridge RAM, OBP0, OBP1 and the CGB's object colours. OAM and a DMG's
wave RAM are the same kind of memory. The CGB's boot ROM clears OAM and WRAM bank 2 (ISSOtm's
gb-bootroms), and both boot ROMs clear VRAM.
"""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.bus import HRAM, OAM
from dotclock.hardware.cartridge import RAM_BANK_SIZE, Mapper
from dotclock.hardware.io import OBP0, OCPD
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import WRAM_BANK_SIZE
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.registers import Registers
from dotclock.hardware.record import raw, view
from dotclock.hardware.traits import Model

_WAVE_RAM, _CLEARED_BANK = 0xFF30, 2


class Noisy(NamedTuple):
    """A stretch of such memory."""

    bank: int
    address: int  # of its first byte. OCPD stands for the object palettes.
    copies: tuple[NDArray[np.uint8], ...]  # the bytes, as often as the machine holds them
    stamps: NDArray[np.int64]  # 0 where nothing has written
    bits: int = 0xFF


def noisy_memories(gb: Console) -> list[Noisy]:
    ppu, writers, cartridge, cgb = gb.ppu, gb.writers, gb.cartridge, gb.model != Model.DMG
    cleared, high = cgb and not len(gb.boot_rom), view(writers.high)
    at, step = (field := vars(Registers)["obp0"]).offset, field.size  # OBP1 comes next
    obp = tuple(raw(each)[at : at + 2 * step : step] for each in (ppu.registers, ppu.seen))
    found = [
        Noisy(0, OBP0, obp, high[OBP0 & 0xFF :][:2]),
        Noisy(0, HRAM, (view(gb.hram)[:-1],), high[HRAM & 0xFF : -1]),
    ]
    if not cleared:
        found.append(Noisy(0, OAM, (view(ppu.oam)[:OAM_SIZE],), view(writers.oam)[:OAM_SIZE]))
    if not cgb:
        found.append(Noisy(0, _WAVE_RAM, (view(gb.apu.wave.ram),), high[_WAVE_RAM & 0xFF :][:16]))
    if ppu.cgb_mode:
        found.append(Noisy(0, OCPD, (view(ppu.object_palettes.data),), view(writers.palettes)[64:]))
    for bank in range(8 if cgb else 2):
        part = slice(bank * WRAM_BANK_SIZE, (bank + 1) * WRAM_BANK_SIZE)
        if not (cleared and bank == _CLEARED_BANK):
            address = 0xD000 if bank else 0xC000
            found.append(Noisy(bank, address, (view(gb.wram)[part],), view(writers.wram)[part]))
    bits = 0x0F if cartridge.mapper == Mapper.MBC2 else 0xFF
    for bank, start in enumerate(range(0, cartridge.ram_size, RAM_BANK_SIZE)):
        part = slice(start, min(start + RAM_BANK_SIZE, cartridge.ram_size))
        cells, stamps = view(cartridge.ram)[part], view(writers.cartridge_ram)[part]
        found.append(Noisy(bank, 0xA000, (cells,), stamps, bits))
    return found


def noise(seed: int, memory: Noisy) -> NDArray[np.uint8]:
    """The same on every computer, and on every model that has this memory."""
    key = f"{seed} {memory.bank} {memory.address}".encode()
    return np.frombuffer(hashlib.shake_128(key).digest(len(memory.stamps)), np.uint8)


def scatter_noise(gb: Console, seed: int) -> None:
    for memory in noisy_memories(gb):
        for cells in memory.copies:
            cells[:] = noise(seed, memory) & memory.bits
