"""Fills a frame's tables, a dot at a time. For a survey it follows only fetches and registers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BGP, DMA, LCDC, OBP0, OBP1, SCX, SCY, WX, WY, read_io
from dotclock.hardware.oam_dma import oam_dma_running, oam_dma_source
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, FetchStep, forms_address
from dotclock.hardware.ppu.fifo import Attribute, background_depth, object_depth
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH
from dotclock.hardware.ppu.mixer import Rule, background_color, object_color, visible_background
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.pipeline import screen_row
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc, settled
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.status import read_ly, read_stat
from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    FIRST_VISIBLE_X,
    LAST_X,
    SCAN_DOT,
)
from dotclock.hardware.ppu.window import output_was_inserted
from dotclock.hardware.probe.buses import trace_oam_bus, trace_skipped_dot, trace_vram_bus
from dotclock.hardware.probe.events import Index
from dotclock.hardware.probe.splits import Splits, dmg_palette, find_splits
from dotclock.hardware.probe.tables import (
    Addressing,
    ByteRead,
    DotRow,
    FetchRow,
    Layer,
    LineRow,
    PixelRow,
    ScanRow,
    Setting,
)
from dotclock.hardware.probe.watch import dma_locks
from dotclock.hardware.probe.writers import place, stamp_at
from dotclock.hardware.record import Array, Count, Record, Table, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_REGISTERS = WX + 1 - LCDC


class Tracer(Record):
    on: bool
    frame: Count
    start: Count  # the clock of the first dot
    traced: Count  # and of the latest
    dots: Table[DotRow]
    lines: Table[LineRow]
    pixels: Table[PixelRow]
    # Row 0 of these two is spare. It takes what belongs to a fetch from before the trace began.
    fetches: Table[FetchRow]
    scans: Table[ScanRow]
    fetch_count: Index
    scan_count: Index
    splits: Splits

    settings: Annotated[Array[Setting], _REGISTERS]  # by address from LCDC, as the last dot ended
    registers_moving: bool
    fetching: Index
    fetching_object: Index
    queued: Index  # the fetch whose pixels the BG FIFO holds
    column: Count  # how many have left it
    object_scans: Annotated[Array[Index], OBJECTS]
    object_fetches: Annotated[Array[Index], OBJECTS]


@inlined
def trace_dot(gb: Console) -> None:
    """Background fetches come before a dot's write arrives; object fetches and pixels after."""
    ppu, tracer = gb.ppu, gb.probe.tracer
    if tracer.on and ppu.frame != tracer.frame:
        return
    found = ppu.signals & (Signal.OBJECT_CHOSEN | Signal.OBJECT_DROPPED) != 0
    if tracer.on and found and ppu.line < HEIGHT:
        trace_scan(gb)
    if ppu.activity != Activity.IDLE:
        if not tracer.on and (gb.clock > tracer.traced + 1 or ppu.dot == FIRST_FETCH_DOT):
            resume_fetches(gb)
        trace_background_fetch(gb)
    if tracer.registers_moving or not settled(ppu):
        follow_registers(gb)
        tracer.registers_moving = not settled(ppu)
    if ppu.activity == Activity.PIXEL:
        find_splits(gb)
    if tracer.on:
        fill_tables(gb)
    if shifted(ppu):
        tracer.column += 1
    tracer.traced = gb.clock


@inlined
def fill_tables(gb: Console) -> None:
    ppu, tracer = gb.ppu, gb.probe.tracer
    if ppu.activity != Activity.IDLE:
        trace_object_fetch(gb)
    if ppu.dot == 0 or gb.clock == tracer.start:
        trace_line(gb)
    if ppu.activity == Activity.PIXEL:
        trace_pixel(gb)
        if ppu.x == FIRST_VISIBLE_X + 1:
            trace_line(gb)
    at = ppu.line * DOTS_PER_LINE + ppu.dot
    if gb.clock > tracer.traced + 1:
        repeat_dot(gb, at - (gb.clock - tracer.traced), at)
    fill_dot(gb, tracer.dots[at])


@compiled
def resume_fetches(gb: Console) -> None:
    """In a survey. What the fast path left in the FIFO and the fetcher saw no register change."""
    tracer = gb.probe.tracer
    tracer.queued, tracer.fetching, tracer.fetch_count = 1, 2, 2
    tracer.column = tracer.splits.tile = 0
    for number in range(tracer.queued, tracer.fetching + 1):
        row = tracer.fetches[number]
        note_addressing(gb, row.for_tile)
        row.for_low = row.for_high = row.for_tile


