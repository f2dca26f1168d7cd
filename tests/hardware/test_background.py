"""The fetcher, and writes that land while a line is being drawn.

A picture with no source of its own follows Pan Docs' "Tile Data" and "Scrolling".
"""

import pytest

from tests.support.consoles import MODELS
from tests.support.scenes import maps, objects, row, scene
from tests.support.timed import FRAME, fill, put, store, write, writes

LINE = FRAME + 8  # pixel x of a plain line leaves on dot 92 + x


@pytest.mark.parametrize("model", MODELS)
def test_both_axes_wrap(model):
    gb = scene(model, put(0x9800, 1), store(SCX=251, SCY=250))
    assert row(gb, 5, 0, 16) == "0" * 16
    assert row(gb, 6, 0, 16) == "0000011111111000"


def test_lcdc_4_picks_signed_or_unsigned_tiles():
    parts = (fill(0x9010, 8, 0, 0xFF), fill(0x8800, 16, 0xFF), put(0x9800, 1, 0x80))
    assert row(scene("dmg", *parts), 0, 0, 16) == "1" * 8 + "3" * 8
    assert row(scene("dmg", *parts, lcdc=0x81), 0, 0, 16) == "2" * 8 + "3" * 8


@pytest.mark.parametrize(
    ("model", "expected"), [("dmg", "113222"), ("cgb-c", "111222"), ("cgb-d", "112222")]
)
def test_a_palette_write_shows_at_once_and_blends_for_one_pixel_on_dmg(model, expected):
    """The rule is that of Mealybug's m3_bgp_change."""
    gb = scene(model, store(BGP=1), accesses=[write(LINE, 133, "rBGP", 2)])
    assert row(gb, 8, 39, 45) == expected


@pytest.mark.parametrize(("model", "expected"), [("dmg", "222"), ("cgb-c", "122")])
def test_a_lines_first_pixel_never_blends_and_comes_late_on_dmg(model, expected):
    """Mealybug's m3_lcdc_bg_en_change shows the rule for LCDC. For BGP it is inferred."""
    gb = scene(model, store(BGP=1, SCX=1), accesses=[write(LINE, 93, "rBGP", 2)])
    assert row(gb, 8, 0, 3) == expected


@pytest.mark.parametrize(("model", "expected"), [("dmg", "333000"), ("cgb-c", "333300")])
def test_lcdc_0_blanks_the_background_from_the_next_pixel_or_two(model, expected):
    """The rule is that of Mealybug's m3_lcdc_bg_en_change."""
    gb = scene(model, maps(3, 3), accesses=[write(LINE, 133, "rLCDC", 0x90)])
    assert row(gb, 8, 39, 45) == expected


@pytest.mark.parametrize(
    ("model", "fine", "edge"), [("dmg", 1, 47), ("dmg", 0, 48), ("cgb-c", 0, 56)]
)
def test_a_map_change_shows_from_the_next_tile_that_is_addressed(model, fine, edge):
    """The tile for x = 48 is addressed on dot 132 and read on dot 133.

    The rule is that of Mealybug's m3_lcdc_bg_map_change.
    """
    dot = 129 if model == "dmg" else 133
    gb = scene(model, store(SCX=fine), accesses=[write(LINE, dot, "rLCDC", 0x99)])
    assert row(gb, 8) == "0" * edge + "3" * (160 - edge)


def test_fine_scroll_is_only_looked_at_as_the_line_starts():
    """The rule is that of Mealybug's m3_scx_low_3_bits."""
    gb = scene("dmg", maps(4, 4), accesses=[write(LINE, 133, "rSCX", 2)])
    assert row(gb, 8, 144) == "1111000011110000"
    assert row(gb, 9, 144) == "1100001111000011"


ROWS = fill(0x8050, 4, 0xFF, 0xFF, 0, 0)  # tile 5: even rows colour 3, odd rows colour 0


@pytest.mark.parametrize(
    ("model", "dot", "shade"), [("dmg", 133, 0), ("cgb-c", 133, 1), ("cgb-d", 133, 3)]
)
def test_scy_is_read_for_each_plane_until_cgb_d_latches_it(model, dot, shade):
    """The rule is that of Mealybug's m3_scy_change."""
    gb = scene(model, ROWS, maps(5, 5), accesses=[write(LINE, dot, "rSCY", 1)])
    assert row(gb, 8, 40, 64) == "3" * 8 + str(shade) * 8 + "0" * 8


def late_fetch(model, first, second, dot):
    """An object's 9 dots move the fetches, so that a write can fall on any of their steps."""
    parts = (maps(3, 3), objects((2, 8, 0, 0)))
    return scene(model, *parts, lcdc=first, accesses=[write(LINE, dot, "rLCDC", second)])


def test_a_dmgs_address_follows_the_registers_up_to_the_read():
    """The rule is that of Mealybug's m3_lcdc_bg_map_change."""
    parts = (maps(0, 3), objects((2, 8, 0, 0)))
    gb = scene("dmg", *parts, lcdc=0x93, accesses=[write(LINE, 141, "rLCDC", 0x9B)])
    assert row(gb, 8, 40, 64) == "0" * 8 + "3" * 16


def test_lcdc_4_between_the_planes_mixes_two_tiles():
    """The tile for x = 48 has its planes read on dots 144 and 146.

    The rule is that of Mealybug's m3_lcdc_tile_sel_change.
    """
    assert row(late_fetch("dmg", 0x93, 0x83, 145), 8, 40, 64) == "3" * 8 + "1" * 8 + "0" * 8


@pytest.mark.parametrize(("model", "expected"), [("cgb-c", "00000011"), ("cgb-d", "00000000")])
def test_clearing_lcdc_4_under_a_read_gives_the_tile_number_on_cgb_c(model, expected):
    """The rule is that of Mealybug's m3_lcdc_tile_sel_change2."""
    gb = scene(model, maps(3, 3), accesses=[write(LINE, 133, "rLCDC", 0x81)])
    assert row(gb, 8, 48, 56) == expected


def test_setting_lcdc_4_under_a_read_gives_the_last_objects_plane_on_cgb():
    """The rule is that of Mealybug's m3_lcdc_tile_sel_change2."""
    parts = (fill(0x8060, 8, 0, 0xAA), objects((3, 8, 6, 0)))
    gb = scene("cgb-c", *parts, lcdc=0x83, accesses=[write(LINE, 141, "rLCDC", 0x93)])
    assert row(gb, 8, 48, 56) == "10101010"


def test_lcdc_2_between_an_objects_planes_mixes_two_tiles():
    """Tile 1 is colour 1, and tile 0, the top of the tall object, is clear.

    The rule is that of Mealybug's m3_lcdc_obj_size_change.
    """
    parts = (fill(0x8000, 8, 0, 0xFF), maps(5, 5), fill(0x8050, 16, 0), objects((40, 8, 1, 0)))
    gb = scene("dmg", *parts, lcdc=0x93, accesses=[writes(LINE, 141, "rLCDC", 0x97, 4, 0x93)])
    assert row(gb, 8, 40, 48) == "3" * 8
