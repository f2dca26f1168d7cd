from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog

from dotclock.hardware.ppu.timing import DOTS_PER_FRAME
from tests.support.panels import close_dialogs, dialog, do, drag, moment, push, run_command
from tests.support.windows import click, go, position, press, settle, view, wait_until


def test_the_slider_goes_to_a_frame_and_with_ctrl_to_a_dot(scroller):
    go(scroller, 10, 0, frame=200)
    strip = view(scroller, "history").strip
    assert len(strip.thumbnails) > 3
    clock = moment(scroller).clock
    click(scroller, strip, QPointF(strip.x_of(clock - 150 * DOTS_PER_FRAME), 10))
    assert position(scroller) == (50, 10, 0)
    left, control = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
    QTest.mousePress(strip, left, control, QPoint(300, 10))
    drag(strip, QPointF(307, 10), control)
    QTest.mouseRelease(strip, left, control, QPoint(307, 10))
    settle(scroller)
    assert position(scroller) == (50, 10, 7)
    press(scroller, "Ctrl+End")
    assert position(scroller) == (200, 10, 0)


def test_the_strip_shows_each_scene_once(demo):
    strip = view(demo, "history").strip
    go(demo, 10, 0, frame=150)
    day = len(strip.scenes())
    assert day <= 3
    QTest.keyPress(demo, Qt.Key.Key_Backspace)  # Select: the night
    demo.controller.step(frames=90)
    settle(demo)
    assert day < len(strip.scenes()) <= day + 2


def test_bookmarks_are_named_and_gone_to(scroller):
    press(scroller, "Ctrl+B")
    push(scroller, "Name It…")
    box = dialog(scroller, QInputDialog)
    box.setTextValue("<i>glitch")
    box.accept()
    close_dialogs(scroller)
    go(scroller, 0, 0, frame=30)
    press(scroller, "Ctrl+,")
    assert position(scroller) == (5, 10, 0)
    history = view(scroller, "history")
    assert "<i>glitch" in history.caption()
    clock = moment(scroller).clock
    press(scroller, "Ctrl+End")
    click(scroller, history.strip, QPointF(history.strip.x_of(clock) + 3, 10))
    assert moment(scroller).clock == clock


def test_the_game_runs_backwards_while_the_key_is_held(scroller):
    go(scroller, 10, 0, frame=40)
    QTest.keyPress(scroller, Qt.Key.Key_R)
    wait_until(lambda: position(scroller)[0] < 40)
    QTest.keyRelease(scroller, Qt.Key.Key_R)
    settle(scroller)
    assert not scroller.controller.playback.running
    assert scroller.controller.playback.speed == 1
    assert "In the past" in view(scroller, "history").caption()


def test_a_button_in_the_past_starts_a_new_future_and_the_old_one_can_come_back(scroller):
    go(scroller, 10, 0, frame=120)
    end = scroller.controller.sample.history.stop
    go(scroller, 10, 0, frame=60)
    do(scroller, lambda gb: gb.press("a"))
    assert scroller.notices.toast.label.text().startswith("A new future starts at 0:00.98.")
    assert scroller.controller.sample.history.stop < end
    push(scroller, "Bring It Back")
    assert scroller.controller.sample.history.stop == end
    run_command(scroller, "other-future")
    assert scroller.controller.sample.history.stop < end
