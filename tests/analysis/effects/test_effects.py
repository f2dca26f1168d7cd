import json

import numpy as np
import pytest

from dotclock import DotclockError, GameBoy
from dotclock.analysis.experiment.redraw import differing
from dotclock.analysis.hazards.scene import Scene, note_start
from tests.support.busy import busy
from tests.support.rasters import LINE, objects, put, raster

SINE = [round(3 * np.sin(n * np.pi / 8)) & 255 for n in range(48)]
RESET = "xor a :: ldh [rSCX], a :: ldh [rSCY], a :: ld a, $E4 :: ldh [rBGP], a"


def frame(action, cycles=0, model="dmg", vblank=RESET, **parts):
    gb = raster(action, cycles, model, vblank=vblank, **parts)
    gb.run(frames=3)
    return gb


def each_hblank(*tables, wait="halt"):
    """From line 40 on, each (register, values) takes its next value in each HBlank."""
    waits = {
        "halt": "xor a :: ldh [rIF], a :: halt :: nop",
        "poll": """: ldh a, [rSTAT] :: cpl :: and 3 :: jr nz, :-
            : ldh a, [rSTAT] :: and 3 :: jr nz, :-""",
    }
    stores = "\n".join(f"ld a, [hl+] :: ldh [r{register}], a" for register, _ in tables)
    data = ", ".join(
        str(v) for row in zip(*(values for _, values in tables), strict=True) for v in row
    )
    return f"""
        ld a, 8 :: ldh [rSTAT], a :: ld hl, Table :: ld b, {len(tables[0][1])}
    Turn:
        {waits[wait]}
        {stores}
        dec b :: jr nz, Turn
        ld a, $40 :: ldh [rSTAT], a :: jp Done
    Table: db {data}
    Done:"""


def only(gb):
    (effect,) = gb.effects()
    return effect


def test_a_frame_with_only_vblank_updates_has_no_effect():
    assert frame("", vblank="ld hl, rSCX :: inc [hl]\n" + put(0x9800, 1)).effects() == []


@pytest.mark.parametrize("write", ["xor a :: ldh [rSCX], a", "ld a, 8 :: ldh [rSCX], a"])
def test_what_changes_no_pixel_is_no_effect(write):
    assert frame(write).effects() == []  # the map repeats every 8 pixels


def test_registers_that_switch_together_are_one_split():
    gb = frame("ld a, 3 :: ldh [rSCX], a :: ldh [rSCY], a")
    effect = only(gb)
    assert (effect.kind, effect.targets, effect.trigger) == ("split", ("SCX", "SCY"), "lyc")
    assert effect.lines == tuple(range(LINE, 144))
    assert [writer.label for writer in effect.writers] == ["Action+$2", "Action+$4"]
    assert (effect.without == frame("").screen).all()
    assert (effect.picture == gb.screen).all()
    assert (effect.changed == (effect.without != gb.screen).any(axis=-1)).all()
    assert "lines 40-143 show map rows 43-146" in effect.text


@pytest.mark.parametrize(("wait", "trigger"), [("halt", "hblank"), ("poll", "polling")])
def test_a_wave_has_its_reach_its_period_and_its_trigger(wait, trigger):
    effect = only(frame(each_hblank(("SCX", [*SINE, 0]), wait=wait)))
    assert (effect.kind, effect.targets, effect.trigger) == ("wave", ("SCX",), trigger)
    assert "over a range of 6 pixels, every 16 lines" in effect.text
    assert "SCX is set in each HBlank" in effect.text
    assert 100 < effect.slack < 284
    assert (0.02 < effect.cost < 0.1) if wait == "halt" else (0.28 < effect.cost < 0.34)


def test_an_unrolled_loop_is_one_effect():
    turns = (f"xor a :: ldh [rIF], a :: halt :: nop :: ld a, {v} :: ldh [rSCX], a" for v in SINE)
    stat = "ld a, {} :: ldh [rSTAT], a".format
    effect = only(frame("\n".join([stat(8), *turns, stat(0x40)])))
    assert (effect.kind, len(effect.writers)) == ("wave", len(SINE))


