"""Files that are dropped on the window."""

from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QDropEvent

from dotclock.analysis.diff import DIFF_SUFFIXES
from dotclock.formats.rom import PATCH_SUFFIXES
from dotclock_debugger.workflow.diffs import Diffs
from dotclock_debugger.workflow.game import Game
from dotclock_debugger.workflow.rebuilds import Rebuilds
from dotclock_debugger.workflow.restarts import Restarts

SYMBOL_SUFFIXES = (".sym", ".noi", ".map")
_COMPANIONS = (*SYMBOL_SUFFIXES, *PATCH_SUFFIXES, *DIFF_SUFFIXES, ".sav", ".cdb")


class Drops:
    def __init__(self, game: Game, restarts: Restarts, rebuilds: Rebuilds, diffs: Diffs) -> None:
        self._game, self._restarts, self._rebuilds, self._diffs = game, restarts, rebuilds, diffs

    def take(self, event: QDropEvent) -> None:
        """A drag that enters the window, or its drop."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return
        event.acceptProposedAction()
        if event.type() == QEvent.Type.Drop:
            # Of a whole build's files, the ROM is the one meant. It finds the others by itself.
            self._open(min(paths, key=lambda path: path.name.lower().endswith(_COMPANIONS)))

    def _open(self, path: Path) -> None:
        if self._game.is_open and path.suffix.lower() in SYMBOL_SUFFIXES:
            self._rebuilds.load_symbols(path)
        elif self._game.is_open and path.suffix.lower() in PATCH_SUFFIXES:
            self._restarts.add_patch(path)
        elif self._game.is_open and path.name.lower().endswith(DIFF_SUFFIXES):
            self._diffs.compare(path)
        else:
            self._game.open(path)
