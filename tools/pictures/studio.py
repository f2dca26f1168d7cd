"""The window with no display, and the few things that a picture needs done to it."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Self, TypeVar

from PIL import Image
from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError, GameBoy
from dotclock_debugger.docks.layouts import Preset, Split, across, arrange
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.views.view import View
from tools.project import ToolError

T = TypeVar("T")
V = TypeVar("V", bound=View)

_QUIET_SECONDS = 0.35  # some views wait for the cursor to stand still before they ask for more
_PATIENCE_SECONDS = 300


class Studio:
    """A window with settings of its own, paused at power-on."""

    def __init__(self, folder: Path, rom: Path | None = None) -> None:
        self.window = MainWindow(WindowOptions(rom), Settings(folder / "settings.ini"))
        self.window.preferences.set_theme("dark")
        self.window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.window.showNormal()
        errors: list[DotclockError] = []
        self.window.game.start(lambda: None, errors.append)
        self.settle()
        if errors:
            raise ToolError(str(errors[0]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self, quiet: float = _QUIET_SECONDS) -> None:
        """Wait until the window has had nothing to do for so long."""
        start = busy_at = time.monotonic()
        while time.monotonic() < busy_at + quiet:
            QApplication.processEvents()
            time.sleep(0.002)
            if self.window.controller.jobs.busy:
                busy_at = time.monotonic()
            if busy_at > start + _PATIENCE_SECONDS:
                raise ToolError("the window hangs")

    def do(self, action: Callable[[GameBoy], T]) -> T:
        results: list[T] = []
        self.window.controller.do(action, results.append)
        self.settle(0.02)
        return results[0]

    def go(self, frame: int, line: int, dot: int) -> None:
        """By a step of one dot, since views light up what the last move has changed."""
        self.do(lambda gb: (gb.go_to(line, dot, frame), gb.step(dots=-1)))
        self.do(lambda gb: gb.step(dots=1))

    def pick(self, x: int, y: int) -> None:
        self.window.selector.select(self.do(lambda gb: pick_pixel(gb.trace(), x, y)))

    def show(self, plan: Split | str, width: int, height: int) -> None:
        """Only these docks, which share that much room."""
        window, room = self.window, QSize(width, height)
        plan = across((plan, width)) if isinstance(plan, str) else plan
        bars = window.height() - self._docks_area().height()
        window.setFixedSize(room + QSize(0, bars))
        arrange(window, window.docks, Preset("", "", plan, plan, plan), room)
        self.settle()

    def view(self, kind: type[V]) -> V:
        return next(it.view for it in self.window.docks.values() if isinstance(it.view, kind))

    def picture(self, *, whole: bool = False) -> Image.Image:
        """Of the docks, or of the whole window."""
        self.settle()
        area = self.window.rect() if whole else self._docks_area()
        image = self.window.grab(area).toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        size = image.width(), image.height()
        return Image.frombytes("RGBX", size, bytes(image.constBits())).convert("RGB")

    def _docks_area(self) -> QRect:
        area = QRect()
        for part in self.window.docks.values():
            if part.isVisible() and self.window.rect().intersects(part.geometry()):
                area |= part.geometry()
        return area
