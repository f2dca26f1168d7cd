"""Mode 3. Each dot the fetchers take a step, and then one pixel shifts out unless something
stalls it. The mode ends with the last pixel, so its length is whatever the stalls made it.

The X counter runs from 0 to 167. The first 8 pixels are left of the screen: they come from the
line's first fetch, which is thereby thrown away, and from the objects that the last line left in
their FIFO.

Fine scroll stops the clock of the X counter and both FIFOs for SCX mod 8 dots, while the fetcher
keeps to its schedule (see `BgFifo`). The picture is the same as if pixels were discarded, which is
how Pan Docs tells it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.fetcher import FetchStep, push_tile, push_unfinished_tile, run_fetcher
from dotclock.hardware.ppu.fifo import clear_pixel, rewind_ring, set_count, shift_background
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH, LineCost, canvas, clear_cost
from dotclock.hardware.ppu.mixer import mix
from dotclock.hardware.ppu.objects import (
    ObjectStep,
    find_next_object,
    merge_object,
    object_due,
    object_holds_pixel,
    pass_object,
    run_object_fetcher,
    step_object_fetcher,
)
from dotclock.hardware.ppu.signals import Activity, Signal
from dotclock.hardware.ppu.stat import Source, lower_source, raise_source
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT, FIRST_VISIBLE_X, LAST_X, MODE_3_DOT
from dotclock.hardware.ppu.window import (
    follow_enable,
    insert_pixel,
    match_again,
    start_window,
    window_starts,
    wx_matches,
)
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def screen_row(ppu: Ppu) -> int:
    return min(ppu.line, HEIGHT - 1)  # a damaged state may be drawing on any line


@inlined
def line_cost(ppu: Ppu) -> LineCost:
    return canvas(ppu).lines[screen_row(ppu)]


@compiled
def start_pipeline(ppu: Ppu) -> None:
    ppu.drawing = ppu.scrolling = ppu.first_fetch = True
    if ppu.object_fifo.count:
        rewind_ring(ppu.object_fifo, ppu.x)
    ppu.x = 0
    set_count(ppu.bg_fifo, 0)
    ppu.fetcher.step, ppu.fetcher.skips_read = FetchStep.TILE_ADDRESS, False
    ppu.object_fetcher.step = ObjectStep.IDLE
    find_next_object(ppu)
    clear_cost(line_cost(ppu))
    if ppu.window.active:  # by a match that the last line left
        ppu.signals |= Signal.WINDOW_START


@inlined
def fetch_dot(ppu: Ppu) -> None:
    """The first half of a dot."""
    fetcher = ppu.fetcher
    if ppu.object_fetcher.step == ObjectStep.HIGH:
        merge_object(ppu)
    if fetcher.step != FetchStep.PUSH and ppu.dot != FIRST_FETCH_DOT:
        fetcher.step += 1  # type: ignore[assignment]
    if window_starts(ppu):
        if ppu.x == LAST_X and traits(ppu).window_match_outlives_line:
            follow_enable(ppu)  # the line ends before the fetch can stall it
        else:
            start_window(ppu)
    if fetcher.step == FetchStep.PUSH and ppu.bg_fifo.count == 0:
        push_tile(ppu)
        ppu.first_fetch = False
    elif ppu.bg_fifo.count == 0 and not ppu.first_fetch and not ppu.window.active:
        if traits(ppu).disabling_window_ends_stall:
            push_unfinished_tile(ppu)
    elif ppu.window.matched:
        match_again(ppu)
    run_fetcher(ppu)
    step_object_fetcher(ppu)
    ppu.window.matching = wx_matches(ppu)
    ppu.scrolled = 8 - ppu.bg_fifo.count == ppu.seen.scx & 7
    if ppu.x == LAST_X:
        signal_hblank(ppu)


@compiled
def signal_hblank(ppu: Ppu) -> None:
    """The STAT source rises as the last pixel comes up, a dot before the mode changes."""
    if ppu.bg_fifo.count > 0 and not object_due(ppu):
        raise_source(ppu, Source.HBLANK)
    elif ppu.shifted:
        # The X counter is decoded sooner than an object at 167 is matched.
        raise_source(ppu, Source.HBLANK)
        lower_source(ppu, Source.HBLANK)


@inlined
def shift_dot(ppu: Ppu) -> None:
    """The second half of a dot."""
    ppu.shifted = False
    run_object_fetcher(ppu)
    if ppu.bg_fifo.count == 0:
        if ppu.first_fetch:
            ppu.activity = Activity.FIRST_FETCH
        else:
            ppu.activity = Activity.WINDOW_FETCH
            line_cost(ppu).window += 1
        return
    if object_holds_pixel(ppu):
        waiting = ppu.object_fetcher.step == ObjectStep.IDLE
        ppu.activity = Activity.OBJECT_WAIT if waiting else Activity.OBJECT_FETCH
        line_cost(ppu).objects += 1
        return

    ppu.bg_fifo.count -= 1
    if ppu.x < LAST_X:
        ppu.window.matched = ppu.window.matching
        if ppu.bg_fifo.count == 0 and wx_matches(ppu):
            insert_pixel(ppu)
    if ppu.scrolling and not ppu.scrolled:
        ppu.activity = Activity.FINE_SCROLL
        ppu.bg_fifo.surplus = min(ppu.bg_fifo.surplus + 1, 8)
        line_cost(ppu).scx += 1
        return
    ppu.scrolling = False
    ppu.shifted = True
    shift_pixel(ppu)


@inlined
def shift_pixel(ppu: Ppu) -> None:
    pixel = ppu.object_fifo.pixels[ppu.x & 7]
    color = mix(ppu, shift_background(ppu.bg_fifo), pixel)
    if ppu.x < LAST_X:  # the clock stops on the last pixel, which stays for the next line
        clear_pixel(pixel)
        ppu.object_fifo.count = max(ppu.object_fifo.count - 1, 0)
    if ppu.x < FIRST_VISIBLE_X:
        ppu.activity = Activity.OFF_SCREEN
    else:
        ppu.activity = Activity.PIXEL
        column = min(ppu.x, LAST_X) - FIRST_VISIBLE_X
        canvas(ppu).pixels[screen_row(ppu) * WIDTH + column] = color
    ppu.x += 1
    if ppu.x > LAST_X:
        finish_pipeline(ppu)
    elif ppu.x > ppu.object_fetcher.next_x:
        pass_object(ppu)


@compiled
def finish_pipeline(ppu: Ppu) -> None:
    ppu.x = LAST_X + 1
    ppu.hblank_dot = ppu.dot + 1
    stop_pipeline(ppu, ppu.hblank_dot)
    raise_source(ppu, Source.HBLANK)


@inlined
def stop_pipeline(ppu: Ppu, end_of_mode_3: int) -> None:
    ppu.drawing = False
    line_cost(ppu).mode3 = max(end_of_mode_3 - MODE_3_DOT, 0)
