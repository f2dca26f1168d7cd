"""When the CPU is shut out of VRAM, OAM and the CGB's palettes.

The locks follow the chip's own timing and not STAT's, so their edges lie a dot or two from the
modes' (mooneye lcdon_timing and lcdon_write_timing).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.signals import Mode, Signal
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT, LY_DOT, MODE_3_DOT, visible_line_follows
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def drawing_between(ppu: Ppu, first_dot: int, lag: int) -> bool:
    """From `first_dot` of a visible line until `lag` dots after mode 3."""
    on_screen = ppu.on and not ppu.restarting and ppu.line < HEIGHT
    return on_screen and first_dot <= ppu.dot < min(ppu.hblank_dot + lag, LY_DOT)


@compiled
def vram_locked(ppu: Ppu, writing: bool) -> bool:
    model = traits(ppu)
    first_dot = model.vram_write_lock_dot if writing else model.vram_read_lock_dot
    return drawing_between(ppu, first_dot, 0)


@compiled
def vram_in_use(ppu: Ppu) -> bool:
    """What shuts out VRAM DMA is not the lock but a fetch, so in mode 3 some bytes still arrive.
    The line's first fetch does not count (DocBoy gdma_ppu_on_pixel_transfer_conflict)."""
    if not ppu.drawing or ppu.first_fetch:
        return False
    if ppu.fetcher.step != FetchStep.PUSH or ppu.signals & Signal.OBJECT_MERGE:
        return True
    return ObjectStep.LOW <= ppu.object_fetcher.step <= ObjectStep.HIGH


@compiled
def oam_locked(ppu: Ppu, writing: bool) -> bool:
    """Between the scan and mode 3 a DMG's lock opens for an instant, and a write gets through."""
    model = traits(ppu)
    if ppu.dot >= LY_DOT:
        first_dot = model.oam_write_lock_dot if writing else model.oam_read_lock_dot
        return ppu.on and visible_line_follows(ppu.line) and ppu.dot >= first_dot
    if ppu.mode == Mode.OAM_SCAN:
        return not (writing and ppu.dot >= FIRST_FETCH_DOT and model.oam_lock_has_gap)
    return drawing_between(ppu, FIRST_FETCH_DOT if writing else MODE_3_DOT, 0)


@compiled
def palettes_locked(ppu: Ppu, dots_ago: int) -> bool:
    """What counts for an access is the lock on the first dot of its M-cycle."""
    return drawing_between(ppu, MODE_3_DOT + dots_ago, 1 + dots_ago)
