"""The PPU's parts put together, and its dot."""

from typing import Annotated

from dotclock.hardware.interrupts import Sources
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, Fetcher
from dotclock.hardware.ppu.fifo import BgFifo, ObjectFifo
from dotclock.hardware.ppu.lcd import Lcd, warm_up
from dotclock.hardware.ppu.line import line_events, move_beam, set_mode
from dotclock.hardware.ppu.mixer import Output, clear_output
from dotclock.hardware.ppu.oam_scan import OamScan, scan_dot
from dotclock.hardware.ppu.objects import ObjectFetcher
from dotclock.hardware.ppu.palettes import PaletteRam
from dotclock.hardware.ppu.pipeline import fetch_dot, shift_dot
from dotclock.hardware.ppu.registers import Lcdc, Registers, Seen, deliver_writes, settled
from dotclock.hardware.ppu.signals import Activity, Mode, Signal, Signals
from dotclock.hardware.ppu.stat import Source, Stat, lower_source
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, LAST_LINE, LAST_X, NEVER
from dotclock.hardware.ppu.window import Window, end_window_frame, follow_enable
from dotclock.hardware.record import Array, Byte, Count, Record, Span, compiled, inlined
from dotclock.hardware.traits import Traits


class Ppu(Record):
    models: Annotated[Array[Traits], 2]  # at normal and double speed
    traits: Traits  # those that hold now
    double_speed: bool  # only `set_speed` changes these two
    cgb_mode: bool  # False on a DMG, and in a CGB's compatibility mode
    priority_by_x: bool  # among objects; else by OAM index
    cut_off: bool  # from its palettes, by STOP
    dma_address: Annotated[int, Span(-1, 159)]  # where in OAM a DMA is writing, or -1
    dma_byte: Byte  # and what: read as this M-cycle began, so a bank switch during it is too late

    # The dot that has just run.
    frame: Count
    line: Annotated[int, Span(0, LAST_LINE)]
    dot: Annotated[int, Span(0, DOTS_PER_LINE - 1)]
    mode: Mode
    activity: Activity
    signals: Signals
    requests: Sources  # interrupts, on their way to IF
    output: Output

    on: bool
    restarting: bool  # the LCD was turned on during this dot
    first_line: bool  # since then
    ly: Byte
    vblank: bool
    hblank_dot: Annotated[int, Span(0, NEVER)]  # where this line's mode 3 ended
    registers: Registers
    seen: Seen
    stat: Stat
    scan: OamScan

    drawing: bool  # the pipeline is running
    x: Annotated[int, Span(0, LAST_X + 1)]  # of the next pixel; the screen starts at 8
    first_fetch: bool
    scrolling: bool  # fine scroll still stops the pixel clock
    scrolled: bool  # the BG FIFO's counter has had as many ticks as SCX asks for
    shifted: bool  # the X counter moved on the last dot
    fetcher: Fetcher
    bg_fifo: BgFifo
    window: Window
    object_fetcher: ObjectFetcher
    object_fifo: ObjectFifo

    bg_palettes: PaletteRam
    object_palettes: PaletteRam
    oam: Annotated[Array[Byte], 0x100]  # a CGB has RAM behind the 160 bytes as well
    vram: Annotated[Array[Byte], 2 * VRAM_BANK_SIZE]
    lcd: Lcd


@inlined
def begin_dot(ppu: Ppu) -> None:
    ppu.signals = 0
    ppu.activity = Activity.IDLE
    clear_output(ppu.output)
    move_beam(ppu)
    if ppu.on:
        line_events(ppu)
        if ppu.drawing:
            fetch_dot(ppu)


@inlined
def end_dot(ppu: Ppu) -> None:
    if not settled(ppu):
        deliver_writes(ppu)
        if not ppu.drawing:
            follow_enable(ppu)
    if ppu.drawing:
        shift_dot(ppu)
    elif ppu.scan.dots_left:
        scan_dot(ppu)


@compiled
def write_lcdc(ppu: Ppu, value: int) -> None:
    ppu.registers.lcdc = value
    if value & Lcdc.LCD_ON and not ppu.on:
        ppu.on = ppu.restarting = ppu.first_line = True
        warm_up(ppu)
        ppu.signals |= Signal.LCD_ON
    elif ppu.on and not value & Lcdc.LCD_ON:
        turn_off(ppu)


@compiled
def turn_off(ppu: Ppu) -> None:
    """The LYC comparison stops as it stands (mooneye stat_lyc_onoff)."""
    ppu.on = ppu.restarting = ppu.first_line = ppu.vblank = ppu.drawing = False
    ppu.ly = ppu.scan.count = ppu.scan.dots_left = 0
    ppu.hblank_dot = NEVER
    ppu.window.matched = ppu.window.was_matched = False
    end_window_frame(ppu)
    set_mode(ppu, Mode.HBLANK)
    lower_source(ppu, Source.HBLANK | Source.VBLANK | Source.OAM_SCAN)
    ppu.signals |= Signal.LCD_OFF
