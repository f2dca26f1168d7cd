"""The window, and its edge cases.

A picture with no source of its own follows Pan Docs' "Window".
"""

import pytest

from tests.support.consoles import MODELS
from tests.support.scenes import maps, row, scene
from tests.support.timed import FRAME, fill, play, put, store, write

ON, OFF = 0xF1, 0xD1  # the window's map is at $9C00
LINE = FRAME + 8


def window(model, *parts, accesses=(), lcdc=ON, **registers):
    return scene(model, *parts, store(**registers), accesses=accesses, lcdc=lcdc)


@pytest.mark.parametrize("model", MODELS)
def test_the_window_starts_at_wx_and_wy_and_costs_6_dots(model):
    gb = window(model, WX=47, WY=8)
    assert row(gb, 7) == "0" * 160
    assert row(gb, 8) == "0" * 40 + "3" * 120
    assert (gb.lines[7].mode3, gb.lines[8].mode3) == (172, 178)


def test_lcdc_6_picks_the_windows_map():
    assert row(window("dmg", maps(1, 2), lcdc=0xB9, WX=87), 0) == "2" * 80 + "1" * 80


def test_wy_and_wx_must_be_met_exactly():
    passed_wy = window("dmg", accesses=[write(LINE, 300, "rWY", 4)], WX=7, WY=20)
    assert row(passed_wy, 30) == "0" * 160
    passed_wx = window("dmg", accesses=[write(LINE, 161, "rWX", 20)], WX=120)
    assert row(passed_wx, 8) == "0" * 160


def test_a_hidden_window_resumes_at_the_row_where_it_left_off():
    hide = [write(FRAME + 3, 400, "rWX", 200), write(FRAME + 19, 400, "rWX", 7)]
    gb = window("dmg", fill(0x9C00, 32, 1), accesses=hide, WX=7)
    assert [row(gb, y, 0, 1) for y in (3, 4, 19, 20, 23, 24)] == list("100113")


@pytest.mark.parametrize("wx", range(1, 7))
def test_wx_below_7_hides_the_windows_first_pixels(wx):
    """The rule is that of Mealybug's m3_wx_4_change and m3_window_timing."""
    assert row(window("dmg", put(0x9C00, 1), WX=wx), 0, 0, 9) == "1" * (wx + 1) + "3" * (8 - wx)


def test_wx_0_moves_with_fine_scroll_and_costs_a_dot_more():
    """The rule is that of Mealybug's m3_window_timing_wx_0."""
    gb = window("dmg", put(0x9C00, 1, 2), WX=0, SCX=3)
    assert row(gb, 0, 0, 8) == "22222333"
    assert gb.lines[0].mode3 == 172 + 6 + 3 + 1


def test_wx_166_fills_the_next_line_on_dmg_and_one_pixel_on_cgb():
    """The rule is that of Gambatte's window/on_screen/wxA6 tests."""
    dmg, cgb = (window(model, WX=166, WY=8) for model in ("dmg", "cgb-c"))
    assert (row(dmg, 8), row(dmg, 9)) == ("0" * 160, "3" * 160)
    assert dmg.lines[9].mode3 == 172
    assert row(cgb, 9) == "0" * 159 + "3"


def test_toggling_the_window_in_hblank_after_wx_166_skips_a_row():
    """The rule is that of Gambatte's window/on_screen/wxA6_late_we_reenable."""

    def first_dark_line(*accesses):
        gb = window("dmg", fill(0x9C00, 32, 1), accesses=accesses, WX=166, WY=8)
        return next(y for y in range(9, 30) if row(gb, y, 0, 1) == "3")

    toggle = write(LINE + 2, 300, "rLCDC", OFF), write(LINE + 2, 340, "rLCDC", ON)
    # Line 0 takes a row too, by the match that the frame before left.
    assert (first_dark_line(), first_dark_line(*toggle)) == (15, 14)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("wx", "pixels"), [(87, "3033"), (88, "3333")])
def test_wx_met_again_at_a_tiles_edge_inserts_a_colour_0_pixel(model, wx, pixels):
    """The rule is that of Mealybug's m3_wx_4_change."""
    gb = window(model, accesses=[write(LINE, 133, "rWX", wx)], WX=7)
    assert row(gb, 8, 79, 83) == pixels


@pytest.mark.parametrize(("model", "pixels"), [("dmg", "1011"), ("cgb-c", "1111")])
def test_a_window_that_is_armed_but_disabled_inserts_that_pixel_on_dmg(model, pixels):
    """The rule is that of Mealybug's m3_lcdc_win_en_change_multiple_wx."""
    gb = window(model, maps(1, 3), accesses=[write(FRAME + 2, 400, "rLCDC", OFF)], WX=87)
    assert row(gb, 8, 79, 83) == pixels


@pytest.mark.parametrize("model", MODELS)
def test_a_window_that_is_disabled_in_mid_line_ends_with_its_tile(model):
    """The rule is that of Mealybug's m3_lcdc_win_en_change_multiple."""
    gb = window(model, accesses=[write(LINE, 141, "rLCDC", OFF)], WX=7)
    assert row(gb, 8) == "3" * 56 + "0" * 104


