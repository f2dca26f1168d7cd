"""Finds the events of the dot that has just run, and offers each to the watches."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.apu.apu import WAVE_RAM
from dotclock.hardware.bus import HRAM, IO, OAM, steered_by_dma
from dotclock.hardware.cpu.cpu import Sleep, routine
from dotclock.hardware.cpu.microcode import DISPATCH, STEPS, Access
from dotclock.hardware.io import BANK, BCPD, DMA, HDMA5, IE, LCDC, OBP0, OBP1, OCPD, is_palette_data
from dotclock.hardware.oam_dma import Bus, held_bus, oam_dma_running, oam_dma_source
from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.locks import oam_locked, palettes_locked, vram_locked
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.pipeline import line_cost
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT, LY_DOT, MODE_3_DOT
from dotclock.hardware.probe.banks import (
    ECHO,
    ECHO_DISTANCE,
    mapped_bank,
    peek_bank,
    vram_offset,
    without_echo,
)
from dotclock.hardware.probe.condition import evaluate
from dotclock.hardware.probe.events import ANY_BANK, Kind, Lock
from dotclock.hardware.probe.writers import stamp_at
from dotclock.hardware.record import compiled, constants, inlined
from dotclock.hardware.traits import traits
from dotclock.hardware.transfer import Outcome
from dotclock.hardware.vram_dma import BLOCK

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

TILES_PER_BANK = 384
_LOCK_LAG = 4  # the most dots by which a lock follows its mode
RETURNS = constants(int(r in (0xC0, 0xC8, 0xC9, 0xD0, 0xD8, 0xD9)) for r in range(DISPATCH + 1))


@inlined
def wants(gb: Console, kind: Kind) -> bool:
    return gb.probe.wanted >> kind & 1 != 0


@inlined
def emit(gb: Console, kind: Kind, address: int, value: int, detail: int) -> None:
    if wants(gb, kind):
        offer(gb, kind, address, value, detail, Outcome.DONE)


@compiled
def offer(gb: Console, kind: Kind, address: int, value: int, detail: int, outcome: Outcome) -> None:
    probe, place = gb.probe, without_echo(address)
    for number in range(probe.first_watch[kind], probe.first_watch[kind + 1]):
        watch = probe.watches[number]
        if not watch.first_address <= place <= watch.last_address:
            continue
        if not watch.lowest_value <= value <= watch.highest_value:
            continue
        if not watch.outcomes >> outcome & 1 or (boot_rom_acts(gb) and not watch.in_boot_rom):
            continue
        bank = (value // TILES_PER_BANK) if kind == Kind.TILE_FETCH else mapped_bank(gb, address)
        if watch.bank != ANY_BANK and watch.bank != bank:
            continue
        if watch.condition >= 0 and evaluate(gb, watch.condition, place, value) == 0:
            continue
        if watch.countdown > 0:
            watch.countdown -= 1
            continue
        if probe.event_count < len(probe.cpus):
            note_cpu(gb)
        row = probe.events[probe.event_count]
        probe.event_count += 1
        row.clock, row.frame, row.line, row.dot = gb.clock, gb.ppu.frame, gb.ppu.line, gb.ppu.dot
        row.watch, row.kind, row.outcome, row.mode = number, kind, outcome, gb.ppu.mode
        row.address, row.bank, row.value, row.detail = address, bank, value, detail
        row.pc, row.pc_bank = gb.cpu.instruction, mapped_bank(gb, gb.cpu.instruction)
        row.sp, row.source_bank = (
            gb.cpu.sp,
            mapped_bank(gb, detail) if kind == Kind.DMA_WRITE else 0,
        )
        if watch.stops or probe.event_count >= probe.event_limit:
            probe.stopping = True


@compiled
def note_cpu(gb: Console) -> None:
    registers = code = 0
    for place in range(8):
        registers |= gb.cpu.registers[place] << 8 * place
    for ahead in range(4):
        code |= peek_bank(gb, ANY_BANK, (gb.cpu.instruction + ahead) & 0xFFFF) << 8 * ahead
    row = gb.probe.cpus[gb.probe.event_count]
    row.registers, row.code = registers, code


@inlined
def boot_rom_acts(gb: Console) -> bool:
    """Its last act is the write that unmaps it."""
    if gb.booting:
        return True
    return len(gb.boot_rom) > 0 and gb.transfer.address == BANK and gb.cpu.instruction < 0x100


@inlined
def find_events(gb: Console) -> None:
    if gb.transfer.access != Access.NONE or gb.transfer.corrupted_oam:
        bus_events(gb)
    if gb.cpu.sleep != gb.probe.before.sleep:
        sleep_events(gb)
    if oam_dma_running(gb) or gb.vram_dma.copying:
        dma_events(gb)
    if gb.ppu.signals & ~Signal.BG_PUSH:
        signal_events(gb)
    if gb.ppu.activity != Activity.IDLE:
        fetch_events(gb)
    if wants(gb, Kind.LOCKS) and locks_may_change(gb.ppu):
        locks = current_locks(gb.ppu)
        if locks != gb.probe.before.locks:
            emit(gb, Kind.LOCKS, 0, locks, gb.probe.before.locks)
            gb.probe.before.locks = locks
    if gb.ppu.frame != gb.probe.before.frame:
        emit(gb, Kind.FRAME, 0, gb.ppu.frame, 0)
    if gb.probe.lines_to_beam[gb.ppu.line] == 0:
        emit(gb, Kind.BEAM, gb.ppu.line, gb.ppu.dot, 0)


@inlined
def remember(gb: Console) -> None:
    """Also to be called before a run, so that its first dot has something to differ from."""
    before = gb.probe.before
    before.routine, before.sleep = routine(gb.cpu), gb.cpu.sleep
    before.frame, before.mode = gb.ppu.frame, gb.ppu.mode
    before.stat_sources = gb.ppu.stat.sources


@inlined
def locks_may_change(ppu: Ppu) -> bool:
    """They move only around a line's start and mode 3's two ends, and with the LCD's switch."""
    if ppu.signals & (Signal.LCD_ON | Signal.LCD_OFF) or ppu.dot == 0 or ppu.dot >= LY_DOT:
        return True
    if FIRST_FETCH_DOT <= ppu.dot <= MODE_3_DOT + _LOCK_LAG:
        return True
    return 0 <= ppu.dot - ppu.hblank_dot <= _LOCK_LAG