@compiled
def repeat_dot(gb: Console, last: int, end: int) -> None:
    """The rows of the idle dots that the fast path took, which were within one line."""
    dots, last = gb.probe.tracer.dots, max(last, 0)
    scan_ran = dots[last].mode == Mode.OAM_SCAN
    for at in range(last + 1, end):
        dots[at] = dots[last]
        dots[at].elapsed, dots[at].signals = dots[last].elapsed + at - last, 0
        trace_skipped_dot(gb.ppu, at % DOTS_PER_LINE, scan_ran, dots[at].vram_bus, dots[at].oam_bus)


@inlined
def shifted(ppu: Ppu) -> bool:
    return ppu.activity == Activity.PIXEL or ppu.activity == Activity.OFF_SCREEN


@inlined
def fill_dot(gb: Console, row: DotRow) -> None:
    ppu = gb.ppu
    row.ran, row.elapsed = True, gb.clock - gb.probe.tracer.start
    row.lcd_on, row.mode, row.activity, row.signals = ppu.on, ppu.mode, ppu.activity, ppu.signals
    row.x = ppu.x - 1 - FIRST_VISIBLE_X if ppu.activity == Activity.PIXEL else -1
    row.object = -1
    if ppu.activity == Activity.OBJECT_WAIT or ppu.activity == Activity.OBJECT_FETCH:
        row.object = ppu.scan.slots[ppu.object_fetcher.slot].object
    row.fetch_step, row.object_step = ppu.fetcher.step, ppu.object_fetcher.step
    if ppu.activity != Activity.IDLE:
        fill_fifos(ppu, row)
    row.stat_sources, row.stat_enabled = ppu.stat.sources, ppu.seen.stat
    row.stat_line, row.locks = ppu.stat.high, gb.probe.before.locks | dma_locks(gb)
    row.switching_speed = gb.speed_switch_wait != 0
    row.sleep, row.oam_dma, row.vram_dma = gb.cpu.sleep, oam_dma_running(gb), gb.vram_dma.copying
    row.ly, row.stat = read_ly(ppu), read_stat(ppu)
    row.interrupt_flags = 0xE0 | gb.interrupts.flags
    trace_vram_bus(gb, row.vram_bus)
    trace_oam_bus(gb, row.oam_bus)


@inlined
def fill_fifos(ppu: Ppu, row: DotRow) -> None:
    row.bg_depth, row.object_depth = (
        background_depth(ppu.bg_fifo),
        object_depth(ppu.object_fifo, ppu.x),
    )
    held = 0xFF00 >> row.bg_depth & 0xFF
    row.bg_low, row.bg_high = ppu.bg_fifo.low & held, ppu.bg_fifo.high & held
    for ahead in range(row.object_depth):
        color = ppu.object_fifo.pixels[(ppu.x + ahead) & 7].color
        row.object_low |= (color & 1) << 7 - ahead
        row.object_high |= color >> 1 << 7 - ahead


@compiled
def trace_line(gb: Console) -> None:
    ppu = gb.ppu
    row = gb.probe.tracer.lines[ppu.line]
    for register in range(_REGISTERS):
        row.registers[register] = read_io(gb, LCDC + register)
    for at in range(64):
        row.palettes[at] = ppu.bg_palettes.data[at]
        row.palettes[64 + at] = ppu.object_palettes.data[at]
    row.double_speed, row.cgb_mode = ppu.double_speed, ppu.cgb_mode


@compiled
def follow_registers(gb: Console) -> None:
    """Also to be called before a trace begins."""
    seen, new = gb.ppu.seen, gb.ppu.registers
    power = new.lcdc & Lcdc.LCD_ON  # the one bit that has no delay
    follow(gb, LCDC, seen.lcdc & ~Lcdc.LCD_ON | power, new.lcdc)
    follow(gb, SCY, seen.scy, new.scy)
    follow(gb, SCX, seen.scx, new.scx)
    follow(gb, BGP, seen.bgp, new.bgp)
    follow(gb, OBP0, seen.obp0, new.obp0)
    follow(gb, OBP1, seen.obp1, new.obp1)
    follow(gb, WY, seen.wy, new.wy)
    follow(gb, WX, seen.wx, new.wx)


@compiled
def follow(gb: Console, address: int, seen: int, written: int) -> None:
    """A write counts from the dot on which any of it has arrived."""
    setting = gb.probe.tracer.settings[address - LCDC]
    if seen == written or seen != setting.value:
        setting.stamp = gb.writers.high[address & 0xFF]
    setting.value = seen


@inlined
def note_setting(gb: Console, into: Setting, address: int) -> None:
    setting = gb.probe.tracer.settings[address - LCDC]
    into.stamp, into.value = setting.stamp, setting.value


