import json

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.analysis.pixel.gathering import Explainer
from dotclock.hardware.probe.events import Kind
from tests.support.busy import busy
from tests.support.consoles import MODELS, boot
from tests.support.rasters import LINE, objects, put, raster


def drawn(*args, **options):
    gb = raster(*args, **options)
    gb.run(frames=1)
    return gb


def color_index(row):
    bit = row.column if row.attributes and row.attributes.value & 0x20 else 7 - row.column
    return (row.low.value >> bit & 1) + 2 * (row.high.value >> bit & 1)


def rebuild(pixel, written, palette_ram):
    """A pixel's colour by Pan Docs' rules, from the inputs that its explanation lists."""
    lcdc, under, cgb_mode = pixel.lcdc.value, pixel.background, pixel.dmg_palette is None
    index = color_index(under) if under and (cgb_mode or lcdc & 1) else 0
    attributes = under.attributes.value if under and under.attributes else 0
    layer = under.layer if under else pixel.layer
    opaque = [each for each in pixel.objects if each.row and color_index(each.row)]
    if opaque and lcdc & 2:
        top = opaque[0] if pixel.priority_by_x else min(opaque, key=lambda each: each.object)
        if not (index and lcdc & 1 and (attributes | top.row.attributes.value) & 0x80):
            index, layer = color_index(top.row), "object"
            assert pixel.object == top.object
    assert (pixel.layer, pixel.color_index) == (layer, index)
    if cgb_mode:
        color = written(pixel.writes["color_low"]) | written(pixel.writes["color_high"]) << 8
    else:
        shade = pixel.dmg_palette.value >> 2 * index & 3
        if pixel.color is None:
            return (0xFF - 0x55 * shade,) * 3
        palette = 8 + (top.row.attributes.value >> 4 & 1) if layer == "object" else 0
        color = int.from_bytes(palette_ram[8 * palette + 2 * shade :][:2], "little")
    return tuple((c := color >> shift & 31) << 3 | c >> 2 for shift in (0, 5, 10))


def is_rich(gb):
    """Whether the screen is a whole frame with every layer and many mid-line writes."""
    trace = gb.trace(gb.finished_frame)
    whole = trace.pixels["drawn"].all() and (trace.picture() == gb.screen).all()
    return whole and len(set(trace.pixels["layer"].flat)) == 3 and len(trace.mid_line_writes) > 10


# One scene on each model is rebuilt whole, and the others at a few pixels of each line.
SCENES = [
    *((model, True, seed, 1) for seed, model in enumerate(MODELS, 1)),
    *((model, True, seed, 53) for model in MODELS for seed in range(10, 15)),
    *((model, False, seed, 53) for model in MODELS[1:] for seed in (20, 21)),
]


@pytest.mark.parametrize(("model", "cgb_mode", "seed", "stride"), SCENES)
def test_each_pixel_of_a_random_scene_follows_from_its_explanation(model, cgb_mode, seed, stride):
    gb = busy(model, seed, cgb_mode)
    assert any(gb.run(frames=1) and is_rich(gb) for _ in range(60))
    frame, screen = gb.finished_frame, gb.screen.tolist()
    rows = [
        each.events[each.events["kind"] == Kind.WRITE] for each in gb.frame_events(0, frame + 1)
    ]
    writes = {c: (v, pc) for each in rows for c, v, pc in each[["clock", "value", "pc"]].tolist()}

    def written(write):
        if write is None:
            return 0
        value, pc = writes[write.clock]
        assert pc == write.pc
        return value

    explainer, palette_ram = Explainer(gb._session, frame), gb.inspect().video.palette_ram.tobytes()
    for y in range(144):
        for x in range(y % stride, 160, stride):
            pixel = explainer.explain(x, y)
            color = (0, 0, 0) if pixel.cut_off else rebuild(pixel, written, palette_ram)
            assert color == pixel.rgb == tuple(screen[y][x])
            if x % 8 == y % 8 and (row := pixel.background):
                for read in (row.tile, row.low, row.high):
                    copied = read.write and read.write.dma
                    assert read.glitched or copied or written(read.write) == read.value
        assert str(pixel).startswith(f"Pixel ({x}, {y})")
    assert gb.explain(x, y) == pixel