def test_one_handler_can_make_two_effects_and_each_has_its_own_switch():
    shades = [(0xE4, 0x90, 0x40, 0x00, 0x40, 0x90)[n // 8] for n in range(48)]
    gb = frame(each_hblank(("SCX", SINE), ("BGP", shades)))
    wave, gradient = sorted(gb.effects(), key=lambda effect: effect.kind, reverse=True)
    assert (wave.kind, gradient.kind, gradient.targets) == ("wave", "gradient", ("BGP",))
    assert (wave.without == frame(each_hblank(("BGP", shades))).screen).all()
    assert (wave.without_also([gradient]) == frame("").screen).all()


@pytest.mark.parametrize(
    ("values", "title", "words"),
    [
        ([-(n // 2) & 255 for n in range(40)], "Stretch", "map rows 42-61, 2 times as tall"),
        ([-2 * n - 1 & 255 for n in range(40)], "Mirror", "map rows 1-40, upside down"),
        (
            [(0, 101)[n % 3 > 0] - 41 - n & 255 for n in range(40)],
            "Choice of rows",
            "rows 0 and 101",
        ),
    ],
)
def test_scy_tells_which_map_rows_are_shown(values, title, words):
    effect = only(frame(each_hblank(("SCY", values))))
    assert (effect.kind, effect.title) == ("stretch", title)
    assert words in effect.text


def test_scroll_values_with_no_shape_get_no_name():
    noise = np.random.default_rng(1).integers(0, 256, 60).tolist()
    assert only(frame(each_hblank(("SCX", noise)))).kind == "other"


def test_bands_are_parallax_only_if_they_move_at_different_speeds():
    wait = ": ldh a, [rLY] :: cp 80 :: jr nz, :-\n"
    scroll = "ld a, [$C000] :: ldh [rSCX], a\n" + wait + "ld a, [$C000] :: {} :: ldh [rSCX], a"
    vblank = RESET + "\nld hl, $C000 :: inc [hl]"
    assert "0, 1 and 2 pixels a frame" in only(frame(scroll.format("add a"), vblank=vblank)).text
    assert only(frame(scroll.format("add 2"), vblank=vblank)).title == "Split"


def test_colour_writes_are_one_gradient_and_their_index_is_bookkeeping():
    ramp = [("BCPS", [0x82] * 30), ("BCPD", range(30)), ("BCPD", [0] * 30)]
    effect = only(frame(each_hblank(*ramp), model="cgb-d"))
    assert (effect.title, effect.targets) == ("Gradient", ("BCPD",))
    assert "BCPS" in effect.bookkeeping
    assert "Colour 1 of background palette 0" in effect.text


def test_two_writes_in_a_line_are_meant_and_one_is_late():
    there_and_back = "xor a :: ldh [rBGP], a :: ld a, $E4 :: ldh [rBGP], a"
    assert only(frame(there_and_back, 25)).kind == "mid-line"
    late = only(frame("xor a :: ldh [rBGP], a", 25))
    assert (late.kind, late.slack, "a write lands in the picture" in late.text) == (
        "split",
        None,
        True,
    )


def test_objects_used_twice():
    again = put(0xC100, 100, 50, 1, 0) + objects((10, 20, 1, 0))
    effect = only(frame("ld a, $C1 :: call $FF80", vblank=again))
    assert (effect.kind, effect.targets, effect.lines) == (
        "objects",
        ("OAM",),
        tuple(range(84, 92)),
    )
    assert (effect.writers[0].pc, effect.bookkeeping) == (0xFF80, ("DMA",))


def test_tiles_streamed_by_hblank_dma():
    start = put(0xFF51, 0x01, 0x50, 0x80, 0x00, 0x80)
    effect = only(frame(start, 0, "cgb-d", vblank=put(0x8000, *[0] * 16)))
    assert (effect.kind, effect.targets, effect.trigger) == ("stream", ("VRAM",), "hdma")


def test_window_tricks():
    vblank = "ld a, 50 :: ldh [rWX], a"
    effect = only(frame("ld a, 167 :: ldh [rWX], a", vblank=vblank, lcdc=0xF3))
    assert (effect.kind, "pushed off the screen" in effect.text) == ("window", True)


def test_taking_an_effect_away_leaves_the_cpus_timing_as_it_was():
    """Without the fine scroll, the HBlank interrupt that times the bar would come 5 dots sooner."""
    bar = """ld a, 5 :: ldh [rSCX], a :: ld a, 8 :: ldh [rSTAT], a
        xor a :: ldh [rIF], a :: halt :: nop :: ld a, 8 :: ldh [rSCX], a :: ds 62, 0
        xor a :: ldh [rBGP], a :: ld a, $E4 :: ldh [rBGP], a :: ld a, $40 :: ldh [rSTAT], a"""
    split, within = frame(bar).effects()
    assert (split.lines, within.lines) == ((LINE,), (LINE + 1,))


def test_the_demo_is_described_without_symbols_and_the_console_is_untouched():
    gb = GameBoy(GameBoy().rom.data)
    gb.run(frames=60)
    before, effects = gb.snapshot(), gb.effects()
    assert {effect.kind for effect in effects} == {"gradient", "split", "mid-line", "wave"}
    assert json.loads(json.dumps(effects[0].to_dict()))["writers"][0]["label"] is None
    assert (gb.snapshot(), gb.effects(frame=30)[0].frame) == (before, 30)


def test_a_frame_that_is_not_recorded_is_not_said_to_have_none(tmp_path):
    gb = GameBoy()
    assert gb.effects() == []
    gb.go_to(150, 0, 60)
    gb.export_bess(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    with pytest.raises(DotclockError, match="not recorded"):
        gb.effects()


@pytest.mark.parametrize("model", ["dmg", "cgb-c", "cgb-d"])
def test_a_frame_drawn_again_from_all_its_writes_is_the_same_frame(model):
    gb, compared = busy(model, 1), 0
    for _ in range(12):
        gb.run(frames=1)
        trace = gb.trace()
        start = note_start(gb._session.cursor.enter_frame(trace.frame).console)
        redraw = Scene(trace, start, range(0)).redraw
        if redraw.shown and not trace.dots["switching_speed"].any():
            assert not differing(redraw.rgb(redraw._control), trace.picture()).any()
            compared += 1
        assert all(effect.changed.any() for effect in gb.effects(trace.frame))
    assert compared > 3
