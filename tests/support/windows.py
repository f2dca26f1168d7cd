"""The real window, offscreen, driven as a user drives it."""

import time
from unittest import mock

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.widgets.backdrop import Backdrop

FRAME = 60  # the demo is well under way
PATIENCE = 120  # seconds; the first test may have to wait for the core to compile


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the window hangs"
        time.sleep(0.001)
        QApplication.processEvents()


def settle(window):
    """Wait until every job has delivered its result, and the views have painted it."""
    QApplication.processEvents()
    wait_until(lambda: not window.controller.jobs.busy)
    QApplication.processEvents()


def open_window(folder, size=None, at=None, only=None, **options):
    """A window with its game open and paused, by default on the first dot.

    Its settings are in `folder`.
    """
    window = MainWindow(WindowOptions(**options), Settings(folder / "settings.ini"))
    size = size or ((1366, 750) if only else (1920, 1080))  # a large window is slow to paint
    if not window.settings.get("window/docks", ""):
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(*size)
        window.apply_preset("default")
    for id in window.docks.keys() - only if only else ():
        window.docks[id].close()
    window.game.start(lambda: None, lambda error: window.dialogs.report(str(error)))
    settle(window)
    if at:
        _run_nearly_to(window, *at[2:])
        go(window, *at)
    window.show()
    window.activateWindow()
    settle(window)
    return window


def screen_alone(windows):
    """For a fixture. Other views open as a test asks for them."""
    return windows(at=(64, 172), size=(1366, 730), only=("screen",))


def _run_nearly_to(window, frame=FRAME):
    """`go_to` runs its frames twice: to find the dot, and to get there."""
    ask(window, lambda gb: gb.step(frames=max(frame - 8, 0)))


def go(window, line, dot, frame=FRAME):
    window.controller.move(lambda gb: gb.go_to(line, dot, frame))
    settle(window)


def ask(window, action):
    """The result of `action(gb)`."""
    results = []
    window.controller.jobs.ask(action, results.append)
    settle(window)
    return results[0]


def position(window):
    return tuple(window.controller.sample.moment.position)


def view(window, id):
    found = window.docks.show(id)
    settle(window)
    return found


def press(window, keys, target=None):
    """Press a shortcut such as "Shift+F6"."""
    QTest.keySequence(target or window, QKeySequence(keys))
    settle(window)


def click(window, widget, point, double=False):
    send = QTest.mouseDClick if double else QTest.mouseClick
    send(widget, Qt.MouseButton.LeftButton, pos=QPointF(point).toPoint())
    settle(window)


def click_pixel(window, canvas, x, y, double=False):
    area = canvas.area(x, y)
    click(window, canvas.viewport(), area.topLeft() if canvas.scale < 2 else area.center(), double)


def spot(drawing, title):
    """The part of a drawing whose tooltip's title starts so."""
    return next(spot for spot in reversed(drawing.spots) if spot.title.startswith(title))


def messages(window):
    return [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()]


def is_stale(window, widget):
    """Whether what the user sees differs from what a full paint would give."""

    def channels(pixmap):
        image = pixmap.toImage().convertToFormat(QImage.Format.Format_RGB32)
        return np.array(image.constBits(), int)

    area = widget.rect()
    seen = window.screen().grabWindow(window.winId())
    seen = seen.copy(area.translated(widget.mapTo(window, QPoint())))
    paint = Backdrop.paint

    def paint_afresh(backdrop, painter):
        paint(Backdrop(backdrop._widget, backdrop.draw), painter)

    with mock.patch.object(Backdrop, "paint", paint_afresh):
        difference = channels(seen) - channels(widget.grab(area))
    return abs(difference).max() >= 8  # a clip changes the smoothing of an edge a little
