"""The CGB's VRAM DMA: blocks of 16 bytes, all at once or one each HBlank, while the CPU waits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.cpu.cpu import routine
from dotclock.hardware.meddling import Pardon, pardoned
from dotclock.hardware.memory import read_memory, vram_index
from dotclock.hardware.oam_dma import Bus, bus_of, held_bus, oam_dma_running, oam_index
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.locks import vram_in_use
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import SCAN_DOT
from dotclock.hardware.probe.writers import note_oam_copy, note_vram_copy
from dotclock.hardware.record import Byte, Record, Span, Word, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

BLOCK = 16
_ARMING_DOTS = 2  # Gambatte dma/hdma_late_enable


class VramDma(Record):
    source: Word
    destination: Word  # only the low 13 bits reach VRAM
    length: Annotated[int, Span(0, 0x7F)]  # blocks left, less one
    per_hblank: bool  # an HBlank transfer is armed
    saw_hblank: bool  # as last sampled, which does not happen during HALT
    due: bool  # it takes over when the CPU has finished its instruction
    copying: bool  # the CPU is waiting
    bytes_left: Annotated[int, Span(0, BLOCK)]  # of this block; 0 for the M-cycle that winds up
    # Whether the PPU was using VRAM in the middle of this M-cycle, and at its end.
    blocked_early: bool
    blocked_late: bool
    open_bus: Byte  # what a source that does not answer gives: the cartridge's last byte, or $FF


@compiled
def write_vram_dma(dma: VramDma, register: int, value: int) -> None:
    """`register` is 1 to 5, as in HDMA1 to HDMA5."""
    if register == 1:
        dma.source = value << 8 | dma.source & 0xF0
    elif register == 2:
        dma.source = dma.source & 0xFF00 | value & 0xF0
    elif register == 3:
        dma.destination = value << 8 | dma.destination & 0xF0
    elif register == 4:
        dma.destination = dma.destination & 0xFF00 | value & 0xF0
    else:
        dma.length = value & 0x7F
        if not dma.per_hblank:
            dma.saw_hblank = False
            dma.due = value & 0x80 == 0
        dma.per_hblank = value & 0x80 != 0


@compiled
def read_vram_dma(dma: VramDma) -> int:
    return dma.length if dma.per_hblank else 0x80 | dma.length


@compiled
def in_hblank(gb: Console) -> bool:
    """It goes by STAT's mode 0. So an LCD that is off is one long HBlank (SameSuite hdma_lcd_off),
    which lasts until the first line's mode 3 (DocBoy hdma_remaining_length_ly0)."""
    ppu = gb.ppu
    if not ppu.on or (ppu.first_line and ppu.mode == Mode.HBLANK):
        return True
    if oam_dma_running(gb) and ppu.scan.dots_left:  # DocBoy hdma_start_during_oam_scan
        return True
    return ppu.line < HEIGHT and ppu.hblank_dot <= ppu.dot < SCAN_DOT


@compiled
def start_in_hblank(gb: Console) -> None:
    """A transfer that is armed during HBlank starts at once, unless the line is about to end."""
    if not gb.ppu.on or gb.ppu.dot + _ARMING_DOTS < SCAN_DOT:
        watch_hblank(gb)


@inlined
def watch_hblank(gb: Console) -> None:
    """An HBlank that starts while a block is being copied gets none of its own."""
    dma = gb.vram_dma
    if dma.per_hblank:
        hblank = in_hblank(gb)
        dma.due = dma.due or (hblank and not dma.saw_hblank and not dma.copying)
        dma.saw_hblank = hblank


@inlined
def take_over(gb: Console) -> None:
    dma = gb.vram_dma
    dma.due = False
    dma.copying = True
    dma.bytes_left = BLOCK
    dma.open_bus = last_on_cartridge_bus(gb)


@compiled
def last_on_cartridge_bus(gb: Console) -> int:
    """The byte that has just crossed it, which lingers for one more read."""
    if oam_dma_running(gb) and held_bus(gb) == Bus.EXTERNAL:
        return gb.ppu.dma_byte
    return routine(gb.cpu) & 0xFF if bus_of(gb, gb.cpu.instruction) == Bus.EXTERNAL else 0xFF


@compiled
def vram_dma_cycle(gb: Console) -> bool:
    """A byte takes two dots at either speed. Returns whether it has led an OAM DMA astray, which
    then stores this byte at the low half of this address (DocBoy gdma_source_wram_dma_source)."""
    dma = gb.vram_dma
    if dma.bytes_left == 0:
        dma.copying = dma.blocked_early = dma.blocked_late = False
        dma.open_bus = 0
        return False
    if dma.bytes_left > 1 and not gb.ppu.double_speed:
        copy_vram_byte(gb, dma.blocked_early)
    source, byte = dma.source, offered_byte(gb) if oam_dma_running(gb) else 0
    dma.blocked_late = vram_in_use(gb.ppu)
    copy_vram_byte(gb, dma.blocked_late)
    if not oam_dma_running(gb):
        return False
    index = oam_index(gb, source) & 0xFF
    gb.ppu.oam[index] = byte
    note_oam_copy(gb, index, source)
    return True


@compiled
def offered_byte(gb: Console) -> int:
    """VRAM, and all above WRAM, do not answer (DocBoy hdma_source_vram)."""
    source = gb.vram_dma.source
    readable = source < 0x8000 or 0xA000 <= source < 0xE000
    return read_memory(gb, source) if readable else gb.vram_dma.open_bus


@compiled
def copy_vram_byte(gb: Console, blocked: bool) -> None:
    dma = gb.vram_dma
    if not blocked or pardoned(gb, Pardon.VRAM_DMA, 0):
        index = vram_index(gb, dma.destination)
        gb.ppu.vram[index] = offered_byte(gb)
        note_vram_copy(gb, index, dma.source)
    dma.open_bus = 0xFF
    dma.source = (dma.source + 1) & 0xFFFF
    dma.destination = (dma.destination + 1) & 0xFFFF
    dma.bytes_left -= 1
    if dma.bytes_left == 0:
        last = dma.length == 0 or dma.destination == 0
        dma.length = (dma.length - 1) & 0x7F
        if last:
            dma.per_hblank = False
        elif not dma.per_hblank:
            dma.bytes_left = BLOCK