@pytest.mark.parametrize("model", MODELS)
def test_a_window_that_starts_twice_on_a_line_uses_two_rows(model):
    """The rule is that of Mealybug's m3_lcdc_win_en_change_multiple."""
    again = [write(LINE - 1, d, *w) for d, w in ((141, ("rLCDC", OFF)), (169, ("rWX", 130)))]
    again.append(write(LINE - 1, 197, "rLCDC", ON))
    gb = window(model, fill(0x9C00, 32, 1), accesses=again, WX=7)
    assert row(gb, 7) == "1" * 56 + "0" * 67 + "3" * 37
    assert gb.lines[7].penalties["window"] == 12


@pytest.mark.parametrize(("wx", "start"), [(49, 42), (48, 42), (46, 160)])
def test_enabling_the_window_a_dot_too_late_starts_it_a_pixel_late_on_dmg(wx, start):
    """The rule is that of Mealybug's m3_lcdc_win_en_change_multiple_wx."""
    toggle = [write(LINE, 40, "rLCDC", OFF), write(LINE, 133, "rLCDC", ON)]
    gb = window("dmg", accesses=toggle, WX=wx)
    assert row(gb, 8) == "0" * start + "3" * (160 - start)


@pytest.mark.parametrize(("model", "cost"), [("dmg", 6), ("cgb-c", 3)])
def test_disabling_the_window_during_its_first_fetch_ends_the_stall_on_cgb(model, cost):
    """The rule is that of Gambatte's window/late_disable."""
    gb = window(model, accesses=[write(LINE, 133, "rLCDC", OFF)], WX=47)
    assert gb.lines[8].penalties["window"] == cost


# Tile 1 is colour 1, so a pixel of colour 3 is bit 0 of its number, shown as the high plane.
@pytest.mark.parametrize(
    ("wx", "pixels"),
    [
        (45, "11111111" + "0" * 8),
        (46, "11111113" + "2" * 8),
        (47, "11111113" + "0" * 8),  # the low plane that was just read names the next tile
        (48, "00000002" + "2" * 8),
        (49, "00000002" + "1" * 8),  # and here the window's tile number does
    ],
)
def test_a_cgb_shows_the_unfinished_fetch_of_a_window_that_is_disabled_in_it(wx, pixels):
    """As in the pictures of DocBoy's m3_lcdc_win_en_change_multiple_wx, lines 33 to 37."""
    tiles = [maps(2, 1)]
    gb = window("cgb-e", *tiles, accesses=[write(LINE, 133, "rLCDC", OFF)], WX=wx)
    assert row(gb, 8, wx - 7, wx + 9) == pixels


def test_a_window_that_is_disabled_as_it_starts_still_uses_a_row_on_cgb():
    """As in the variant wly of the same test."""
    toggle = write(LINE - 2, 133, "rLCDC", OFF), write(LINE - 2, 400, "rLCDC", ON)
    gb = window("cgb-e", maps(0, 3), fill(0x9C00, 32, 1), accesses=toggle, WX=50)
    assert [row(gb, y, 100, 101) for y in (5, 6, 7, 8)] == list("1013")


@pytest.mark.parametrize(("model", "shade"), [("dmg", "2"), ("cgb-e", "1")])
def test_wx_met_again_as_the_map_is_read_repeats_a_tile_on_cgb(model, shade):
    """As in the picture of DocBoy's change_wx_glitch."""
    gb = window(model, fill(0x9C20, 16, 1, 2), accesses=[write(LINE, 133, "rWX", 88)], WX=7)
    assert row(gb, 8, 80, 104) == "1" * 8 + shade * 8 + "1" * 8


@pytest.mark.parametrize(
    ("model", "double", "scx", "dots"),
    [
        ("dmg", False, 0, (131, 133)),
        ("cgb-c", False, 1, (125, 129)),
        ("cgb-c", True, 0, (129, 131)),
    ],
)
def test_wy_is_compared_on_one_dot_in_four(model, double, scx, dots):
    """The last write in time for the window at x = 40. The rule is that of Gambatte's late_wy."""
    options = {"setup": store(WY=200, WX=47, SCX=scx), "lcdc": ON, "double": double, "frames": 1}
    runs = [play(model, write(8, dot, "rWY", 8), **options) for dot in dots]
    assert [gb.lines[8].penalties["window"] for gb in runs] == [6, 0]


@pytest.mark.parametrize(("double", "wx"), [(False, 51), (True, 50)])
def test_a_cgbs_window_must_be_enabled_in_time(double, wx):
    """The rule is that of Gambatte's window/late_reenable."""
    toggle = write(8, 40, "rLCDC", OFF), write(8, 133, "rLCDC", ON)
    options = {"lcdc": ON, "double": double, "frames": 1}
    runs = [play("cgb-c", *toggle, setup=store(WX=each), **options) for each in (wx - 1, wx)]
    assert [gb.lines[8].mode3 for gb in runs] == [172, 178]
