"""What a run is asked to do, and the hook that looks at the machine after each exact dot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.bus import OAM
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.fast.quiet import dots_before_last_pixel, quiet_dots
from dotclock.hardware.fast.wide import lowest_bit, objects_near
from dotclock.hardware.meddling import mend_stat_request
from dotclock.hardware.oam_dma import OAM_SIZE, oam_dma_running, oam_dma_source
from dotclock.hardware.ppu.fetcher import map_cell
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.oam_scan import SCAN_DOTS
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, FIRST_FETCH_DOT, LINES_PER_FRAME, LY_DOT
from dotclock.hardware.probe.banks import ECHO
from dotclock.hardware.probe.condition import STACK_SIZE, Operation
from dotclock.hardware.probe.events import KINDS, CpuRow, EventRow, Kind, WatchRow
from dotclock.hardware.probe.survey import Survey, survey_dot
from dotclock.hardware.probe.suspects import Suspects, begins_suspect, suspect_events
from dotclock.hardware.probe.tracer import Tracer, trace_dot
from dotclock.hardware.probe.watch import (
    find_events,
    locks_may_change,
    may_be_unset,
    remember,
    wants,
)
from dotclock.hardware.record import (
    Array,
    Byte,
    Count,
    Long,
    Record,
    Table,
    Word,
    compiled,
    inlined,
)

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_UNBOUNDED = 1 << 30
_UNANNOUNCED = (
    sum(1 << kind for kind in Kind if Kind.MODE <= kind <= Kind.LOCKS) ^ 1 << Kind.MODE_3_END
)
_UNFORESEEN = (
    1 << Kind.LOCKS
    | 1 << Kind.OBJECT_DROPPED
    | 1 << Kind.OBJECT_ABORT
    | 1 << Kind.PIXEL_INSERTED
    | 1 << Kind.TILE_SELECT_GLITCH
)
_OF_INSTRUCTIONS = 1 << Kind.EXECUTE | 1 << Kind.SUSPECT
_MODE_3_WITHOUT_OBJECTS = 192  # more dots than it can take, unless a register is written
_WINDOW_LAG = 3  # pixels by which the window's start can follow the match with WX


class Before(Record):
    """The last dot that was observed."""

    routine: Word
    sleep: Sleep
    frame: Count
    mode: Mode
    stat_sources: Byte
    locks: Byte
    byte: Byte  # what the CPU last wrote over, in RAM


class Probe(Record):
    until: Count  # the clock to stop at
    exact: bool  # take no fast path
    active: bool  # call `observe`
    # The fast path leaves these to the exact one, so that `observe` sees them.
    gates: Annotated[Array[Byte], 0x10000]  # by address, a bit for each `Access`
    opcodes: Annotated[Array[bool], 0x100]  # their fetch

    watches: Table[WatchRow]  # sorted by kind
    first_watch: Annotated[Array[Word], KINDS + 1]
    wanted: Count  # a bit for each kind that has a watch
    # From each line to the next that a BEAM watch is on, or else to the next frame.
    lines_to_beam: Annotated[Array[Byte], LINES_PER_FRAME]
    tile_numbers: Annotated[Array[bool], 0x100]  # that could stand for a watched tile
    program: Table[Operation]
    stack: Annotated[Array[Long], STACK_SIZE]
    events: Table[EventRow]
    cpus: Table[CpuRow]  # empty, unless a CPU log is being made
    event_count: Count
    event_limit: Count  # ends the run. The table has room beyond it for all of one dot's events.
    stopping: bool
    before: Before
    tracer: Tracer
    survey: Survey
    suspects: Suspects


@compiled
def observe(gb: Console) -> int:
    """Anything but 0 ends the run, and is its result."""
    gb.probe.stopping = False
    find_events(gb)
    suspect_events(gb)
    mend_stat_request(gb)
    if gb.probe.tracer.on or gb.probe.survey.on:
        record_dot(gb)
    remember(gb)
    return int(gb.probe.stopping)


@compiled
def record_dot(gb: Console) -> None:
    trace_dot(gb)
    if gb.probe.survey.on:
        survey_dot(gb)


@inlined
def only_instructions_watched(gb: Console) -> bool:
    """Most runs watch for nothing else, such as for the `ld d, d` of a debug message."""
    probe = gb.probe
    return probe.wanted & ~_OF_INSTRUCTIONS == 0 and not probe.tracer.on and not probe.survey.on


@inlined
def worth_observing(gb: Console) -> bool:
    fetches = gb.transfer.access >= Access.FETCH
    return not only_instructions_watched(gb) or fetches or begins_suspect(gb)


@inlined
def watches_ppu(gb: Console) -> bool:
    """Whether `observe` must see the PPU's events that request no interrupt."""
    return gb.probe.wanted & _UNANNOUNCED != 0


@compiled
def unobserved_dots(gb: Console) -> int:
    """How many dots the fast path may take before `observe` must see one."""
    dots = _UNBOUNDED
    if oam_dma_running(gb):
        dots = unwatched_copies(gb) << (1 if gb.ppu.double_speed else 2)
    if gb.probe.wanted & _UNFORESEEN:
        dots = min(dots, idle_dots(gb))
    if wants(gb, Kind.BEAM) or wants(gb, Kind.FRAME):
        dots = min(dots, dots_before_beam(gb))
    if wants(gb, Kind.MODE_3_END):
        dots = min(dots, dots_before_hblank(gb))
    if gb.ppu.drawing:
        if wants(gb, Kind.TILE_FETCH) and may_fetch_tile(gb):
            return 0
        if wants(gb, Kind.OBJECT_FETCH):
            dots = min(dots, pixels_before_object(gb))
        window, ahead = gb.ppu.window, gb.ppu.seen.wx - gb.ppu.x
        if wants(gb, Kind.WINDOW_START) and window.armed and ahead >= -_WINDOW_LAG:
            dots = min(dots, ahead)
    return max(dots, 0)


