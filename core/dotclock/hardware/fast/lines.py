"""A whole mode 3 at once, for a line with no object that another undisturbed line follows.

That next line replaces all that this one would leave in the fetcher and the FIFOs, so only the
pixels and the length are made. The length is stated again here: the shortest there is, plus a dot
for each pixel of fine scroll, plus one fetch if the window starts.
"""

from dotclock.hardware.fast.paint import paint_tiles
from dotclock.hardware.fast.quiet import EARLIEST_LAST_PIXEL
from dotclock.hardware.ppu.fetcher import map_cell
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH
from dotclock.hardware.ppu.line import set_mode
from dotclock.hardware.ppu.pipeline import finish_pipeline, line_cost
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, FIRST_FETCH_DOTS
from dotclock.hardware.ppu.window import window_edge, window_is_plain
from dotclock.hardware.record import compiled, inlined


@inlined
def line_is_plain(ppu: Ppu, dots: int) -> bool:
    """Just before the first fetch, with `dots` to go."""
    followed = dots >= 2 * DOTS_PER_LINE and ppu.line < HEIGHT - 1
    return (
        followed
        and ppu.scan.count == 0
        and ppu.object_fifo.count == 0
        and window_is_plain(ppu)
        and 0 <= window_edge(ppu) != WIDTH - 1
    )


@compiled
def draw_line(ppu: Ppu) -> int:
    """Up to the first dot of HBlank. Returns the dots that it took."""
    seen, cost, edge, start = ppu.seen, line_cost(ppu), window_edge(ppu), ppu.dot
    paint_row(ppu, Lcdc.BG_MAP, seen.scx, (ppu.ly + seen.scy) & 0xFF, 0, edge)
    paint_row(ppu, Lcdc.WINDOW_MAP, 0, ppu.window.row, edge, WIDTH)
    ppu.window.active = edge < WIDTH
    cost.scx, cost.window, cost.objects = seen.scx & 7, FIRST_FETCH_DOTS * int(edge < WIDTH), 0
    ppu.dot = EARLIEST_LAST_PIXEL + cost.scx + cost.window
    finish_pipeline(ppu)
    ppu.dot += 1
    set_mode(ppu, Mode.HBLANK)
    return ppu.dot - start


@inlined
def first_pixel_dot(ppu: Ppu) -> int:
    """Of the line that `draw_line` has just drawn."""
    return ppu.hblank_dot - WIDTH - (line_cost(ppu).window if window_edge(ppu) > 0 else 0)


@inlined
def paint_row(ppu: Ppu, map_bit: int, x: int, y: int, left: int, right: int) -> None:
    """From (x, y) in a map. Its last tile may reach into what is painted next."""
    if left < right:
        cell, tiles = map_cell(ppu, map_bit, y, x >> 3), ((x & 7) + right - left + 7) >> 3
        paint_tiles(ppu, cell, y, ppu.line * WIDTH + left, x & 7, tiles)
