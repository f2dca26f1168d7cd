"""Mode 3 in a quiet stretch: whole tiles, parts of tiles and whole object fetches at a time.

What is read and drawn comes from the PPU's own functions. How long it takes is stated again here,
as sums, so a change to one of these rules is made in both places:

    an object waits for the background fetch    `object_wait`    objects.step_object_fetcher
    a push starts the next fetch on its dot     `step_fetcher`   pipeline.fetch_dot
    the window's first tile takes one fetch     `fetch_window`   pipeline.shift_dot
    fine scroll stops the pixels SCX mod 8 dots `draw_tiles`     pipeline.shift_dot
    on which dot the map's address is formed    `turn_over`      fetcher.forms_address
    each push moves the window on a column      `draw_run`       fetcher.push_tile

`lines` adds up the stalls of a line with no object, and `quiet` knows the least that each takes.
"""

from dotclock.hardware.fast.paint import paint, paint_tiles, row_start
from dotclock.hardware.ppu.fetcher import (
    FetchStep,
    address_plane,
    address_tile,
    cell_attributes,
    push_tile,
    read_plane,
    read_tile,
    run_fetcher,
)
from dotclock.hardware.ppu.objects import (
    ObjectStep,
    address_object_plane,
    merge_object,
    object_due,
    read_high_plane,
    read_object,
)
from dotclock.hardware.ppu.pipeline import fetch_dot, line_cost, shift_dot
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits


@compiled
def draw(ppu: Ppu, most: int) -> int:
    """Up to `most` dots, but not the one on which the last pixel comes up. Returns how many."""
    dots = most
    while dots > 0 and ppu.x < LAST_X:
        plain = min(plain_pixels(ppu), dots)
        if plain >= 8 and ppu.bg_fifo.count == 0:
            dots -= draw_tiles(ppu, plain >> 3)
        elif plain > 0 and not ppu.scrolling:
            dots -= draw_pixels(ppu, min(plain, ppu.bg_fifo.count or 8))
        elif object_stalls(ppu) and dots > object_wait(ppu) + ObjectStep.HIGH:
            dots -= fetch_object(ppu)
        elif window_stalls(ppu):
            dots -= fetch_window(ppu, min(dots, FetchStep.HIGH - ppu.fetcher.step))
        else:
            draw_dot(ppu)
            dots -= 1
    return most - dots


@compiled
def draw_dot(ppu: Ppu) -> None:
    fetch_dot(ppu)
    shift_dot(ppu)


@inlined
def window_steady(ppu: Ppu) -> bool:
    return not ppu.window.matched and not ppu.window.was_matched


@inlined
def pipeline_steady(ppu: Ppu) -> bool:
    """No object is being fetched, no window is about to start, and no pixel will be missing."""
    if ppu.object_fetcher.step != ObjectStep.IDLE or not window_steady(ppu):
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


@inlined
def window_stalls(ppu: Ppu) -> bool:
    """It has started, and the FIFO waits for its first tile."""
    window = ppu.window
    if ppu.bg_fifo.count or ppu.fetcher.step >= FetchStep.HIGH or ppu.first_fetch:
        return False
    shown = window.active and ppu.seen.lcdc & Lcdc.WINDOW_ON != 0
    return (
        shown
        and window.matched == window.was_matched
        and ppu.object_fetcher.step == ObjectStep.IDLE
    )


@inlined
def fetch_window(ppu: Ppu, dots: int) -> int:
    take_steps(ppu, ppu.fetcher.step + 1, dots, 0)
    line_cost(ppu).window += dots
    ppu.shifted = False
    return dots


@inlined
def object_wait(ppu: Ppu) -> int:
    """The dots until the background fetch has left the bus."""
    return max(FetchStep.HIGH - ppu.fetcher.step, 1) if ppu.bg_fifo.count else FetchStep.PUSH


@compiled
def fetch_object(ppu: Ppu) -> int:
    """The whole stall, up to the merge. Returns its dots."""
    fetcher, dots = ppu.object_fetcher, object_wait(ppu)
    step_fetcher(ppu, dots, 0)
    ppu.fetcher.step = FetchStep.PUSH
    read_object(ppu)
    fetcher.low_address = address_object_plane(ppu)
    fetcher.high_address = fetcher.low_address | 1
    fetcher.low = ppu.vram[fetcher.low_address]
    read_high_plane(ppu)
    merge_object(ppu)  # a dot early, but a dot always follows
    dots += ObjectStep.HIGH
    line_cost(ppu).objects += dots
    ppu.shifted = False
    return dots


