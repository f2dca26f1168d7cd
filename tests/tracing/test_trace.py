import numpy as np
import pytest

from dotclock.hardware.probe.events import Kind, Lock
from dotclock.hardware.probe.tables import Layer
from dotclock.inspection.stamps import read_stamp
from tests.support.busy import busy
from tests.support.consoles import MODELS, boot

IDLE = ": jr :-"
WAVE = """
    ld a, $08 :: ldh [rSTAT], a :: ld a, 2 :: ldh [rIE], a :: ei
:   halt :: jr :-
SECTION "stat", ROM0[$48]
    ldh a, [rLY]
Store: ldh [rSCX], a :: reti
"""


def crowded():
    """Twelve solid objects on lines 0 to 7, and the window from line 100."""
    gb = boot(IDLE)
    for number in range(12):
        for offset, value in enumerate([16, 8 + 8 * number, 0x40, 0x10]):
            gb.poke(0xFE00 + 4 * number + offset, value)
    for target, value in {0x8400: 0xFF, "OBP1": 0x08, "LCDC": 0xB3, "WY": 100, "WX": 7}.items():
        gb.poke(target, value)
    gb.run(frames=2)
    return gb


@pytest.mark.parametrize("model", MODELS)
def test_a_trace_agrees_with_the_frame_that_the_console_draws(model):
    gb = busy(model, 1)
    compared = 0
    for _ in range(8):
        gb.run_to(line=144)
        trace, lines = gb.trace(), gb.lines
        if trace.dots["lcd_on"][:144].all() and trace.dots["ran"][0].all():
            assert (trace.picture() == gb.screen).all()
            assert trace.mode3.tolist() == [line.mode3 for line in lines]
            for cause, dots in trace.penalties.items():
                assert dots.tolist() == [line.penalties[cause] for line in lines]
            compared += 1
    assert compared


@pytest.mark.parametrize("model", MODELS)
def test_each_pixel_follows_from_the_bytes_that_its_fetches_read(model):
    gb = busy(model, 2)
    for trace in gb.frame_traces(gb.position.frame + 1, 4):
        pixels = trace.pixels[trace.pixels["drawn"]]
        columns = np.nonzero(trace.pixels["drawn"])[1]
        for row, index in (("fetch", "background_index"), ("object_fetch", "object_index")):
            known = pixels[row] >= 0
            fetch = trace.fetches[pixels[row][known]]
            column = pixels["column"][known] if row == "fetch" else columns[known] - fetch["x"]
            bit = np.where(fetch["attributes"]["value"] & 0x20, column, 7 - column)
            colors = fetch["low"]["value"] >> bit & 1 | (fetch["high"]["value"] >> bit & 1) << 1
            assert (colors == pixels[index][known]).all()
            assert not pixels[index][~known].any()
        objects = trace.fetches[trace.fetches["object"] >= 0]
        scans = trace.scans[objects["scan"]]
        assert (scans["object"] == objects["object"]).all()
        assert (scans["line"] == objects["line"]).all()


def test_tracing_moves_nothing_and_is_reused_until_an_edit_changes_the_frame():
    gb = crowded()
    gb.run_to(line=50)
    state, end, trace = gb.snapshot(), gb.history.end, gb.trace()
    assert (gb.snapshot(), gb.history.end) == (state, end)
    assert trace.clock_at(50, 0) == gb.clock
    gb.step(dots=-1)
    assert gb.trace() is trace
    gb.poke("SCX", 5)
    assert gb.trace().mode3[49:51].tolist() == [172, 177]


def test_a_trace_names_the_slots_the_dropped_objects_and_each_ones_cost():
    trace = crowded().trace(1)
    for line in (0, 7):
        assert (trace.slots(line), trace.dropped(line)) == (list(range(10)), [10, 11])
        assert trace.object_costs(line) == dict.fromkeys(range(10), 11)
    assert trace.slots(8) == []
    assert trace.tile_palettes[0, [0, 0x40, 0x41]].tolist() == [0, 9, -1]


