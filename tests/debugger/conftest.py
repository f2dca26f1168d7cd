import os

import pytest
from PySide6.QtCore import QEvent

from tests.support.windows import open_window

os.environ["QT_QPA_PLATFORM"] = "offscreen"


@pytest.fixture
def windows(qtbot, qapp, tmp_path):
    """Opens windows that share their settings, and closes them afterwards."""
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
