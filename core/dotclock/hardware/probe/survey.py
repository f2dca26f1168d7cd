"""Looks at a frame on the fast path, once a line, to tell whether it needs a trace.

While no register changes under a line's pixels, its first pixel tells all that it will draw. What
the searches in `analysis/hazards/drawing.py` would find in such a frame is counted here, and
anything else makes the frame `doubtful`. A test holds the two against each other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.bus import OAM
from dotclock.hardware.io import LCDC, OBP0
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, cell_attributes, map_cell, plane_address
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH
from dotclock.hardware.ppu.mixer import background_color
from dotclock.hardware.ppu.oam_scan import OBJECTS, SLOTS, is_on_line
from dotclock.hardware.ppu.objects import object_plane_address
from dotclock.hardware.ppu.palettes import palette_color
from dotclock.hardware.ppu.pipeline import screen_row
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc, settled
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    FIRST_FETCH_DOTS,
    FIRST_VISIBLE_X,
    LAST_X,
    LINES_PER_FRAME,
)
from dotclock.hardware.ppu.window import window_edge, window_is_plain
from dotclock.hardware.probe.events import Short
from dotclock.hardware.probe.writers import is_own
from dotclock.hardware.record import Array, Count, Long, Record, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_EARLIEST_FIRST_PIXEL = FIRST_FETCH_DOT + FIRST_FETCH_DOTS + FIRST_VISIBLE_X


class Survey(Record):
    on: bool
    doubtful: bool
    lines_with_drops: Count  # that lose an object which would be on the screen
    unwritten_shown: bool  # some pixel comes from VRAM that the program has not written
    unwritten_fetched: bool  # and this one may, unless an object or the background covers it
    unset_palette: bool  # an object may have one that nothing has written
    first_pixels: Annotated[Array[Short], HEIGHT]  # the dot of each line's
    # The registers as the PPU last saw them, and whether a write was then on its way.
    settings: Long
    palettes: Long
    moving: bool


@inlined
def dots_before_first_pixel(ppu: Ppu) -> int:
    """At the least."""
    if ppu.drawing and ppu.x <= FIRST_VISIBLE_X:
        return FIRST_VISIBLE_X - ppu.x
    line = ppu.line if ppu.dot < FIRST_FETCH_DOT else ppu.line + 1
    if line >= HEIGHT or not ppu.on:
        line = LINES_PER_FRAME
    return (line - ppu.line) * DOTS_PER_LINE + _EARLIEST_FIRST_PIXEL - 1 - ppu.dot


@compiled
def survey_registers(gb: Console) -> None:
    """Also to be called before a survey begins."""
    ppu, survey, seen = gb.ppu, gb.probe.survey, gb.ppu.seen
    settings = seen.lcdc | seen.scy << 8 | seen.scx << 16 | seen.wy << 24 | seen.wx << 32
    settings |= int(is_own(gb.writers.high[LCDC & 0xFF])) << 40
    palettes = seen.bgp | seen.obp0 << 8 | seen.obp1 << 16
    changed = settings ^ survey.settings
    if ppu.activity != Activity.IDLE:
        survey.doubtful |= changed & (Lcdc.WINDOW_ON if ppu.first_fetch else -1) != 0
        survey.doubtful |= palettes != survey.palettes and ppu.x > FIRST_VISIBLE_X
    if ppu.line < HEIGHT and ppu.on and (ppu.mode != Mode.HBLANK or ppu.scan.dots_left):
        survey.doubtful |= changed & Lcdc.TALL_OBJECTS != 0
    survey.settings, survey.palettes, survey.moving = settings, palettes, not settled(ppu)


@inlined
def survey_dot(gb: Console) -> None:
    ppu, survey = gb.ppu, gb.probe.survey
    if survey.moving or not settled(ppu):
        survey_registers(gb)
    scanning = ppu.scan.dots_left != 0 or ppu.mode == Mode.OAM_SCAN
    if ppu.signals & (Signal.LCD_ON | Signal.LCD_OFF) or ppu.cut_off or gb.booting:
        survey.doubtful = True
    if scanning and gb.transfer.address >> 8 == OAM >> 8:
        survey.doubtful = True
    if oam_dma_running(gb) and ppu.on and (scanning or ppu.line < HEIGHT):
        survey.doubtful = survey.unset_palette = True
    if ppu.activity == Activity.PIXEL and ppu.x == FIRST_VISIBLE_X + 1:
        survey_line(gb)


@compiled
def survey_line(gb: Console) -> None:
    ppu, survey, seen = gb.ppu, gb.probe.survey, gb.ppu.seen
    survey.first_pixels[screen_row(ppu)] = ppu.dot
    edge = window_edge(ppu)
    survey.doubtful |= not window_is_plain(ppu) or ppu.bg_fifo.from_window != (edge <= 0)
    if seen.lcdc & Lcdc.WINDOW_ON and not ppu.window.armed:  # WY may have been missed
        survey.doubtful |= seen.wy < ppu.ly and seen.wx < LAST_X - 1
    survey_objects(gb)
    if not survey.unwritten_shown and (ppu.cgb_mode or seen.lcdc & Lcdc.BG_ON):
        survey_tiles(gb, Lcdc.BG_MAP, (ppu.ly + seen.scy) & 0xFF, -seen.scx, edge)
        survey_tiles(gb, Lcdc.WINDOW_MAP, ppu.window.row, edge, WIDTH)


@inlined
def is_on_screen(x: int) -> bool:
    return 0 < x < FIRST_VISIBLE_X + WIDTH


@inlined
def survey_objects(gb: Console) -> None:
    ppu, survey, scan = gb.ppu, gb.probe.survey, gb.ppu.scan
    for place in range(scan.count):
        slot = scan.slots[place]
        tile, flags = ppu.oam[4 * slot.object + 2], ppu.oam[4 * slot.object + 3]
        if is_on_screen(slot.x):
            low = object_plane_address(ppu, tile, flags, slot.row)
            if ppu.vram[low] | ppu.vram[low + 1] and not planes_written(gb, low):
                survey.unwritten_fetched = True
            survey.unset_palette |= palette_is_unset(gb, flags)
    if scan.count == SLOTS and ppu.seen.lcdc & Lcdc.OBJECTS_ON:
        for entry in range(scan.slots[SLOTS - 1].object + 1, OBJECTS):
            if is_on_line(ppu, ppu.oam[4 * entry]) and is_on_screen(ppu.oam[4 * entry + 1]):
                survey.lines_with_drops += 1
                return


@inlined
def palette_is_unset(gb: Console, flags: int) -> bool:
    if not gb.ppu.cgb_mode:
        register = OBP0 + int(flags & Attribute.DMG_PALETTE != 0)
        return gb.writers.high[register & 0xFF] == 0
    first, unset = 0x40 + 8 * (flags & Attribute.CGB_PALETTE), False
    for at in range(first + 2, first + 8):  # colour 0 is never shown
        unset |= gb.writers.palettes[at] == 0
    return unset


@inlined
def planes_written(gb: Console, low: int) -> bool:
    return is_own(gb.writers.vram[low]) and is_own(gb.writers.vram[low + 1])


@compiled
def survey_tiles(gb: Console, map_bit: int, y: int, origin: int, end: int) -> None:
    """One row of a map whose first column is at `origin` on the screen, up to `end`."""
    ppu, survey, stamps = gb.ppu, gb.probe.survey, gb.writers.vram
    if end <= max(origin, 0):
        return
    own_picture = is_own(gb.writers.high[LCDC & 0xFF])
    for column in range(max(-origin, 0) >> 3, (end - origin + 7) >> 3):
        cell = map_cell(ppu, map_bit, y, column & 31)
        attributes, own_cell = cell_attributes(ppu, cell), is_own(stamps[cell])
        low = plane_address(ppu.vram[cell], attributes, y, ppu.seen.lcdc & Lcdc.TILES_AT_8000 != 0)
        written = own_cell and (not ppu.cgb_mode or is_own(stamps[VRAM_BANK_SIZE + cell]))
        if written and planes_written(gb, low):
            continue
        if (own_cell or own_picture) and not palette_is_blank(ppu, attributes):
            survey.unwritten_fetched = True
            if not may_have_object(ppu, origin + 8 * column):
                survey.unwritten_shown = True
                return


@inlined
def palette_is_blank(ppu: Ppu, attributes: int) -> bool:
    palette, differences = attributes & Attribute.CGB_PALETTE, 0
    for index in range(3):
        if ppu.cgb_mode:
            color = palette_color(ppu.bg_palettes, palette, index)
            differences |= color ^ palette_color(ppu.bg_palettes, palette, index + 1)
        else:
            differences |= background_color(ppu, index) ^ background_color(ppu, index + 1)
    return differences == 0


@inlined
def may_have_object(ppu: Ppu, left: int) -> bool:
    """Whether one lies over the tile that starts at this X on the screen."""
    near = False
    for place in range(ppu.scan.count):
        near |= 0 < ppu.scan.slots[place].x - left < 16
    return near and ppu.seen.lcdc & Lcdc.OBJECTS_ON != 0
