"""When the STAT line rises, and when it cannot."""

import pytest

from tests.support.consoles import MODELS
from tests.support.scenes import objects
from tests.support.timed import reads, store, write

HBLANK, VBLANK, OAM, LYC = 0x08, 0x10, 0x20, 0x40


def requested(model, line, dots, *earlier, bit=2, setup="", lcdc=0x91, **registers):
    """Whether IF shows it, read on each dot. IF is sampled two dots before a read ends."""
    setup += "\n" + store(**{"LYC": 200, **registers})
    got = reads(model, "rIF", line, dots, *earlier, setup=setup, lcdc=lcdc)
    return [flags & bit != 0 for flags in got]


def clear(line, dot):
    return write(line, dot, "rIF", 0)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("scx", "first"), [(0, 255), (2, 255), (3, 259), (6, 259), (7, 263)])
def test_the_hblank_source_rises_with_the_last_pixel(model, scx, first):
    got = requested(model, 5, [first - 4, first], clear(5, 100), STAT=HBLANK, SCX=scx)
    assert got == [False, True]


@pytest.mark.parametrize("model", MODELS)
def test_the_oam_source_comes_an_m_cycle_before_the_lyc_source(model):
    assert requested(model, 4, [451, 455], clear(4, 100), STAT=OAM) == [False, True]
    assert requested(model, 4, [455, 459], STAT=LYC, LYC=5) == [False, True]


def test_the_oam_source_is_an_m_cycle_late_on_line_0():
    assert requested("dmg", 153, [455, 459], clear(153, 100), STAT=OAM) == [False, True]


@pytest.mark.parametrize("model", MODELS)
def test_line_144_starts_with_the_oam_source_and_then_vblank(model):
    assert requested(model, 143, [451, 455], clear(143, 100), STAT=OAM) == [False, True]
    assert requested(model, 143, [455, 459], bit=1) == [False, True]
    assert requested(model, 146, [0], clear(144, 100), STAT=OAM) == [False]


@pytest.mark.parametrize("model", MODELS)
def test_a_source_that_is_high_blocks_the_next(model):
    assert requested(model, 5, [400], clear(5, 100), STAT=HBLANK | LYC, LYC=5) == [False]
    assert requested(model, 5, [400], clear(5, 100), STAT=HBLANK | LYC, LYC=4) == [True]
    assert requested(model, 6, [40], clear(5, 400), STAT=HBLANK | OAM) == [False]


def test_hblank_does_not_block_the_next_lines_lyc():
    assert requested("dmg", 6, [40], clear(5, 400), STAT=HBLANK | LYC, LYC=6) == [True]


def test_lyc_on_line_143_does_not_block_vblank_but_hblank_does():
    assert requested("dmg", 144, [40], clear(143, 400), STAT=VBLANK | LYC, LYC=143) == [True]
    assert requested("dmg", 144, [40], clear(143, 400), STAT=VBLANK | HBLANK) == [False]


@pytest.mark.parametrize(
    ("model", "line", "dot", "expected"),
    [
        ("dmg", 5, 300, True),
        ("dmg", 146, 100, True),
        ("dmg", 5, 150, False),
        ("dmg", 5, 40, False),  # the OAM source is only a pulse
        ("cgb-c", 5, 300, False),
    ],
)
def test_a_write_to_stat_enables_every_source_for_a_moment_on_dmg(model, line, dot, expected):
    assert requested(model, line, [dot + 40], write(line, dot, "rSTAT", 0)) == [expected]


@pytest.mark.parametrize(("model", "in_time"), [("dmg", True), ("cgb-c", False)])
def test_a_write_to_lyc_takes_longer_on_cgb(model, in_time):
    got = requested(model, 6, [40], write(5, 449, "rLYC", 5), STAT=LYC)
    assert got == [in_time]


def test_an_object_at_the_right_edge_does_not_hold_back_the_hblank_source():
    def at(x):
        setup = objects((x, 5, 0, 0))
        return requested("dmg", 5, [255], clear(5, 100), setup=setup, lcdc=0x93, STAT=HBLANK)

    assert at(159) + at(158) == [True, False]
