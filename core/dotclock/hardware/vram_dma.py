"""The CGB's VRAM DMA: blocks of 16 bytes, all at once or one each HBlank, while the CPU waits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.meddling import Pardon, pardoned
from dotclock.hardware.memory import read_memory, vram_index
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.locks import vram_locked
from dotclock.hardware.ppu.timing import SCAN_DOT
from dotclock.hardware.probe.writers import note_vram_copy
from dotclock.hardware.record import Record, Span, Word, compiled, inlined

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
    """An LCD that is off counts as one long HBlank (SameSuite hdma_lcd_off)."""
    ppu = gb.ppu
    if not ppu.on:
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
def take_over(dma: VramDma) -> None:
    dma.due = False
    dma.copying = True
    dma.bytes_left = BLOCK


@compiled
def vram_dma_cycle(gb: Console) -> None:
    """A byte takes two dots at either speed."""
    dma = gb.vram_dma
    if dma.bytes_left == 0:
        dma.copying = False
        return
    copy_vram_byte(gb)
    if dma.bytes_left and not gb.ppu.double_speed:
        copy_vram_byte(gb)


@compiled
def copy_vram_byte(gb: Console) -> None:
    dma = gb.vram_dma
    readable = dma.source < 0x8000 or 0xA000 <= dma.source < 0xE000
    if not vram_locked(gb.ppu, True) or pardoned(gb, Pardon.VRAM_DMA, 0):
        index = vram_index(gb, dma.destination)
        gb.ppu.vram[index] = read_memory(gb, dma.source) if readable else 0xFF
        note_vram_copy(gb, index, dma.source)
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
