"""Who uses VRAM and OAM on a dot, with the address and the byte.

The PPU and VRAM DMA take two dots for an access: the address goes out on the first, and the byte
moves on the second. The CPU's access shows on the dot that completes it, and only if it arrives.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.bus import OAM
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.oam_dma import Bus, held_bus, oam_dma_running, oam_dma_source
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, FetchStep
from dotclock.hardware.ppu.locks import vram_in_use
from dotclock.hardware.ppu.oam_scan import SCAN_DOTS
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, SCAN_DOT
from dotclock.hardware.probe.tables import BusRow, BusUser
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.transfer import Outcome
from dotclock.hardware.vram_dma import offered_byte

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_VRAM = 0x8000
_NO_BYTE = -1


@inlined
def note_bus(row: BusRow, user: BusUser, address: int, byte: int) -> None:
    row.user, row.bank, row.address, row.byte, row.second_byte = user, 0, address, byte, _NO_BYTE


@inlined
def note_free(row: BusRow) -> None:
    note_bus(row, BusUser.NONE, 0, _NO_BYTE)


@inlined
def cpu_reaches(gb: Console, first: int, last: int) -> bool:
    transfer = gb.transfer
    arrives = transfer.access != Access.NONE and transfer.outcome == Outcome.DONE
    return arrives and first <= transfer.address <= last


@inlined
def trace_vram_bus(gb: Console, row: BusRow) -> None:
    if gb.vram_dma.copying and vram_dma_has_bus(gb):
        trace_vram_dma(gb, row)
    elif oam_dma_running(gb) and held_bus(gb) == Bus.VIDEO:
        note_bus(row, BusUser.OAM_DMA, oam_dma_source(gb), gb.ppu.dma_byte)
    elif cpu_reaches(gb, _VRAM, _VRAM + VRAM_BANK_SIZE - 1):
        note_bus(row, BusUser.CPU, gb.transfer.address, gb.transfer.data)
    else:
        trace_fetchers(gb.ppu, row)
        return
    row.bank = gb.vram_bank


@inlined
def ends_cycle(gb: Console) -> bool:
    return gb.phase == (1 if gb.ppu.double_speed else 3)


@compiled
def vram_dma_has_bus(gb: Console) -> bool:
    """Not as it takes over from the CPU or winds up, and not for a byte that meets a fetch."""
    dma = gb.vram_dma
    if ends_cycle(gb):
        taking_over = gb.transfer.access != Access.NONE or gb.probe.before.sleep != Sleep.AWAKE
        return not taking_over and not dma.blocked_late
    if dma.bytes_left == 0 or gb.cpu.sleep != Sleep.AWAKE:
        return False
    return not dma.blocked_early if gb.phase == 1 else not vram_in_use(gb.ppu)


@compiled
def trace_vram_dma(gb: Console, row: BusRow) -> None:
    """The destination moves on only as the M-cycle ends."""
    if ends_cycle(gb):
        offset = (gb.vram_dma.destination - 1) % VRAM_BANK_SIZE
        byte = gb.ppu.vram[gb.vram_bank * VRAM_BANK_SIZE + offset]
    else:
        offset = (gb.vram_dma.destination + gb.phase // 2) % VRAM_BANK_SIZE
        byte = offered_byte(gb) if gb.phase == 1 else _NO_BYTE
    note_bus(row, BusUser.VRAM_DMA, _VRAM + offset, byte)


@inlined
def trace_fetchers(ppu: Ppu, row: BusRow) -> None:
    fetcher, objects = ppu.fetcher, ppu.object_fetcher
    user = BusUser.WINDOW_FETCHER if fetcher.for_window else BusUser.BG_FETCHER
    if ppu.activity == Activity.IDLE:
        note_free(row)
    elif ObjectStep.LOW_ADDRESS <= objects.step <= ObjectStep.LOW:
        note_read(row, BusUser.OBJECT_FETCHER, objects.step, objects.low_address, objects.low)
    elif ObjectStep.HIGH_ADDRESS <= objects.step <= ObjectStep.HIGH:
        note_read(row, BusUser.OBJECT_FETCHER, objects.step, objects.high_address, objects.high)
    elif fetcher.step <= FetchStep.TILE:
        note_read(row, user, fetcher.step, fetcher.map_address, fetcher.tile)
        if ppu.cgb_mode and fetcher.step == FetchStep.TILE:
            row.second_byte = fetcher.attributes
    elif fetcher.step <= FetchStep.LOW:
        note_read(row, user, fetcher.step, fetcher.low_address, fetcher.low)
    elif fetcher.step <= FetchStep.HIGH:
        note_read(row, user, fetcher.step, fetcher.high_address, fetcher.high)
    else:
        note_free(row)
    if ppu.signals & Signal.READ_SKIPPED:
        row.byte = row.second_byte = _NO_BYTE


@inlined
def note_read(row: BusRow, user: BusUser, step: int, index: int, byte: int) -> None:
    note_bus(row, user, _VRAM + index % VRAM_BANK_SIZE, byte if step & 1 else _NO_BYTE)
    row.bank = index // VRAM_BANK_SIZE


@inlined
def trace_oam_bus(gb: Console, row: BusRow) -> None:
    ppu, objects = gb.ppu, gb.ppu.object_fetcher
    if oam_dma_running(gb):
        byte = ppu.oam[ppu.dma_address & 0xFF] if ends_cycle(gb) else _NO_BYTE
        note_bus(row, BusUser.OAM_DMA, OAM + ppu.dma_address, byte)
    elif cpu_reaches(gb, OAM, OAM + 0xFF):
        note_bus(row, BusUser.CPU, gb.transfer.address, gb.transfer.data)
    elif ppu.activity != Activity.IDLE and objects.step <= ObjectStep.OAM:
        address = OAM + 4 * ppu.scan.slots[objects.slot].object + 2
        note_bus(row, BusUser.OBJECT_FETCHER, address, _NO_BYTE)
        if objects.step == ObjectStep.OAM:
            row.byte, row.second_byte = objects.tile, objects.flags
    elif scanning(ppu):
        trace_scan_read(ppu, row, ppu.dot)
        if row.byte != _NO_BYTE:  # the latch's, which the CPU's address can keep from being filled
            row.byte, row.second_byte = ppu.scan.even, ppu.scan.odd
    else:
        note_free(row)


@inlined
def scanning(ppu: Ppu) -> bool:
    """On its last dot the scan has no dots left."""
    last_dot = (SCAN_DOT + SCAN_DOTS - 1) % DOTS_PER_LINE
    return ppu.scan.dots_left > 0 or (ppu.dot == last_dot and ppu.mode == Mode.OAM_SCAN)


@inlined
def trace_scan_read(ppu: Ppu, row: BusRow, dot: int) -> None:
    elapsed = (dot + DOTS_PER_LINE - SCAN_DOT) % DOTS_PER_LINE
    index = elapsed // 2 * 4 & 0xFC
    note_bus(row, BusUser.SCAN, OAM + index, _NO_BYTE)
    if elapsed & 1:
        row.byte, row.second_byte = ppu.oam[index], ppu.oam[index + 1]


@inlined
def trace_skipped_dot(ppu: Ppu, dot: int, scan_ran: bool, vram: BusRow, oam: BusRow) -> None:
    """One that the fast path took, on which only the scan can have used a bus."""
    note_free(vram)
    if scan_ran:
        trace_scan_read(ppu, oam, dot)
    else:
        note_free(oam)
