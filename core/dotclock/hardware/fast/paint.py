"""Colours the pixels of a tile all at once, in a form that compiles to vector instructions."""

from dotclock.hardware.ppu.fifo import clear_pixel, color_at
from dotclock.hardware.ppu.lcd import WIDTH, canvas
from dotclock.hardware.ppu.mixer import (
    Rule,
    background_color,
    choose,
    object_color,
    visible_background,
)
from dotclock.hardware.ppu.pipeline import screen_row
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, constants, inlined

# Eight for each byte: all ones for each bit that is set, leftmost first.
_MASKS = constants(0x7FFF * (byte >> 7 - n & 1) for byte in range(0x100) for n in range(8))


@inlined
def row_start(ppu: Ppu) -> int:
    """Where the X counter's 0 would be in the picture."""
    return screen_row(ppu) * WIDTH - FIRST_VISIBLE_X


@inlined
def shade(ppu: Ppu, index: int) -> int:
    """The colour of a background pixel of the tile in the FIFO."""
    return background_color(ppu, visible_background(ppu, index))


@inlined
def pick(low: int, high: int, column: int, c0: int, c1: int, c2: int, c3: int) -> int:
    """One of four colours, by a column of two planes."""
    odd = _MASKS[8 * low + column]
    lower, upper = c0 ^ (c0 ^ c1) & odd, c2 ^ (c2 ^ c3) & odd
    return lower ^ (lower ^ upper) & _MASKS[8 * high + column]


@compiled
def paint(ppu: Ppu, pixels: int) -> None:
    """Mix the FIFOs' next pixels, and move the X counter and the OBJ FIFO on."""
    if ppu.x + pixels > FIRST_VISIBLE_X:
        paint_background(ppu, pixels)
    if ppu.object_fifo.count:
        paint_objects(ppu, min(pixels, ppu.object_fifo.count))
    ppu.x += pixels
    ppu.shifted = True


@inlined
def paint_background(ppu: Ppu, pixels: int) -> None:
    """Eight pixels that lie on the screen are stored, some of them as they were."""
    first = min(max(ppu.x, FIRST_VISIBLE_X), LAST_X - 7)
    shift = 8 + ppu.x - first
    low, high = ppu.bg_fifo.low << 8 >> shift & 0xFF, ppu.bg_fifo.high << 8 >> shift & 0xFF
    new = (0xFF00 >> pixels & 0xFF) << 8 >> shift & 0xFF
    picture, at = canvas(ppu).pixels, row_start(ppu) + first
    c0, c1, c2, c3 = shade(ppu, 0), shade(ppu, 1), shade(ppu, 2), shade(ppu, 3)
    for column in range(8):
        old, color = picture[at + column], pick(low, high, column, c0, c1, c2, c3)
        picture[at + column] = old ^ (old ^ color) & _MASKS[8 * new + column]


@inlined
def paint_objects(ppu: Ppu, pixels: int) -> None:
    fifo, row = ppu.bg_fifo, row_start(ppu)
    for column in range(pixels):
        x = ppu.x + column
        pixel = ppu.object_fifo.pixels[x & 7]
        if pixel.color and x >= FIRST_VISIBLE_X:
            background = visible_background(ppu, color_at(fifo.low, fifo.high, column))
            if choose(ppu, background, pixel) >= Rule.OVER_COLOR_0:
                canvas(ppu).pixels[row + x] = object_color(ppu, pixel)
        clear_pixel(pixel)
    ppu.object_fifo.count -= pixels
