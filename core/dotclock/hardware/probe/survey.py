"""Looks at a frame on the fast path, once a line, to tell whether it needs a trace.

While no register changes under a line's pixels, its first pixel tells all that it will draw. After
a change, each dot is looked at until the new value has reached the screen, so `splits` misses none.
Of the other searches in `analysis/hazards/drawing.py`, that for dropped objects gets its rows, and
those for unwritten VRAM and for a pixel inserted at the left edge are answered here. Whatever the
rest could find makes the frame `doubtful`, by one of the conditions at the end of this file. A test
holds the survey against the trace.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.bus import OAM
from dotclock.hardware.io import LCDC, OBP0
from dotclock.hardware.oam_dma import oam_dma_running
from dotclock.hardware.ppu.fetcher import (
    VRAM_BANK_SIZE,
    FetchStep,
    cell_attributes,
    map_cell,
    plane_address,
)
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
from dotclock.hardware.ppu.window import output_was_inserted, window_edge, window_is_plain
from dotclock.hardware.probe.events import Index, Short
from dotclock.hardware.probe.splits import awaits_background
from dotclock.hardware.probe.tracer import add_scan
from dotclock.hardware.probe.writers import is_own
from dotclock.hardware.record import Array, Count, Long, Record, compiled, inlined
from dotclock.hardware.traits import traits
from dotclock.hardware.transfer import Outcome

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_LATEST_FIRST_PIXEL = 176  # after this dot, stalls could keep the line from its last
# Bits of `Survey.settings`, whose lowest byte is LCDC.
_FINE_SCROLL = 7 << 16
_FOLLOWED = 0xFFFFFF ^ Lcdc.WINDOW_ON ^ Lcdc.TALL_OBJECTS  # with SCY and SCX


class Survey(Record):
    on: bool
    doubtful: bool
    unwritten_shown: bool  # some pixel comes from VRAM that the program has not written
    unwritten_fetched: bool  # and this one may, unless an object or the background covers it
    unset_palette: bool  # an object may have one that nothing has written
    shifted_lines: Count  # begin with an inserted pixel, and have more than colour 0 to shift
    first_pixels: Annotated[Array[Short], HEIGHT]  # the dot of each line's
    # The registers as the PPU last saw them, and whether a write was then on its way.
    settings: Long
    palettes: Long  # the objects'
    moving: bool
    changed_fetch: Index  # the last of this line that a register changed under, or 0 once it is out
    unwritten_x: Count  # the X by which this line will have made `unwritten_shown` true, or 0
    inserted: bool  # this line's first pixel was, by a disabled window at WX 7
    awaits_color: bool  # and all since have been of colour 0


@inlined
def unsurveyed_dots(gb: Console) -> int:
    """At the least, before a line's first fetch, its first pixel or a dot after a change."""
    ppu, survey = gb.ppu, gb.probe.survey
    if ppu.drawing and (survey.changed_fetch or survey.awaits_color or awaits_background(gb)):
        return 0
    if ppu.drawing and ppu.x <= FIRST_VISIBLE_X:
        return FIRST_VISIBLE_X - ppu.x
    line = ppu.line if ppu.dot < FIRST_FETCH_DOT else ppu.line + 1
    if line >= HEIGHT or not ppu.on:
        line = LINES_PER_FRAME
    dots = (line - ppu.line) * DOTS_PER_LINE + FIRST_FETCH_DOT - 1 - ppu.dot
    return dots if dots else FIRST_FETCH_DOTS + FIRST_VISIBLE_X


@compiled
def survey_registers(gb: Console) -> None:
    """Also to be called before a survey begins."""
    ppu, survey, seen = gb.ppu, gb.probe.survey, gb.ppu.seen
    settings = seen.lcdc | seen.scy << 8 | seen.scx << 16 | seen.wx << 24
    settings |= int(is_own(gb.writers.high[LCDC & 0xFF])) << 32
    palettes = seen.obp0 | seen.obp1 << 8
    changed = settings ^ survey.settings
    if ppu.activity != Activity.IDLE:
        survey.doubtful |= moves_window(ppu, changed) or arms_window_in_line(ppu)
        survey.doubtful |= palettes != survey.palettes and may_show_objects(ppu)
        if changed and not ppu.first_fetch:
            survey_change(gb, changed)
    survey.doubtful |= resizes_objects(ppu, changed)
    survey.settings, survey.palettes, survey.moving = settings, palettes, not settled(ppu)


