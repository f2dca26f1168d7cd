"""How the models differ. The rest of the hardware asks for a trait, never for a model."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    MODE_3_DOT,
    SCAN_DOT,
    VBLANK_DOT,
)
from dotclock.hardware.record import Row, Span, Word, inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Model(IntEnum):
    DMG = 0
    CGB_C = 1
    CGB_D = 2
    CGB_E = 3


MODELS = {"dmg": Model.DMG, "cgb-c": Model.CGB_C, "cgb-d": Model.CGB_D, "cgb-e": Model.CGB_E}

MAX_DELAY = 2
Delay = Annotated[int, Span(0, MAX_DELAY)]
Dot = Annotated[int, Span(0, DOTS_PER_LINE)]


class Traits(Row):
    """Follows from the model and the CPU's speed, so a state file leaves it out."""

    cgb: bool

    # Dots from a register write until the PPU sees it. A write lands in the middle of a dot, so
    # with 0 it is in time for that dot's pixel. A CGB adds a tick of the CPU's clock to a DMG's
    # delays, which in double speed is less than a dot.
    write_delay: Delay  # SCX, SCY, WX, WY, and LCDC's bits for the background fetcher
    mixer_delay: Delay  # LCDC.0 and LCDC.1, which the pixel of the write's own dot misses
    palette_delay: Delay  # BGP, OBP0 and OBP1
    slow_delay: Delay  # STAT, LYC, LCDC.2 for the object fetch, and setting LCDC.5

    # Where the locks close. A CGB reaches VRAM through a latch, so it gets in a little later.
    vram_read_lock_dot: Dot
    vram_write_lock_dot: Dot
    oam_read_lock_dot: Dot
    oam_write_lock_dot: Dot

    wy_beat: Annotated[int, Span(0, 3)]  # which dot in four compares WY with LY
    quick_divider_bits: Word  # a carry through these beats a speed switch's reset of the divider

    # Each of these is explained where it is used.
    corrupts_oam: bool  # ppu/oam_bug
    disabled_window_inserts_pixel: bool  # ppu/window
    disabling_window_ends_stall: bool  # ppu/fetcher, ppu/window
    fetches_disabled_objects: bool  # ppu/objects
    first_pixel_is_late: bool  # ppu/registers
    glitch_reads_tile_number: bool  # ppu/fetcher
    has_more_spare_oam: bool  # bus
    holds_fetch_address: bool  # ppu/fetcher
    latches_ly_and_stat: bool  # ppu/status
    latches_scy: bool  # ppu/fetcher
    ly_settles_late: bool  # ppu/status
    moved_wx_skips_column: bool  # ppu/window
    oam_lock_has_gap: bool  # ppu/locks
    palette_writes_blend: bool  # ppu/registers
    second_match_skips_read: bool  # ppu/window
    shows_modes_early: bool  # ppu/status
    shows_vblank_late: bool  # ppu/status
    stat_write_enables_all: bool  # ppu/registers
    wakes_late: bool  # tick
    window_match_outlives_line: bool  # ppu/window
    window_starts_late: bool  # ppu/window

    # The APU's, which are the same at either speed.
    apu_writes_start_early: bool  # apu/apu
    lengths_ignore_power: bool  # apu/apu
    sweep_loads_slowly: bool  # apu/sweep
    wave_ram_is_buffered: bool  # apu/wave


@inlined
def traits(ppu: Ppu) -> Traits:
    return ppu.traits


@inlined
def set_speed(ppu: Ppu, double_speed: bool) -> None:
    ppu.double_speed = double_speed
    ppu.traits = ppu.models[int(double_speed)]


def make_traits(model: Model, double_speed: bool) -> Traits:
    return _dmg() if model == Model.DMG else _cgb(model, double_speed)


def _dmg() -> Traits:
    return Traits(
        mixer_delay=1,
        palette_delay=1,
        vram_read_lock_dot=FIRST_FETCH_DOT,
        vram_write_lock_dot=MODE_3_DOT,
        oam_read_lock_dot=SCAN_DOT,
        oam_write_lock_dot=DOTS_PER_LINE,
        wy_beat=3,
        corrupts_oam=True,
        disabled_window_inserts_pixel=True,
        first_pixel_is_late=True,
        moved_wx_skips_column=True,
        oam_lock_has_gap=True,
        palette_writes_blend=True,
        stat_write_enables_all=True,
        window_match_outlives_line=True,
        window_starts_late=True,
        apu_writes_start_early=True,
        lengths_ignore_power=True,
    )


def _cgb(model: Model, double_speed: bool) -> Traits:
    revision_d = model >= Model.CGB_D  # or later
    revision_e = model == Model.CGB_E
    tick = 0 if double_speed else 1
    return Traits(
        cgb=True,
        write_delay=tick,
        mixer_delay=1 + tick,
        palette_delay=0 if revision_d else tick,
        slow_delay=1 + tick,
        vram_read_lock_dot=MODE_3_DOT + 2 * tick,
        vram_write_lock_dot=MODE_3_DOT + 2 * tick,
        oam_read_lock_dot=VBLANK_DOT,
        oam_write_lock_dot=SCAN_DOT + tick,
        wy_beat=2,
        quick_divider_bits=0x001F if revision_e else 0x01FF,
        has_more_spare_oam=revision_e,
        ly_settles_late=revision_e and not double_speed,
        disabling_window_ends_stall=True,
        fetches_disabled_objects=True,
        holds_fetch_address=True,
        second_match_skips_read=True,
        shows_modes_early=double_speed,
        shows_vblank_late=not double_speed,
        wakes_late=True,
        glitch_reads_tile_number=not revision_d,
        latches_ly_and_stat=revision_d,
        latches_scy=revision_d,
        apu_writes_start_early=not revision_d,
        sweep_loads_slowly=True,
        wave_ram_is_buffered=True,
    )
