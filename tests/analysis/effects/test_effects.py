import json

import numpy as np
import pytest

from dotclock import DotclockError, GameBoy
from dotclock.analysis.experiment.redraw import differing
from dotclock.analysis.hazards.scene import Scene, note_start
from tests.support.busy import busy
from tests.support.effect_games import Game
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
    shades.append(0xE4)
    gb = frame(each_hblank(("SCX", [*SINE, 0]), ("BGP", shades)))
    wave, gradient = sorted(gb.effects(), key=lambda effect: effect.kind, reverse=True)
    assert (wave.kind, gradient.kind, gradient.targets) == ("wave", "gradient", ("BGP",))
    assert (wave.without == frame(each_hblank(("BGP", shades))).screen).all()
    assert (wave.without_also([gradient]) == frame("").screen).all()


@pytest.mark.parametrize(
    ("values", "title", "words"),
    [
        ([-(n // 2) & 255 for n in range(40)], "Stretch", "map rows 41-61, 2 times as tall"),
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
    parallax = only(frame(scroll.format("add a"), vblank=vblank))
    assert (parallax.title, parallax.summary) == (
        "Parallax bands",
        "Sideways, lines 0-39 stand; lines 40-79 scroll left at 1 pixel a frame; "
        "lines 80-143 scroll left at 2 pixels a frame.",
    )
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
    assert (effect.kind, effect.summary) == (
        "window",
        "The window is drawn on lines 0-39 from pixel 43.",
    )


def test_taking_an_effect_away_leaves_the_cpus_timing_as_it_was():
    """Without the fine scroll, the HBlank interrupt that times the bar would come 5 dots sooner."""
    bar = """ld a, 5 :: ldh [rSCX], a :: ld a, 8 :: ldh [rSTAT], a
        xor a :: ldh [rIF], a :: halt :: nop :: ld a, 8 :: ldh [rSCX], a :: ds 62, 0
        xor a :: ldh [rBGP], a :: ld a, $E4 :: ldh [rBGP], a :: ld a, $40 :: ldh [rSTAT], a"""
    split, within = frame(bar).effects()
    changed = [np.flatnonzero(effect.changed.any(axis=1)).tolist() for effect in (split, within)]
    assert changed == [[LINE], [LINE + 1]]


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


def test_a_split_names_the_effect_that_also_switches_the_window_or_a_palette():
    """Whichever is written first, and has more lines."""
    wait = ": ldh a, [rLY] :: cp 80 :: jr nz, :-\n"
    action = f"{put(0xFF47, 0x1B)}{put(0xFF43, 3)}{wait}{put(0xFF47, 0x27)}"
    effect = only(frame(action))
    assert (effect.title, effect.targets) == ("Split", ("BGP", "SCX"))
    assert effect.summary.startswith("SCX is 0 from line 0 and 3 from line 40. BGP is")


def test_effects_are_listed_from_the_top_down_and_updates_last():
    wait = ": ldh a, [rLY] :: cp {} :: jr nz, :-\n".format
    late = "ld hl, $C000 :: inc [hl] :: ld a, [hl] :: ldh [rSCY], a\n"
    action = late + wait(50) + put(0xFF47, 0x1B) + wait(90) + put(0xFF43, 3)
    effects = frame(action, vblank=put(0xFF43, 0) + put(0xFF47, 0xE4)).effects()
    assert [effect.targets for effect in effects] == [("BGP",), ("SCX",), ("SCY",)]
    assert [effect.is_update for effect in effects] == [False, False, True]


def test_a_wave_at_the_top_leaves_the_lines_below_it_alone():
    values = [(4, 3, 2, 1, 0, 1, 2, 3)[line % 8] for line in range(1, 40)]
    wave = only(frame(each_hblank(("SCX", [*values, 0])), vblank=put(0xFF43, 4), line=0))
    assert (wave.kind, wave.lines[0], wave.lines[-1]) == ("wave", 0, 39)
    assert (wave.changed[:40].any(), wave.changed[40:].any()) == (True, False)
    assert (wave.facts[0].size, wave.facts[0].period, wave.facts[0].speed) == (4, 8, 0)


def test_a_loop_that_ignores_the_beam_does_not_count_cycles():
    loop = "ld hl, $9800\n: inc bc :: ld a, b :: and 4 :: ld [hl+], a :: res 2, h :: jr :-"
    gb = frame(loop)
    gb.run(frames=20)
    assert {(effect.kind, effect.trigger) for effect in gb.effects()} == {("update", "none")}


def test_the_only_oam_dma_of_a_frame_is_a_late_update():
    moved = put(0xC000, 100) + "ld hl, $C001 :: inc [hl] :: inc [hl]\n" + put(0xC002, 1)
    effect = only(frame("ld a, $C0 :: call $FF80", vblank=moved))
    assert (effect.kind, effect.targets, effect.slack) == ("update", ("OAM",), None)


def test_an_effect_that_loses_writes_says_so_and_has_no_slack():
    ramp = [("BCPS", [0x82] * 30), *[("BCPD", range(30))] * 2]
    ramp += [("BCPS", [0x82] * 30), ("BCPD", range(30)), ("BCPD", range(30))] * 4
    gb = frame(each_hblank(*ramp), model="cgb-d")
    effect, (finding,) = only(gb), {found.kind for found in gb.hazards(gb.finished_frame).errors}
    lost = sum(found.count for found in gb.hazards(gb.finished_frame).errors)
    assert (effect.lost.writes, effect.lost.hazard, effect.slack) == (lost, finding, None)
    assert f"{lost} of its writes are lost" in effect.text


def test_the_table_is_linked_to_its_bytes():
    gb = frame(each_hblank(("SCX", [*SINE, 0])))
    links = [span.data for span in only(gb).text.spans if span.data]
    assert links == [(0, gb.symbols["Table"].address, len(SINE) + 1)]


def test_a_window_that_is_switched_off_is_not_said_to_be_drawn():
    effect = only(
        frame(put(0xFF40, 0xD3) + put(0xFF4B, 7), vblank=put(0xFF40, 0xF3) + put(0xFF4B, 50))
    )
    assert effect.summary == "The window is drawn on lines 0-39 from pixel 43."


def test_a_handler_is_not_said_to_poll_what_the_program_that_it_interrupts_polls():
    game = Game(5)
    game.main = ": ldh a, [rLY] :: cp 143 :: jr nz, :-"
    game.handler = game.handler.replace(": ldh a, [rSTAT] :: and 3 :: jr nz, :-", "")
    gb = game.boot()
    gb.run(frames=30)
    assert "from the LYC interrupt. " in only(gb).text


def test_registers_that_toggle_between_two_pictures_are_one_effect():
    shown = [n in (2, 3, 7, 8, 9, 12, 20, 21, 22, 23, 25, 29) for n in range(32)]
    tables = [(name, [value * on for on in shown]) for name, value in (("SCX", 5), ("SCY", 77))]
    effect = only(frame(each_hblank(*tables)))
    assert (effect.title, effect.targets) == ("Bands", ("SCX", "SCY"))


def test_objects_that_stumble_or_leave_the_screen_do_not_flicker():
    """They move by 3 pixels, and in every fourth frame by 6."""
    start = "".join(put(0xC000 + 4 * n, 60 + 2 * n, 37 * n % 160, 1) for n in range(9))
    move = """ld hl, $C100 :: inc [hl] :: ld a, [hl] :: and 3 :: ld c, 3 :: jr nz, :+ :: ld c, 6
        : ld hl, $C001 :: ld b, 9
        : ld a, [hl] :: add c :: ld [hl+], a :: inc l :: inc l :: inc l :: dec b :: jr nz, :-
        ld a, $C0 :: call $FF80"""
    gb = frame("", setup=start, vblank=move)
    gb.run(frames=60)
    assert gb.effects(over=60) == []


def test_what_is_made_over_time_is_listed_only_on_request_and_has_a_switch():
    gb = frame("", vblank="ldh a, [rLCDC] :: xor 8 :: ldh [rLCDC], a")
    gb.run(frames=20)
    (flicker,) = gb.effects(over=20)
    assert (gb.effects(), flicker.kind, flicker.targets) == ([], "flicker", ("LCDC",))
    assert (flicker.without == gb.trace(flicker.frame - 1).picture()).all()
    assert json.loads(json.dumps(flicker.to_dict()))["facts"][0]["every"] == [1, 1]
    with pytest.raises(DotclockError, match="over"):
        gb.effects(over=-1)


def test_an_edit_is_seen_by_the_next_question():
    action = "ld a, [$C000] :: ldh [rSCX], a"
    gb = frame(action)
    assert gb.effects() == []
    gb.poke(0xC000, 3)
    gb.run(frames=30)
    assert only(gb).summary == "SCX is 0 from line 0 and 3 from line 40."


def test_noise_of_one_pixel_is_no_wave():
    noise = np.random.default_rng(2).integers(0, 2, 90).tolist()
    assert only(frame(each_hblank(("SCX", noise)))).kind != "wave"


def test_parallax_that_starts_and_stops_is_told_as_a_ratio():
    action = "ld a, [$C000] :: ldh [rSCX], a\n: ldh a, [rLY] :: cp 80 :: jr nz, :-\n"
    action += "ld a, [$C000] :: add a :: ldh [rSCX], a"
    fits = "\nld hl, $C001 :: inc [hl] :: bit 4, [hl] :: jr z, :+ :: dec l :: inc [hl]\n:"
    gb = frame(action, vblank=RESET + fits)
    gb.run(frames=60)
    assert only(gb).summary.endswith("move sideways in a ratio of about 0 : 0.5 : 1.")


def test_a_fade_that_starts_afresh_does_not_go_to_and_fro():
    step = "ld hl, $C000 :: inc [hl] :: ld a, [hl] :: rra :: rra :: and 3 :: ldh [rBGP], a"
    gb = frame("", vblank=step)
    gb.run(frames=60)
    (fade,) = gb.effects(over=60)
    assert (fade.kind, fade.facts[0].lighter, fade.facts[0].runs) == ("fade", False, 4)


def test_a_table_starts_where_its_loop_starts_to_read_it():
    """The wave is only in the middle of it."""
    gb = frame(each_hblank(("SCX", [0] * 20 + SINE + [0] * 20)))
    wave = only(gb)
    assert (wave.table.address, wave.table.length) == (gb.symbols["Table"].address, 88)
    assert wave.lines[0] > LINE + 18


def test_a_handler_that_repeats_one_value_below_its_band_makes_no_split():
    rest = each_hblank(("SCX", [0] * 30)).replace("Turn", "Rest").replace("Table", "Zeros")
    wave = only(frame(each_hblank(("SCX", SINE)) + rest.replace("Done", "End")))
    assert (wave.kind, wave.lines[-1]) == ("wave", LINE + len(SINE))


def test_a_bar_that_moves_ends_where_its_shades_are_put_back():
    wait = ": ldh a, [rLY] :: cp b :: jr nz, :-\n"
    bar = f"ld hl, $C000 :: inc [hl] :: ld a, [hl] :: and 63 :: add 50 :: ld b, a\n{wait}"
    bar += f"{put(0xFF47, 0xFF)}ld a, b :: add 8 :: ld b, a\n{wait}{put(0xFF47, 0xE4)}"
    gb = frame(bar)
    gb.run(frames=20)
    assert len(only(gb).lines) == 8
