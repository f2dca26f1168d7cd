"""What the demo cartridge promises to show, checked on the emulator."""

import numpy as np
import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.demo import demo_program, demo_source
from dotclock.registers import ADDRESSES

TITLE = range(16, 40)
SEA = range(88, 128)
STATUS_BAR = range(128, 144)


@pytest.fixture(params=["dmg", "cgb-c", "cgb-d"])
def model(request):
    return request.param


def started(model, frames=60, rom=None):
    gb = GameBoy(rom, model=model)
    gb.run(frames=frames)
    return gb


def tap(gb, button, frames=2):
    gb.press(button)
    gb.run(frames=frames)
    gb.release(button)
    gb.run(frames=6)


def writes(gb, register):
    events = gb.trace(gb.finished_frame).event_list
    return [e for e in events if e.kind.name == "WRITE" and e.address == ADDRESSES[register]]


def lost_accesses(gb, first_frame):
    frames = gb.frame_events(first_frame, gb.finished_frame - first_frame)
    return np.concatenate([frame.events[frame.events["outcome"] != 0] for frame in frames])


def colors(picture):
    return np.unique(picture.reshape(-1, 3), axis=0)


def test_a_dmg_shows_four_greys_within_eight_frames():
    assert colors(started("dmg", frames=8).screen)[:, 0].tolist() == [0x00, 0x55, 0xAA, 0xFF]


def test_a_cgb_shows_a_gradient_that_its_palettes_could_not_hold_at_once():
    gb = started(None, frames=8)
    assert gb.model.startswith("cgb")
    assert len(colors(gb.screen[:, 0])) > 32
    assert len({write.position.line for write in writes(gb, "BCPD")}) > 100


def test_each_line_of_the_title_changes_palette_twice_while_it_is_drawn(model):
    gb = started(model)
    glints = [w for w in writes(gb, "BGP" if model == "dmg" else "LCDC") if w.mode == 3]
    assert [write.position.line for write in glints] == sorted([*TITLE, *TITLE])
    assert len({write.position.dot for write in glints}) == 2


def test_the_sea_waves_and_the_status_bar_is_the_window(model):
    gb = started(model)
    scrolls = {write.value for write in writes(gb, "SCX") if write.position.line in SEA}
    assert len(scrolls) >= 5
    assert [n for n, line in enumerate(gb.lines) if line.penalties["window"]] == list(STATUS_BAR)


def test_the_ring_crowds_past_ten_objects_on_a_line(model):
    gb = started(model)
    scans = gb.trace(gb.finished_frame).scans
    assert set(scans[~scans["chosen"]]["object"].tolist()) == {10, 11}


def test_the_main_loop_keeps_up_and_no_access_is_lost(model):
    gb = started(model, frames=10)
    tap(gb, "down", frames=256)  # every tilt of the ring
    assert len(lost_accesses(gb, 0)) == 0
    events = gb.trace(gb.finished_frame).event_list
    halts = [event.position.line for event in events if event.kind.name == "HALT"]
    assert halts[0] < TITLE.start - 4
    assert 142 in halts  # the ring has moved before OAM DMA copies it


def test_the_lcd_is_only_turned_off_in_vblank(model):
    gb = started(model, frames=10)
    tap(gb, "select")
    events = [e for frame in gb.frame_events(0, gb.finished_frame) for e in frame.event_list]
    assert [event.value for event in events if event.kind.name == "LCD_OFF"] == [1, 1]


def test_the_night_loses_vram_writes_only_after_lines_that_objects_lengthen(model):
    gb = started(model, frames=10)
    tap(gb, "select")
    gb.run(frames=2)
    lost = [event for event in gb.trace(gb.finished_frame).event_list if event.outcome]
    assert len(lost) >= 4
    for event in lost:
        assert 0x8000 <= event.address < 0x8010
        assert gb.lines[event.position.line - 1].penalties["objects"] > 24


def test_swapping_two_lines_fixes_the_night(model):
    bug = "    choose_aurora_row\n    store_aurora_row\n"
    fix = "    store_aurora_row\n    choose_aurora_row\n"
    fixed = assemble(demo_source("main.asm"), lambda name: demo_source(name).replace(bug, fix))
    gb = started(model, frames=10, rom=fixed.rom)
    tap(gb, "select")
    gb.run(frames=64)
    assert gb.peek(fixed.symbols["hTopHandler"].address) == fixed.symbols["AuroraHBlank"][1] & 0xFF
    assert len(lost_accesses(gb, 0)) == 0


def test_select_leads_back_to_the_sunset():
    gb = started("dmg", frames=10)
    tap(gb, "select")
    assert not any(write.mode == 3 for write in writes(gb, "BGP"))
    tap(gb, "select")
    assert any(write.mode == 3 for write in writes(gb, "BGP"))


def test_the_boat_sails_to_the_edge_and_no_further():
    gb = started("dmg", frames=10)
    boat_x = demo_program().symbols["wBoatObjects"].address + 1
    tap(gb, "left", frames=60)
    assert gb.peek(boat_x) == 8
    tap(gb, "right", frames=10)
    assert gb.peek(boat_x) == 18


def test_the_clock_counts_seconds():
    gb = started("dmg", frames=130)
    assert bytes(gb.peek(0x9C03 + column) for column in range(5)) == b"00:02"


def test_the_music_is_quiet_and_start_mutes_it():
    gb = started("dmg", frames=30)

    def loudness():
        gb.listen(8000)
        gb.run(frames=30)
        samples = gb.take_samples()
        gb.listen(None)
        return np.ptp(samples[len(samples) // 2 :].astype(int))

    assert 500 < loudness() < 10000
    tap(gb, "start")
    gb.run(frames=30)
    assert loudness() < 50


def test_it_greets_the_debugger():
    assert [m.text for m in started("dmg", frames=1).messages] == ["Hello from the dotclock demo"]
