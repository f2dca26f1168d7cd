"""Each hazard has a program that triggers it, and one that just misses it."""

import pytest

from dotclock import GameBoy
from dotclock.analysis.hazards.catalog import HAZARDS
from tests.analysis.hazards.test_survey import both_ways
from tests.support.rasters import LINE, objects, put, raster

MODE_2, MODE_3, HBLANK = 2, 30, 75  # M-cycles into the line
CGB = {"model": "cgb-d"}
WINDOW = 0xF3
GENERAL_DMA = put("rHDMA1", 0, 0, 0x10, 0)
IN_A_ROW = [(60, 10 * n + 4, 1, 0) for n in range(11)]
SCROLLED_WINDOW = put("rSCX", 3) + put("rWY", 100)


def case(action, hit, miss, **shared):
    """`hit` and `miss` are what differs: M-cycles, or arguments for `raster`."""
    hit, miss = ({"cycles": each} if isinstance(each, int) else each for each in (hit, miss))
    return {"action": action, **shared, **hit}, {"action": action, **shared, **miss}


def setups(hit, miss, **shared):
    return case("", {"setup": hit}, {"setup": miss}, **shared)


def mid_line(register, old, new):
    return case(put(register, new), MODE_3, HBLANK, vblank=put(register, old))


CASES = {
    "crash": case("", {"action": "call $3F00"}, {"action": "call $FF87"}),
    "vram-write-lost": case("ld [$9000], a", MODE_3, MODE_2),
    "vram-read-blocked": case("ld a, [$9000]", MODE_3, HBLANK),
    "vram-dma-lost": case(put("rHDMA5", 0), MODE_3, HBLANK, vblank=GENERAL_DMA, **CGB),
    "oam-write-lost": case("ld [$FE9F], a", MODE_3, HBLANK),
    "oam-read-blocked": case("ld a, [$FE00]", MODE_2, HBLANK, **CGB),
    "palette-write-lost": case("ldh [rOCPD], a", MODE_3, MODE_2, **CGB),
    "palette-read-blocked": case("ldh a, [rBCPD]", MODE_3, HBLANK, **CGB),
    "lcd-off-outside-vblank": case(put("rLCDC", 0), {"line": 143}, {"line": 144}, cycles=HBLANK),
    "oam-corruption": case("ld hl, $FE40 :: inc hl", MODE_2, MODE_3),
    "dma-bus-conflict": case(
        "ld a, $40 :: call $FF80", {"dma_wait": 38}, {"dma_wait": 40}, line=144, **CGB
    ),
    "illegal-opcode": case("", {"action": "db $DD"}, {"action": "ld a, $DD"}),
    "stat-blocked": setups(put("rSTAT", 0x48), put("rSTAT", 0x50)),
    "stat-spurious": case(
        "xor a :: ldh [rIF], a :: ld a, $40 :: ldh [rSTAT], a :: ei :: nop :: di",
        {"cycles": 114 + HBLANK},
        {"cycles": 114 + MODE_3},
    ),
    "objects-dropped": setups(objects(*IN_A_ROW), objects(*IN_A_ROW[:10], (68, 4, 1, 0))),
    "oam-dma-while-drawing": case(
        "ld a, $C0 :: call $FF80", {"line": 143}, {"line": 144}, setup=put(0xC000, 156, 8)
    ),
    "mid-line-scroll": mid_line("rSCY", 0, 1),
    "mid-line-palette": mid_line("rBGP", 0xE4, 0x1B),
    "mid-line-lcdc": mid_line("rLCDC", 0x93, 0x9B),
    "window-wx-0": setups(SCROLLED_WINDOW, SCROLLED_WINDOW + put("rWX", 7), lcdc=WINDOW),
    "window-wx-166": setups(put("rWY", 100, 166), put("rWY", 100, 165), lcdc=WINDOW),
    "window-pixel-inserted": case(
        put("rLCDC", 0xD3),
        {"setup": put("rWX", 87)},
        {"setup": put("rWX", 88)},
        cycles=HBLANK,
        vblank=put("rLCDC", WINDOW),
    ),
    "window-restarted": case(
        put("rLCDC", 0xD3) + put("rWX", 150) + put("rLCDC", WINDOW),
        22,
        HBLANK,
        vblank=put("rWX", 7),
        lcdc=WINDOW,
    ),
    "window-missed": case(
        "",
        {"action": put("rWY", LINE - 1)},
        {"action": put("rWY", LINE + 1)},
        vblank=put("rWY", 200, 7),
        lcdc=WINDOW,
    ),
    "unwritten-vram": setups(put(0x9800 + 19, 0x80), put(0x9800 + 20, 0x80)),
}