@compiled
def current_locks(ppu: Ppu) -> int:
    locks = 0
    for writing in range(2):
        if vram_locked(ppu, writing != 0):
            locks |= Lock.VRAM_READ << writing
        if oam_locked(ppu, writing != 0) or (ppu.scan.dots_left and traits(ppu).corrupts_oam):
            locks |= Lock.OAM_READ << writing
        phase = (1 if ppu.double_speed else 3) >> writing  # on which such an access falls
        if ppu.cgb_mode and palettes_locked(ppu, phase):
            locks |= Lock.PALETTE_READ << writing
    return locks


@inlined
def dma_locks(gb: Console) -> int:
    """OAM DMA shuts the CPU out of OAM, and out of VRAM if it copies from there."""
    if not oam_dma_running(gb):
        return 0
    vram = Lock.VRAM_READ | Lock.VRAM_WRITE if held_bus(gb) == Bus.VIDEO else 0
    return Lock.OAM_READ | Lock.OAM_WRITE | vram


@inlined
def bus_events(gb: Console) -> None:
    transfer, address = gb.transfer, gb.transfer.address
    if transfer.corrupted_oam:
        emit(gb, Kind.OAM_CORRUPTION, address, 0, 0)
    if transfer.access == Access.WRITE:
        if wants(gb, Kind.WRITE):
            offer(gb, Kind.WRITE, address, transfer.data, palette_index(gb), transfer.outcome)
    elif transfer.access != Access.NONE and wants(gb, Kind.READ):
        is_data = transfer.access == Access.READ and address != (gb.cpu.pc - 1) & 0xFFFF
        if is_data or transfer.outcome != Outcome.DONE:  # code that could not be read counts too
            offer(gb, Kind.READ, address, transfer.data, 0, transfer.outcome)
    if transfer.access != Access.WRITE and wants(gb, Kind.UNSET_READ):
        note_unset(gb, steered_by_dma(gb, address), 0)
    if transfer.access >= Access.FETCH and gb.cpu.place % STEPS == 0:
        instruction_events(gb)


