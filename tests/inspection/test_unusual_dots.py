"""The sentence and the locks, wherever the usual ones would be false."""

import pytest

from dotclock.hardware.probe.events import Lock
from tests.support.consoles import boot
from tests.support.rasters import LINE, objects, raster

DMA = "ld a, $C1 :: call $FF80"


def sentence_at(gb, line, dot):
    gb.run_to(line, dot)
    return gb.inspect().sentence


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_oam_dma_holds_oam_against_the_cpu_and_the_scan(model):
    gb = raster(DMA, model=model)
    gb.run_to(LINE, 400)
    assert set(gb.ppu.locks) == {Lock.OAM_READ, Lock.OAM_WRITE}
    assert "OAM DMA copies byte" in gb.inspect().sentence
    assert "cannot be read" in sentence_at(gb, LINE + 1, 48)
    dots = gb.trace().dots
    assert dots["oam_dma"].sum() == 640
    assert (dots["locks"][dots["oam_dma"]] & Lock.OAM_WRITE).all()
    assert "DMA" not in sentence_at(gb, LINE + 2, 48)


def test_oam_dma_from_vram_holds_that_too():
    gb = raster("ld a, $80 :: call $FF80")
    gb.run_to(LINE, 400)
    assert Lock.VRAM_READ in gb.ppu.locks


def test_an_object_fetched_during_oam_dma_is_not_said_to_read_its_own_bytes():
    gb = raster(DMA, 5, vblank=objects((LINE, 120, 1, 0)))
    gb.run_to(LINE, 150)
    while gb.ppu.object_fetcher is None or gb.ppu.object_fetcher.tile is None:
        gb.step()
        assert gb.position.line == LINE
    assert gb.ppu.object_fetcher.oam_address is None
    assert "where OAM DMA is writing" in gb.inspect().sentence


def test_vram_dma_is_named():
    gb = raster("ld a, $C1 :: ldh [rHDMA1], a :: ld a, $1F :: ldh [rHDMA5], a", 0, "cgb-d")
    assert "loses most of its bytes to mode 3" in sentence_at(gb, LINE, 200)
    assert sentence_at(gb, LINE, 400).endswith("VRAM DMA holds up the CPU.")


@pytest.mark.parametrize(
    ("line", "dot", "words"),
    [
        (5, 78, "two dots ahead of STAT, which shows mode 2 until dot 80"),
        (5, 79, "two dots ahead of STAT"),
        (5, 454, "OAM scan for line 6"),
        (153, 100, "This is line 153, but LY already reads 0"),
    ],
)
def test_where_the_chip_and_its_registers_differ_the_sentence_says_why(line, dot, words):
    assert words in sentence_at(raster(), line, dot)


def test_compatibility_mode_is_named():
    assert "compatibility mode" in sentence_at(raster(model="cgb-d", cgb_mode=False), 5, 150)
    assert "compatibility" not in sentence_at(raster(model="cgb-d"), 5, 150)


def test_the_first_frame_after_the_lcd_is_turned_on_is_not_said_to_be_seen():
    gb = raster()
    gb.poke("LCDC", 0)
    gb.step(dots=9)
    gb.poke("LCDC", 0x91)
    assert "does not show the first frame" in sentence_at(gb, 5, 150)


def test_stop_and_a_speed_switch_are_told_apart():
    stop = "ld a, $30 :: ldh [rP1], a :: stop\n: jr :-"
    gb = boot(stop, "cgb-d")
    gb.step(dots=2000)
    assert "STOP holds the CPU" in gb.inspect().sentence
    gb = boot("ld a, 1 :: ldh [rKEY1], a\n" + stop, "cgb-d")
    gb.step(dots=2000)
    assert ("speed to switch" in gb.inspect().sentence, gb.cpu.switching_speed) == (True, True)
