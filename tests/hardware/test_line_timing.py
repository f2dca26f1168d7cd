"""LY, the modes and the locks, as a program reads them around each edge."""

import pytest

from tests.support.consoles import MODELS
from tests.support.timed import FRAME, play, put, read, reads, result, store, write

CGBS = MODELS[1:]


def modes(*arguments, **options):
    return [stat & 3 for stat in reads(arguments[0], "rSTAT", *arguments[1:], **options)]


@pytest.mark.parametrize("model", MODELS)
def test_a_plain_line_has_80_dots_of_mode_2_and_172_of_mode_3(model):
    assert modes(model, 4, [455, 459]) == [0, 2]
    assert modes(model, 5, [79, 83, 251, 255]) == [2, 3, 3, 0]


@pytest.mark.parametrize(("scx", "mode"), [(3, 0), (4, 3), (8, 0)])
def test_fine_scroll_lengthens_mode_3(scx, mode):
    assert modes("dmg", 5, [255], setup=store(SCX=scx)) == [mode]


@pytest.mark.parametrize("model", MODELS)
def test_ly_counts_up_an_m_cycle_before_mode_2(model):
    assert reads(model, "rLY", 4, [451, 455]) == [4, 5]


@pytest.mark.parametrize("model", MODELS)
def test_the_first_line_has_no_mode_2_and_is_two_dots_short(model):
    assert modes(model, 0, [41, 77, 81, 249, 253]) == [0, 0, 3, 3, 0]
    gb = play(model)
    gb.run_to(line=0, dot=100)
    start = gb.clock
    gb.run_to(line=1, dot=100)
    assert gb.clock - start == 454


def test_the_first_frame_after_the_lcd_is_turned_on_is_not_shown():
    black = store(BGP=0xFF)
    assert play("dmg", setup=black, frames=1).screen.min() == 0xFF
    assert play("dmg", setup=black, frames=2).screen.max() == 0


@pytest.mark.parametrize(
    ("model", "line", "shade"), [("dmg", 150, 255), ("cgb-c", 150, 0), ("cgb-c", 160, 255)]
)
def test_a_cgbs_panel_keeps_its_picture_through_a_short_break(model, line, shade):
    blink = write(FRAME + 145, 0, "rLCDC", 0), write(FRAME + line, 0, "rLCDC", 0x91)
    gb = play(model, *blink, setup=store(BGP=0xFF), cgb_mode=False)
    gb.run(frames=1)
    assert gb.screen.min() == shade


@pytest.mark.parametrize(("model", "second"), [("dmg", 0), ("cgb-c", 0), ("cgb-d", 153)])
def test_ly_reads_0_for_most_of_line_153(model, second):
    assert reads(model, "rLY", 152, [451, 455, 459, 463, 800]) == [152, 153, second, 0, 0]


@pytest.mark.parametrize(("model", "between"), [("dmg", 0), ("cgb-c", 0), ("cgb-d", 1)])
def test_a_read_as_mode_1_turns_into_2_catches_both_bits_low(model, between):
    assert modes(model, 153, [451, 455, 459]) == [1, between, 2]


@pytest.mark.parametrize(("model", "last"), [("dmg", 0), ("cgb-c", 0), ("cgb-d", 4)])
def test_the_lyc_flag_rises_an_m_cycle_after_ly(model, last):
    stats = reads(model, "rSTAT", 4, [455, 459, 907, 911, 915], setup=store(LYC=5))
    assert [stat & 4 for stat in stats] == [0, 4, 4, last, 0]


def test_line_153_matches_lyc_153_and_then_lyc_0():
    for lyc, expected in ((153, [4, 0, 0]), (0, [0, 0, 4])):
        stats = reads("dmg", "rSTAT", 153, [3, 7, 11], setup=store(LYC=lyc))
        assert [stat & 4 for stat in stats] == expected


def test_stat_reads_bit_7_high_and_keeps_its_low_bits():
    assert result("dmg", write(5, 100, "rSTAT", 0x04), read(5, 200, "rSTAT")) == 0x83


def test_turning_the_lcd_off_clears_ly_and_the_mode_but_keeps_the_lyc_flag():
    off = write(150, 100, "rLCDC", 0)
    assert reads("dmg", "rSTAT", 152, [0], off, setup=store(LYC=150)) == [0x84]
    assert reads("dmg", "rLY", 152, [0], off) == [0]


MARKED = put(0x8000, 0x42) + "\n" + put(0xFE00, 0x42)


@pytest.mark.parametrize("model", MODELS)
def test_oam_is_locked_from_the_scan_to_the_end_of_mode_3(model):
    assert reads(model, 0xFE00, 4, [451, 455, 707, 711], setup=MARKED) == [0x42, 0xFF, 0xFF, 0x42]


@pytest.mark.parametrize(("model", "early"), [("dmg", 0xFF), ("cgb-c", 0x42)])
def test_vram_is_locked_from_the_first_fetch_on_dmg_and_from_mode_3_on_cgb(model, early):
    got = reads(model, 0x8000, 5, [75, 79, 83, 251, 255], setup=MARKED)
    assert got == [0x42, early, 0xFF, 0xFF, 0x42]


def landed(model, address, line, dots, **options):
    return [play(model, write(line, d, address, 7), **options).peek(address) == 7 for d in dots]


@pytest.mark.parametrize("model", MODELS)
def test_a_vram_write_in_mode_3_is_lost(model):
    assert landed(model, 0x8000, 5, [79, 83, 251, 255]) == [True, False, False, True]


@pytest.mark.parametrize(("model", "slips"), [("dmg", True), ("cgb-c", False)])
def test_an_oam_write_slips_in_at_each_end_of_the_scan_on_dmg(model, slips):
    assert landed(model, 0xFE00, 4, [455, 531, 535, 539]) == [slips, False, slips, False]


@pytest.mark.parametrize("model", CGBS)
def test_palettes_are_locked_for_an_m_cycle_longer_than_vram(model):
    setup = store(BCPS=0, BCPD=0x42)
    got = reads(model, "rBCPD", 5, [79, 83, 255, 259], setup=setup)
    assert got == [0x42, 0xFF, 0xFF, 0x42]


def test_a_locked_palette_write_is_lost_but_moves_the_index():
    gb = play("cgb-c", write(5, 150, "rBCPD", 7), write(5, 400, "rBCPS", 0), setup=store(BCPS=0x80))
    assert gb.peek(0xFF69) == 0xFF
    assert reads("cgb-c", "rBCPS", 6, [0], write(5, 150, "rBCPD", 7), setup=store(BCPS=0x80)) == [
        0xC1
    ]


def test_objects_are_not_scanned_on_the_first_line():
    setup = put(0xFE00, 16, 40, 0, 0)
    assert modes("dmg", 0, [253], setup=setup, lcdc=0x93) == [0]
    assert modes("dmg", FRAME, [255], setup=setup, lcdc=0x93) == [3]
