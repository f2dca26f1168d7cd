import os

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QCursor

from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.app import provide_offscreen_fonts
from tests.support.panels import build
from tests.support.windows import open_window

os.environ["QT_QPA_PLATFORM"] = "offscreen"
provide_offscreen_fonts()


@pytest.fixture(autouse=True)
def usual_keys(monkeypatch):
    """Tests press the same keys on a Mac."""
    monkeypatch.setattr("dotclock_debugger.commands.mac_keys.IS_MAC", False)


@pytest.fixture
def windows(qtbot, qapp, tmp_path, monkeypatch):
    """Opens windows that share their settings, and closes them afterwards."""
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    monkeypatch.setattr("dotclock_debugger.widgets.toast._SHOWN_MS", 10**9)  # however slow the test
    Settings(tmp_path / "settings.ini").set("muted", True)  # spare whoever runs the tests
    QCursor.setPos(-100, -100)  # or it rests on whatever lies where an earlier test left it
    opened = []

    def open_one(**options):
        opened.append(open_window(tmp_path, **options))
        return opened[-1]

    yield open_one
    for window in opened:
        window.close()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def window(windows):
    """The demo on a CGB, paused in mode 3 of a line that is crowded with objects."""
    return windows(at=(64, 172))


@pytest.fixture
def demo(windows):
    """The same dot as `window`, with few views to draw."""
    return windows(at=(64, 172), only=("screen", "pixel"))


@pytest.fixture
def rom(tmp_path):
    """A small program with symbols and a battery."""
    return build(tmp_path)


@pytest.fixture
def scroller(windows, rom):
    """That program, paused on line 10 of frame 5, in a window with few views to draw."""
    return windows(rom=rom, at=(10, 0, 5), only=("screen", "code"))
