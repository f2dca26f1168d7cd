import numpy as np
import pytest

from dotclock import GameBoy
from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.signals import Activity
from dotclock.hardware.probe.events import Lock
from dotclock.inspection.colors import lcd_corrected
from dotclock.inspection.register_bits import bit_fields
from tests.support.busy import busy
from tests.support.consoles import MODELS, boot

IDLE = ": jr :-"


def scene(model="dmg", **registers):
    """Tile $40 has the colours 0 0 1 1 2 2 3 3 on its first row. It is object 3, and cell 0."""
    gb = boot(IDLE, model)
    memory = {0x8400: 0x33, 0x8401: 0x0F, 0x9800: 0x40, 0xFE0C: 16, 0xFE0D: 48, 0xFE0E: 0x40}
    for target, value in {**memory, "BGP": 0xE4, "OBP0": 0xE4, "LCDC": 0x93, **registers}.items():
        gb.poke(target, value)
    gb.run(frames=1)
    return gb


def test_a_moment_does_not_follow_the_console():
    gb = scene()
    moment, screen = gb.inspect(), gb.screen
    gb.poke(0x8400, 0)
    gb.run(frames=2)
    assert moment.memory.peek(0x8400) == 0x33
    assert (moment.screen == screen).all()
    with pytest.raises(ValueError, match="read-only"):
        moment.video.vram[0, 0] = 1


def test_the_fifos_hold_the_pixels_that_come_out_next():
    gb = scene()
    gb.run_to(line=0, dot=92)
    ppu = gb.ppu
    assert (ppu.mode, ppu.output.x, ppu.fetcher.step) == (3, 0, FetchStep.TILE_ADDRESS)
    assert [pixel.color_index for pixel in ppu.bg_fifo] == [0, 1, 1, 2, 2, 3, 3]
    assert (ppu.fetcher.map_address, ppu.fetcher.tile) == (0x9801, None)
    assert Lock.VRAM_WRITE in ppu.locks
    while not gb.ppu.obj_fifo:
        gb.step()
    assert [pixel.color_index for pixel in gb.ppu.obj_fifo] == [0, 1, 1, 2, 2, 3, 3]
    assert {pixel.object for pixel in gb.ppu.obj_fifo} == {3}


def test_the_sentences_tell_a_lines_story():
    gb = scene(SCX=1, WY=0, WX=107, LCDC=0xB3)
    gb.run_to(line=0, dot=0)
    story = [gb.step() and gb.inspect().sentence for _ in range(300)]
    beats = [
        "OAM scan for line 0: object 2 is not on it.",
        "OAM scan for line 0: object 3 is on it, and takes slot 1 of 10.",
        "No pixel yet: the BG FIFO is empty, and the line's first fetch reads tile number $40 "
        "from $9800. The chip runs two dots ahead of STAT, which shows mode 2 until dot 80.",
        "Stalled for fine scroll: the FIFO stands still. Pan Docs says a pixel is discarded.",
        "Pixel 1 comes from the background, with colour 1.",
        "Stalled for object 3: its fetch reads the low byte $33 from $8400.",
        "Pixel 42 comes from object 3, with colour 1: the background has colour 0 here.",
        "Stalled: the window starts and empties the BG FIFO, and the fetcher addresses the map "
        "at $9800.",
        "Pixel 106 comes from the window, with colour 3.",
        "HBlank: all 160 pixels are out, and line 1 begins in 156 dots.",
    ]
    assert [sentence for sentence in story if sentence in beats] == beats


def test_the_sentence_knows_vblank_and_an_lcd_that_is_off_or_just_on():
    gb = scene()
    gb.run_to(line=153, dot=356)
    assert "the next frame begins in 100 dots." in gb.inspect().sentence
    gb.poke("LCDC", 0)
    assert "LCD is off" in gb.inspect().sentence
    gb.poke("LCDC", 0x91)
    gb.step(dots=10)
    assert "no OAM scan" in gb.inspect().sentence


@pytest.mark.parametrize("model", MODELS)
def test_every_dot_of_a_busy_line_agrees_with_the_trace(model):
    gb = busy(model)
    gb.run(frames=2)
    gb.run_to(line=30)
    trace = gb.trace()
    for _ in range(456):
        moment = gb.inspect()
        ppu, row = moment.ppu, trace.dots[moment.position[1:]]
        assert (ppu.activity, len(ppu.bg_fifo)) == (row["activity"], row["bg_depth"])
        assert sum(ppu.locks) == row["locks"]
        assert moment.sentence.startswith(f"Pixel {row['x']} comes") == (
            ppu.activity == Activity.PIXEL
        )
        gb.step()


