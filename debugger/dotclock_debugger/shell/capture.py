"""`--capture`: a picture of the window, paused in mode 3."""

import numpy as np
from PySide6.QtCore import QBuffer, QEventLoop, Qt
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError, GameBoy
from dotclock.formats import write_file
from dotclock.inspection import HEIGHT, WIDTH, FetchStep
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.shell.window import FULL_SIZE, MainWindow

_FRAMES = 490
_MOST_FRAMES = 600  # that a game may keep the LCD off


def capture(window: MainWindow, options: WindowOptions) -> None:
    assert options.capture is not None
    errors: list[DotclockError] = []

    def opened() -> None:
        if not window.game.from_state:
            window.controller.do(_go_before_a_pixel, lambda _: window.controller.step(dots=1))

    window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)  # so no display limits its size
    window.showNormal()
    window.resize(FULL_SIZE)
    window.apply_preset("default")
    window.game.start(opened, errors.append)
    try:
        while window.controller.jobs.busy:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        if errors:
            raise errors[0]
        for _ in range(4):  # a layout takes a few rounds to settle
            QApplication.processEvents()
        png = QBuffer()
        window.grab().save(png, "PNG")
        write_file(options.capture, bytes(png.data().data()))
    finally:
        window.close()


def _go_before_a_pixel(gb: GameBoy) -> None:
    """Pick one with much to show: an object, well filled FIFOs, the middle of the screen."""
    gb.step(frames=_FRAMES)
    for _ in range(_MOST_FRAMES):
        dots, pixels = gb.trace().dots, gb.trace().pixels
        lines, columns = np.nonzero(dots["ran"] & (dots["x"] >= 0))
        if len(lines):
            rows = dots[lines, columns]
            filled = np.minimum(rows["bg_depth"], rows["object_depth"]).clip(0, 3).astype(int)
            filled += rows["fetch_step"] == FetchStep.HIGH
            filled += 2 * (pixels["object"][lines.clip(0, HEIGHT - 1), rows["x"]] >= 0)
            best = np.argmax(200 * filled - abs(lines - HEIGHT // 2) - abs(rows["x"] - WIDTH // 2))
            gb.go_to(int(lines[best]), int(columns[best]) - 1)
            return
        gb.step(frames=1)
