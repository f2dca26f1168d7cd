"""`--capture`: a picture of the window, paused in mode 3."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QEventLoop
from PySide6.QtWidgets import QApplication

from dotclock.errors import DotclockError
from dotclock.formats.files import write_file
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.shell.window import FULL_SIZE, MainWindow

if TYPE_CHECKING:
    from dotclock import GameBoy

_FRAMES = 60
_MOST_FRAMES = 600  # that a game may keep the LCD off


def capture(window: MainWindow, options: WindowOptions) -> None:
    assert options.capture is not None
    errors: list[DotclockError] = []

    def opened() -> None:
        if options.state is None:
            window.controller.do(_pause_in_mode_3)

    window.resize(FULL_SIZE)
    window.show()
    window.apply_preset("default")
    window.game.start(opened, errors.append)
    try:
        while window.controller.busy:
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


def _pause_in_mode_3(gb: GameBoy) -> None:
    gb.step(frames=_FRAMES)
    for _ in range(_MOST_FRAMES):
        gb.go_to(64, 172)
        if gb.ppu.mode == 3:
            return
        gb.step(frames=1)