@inlined
def unwatched_copies(gb: Console) -> int:
    """How many more bytes OAM DMA may copy unseen."""
    probe, source, left = gb.probe, oam_dma_source(gb), OAM_SIZE - 1 - gb.ppu.dma_address
    for number in range(probe.first_watch[Kind.DMA_WRITE], probe.first_watch[Kind.DMA_WRITE + 1]):
        if probe.watches[number].last_address >= OAM:
            return 0
    if wants(gb, Kind.UNSET_READ):
        for copies in range(left):
            if source >= ECHO or may_be_unset(gb, source + 1 + copies):
                return copies
    return left


@inlined
def idle_dots(gb: Console) -> int:
    """For how long the PPU will signal nothing, and each dot's row will be like the last."""
    ppu, tracer = gb.ppu, gb.probe.tracer
    if ppu.drawing or locks_may_change(ppu):
        return 0
    if tracer.on and gb.clock < tracer.start:
        return 0
    if tracer.on and wants(gb, Kind.EXECUTE) and gb.cpu.sleep == Sleep.AWAKE:
        return 0  # a sprint would end at each instruction
    near = 0
    if ppu.scan.dots_left:
        near = objects_near(ppu, ppu.ly) >> (SCAN_DOTS - ppu.scan.dots_left >> 1)
    return min(quiet_dots(ppu), 2 * lowest_bit(near)) if near else quiet_dots(ppu)


@inlined
def dots_before_hblank(gb: Console) -> int:
    """Both the dot on which mode 3 ends and the one before must be seen."""
    ppu = gb.ppu
    if ppu.drawing:
        return min(dots_before_last_pixel(ppu), LY_DOT - 1 - ppu.dot)
    if ppu.mode == Mode.DRAWING:
        return 0
    return dots_before_last_pixel(ppu) + short_lines(gb) * DOTS_PER_LINE


@inlined
def short_lines(gb: Console) -> int:
    """How many of the next lines are too short for any watch, since they have no object."""
    probe, ppu = gb.probe, gb.ppu
    for number in range(probe.first_watch[Kind.MODE_3_END], probe.first_watch[Kind.MODE_3_END + 1]):
        if probe.watches[number].lowest_value <= _MODE_3_WITHOUT_OBJECTS:
            return 0
    first = line = ppu.line + int(ppu.dot >= FIRST_FETCH_DOT)
    if first == ppu.line and ppu.scan.count:
        return 0
    while line < LINES_PER_FRAME and (line >= HEIGHT or objects_near(ppu, line) == 0):
        line += 1
    return line - first


@inlined
def dots_before_beam(gb: Console) -> int:
    probe, line, dot = gb.probe, gb.ppu.line, gb.ppu.dot
    goal = DOTS_PER_LINE
    if probe.lines_to_beam[line]:
        return probe.lines_to_beam[line] * DOTS_PER_LINE - dot - 1
    for number in range(probe.first_watch[Kind.BEAM], probe.first_watch[Kind.BEAM + 1]):
        watch = probe.watches[number]
        if watch.first_address <= line <= watch.last_address and dot < watch.highest_value:
            goal = min(goal, watch.lowest_value)
    return goal - dot - 1


@compiled
def may_fetch_tile(gb: Console) -> bool:
    """Before the next write to a register. VRAM and OAM are locked until then."""
    ppu, watched = gb.ppu, gb.probe.tile_numbers
    if watched[ppu.fetcher.tile] or watched[ppu.vram[ppu.fetcher.map_address]]:
        return True
    if ppu.object_fetcher.step != ObjectStep.IDLE:
        return True
    for place in range(ppu.scan.count):
        slot = ppu.scan.slots[place]
        tile = ppu.oam[4 * slot.object + 2]
        if not slot.fetched and (watched[tile] or watched[tile ^ 1]):
            return True
    if row_has_tile(gb, Lcdc.BG_MAP, (ppu.ly + ppu.seen.scy) & 0xFF):
        return True
    return ppu.seen.lcdc & Lcdc.WINDOW_ON != 0 and row_has_tile(gb, Lcdc.WINDOW_MAP, ppu.window.row)


@inlined
def row_has_tile(gb: Console, map_bit: int, y: int) -> bool:
    row, found = map_cell(gb.ppu, map_bit, y, 0), 0
    for column in range(32):
        found |= int(gb.probe.tile_numbers[gb.ppu.vram[row + column]])
    return found != 0


@inlined
def pixels_before_object(gb: Console) -> int:
    probe, scan, pixels = gb.probe, gb.ppu.scan, _UNBOUNDED
    first, end = probe.first_watch[Kind.OBJECT_FETCH], probe.first_watch[Kind.OBJECT_FETCH + 1]
    for place in range(scan.count):
        slot = scan.slots[place]
        if not slot.fetched and slot.x >= gb.ppu.x:
            for number in range(first, end):
                watch = probe.watches[number]
                if watch.lowest_value <= slot.object <= watch.highest_value:
                    pixels = min(pixels, slot.x - gb.ppu.x)
    return pixels
