from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.windows import ask, position, press, settle, view


def test_the_screen_fills_the_display_takes_the_keys_and_goes_back_as_it_was(demo):
    screen, full = view(demo, "screen"), demo.full_screen
    before, (frame, line, dot) = (screen.geometry(), demo.saveState()), position(demo)
    press(demo, "Alt+Return")
    assert full.isFullScreen() and screen.window() is full and screen.size() == full.size()
    QTest.keyPress(full, Qt.Key.Key_X)
    press(demo, "F7", full)
    assert ask(demo, lambda gb: gb.buttons) == {"a"}
    assert tuple(screen.sample.moment.position) == (frame, line + 1, dot)
    press(demo, "Esc", full)
    assert not full.isVisible() and screen.isVisible() and screen.window() is demo
    assert (screen.geometry(), demo.saveState()) == before
    for key in ("Alt+1", "Ctrl+G"):  # closing the view ends it, and so does a dialog
        demo.activateWindow()
        settle(demo)
        press(demo, "Alt+Return")
        assert full.isVisible()
        press(demo, key, full)
        assert not full.isVisible() and screen.window() is demo
