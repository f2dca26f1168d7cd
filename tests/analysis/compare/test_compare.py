import json

import pytest

from dotclock import DotclockError, GameBoy, compare
from dotclock.assembly import assemble
from tests.support.rasters import LINE, objects, put, raster

SCROLL = "ld hl, rSCY :: inc [hl]"
# Scrolls in each frame in which A is held.
FOLLOW_A = put("rP1", 0x10) + f"ldh a, [rP1] :: rra :: jr c, .up :: {SCROLL}\n.up"
# Takes three frames longer on a CGB, whose VBK does not read $FF.
SLOW_ON_CGB = "ldh a, [rVBK] :: inc a :: jr z, .done :: ld hl, $C000 :: ld bc, $1200\n"
SLOW_ON_CGB += "call Fill\n.done"


def rom(*args, **options):
    return raster(*args, **options).rom


def test_palettes_alone_are_no_difference():
    result = compare(rom(vblank=SCROLL), frames=10)
    assert result.same
    assert result.frames >= 4
    assert (result.pictures[0] != result.pictures[1]).any()
    assert not result.differing.any()


def test_frames_and_buttons_are_lined_up_when_a_model_loads_more_slowly():
    cartridge = rom(setup="Setup:\n" + SLOW_ON_CGB, vblank=FOLLOW_A)
    result = compare(cartridge, frames=14, buttons=[(8, "a", True), (9, "a", False)])
    assert result.same
    assert result.picture_frames[1] - result.picture_frames[0] >= 2
    assert (result.pictures[0] != compare(cartridge, frames=14).pictures[0]).any()


def test_the_first_pixel_that_differs_is_named():
    overlap = objects((50, 21, 0, 0), (50, 20, 1, 0))
    result = compare(rom(model="cgb-c", setup=overlap), frames=8)
    assert result.pixel[1:5] == (22, 50, ("object", "object"), (3, 1))
    assert result.differing.sum() == result.pixel.total
    assert result.line is None
    assert "First pixel that differs: (22, 50)" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["pixel"]["color_indices"] == [3, 1]


def test_the_first_line_length_that_differs_is_named():
    result = compare(rom(setup=objects((LINE, 0, 1, 0)), lcdc=0x91), frames=8)
    assert (result.same, result.pixel) == (False, None)
    assert (result.line.line, result.line.mode3) == (LINE, (172, 183))
    assert "mode 3 takes 183 dots (objects 11)" in str(result)


def test_revisions_of_the_cgb_differ_when_scy_changes_within_a_fetch():
    roms = (rom(put("rSCY", 1), cycles, vblank=put("rSCY", 0)) for cycles in (30, 31))
    pixels = [compare(each, ("cgb-c", "cgb-d"), 8).pixel for each in roms]
    assert {pixel.y for pixel in pixels if pixel} == {LINE}


def test_a_program_that_leaves_the_lcd_on_is_lined_up_too():
    program = assemble("""
    :   ldh a, [rLY] :: cp 144 :: jr nz, :-
        ld a, 25 :: ld [$9800], a :: ld hl, rSCX :: dec [hl]
    :   ldh a, [rLY] :: cp 144 :: jr z, :-
        jr :--
    """)
    result = compare(program.rom, frames=8)
    assert result.same
    assert result.frames >= 6


def test_a_model_that_never_shows_the_screen_is_a_difference():
    result = compare(rom(setup="ldh a, [rVBK] :: inc a :: jr nz, @"), frames=8)
    assert not result.same
    assert "cgb-c never gets to the screen of dmg's frame" in str(result)


def test_a_console_compares_its_own_run_and_stays_where_it_is():
    gb = raster("Press:\n" + FOLLOW_A.replace(SCROLL, put("rLCDC", 0x91)), 60, line=144,
                setup=objects((LINE, 0, 1, 0)))  # fmt: skip
    gb.poke(0x9800, 1)
    gb.run(frames=2)
    assert gb.compare("cgb-d").same
    gb.press("a")
    gb.run(frames=3)
    snapshot = gb.snapshot()
    assert gb.compare("cgb-d").line.line == LINE
    assert gb.snapshot() == snapshot


def test_a_run_from_a_state_cannot_be_compared(tmp_path):
    gb = raster()
    gb.save_state(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    with pytest.raises(DotclockError, match="from power-on"):
        gb.compare("cgb-c")


def test_no_frames_are_not_passed_off_as_a_match():
    assert "No frame was shown on both" in str(GameBoy().compare("dmg"))


@pytest.mark.parametrize("models", ["dmg", ["dmg"], ["dmg", "gba"], ["dmg"] * 3])
def test_it_takes_two_known_models(models):
    with pytest.raises(DotclockError):
        compare(None, models)