def test_the_drawn_picture_is_new_up_to_the_beam_and_old_after_it():
    gb = scene()
    gb.run_to(line=145)
    gb.poke("BGP", 0xFF)
    gb.run_to(line=2, dot=101)
    moment = gb.inspect()
    assert moment.drawn_pixels == 2 * 160 + 10
    assert moment.drawn[2, 8:12, 0].tolist() == [0, 0, 0xFF, 0xFF]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("lcdc", [0x91, 0x89])
def test_a_decoded_map_is_what_the_ppu_draws(model, lcdc):
    gb = boot(IDLE, model)
    noise = np.random.default_rng(1).integers(0, 256, 0x4000).tolist()
    for offset in range(0, 0x2000 if model == "dmg" else 0x4000, 7):
        gb.poke(0x8000 + offset % 0x2000, noise[offset], bank=offset >> 13)
    for offset in range(0 if model == "dmg" else 64):
        gb.poke_palette(offset, noise[offset])
    gb.poke("LCDC", lcdc)
    gb.poke("BGP", 0x1E)
    gb.run(frames=2)
    assert (gb.inspect().video.tile_map(lcdc >> 3 & 1).rgb[:144, :160] == gb.screen).all()


def test_an_object_is_decoded_as_it_is_drawn():
    gb = scene(LCDC=0x97, OBP1=0x1B)
    gb.poke(0xFE0E, 0x41)
    gb.poke(0xFE0F, 0x70)
    gb.run(frames=2)
    entry = gb.inspect().video.objects[3]
    assert (entry.flip_x, entry.flip_y, entry.palette) == (True, True, 1)
    assert entry.color_indices[15].tolist() == [3, 3, 2, 2, 1, 1, 0, 0]
    assert (entry.rgb[15, :6] == gb.screen[15, 40:46]).all()


def test_in_compatibility_mode_the_palettes_pass_through_bgp():
    gb = boot(IDLE, "cgb-c", cgb_mode=False)
    gb.poke("BGP", 0x02)
    gb.run(frames=2)
    assert (gb.inspect().video.palettes[0, 0] == gb.screen[0, 0]).all()


def test_memory_lists_its_banks_and_remembers_its_writers():
    gb = boot("HEADER type, $1B\nHEADER ram, 3\nStore: ld [$C000], a\n" + IDLE, "cgb-c")
    gb.run(lines=1)
    gb.poke(0xD000, 1, bank=5)
    memory = gb.inspect().memory
    banks = {region.name: region.banks for region in memory.regions}
    assert (banks["SRAM"], banks["WRAMX"]) == (range(4), range(1, 8))
    assert memory.read(0xCFFF, 3, bank=None) == bytes(3)
    assert memory.writer(0xC000).pc == gb.symbols["Store"].address
    assert memory.writer(0xD000, bank=5) == (gb.position, None, None)
    assert memory.writer(0xD000) is None


def test_registers_are_decoded_bit_by_bit():
    meanings = {field.name: field.meaning for field in bit_fields("LCDC", 0xC5, cgb_mode=True)}
    assert meanings["Window map"] == "$9C00"
    assert meanings["Object size"] == "8 x 16"
    assert meanings["Background priority"] == "on"
    assert bit_fields("STAT", 0x86)[-1] == ("1-0", "Mode", 2, "OAM scan")


def test_lcd_correction_keeps_black_and_white_and_pales_a_primary():
    colors = np.array([[0, 0, 0], [255, 255, 255], [255, 0, 0]], np.uint8)
    black, white, red = lcd_corrected(colors).tolist()
    assert (black, white) == ([0, 0, 0], [255, 255, 255])
    assert 255 > red[0] > max(red[1:]) > 0


def test_the_boot_roms_writes_are_not_put_down_to_the_cartridge():
    gb = boot(IDLE, boot_rom=bytes.fromhex("EA00C0").ljust(256, b"\0"))
    gb.run(lines=1)
    assert gb.inspect().memory.writer(0xC000)[1:] == (-1, 0)


@pytest.mark.parametrize("model", MODELS)
def test_reading_a_stretch_gives_what_each_address_does(model):
    gb = GameBoy(model=model)
    gb.run(frames=10)
    memory = gb.inspect().memory
    assert memory.read(0x0033, 0x10000) == bytes(map(memory.peek, range(0x0033, 0x10000)))
    assert memory.writers(0x97F3, 0x400) == [memory.writer(0x97F3 + n) for n in range(0x400)]
    for region in memory.regions:
        start, bank = region.start + 3, region.banks[-1]
        each = bytes(memory.peek(start + n, bank) for n in range(region.size - 3))
        assert memory.read(start, region.size - 3, bank) == each
