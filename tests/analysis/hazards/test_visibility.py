"""Each kind of hazard, once where the picture shows it and once where it does not."""

import numpy as np
import pytest

from dotclock import DotclockError, GameBoy
from tests.support.consoles import boot
from tests.support.rasters import LINE, objects, put, raster

ELEVEN = [(LINE, 12 * n, 1, 0) for n in range(10)]
READ = "ld a, [${:04X}] :: {}"
DMA = "ld a, $C1 :: call $FF80"
BGP = "ld a, {} :: ldh [rBGP], a".format
BLACK = put(0xFF48, 0xFF, 0xFF)
SHADOW = put(0xC100, LINE + 14, 50, 1, 0)

CASES = {  # a kind: the arguments of `raster` that show, and those that do not
    "vram-write-lost": ((put(0x9800, 1), 25), (put(0x9C00, 0), 25)),
    "vram-read-blocked": (
        (READ.format(0x8000, "ld [$C000], a"), 25, {"vblank": "ld a, [$C000] :: ldh [rBGP], a"}),
        (READ.format(0x8000, "nop"), 25),
    ),
    "oam-write-lost": (
        (put(0xFE00, 90), 25, {"setup": put(0xFE01, 50, 1)}),
        (put(0xFE00, 200), 25),
    ),
    "palette-write-lost": (
        (put(0xFF68, 2, 0x1F), 25, {"model": "cgb-d"}),
        (put(0xFF68, 58, 0x1F), 25, {"model": "cgb-d"}),
    ),
    "vram-dma-lost": (
        (put(0xFF51, 1, 0x50, 0x80, 0, 0), 5, {"model": "cgb-d"}),
        (put(0xFF51, 1, 0x50, 0x8F, 0, 0), 5, {"model": "cgb-d"}),
    ),
    "oam-corruption": (
        (
            "ld hl, $FE00 :: inc hl",
            0,
            {"vblank": objects(*[(100 + n, 9 * n, 1, 0) for n in range(24)])},
        ),
        ("ld hl, $FE00 :: inc hl", 0),
    ),
    "mid-line-palette": (
        (BGP(0x1B), 25, {"vblank": BGP(0xE4)}),
        (BGP(0xE7), 25, {"vblank": BGP(0xE4), "lcdc": 0x9B}),
    ),
    "mid-line-scroll": (
        (put(0xFF42, 1), 25, {"vblank": put(0xFF42, 0)}),
        (put(0xFF42, 2), 25, {"vblank": put(0xFF42, 0)}),
    ),
    "objects-dropped": (
        ("", 0, {"setup": objects(*ELEVEN, (LINE, 140, 1, 0))}),
        ("", 0, {"setup": objects(*ELEVEN, (LINE, 12, 1, 0))}),
    ),
    "oam-dma-while-drawing": (
        (DMA, 0, {"setup": SHADOW + objects((LINE - 2, 42, 1, 0))}),
        (DMA, 0, {"setup": BLACK + SHADOW + objects((LINE - 2, 42, 1, 0)), "lcdc": 0x9B}),
    ),
    "window-missed": (
        (put(0xFF4A, 9), 0, {"vblank": put(0xFF4A, 200, 7), "lcdc": 0xF3}),
        (put(0xFF4A, 9), 0, {"vblank": put(0xFF4A, 200, 7), "lcdc": 0xFB}),
    ),
    "window-pixel-inserted": (
        (put("rLCDC", 0xD3), 70, {"setup": put("rWX", 87), "vblank": put("rLCDC", 0xF3)}),
        (put("rLCDC", 0xD3), 70, {"setup": put("rWX", 87) + BGP(0), "vblank": put("rLCDC", 0xF3)}),
    ),
}


def finding(kind, action, cycles, parts=None):
    report = raster(action, cycles, **parts or {}).check(6)
    return next(each for each in report.findings if each.kind == kind)


@pytest.mark.parametrize("kind", CASES)
def test_a_finding_is_visible_only_if_a_pixel_changes_without_its_cause(kind):
    seen, unseen = (finding(kind, *case) for case in CASES[kind])
    assert (seen.visible, unseen.visible) == (True, False)
    assert (seen.pictures[0] != seen.pictures[1]).any()
    assert (unseen.pictures, unseen.visible_frame) == (None, None)
    assert f"{unseen.frames_tried} frames" in unseen.verdict


def test_the_pictures_are_the_true_frame_and_that_with_the_write_let_through():
    lost, gb = finding("vram-write-lost", put(0x9800, 1), 25), raster(put(0x9800, 1), 25)
    in_time = raster(vblank=put(0x9800, 1))
    for each, picture in zip((gb, in_time), lost.pictures, strict=True):
        each.go_to(150, 0, lost.visible_frame)
        assert (each.screen == picture).all()
    assert lost.visible_frame == lost.first.position.frame + 1  # the beam had passed that cell


def test_a_lost_write_is_followed_until_the_tile_is_shown():
    scroll = "ld hl, rSCY :: inc [hl]"
    gb = raster(put(0x9800 + 32 * 22, 1), 25, vblank=scroll)
    assert gb.check(10).findings[0].visible is False
    assert gb.check(60).findings[0].visible_frame - gb.position.frame == pytest.approx(33, abs=2)