@inlined
def survey_change(gb: Console, changed: int) -> None:
    """What the line's first pixel told holds no further than here."""
    ppu, survey, fetcher = gb.ppu, gb.probe.survey, gb.ppu.fetcher
    survey.doubtful |= scrolls_windows_start(ppu, changed) or switches_crowd(ppu, changed)
    survey.doubtful |= survey.inserted  # the tiles do not lie where the registers say
    if FIRST_VISIBLE_X < ppu.x < survey.unwritten_x:
        survey.unwritten_shown = False
    if not survey.changed_fetch:  # the fetcher's tile, and the FIFO's if any of it is to be seen
        for back in range(1 + int(ppu.x + ppu.bg_fifo.count > FIRST_VISIBLE_X)):
            cell = fetcher.map_address & ~31 | fetcher.map_address - back & 31
            written = tile_written(gb, cell, fetcher.y, fetcher.tiles_at_8000)
            survey.unwritten_fetched |= not written
    survey.changed_fetch = gb.probe.tracer.fetch_count


@compiled
def follow_change(gb: Console) -> None:
    ppu, survey, fetcher = gb.ppu, gb.probe.survey, gb.ppu.fetcher
    if fetcher.step == FetchStep.HIGH:
        written = planes_written(gb, fetcher.low_address, fetcher.high_address)
        survey.unwritten_fetched |= not (written and cell_written(gb, fetcher.map_address))
    if not ppu.drawing:
        survey.changed_fetch = 0
    elif gb.probe.tracer.splits.tile > survey.changed_fetch:
        survey.changed_fetch = 0
        if not survey.unwritten_fetched:
            survey_maps(gb, False)


@inlined
def survey_dot(gb: Console) -> None:
    ppu, survey = gb.ppu, gb.probe.survey
    if survey.moving or not settled(ppu):
        survey_registers(gb)
    if lcd_is_unsteady(gb) or may_not_finish_line(ppu) or touches_oam_in_scan(gb):
        survey.doubtful = True
    if copies_oam_while_drawing(gb):
        survey.doubtful = survey.unset_palette = True
    if ppu.activity == Activity.PIXEL and ppu.x == FIRST_VISIBLE_X + 1:
        survey.inserted = survey.awaits_color = output_was_inserted(ppu)
        survey.doubtful |= survey.changed_fetch != 0 if survey.inserted else window_has_quirk(ppu)
        survey_line(gb, ppu.dot)
    if survey.awaits_color and (ppu.output.background or not ppu.drawing):
        survey.shifted_lines += int(ppu.output.background != 0)
        survey.awaits_color = False
    if survey.changed_fetch:
        follow_change(gb)


@compiled
def survey_line(gb: Console, first_pixel: int) -> None:
    ppu, survey, seen = gb.ppu, gb.probe.survey, gb.ppu.seen
    survey.first_pixels[screen_row(ppu)] = first_pixel
    survey.doubtful |= may_have_missed_window(ppu)
    survey_objects(gb)
    survey.unwritten_x = 0
    if not survey.unwritten_shown and (ppu.cgb_mode or seen.lcdc & Lcdc.BG_ON):
        survey_maps(gb, settled(ppu) and not survey.changed_fetch)


@compiled
def survey_maps(gb: Console, steady: bool) -> None:
    """Unless the registers are `steady`, the tiles may lie a little apart from where they say."""
    ppu, edge = gb.ppu, window_edge(gb.ppu)
    y, end = (ppu.ly + ppu.seen.scy) & 0xFF, edge + int(not steady)
    survey_tiles(gb, Lcdc.BG_MAP, y, -ppu.seen.scx, end, steady)
    survey_tiles(gb, Lcdc.WINDOW_MAP, ppu.window.row, edge, WIDTH, steady)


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
            if ppu.vram[low] | ppu.vram[low + 1] and not planes_written(gb, low, low + 1):
                survey.unwritten_fetched = True
            survey.unset_palette |= palette_is_unset(gb, flags)
    if scan.count == SLOTS and ppu.seen.lcdc & Lcdc.OBJECTS_ON:
        survey_crowd(gb)


@compiled
def survey_crowd(gb: Console) -> None:
    """A line whose slots are full gets its rows among the scans, with Y, X and no stamps."""
    ppu, tracer = gb.ppu, gb.probe.tracer
    last_chosen = ppu.scan.slots[SLOTS - 1].object
    for entry in range(OBJECTS):
        if is_on_line(ppu, ppu.oam[4 * entry]):
            row = tracer.scans[add_scan(gb, entry, entry <= last_chosen)]
            row.y.value, row.x.value = ppu.oam[4 * entry], ppu.oam[4 * entry + 1]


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
def planes_written(gb: Console, low: int, high: int) -> bool:
    return is_own(gb.writers.vram[low]) and is_own(gb.writers.vram[high])


@inlined
def cell_written(gb: Console, cell: int) -> bool:
    stamps = gb.writers.vram
    return is_own(stamps[cell]) and (not gb.ppu.cgb_mode or is_own(stamps[VRAM_BANK_SIZE + cell]))


