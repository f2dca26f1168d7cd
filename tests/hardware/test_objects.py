"""The OAM scan, object fetches and their cost, and the mixer.

A picture with no source of its own follows Pan Docs' "OAM" and "Tile Maps".
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.consoles import MODELS
from tests.support.scenes import TILES, maps, objects, row, scene
from tests.support.timed import FRAME, fill, play, put, store, write

ON, TALL = 0x93, 0x97
BEHIND, FLIP_Y, FLIP_X, OBP1 = 0x80, 0x40, 0x20, 0x10
LINE = FRAME + 8


def show(model, *entries, parts=(), lcdc=ON, **options):
    return scene(model, *parts, objects(*entries), lcdc=lcdc, **options)


def pan_docs_length(xs, scx, wx):
    """Pan Docs' "Mode 3 length", with OAM X values. `wx` is None with no window."""
    length, tiles = 172 + scx % 8 + (0 if wx is None else 6), set()
    for x in sorted(x for x in xs[:10] if x < 168):
        in_window = wx is not None and x > wx
        tile, column = divmod(x - wx - 1 if in_window else x + scx % 8, 8)
        if x == 0:
            column, tile = 0, 0
        if (in_window, tile) not in tiles:
            length += max(5 - column, 0)
        tiles.add((in_window, tile))
        length += 6
    return length


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.sampled_from(MODELS),
    st.lists(st.integers(0, 175), max_size=12),
    st.integers(0, 255),
    st.none() | st.integers(1, 165),
)
def test_line_lengths_agree_with_pan_docs_penalty_rules(model, xs, scx, wx):
    setup = objects(*((x - 8, 8, 0, 0) for x in xs)) + "\n" + store(SCX=scx, WX=wx or 200)
    line = play(model, setup=setup, lcdc=0xB3, frames=1).lines[8]
    assert line.mode3 == pan_docs_length(xs, scx, wx)
    assert sum(line.penalties.values()) == line.mode3 - 172


def test_fine_scroll_and_ten_objects_make_mode_3_289_dots():
    gb = show("dmg", *((x, 8, 0, 0) for x in range(1, 80, 8)), parts=[store(SCX=7)])
    assert gb.lines[8].mode3 == 289


def test_object_at_x_zero_uses_a_slot():
    def eleventh(others):
        return row(show("dmg", *[(-8, 8, 3, 0)] * others, (40, 8, 3, 0)), 8, 40, 41)

    assert (eleventh(9), eleventh(10)) == ("3", "0")


def test_flips_and_the_second_palette():
    top_row_only = put(0x8050, 0xF0, *[0] * 15)
    flipped = (40, 8, 5, FLIP_X | FLIP_Y | OBP1)
    gb = show("dmg", flipped, parts=[top_row_only, store(OBP1=0x08)])
    assert (row(gb, 8, 40, 48), row(gb, 15, 40, 48)) == ("00000000", "00002222")


def test_a_tall_object_ignores_its_tiles_low_bit_and_a_flip_swaps_its_halves():
    gb = show("dmg", (0, 8, 3, 0), (8, 8, 3, FLIP_Y), lcdc=TALL)
    assert (row(gb, 8, 7, 9), row(gb, 16, 7, 9)) == ("23", "32")


@pytest.mark.parametrize("model", MODELS)
def test_the_leftmost_object_wins_except_where_it_is_transparent(model):
    gb = show(model, (42, 8, 2, 0), (40, 8, 4, 0))
    assert row(gb, 8, 40, 50) == "1111222222"


def test_an_object_behind_the_background_still_hides_the_objects_behind_it():
    gb = show("dmg", (40, 8, 2, BEHIND), (40, 8, 3, 0), parts=[maps(4, 4)])
    assert row(gb, 8, 40, 48) == "11112222"


def test_objects_show_over_a_background_that_lcdc_0_blanks():
    assert row(show("dmg", (40, 8, 2, BEHIND), parts=[maps(3, 3)], lcdc=0x92), 8, 39, 41) == "02"


@pytest.mark.parametrize(("model", "cost"), [("dmg", 0), ("cgb-c", 11)])
def test_disabled_objects_cost_nothing_on_dmg_but_are_fetched_on_cgb(model, cost):
    gb = show(model, (40, 8, 3, 0), lcdc=0x91)
    assert gb.lines[8].penalties["objects"] == cost
    assert row(gb, 8) == "0" * 160


@pytest.mark.parametrize(("model", "cost"), [("dmg", 9), ("cgb-c", 11)])
def test_clearing_lcdc_1_ends_the_stall_on_dmg(model, cost):
    """The stall starts on dot 132.

    The rule is that of Mealybug's m3_lcdc_obj_en_change.
    """
    gb = show(model, (40, 8, 3, 0), accesses=[write(LINE, 141, "rLCDC", 0x91)])
    assert gb.lines[8].penalties["objects"] == cost


def test_lcdc_2_in_mid_scan_applies_to_the_objects_still_to_come():
    """The rule is that of Gambatte's sprites/late_sizechange."""
    entries = [(0, 0, 2, 0)] + [(-8, -16, 0, 0)] * 38 + [(8, 0, 2, 0)]
    gb = show("dmg", *entries, accesses=[write(LINE, 41, "rLCDC", TALL)])
    assert row(gb, 8, 0, 16) == "0" * 8 + "3" * 8


RED, GREEN, WHITE = (255, 0, 0), (0, 255, 0), (255, 255, 255)


def in_color(*entries, attributes=0, lcdc=ON):
    """Over a white background of colour 1. Object palette 0 is red, and 1 green."""
    colors = [store(OCPS=0x80)] + [store(OCPD=v) for v in [0x1F, 0] * 4 + [0xE0, 3] * 4]
    cells = [maps(1, 1), store(VBK=1), TILES, maps(attributes, 0), store(VBK=0)]
    setup = "\n".join([TILES, *colors, *cells, objects(*entries)])
    return tuple(play("cgb-c", setup=setup, lcdc=lcdc, frames=2).screen[8, 44])


def test_the_lower_oam_index_wins_in_cgb_mode():
    assert in_color((42, 8, 3, 0), (40, 8, 3, 1)) == RED
    assert in_color((42, 8, 3, 1), (40, 8, 3, 0)) == GREEN


@pytest.mark.parametrize(
    ("flags", "attributes", "lcdc", "color"),
    [(0, 0, ON, RED), (BEHIND, 0, ON, WHITE), (0, BEHIND, ON, WHITE), (BEHIND, BEHIND, 0x92, RED)],
)
def test_either_priority_bit_puts_the_background_in_front_unless_lcdc_0_is_clear(
    flags, attributes, lcdc, color
):
    assert in_color((40, 8, 3, flags), attributes=attributes, lcdc=lcdc) == color


def test_map_attributes_pick_the_bank_the_flips_and_the_palette():
    bank_1 = [store(VBK=1), put(0x8000, 0x80, 0), fill(0x9800, 1, 0x69), store(VBK=0)]
    setup = "\n".join([*bank_1, store(BCPS=0x8A), store(BCPD=0x1F), store(BCPD=0)])
    screen = play("cgb-d", setup=setup, frames=2).screen
    assert (tuple(screen[7, 7]), tuple(screen[0, 0])) == (RED, WHITE)
