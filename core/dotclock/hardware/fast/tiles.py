"""Mode 3 in a quiet stretch: eight dots at a time where nothing stalls, else dot by dot."""

from dotclock.hardware.ppu.fetcher import (
    FetchStep,
    address_plane,
    address_tile,
    push_tile,
    read_plane,
    read_tile,
)
from dotclock.hardware.ppu.fifo import clear_pixel, color_at
from dotclock.hardware.ppu.lcd import WIDTH, canvas
from dotclock.hardware.ppu.mixer import (
    Rule,
    background_color,
    choose,
    object_color,
    visible_background,
)
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.pipeline import fetch_dot, line_cost, screen_row, shift_dot
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, constants, inlined
from dotclock.hardware.traits import traits

# Four pixels are coloured at once, as the 16-bit lanes of one number, leftmost lowest.
_EVERY_LANE = 0x0001_0001_0001_0001
_LANES = constants(
    sum(0x7FFF << 16 * lane for lane in range(4) if nibble & 8 >> lane) for nibble in range(16)
)


@compiled
def draw(ppu: Ppu, dots: int) -> None:
    while dots:
        tiles = min(plain_pixels(ppu), dots) >> 3 if ppu.bg_fifo.count == 0 else 0
        if tiles > 0:
            draw_tiles(ppu, tiles)
            dots -= 8 * tiles
        else:
            fetch_dot(ppu)
            shift_dot(ppu)
            dots -= 1


@inlined
def plain_pixels(ppu: Ppu) -> int:
    """With the BG FIFO empty: how many pixels will follow with no object or window start."""
    window = ppu.window
    ready = ppu.fetcher.step >= FetchStep.HIGH and ppu.object_fetcher.step == ObjectStep.IDLE
    if not ready or window.matched or window.was_matched or (ppu.scrolling and ppu.x):
        return 0
    end = min(ppu.object_fetcher.next_x, LAST_X)
    if window.armed and ppu.seen.wx >= ppu.x:
        end = min(end, ppu.seen.wx)
    return end - ppu.x


@compiled
def draw_tiles(ppu: Ppu, tiles: int) -> None:
    """Eight dots for each: push a tile, fetch the next, and shift the first out."""
    fifo = ppu.bg_fifo
    row = screen_row(ppu) * WIDTH - FIRST_VISIBLE_X
    attributes = -1
    base = by_low = by_high = by_both = 0
    ppu.first_fetch = False
    for _ in range(tiles):
        dropped = ppu.seen.scx & 7 if ppu.scrolling else 0
        push_tile(ppu)
        fetch_tile(ppu, dropped)
        if ppu.x < FIRST_VISIBLE_X:
            draw_edge(ppu, row, dropped)
            continue
        if fifo.attributes != attributes:
            attributes = fifo.attributes
            base = lanes_of(ppu, 0)
            by_low, by_high = base ^ lanes_of(ppu, 1), base ^ lanes_of(ppu, 2)
            by_both = by_low ^ by_high ^ base ^ lanes_of(ppu, 3)
        for half in range(2):
            low, high = (
                _LANES[fifo.low >> 4 - 4 * half & 15],
                _LANES[fifo.high >> 4 - 4 * half & 15],
            )
            colors = base ^ low & by_low ^ high & by_high ^ low & high & by_both
            start = row + ppu.x + 4 * half
            for lane in range(4):
                canvas(ppu).pixels[start + lane] = colors >> 16 * lane
        if ppu.object_fifo.count:
            draw_objects(ppu, row, 8)
        ppu.x += 8
    fifo.low = fifo.high = fifo.count = 0


@inlined
def lanes_of(ppu: Ppu, index: int) -> int:
    return background_color(ppu, visible_background(ppu, index)) * _EVERY_LANE


@inlined
def fetch_tile(ppu: Ppu, dropped: int) -> None:
    fetcher = ppu.fetcher
    moved = int(dropped == 0 and not traits(ppu).holds_fetch_address)  # before the map is read
    ppu.x += moved
    address_tile(ppu)
    ppu.x -= moved
    read_tile(ppu)
    fetcher.low_address = address_plane(ppu)
    fetcher.high_address = fetcher.low_address | 1
    fetcher.low = ppu.vram[fetcher.low_address]
    fetcher.high = read_plane(ppu, fetcher.high_address)
    fetcher.step = FetchStep.PUSH


@compiled
def draw_edge(ppu: Ppu, row: int, dropped: int) -> None:
    """A tile that starts left of the screen. The line's first also pays for the fine scroll."""
    fifo = ppu.bg_fifo
    ppu.scrolling = False
    line_cost(ppu).scx += dropped
    for column in range(FIRST_VISIBLE_X - ppu.x, 8):
        index = visible_background(ppu, color_at(fifo.low, fifo.high, column))
        canvas(ppu).pixels[row + ppu.x + column] = background_color(ppu, index)
    if ppu.object_fifo.count:
        draw_objects(ppu, row, 8 - dropped)
    ppu.x += 8 - dropped


@compiled
def draw_objects(ppu: Ppu, row: int, pixels: int) -> None:
    """Shift that many out of the OBJ FIFO, over the background that is already drawn."""
    fifo = ppu.bg_fifo
    for column in range(pixels):
        x = ppu.x + column
        pixel = ppu.object_fifo.pixels[x & 7]
        if pixel.color and x >= FIRST_VISIBLE_X:
            background = visible_background(ppu, color_at(fifo.low, fifo.high, column))
            if choose(ppu, background, pixel) >= Rule.OVER_COLOR_0:
                canvas(ppu).pixels[row + x] = object_color(ppu, pixel)
        clear_pixel(pixel)
    ppu.object_fifo.count = max(ppu.object_fifo.count - pixels, 0)