def test_a_swallowed_interrupt_is_visible_if_its_handler_would_have_drawn():
    source = """ld a, 40 :: ldh [rLYC], a :: ld a, $48 :: ldh [rSTAT], a
        ld a, 2 :: ldh [rIE], a :: ei\n: halt :: jr :-
        SECTION "stat", ROM0[$48]\n{} :: reti"""
    for handler, visible in (("ld hl, rBGP :: inc [hl]", True), ("nop", False)):
        findings = boot(source.format(handler)).check(4).findings
        assert next(it for it in findings if it.kind == "stat-blocked").visible is visible


def test_visible_findings_come_first_and_the_rest_are_folded():
    report = raster(put(0x9C00, 0) + BGP(0x1B), 25, vblank=BGP(0xE4)).check(3)
    assert [(it.severity, it.visible) for it in report.findings] == [
        ("warning", True),
        ("error", False),
    ]
    remedy = report.findings[1].remedy[:30]
    assert ("[vram-write-lost]" in report.text(), remedy in report.text()) == (True, False)
    assert remedy in report.text(everything=True)
    assert [it["visible"] for it in report.to_dict()["findings"]] == [True, False]


def test_what_can_harm_a_console_matters_though_it_cannot_be_seen():
    off = finding("lcd-off-outside-vblank", put(0xFF40, 0) + put(0xFF40, 0x93), 0)
    assert (off.visible, off.dangerous) == (None, True)


UNSET = {
    "in OAM": ("dmg", put(0xFF48, 0xE4, 0xE4) + put(0xFF40, 0x93)),
    "OBP0": ("dmg", "call Clear\n" + objects((60, 60, 25, 0)) + put(0xFF40, 0x93)),
    "object palette 0": ("cgb-d", objects((60, 60, 25, 0)) + put(0xFF40, 0x93)),
    "wScroll ($C123) when it is read": ("dmg", "Reader: ld a, [wScroll] :: ldh [rSCX], a"),
    "when OAM DMA copies it": (
        "dmg",
        put(0xFF48, 0xE4, 0xE4)
        + put(0xFF80, 0xE0, 0x46, 0x18, 0xFE)
        + put(0xFF40, 0x93)
        + "ld a, $C0 :: jp $FF80",
    ),
}


def program(model, code):
    return boot(
        f""": ldh a, [rLY] :: cp 144 :: jr nz, :-\n{put(0xFF40, 0)}{code}
        ldh a, [rLCDC] :: or $91 :: ldh [rLCDC], a\n: jr :-
        Clear: ld hl, $FE00 :: xor a\n: ld [hl+], a :: bit 0, h :: jr z, :-\nret
        SECTION "variables", WRAM0[$C123]\nwScroll: ds 1""",
        model,
    )


def unset(gb):
    return [it for it in gb.check(8).findings if it.kind == "uninitialised"]


@pytest.mark.parametrize("words", UNSET)
def test_a_picture_that_depends_on_unset_memory_names_the_byte_and_its_reader(words):
    found = [it for it in unset(program(*UNSET[words])) if words in it.first.text]
    assert [(it.severity, it.visible) for it in found] == [("warning", True)]
    assert found[0].label == ("Reader" if "wScroll" in words else None)
    assert (found[0].pc == 0xFF80) == ("DMA" in words)


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("dmg", "ld a, [wScroll] :: ld [$C000], a"),
        ("dmg", put(0xC123, 3) + "ld a, [wScroll] :: ldh [rSCX], a"),
        ("dmg", "call Clear\n" + put(0xFF40, 0x93)),
        ("cgb-d", put(0xFF40, 0x93)),  # its boot ROM clears OAM
    ],
)
def test_unset_memory_that_no_picture_depends_on_is_no_finding(model, code):
    assert unset(program(model, code)) == []


def test_two_unset_bytes_are_two_findings():
    code = "ld a, [wScroll] :: ldh [rSCX], a :: ldh a, [$FF90] :: ldh [rSCY], a"
    assert len(unset(program("dmg", code))) == 2


def test_a_seed_gives_repeatable_noise_wherever_hardware_has_it():
    def read(gb, first, count=64):
        return [gb.peek(first + n) for n in range(count)]

    plain, one, again, two = (GameBoy(model="dmg", ram_seed=seed) for seed in (None, 1, 1, 2))
    assert one.snapshot() == again.snapshot()
    for address in (0xC000, 0xDF00, 0xFE00, 0xFF80):
        assert set(read(plain, address)) == {0}
        assert len(set(read(one, address))) > 40
        assert read(one, address) != read(two, address)
    assert read(one, 0x8000, 0x2000) == read(plain, 0x8000, 0x2000)
    assert read(one, 0xC000, 4) == [109, 185, 184, 10]  # on every computer
    one.run(frames=5)
    one.reset()
    assert one.snapshot() == again.snapshot()
    assert len(np.unique(GameBoy(ram_seed=1).inspect().video.palette_ram[64:])) > 40
    with pytest.raises(DotclockError, match="ram_seed"):
        GameBoy(ram_seed="1")


def test_a_session_remembers_its_seed(tmp_path):
    gb, loaded = GameBoy(ram_seed=7), GameBoy()
    gb.save_session(tmp_path / "session")
    loaded.load_state(tmp_path / "session")
    loaded.reset()
    assert loaded.snapshot() == gb.snapshot()
