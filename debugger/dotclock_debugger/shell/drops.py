"""Files that are dropped on the window."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QDropEvent

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

SYMBOL_SUFFIXES = (".sym", ".noi")
_COMPANIONS = (*SYMBOL_SUFFIXES, ".sav", ".map")


class Drops(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.acceptProposedAction()
        if event.type() == QEvent.Type.Drop:
            # Of a whole build's files, the ROM is the one meant. It finds the others by itself.
            self._open(min(paths, key=lambda path: path.suffix.lower() in _COMPANIONS))
        return True

    def _open(self, path: Path) -> None:
        game, playing = self._window.game, self._window.controller.sample is not None
        if playing and path.suffix.lower() in SYMBOL_SUFFIXES:
            game.load_symbols(path)
        else:
            game.open(path)
