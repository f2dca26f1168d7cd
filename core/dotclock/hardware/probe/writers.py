"""Who last wrote each byte. Always on, since the question may come minutes after the write.

A stamp is one 64-bit number, and 0 means never written. From the top bit down it holds the frame
(22 bits, so it wraps after 19 hours), the dot within the frame (17), and the instruction's bank
(9) and address (16).
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.cartridge import MAX_RAM, ram_index, ram_open
from dotclock.hardware.memory import bank_at, in_boot_rom, vram_index, wram_index
from dotclock.hardware.ppu.timing import DOTS_PER_LINE
from dotclock.hardware.record import Array, Long, Record, Span, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

BANK_SHIFT, DOT_SHIFT, FRAME_SHIFT = 16, 25, 42
NO_BANK = 0x1FF  # outside $4000-$7FFF no mapper has it, so there it marks the boot ROM
_DMA, _HDMA5, _BCPD, _OCPD = 0x46, 0x55, 0x69, 0x6B

Place = Annotated[int, Span(0, 2**DOT_SHIFT - 1)]  # a bank and an address, as in a stamp


class Writers(Record):
    """A byte that a DMA copied gets the stamp of the write that started the DMA.

    Its `origin` is then the stamp of the source byte, and its `source` is where that byte was,
    plus one. A write by the CPU sets `source` to 0.
    """

    high: Annotated[Array[Long], 0x100]  # registers and HRAM
    palettes: Annotated[Array[Long], 0x80]  # the background's, then the objects'
    oam: Annotated[Array[Long], 0x100]
    oam_origin: Annotated[Array[Long], 0x100]
    oam_source: Annotated[Array[Place], 0x100]
    vram: Annotated[Array[Long], 0x4000]
    vram_origin: Annotated[Array[Long], 0x4000]
    vram_source: Annotated[Array[Place], 0x4000]
    wram: Annotated[Array[Long], 0x8000]
    cartridge_ram: Annotated[Array[Long], MAX_RAM]
    withheld: Long  # the clock of a register write that an edit has moved elsewhere


@inlined
def place(gb: Console, address: int) -> int:
    return bank_at(gb, address) << BANK_SHIFT | address


@inlined
def stamp(gb: Console, dots_ahead: int) -> int:
    """For the instruction under way, `dots_ahead` of the beam."""
    return beam_stamp(gb, dots_ahead) | writer(gb)


@inlined
def beam_stamp(gb: Console, dots_ahead: int) -> int:
    dot = gb.ppu.line * DOTS_PER_LINE + gb.ppu.dot + dots_ahead
    return gb.ppu.frame << FRAME_SHIFT | dot << DOT_SHIFT


@compiled
def writer(gb: Console) -> int:
    pc = gb.cpu.instruction
    return NO_BANK << BANK_SHIFT | pc if in_boot_rom(gb, pc) else place(gb, pc)


@inlined
def is_own(stamp: int) -> bool:
    """Whether something other than the boot ROM wrote the byte. It takes an array as well."""
    return (stamp != 0) & (stamp >> 14 & (1 << DOT_SHIFT - 14) - 1 != NO_BANK << BANK_SHIFT - 14)


@inlined
def note_write(gb: Console, address: int, when: int) -> None:
    """Call it after a write that arrived."""
    writers, low = gb.writers, address & 0xFF
    if address >= 0xFF00:
        writers.high[low] = when
        if low | 2 == _OCPD and gb.ppu.cgb_mode:
            index = gb.ppu.bg_palettes.index if low == _BCPD else gb.ppu.object_palettes.index
            written = index - (index >> 7) & 0x3F  # auto-increment has moved it on
            writers.palettes[written + (0 if low == _BCPD else 0x40)] = when
    elif address >= 0xFE00:
        writers.oam[low] = when
        writers.oam_source[low] = 0
    elif address >= 0xC000:
        writers.wram[wram_index(gb, address)] = when
    elif address >= 0xA000:
        if ram_open(gb.cartridge):
            writers.cartridge_ram[ram_index(gb.cartridge, address)] = when
    elif address >= 0x8000:
        writers.vram[vram_index(gb, address)] = when
        writers.vram_source[vram_index(gb, address)] = 0


@compiled
def stamp_at(gb: Console, address: int) -> int:
    """Of a byte that a DMA can read. ROM has none."""
    if address >= 0xC000:
        return gb.writers.wram[wram_index(gb, address)]
    if address >= 0xA000:
        return gb.writers.cartridge_ram[ram_index(gb.cartridge, address)]
    return gb.writers.vram[vram_index(gb, address)] if address >= 0x8000 else 0


@inlined
def note_oam_copy(gb: Console, index: int, source: int) -> None:
    gb.writers.oam[index] = gb.writers.high[_DMA]
    gb.writers.oam_origin[index] = stamp_at(gb, source)
    gb.writers.oam_source[index] = place(gb, source) + 1


@inlined
def note_vram_copy(gb: Console, index: int, source: int) -> None:
    gb.writers.vram[index] = gb.writers.high[_HDMA5]
    gb.writers.vram_origin[index] = stamp_at(gb, source)
    gb.writers.vram_source[index] = place(gb, source) + 1
