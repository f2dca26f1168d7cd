import pytest

from tests.support.rasters import put, raster

COUNT = "ld hl, $C100 :: inc [hl] :: ld a, [hl] :: "
DMA = "\nld a, $C0 :: call $FF80"
FILL = "ld hl, $8000 :: ld b, 16\n: ld [hl+], a :: dec b :: jr nz, :-"
TURN_SHADES = "and 7 :: jr nz, :+ :: ldh a, [rBGP] :: rlca :: rlca :: ldh [rBGP], a\n:"
FLIP_TILES = """ld b, a :: and 3 :: jr nz, :+ :: ldh a, [rLCDC] :: xor 16 :: ldh [rLCDC], a
    : ldh a, [rLCDC] :: and 16 :: or $80 :: ld h, a :: ld l, 0 :: ld [hl], b"""
CASES = {
    "shades that go round": (TURN_SHADES, ["Palette cycle"]),
    "a tile that takes turns with a blank": ("and 16\n" + FILL, ["Animated tiles"]),
    "a map cell": ("swap a :: and 1 :: ld [$9842], a", ["Animated tiles"]),
    "objects off by LCDC": ("and 1 :: add a :: or $91 :: ldh [rLCDC], a" + DMA, ["Flicker"]),
    "an object in two places": (
        "and 1 :: rrca :: or 9 :: ld [$C001], a" + DMA,
        ["Flickering objects"],
    ),
    "an object with two tiles": ("and 1 :: ld [$C002], a" + DMA, ["Flickering objects"]),
    "two blocks of tiles": (FLIP_TILES, ["Double buffering"]),
    "an object that walks": ("ld [$C001], a :: swap a :: and 1 :: ld [$C002], a" + DMA, []),
    "scrolling": ("ldh [rSCX], a :: cpl :: ldh [rSCY], a", []),
    "printing": ("srl a :: ld l, a :: ld h, $98 :: ld [hl], 1", []),
}


@pytest.mark.parametrize("case", CASES)
def test_what_changes_from_frame_to_frame_keeps_its_name(case):
    code, titles = CASES[case]
    gb = raster(vblank=COUNT + code, setup=put(0xC000, 60, 60, 1, 0))
    for frames in (60, 1):
        gb.run(frames=frames)
        assert [effect.title for effect in gb.effects(over=60)] == titles