@inlined
def note_addressing(gb: Console, into: Addressing) -> None:
    note_setting(gb, into.lcdc, LCDC)
    note_setting(gb, into.scx, SCX)
    note_setting(gb, into.scy, SCY)


@inlined
def note_vram_read(gb: Console, read: ByteRead, offset: int, value: int) -> None:
    writers = gb.writers
    read.dot, read.value = gb.ppu.dot, value
    read.address, read.bank = 0x8000 | offset & 0x1FFF, offset // VRAM_BANK_SIZE
    read.stamp, read.source = writers.vram[offset], writers.vram_source[offset]
    read.origin = writers.vram_origin[offset] if read.source else 0
    read.glitched = gb.ppu.signals & Signal.TILE_SELECT_GLITCH != 0
    read.skipped = gb.ppu.signals & Signal.READ_SKIPPED != 0


@compiled
def note_oam_read(gb: Console, read: ByteRead, offset: int, value: int) -> None:
    writers = gb.writers
    read.value, read.address = value, OAM + offset
    read.stamp, read.source = writers.oam[offset], writers.oam_source[offset]
    read.origin = writers.oam_origin[offset] if read.source else 0


@compiled
def note_dma_byte(gb: Console, read: ByteRead) -> None:
    """The fetch has it before it is in OAM, and so before `Writers` knows of it."""
    source = oam_dma_source(gb)
    read.stamp, read.origin = gb.writers.high[DMA & 0xFF], stamp_at(gb, source)
    read.source = place(gb, source) + 1


@inlined
def add_scan(gb: Console, entry: int, chosen: bool) -> int:
    tracer = gb.probe.tracer
    tracer.scan_count = min(tracer.scan_count + 1, len(tracer.scans) - 1)
    row = tracer.scans[tracer.scan_count]
    row.line, row.object, row.chosen = gb.ppu.ly, entry, chosen
    row.y.dot = row.x.dot = (SCAN_DOT + 2 * entry) % DOTS_PER_LINE
    return tracer.scan_count


@compiled
def trace_scan(gb: Console) -> None:
    ppu, tracer, scan = gb.ppu, gb.probe.tracer, gb.ppu.scan
    number = add_scan(gb, scan.entry, ppu.signals & Signal.OBJECT_CHOSEN != 0)
    row, tracer.object_scans[scan.entry] = tracer.scans[number], number
    row.row, row.during_dma = ppu.ly + 16 - scan.even, oam_dma_running(gb)
    note_setting(gb, row.lcdc, LCDC)
    note_oam_read(gb, row.y, 4 * scan.entry, scan.even)
    note_oam_read(gb, row.x, 4 * scan.entry + 1, scan.odd)
    if row.during_dma:
        row.y.stamp = row.y.origin = row.y.source = row.x.stamp = row.x.origin = row.x.source = 0


@compiled
def begin_fetch(gb: Console, layer: Layer) -> int:
    tracer = gb.probe.tracer
    tracer.fetch_count = min(tracer.fetch_count + 1, len(tracer.fetches) - 1)
    row = tracer.fetches[tracer.fetch_count]
    row.layer, row.line, row.dot = layer, gb.ppu.line, gb.ppu.dot
    row.tile.dot = row.attributes.dot = row.low.dot = row.high.dot = -1
    row.queued_dot = row.object = row.scan = -1
    note_addressing(gb, row.for_tile)
    note_setting(gb, row.wx, WX)
    note_setting(gb, row.wy, WY)
    return tracer.fetch_count


@inlined
def trace_background_fetch(gb: Console) -> None:
    ppu, tracer, fetcher = gb.ppu, gb.probe.tracer, gb.ppu.fetcher
    if ppu.signals & Signal.LATCHES_PUSHED:
        tracer.column = 8  # these pixels are of no fetch
    elif ppu.signals & Signal.BG_PUSH:
        tracer.queued, tracer.column = tracer.fetching, 0
        tracer.fetches[tracer.queued].queued_dot = ppu.dot
    step = fetcher.step
    if step == FetchStep.TILE_ADDRESS:
        tracer.fetching = begin_fetch(gb, Layer.WINDOW if fetcher.for_window else Layer.BACKGROUND)
    row = tracer.fetches[tracer.fetching]
    if forms_address(ppu, step):
        if step <= FetchStep.TILE:
            row.layer = Layer.WINDOW if fetcher.for_window else Layer.BACKGROUND
            row.y = fetcher.y
            note_addressing(gb, row.for_tile)
        elif step <= FetchStep.HIGH:
            note_addressing(gb, row.for_low if step <= FetchStep.LOW else row.for_high)
    if step == FetchStep.TILE_ADDRESS:
        row.x = ppu.x - int(shifted(ppu)) - FIRST_VISIBLE_X
    elif step == FetchStep.TILE:
        note_vram_read(gb, row.tile, fetcher.map_address, fetcher.tile)
        if ppu.cgb_mode:
            offset = VRAM_BANK_SIZE + fetcher.map_address
            note_vram_read(gb, row.attributes, offset, fetcher.attributes)
    elif step == FetchStep.LOW:
        note_vram_read(gb, row.low, fetcher.low_address, fetcher.low)
    elif step == FetchStep.HIGH:
        note_vram_read(gb, row.high, fetcher.high_address, fetcher.high)