def kinds(action="", cycles=0, **options):
    return {finding.kind for finding in raster(action, cycles, **options).check(2).findings}


@pytest.mark.parametrize("kind", CASES)
def test_a_hazard_is_found_and_its_near_miss_is_not(kind):
    hit, miss = CASES[kind]
    assert kind in kinds(**hit)
    assert kinds(**miss) <= ({"mid-line-lcdc"} if kind == "window-restarted" else set())


@pytest.mark.parametrize("kind", HAZARDS)
def test_a_survey_finds_each_hazard_as_a_trace_does(kind, monkeypatch):
    """Over enough frames that a calm one is counted with no trace."""
    if kind == "header-refused":
        gb = GameBoy(raster().rom.data[:0x14D] + b"?" + raster().rom.data[0x14E:])
    elif kind == "uninitialised":
        gb = raster("ld a, [$C800] :: ldh [rSCX], a", HBLANK)
    else:
        gb = raster(**CASES[kind][0])
    surveyed, traced, _ = both_ways(gb, 4, monkeypatch)
    assert surveyed == traced and kind in [finding["kind"] for finding in surveyed["findings"]]


def test_every_hazard_has_a_program():
    assert {*CASES, "header-refused", "uninitialised"} == set(HAZARDS)


@pytest.mark.parametrize(
    ("address", "model", "refused"),
    [(0x14D, "dmg", True), (0x14E, "dmg", False), (0x130, "dmg", True), (0x130, "cgb-d", False)],
)
def test_a_header_is_refused_only_for_what_the_model_checks(address, model, refused):
    rom = bytearray(raster().rom.data)
    rom[address] ^= 1
    found = [finding.kind for finding in GameBoy(rom, model).check(1).findings]
    assert found == ["header-refused"] * refused


STAT_WRITE = "xor a :: ldh [rIF], a :: ld a, $40 :: ldh [rSTAT], a\n"
RETRY = "ld hl, $9000 :: ld a, 7\n: ld [hl], a :: cp [hl] :: jr nz, :-"
HARMLESS = {
    "a write to the unusable bytes behind OAM": {"action": "ld [$FEA0], a", "cycles": MODE_3},
    "OAM DMA on lines with no object": {**CASES["oam-dma-while-drawing"][0], "line": 100},
    "a register set to the value that it has": {"action": put("rBGP", 0xE4), "cycles": MODE_3},
    "a palette that no pixel of the line uses": mid_line("rOBP0", 0xE4, 0x1B)[0],
    "BGP in CGB mode": {**mid_line("rBGP", 0xE4, 0x1B)[0], **CGB},
    "scrolling under the window": {
        **mid_line("rSCX", 0, 8)[0],
        "setup": put("rWX", 7),
        "lcdc": WINDOW,
    },
    "an eleventh object off the screen": {"setup": objects(*IN_A_ROW[:10], (60, 160, 1, 0))},
    "eleven objects that are switched off": {"setup": objects(*IN_A_ROW), "lcdc": 0x91},
    "a false STAT request that is cleared": {
        "action": STAT_WRITE + "xor a :: ldh [rIF], a :: ei :: nop :: di",
        "cycles": 114 + HBLANK,
    },
    "a STAT write on a CGB": {**CASES["stat-spurious"][0], **CGB},
    "blocking with STAT off in IE": {"setup": put("rSTAT", 0x48) + put("rIE", 1)},
    "a 16-bit increment on a CGB": {**CASES["oam-corruption"][0], **CGB},
    "WX 166 on a CGB": {**CASES["window-wx-166"][0], **CGB},
    "WX 0 with no fine scroll": {"setup": put("rWY", 100), "lcdc": WINDOW},
    "a pixel inserted into a blank line": {
        **CASES["window-pixel-inserted"][0],
        "setup": put("rWX", 87) + put(0x8000, *[0] * 16),
    },
    "unwritten VRAM under a blank palette": {"setup": put(0x9800, 0x80) + put("rBGP", 0)},
}


@pytest.mark.parametrize("name", HARMLESS)
def test_what_does_no_harm_is_no_finding(name):
    assert kinds(**HARMLESS[name]) == set()


def test_a_retry_loop_is_fooled_by_a_byte_of_ff():
    assert "vram-write-lost" in kinds(RETRY.replace("7", "$FF"), MODE_3)


@pytest.mark.parametrize("cycles", range(MODE_3, MODE_3 + 7))
def test_a_retry_loop_is_no_finding_wherever_the_lock_opens_in_it(cycles):
    assert kinds(RETRY, cycles) == set()
