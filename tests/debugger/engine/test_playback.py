import gc
import time
import weakref

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from dotclock.assembly import assemble
from dotclock_debugger.commands.beam_dialog import BeamDialog
from dotclock_debugger.engine.playback import FRAME_SECONDS
from dotclock_debugger.shell.garbage import shorten_collections
from tests.support.panels import run_command
from tests.support.windows import ask, go, messages, position, press, settle, wait_until


@pytest.fixture
def window(windows):
    return windows(at=(64, 172), size=(1366, 730), only=("screen", "registers"))


def run_for(window, frames):
    until = position(window)[0] + frames
    press(window, "F5")
    wait_until(lambda: position(window)[0] >= until)
    press(window, "F5")


def test_step_keys_go_forwards_and_with_shift_back(window):
    for key, there in (("F6", (60, 64, 173)), ("F7", (60, 65, 172)), ("F8", (61, 64, 172))):
        press(window, key)
        assert position(window) == there
        press(window, f"Shift+{key}")
        assert position(window) == (60, 64, 172)
    press(window, "F4")
    assert window.controller.sample.moment.ppu.mode == 0
    QTest.mouseClick(window.findChild(QToolButton, "line-forward"), Qt.MouseButton.LeftButton)
    settle(window)
    assert position(window)[1] == 65


def test_keys_work_from_a_floating_dock(window):
    dock = window.docks["registers"]
    dock.setFloating(True)
    dock.activateWindow()
    settle(window)
    press(window, "F6", dock.view.sheet)
    assert position(window) == (60, 64, 173)
    QTest.keyPress(dock.view.sheet, Qt.Key.Key_Left)
    press(window, "F6", dock.view.sheet)
    assert ask(window, lambda gb: gb.buttons) == {"left"}


def test_go_to_asks_for_a_line_and_dot_and_a_run_pauses_on_the_sample_point(window):
    press(window, "Ctrl+G")
    dialog = window.findChild(BeamDialog)
    QTest.keyClicks(dialog.line, "10")
    dialog.dot.setValue(300)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    settle(window)
    assert position(window) == (60, 10, 300)
    window.commands["sample-here"].trigger()
    window.activateWindow()
    go(window, 99, 5)
    run_for(window, 2)
    assert position(window)[1:] == (10, 300)
    assert not window.controller.playback.running


@pytest.mark.parametrize("slack", [60, -60], ids=["time to spare", "always late"])
def test_every_view_follows_a_running_game(window, monkeypatch, slack):
    monkeypatch.setattr("dotclock_debugger.docks.turns._SLACK", slack)
    registers, shown = window.docks["registers"].view, set()
    press(window, "F5")
    wait_until(lambda: shown.add(registers.sample.moment.position.frame) or len(shown) > 3)
    press(window, "F5")
    assert registers.sample is window.controller.sample


def test_the_views_get_fewer_samples_while_the_screen_loses_frames(window):
    playback, turns, seconds = window.controller.playback, window._turns, []
    turns._took[window.docks["registers"]] = 0.02
    for skipped, frames in ((False, 1), (True, 100), (False, 1000), (True, 8)):
        playback.skipped = skipped
        for _ in range(frames):
            turns._follow_frame()
        turns.line_up()
        seconds.append(playback.sample_seconds)
    assert seconds[0] == seconds[2] == seconds[3] == 1 / 20 < seconds[1]


@pytest.mark.parametrize("rate", [30, 10])
def test_samples_are_of_even_and_odd_frames_and_no_fewer_for_that(window, monkeypatch, rate):
    playback, frames = window.controller.playback, []
    monkeypatch.setattr(playback, "_publish", lambda: frames.append(playback._ticks))
    playback.sample_seconds = 1 / rate

    def play_a_second(gb):
        start = time.perf_counter() + 1000  # so that no frame is late
        for frame in range(60):
            window.controller.jobs.worker.due = start + frame * FRAME_SECONDS
            playback._tick(0)

    ask(window, play_a_second)
    odd = sum(frame % 2 for frame in frames)
    assert rate <= len(frames) <= rate * 1.2
    assert min(odd, len(frames) - odd) >= len(frames) / 3