@inlined
def step_fetcher(ppu: Ppu, dots: int, moved: int) -> None:
    """The background fetcher's dots, of which only the first may push a tile."""
    if ppu.bg_fifo.count == 0:
        if dots > FetchStep.HIGH:
            turn_over(ppu, moved)
            ppu.fetcher.step = min(dots - 1, FetchStep.PUSH)  # type: ignore[assignment]
        else:
            push_tile(ppu)
            take_steps(ppu, FetchStep.TILE_ADDRESS, dots, moved)
    elif ppu.fetcher.step >= FetchStep.HIGH:
        ppu.fetcher.step = FetchStep.PUSH
    else:
        take_steps(ppu, ppu.fetcher.step + 1, dots, 0)


@compiled
def take_steps(ppu: Ppu, first: int, dots: int, moved: int) -> None:
    """`moved` is how far the X counter goes between the two dots that read the map."""
    end = first + dots
    take_step(ppu, FetchStep.TILE_ADDRESS, first, end)
    ppu.x += moved
    take_step(ppu, FetchStep.TILE, first, end)
    ppu.x -= moved
    take_step(ppu, FetchStep.LOW_ADDRESS, first, end)
    take_step(ppu, FetchStep.LOW, first, end)
    take_step(ppu, FetchStep.HIGH_ADDRESS, first, end)
    take_step(ppu, FetchStep.HIGH, first, end)
    ppu.fetcher.step = min(end - 1, FetchStep.PUSH)  # type: ignore[assignment]


@inlined
def take_step(ppu: Ppu, step: FetchStep, first: int, end: int) -> None:
    if first <= step < end:
        ppu.fetcher.step = step
        run_fetcher(ppu)


@inlined
def draw_pixels(ppu: Ppu, pixels: int) -> int:
    """Part of a tile. Returns the dots that it took."""
    fifo = ppu.bg_fifo
    step_fetcher(ppu, pixels, 1)
    paint(ppu, pixels)
    fifo.low = fifo.low << pixels & 0xFF
    fifo.high = fifo.high << pixels & 0xFF
    fifo.count -= pixels
    return pixels


@inlined
def draw_tiles(ppu: Ppu, tiles: int) -> int:
    """Eight dots for each: push a tile, fetch the next, and shift the first out.

    Returns the dots that it took, which may be for one tile only.
    """
    fifo = ppu.bg_fifo
    stopped = ppu.seen.scx & 7 if ppu.scrolling else 0
    ppu.scrolling = ppu.first_fetch = False
    line_cost(ppu).scx += stopped
    turn_over(ppu, int(stopped == 0))
    paint(ppu, 8 - stopped)  # a tile that loses pixels lies wholly left of the screen
    if tiles > 1 and ppu.x >= FIRST_VISIBLE_X and ppu.object_fifo.count == 0 and not stopped:
        draw_run(ppu, tiles - 1)
    else:
        tiles = 1
    fifo.low, fifo.high = fifo.low << 8 - stopped & 0xFF, fifo.high << 8 - stopped & 0xFF
    fifo.count, fifo.surplus = 0, stopped
    return 8 * tiles


@compiled
def turn_over(ppu: Ppu, moved: int) -> None:
    """Push the fetched tile, and fetch the next."""
    push_tile(ppu)
    moved = 0 if traits(ppu).holds_fetch_address else moved
    ppu.x += moved
    address_tile(ppu)
    ppu.x -= moved
    fetch_tile(ppu)
    ppu.fetcher.step = FetchStep.PUSH


@inlined
def fetch_tile(ppu: Ppu) -> None:
    """From the map cell that has been addressed."""
    fetcher = ppu.fetcher
    read_tile(ppu)
    fetcher.low_address = address_plane(ppu)
    fetcher.high_address = fetcher.low_address | 1
    fetcher.low = ppu.vram[fetcher.low_address]
    fetcher.high = read_plane(ppu, fetcher.high_address)


@inlined
def draw_run(ppu: Ppu, tiles: int) -> None:
    """Tiles with no object, of which the fetcher holds the first. They are its map row's next."""
    fetcher, row = ppu.fetcher, ppu.fetcher.map_address & ~31
    first = fetcher.map_address & 31
    paint_tiles(ppu, fetcher.map_address, fetcher.y, row_start(ppu) + ppu.x, 0, tiles)
    last = row | first + tiles - 1 & 31
    ppu.bg_fifo.attributes = cell_attributes(ppu, last)
    ppu.bg_fifo.from_window = fetcher.for_window
    if ppu.window.active:
        ppu.window.column = (ppu.window.column + tiles) & 31
    ppu.x += 8 * tiles
    fetcher.map_address = row | first + tiles & 31
    fetch_tile(ppu)
