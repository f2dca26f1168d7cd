"""The window layer: when it starts, and which of its rows comes next."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.fifo import as_drawn, set_count
from dotclock.hardware.ppu.lcd import WIDTH
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Window(Record):
    armed: bool  # WY has matched LY in this frame, with LCDC.5 set
    # X = WX passes down three latches, and LCDC.5 is only looked at after them.
    matching: bool  # on this dot
    matched: bool  # on the last dot that shifted a pixel, so it holds through a stall
    was_matched: bool  # `matched`, a dot later
    active: bool
    column: Annotated[int, Span(0, 31)]
    row: Byte  # counts the times that it ends, not lines: a hidden window resumes where it left off


@inlined
def compare_wy(ppu: Ppu) -> None:
    if ppu.seen.window_on_for_wy and ppu.ly == ppu.seen.wy and not ppu.vblank:
        ppu.window.armed = True


@inlined
def wx_matches(ppu: Ppu) -> bool:
    return ppu.window.armed and ppu.x == ppu.seen.wx


@inlined
def window_edge(ppu: Ppu) -> int:
    """Where on the screen it begins, if no register changes during the line. At most `WIDTH`."""
    shown = ppu.window.armed and ppu.seen.lcdc & Lcdc.WINDOW_ON != 0
    return min(ppu.seen.wx - (FIRST_VISIBLE_X - 1), WIDTH) if shown else WIDTH


@inlined
def window_is_plain(ppu: Ppu) -> bool:
    """Whether such a line escapes the quirks below, and the one of WX = 0 in fine scroll."""
    seen = ppu.seen
    if not ppu.window.armed or seen.wx >= LAST_X:
        return True
    if seen.wx == LAST_X - 1 and traits(ppu).window_match_outlives_line:
        return False
    if seen.lcdc & Lcdc.WINDOW_ON:
        return seen.wx != 0 or seen.scx & 7 == 0
    return (seen.wx + seen.scx) & 7 != 7 or not traits(ppu).disabled_window_inserts_pixel


@inlined
def window_starts(ppu: Ppu) -> bool:
    """Follow LCDC.5 and the match. Enabling the window one dot too late still starts it."""
    window = ppu.window
    due = window.matched or (window.was_matched and traits(ppu).window_starts_late)
    window.was_matched = window.matched
    if not ppu.seen.lcdc & Lcdc.WINDOW_ON:
        just_missed = due and ppu.seen.window_just_off and not window.active
        if just_missed and traits(ppu).disabling_window_ends_stall:
            false_start(ppu)
        end_window(ppu)
        return False
    return due and not window.active


@compiled
def false_start(ppu: Ppu) -> None:
    """On a CGB, a window that is disabled on the very dot where it starts still costs a row and
    restarts the fetch. The FIFO takes the fetcher's latches for what is left of its tile, and a
    read that is cut off latches the byte before (DocBoy m3_lcdc_win_en_change_multiple_wx)."""
    fetcher, fifo = ppu.fetcher, ppu.bg_fifo
    if FetchStep.LOW_ADDRESS <= fetcher.step <= FetchStep.HIGH_ADDRESS:
        fetcher.high = fetcher.tile
    if fetcher.step == FetchStep.LOW:
        fetcher.low = fetcher.tile
    elif fetcher.step == FetchStep.HIGH:
        fetcher.high = fetcher.low
    fifo.low = as_drawn(fetcher.low, fetcher.attributes)
    fifo.high = as_drawn(fetcher.high, fetcher.attributes)
    fifo.count = max(fifo.count, 1)
    fetcher.step = FetchStep.TILE_ADDRESS
    ppu.window.row = (ppu.window.row + 1) & 0xFF
    ppu.signals |= Signal.LATCHES_PUSHED


@inlined
def push_slips_through(ppu: Ppu) -> bool:
    """X = WX holds back a push that is due (see `insert_pixel`), but not if WX is rewritten on that
    dot. The window still starts, and the push moves it on a column (GateBoy and dmg-sim)."""
    due = ppu.window.matched and ppu.shifted and ppu.bg_fifo.count == 0
    return due and ppu.seen.wx != ppu.x - 1 and traits(ppu).moved_wx_skips_column


@compiled
def start_window(ppu: Ppu) -> None:
    """Drop the queued background pixels and fetch from the window's map instead."""
    ppu.window.active = True
    ppu.window.column = int(push_slips_through(ppu))
    set_count(ppu.bg_fifo, 0)
    ppu.fetcher.step, ppu.fetcher.skips_read = FetchStep.TILE_ADDRESS, False
    ppu.signals |= Signal.WINDOW_START


@inlined
def end_window(ppu: Ppu) -> None:
    """The fetcher goes back to the background with its next address. The FIFO is left alone."""
    if ppu.window.active:
        ppu.window.active = False
        ppu.window.row = 0 if ppu.vblank else (ppu.window.row + 1) & 0xFF


@inlined
def insert_pixel(ppu: Ppu) -> None:
    """X = WX on a tile's last pixel holds back the next tile, and a colour-0 pixel fills the gap.

    It shows when the match starts no window: WX was moved (mealybug m3_wx_4_change), or the
    window is armed but disabled.
    """
    window, fifo = ppu.window, ppu.bg_fifo
    enabled = ppu.seen.lcdc & Lcdc.WINDOW_ON != 0
    if window.active or (not enabled and traits(ppu).disabled_window_inserts_pixel):
        fifo.count, fifo.inserted = 1, fifo.surplus == 0
        fifo.surplus = max(fifo.surplus - 1, 0)  # left of the screen, one of these fills it
        ppu.signals |= Signal.PIXEL_INSERTED


@inlined
def output_was_inserted(ppu: Ppu) -> bool:
    """On the dot of the signal, the inserted pixel is only the next to leave."""
    return ppu.bg_fifo.inserted and ppu.signals & Signal.PIXEL_INSERTED == 0


@inlined
def match_again(ppu: Ppu) -> None:
    """On a CGB, X = WX within the window suppresses a read of the map or of the low plane on that
    dot, so the last tile's byte is used again (DocBoy change_wx_glitch)."""
    step = ppu.fetcher.step
    reading = step == FetchStep.TILE or step == FetchStep.LOW
    if reading and ppu.window.active and ppu.shifted and traits(ppu).second_match_skips_read:
        ppu.fetcher.skips_read = True


@compiled
def end_window_line(ppu: Ppu) -> None:
    """A DMG keeps a match at WX = 166, which then starts the window on the whole next line."""
    end_window(ppu)
    if not traits(ppu).window_match_outlives_line:
        ppu.window.matched = ppu.window.was_matched = False
    follow_enable(ppu)


@inlined
def follow_enable(ppu: Ppu) -> None:
    """Outside mode 3. With such a match kept, each toggle of LCDC.5 costs the window a row
    (Gambatte window/on_screen/wxA6_late_we_reenable)."""
    window = ppu.window
    if not ppu.seen.lcdc & Lcdc.WINDOW_ON:
        end_window(ppu)
    elif window.matched and not window.active and traits(ppu).window_match_outlives_line:
        window.active = True
        window.column = 0


@compiled
def end_window_frame(ppu: Ppu) -> None:
    end_window_line(ppu)
    ppu.window.armed = False
    ppu.window.row = 0