@inlined
def tile_written(gb: Console, cell: int, y: int, tiles_at_8000: bool) -> bool:
    low = plane_address(gb.ppu.vram[cell], cell_attributes(gb.ppu, cell), y, tiles_at_8000)
    return cell_written(gb, cell) and planes_written(gb, low, low + 1)


@compiled
def survey_tiles(gb: Console, map_bit: int, y: int, origin: int, end: int, steady: bool) -> None:
    """One row of a map whose first column is at `origin` on the screen, up to `end`."""
    ppu, survey = gb.ppu, gb.probe.survey
    if end <= max(origin, 0) or survey.unwritten_shown:
        return
    own_picture = is_own(gb.writers.high[LCDC & 0xFF])
    for column in range(max(-origin, 0) >> 3, (end - origin + 7) >> 3):
        cell, left = map_cell(ppu, map_bit, y, column & 31), origin + 8 * column
        if tile_written(gb, cell, y, ppu.seen.lcdc & Lcdc.TILES_AT_8000 != 0):
            continue
        if not (own_picture or is_own(gb.writers.vram[cell])):
            continue
        if not (steady and palette_is_blank(ppu, cell_attributes(ppu, cell))):
            survey.unwritten_fetched = True
            if steady and not may_have_object(ppu, left):
                survey.unwritten_shown = True
                survey.unwritten_x = max(left, 0) + FIRST_VISIBLE_X + 2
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


# What makes a frame doubtful. Each says which hazard it guards.


@inlined
def moves_window(ppu: Ppu, changed: int) -> bool:
    """Or changes another setting that is not followed. It may restart, or insert a pixel."""
    return changed & (Lcdc.WINDOW_ON if ppu.first_fetch else ~_FOLLOWED) != 0


@inlined
def arms_window_in_line(ppu: Ppu) -> bool:
    """The first pixel then told nothing of the window, or of its unwritten VRAM."""
    waits = ppu.seen.window_on_for_wy and not (ppu.window.armed or ppu.first_fetch)
    return waits and ppu.seen.wy == ppu.ly


@inlined
def scrolls_windows_start(ppu: Ppu, changed: int) -> bool:
    """The window at WX 0."""
    return changed & _FINE_SCROLL != 0 and ppu.x <= FIRST_VISIBLE_X + 1 and ppu.window.armed


@inlined
def window_has_quirk(ppu: Ppu) -> bool:
    """WX 0, WX 166 and a pixel that is inserted further on."""
    return not window_is_plain(ppu) or ppu.bg_fifo.from_window != (window_edge(ppu) <= 0)


@inlined
def may_have_missed_window(ppu: Ppu) -> bool:
    waits = ppu.seen.lcdc & Lcdc.WINDOW_ON != 0 and not ppu.window.armed
    return waits and ppu.seen.wy < ppu.ly and ppu.seen.wx < LAST_X - 1


@inlined
def may_show_objects(ppu: Ppu) -> bool:
    """A write to their palettes may then split the line."""
    return ppu.scan.count != 0 and ppu.x > FIRST_VISIBLE_X


@inlined
def resizes_objects(ppu: Ppu, changed: int) -> bool:
    """Which objects were dropped then cannot be told from the first pixel."""
    busy = ppu.line < HEIGHT and ppu.on and (ppu.mode != Mode.HBLANK or ppu.scan.dots_left != 0)
    return busy and changed & Lcdc.TALL_OBJECTS != 0


@inlined
def switches_crowd(ppu: Ppu, changed: int) -> bool:
    """A dropped object counts only if its line shows objects."""
    return changed & Lcdc.OBJECTS_ON != 0 and ppu.scan.count == SLOTS


@inlined
def lcd_is_unsteady(gb: Console) -> bool:
    """The LCD turned off outside VBlank, and every hazard that needs a shown frame."""
    return gb.ppu.signals & (Signal.LCD_ON | Signal.LCD_OFF) != 0 or gb.ppu.cut_off or gb.booting


@inlined
def may_not_finish_line(ppu: Ppu) -> bool:
    """Slack is measured only to the lines that get their last pixel."""
    return ppu.drawing and ppu.x <= FIRST_VISIBLE_X + 1 and ppu.dot > _LATEST_FIRST_PIXEL


@inlined
def is_scanning(ppu: Ppu) -> bool:
    return ppu.scan.dots_left != 0 or ppu.mode == Mode.OAM_SCAN


@inlined
def touches_oam_in_scan(gb: Console) -> bool:
    """OAM may be corrupted, and the scan may see other objects than are there afterwards."""
    touches = gb.transfer.address >> 8 == OAM >> 8 and is_scanning(gb.ppu)
    return touches and (gb.transfer.outcome != Outcome.LOCKED or traits(gb.ppu).corrupts_oam)


@inlined
def copies_oam_while_drawing(gb: Console) -> bool:
    return oam_dma_running(gb) and gb.ppu.on and (is_scanning(gb.ppu) or gb.ppu.line < HEIGHT)