def test_a_closed_game_is_freed_though_collections_pass_over_the_open_one(window):
    shorten_collections(window.controller)
    try:
        run_command(window, "open-demo")
        wait_until(gc.get_freeze_count)
        history = ask(window, lambda gb: weakref.ref(gb.history))
        run_command(window, "open-demo")
        wait_until(lambda: history() is None)
    finally:
        window.close()
        gc.unfreeze()


def test_the_keyboard_holds_buttons_until_the_window_loses_focus(window):
    canvas = window.docks["screen"].view.canvas
    QTest.keyPress(canvas, Qt.Key.Key_Right)
    QTest.keyPress(canvas, Qt.Key.Key_X)
    press(window, "F8")
    assert ask(window, lambda gb: gb.buttons) == {"right", "a"}
    QTest.keyRelease(canvas, Qt.Key.Key_X)
    press(window, "F8")
    assert ask(window, lambda gb: gb.buttons) == {"right"}
    QApplication.instance().focusWindowChanged.emit(None)
    press(window, "F8")
    assert ask(window, lambda gb: gb.buttons) == set()


def test_going_forward_in_the_past_replays_the_recorded_buttons(window):
    QTest.keyPress(window, Qt.Key.Key_Right)
    press(window, "F8")
    press(window, "F8")
    QTest.keyRelease(window, Qt.Key.Key_Right)
    end = ask(window, lambda gb: gb.snapshot())
    go(window, 64, 172, frame=59)
    QTest.keyClick(window, Qt.Key.Key_Left)  # a stray tap while paused changes nothing
    for _ in range(3):
        press(window, "F8")
    assert ask(window, lambda gb: gb.snapshot()) == end


@pytest.mark.parametrize("speed", ["1.0", "inf"])
def test_a_breakpoint_pauses_a_run_on_its_dot_and_says_why(window, speed):
    window.commands[f"speed-{speed}"].trigger()
    ask(window, lambda gb: gb.add_breakpoint(line=5, dot=7, condition="frame == 63"))
    press(window, "F5")
    wait_until(lambda: not window.controller.playback.running)
    settle(window)
    assert position(window) == (63, 5, 7)
    assert "line 5, dot 7" in window.status.currentMessage()
    press(window, "F6")
    assert "line 5, dot 7" not in window.status.currentMessage()


def test_an_illegal_opcode_is_reported_and_the_debugger_lives_on(windows, tmp_path):
    (tmp_path / "bad.gb").write_bytes(assemble("db $DD").rom)
    window = windows(rom=tmp_path / "bad.gb", only=("screen",))
    press(window, "F5")
    wait_until(lambda: not window.controller.playback.running)
    assert "$DD" in window.status.currentMessage()
    settle(window)
    clock = window.controller.sample.moment.clock
    press(window, "F6")
    assert window.controller.sample.moment.clock == clock + 1


def test_a_bad_file_gets_a_dialog_and_the_open_game_stays_open(window, tmp_path):
    (tmp_path / "empty.gb").touch()
    window.game.open(tmp_path / "empty.gb")
    settle(window)
    assert "empty.gb" in messages(window)[0]
    assert ask(window, lambda gb: tuple(gb.position)) == (60, 64, 172)


def test_the_model_menu_restarts_the_game_on_that_model(window):
    window.commands["model-dmg"].trigger()
    settle(window)
    assert window.controller.sample.moment.model == "dmg"
    assert window.commands["model-dmg"].isChecked()
    assert not window.commands["model-header"].isChecked()


def test_pausing_cancels_a_long_search(window):
    controller = window.controller
    controller.move(lambda gb: gb.step(frames=10**7, progress=controller.jobs.check_cancelled))
    wait_until(lambda: controller.jobs.searching)
    press(window, "F5")
    assert not controller.jobs.searching
    assert not controller.playback.running
