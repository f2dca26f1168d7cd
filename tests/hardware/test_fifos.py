"""What the FIFOs and the fetchers do where no test ROM looks.

The rules are those of two gate-level simulations of the DMG: see docs/accuracy.md.
"""

import pytest

from dotclock.inspection import Activity, Signal
from tests.support.consoles import MODELS
from tests.support.scenes import maps, objects, row, scene
from tests.support.timed import FRAME, Access, fill, put, store, write, writes

LINE = FRAME + 8
RAMP = fill(0x8050, 8, 0b01010110, 0b00110011)  # tile 5 is 01230132


def go(gb, line, dot):
    """In the frame that is on the screen."""
    earlier = gb.copy()
    earlier.go_to(line, dot, gb.position.frame)
    return earlier.ppu


def colors(pixels):
    return "".join(str(pixel.color_index) for pixel in pixels)


@pytest.mark.parametrize("model", MODELS)
def test_fine_scroll_stops_the_fifo_and_the_next_tile_overwrites_what_is_left(model):
    gb = scene(model, RAMP, maps(5, 0), store(SCX=3))
    for dot in (84, 85, 86):
        ppu = go(gb, 8, dot)
        assert (ppu.activity, ppu.fetcher.step) == (Activity.FINE_SCROLL, dot - 84)
        assert colors([ppu.held, *ppu.bg_fifo]) == "01230132"
    assert colors(go(gb, 8, dot).output.background for dot in range(87, 92)) == "01230"
    assert (colors(go(gb, 8, 91).bg_fifo), go(gb, 8, 91).surplus) == ("132", 3)
    ppu = go(gb, 8, 92)
    assert Signal.BG_PUSH in ppu.signals and colors(ppu.bg_fifo) == "1230132"
    assert row(gb, 8, 0, 8) == "30132012"


@pytest.mark.parametrize("model", MODELS)
def test_an_object_over_the_right_edge_shifts_out_left_of_the_next_line(model):
    gb = scene(model, RAMP, objects((157, 8, 5, 0)), lcdc=0x93)
    assert colors(go(gb, 16, 78).obj_fifo) == "230132"  # from the last pixel that was shown
    assert [go(gb, 16, dot).output.object.object for dot in (84, 85)] == [0, 0]
    assert go(gb, 16, 91).obj_fifo == ()
    assert (row(gb, 15, 157), row(gb, 16)) == ("012", "0" * 160)


def test_clearing_lcdc_1_ends_the_stall_but_not_the_fetch():
    """The fetch is on dots 137 to 142. Its pixels come two late, and show once LCDC.1 is back."""
    toggle = writes(LINE, 141, "rLCDC", 0x91, 2, 0x93)
    gb = scene("dmg", objects((40, 8, 3, 0)), lcdc=0x93, accesses=[toggle])
    ppu = go(gb, 8, 142)
    assert (ppu.output.x, ppu.object_fetcher.step) == (41, 5)
    assert ppu.object_fetcher.high_address == 0x8031 + 2 * ((8 - 3) & 7)  # LY less the tile number
    assert Signal.OBJECT_MERGE in go(gb, 8, 143).signals
    assert row(gb, 8, 40, 52) == "000000000300"


@pytest.mark.parametrize(("x", "cost"), [(40, 0), (41, 0), (42, 9)])
def test_setting_lcdc_1_on_the_dot_of_the_match_is_too_late(x, cost):
    """Pixel 41 is due on dot 133."""
    gb = scene("dmg", objects((x, 8, 3, 0)), accesses=[write(LINE, 133, "rLCDC", 0x93)])
    assert gb.lines[8].penalties["objects"] == cost


@pytest.mark.parametrize(("wx", "column"), [(55, 1), (200, 0)])
def test_rewriting_wx_as_it_matches_on_a_tiles_last_pixel_skips_a_column(wx, column):
    """The object's 10 dots move that pixel to dot 149, where a write can land."""
    parts = objects((1, 8, 0, 0)), store(WX=55, WY=0)
    change = write(LINE, 149 if wx == 55 else 153, "rWX", 200)
    gb = scene("dmg", *parts, lcdc=0xF3, accesses=[change])
    ppu = go(gb, 8, 150)
    assert Signal.WINDOW_START in ppu.signals
    assert ppu.fetcher.map_address == 0x9C20 + column


@pytest.mark.parametrize("x", [40, 48, 56, 64])
def test_a_fetch_during_oam_dma_gets_the_byte_being_copied_and_its_neighbour(x):
    setup = [
        objects((x, 8, 3, 0), (0, 8, 3, 0)),
        "ld hl, $C000\n: ld [hl], l :: inc l :: jr nz, :-",
    ]
    setup.append(put(0xFF80, 0xE0, 0x46, 0x3E, 40, 0x3D, 0x20, 0xFD, 0xC9))
    start = Access(LINE, 103 + 4 * 167, "ld a, $C0 :: call $FF80", 176)
    gb = scene("dmg", *setup, store(SCX=x // 8 % 4), lcdc=0x93, accesses=[start])
    (read,) = (gb.trace().fetches[gb.trace().fetches["object"] == 0][:1])["tile"]["dot"]
    ppu = go(gb, 8, int(read))
    offset, fetch = ppu.oam_dma.offset, ppu.object_fetcher
    assert (fetch.tile, fetch.flags) == ((offset - 1, offset) if offset & 1 else (offset, 0))


def test_a_slot_is_missed_if_it_lies_right_of_the_screen_or_objects_are_off_as_x_passes():
    entries = objects((160, 8, 3, 0), (10, 8, 3, 0), (100, 8, 3, 0))
    gb = scene("dmg", entries, accesses=[write(LINE, 133, "rLCDC", 0x93)])
    missed = [[slot.missed for slot in go(gb, 8, dot).slots] for dot in (60, 133, 400)]
    assert missed == [[True, False, False], [True, True, False], [True, True, False]]