def test_layers_can_be_hidden():
    trace = crowded().trace(1)
    assert trace.pixels["layer"][[0, 50, 100], 0].tolist() == [Layer.OBJECT, 0, Layer.WINDOW]
    assert trace.picture()[0, 0, 0] == 0x55
    assert trace.picture(objects=False)[0, 0, 0] == 0xFF
    assert trace.picture(background=False)[64:80].min() == 0xFF > trace.picture()[64:80].min()


def test_each_line_shows_the_scroll_that_it_really_used_and_who_set_it():
    gb = boot(WAVE)
    gb.run(frames=3)
    trace = gb.trace(2)
    assert trace.register(0xFF43)[1:144].tolist() == list(range(143))
    assert trace.map_points[41, [0, 159]].tolist() == [[0, 40, 41], [0, 199, 41]]
    scx = trace.fetches[trace.pixels[41, 9]["fetch"]]["for_tile"]["scx"]
    writer = read_stamp(scx["stamp"], trace.frame)
    assert (scx["value"], writer.position.line) == (40, 40)
    assert writer.pc == gb.symbols["Store"].address


def test_a_lines_events_and_instructions_show_a_handler_racing_the_beam():
    gb = boot(WAVE)
    trace = gb.trace(2)
    events = [event for event in trace.event_list if event.position.line == 40]
    assert [(event.category, event.text) for event in events] == [
        ("interrupt", "STAT interrupt requested (mode 0)"),
        ("halt", "The CPU wakes"),
        ("interrupt", "STAT interrupt taken"),
        ("register", "Write $28 to SCX"),
        ("halt", "HALT"),
    ]
    halt, *handler = trace.line_instructions(40, gb.symbols)
    assert (halt.text, halt.dot < 0) == ("halt", True)
    assert [(each.text, each.length) for each in handler[:3]] == [
        ("ldh a, [rLY]", 12),
        ("ldh [rSCX], a", 12),
        ("reti", 16),
    ]
    gb.seek(events[3].clock)
    assert (gb.position, gb.peek("SCX")) == (events[3].position, 40)


def test_a_mid_line_write_is_placed_at_the_first_pixel_after_it():
    gb = boot(": ldh a, [rLY] :: cp 9 :: jr nz, :-\nds 30\nld a, $55 :: ldh [rBGP], a\n: jr :-")
    trace = gb.trace(1)
    ((event, x),) = trace.mid_line_writes
    assert event.position.line == 9
    assert trace.picture()[9, x - 1 : x + 1, 0].tolist() == [0xFF, 0xAA]
    assert trace.palettes[9:11, 0, 0, 0].tolist() == [0xFF, 0xAA]


@pytest.mark.parametrize("model", MODELS)
def test_frames_follow_each_other_without_a_gap_although_the_lcd_restarts(model):
    gb = busy(model)
    frames = list(gb.frame_events(gb.position.frame, 30))
    assert any(Kind.LCD_ON in frame.events["kind"] for frame in frames)
    assert [a.end + 1 for a in frames[:-1]] == [b.start for b in frames[1:]]
    shortest = min(frames, key=lambda frame: frame.end - frame.start)
    trace = gb.trace(shortest.frame)
    assert trace.dots["ran"].sum() == shortest.end + 1 - shortest.start < 70224
    assert trace.event_list == shortest.event_list


def test_the_locks_table_has_each_edge():
    locks = boot(IDLE).trace(1).locks
    edges = locks[
        (locks["line"] == 5) & ((locks["value"] ^ locks["detail"]) & Lock.VRAM_WRITE != 0)
    ]
    assert edges["dot"].tolist() == [80, 252]


@pytest.mark.parametrize("model", MODELS)
def test_the_traced_locks_are_the_machines_on_every_dot(model):
    gb = busy(model, 4)
    for trigger in ({"lcd": "off"}, {"write": "KEY1"}, {"line": 143}, {"line": 153}):
        breakpoint = gb.add_breakpoint(**trigger)
        assert gb.run(frames=600).reason == "breakpoint"
        gb.remove_breakpoint(breakpoint)
        gb.step(dots=-20)
        for _ in range(2 * 456):
            _, line, dot = gb.step().position
            assert gb.trace().dots["locks"][line, dot] == sum(gb.ppu.locks), gb.position


def test_a_register_can_be_named():
    trace = boot(WAVE).trace(2)
    assert trace.register("SCX").tolist() == trace.register(0xFF43).tolist()