def test_a_background_pixel_names_its_cell_its_planes_and_their_writers():
    setup = put("rSCY", 3, 10) + "ld a, $F0\nPlane: ld [$8008], a\nxor a\nCell: ld [$9823], a"
    gb = drawn(setup=setup)
    pixel = gb.explain(15, 9)
    assert (pixel.layer, pixel.object, pixel.color_index, pixel.shade) == ("background", None, 1, 1)
    assert (pixel.map_address, pixel.low_address, pixel.high_address) == (0x9823, 0x8008, 0x8009)
    assert (pixel.background.column, pixel.fine_scroll) == (1, 2)
    assert pixel.writes["low"].pc == gb.symbols["Plane"].address
    assert pixel.writes["map"].label == "Cell"
    assert set(pixel.writes) == {"map", "low", "high", "scx", "scy", "lcdc", "palette"}


def test_a_window_pixel_names_wx_and_wy():
    pixel = drawn(setup=put("rWY", 100, 87), lcdc=0xF3).explain(90, 110)
    assert (pixel.layer, pixel.map_address, pixel.background.y) == ("window", 0x9C21, 10)
    assert {"wx", "wy"} <= set(pixel.writes) - {"scx", "scy"}


def test_each_object_over_a_pixel_has_its_outcome():
    others = [(50, 100, 1, 0)] * 7
    crowd = objects((50, 21, 1, 0), (50, 20, 1, 0), (50, 22, 0, 0), *others, (50, 19, 1, 0))
    pixel = drawn(setup=crowd).explain(22, 50)
    outcomes = {each.object: each.outcome for each in pixel.objects}
    assert outcomes == {1: "won", 0: "outranked", 2: "transparent", 10: "dropped"}
    assert (pixel.object, pixel.rule, pixel.map_address) == (1, "object_in_front", None)
    assert "covered by object 1, which has a lower X" in str(pixel)
    assert drawn(model="cgb-d", setup=crowd).explain(22, 50).object == 0


@pytest.mark.parametrize(
    ("model", "lcdc", "flags", "rule", "outcome"),
    [
        ("dmg", 0x93, 0x80, "object_behind", "lost"),
        ("dmg", 0x91, 0x00, "no_object", "not fetched"),
        ("cgb-c", 0x91, 0x00, "objects_off", "lost"),
        ("cgb-c", 0x92, 0x80, "priority_off", "won"),
        ("dmg", 0x92, 0x80, "over_color_0", "won"),
    ],
)
def test_the_mixers_rule_is_told(model, lcdc, flags, rule, outcome):
    pixel = drawn(model=model, lcdc=lcdc, setup=objects((0, 0, 1, flags))).explain(1, 0)
    assert (pixel.rule, pixel.objects[0].outcome) == (rule, outcome)
    assert "Object 0" in [section.title for section in pixel.story]


def test_a_write_between_the_planes_shows_as_two_scroll_values():
    def desynced(cycles):
        gb = drawn(put("rSCY", 1), cycles, vblank=put("rSCY", 0), setup=objects((LINE, 1, 2, 0)))
        pixels = (gb.explain(x, LINE) for x in range(0, 160, 8))
        return [each for each in pixels if each.high_address != each.low_address + 1]

    (pixel,) = desynced(31) + desynced(32)
    row = pixel.background
    assert (row.low.scy.value, row.high.scy.value) == (0, 1)
    assert row.low.position <= row.high.scy.write.position <= row.high.position
    assert "The planes do not belong together" in str(pixel)


def test_a_byte_that_is_overwritten_later_is_told_as_it_was_read():
    gb = drawn("Late: ld [$8000], a", 75, vblank="ld a, $55\nEarly: ld [$8000], a")
    assert gb.explain(0, LINE).writes["low"].label == "Early"
    assert gb.explain(0, LINE + 8).writes["low"].pc == gb.last_write(0x8000).pc
    assert gb.last_write(0x8000).pc == gb.symbols["Late"].address


def test_a_write_that_a_lock_swallowed_is_named_beside_the_one_that_arrived():
    gb = drawn("ld [$8000], a", 30)
    assert gb.explain(0, LINE).background.low.lost is None
    assert gb.explain(0, LINE + 8).background.low.lost.label == "Action"
    assert "a newer write by Action" in str(gb.explain(0, LINE + 8))
    gb = drawn("ldh [rBCPD], a", 30, "cgb-d", vblank=put("rBCPS", 0x83))
    assert [bool(gb.explain(x, LINE + 2).lost_color) for x in range(3)] == [False, True, False]


