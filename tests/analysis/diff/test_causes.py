"""Mistakes are planted in a renderer that shares no code with the diff, or in a program's twin."""

import json
from functools import cache

import pytest

from dotclock import GameBoy
from dotclock.inspection import lcd_corrected
from tests.support.faulty_renderer import KINDS, lines_of, render
from tests.support.rasters import objects, put, raster

CGB_ONLY = {"by x", "bgr", "five bits", "no object bank", *(it for it in KINDS if "cell" in it)}
DMG_ONLY = {"by index", "no obp1", "priority by shade", "inverted"}
NOISE = """
    ld sp, $A000 :: ld bc, $1235 :: ld d, 0
:
    REPT 16
        add hl, hl :: adc h :: ld l, a :: add hl, bc :: push hl
    ENDR
    dec d :: jr nz, :-
    ld sp, $FFFE
"""
CROWD = [(20, -8, 1, 0)] + [
    (18 + n % 3, 150 - 6 * n, 3 + 5 * n, n * 0x29 & 0xFF) for n in range(14)
]
CROWD += [(45, 20 + 5 * n, 9 + n, 0x80 + n) for n in range(4)]
CROWD += [(120, 40 + 9 * n, 7 * n, 0x80 | n * 0x39 & 0xFF) for n in range(6)]
# From line 40 to line 60, the window and LCDC.0 are off.
BAND = (
    "ld a, $86 :: ldh [rLCDC], a\n: ldh a, [rLY] :: cp 60 :: jr nz, :-\nld a, $E7 :: ldh [rLCDC], a"
)
SCROLL = "ldh a, [rSCX] :: add 9 :: ldh [rSCX], a"


@cache
def busy(model):
    """A frame in which every rule matters, among others that scroll."""
    setup = NOISE + objects(*CROWD) + put("rSCY", 181, 203) + put("rBGP", 0xC9, 0xD2, 0x6C)
    setup += put("rWY", 30, 110)
    if model != "dmg":
        setup += put("rVBK", 1) + NOISE
    gb = raster(BAND, model=model, lcdc=0xE7, setup=setup, vblank=SCROLL)
    start = gb.copy()
    gb.run(frames=4)
    return start, gb.finished_frame - 1, lines_of(gb, gb.finished_frame - 1)


def kinds(found):
    return sorted(cause.kind for cause in found.causes)


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_with_no_mistake_the_renderer_draws_our_picture(model):
    gb, frame, state = busy(model)
    found = gb.diff(render(state), frames=4)
    assert (found.same, found.frame, found.causes) == (True, frame, [])


@pytest.mark.parametrize("fault", {kind: fault for fault, kind in reversed(KINDS.items())}.values())
def test_each_kind_of_mistake_is_named_with_its_frame(fault):
    gb, frame, state = busy("cgb-d" if fault in CGB_ONLY else "dmg")
    found = gb.diff(render(state, fault), frames=4)
    assert (kinds(found), found.frame) == ([KINDS[fault]], frame)


