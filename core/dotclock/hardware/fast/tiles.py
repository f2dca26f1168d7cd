"""Mode 3 in a quiet stretch: whole tiles, parts of tiles and whole object fetches at a time."""

from dotclock.hardware.ppu.fetcher import (
    FetchStep,
    address_plane,
    address_tile,
    push_tile,
    read_plane,
    read_tile,
    run_fetcher,
)
from dotclock.hardware.ppu.fifo import Attribute, clear_pixel, color_at
from dotclock.hardware.ppu.lcd import WIDTH, canvas
from dotclock.hardware.ppu.mixer import (
    Rule,
    background_color,
    choose,
    object_color,
    visible_background,
)
from dotclock.hardware.ppu.objects import (
    ObjectStep,
    address_object_plane,
    merge_object,
    object_due,
    read_object,
)
from dotclock.hardware.ppu.pipeline import fetch_dot, line_cost, screen_row, shift_dot
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, constants, inlined
from dotclock.hardware.traits import traits

_LONGEST_STALL = 11  # for one object

# Four pixels are coloured at once, as the 16-bit lanes of one number, leftmost lowest.
_EVERY_LANE = 0x0001_0001_0001_0001
_LANES = constants(
    sum(0x7FFF << 16 * lane for lane in range(4) if nibble & 8 >> lane) for nibble in range(16)
)


@compiled
def draw(ppu: Ppu, dots: int) -> None:
    while dots:
        plain = min(plain_pixels(ppu), dots)
        if plain >= 8 and ppu.bg_fifo.count == 0:
            dots -= draw_tiles(ppu, plain >> 3)
        elif plain > 0 and not ppu.scrolling:
            dots -= draw_pixels(ppu, min(plain, ppu.bg_fifo.count or 8))
        elif dots > _LONGEST_STALL and object_stalls(ppu):
            dots -= fetch_object(ppu)
        else:
            fetch_dot(ppu)
            shift_dot(ppu)
            dots -= 1


@inlined
def pipeline_steady(ppu: Ppu) -> bool:
    """No object is being fetched, no window is about to start, and no pixel will be missing."""
    window = ppu.window
    if ppu.object_fetcher.step != ObjectStep.IDLE or window.matched or window.was_matched:
        return False
    return ppu.bg_fifo.count + ppu.fetcher.step >= FetchStep.HIGH


@inlined
def plain_pixels(ppu: Ppu) -> int:
    """How many pixels will follow before an object or a match with WX."""
    if not pipeline_steady(ppu) or (ppu.scrolling and ppu.x):
        return 0
    end = min(ppu.object_fetcher.next_x, LAST_X)
    if ppu.window.armed and ppu.seen.wx >= ppu.x:
        end = min(end, ppu.seen.wx)
    return end - ppu.x


@inlined
def object_stalls(ppu: Ppu) -> bool:
    return pipeline_steady(ppu) and object_due(ppu) and not ppu.scrolling


@compiled
def fetch_object(ppu: Ppu) -> int:
    """The whole stall, up to the merge. Returns its dots."""
    fetcher, dots = ppu.object_fetcher, 0
    while dots == 0 or ppu.fetcher.step < FetchStep.HIGH:
        step_fetcher(ppu)
        dots += 1
    ppu.fetcher.step = FetchStep.PUSH
    read_object(ppu)
    fetcher.low_address = address_object_plane(ppu)
    fetcher.high_address = fetcher.low_address | 1
    fetcher.low = ppu.vram[fetcher.low_address]
    fetcher.high = ppu.fetcher.latch_8000 = ppu.vram[fetcher.high_address]
    merge_object(ppu)  # a dot early, but a dot always follows
    dots += ObjectStep.HIGH
    line_cost(ppu).objects += dots
    ppu.shifted = False
    return dots


@inlined
def step_fetcher(ppu: Ppu) -> None:
    fetcher = ppu.fetcher
    if fetcher.step != FetchStep.PUSH:
        fetcher.step += 1  # type: ignore[assignment]
    if fetcher.step == FetchStep.PUSH and ppu.bg_fifo.count == 0:
        push_tile(ppu)
    run_fetcher(ppu)