@inlined
def note_unset(gb: Console, address: int, dma: int) -> None:
    if wants(gb, Kind.UNSET_READ) and may_be_unset(gb, address):
        offer(gb, Kind.UNSET_READ, address, 0, dma, Outcome.DONE)


@compiled
def may_be_unset(gb: Console, address: int) -> bool:
    """Which byte a read of wave RAM or of OCPD gives is not in its address."""
    if address < OAM:
        return address >= 0xA000 and stamp_at(gb, address) == 0
    if address < IO:
        return gb.writers.oam[address & 0xFF] == 0
    if HRAM <= address < IE or OBP0 <= address <= OBP1:
        return gb.writers.high[address & 0xFF] == 0
    return WAVE_RAM <= address < LCDC or address == OCPD


@inlined
def palette_index(gb: Console) -> int:
    if not is_palette_data(gb.transfer.address):
        return 0
    ram = gb.ppu.bg_palettes if gb.transfer.address == BCPD else gb.ppu.object_palettes
    return ram.index - (ram.index >> 7) & 0x3F  # auto-increment has moved it on


@inlined
def instruction_events(gb: Console) -> None:
    pc, ended = gb.cpu.instruction, gb.probe.before.routine
    if ended == DISPATCH:
        emit(gb, Kind.INTERRUPT, pc, 0, 0)
    elif RETURNS[ended]:
        emit(gb, Kind.RETURN, pc, 0, 0)
    if routine(gb.cpu) != DISPATCH and wants(gb, Kind.EXECUTE):
        low = peek_bank(gb, ANY_BANK, gb.cpu.pc)
        high = peek_bank(gb, ANY_BANK, (gb.cpu.pc + 1) & 0xFFFF)
        emit(gb, Kind.EXECUTE, pc, routine(gb.cpu), high << 8 | low)


@compiled
def sleep_events(gb: Console) -> None:
    sleep = gb.cpu.sleep
    if sleep == Sleep.LOCKED:
        emit(gb, Kind.ILLEGAL_OPCODE, gb.cpu.instruction, routine(gb.cpu), 0)
    elif sleep == Sleep.AWAKE:
        emit(gb, Kind.WAKE, 0, 0, 0)
    elif sleep == Sleep.STOPPED or gb.speed_switch_wait:
        emit(gb, Kind.STOP, 0, int(gb.speed_switch_wait != 0), 0)
    else:
        emit(gb, Kind.HALT, 0, 0, 0)


@compiled
def dma_events(gb: Console) -> None:
    """Both DMAs copy on the last dot of an M-cycle, and neither while the CPU sleeps."""
    ppu, dma, sleep = gb.ppu, gb.vram_dma, gb.probe.before.sleep
    if gb.phase != (1 if ppu.double_speed else 3):
        return
    if sleep == Sleep.HALTED or sleep == Sleep.STOPPED:
        return
    if oam_dma_running(gb):
        index, source = ppu.dma_address, oam_dma_source(gb)
        if index == 0:
            emit(gb, Kind.OAM_DMA, source, gb.oam_dma.page, 0)
        emit(gb, Kind.DMA_WRITE, OAM + index, ppu.oam[index], source)
        note_unset(gb, source - ECHO_DISTANCE if source >= ECHO else source, DMA)
    if not dma.copying or gb.transfer.access != Access.NONE:  # it takes over after a fetch
        return
    for back in range(1 if ppu.double_speed else 2, 0, -1):
        blocked = dma.blocked_early if back == 2 else dma.blocked_late
        outcome = Outcome.LOCKED if blocked else Outcome.DONE
        address, source = 0x8000 | (dma.destination - back) & 0x1FFF, (dma.source - back) & 0xFFFF
        value = ppu.vram[vram_offset(gb.vram_bank, address)]
        if outcome == Outcome.LOCKED:
            value = peek_bank(gb, ANY_BANK, source)
        offer(gb, Kind.DMA_WRITE, address, value, source, outcome)
        note_unset(gb, source, HDMA5)
    if dma.destination % BLOCK == 0:
        address = 0x8000 | (dma.destination - BLOCK) & 0x1FFF
        emit(gb, Kind.VRAM_DMA, address, dma.length, (dma.source - BLOCK) & 0xFFFF)


