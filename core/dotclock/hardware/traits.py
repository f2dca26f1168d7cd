"""How the models differ. The rest of the hardware asks for a trait, never for a model."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.record import Row, Span, inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Model(IntEnum):
    DMG = 0
    CGB_C = 1
    CGB_D = 2


MODELS = {"dmg": Model.DMG, "cgb-c": Model.CGB_C, "cgb-d": Model.CGB_D}

MAX_DELAY = 7
Delay = Annotated[int, Span(0, MAX_DELAY)]
Dot = Annotated[int, Span(-8, 511)]


class Traits(Row):
    """Follows from the model and the CPU's speed, so a state file leaves it out."""

    cgb: bool
    scy_delay: Delay
    scx_delay: Delay
    fine_scx_delay: Delay
    wx_delay: Delay
    wy_delay: Delay
    wy_enable_delay: Delay
    lyc_delay: Delay
    stat_delay: Delay
    palette_delay: Delay
    bg_on_delay: Delay
    objects_on_delay: Delay
    tall_delay: Delay
    scan_tall_delay: Delay
    map_delay: Delay
    tiles_delay: Delay
    window_on_delay: Delay
    window_off_delay: Delay
    first_dot: Dot
    wy_beat: Dot
    hblank_source_lag: Dot
    oam_source_dot: Dot
    oam_source_end_dot: Dot
    hblank_source_end_dot: Dot
    ly_reset_dot: Dot
    ly_blur_dot: Dot
    ly_153_dots: Dot
    first_line_vram_lock_dot: Dot
    vram_read_lock_dot: Dot
    vram_write_lock_dot: Dot
    vram_unlock_lag: Dot
    oam_read_lock_dot: Dot
    oam_write_lock_dot: Dot
    oam_read_unlock_lag: Dot
    oam_write_unlock_lag: Dot
    palette_read_lock_dot: Dot
    palette_write_lock_dot: Dot
    palette_read_unlock_lag: Dot
    palette_write_unlock_lag: Dot
    hdma_lag: Dot
    if_write_holds: bool
    palette_writes_blend: bool
    stat_write_enables_all: bool
    vblank_end_dips: bool
    latches_scy: bool
    tile_select_glitches: bool
    tile_select_glitch_reads_tile_number: bool
    window_starts_late: bool
    disabled_window_inserts_pixel: bool
    window_match_outlives_line: bool
    fetches_disabled_objects: bool
    hblank_source_pulses: bool
    oam_lock_has_gap: bool
    mode_0_after_vblank: bool
    lyc_flag_falls_early: bool
    corrupts_oam: bool
    wakes_late: bool
    if_read_latched: bool


@inlined
def traits(ppu: Ppu) -> Traits:
    return ppu.models[int(ppu.double_speed)]


_TABLE = {
    "scy_delay": (0, 2, 2, 2, 2),
    "scx_delay": (0, 2, 2, 2, 2),
    "fine_scx_delay": (0, 0, 0, 0, 0),
    "wx_delay": (0, 1, 1, 1, 1),
    "wy_delay": (0, 2, 2, 2, 2),
    "wy_enable_delay": (0, 1, 1, 1, 1),
    "lyc_delay": (0, 2, 2, 2, 2),
    "stat_delay": (1, 1, 1, 1, 1),
    "palette_delay": (1, 1, 1, 0, 0),
    "bg_on_delay": (1, 2, 2, 2, 2),
    "objects_on_delay": (1, 2, 2, 2, 2),
    "tall_delay": (0, 2, 2, 2, 2),
    "scan_tall_delay": (0, 1, 1, 1, 1),
    "map_delay": (0, 2, 2, 2, 2),
    "tiles_delay": (0, 2, 2, 2, 2),
    "window_on_delay": (0, 1, 1, 1, 1),
    "window_off_delay": (0, 1, 1, 1, 1),
    "first_dot": (0, 0, 0, 0, 0),
    "wy_beat": (3, 3, 3, 3, 3),
    "hblank_source_lag": (-1, -1, -1, -1, -1),
    "oam_source_dot": (453, 453, 453, 453, 453),
    "oam_source_end_dot": (1, 1, 1, 1, 1),
    "hblank_source_end_dot": (454, 454, 454, 454, 454),
    "ly_reset_dot": (3, 3, 3, 3, 3),
    "ly_blur_dot": (0, 0, 0, 0, 0),
    "ly_153_dots": (0, 0, 0, 4, 4),
    "first_line_vram_lock_dot": (78, 82, 82, 82, 82),
    "vram_read_lock_dot": (78, 80, 80, 80, 80),
    "vram_write_lock_dot": (80, 80, 80, 80, 80),
    "vram_unlock_lag": (0, 0, 0, 0, 0),
    "oam_read_lock_dot": (454, 454, 454, 454, 454),
    "oam_write_lock_dot": (456, 454, 454, 454, 454),
    "oam_read_unlock_lag": (0, 0, 0, 0, 0),
    "oam_write_unlock_lag": (0, 0, 0, 0, 0),
    "palette_read_lock_dot": (80, 80, 80, 80, 80),
    "palette_write_lock_dot": (80, 80, 80, 80, 80),
    "palette_read_unlock_lag": (2, 2, 2, 2, 2),
    "palette_write_unlock_lag": (2, 2, 2, 2, 2),
    "hdma_lag": (0, 0, 0, 0, 0),
    "if_write_holds": (True, True, False, True, False),
    "palette_writes_blend": (True, False, False, False, False),
    "stat_write_enables_all": (True, False, False, False, False),
    "vblank_end_dips": (True, True, True, True, True),
    "latches_scy": (False, False, False, True, True),
    "tile_select_glitches": (False, True, True, True, True),
    "tile_select_glitch_reads_tile_number": (False, True, True, False, False),
    "window_starts_late": (True, False, False, False, False),
    "disabled_window_inserts_pixel": (True, False, False, False, False),
    "window_match_outlives_line": (True, False, False, False, False),
    "fetches_disabled_objects": (False, True, True, True, True),
    "hblank_source_pulses": (True, False, False, False, False),
    "oam_lock_has_gap": (True, False, False, False, False),
    "mode_0_after_vblank": (True, False, False, False, False),
    "lyc_flag_falls_early": (True, True, True, False, False),
    "corrupts_oam": (True, False, False, False, False),
    "wakes_late": (False, True, True, True, True),
    "if_read_latched": (True, True, True, True, True),
}


def make_traits(model: Model, double_speed: bool) -> Traits:
    column = 0 if model == Model.DMG else 2 * model - 1 + double_speed
    return Traits(cgb=model != Model.DMG, **{k: v[column] for k, v in _TABLE.items()})