@inlined
def row_start(ppu: Ppu) -> int:
    """Where the X counter's 0 would be in the picture."""
    return screen_row(ppu) * WIDTH - FIRST_VISIBLE_X


@compiled
def draw_pixels(ppu: Ppu, pixels: int) -> int:
    """Part of a tile. Returns the dots that it took."""
    fifo, start = ppu.bg_fifo, ppu.x
    for _ in range(pixels):
        step_fetcher(ppu)
        ppu.x += 1
    ppu.x = start
    paint(ppu, pixels)
    fifo.low = fifo.low << pixels & 0xFF
    fifo.high = fifo.high << pixels & 0xFF
    fifo.count -= pixels
    return pixels


@compiled
def paint(ppu: Ppu, pixels: int) -> None:
    """Mix the FIFOs' next pixels one by one, and move the X counter and the OBJ FIFO on."""
    fifo, row = ppu.bg_fifo, row_start(ppu)
    for column in range(max(FIRST_VISIBLE_X - ppu.x, 0), pixels):
        x = ppu.x + column
        pixel = ppu.object_fifo.pixels[x & 7]
        background = visible_background(ppu, color_at(fifo.low, fifo.high, column))
        if choose(ppu, background, pixel) >= Rule.OVER_COLOR_0:
            canvas(ppu).pixels[row + x] = object_color(ppu, pixel)
        else:
            canvas(ppu).pixels[row + x] = background_color(ppu, background)
    leaving = min(pixels, ppu.object_fifo.count)
    for column in range(leaving):
        clear_pixel(ppu.object_fifo.pixels[(ppu.x + column) & 7])
    ppu.object_fifo.count -= leaving
    ppu.x += pixels
    ppu.shifted = True


@compiled
def draw_tiles(ppu: Ppu, tiles: int) -> int:
    """Eight dots for each: push a tile, fetch the next, and shift the first out.

    Returns the dots that it took, which may be for one tile only.
    """
    fifo = ppu.bg_fifo
    if ppu.x < FIRST_VISIBLE_X or ppu.object_fifo.count:
        dropped = ppu.seen.scx & 7 if ppu.scrolling else 0
        ppu.scrolling = ppu.first_fetch = False
        line_cost(ppu).scx += dropped
        turn_over(ppu, dropped)
        paint(ppu, 8 - dropped)  # a tile that loses pixels lies wholly left of the screen
        tiles = 1
    else:
        draw_background(ppu, tiles)
    fifo.low = fifo.high = fifo.count = 0
    return 8 * tiles


@inlined
def draw_background(ppu: Ppu, tiles: int) -> None:
    fifo, row, pixels = ppu.bg_fifo, row_start(ppu), canvas(ppu).pixels
    palette = -1
    base = by_low = by_high = by_both = 0
    for _ in range(tiles):
        turn_over(ppu, 0)
        if fifo.attributes & Attribute.CGB_PALETTE != palette:
            palette = fifo.attributes & Attribute.CGB_PALETTE
            base = lanes_of(ppu, 0)
            by_low, by_high = base ^ lanes_of(ppu, 1), base ^ lanes_of(ppu, 2)
            by_both = by_low ^ by_high ^ base ^ lanes_of(ppu, 3)
        for half in range(2):
            low = _LANES[fifo.low >> 4 - 4 * half & 15]
            high = _LANES[fifo.high >> 4 - 4 * half & 15]
            colors = base ^ low & by_low ^ high & by_high ^ low & high & by_both
            for lane in range(4):
                pixels[row + ppu.x + 4 * half + lane] = colors >> 16 * lane
        ppu.x += 8
    ppu.shifted = True


@inlined
def lanes_of(ppu: Ppu, index: int) -> int:
    return background_color(ppu, visible_background(ppu, index)) * _EVERY_LANE


@inlined
def turn_over(ppu: Ppu, dropped: int) -> None:
    """Push the fetched tile, and fetch the next."""
    fetcher = ppu.fetcher
    push_tile(ppu)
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