def test_an_object_is_followed_through_oam_dma_to_the_writer_of_its_copy():
    setup = put(0xC000, 16, 8) + "ld a, 1\nShadow: ld [$C002], a"
    gb = drawn(setup=setup + "\nld a, $C0 :: call $FF80")
    write = gb.explain(0, 0).writes["tile"]
    assert (write.dma, write.pc, write.source_address) == ("OAM DMA", 0xFF80, 0xC002)
    assert write.origin.label == "Shadow"
    assert gb.last_write(0xFE02) == write


def test_a_tile_is_followed_through_vram_dma():
    setup = "ld a, 7\nSource: ld [$D100], a\n" + put("rHDMA1", 0xD1, 0, 0, 0, 0)
    write = drawn(model="cgb-d", setup=setup).explain(0, 0).writes["low"]
    assert (write.dma, write.source_bank, write.source_address) == ("VRAM DMA", 1, 0xD100)
    assert write.origin.label == "Source"


def test_a_dmg_program_on_a_cgb_goes_through_bgp_and_then_the_palette_ram():
    pixel = drawn(model="cgb-c", cgb_mode=False, setup=put("rBGP", 0x1B)).explain(0, 0)
    assert (pixel.color_index, pixel.shade, pixel.color, pixel.rgb) == (0, 3, 0, (0, 0, 0))
    assert pixel.writes["palette"].pc is not None


def test_each_link_of_a_story_leads_to_its_dot_across_restarts_of_the_lcd():
    gb = GameBoy()
    gb.run(frames=70)
    gb.press("select")
    gb.run(frames=70)
    lines = [line for section in gb.explain(80, 20).story for line in section.lines if line.write]
    assert len({line.write.frame for line in lines}) > 2
    for line in lines:
        gb.seek(line.clock)
        assert gb.position == line.write.position


def test_a_write_that_has_left_the_history_is_still_named(monkeypatch):
    monkeypatch.setattr("dotclock.history.run.SPAN", 1)
    gb = raster(setup="Old: ld [$8000], a")
    gb.run(frames=130)
    write = gb.explain(0, 0).writes["low"]
    assert (write.label, write.clock) == ("Old", None)
    assert "before the history" in str(write)


def test_with_beam_a_pixel_is_this_frames_once_it_is_drawn():
    gb = drawn()
    gb.run_to(50, 100)
    frames = [gb.explain(x, 50, beam=True).position.frame for x in (0, 159)]
    assert frames == [gb.position.frame, gb.finished_frame]


def test_an_edit_is_named_as_the_users():
    gb = raster()
    gb.poke("BGP", 0)
    gb.run(frames=1)
    assert gb.explain(0, 0).writes["palette"].pc is None
    assert "written by your edit" in str(gb.explain(0, 0))


def test_after_a_loaded_state_the_story_does_not_claim_that_nothing_wrote(tmp_path):
    gb = drawn()
    gb.run(frames=5)
    gb.save_state(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    assert "not written since the state was loaded" in str(gb.explain(0, 0))


def test_last_write_knows_ram_and_registers_and_not_rom():
    gb = boot("Ram: ld [$C123], a\nRegister: ldh [rSCX], a\njr @")
    gb.run(lines=1)
    assert [gb.last_write(at).label for at in (0xC123, 0xE123, "SCX")] == ["Ram", "Ram", "Register"]
    assert gb.last_write(0x0150) is gb.last_write(0xC124) is None


def test_an_explanation_is_json():
    gb = drawn(setup=objects((0, 0, 1, 0)))
    data = json.loads(json.dumps(gb.explain(0, 0).to_dict()))
    assert data["objects"][0]["row"]["low"]["address"] == data["low_address"] == 0x8010
    assert data["writes"]["low"]["label"].startswith("Fill")


def test_a_pixel_with_no_story_is_refused():
    gb = boot("xor a :: ldh [rLCDC], a :: jr @")
    gb.run(frames=3)
    for arguments, why in [
        ((0, 0), "LCD is off"),
        ((0, 0, 2), "LCD was off"),
        ((160, 0), "x must"),
    ]:
        with pytest.raises(DotclockError, match=why):
            gb.explain(*arguments)
