"""Moves the timer and the PPU over a quiet stretch."""

from dotclock.hardware.ppu.fetcher import (
    FetchStep,
    address_plane,
    address_tile,
    push_tile,
    read_plane,
    read_tile,
)
from dotclock.hardware.ppu.fifo import color_at, pop_background
from dotclock.hardware.ppu.lcd import WIDTH, canvas
from dotclock.hardware.ppu.mixer import background_color, visible_background
from dotclock.hardware.ppu.oam_scan import OBJECTS, consider_object, latch_oam, scan_dot
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.pipeline import (
    fetch_dot,
    screen_row,
    shift_dot,
    shift_pixel,
)
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.timer import DIVIDER_STEP, Timer, tap
from dotclock.hardware.traits import traits


@inlined
def skip_timer(timer: Timer, cycles: int) -> None:
    period = 2 * tap(timer)
    if period:
        timer.tima += ((timer.divider & (period - 1)) + cycles * DIVIDER_STEP) // period
    timer.divider = (timer.divider + cycles * DIVIDER_STEP) & 0xFFFF


@inlined
def skip_ppu(ppu: Ppu, dots: int) -> None:
    if ppu.on and ppu.drawing:
        draw(ppu, dots)
    elif ppu.on and ppu.scan.dots_left:
        scan(ppu, min(dots, ppu.scan.dots_left))
    ppu.dot += dots


@compiled
def scan(ppu: Ppu, dots: int) -> None:
    state = ppu.scan
    if state.dots_left & 1:
        scan_dot(ppu)
        dots -= 1
    first = OBJECTS - (state.dots_left >> 1)
    for entry in range(first, first + (dots >> 1)):
        state.entry = entry
        latch_oam(ppu, entry * 4)
        consider_object(ppu)
    state.dots_left -= dots & ~1
    if dots & 1:
        scan_dot(ppu)


@compiled
def draw(ppu: Ppu, dots: int) -> None:
    while dots:
        tiles = min(plain_pixels(ppu), dots) >> 3 if ppu.bg_fifo.count == 0 else 0
        if tiles > 0:
            for _ in range(tiles):
                draw_tile(ppu)
            dots -= 8 * tiles
        else:
            fetch_dot(ppu)
            shift_dot(ppu)
            dots -= 1


@inlined
def plain_pixels(ppu: Ppu) -> int:
    """With the BG FIFO empty: how many pixels will follow with no object, window or stall."""
    window = ppu.window
    ready = ppu.fetcher.step >= FetchStep.HIGH and ppu.object_fetcher.step == ObjectStep.IDLE
    if not ready or ppu.scrolling or window.matched or window.was_matched:
        return 0
    end = min(ppu.object_fetcher.next_x, LAST_X)
    if window.armed and ppu.seen.wx >= ppu.x:
        end = min(end, ppu.seen.wx)
    return end - ppu.x


@inlined
def draw_tile(ppu: Ppu) -> None:
    """Eight dots: push a tile, fetch the next, and shift the first out."""
    fetcher, fifo = ppu.fetcher, ppu.bg_fifo
    push_tile(ppu)
    if traits(ppu).holds_fetch_address:
        address_tile(ppu)
    else:  # a dot later, with the first pixel gone
        ppu.x += 1
        address_tile(ppu)
        ppu.x -= 1
    read_tile(ppu)
    fetcher.low_address = address_plane(ppu)
    fetcher.high_address = fetcher.low_address | 1
    fetcher.low = ppu.vram[fetcher.low_address]
    fetcher.high = read_plane(ppu, fetcher.high_address)
    fetcher.step = FetchStep.PUSH
    if ppu.object_fifo.count or ppu.x < FIRST_VISIBLE_X:
        for _ in range(8):
            shift_pixel(ppu, pop_background(fifo))
        return
    colors = 0
    for index in range(4):
        colors |= background_color(ppu, visible_background(ppu, index)) << 16 * index
    start = screen_row(ppu) * WIDTH + ppu.x - FIRST_VISIBLE_X
    pixels, low, high = canvas(ppu).pixels, fifo.low, fifo.high
    for column in range(8):
        pixels[start + column] = colors >> 16 * color_at(low, high, column)
    fifo.low = fifo.high = fifo.count = 0
    ppu.x += 8