@inlined
def trace_object_fetch(gb: Console) -> None:
    ppu, tracer, fetcher = gb.ppu, gb.probe.tracer, gb.ppu.object_fetcher
    if ppu.signals & Signal.OBJECT_MERGE:
        merged = tracer.fetches[tracer.fetching_object]
        merged.queued_dot, merged.x = ppu.dot, ppu.x - int(shifted(ppu)) - FIRST_VISIBLE_X
    step, slot = fetcher.step, ppu.scan.slots[fetcher.slot]
    if step == ObjectStep.OAM_ADDRESS:
        tracer.fetching_object = tracer.object_fetches[slot.object] = begin_fetch(gb, Layer.OBJECT)
    row = tracer.fetches[tracer.fetching_object]
    if step == ObjectStep.OAM_ADDRESS:
        row.object, row.scan = slot.object, tracer.object_scans[slot.object] - 1
        row.x, row.y = slot.x - FIRST_VISIBLE_X, slot.row
    elif step == ObjectStep.OAM:
        offset = ppu.dma_address & 0xFE if oam_dma_running(gb) else 4 * slot.object + 2
        row.tile.dot = row.attributes.dot = ppu.dot
        note_oam_read(gb, row.tile, offset, fetcher.tile)
        note_oam_read(gb, row.attributes, offset + 1, fetcher.flags)
        if oam_dma_running(gb):
            note_dma_byte(gb, row.attributes if ppu.dma_address & 1 else row.tile)
    elif step == ObjectStep.LOW:
        note_vram_read(gb, row.low, fetcher.low_address, fetcher.low)
    elif step == ObjectStep.HIGH:
        note_vram_read(gb, row.high, fetcher.high_address, fetcher.high)
    if ObjectStep.LOW_ADDRESS <= step <= ObjectStep.HIGH and forms_address(ppu, step):
        note_addressing(gb, row.for_low if step <= ObjectStep.LOW else row.for_high)


@inlined
def trace_pixel(gb: Console) -> None:
    ppu, tracer, output = gb.ppu, gb.probe.tracer, gb.ppu.output
    x = max(min(ppu.x - 1, LAST_X) - FIRST_VISIBLE_X, 0)
    row = tracer.pixels[screen_row(ppu) * WIDTH + x]
    row.drawn, row.dot, row.rule, row.cut_off = True, ppu.dot, output.rule, ppu.cut_off
    row.color, row.color_index = output.color, output.color_index
    row.background_index, row.object_index = output.background, output.object.color
    row.background_color = background_color(ppu, visible_background(ppu, output.background))
    row.from_window, row.column = ppu.bg_fifo.from_window, tracer.column & 7
    row.fetch = tracer.queued - 1 if tracer.column < 8 else -1
    row.inserted = output_was_inserted(ppu)
    row.object = row.object_fetch = -1
    if output.object.color:
        row.object, row.object_color = output.object.object, object_color(ppu, output.object)
        row.object_fetch = tracer.object_fetches[output.object.object] - 1
    note_setting(gb, row.lcdc, LCDC)

    register, offset, flags = dmg_palette(ppu), 0, ppu.bg_fifo.attributes
    row.layer = Layer.WINDOW if row.from_window else Layer.BACKGROUND
    if output.rule >= Rule.OVER_COLOR_0:
        row.layer, offset, flags = Layer.OBJECT, 64, output.object.flags
    index = output.color_index
    if ppu.cgb_mode:
        row.palette = flags & Attribute.CGB_PALETTE
    else:
        row.palette = int(register == OBP1)
        note_setting(gb, row.dmg_palette, register)
        index = row.dmg_palette.value >> 2 * index & 3
    row.palette_offset = offset + 8 * row.palette + 2 * index
    row.color_stamps[0] = gb.writers.palettes[row.palette_offset]
    row.color_stamps[1] = gb.writers.palettes[row.palette_offset + 1]
