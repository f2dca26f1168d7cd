"""Colours the pixels of a tile all at once."""

from dotclock.hardware.fast.wide import put_pixels, seldom
from dotclock.hardware.ppu.fetcher import cell_attributes, plane_address
from dotclock.hardware.ppu.fifo import Attribute, as_drawn, clear_pixel, color_at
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
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, inlined, specialised


@inlined
def row_start(ppu: Ppu) -> int:
    """Where the X counter's 0 would be in the picture."""
    return screen_row(ppu) * WIDTH - FIRST_VISIBLE_X


@inlined
def cgb_colors(ppu: Ppu, attributes: int) -> int:
    """A background palette's four, as `put_pixels` takes them."""
    colors, start = 0, (attributes & Attribute.CGB_PALETTE) * 8
    for byte in range(8):
        colors |= ppu.bg_palettes.data[start + byte] << 8 * byte
    return colors


@inlined
def has_cgb_colors(ppu: Ppu) -> bool:
    return ppu.cgb_mode and not ppu.cut_off


@inlined
def tile_colors(ppu: Ppu) -> int:
    """Those of the tile in the FIFO."""
    if has_cgb_colors(ppu):
        return cgb_colors(ppu, ppu.bg_fifo.attributes)
    colors = 0
    for index in range(4):
        colors |= background_color(ppu, visible_background(ppu, index)) << 16 * index
    return colors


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
    put_pixels(canvas(ppu), row_start(ppu) + first, low | high << 8, new, tile_colors(ppu))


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


@compiled
def paint_tiles(ppu: Ppu, cell: int, y: int, at: int, dropped: int, tiles: int) -> None:
    """A map row's, from `cell` on and with no object. The first loses `dropped` pixels."""
    _paint_tiles(int(has_cgb_colors(ppu)), ppu, cell, y, at, dropped, tiles)


@specialised(2)
def _paint_tiles(cgb: int, ppu: Ppu, first: int, y: int, at: int, dropped: int, tiles: int) -> None:
    """Neighbours mostly have the same attributes, which are then looked into only once."""
    vram, picture, colors = ppu.vram, canvas(ppu), tile_colors(ppu)
    tiles_at_8000, cell = ppu.seen.lcdc & Lcdc.TILES_AT_8000 != 0, first
    while tiles:
        attributes = cell_attributes(ppu, cell) if cgb else 0
        if cgb:
            colors = cgb_colors(ppu, attributes)
        while tiles and (not cgb or cell_attributes(ppu, cell) == attributes):
            address = plane_address(vram[cell], attributes, y, tiles_at_8000)
            planes = vram[address] | vram[address + 1] << 8
            if attributes & Attribute.FLIP_X:
                seldom()
                low, high = as_drawn(planes & 0xFF, attributes), as_drawn(planes >> 8, attributes)
                planes = low | high << 8
            put_pixels(picture, at, planes << dropped, 0xFF, colors)
            at, dropped = at + 8 - dropped, 0
            cell, tiles = first & ~31 | cell + 1 & 31, tiles - 1