@pytest.mark.parametrize(
    ("model", "faults"),
    [
        ("dmg", ("never signed", "no fine y")),
        ("cgb-d", ("no limit", "no cell flips")),
    ],
)
def test_two_mistakes_are_named_in_any_colours(model, faults):
    gb, frame, state = busy(model)
    picture = render(state, *faults)
    found = gb.diff(picture // 2 + 40 if model == "dmg" else lcd_corrected(picture), frames=4)
    assert (kinds(found), found.frame) == (sorted(map(KINDS.get, faults)), frame)


def test_the_report_opens_with_the_mistake_the_rule_and_its_section():
    gb, frame, state = busy("dmg")
    found = gb.diff(render(state, "row from ly"), frames=4)
    title, mistake, rule, section = str(found).splitlines()[:4]
    assert title == f"Theirs is frame {frame} on the DMG, with one mistake"
    assert "The window's row is LY." in mistake
    assert "counts its own rows" in rule
    assert section.endswith("/Window.html#window-rendering-criteria")
    (cause,) = json.loads(json.dumps(found.to_dict()))["causes"]
    assert (cause["kind"], cause["section"]) == ("window-line", "Window rendering criteria")


def test_with_no_explanation_the_causes_are_empty_and_a_mistake_that_nearly_fits_is_told():
    gb, frame, state = busy("dmg")
    picture = render(state, "never signed")
    picture[140, 3:6] ^= 0xFF
    found = gb.diff(picture, frames=4)
    assert (found.same, found.causes, found.frame) == (False, [], frame)
    assert "None of the usual mistakes explains it" in str(found)
    assert "leaves 3 pixels: Tile numbers are always unsigned" in str(found)


def test_a_line_that_is_drawn_at_once_is_named_beside_another_mistake():
    setup = objects(*((80, 12 * n, 1, 0) for n in range(11)))
    gb = raster(put("rBGP", 0x1B), cycles=30, vblank=put("rBGP", 0xE4), setup=setup)
    state = lines_of(gb, gb.position.frame + 1, 250)
    assert kinds(gb.diff(render(state), frames=2)) == ["whole-line"]
    assert kinds(gb.diff(render(state, "no limit"), frames=2)) == ["object-limit", "whole-line"]


def once(code):
    """In the first frame only."""
    return f"ld hl, $C100 :: bit 0, [hl] :: ld [hl], 1 :: jr nz, Done\n{code}\nDone:"


TILE, OBJECT = put(0x9800, 1), objects((9, 9, 1, 0))
COLOR = put("rBCPS", 0) + put("rBCPD", 0x1F)


@pytest.mark.parametrize(
    ("model", "code", "named"),
    [
        ("dmg", TILE, ["vram-lock"]),
        ("cgb-d", OBJECT, ["oam-lock"]),
        ("cgb-d", COLOR, ["palette-lock"]),
        ("cgb-d", TILE + OBJECT, ["oam-lock", "vram-lock"]),
    ],
)
def test_a_missing_lock_is_found_long_before_the_picture(model, code, named):
    theirs, ours = raster(model=model, setup=code), raster(once(code), 16, model)
    theirs.run(frames=2)
    ours.run(frames=30)
    assert kinds(ours.diff(theirs.screen, frames=2)) == named


def test_a_missing_lock_is_found_beside_a_mistake_of_drawing():
    theirs, ours = raster(setup=TILE), raster(once(TILE), 16)
    picture = render(lines_of(theirs, theirs.position.frame + 1), "swapped planes")
    assert kinds(ours.diff(picture, frames=3)) == ["swapped-planes", "vram-lock"]


def test_an_instant_dma_is_named():
    setup = put(0xC000, 57, 30, 1, 0, 16, 90, 1, 0)
    ours = raster("ld a, $C0 :: call $FF80", setup=setup)
    theirs = raster(setup=setup, vblank="ld a, $C0 :: call $FF80")
    theirs.run(frames=2)
    found = ours.diff(theirs.screen, frames=3)
    assert kinds(found) == ["instant-dma"]
    assert "Each line is drawn at once" in str(found).split("\n\n")[1]


def test_other_power_on_memory_is_named():
    theirs, ours = (
        raster(setup=put("rBGP", 0xE7)),
        raster(setup="ld a, [$D000] :: and 3 :: or $E4 :: ldh [rBGP], a"),
    )
    theirs.run(frames=2)
    assert kinds(ours.diff(theirs.screen, frames=2)) == ["power-on-memory"]


def test_a_mistake_that_only_empties_the_screen_is_no_lead_for_a_sparse_picture():
    sparse = put("rBGP", 0) + objects((20, 20, 1, 0))
    theirs = raster(setup=sparse)
    theirs.run(frames=2)
    gb = raster(setup=sparse + objects(*((20, 20 + 10 * n, 1, 0) for n in range(10))))
    assert GameBoy(gb.rom, gb.model).diff(theirs.screen, frames=6).pixel.object == 1


def test_a_picture_of_a_later_frame_is_not_blamed_on_a_mistake():
    gb = raster(setup=objects((9, 9, 1, 0)), vblank="ld hl, $FE01 :: inc [hl]")
    later = gb.copy()
    later.run(frames=5)
    found = gb.diff(later.screen, frames=4)
    assert (found.same, found.causes) == (False, [])


def test_a_passing_frame_that_a_mistake_would_also_give_is_the_same_with_a_warning():
    slide = "ldh a, [rSCX] :: cp 3 :: adc 0 :: ldh [rSCX], a"
    gb = raster(setup=put("rSCX", 0) + put(0x9800, 1), vblank=slide)
    theirs = raster(setup=put("rSCX", 2) + put(0x9800, 1))
    theirs.run(frames=2)
    found = gb.diff(theirs.screen, frames=40)
    assert (found.same, found.causes) == (True, [])
    assert "with a mistake: The picture is one pixel to the right." in str(found)


def test_oam_dma_on_the_line_is_the_first_quirk():
    gb = raster("ld a, $C0 :: call $FF80")
    theirs = gb.copy()
    theirs.run(frames=2)
    picture = theirs.screen.copy()
    picture[40, 100] ^= 0xFF
    assert "OAM DMA runs on this line" in "".join(str(gb.diff(picture, frames=2)).splitlines()[:12])


def test_a_pixel_s_story_names_the_plain_rules():
    setup = put("rSCX", 250) + put(0x9800, 0xFE) + objects((0, 8, 1, 0x40))
    gb = raster(lcdc=0x87, setup=setup)
    gb.run(frames=2)
    story = str(gb.explain(8, 0))
    assert "LCDC.3 is clear, so the map is at $9800. X has wrapped" in story
    assert "the tile number is signed: -2 from $9000" in story
    assert "is ignored, and the Y flip swaps its halves. This row is of tile $01" in story
