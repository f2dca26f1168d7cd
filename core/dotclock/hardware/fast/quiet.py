"""How long nothing will happen that the CPU could notice. Each answer may be too short."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.cartridge import Mapper
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.joypad import low_lines
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc, settled
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    FIRST_FETCH_DOTS,
    LAST_LINE,
    LAST_X,
    LY_DOT,
    LY_RESET_DOT,
    OAM_SOURCE_END_DOT,
)
from dotclock.hardware.record import inlined
from dotclock.hardware.serial import EDGES, serial_tap
from dotclock.hardware.timer import DIVIDER_STEP, Reload, tap
from dotclock.hardware.traits import traits
from dotclock.hardware.vram_dma import in_hblank

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

EARLIEST_LAST_PIXEL = FIRST_FETCH_DOT + FIRST_FETCH_DOTS + LAST_X


@inlined
def comparisons_settled(ppu: Ppu) -> bool:
    equal = ppu.ly == ppu.seen.lyc
    if equal != ppu.stat.lyc_flag or equal != (ppu.stat.sources & Source.LYC != 0):
        return False
    return ppu.ly != ppu.seen.wy or ppu.window.armed or ppu.vblank or not ppu.seen.window_on_for_wy


@inlined
def quiet_dots(ppu: Ppu) -> int:
    dot = ppu.dot
    if not settled(ppu) or ppu.first_line:
        return 0
    if not ppu.on:
        return DOTS_PER_LINE - 1 - dot
    busy_until = LY_RESET_DOT + 1 if ppu.line == LAST_LINE else OAM_SOURCE_END_DOT
    if dot < busy_until or not comparisons_settled(ppu):
        return 0
    if ppu.line < HEIGHT:
        if dot < traits(ppu).vram_write_lock_dot:  # the last thing that mode 3's start changes
            return FIRST_FETCH_DOT - 1 - dot
        if ppu.drawing:
            return min(LAST_X - ppu.x, LY_DOT - 1 - dot)  # a dot shifts one pixel at most
        if dot < ppu.hblank_dot:
            return 0
    return LY_DOT - 1 - dot


@inlined
def unchanged_dots(ppu: Ppu) -> int:
    """Like `quiet_dots`, with more trouble taken over the end of mode 3."""
    dots = quiet_dots(ppu)
    if dots > 0 and ppu.drawing:
        return min(dots + stalls_to_come(ppu), LY_DOT - 1 - ppu.dot)
    return dots


@inlined
def dots_without_request(ppu: Ppu) -> int:
    """How long the PPU will request no interrupt, within this frame's visible lines or VBlank."""
    enabled = ppu.seen.stat if ppu.on else 0
    if ppu.first_line or ppu.dot >= LY_DOT:
        return 0
    last_line = HEIGHT - 1 if ppu.line < HEIGHT else LAST_LINE
    if enabled & Source.LYC:
        if not comparisons_settled(ppu):
            return 0
        if ppu.seen.lyc > ppu.line:
            last_line = min(last_line, ppu.seen.lyc - 1)
        elif ppu.seen.lyc == 0:  # which LY is from early in line 153
            last_line = min(last_line, LAST_LINE - 1)
    if enabled & Source.OAM_SCAN and not ppu.vblank:
        last_line = min(last_line, ppu.line)
    dots = (last_line - ppu.line) * DOTS_PER_LINE + LY_DOT - 1 - ppu.dot
    if enabled & Source.HBLANK and not ppu.vblank:
        dots = min(dots, dots_before_last_pixel(ppu))
    return dots


@inlined
def dots_without_block(gb: Console) -> int:
    """How long an HBlank DMA will see no HBlank begin. It does not look while the CPU sleeps."""
    ppu = gb.ppu
    if not gb.vram_dma.per_hblank or gb.cpu.sleep != Sleep.AWAKE or not ppu.on or ppu.vblank:
        return DOTS_PER_FRAME
    return 0 if ppu.dot + 1 == ppu.hblank_dot else dots_before_last_pixel(ppu)


@inlined
def dots_before_last_pixel(ppu: Ppu) -> int:
    """At the least, in this line or the next."""
    if ppu.drawing:
        return LAST_X - ppu.x + stalls_to_come(ppu)
    line_start = 0 if ppu.dot < FIRST_FETCH_DOT else DOTS_PER_LINE
    return line_start + EARLIEST_LAST_PIXEL + (ppu.seen.scx & 7) - 1 - ppu.dot


@inlined
def stalls_to_come(ppu: Ppu) -> int:
    """The least that the objects ahead will take."""
    objects = 0
    if ppu.object_fetcher.next_x < LAST_X and ppu.registers.lcdc & Lcdc.OBJECTS_ON:
        for number in range(ppu.scan.count):
            slot = ppu.scan.slots[number]
            objects += int(ppu.x <= slot.x < LAST_X and not slot.fetched)
        objects -= int(ppu.object_fetcher.step != ObjectStep.IDLE)  # it is under way
    return objects * (ObjectStep.HIGH + 1)


@inlined
def dots_on_this_ly(ppu: Ppu) -> int:
    if ppu.first_line or (ppu.line == LAST_LINE and ppu.dot <= LY_RESET_DOT):
        return 0
    return LY_DOT - 1 - ppu.dot


@inlined
def cycles_before(divider: int, period: int) -> int:
    """Whole M-cycles before the one in which the divider reaches a multiple of `period`."""
    return (period - (divider & (period - 1)) - 1) // DIVIDER_STEP


@inlined
def quiet_divider_cycles(gb: Console) -> int:
    timer = gb.timer
    if timer.reload != Reload.NONE:
        return 0
    cycles = DOTS_PER_FRAME
    period = 2 * tap(timer)
    if period:
        later_counts = (0xFF - timer.tima) * period // DIVIDER_STEP
        cycles = min(cycles, cycles_before(timer.divider, period) + later_counts)
    period = 2 * serial_tap(gb.serial)
    if period:
        later_edges = (EDGES - 1 - gb.serial.edges) * period // DIVIDER_STEP
        cycles = min(cycles, cycles_before(timer.divider, period) + later_edges)
    return cycles


@inlined
def ppu_rests(ppu: Ppu) -> bool:
    """It will not look at OAM before the longest OAM DMA has ended."""
    return not ppu.on or HEIGHT <= ppu.line < LAST_LINE - 2


@inlined
def vram_dma_undisturbed(gb: Console) -> bool:
    """Its copy meets no fetch, no OAM DMA and no end of a camera's capture."""
    if gb.ppu.drawing or oam_dma_running(gb) or gb.cartridge.mapper == Mapper.CAMERA:
        return False
    return gb.cpu.sleep == Sleep.AWAKE


@inlined
def cpu_undisturbed(gb: Console) -> bool:
    sleep, dma = gb.cpu.sleep, gb.vram_dma
    if gb.oam_dma.starting or gb.speed_switch_wait:
        return False
    if oam_dma_running(gb) and (sleep != Sleep.AWAKE or not ppu_rests(gb.ppu)):
        return False
    if sleep == Sleep.HALTED:
        return gb.interrupts.flags & gb.interrupts.enable == 0
    if sleep == Sleep.STOPPED:
        return low_lines(gb.joypad) == 0
    return not dma.due and (not dma.per_hblank or dma.saw_hblank == in_hblank(gb))