@compiled
def signal_events(gb: Console) -> None:
    ppu, before, signals = gb.ppu, gb.probe.before, gb.ppu.signals
    sources = ppu.stat.sources & ppu.registers.stat
    if signals & Signal.VBLANK_REQUEST:
        emit(gb, Kind.VBLANK_REQUEST, 0, 0, 0)
    if signals & Signal.STAT_REQUEST:
        emit(gb, Kind.STAT_REQUEST, 0, sources, 0)
    if signals & Signal.STAT_BLOCKED:
        emit(gb, Kind.STAT_BLOCKED, 0, sources, before.stat_sources & ppu.registers.stat)
    if signals & Signal.STAT_WRITE_QUIRK:
        emit(gb, Kind.STAT_WRITE_QUIRK, 0, ppu.stat.sources, 0)
    if signals & Signal.LCD_ON:
        emit(gb, Kind.LCD_ON, 0, 0, 0)
    if signals & Signal.LCD_OFF:
        emit(gb, Kind.LCD_OFF, 0, before.mode, 0)
    if signals & Signal.MODE_CHANGE:
        emit(gb, Kind.MODE, 0, ppu.mode, 0)
        if before.mode == Mode.DRAWING and ppu.on:
            emit(gb, Kind.MODE_3_END, 0, line_cost(ppu).mode3, 0)
    if signals & Signal.WINDOW_START:
        emit(gb, Kind.WINDOW_START, 0, ppu.seen.wx, ppu.window.row)
    if signals & Signal.OBJECT_DROPPED:
        emit(gb, Kind.OBJECT_DROPPED, OAM + 4 * ppu.scan.entry, ppu.scan.entry, ppu.scan.odd)
    if signals & Signal.OBJECT_ABORT:
        emit(gb, Kind.OBJECT_ABORT, 0, 0, 0)
    if signals & Signal.PIXEL_INSERTED:
        emit(gb, Kind.PIXEL_INSERTED, 0, 0, 0)
    if signals & Signal.TILE_SELECT_GLITCH:
        emit(gb, Kind.TILE_SELECT_GLITCH, 0, 0, 0)


@inlined
def fetch_events(gb: Console) -> None:
    ppu, objects = gb.ppu, gb.ppu.object_fetcher
    if objects.step == ObjectStep.OAM_ADDRESS:
        slot = ppu.scan.slots[objects.slot]
        emit(gb, Kind.OBJECT_FETCH, OAM + 4 * slot.object, slot.object, slot.x)
    if wants(gb, Kind.TILE_FETCH):
        if objects.step == ObjectStep.LOW:
            emit_tile_fetch(gb, objects.low_address)
        if ppu.fetcher.step == FetchStep.LOW:
            emit_tile_fetch(gb, ppu.fetcher.low_address)


@inlined
def emit_tile_fetch(gb: Console, offset: int) -> None:
    tile = (offset >> 13) * TILES_PER_BANK + ((offset & 0x1FFF) >> 4)
    emit(gb, Kind.TILE_FETCH, 0x8000 | offset & 0x1FFF, tile, 0)
