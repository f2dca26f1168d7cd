import numpy as np
import pytest
from PIL import Image

from dotclock import DotclockError, GameBoy
from dotclock.analysis.diff.colors import TheirColors
from dotclock.inspection import lcd_corrected
from tests.support.consoles import boot
from tests.support.rasters import LINE, objects, put, raster

SCROLL = "ld hl, rSCX :: inc [hl]"
GREENS = [(0x9B, 0xBC, 0x0F), (0x8B, 0xAC, 0x0F), (0x30, 0x62, 0x30), (0x0F, 0x38, 0x0F)]
GAUDY = [(0, 0, 255), (255, 255, 0), (255, 0, 0), (0, 255, 0)]


@pytest.fixture(autouse=True)
def no_experiments(monkeypatch):
    """They are slow, and test_causes.py has them."""
    monkeypatch.setattr("dotclock.analysis.diff.causes.Search.attempts", lambda search: [])


def screen(gb):
    """A frame well after the first, with its number."""
    gb.run(frames=3)
    return gb.trace(gb.finished_frame).picture().copy(), gb.finished_frame


def diff(gb, picture, exact=False):
    return GameBoy(gb.rom, gb.model).diff(picture, exact, frames=14)


def tinted(picture, colors):
    return np.array(colors, np.uint8)[3 - picture[..., 0] // 85]


def mixed(picture):
    """A colour correction that is not dotclock's own."""
    matrix = np.array([[13, 2, 1], [0, 12, 4], [3, 2, 11]])
    return ((picture >> 3).astype(int) @ matrix.T >> 1).astype(np.uint8)


@pytest.mark.parametrize(
    ("model", "look"),
    [
        ("dmg", np.copy),
        ("dmg", lambda picture: tinted(picture, GREENS)),
        ("dmg", lambda picture: tinted(picture, GAUDY)),
        ("cgb-d", lambda picture: picture & 0xF8),
        ("cgb-d", lcd_corrected),
        ("cgb-c", mixed),
    ],
)
def test_the_frame_and_the_first_wrong_pixel_are_found_in_any_colours(model, look):
    gb = raster(model=model, vblank=SCROLL, setup=objects((9, 9, 1, 0)))
    picture, frame = screen(gb)
    found = diff(gb, look(picture))
    assert (found.same, found.frame) == (True, frame)
    picture[50, 31], picture[51, 2] = picture[50, 32], picture[51, 3]
    found = diff(gb, look(picture))
    assert (found.frame, found.pixel.x, found.pixel.y) == (frame, 31, 50)
    assert found.differing.sum() == 2


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_a_stray_colour_is_a_difference(model):
    gb = raster(model=model)
    picture, _ = screen(gb)
    picture[7, 9] ^= 0x10
    assert np.argwhere(diff(gb, picture).differing).tolist() == [[7, 9]]


def test_a_wrong_palette_is_not_taken_for_other_shades():
    gb = raster()
    picture, _ = screen(raster(setup=put("rBGP", 0x1B)))
    assert not diff(gb, picture).same
    assert not diff(gb, tinted(picture, GREENS)).same
    assert not diff(raster(setup=put("rBGP", 0)), np.zeros_like(picture)).same


def colored(*colors, vblank=""):
    words = (red | green << 5 | blue << 10 for red, green, blue in colors)
    stores = (put("rBCPD", word & 255) + put("rBCPD", word >> 8) for word in words)
    return raster(model="cgb-d", setup=put("rBCPS", 0x80) + "".join(stores), vblank=vblank)


SKY = (31, 31, 31), (19, 25, 31), (10, 16, 24), (4, 8, 16)


def recolored(picture, old, new):
    return np.where((picture == old).all(axis=2, keepdims=True), new, picture).astype(np.uint8)


@pytest.mark.parametrize("look", [np.copy, lcd_corrected, mixed])
def test_only_what_a_real_correction_does_is_accepted(look):
    gb = colored(*SKY)
    raw, _ = screen(gb)
    picture, ours = look(raw), (raw >> 3).astype(int) @ [1, 32, 1024]
    white, light, dark = picture[0, :3]

    def passes(theirs, exact=False):
        return not TheirColors(theirs, True, exact).pair(ours).differing.any()

    assert passes(picture)
    assert passes(picture, exact=True) == (look is np.copy)
    assert not passes(picture[..., ::-1])
    assert not passes(recolored(picture, white, (255, 224, 232)))
    assert not passes(recolored(recolored(picture, light, 1), dark, light))
    assert not passes(look(screen(colored(SKY[0], SKY[2], SKY[1], SKY[3]))[0]))


def test_blur_at_the_screen_s_own_size_is_refused_and_not_told_as_pixels():
    gb = raster(setup=put("rBGP", 0) + objects(*((9 * n, 13 * n, 1, 0) for n in range(9))))
    blurred = Image.fromarray(screen(gb)[0]).resize((400, 360), 0).resize((160, 144), 2)
    with pytest.raises(DotclockError, match="smoothed"):
        diff(gb, np.array(blurred))


def test_a_correction_may_change_which_of_two_hues_is_lighter():
    ours = np.array([[31 | 31 << 5, 13 | 23 << 5 | 31 << 10]])
    theirs = np.array([[(255, 213, 0), (125, 233, 255)]], np.uint8)  # as SameBoy shows them
    assert not TheirColors(theirs, True, False).pair(ours).differing.any()


def test_a_dark_teal_that_comes_out_purple_is_no_correction():
    theirs = np.array([[(56, 45, 76)]], np.uint8)
    assert TheirColors(theirs, True, False).pair(np.array([[3 << 5 | 4 << 10]])).differing.all()


def test_raw_colours_that_are_a_step_out_are_no_correction():
    picture, _ = screen(colored(*((red - 1, green, blue) for red, green, blue in SKY)))
    assert not diff(colored(*SKY), picture).same


def test_exact_takes_no_tint_for_a_shade():
    gb = raster()
    picture, _ = screen(gb)
    assert diff(gb, picture, exact=True).same
    assert not diff(gb, tinted(picture, GREENS), exact=True).same


@pytest.mark.parametrize("look", [np.copy, lcd_corrected])
def test_in_a_fade_the_frame_with_the_nearest_colours_is_taken(look):
    fade = put("rBCPS", 2) + "ldh a, [rBCPD] :: inc a :: ldh [rBCPD], a"
    gb = colored(*SKY, vblank=fade)
    picture, frame = screen(gb)
    found = diff(gb, look(picture))
    assert (found.same, found.frame) == (True, frame)


def test_a_blank_picture_matches_a_program_that_stays_blank_or_a_frame_that_is_asked_for():
    white = np.full((144, 160, 3), 0xFF, np.uint8)
    assert diff(raster(setup=put("rBGP", 0)), white).same
    counts = "ld hl, $C000 :: inc [hl] :: ld a, [hl] :: and 2 :: swap a :: ldh [rBGP], a"
    gb = raster(vblank=counts)
    found = diff(gb, white)
    assert (found.same, found.causes) == (False, [])
    assert "does not stay blank" in str(found)
    verdicts = []
    for _ in range(4):
        same = gb.diff(white, frames=1).same
        gb.run(frames=1)
        verdicts.append((same, bool((gb.screen == white).all())))
    assert set(verdicts) == {(True, True), (False, False)}


def test_a_blank_picture_does_not_match_a_program_that_draws_after_the_frames_searched():
    late = "ld hl, $C000 :: inc [hl] :: ld a, [hl] :: and $20 :: ldh [rBGP], a"
    gb = raster(setup=put("rBGP", 0), vblank=late)
    assert not diff(gb, np.full((144, 160, 3), 0xFF, np.uint8)).same


def test_a_sparse_picture_is_not_matched_with_an_empty_screen():
    sparse = put("rBGP", 0) + objects((20, 20, 1, 0))
    picture, _ = screen(raster(setup=sparse))
    gb = raster(setup=sparse + objects(*((20, 20 + 10 * n, 1, 0) for n in range(10))))
    assert diff(gb, picture).pixel.object == 1


def test_a_picture_like_no_frame_is_compared_with_the_one_that_stays_and_not_the_logo():
    gb = raster()
    found = diff(gb, np.full((144, 160, 3), 0xFF, np.uint8))
    assert (found.pixel.x, found.pixel.y) == (1, 0)
    assert "resembles theirs" in str(found)


def test_the_or_of_two_palettes_is_named_as_a_quirk():
    gb = raster(put("rBGP", 0x1B), cycles=30, vblank=put("rBGP", 0xE4))
    picture, frame = screen(gb)
    (x,) = np.flatnonzero(gb.trace(frame).pixels["dmg_palette"]["value"][LINE] == 0xFF)
    picture[LINE, x] = 0xAA
    found = diff(gb, picture)
    assert (found.pixel.x, found.pixel.y) == (x, LINE)
    assert "the old value $E4 ORed with the new one, $1B" in str(found)
    assert "Write $1B to BGP" in found.timing[1].text


def test_an_eleventh_object_is_named_as_a_quirk_and_a_plain_pixel_has_none():
    gb = raster(setup=objects(*((LINE, 12 * n, 1, 0) for n in range(11))))
    picture, _ = screen(gb)
    picture[LINE, 120] = 0
    assert "Object 10 covers this pixel, but is dropped" in diff(gb, picture).quirks[0].text
    picture[3, 3] ^= 0xFF
    assert diff(gb, picture).quirks == ()


def test_a_program_that_shows_nothing_is_refused():
    gb = boot("xor a :: ldh [rLCDC], a\n: jr :-")
    with pytest.raises(DotclockError, match="shows no picture"):
        diff(gb, np.zeros((144, 160, 3), np.uint8))
