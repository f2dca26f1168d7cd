"""From a crash, a missed VBlank or unset memory to its cause, in the window."""

from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from dotclock import GameBoy
from dotclock.inspection import DOTS_PER_FRAME
from tests.support.panels import build, click_link, label_at_pc, moment, table
from tests.support.rasters import raster
from tests.support.windows import ask, click, settle, view, wait_until

PROGRAM = """
    ld a, 1 :: ldh [rIE], a :: ei :: ld d, 0
Main: halt
    inc d :: ld a, d :: cp 5 :: ld bc, $3000 :: call z, Routine
    jr Main
Routine: {}
SECTION "vblank", ROM0[$40]
    reti
"""
SLOW = "ld bc, 3000\n: dec bc :: ld a, b :: or c :: jr nz, :-\nret"


def run_until_it_stops(window):
    window.controller.playback.run()
    wait_until(lambda: not window.controller.playback.running)
    settle(window)
    return window.docks["hazards"].view


def test_the_window_stops_at_the_cause_of_a_crash_and_then_runs_on(windows, tmp_path):
    window = windows(rom=build(tmp_path, PROGRAM.format("push bc :: ret")), only=("screen",))
    hazards = run_until_it_stops(window)
    assert label_at_pc(window) == "Routine" and window.docks["hazards"].seen
    assert table(hazards.findings)[0][:2] == ["Crash", "Routine"]
    assert "`push bc`" in hazards.details.toPlainText()
    frame = moment(window).position.frame
    window.controller.playback.run()
    wait_until(lambda: moment(window).position.frame > frame + 1)


def test_an_illegal_opcode_stops_the_window_on_its_dot(windows, tmp_path):
    window = windows(rom=build(tmp_path, PROGRAM.format("db $DD")), only=("screen",))
    lock_up = run_until_it_stops(window).findings.items[0]
    assert (lock_up.kind, lock_up.first.clock) == ("illegal-opcode", moment(window).clock)


def test_a_click_on_a_tick_profiles_what_was_late(windows, tmp_path):
    rom = build(tmp_path, PROGRAM.format(SLOW))
    window = windows(rom=rom, at=(10, 0, 12), only=("screen", "history"))
    strip = view(window, "history").strip
    wait_until(lambda: strip.missed.clocks)
    click(window, strip, QPointF(strip.x_of(strip.missed.clocks[0]), strip.height() - 6))
    profile = window.docks["profile"].view
    assert moment(window).clock == strip.missed.clocks[0]
    assert table(profile.rows)[0][0] == "Routine" and "missed" in profile.caption()

    QTest.keyClicks(profile.scope, "Chosen")
    profile.first.setValue(2)
    settle(window)
    assert profile.caption() == f"{moment(window).position.frame - 1} frames from frame 2"
    header = profile.rows.horizontalHeader()
    click(window, header.viewport(), QPointF(header.sectionViewportPosition(3) + 20, 5))
    totals = [routine.total for routine in profile.rows.items]
    assert header.sortIndicatorSection() == 3 and totals == sorted(totals, reverse=True)


def test_a_running_game_is_searched_for_missed_vblanks_a_little_at_a_time(windows, monkeypatch):
    window, lengths = windows(at=(10, 0, 100), only=("screen",)), []
    monkeypatch.setattr(
        GameBoy, "missed_vblanks", lambda gb, start, end: lengths.append(end - start) or []
    )
    window.controller.playback.run()
    window.docks.show("history")
    wait_until(lambda: len(lengths) >= 3)
    assert max(lengths[:3]) <= 30 * DOTS_PER_FRAME


def test_one_click_replays_with_the_seed_that_shows_unset_memory(windows, tmp_path):
    (rom := tmp_path / "noisy.gb").write_bytes(
        raster(vblank="ld a, [$C800] :: ldh [rSCX], a").rom.data
    )
    window = windows(rom=rom, at=(10, 0, 8), only=("screen", "hazards"))
    hazards = view(window, "hazards")
    (finding,) = hazards.findings.items
    click_link(window, hazards.details, f"Replay with seed {finding.ram_seed}")
    wait_until(lambda: window.game.source.ram_seed == finding.ram_seed)
    assert (ask(window, lambda gb: gb.screen) == finding.pictures[1]).all()
